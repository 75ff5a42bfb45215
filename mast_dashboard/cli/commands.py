"""What each command does. Results go to standard output, and notes to standard error."""

import errno
import os
import sys
from argparse import Namespace
from functools import lru_cache
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from data_sources import DataError, Reading, ReadSpec, SourceUnavailableError, load, read_path
from data_sources.atomic import write_atomically
from data_sources.files.limits import MAX_BYTES
from data_sources.files.reading import read_file
from data_sources.publishers.cdc_nhsn import CDC_NHSN
from data_sources.publishers.cdc_nwss import CDC_NWSS
from data_sources.registry import fetch_all, refresh_if_due, sources_in_use
from mast_core import calibrate
from mast_core.situation import Flag
from mast_dashboard.cli.flags import FILE_OPTIONS, file_options, query_of, read_options, scope_of
from mast_dashboard.disclosure import Catalogue, Report, has, weeks_ahead
from mast_dashboard.documents.brief import brief
from mast_dashboard.documents.pdf import pdf_of
from mast_dashboard.errors import SettingError
from mast_dashboard.paper.document import paper_figures, paper_report
from mast_dashboard.process import collector_paused
from mast_dashboard.query.request import LIVE, parse
from mast_dashboard.query.settings import DEFAULT_SOURCE, Settings
from mast_dashboard.rehearsal.account import Account
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.state_report.panels import shown_level
from mast_dashboard.tables.registry import ApiTable
from mast_dashboard.text.annotation_words import with_level_on
from mast_dashboard.text.caveats import caveats, data_caveats
from mast_dashboard.text.cover import Cover, message_paragraphs
from mast_dashboard.text.formats import printable, to_csv, to_json, to_text
from mast_dashboard.text.rows import in_scope
from mast_dashboard.text.summary import Summary
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces import publications
from mast_dashboard.workspaces.scope import Scope

MOST_PROBLEMS_LISTED = 20
STANDARD_INPUT = "standard input"
HTML_ENDINGS = (".html", ".htm")
OF_OWN_BULLETIN = ("source", "level", "group", "region", "signal", "exclude", "method")
# What fits a terminal; CSV and JSON have every column.
STATUS_COLUMNS = ["region", "standing", "status", "trend", "activity_level", "since", "last_report"]
SOURCE_COLUMNS = ["id", "cadence", "last_date", "fetched_at", "signals", "levels", "licence", "credit", "problem"]
PARENT_COLUMNS = ["parent", "parent_standing"]
STATUS_DECIMALS = {"chance_of_rise": 2, "doubling_days": 0, "nearness": 2, "latest": 6, "nowcast": 6}


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def table(table: ApiTable, arguments: Namespace) -> None:
    scope = _opened(arguments) if table.effort else scope_of(arguments)
    if table.effort == Effort.SCAN:
        told = scope.file.provenance.notes if scope.file else ()
        dataset = scope.data.as_of(scope.settings.as_of)
        for caveat in data_caveats(
            dataset, scope.settings, [one for one in scope.data.conditions if one in dataset.signals]
        ):
            if caveat.text not in told:
                note(f"{caveat.title} {caveat.text}".strip())
    elif table.effort:
        _note_caveats(scope.chosen, scope)
    elif table.name == "side-by-side":
        _refresh_diseases([shown_level(scope.public_request)])
    rows = table.rows(scope)
    for text in table.notes(scope):
        note(text)
    if table.name == "forecast" and (forecast := weeks_ahead(scope.chosen).forecast):
        note(f"From {forecast.credit}.")
    show(_for_a_terminal(table, rows, scope) if arguments.format == "table" else rows, arguments.format)


