"""What each command does. Results go to standard output, and notes to standard error."""

import errno
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from data_sources import Archive, Reading, SourceUnavailableError, read_path
from data_sources.registry import SOURCES, fetch_all, refresh_if_due, source_rows
from mast_core import calibrate
from mast_core.situation import Flag
from mast_dashboard.analysis.analyse import analyse, open_origin
from mast_dashboard.analysis.calls import has
from mast_dashboard.analysis.forecast import weeks_ahead
from mast_dashboard.analysis.result import Result
from mast_dashboard.cli.flags import file_options, query_of, read_options, scope_of
from mast_dashboard.documents.brief import brief
from mast_dashboard.errors import SettingError
from mast_dashboard.paper.document import paper_figures, paper_result
from mast_dashboard.query.settings import DEFAULT_SOURCE, Origin, Settings, View
from mast_dashboard.state_report.bulletin import bulletin
from mast_dashboard.state_report.diseases import state_named, state_report
from mast_dashboard.state_report.panels import LIVE
from mast_dashboard.state_report.state_words import StateSummary
from mast_dashboard.text.caveats import caveats
from mast_dashboard.text.forecast_words import forecast_warnings
from mast_dashboard.text.formats import printable, to_csv, to_json, to_text
from mast_dashboard.text.rows import TABLES, in_scope
from mast_dashboard.text.summary import Summary
from mast_dashboard.workspaces.scope import Scope

MOST_PROBLEMS_LISTED = 20
# What fits a terminal; CSV and JSON have every column.
STATUS_COLUMNS = ["region", "standing", "status", "trend", "activity_level", "since", "last_report"]
PARENT_COLUMNS = ["parent", "parent_standing"]
STATUS_DECIMALS = {"chance_of_rise": 2, "doubling_days": 0, "nearness": 2, "latest": 6, "nowcast": 6}


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def table(name: str, arguments: Namespace) -> None:
    scope = scope_of(arguments)
    asked = scope.request
    result = _result(arguments, scope, asked.view.region)
    rows = TABLES[name](result, asked.view)
    if name == "status" and arguments.format == "table":
        summary = Summary(result, asked.view)
        note(f"{summary.subject}. {summary.headline}.")
    if name == "forecast":
        ahead = weeks_ahead(result)
        for text in [*forecast_warnings(ahead), *([f"From {ahead.forecast.credit}."] if ahead.forecast else [])]:
            note(text)
    if name in ("status", "replay") and arguments.format == "table":
        rows = rows.filter(["as_of", *STATUS_COLUMNS, *STATUS_DECIMALS, *PARENT_COLUMNS, "warning"]).round(
            STATUS_DECIMALS
        )
    if name == "status" and arguments.format == "table":
        is_suppressed = rows.region.isin(result.calls.region[has(result.calls, Flag.SUPPRESSED)])
        rows["latest"] = rows.latest.astype(object).mask(is_suppressed, "suppressed")
    show(rows, arguments.format)


def report(arguments: Namespace) -> None:
    scope = scope_of(arguments)
    asked = scope.request
    if arguments.file and arguments.output.resolve() == arguments.file.resolve():
        raise SettingError("--output would overwrite --file. Give it another name.")
    write(arguments.output, brief(_result(arguments, scope), asked.view, scope.judgement))


def state_bulletin(arguments: Namespace) -> None:
    scope = scope_of(arguments)
    asked = scope.public_request
    state = state_named(asked.view.state)
    for source in LIVE:
        for level in source.levels:
            refresh_if_due(source.id, level, progress=True)
    found = state_report(state, asked, timeout=None)
    panels = (panel for disease in found.diseases for panel in (disease.admissions, disease.visits, disease.areas))
    for error in dict.fromkeys(str(panel.error) for panel in panels if panel.error):
        note(error)
    for caveat in StateSummary(found).caveats:
        note(f"{caveat.title} {caveat.text}".strip())
    write(arguments.output, bulletin(found, asked.settings, arguments.message, scope.judgement))


def paper(arguments: Namespace) -> None:
    refresh_if_due(arguments.source, progress=True)
    result = paper_result(open_origin(Origin(source=arguments.source), progress=True))
    _note_doubts(result, View())
    write(arguments.output, paper_figures(result))


