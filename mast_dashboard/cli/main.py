"""The commands and their flags."""

import io
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from data_sources import AmbiguousFileError
from mast_dashboard.cli import backups, commands, doctor, notify, users, workspace_flags
from mast_dashboard.cli.flags import (
    FILE_OPTIONS,
    Command,
    add_analysis_flags,
    add_flags,
    add_format_flag,
    add_read_flags,
    add_setting_flags,
    add_workspace_flag,
)
from mast_dashboard.config import DEFAULT_PORT
from mast_dashboard.errors import USER_ERRORS, SettingError, statuses
from mast_dashboard.paper.document import PAPER_SOURCE
from mast_dashboard.process import tune_process
from mast_dashboard.query.settings import OF_REHEARSAL, OF_WATCHLIST, Settings, View
from mast_dashboard.tables.registry import TABLES
from mast_dashboard.workload import Effort


class Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SettingError(f"{message}. See {self.prog} --help.")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        # With PYTHONUNBUFFERED, a write that a full disk cuts short would raise no error.
        sys.stdout = open(raw.fileno(), "w", encoding="utf-8", closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        # On Windows a redirected stream would otherwise have no room for δ, or for many a place name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    tune_process()
    try:
        arguments = _parser().parse_args(argv)
        arguments.run(arguments)
    except USER_ERRORS as error:
        # Only a list of questions has lines of its own.
        text = f"mast: {error}"
        for line in text.split("\n") if isinstance(error, AmbiguousFileError) else [text]:
            commands.note(line)
        return statuses(error).exit
    except BrokenPipeError:
        # The reader has had enough, as `head` does.
        commands.drop_output()
    except KeyboardInterrupt:
        return 130
    return 0


def _command(choices: Any, parent: str, name: str, summary: str, run: Callable[[Namespace], None]) -> ArgumentParser:
    flags = choices.add_parser(
        name, help=summary, description=summary, usage="%(prog)s [flags]", prog=f"{parent} {name}", allow_abbrev=False
    )
    flags.set_defaults(run=run)
    return flags


def _group(choices: Any, name: str, summary: str) -> Command:
    group = choices.add_parser(name, help=summary, description=summary, prog=f"mast {name}")
    return partial(_command, group.add_subparsers(required=True, metavar="COMMAND"), f"mast {name}")


def _parser() -> Parser:
    parser = Parser(prog="mast", description="Tells when an epidemic wave has begun, region by region.")
    parser.add_argument("--version", action="version", version=f"mast {version('mast-dashboard')}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")

    command = partial(_command, choices, "mast")

    serve = command("serve", "Run the dashboard.", commands.serve)
    serve.add_argument("--host", default="127.0.0.1", help="Default: %(default)s.")
    serve.add_argument("--port", type=int, default=DEFAULT_PORT, help="Default: %(default)s.")
    serve.add_argument("--workers", type=int, default=2, help="Processes, on Linux. Default: %(default)s.")

    for table in TABLES.values():
        flags = command(table.command or table.name, table.summary, partial(commands.table, table))
        add_format_flag(flags)
        if table.effort:
            add_analysis_flags(flags)
        elif table.name == "then-and-now":
            add_workspace_flag(flags)
            add_flags(flags, "the report", View, ["report"])
        elif table.takes_settings:
            add_workspace_flag(flags)
            add_setting_flags(flags)
        if table.effort == Effort.REPLAY:
            add_flags(flags, "the replay", View, ["weeks"])
        if table.name in ("season", "rehearsal"):
            add_flags(flags, "the seasons", View, ["season_week"])
        if table.effort == Effort.SCAN:
            add_flags(flags, "the watchlist", View, OF_WATCHLIST)
        if table.name == "rehearsal":
            add_flags(flags, "the rehearsal", View, OF_REHEARSAL)
            flags.add_argument("--output", type=Path, metavar="FILE", help="Write one region's page to print instead.")
            flags.set_defaults(run=partial(commands.rehearsal, table))

    flags = command(
        "inspect", "Print how a file is read, as JSON, or list the questions that it leaves open.", commands.inspect
    )
    flags.usage = "%(prog)s FILE [flags]"
    flags.add_argument("path", nargs="?", type=Path, metavar="FILE")
    flags.add_argument("--file", type=Path, help="The same as naming it.")
    add_read_flags(flags, "how to read it", ["signal", *FILE_OPTIONS])

    report = command("report", "Write the brief, as one .html or .pdf file.", commands.write_brief)
    report.add_argument("--output", type=Path, required=True, metavar="FILE")
    add_analysis_flags(report)
    add_flags(report, "the brief's table and charts", View, ["show", "search", "sort", "counts", "history"])

    bulletin = command(
        "bulletin",
        "Write the bulletin: a --state's, on COVID-19, flu and RSV, or one on your own data.",
        commands.bulletin,
    )
    add_analysis_flags(bulletin)
    bulletin.add_argument("--output", type=Path, required=True, metavar="FILE")
    bulletin.add_argument("--message", default="", metavar="TEXT", help="The analyst's key message.")

    workspace_flags.add_commands(
        _group(choices, "workspace", "Keep a view, with its weekly exports, notes and alerts.")
    )
    users.add_commands(_group(choices, "user", "Manage a shared site's users, and their scripts' tokens."))
    backups.add_commands(command)
    notify.add_flags(command("notify", "Send each workspace's news that is due, and exit.", notify.run))

    flags = command("doctor", "Check the folders, the publishers' files and the channels.", doctor.run)
    flags.add_argument("--source", action="append", help="Check only this source's files. Default: all.")
    add_format_flag(flags)

    paper = command("paper", "Redraw both of the paper's figures, as one HTML file.", commands.paper)
    paper.add_argument("--output", type=Path, required=True, metavar="FILE")
    paper.add_argument("--source", default=PAPER_SOURCE, help="A source of daily counts. Default: %(default)s.")

    threshold = command(
        "threshold", "The threshold and delay for Gaussian ratios; risk 1e-9 by default.", commands.threshold
    )
    threshold.add_argument("--mean", type=float, required=True, help="The mean daily ratio while under control.")
    threshold.add_argument("--sigma", type=float, required=True, help="The SD of the daily ratio.")
    threshold.add_argument("--critical-mean", type=float, help="The mean daily ratio in a wave, for the delay.")
    add_format_flag(threshold)
    add_flags(threshold, "settings", Settings, ["risk", "detector", "alpha", "delta_low", "delta_high"])

    fetch = command("fetch", "Download sources into the cache.", commands.fetch_sources)
    fetch.add_argument("names", nargs="*", metavar="SOURCE", help="Default: all.")
    fetch.add_argument("--source", action="append", help="The same as naming it.")
    fetch.add_argument("--level", help="One level's files. hsa is otherwise left until it is first wanted.")
    fetch.add_argument("--force", action="store_true", help="Accept a file that has shrunk or has conflicting rows.")
    add_format_flag(fetch)
    return parser
