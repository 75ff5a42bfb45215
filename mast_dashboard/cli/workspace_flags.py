"""The subcommands of `mast workspace`, and their flags."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import get_args

from mast_dashboard.cli import workspace
from mast_dashboard.cli.flags import (
    FILE_OPTIONS,
    add_analysis_flags,
    add_flags,
    add_format_flag,
    add_read_flags,
    add_setting_flags,
)
from mast_dashboard.query.settings import Origin, Settings
from mast_dashboard.workspaces.records import Verdict

Command = Callable[[str, str, Callable[[Namespace], None]], ArgumentParser]

_DAY = "The day that the export was made. Default: the day in it or in its name, or today, within a week of its end."


def add_commands(command: Command) -> None:
    def named(name: str, summary: str, run: Callable[[Namespace], None], asks: bool = False) -> ArgumentParser:
        own = command(name, summary, run)
        own.usage = "%(prog)s NAME [flags]"
        own.add_argument("name", metavar="NAME", help="The workspace's name.")
        if asks:
            own.add_argument("--yes", action="store_true", help="Do not ask first.")
        return own

    own = named(
        "create",
        "Keep a view: of a source, of a --state, or of your own --file. --as-of is that file's day.",
        workspace.create,
    )
    add_analysis_flags(own, workspace=False)
    _add_team_flags(own)

    own = named("add", "Add an export, read as the last one was.", workspace.add, asks=True)
    own.add_argument("--file", type=Path, required=True)
    own.add_argument("--as-of", action="append", metavar="DAY", help=_DAY)
    add_read_flags(own, "how to read it, where that has changed", ["signal", *FILE_OPTIONS])

    own = named("take-back", "Remove an export: the one added last, or that of a day.", workspace.take_back, asks=True)
    own.add_argument("--as-of", action="append", metavar="DAY", help="The export's day.")

    own = named("set", "Change what a workspace keeps. Whatever is not given stays.", workspace.set_)
    own.add_argument("--rename", metavar="NAME")
    own.add_argument(
        "--revoke", action="store_true", help="Replace the reading link, so that the old one stops working."
    )
    own.add_argument(
        "--without", action="append", default=[], metavar="FLAG", help="Unset one, such as region or channel."
    )
    add_setting_flags(own)
    _add_team_flags(own)

    own = named("note", "Record a verdict on a region, or on one of its alarms.", workspace.write_note)
    own.add_argument("--region", action="append", required=True)
    own.add_argument("--source", action="append", help="In a state's workspace, the disease's source.")
    add_flags(own, "the figures, where they are not the saved ones", Origin, ["level", "group"])
    add_flags(own, "their signal", Settings, ["signal"])
    own.add_argument("--alarm", metavar="DAY", help="The alarm's date. Without it, the note is on the region.")
    own.add_argument("--verdict", required=True, choices=get_args(Verdict))
    own.add_argument("--reason", required=True)
    own.add_argument("--author", required=True, help="Your name.")

    add_format_flag(command("list", "Every workspace, with its two links.", workspace.list_))
    add_format_flag(named("exports", "A workspace's exports, oldest first.", workspace.list_exports))
    own = named("export", "Write a whole workspace, its links included, as one file.", workspace.export)
    own.add_argument("--output", type=Path, metavar="FILE", help="Default: standard output.")
    own = command("import", "Bring back a workspace that was exported.", workspace.import_)
    own.usage = "%(prog)s FILE [--name NAME]"
    own.add_argument("path", nargs="?", type=Path, metavar="FILE")
    own.add_argument("--file", type=Path, help="The same as naming it.")
    own.add_argument("--name", help="Make a copy under this name, with links of its own.")
    named("remove", "Delete a workspace, with its exports and notes.", workspace.remove, asks=True)


def _add_team_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("alerts, the agency's level, and the reading link")
    group.add_argument("--channel", action="append", help="One that the operator defines. Repeat it for several.")
    group.add_argument(
        "--agency-level",
        metavar="FIGURE",
        help="The week's figure at which your own level is on. For CDC's visits, in per cent.",
    )
    group.add_argument("--per-100k", action=BooleanOptionalAction, help="That figure is a rate per 100,000.")
    group.add_argument("--weeks-below", metavar="N", help="It is off after so many. Default: 2.")
    group.add_argument("--share-region", action="append", metavar="REGION", help="The reading link shows only these.")
    group.add_argument("--hide-under", metavar="N", help="The reading link hides counts under this.")
