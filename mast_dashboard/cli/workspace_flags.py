"""The subcommands of `mast workspace`, and their flags."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import get_args

from mast_dashboard.cli import issuing, links, users, workspace
from mast_dashboard.cli.flags import (
    FILE_OPTIONS,
    Command,
    add_analysis_flags,
    add_flags,
    add_format_flag,
    add_read_flags,
    add_setting_flags,
)
from mast_dashboard.disclosure.annotations import Verdict
from mast_dashboard.query.settings import OF_WATCHLIST, Origin, Settings, View
from mast_dashboard.workspaces.records import TEAM

_DAY = "The day that the export was made. Default: the day in it or in its name, or today, within a week of its end."


def add_commands(command: Command) -> None:
    def named(name: str, summary: str, run: Callable[[Namespace], None], asks: bool = False) -> ArgumentParser:
        flags = command(name, summary, run)
        flags.usage = "%(prog)s NAME [flags]"
        flags.add_argument("name", metavar="NAME", help="The workspace's name.")
        if asks:
            flags.add_argument("--yes", action="store_true", help="Do not ask first.")
        return flags

    flags = named(
        "create",
        "Keep a view: of a source, of a --state, or of your own --file. --as-of is that file's day.",
        workspace.create,
    )
    add_analysis_flags(flags, workspace=False)
    _add_team_flags(flags)

    flags = named("add", "Add an export, read as the last one was.", workspace.add, asks=True)
    flags.add_argument("--file", type=Path, required=True, help="A file, - for stdin, or a folder of exports.")
    flags.add_argument("--as-of", action="append", metavar="DAY", help=_DAY)
    add_read_flags(flags, "how to read it, where that has changed", ["signal", *FILE_OPTIONS])

    flags = named(
        "take-back", "Remove an export: the one added last, or that of a day.", workspace.take_back, asks=True
    )
    flags.add_argument("--as-of", action="append", metavar="DAY", help="The export's day.")

    flags = named("set", "Change what a workspace keeps. Whatever is not given stays.", workspace.set_)
    flags.add_argument("--rename", metavar="NAME")
    flags.add_argument(
        "--revoke",
        action="store_true",
        help="Replace the links Readers and Team, so the old ones stop working.",
    )
    flags.add_argument(
        "--without", action="append", default=[], metavar="FLAG", help="Unset one, such as region or channel."
    )
    add_setting_flags(flags)
    _add_team_flags(flags)

    flags = named("link", "Make a reading link, or change one. Whatever is not given stays.", links.set_link)
    flags.usage = "%(prog)s NAME LINK [flags]"
    flags.add_argument("link", metavar="LINK", help=f"The link's name. That of the team's alerts and feed is {TEAM}.")
    regions = flags.add_mutually_exclusive_group()
    regions.add_argument("--share-region", action="append", metavar="REGION", help="It shows only these.")
    regions.add_argument("--every-region", action="store_true", help="It shows them all.")
    flags.add_argument("--hide-under", metavar="N", help="It hides counts under this. Default for your own data: 5.")
    flags.add_argument(
        "--revoke", action="store_true", help="Give it a new address, so that the old one stops working."
    )
    flags.add_argument("--remove", action="store_true", help="Delete it.")
    add_format_flag(named("links", "A workspace's reading links, and what each shows.", links.list_links))

    flags = named("colleagues", "Who has it in their list, on a shared site.", users.colleagues)
    for flag in ("--add", "--remove"):
        flags.add_argument(flag, action="append", default=[], metavar="USER")
    add_format_flag(flags)
    named("new-editing-link", "Replace the editing link, so that the old one stops working.", users.new_editing_link)
    add_format_flag(named("history", "Who changed what, and when, newest first.", users.list_history))

    flags = named("note", "Record a verdict on a region, or on one of its alarms.", workspace.write_note)
    flags.add_argument("--region", action="append", required=True)
    flags.add_argument("--source", action="append", help="In a state's workspace, the disease's source.")
    add_flags(flags, "the figures, where they are not the saved ones", Origin, ["level", "group"])
    add_flags(flags, "their signal", Settings, ["signal"])
    flags.add_argument("--alarm", metavar="DAY", help="The alarm's date. Without it, the note is on the region.")
    flags.add_argument("--verdict", required=True, choices=get_args(Verdict))
    flags.add_argument("--reason", required=True)
    flags.add_argument("--author", required=True, help="Your name.")

    flags = named("issue", "Freeze today's report, with a copy at a lasting link for each reading link.", issuing.issue)
    flags.add_argument("--kind", choices=["brief", "bulletin"], help="Default: a state's bulletin, or else the brief.")
    flags.add_argument("--source", help="In a state's workspace, the disease of a brief.")
    flags.add_argument("--message", default="", metavar="TEXT", help="The key message. Every copy shows it.")
    flags.add_argument("--author", help="Your name.")
    flags.add_argument("--corrects", type=int, metavar="N", help="The number of the report that it corrects.")
    flags.add_argument("--output", type=Path, metavar="FILE", help="Write it in full too, as .html or .pdf.")
    flags = named("issued", "List the reports that were issued, or write one.", issuing.issued)
    flags.add_argument("--number", type=int, metavar="N", help="Default: all, or with --output the last.")
    flags.add_argument("--link", help="The copy of this reading link, and not the full one.")
    flags.add_argument("--output", type=Path, metavar="FILE", help="As .html or .pdf.")
    add_format_flag(flags)
    flags = named("withdraw", "Delete an issued report's copies, so that its links stop.", issuing.withdraw, asks=True)
    flags.add_argument("--number", type=int, metavar="N", required=True)

    add_format_flag(command("list", "Every workspace, with its editing link and the link Readers.", workspace.list_))
    add_format_flag(named("exports", "A workspace's exports, oldest first.", workspace.list_exports))
    flags = named("export", "Write a whole workspace, its links included, as one file.", workspace.export)
    flags.add_argument("--output", type=Path, metavar="FILE", help="Default: standard output.")
    flags = command("import", "Bring back a workspace that was exported.", workspace.import_)
    flags.usage = "%(prog)s FILE [--name NAME]"
    flags.add_argument("path", nargs="?", type=Path, metavar="FILE")
    flags.add_argument("--file", type=Path, help="The same as naming it.")
    flags.add_argument("--name", help="Make a copy under this name, with links of its own.")
    named("remove", "Delete a workspace, with its exports, notes and issued reports.", workspace.remove, asks=True)


def _add_team_flags(parser: ArgumentParser) -> None:
    add_flags(parser, "the watchlist", View, OF_WATCHLIST)
    add_flags(parser, "the seasons", View, ["season_week"])
    group = parser.add_argument_group("with --exclude")
    group.add_argument("--reason", help="Why the figures are wrong. Reading links show it.")
    group.add_argument("--author", help="Your name.")
    group = parser.add_argument_group("alerts, the agency's level, and the reading link")
    group.add_argument("--channel", action="append", help="One that the operator defines. Repeat it for several.")
    group.add_argument(
        "--agency-level",
        metavar="FIGURE",
        help="The week's figure at which your own level is on. For CDC's visits, in per cent. "
        "Or a whole rule, as 'combined at 10 per 100k or alarm'.",
    )
    group.add_argument("--per-100k", action=BooleanOptionalAction, help="That figure is a rate per 100,000.")
    group.add_argument("--weeks-below", metavar="N", help="It is off after so many. Default: 2.")
    group.add_argument("--share-region", action="append", metavar="REGION", help="The link Readers shows only these.")
    group.add_argument(
        "--hide-under", metavar="N", help="Readers and Team hide counts under this. Default for your own data: 5."
    )