def _for_a_terminal(table: ApiTable, rows: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    if table.name == "sources":
        return rows[SOURCE_COLUMNS]
    if table.name == "rehearsal":
        return rows.drop(columns=["on_at_peak", "total", "weeks_as_revised", "weeks_without_release"]).round(
            {"share": 2}
        )
    if table.name == "then-and-now":
        return rows.drop(columns=["report", "level", "group", "date", "latest_then", "latest_now", "cause", "code"])
    if table.name == "watchlist":
        return rows.drop(columns=["level", "groups", "code"]).round({"expected": 2})
    if "status" in (table.name, table.extends):
        kept = [
            "as_of",
            "source",
            "signal",
            *STATUS_COLUMNS,
            *STATUS_DECIMALS,
            *PARENT_COLUMNS,
            "agency_level",
            "warning",
        ]
        rows = rows.filter(kept).round(STATUS_DECIMALS)
    if table.name == "status":
        summary, calls = Summary(scope.chosen, scope.request.view), scope.chosen.calls
        headline = with_level_on(summary.headline, scope.annotations, scope.chosen, regions=summary.regions)
        note(f"{summary.subject}. {headline}.")
        is_suppressed = rows.region.isin(calls.region[has(calls, Flag.SUPPRESSED)])
        rows["latest"] = rows.latest.astype(object).mask(is_suppressed, "suppressed")
    return rows


def write_brief(arguments: Namespace) -> None:
    _check_output(arguments)
    scope = _opened(arguments)
    _note_caveats(report := scope.report(), scope)
    write_document(arguments.output, brief(report, scope.request.view, scope.annotations))


def rehearsal(rows: ApiTable, arguments: Namespace) -> None:
    if not arguments.output:
        table(rows, arguments)
        return
    _check_output(arguments)
    if len(arguments.region or ()) > 1:
        raise SettingError("The page to print is of one region. Name one.")
    scope = _opened(arguments)
    account = Account.of(scope.data, scope.settings, scope.request.view, scope.annotations)
    note(f"{account.subject}. {account.headline}.")
    write_document(arguments.output, account.document())


def bulletin(arguments: Namespace) -> None:
    _check_output(arguments)
    cover, scope = Cover(message_paragraphs(arguments.message)), scope_of(arguments)
    if arguments.file or publications.wants_own_bulletin(scope):
        made = publications.own_bulletin_of(scope := _opened(arguments), cover)
        _note_caveats(made.reports[0], scope)
    else:
        made = _state_bulletin(arguments, scope, cover)
    write_document(arguments.output, made.html)


def _state_bulletin(arguments: Namespace, scope: Scope, cover: Cover) -> publications.Publication:
    if given := [name for name in (*OF_OWN_BULLETIN, *FILE_OPTIONS, "spec") if getattr(arguments, name, None)]:
        raise SettingError(f"A state's bulletin is of three diseases, and takes no --{given[0].replace('_', '-')}.")
    state = state_named(scope.public_request.view.state)
    refresh_bulletin_sources()
    summary = publications.state_summary(scope, state)
    panels = (panel for one in summary.together.diseases for panel in (one.admissions, one.visits, one.areas))
    for error in dict.fromkeys(str(panel.error) for panel in panels if panel.error) | dict.fromkeys(summary.missing):
        note(error)
    for caveat in summary.caveats:
        note(f"{caveat.title} {caveat.text}".strip())
    return publications.state_bulletin_of(scope, summary, cover)


def refresh_bulletin_sources() -> None:
    _refresh_diseases(["state", "hsa"])
    for source in (CDC_NHSN, CDC_NWSS):
        refresh_if_due(source.id, progress=True)


def _check_output(arguments: Namespace) -> None:
    if arguments.file and arguments.output.resolve() == arguments.file.resolve():
        raise SettingError("--output would overwrite --file. Give it another name.")
    require_ending(arguments.output)


def paper(arguments: Namespace) -> None:
    require_ending(arguments.output, HTML_ENDINGS)
    refresh_if_due(arguments.source, progress=True)
    report = paper_report(Catalogue(load(arguments.source, progress=True)))
    _note_caveats(report, Scope({}))
    write(arguments.output, paper_figures(report))


def threshold(arguments: Namespace) -> None:
    given: dict[str, Any] = {name: values[-1] for name, values in query_of(arguments).items()}
    settings = Settings(method="published", **given)
    calibration = calibrate(
        settings.make_detector(),
        sigma=arguments.sigma,
        risk=settings.risk,
        controlled_mean=arguments.mean,
        critical_mean=arguments.critical_mean,
    )
    show(pd.DataFrame([{"threshold": calibration.threshold, "delay": calibration.delay}]), arguments.format)


def fetch_sources(arguments: Namespace) -> None:
    wanted = [*arguments.names, *(arguments.source or [])] or [
        source.id for source in sources_in_use() if arguments.level in (None, *source.levels)
    ]
    if not wanted:
        raise SettingError(f"No source has a level {arguments.level!r}.")
    reports = fetch_all(wanted, progress=True, force=arguments.force, level=arguments.level)
    show(pd.DataFrame(reports), arguments.format)
    if failed := [report for report in reports if report.outcome == "failed"]:
        raise SourceUnavailableError(" ".join(f"Could not fetch {one.source}. {one.detail}" for one in failed))


def serve(arguments: Namespace) -> None:
    # Imported here, so that no other command loads Dash.
    with collector_paused():
        from mast_dashboard.web.app import create_app
        from mast_dashboard.web.serve import serve as run

    run(create_app().server, arguments.host, arguments.port, arguments.workers)


def require_ending(path: Path, endings: tuple[str, ...] = (*HTML_ENDINGS, ".pdf")) -> None:
    """A file must hold what its name says. One with no ending, such as /dev/stdout, gets HTML."""
    if path.suffix and path.suffix.lower() not in endings:
        raise SettingError(f"Cannot write a {path.suffix[:20]} file. Give --output one of: {', '.join(endings)}.")


def write_document(path: Path, html: str) -> None:
    """By the path's ending."""
    write(path, pdf_of(html) if path.suffix.lower() == ".pdf" else html)


def write(path: Path, text: str | bytes, mode: int = 0o666) -> None:
    content = text.encode() if isinstance(text, str) else text
    try:
        if path.exists() and not path.is_file():
            # Such as /dev/stdout, which must not be replaced.
            path.write_bytes(content)
        else:
            write_atomically(path.resolve(), content, path.stat().st_mode & mode if path.exists() else mode)
    except OSError as error:
        raise SettingError(f"Cannot write {path}: {error.strerror}.") from None
    note(f"Wrote {path}.")


def read_given(path: Path, options: ReadSpec) -> Reading:
    """The name `-` is standard input."""
    return (
        read_file(_standard_input(sys.stdin), STANDARD_INPUT, options) if str(path) == "-" else read_path(path, options)
    )


# A workspace may read a file twice.
@lru_cache(1)
def _standard_input(stream: TextIO) -> bytes:
    return stream.buffer.read(MAX_BYTES + 1)


def _opened(arguments: Namespace) -> Scope:
    """With its file read, or its source brought up to date."""
    signals = parse(query_of(arguments), own_file=bool(arguments.file)).settings.signal if arguments.file else ()
    options = read_options(arguments, signals)
    if arguments.file and arguments.workspace_name is not None:
        raise SettingError("Give --workspace or --file, not both. `mast workspace add` adds a file to a workspace.")
    if arguments.file and any(map(str.strip, arguments.source or ())):
        raise SettingError("Give --source or --file, not both.")
    if arguments.file:
        return scope_of(arguments, reported(read_given(arguments.file, options)).archive)
    scope = scope_of(arguments)
    source = scope.request.origin.source or DEFAULT_SOURCE
    if not scope.shows_exports:
        refresh_if_due(source, scope.request.origin.level, progress=True)
    if scope.workspace and scope.workspace.kind == "state" and not arguments.source:
        note(f"The workspace follows three diseases. This is {source}: for another, give --source.")
    return scope


def _refresh_diseases(levels: list[str]) -> None:
    for source in LIVE:
        for level in levels:
            refresh_if_due(source.id, level, progress=True)


def _note_caveats(report: Report, scope: Scope) -> None:
    # A file's own warnings came first of all.
    told, view = scope.file.provenance.notes if scope.file else (), scope.request.view
    for caveat in (one for one in caveats(report, view, scope.annotations) if one.text not in told):
        note(f"{caveat.title} {caveat.text}".strip())
    problems = in_scope(pd.DataFrame(report.problems.items(), columns=["region", "problem"]), report, view)
    for region, problem in problems.head(MOST_PROBLEMS_LISTED).itertuples(index=False):
        note(f"{region}: {problem}")
    if len(problems) > MOST_PROBLEMS_LISTED:
        note(f"{len(problems) - MOST_PROBLEMS_LISTED:,} more regions could not be tested.")


def inspect(arguments: Namespace) -> None:
    if not (path := arguments.path or arguments.file):
        raise SettingError("Name a file: mast inspect FILE.")
    out(reported(read_given(path, file_options(arguments, tuple(arguments.signal or ())))).options.to_json())


def reported(reading: Reading) -> Reading:
    """With its warnings and its summary printed."""
    for sentence in (*reading.warnings, *reading.summary):
        note(sentence)
    return reading


def show(rows: pd.DataFrame, form: str) -> None:
    out(to_json(rows) + "\n" if form == "json" else to_csv(rows) if form == "csv" else to_text(rows))


def out(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # This is how Windows reports a closed pipe.
        if error.errno in (errno.EINVAL, errno.EPIPE):
            raise BrokenPipeError from error
        drop_output()
        raise DataError(f"The output was cut short: {error.strerror}.") from None


def drop_output() -> None:
    """Or Python would try to write the rest again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