def threshold(arguments: Namespace) -> None:
    given: dict[str, Any] = {name: values[-1] for name, values in query_of(arguments).items()}
    settings = Settings(method="published", **given)
    found = calibrate(
        settings.make_detector(),
        sigma=arguments.sigma,
        risk=settings.risk,
        controlled_mean=arguments.mean,
        critical_mean=arguments.critical_mean,
    )
    show(pd.DataFrame([{"threshold": found.threshold, "delay": found.delay}]), arguments.format)


def sources(arguments: Namespace) -> None:
    rows = pd.DataFrame(source_rows())
    if arguments.format == "table":
        rows = rows[["id", "cadence", "last_date", "fetched_at", "signals", "levels", "licence", "credit", "problem"]]
    show(rows, arguments.format)


def fetch_sources(arguments: Namespace) -> None:
    wanted = [*arguments.names, *(arguments.source or [])] or [
        id for id, source in SOURCES.items() if source.files and arguments.level in (None, *source.levels)
    ]
    if not wanted:
        raise SettingError(f"No source has a level {arguments.level!r}.")
    reports = fetch_all(wanted, progress=True, force=arguments.force, level=arguments.level)
    show(pd.DataFrame(reports), arguments.format)
    if failed := [report for report in reports if report.outcome == "failed"]:
        raise SourceUnavailableError(" ".join(f"Could not fetch {one.source}. {one.detail}" for one in failed))


def serve(arguments: Namespace) -> None:
    # Imported here, so that no other command loads Dash.
    from mast_dashboard.web.app import create_app
    from mast_dashboard.web.serve import serve as run

    run(create_app().server, arguments.host, arguments.port, arguments.workers)


def write(path: Path, text: str) -> None:
    try:
        path.write_text(text, "utf-8")
    except OSError as error:
        raise SettingError(f"Cannot write {path}: {error.strerror}.") from None
    note(f"Wrote {path}.")


def _result(arguments: Namespace, scope: Scope, regions: tuple[str, ...] = ()) -> Result:
    archive = _archive(arguments, scope)
    result = analyse(archive, scope.settings(archive), regions)
    if scope.workspace and scope.workspace.kind == "state" and not arguments.source:
        note(
            f"The workspace follows three diseases. This is {result.dataset.provenance.id}: for another, give --source."
        )
    # A file's own warnings came first of all.
    _note_doubts(result, scope.request.view, archive.base.provenance.notes if arguments.file else ())
    return result


def _note_doubts(result: Result, view: View, told: tuple[str, ...] = ()) -> None:
    for caveat in (one for one in caveats(result, view) if one.text not in told):
        note(f"{caveat.title} {caveat.text}".strip())
    problems = in_scope(pd.DataFrame(result.problems.items(), columns=["region", "problem"]), result, view)
    for region, problem in problems.head(MOST_PROBLEMS_LISTED).itertuples(index=False):
        note(f"{region}: {problem}")
    if len(problems) > MOST_PROBLEMS_LISTED:
        note(f"{len(problems) - MOST_PROBLEMS_LISTED:,} more regions could not be tested.")


def inspect(arguments: Namespace) -> None:
    if not (path := arguments.path or arguments.file):
        raise SettingError("Name a file: mast inspect FILE.")
    out(reported(read_path(path, file_options(arguments, tuple(arguments.signal or ())))).options.to_json())


def reported(reading: Reading) -> Reading:
    """With its warnings and its summary printed."""
    for sentence in (*reading.warnings, *reading.summary):
        note(sentence)
    return reading


def _archive(arguments: Namespace, scope: Scope) -> Archive:
    asked = scope.request
    options = read_options(arguments, asked.settings.signal)
    if not arguments.file:
        if not scope.shows_exports:
            refresh_if_due(asked.origin.source or DEFAULT_SOURCE, asked.origin.level, progress=True)
        return scope.archive(progress=True)
    if asked.origin.source:
        raise SettingError("Give --source or --file, not both.")
    return reported(read_path(arguments.file, options)).archive.at(asked.origin.given_level, asked.origin.group)


def show(rows: pd.DataFrame, form: str) -> None:
    out(to_json(rows) + "\n" if form == "json" else to_csv(rows) if form == "csv" else to_text(rows))


def out(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # This is how Windows reports a closed pipe.
        if error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise
