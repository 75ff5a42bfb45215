"""COVID, flu and RSV under the same settings, admissions and ED visits apart."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from data_sources import InputError
from data_sources.publishers.cdc_nhsn import CDC_NHSN
from data_sources.registry import SOURCES, load
from data_sources.source import Source
from mast_dashboard.disclosure import Catalogue, Report
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import LIVE, Request
from mast_dashboard.query.settings import DEFAULT_SOURCE, View
from mast_dashboard.text.links import Links, merged
from mast_dashboard.text.rows import codes_of, status_rows


@dataclass(frozen=True, eq=False)
class Panel:
    """A signal's report, or else the reason that there is none."""

    source: str
    signal: str
    report: Report | None = None
    error: Exception | None = None


def shown_level(asked: Request) -> str:
    """The level in view if the live sources have it, and else states."""
    return asked.origin.level if all(asked.origin.level in source.levels for source in LIVE) else "state"


def panels(asked: Request, timeout: float | None = None) -> list[Panel]:
    """Every signal of every live source. One that cannot be had does not stop the others."""
    level = shown_level(asked)
    return [one for source in LIVE for one in panels_of(source, level, asked, timeout)]


def panels_of(source: Source, level: str, asked: Request, timeout: float | None, state: str = "") -> list[Panel]:
    """One for each signal. Given a `state`, they hold it or its parts alone, and no report if it has no parts."""

    def panel(signal: str) -> Panel:
        # Dates excluded for one signal say nothing about another.
        is_in_view = (source.id, level, signal) == _signal_in_view(asked)
        try:
            data = Catalogue(load(source.id, level, timeout=timeout))
            saved = asked.saved_exclusions.get((source.id, level, signal), ())
            excluded = dict.fromkeys([*data.exclusions_here(saved), *(asked.settings.exclude if is_in_view else ())])
            settings = asked.settings.changed(signal=(signal,), exclude=tuple(excluded))
            if not state:
                return Panel(source.id, signal, data.report(settings))
            regions = [name for name, place in data.dataset.regions.items() if state in (name, place.state)]
            if not regions and level != "state":
                return Panel(source.id, signal)
            return Panel(source.id, signal, data.report(settings, regions or [state]))
        except USER_ERRORS as error:
            return Panel(source.id, signal, error=error)

    return [panel(signal) for signal in source.levels[level].signals]


def ages_of(disease: str, asked: Request, timeout: float | None, state: str) -> dict[str, Report]:
    """By age group, a report on admissions. It has every state, so that one run serves all their pages."""
    archive, reports = load(CDC_NHSN.id, timeout=timeout), {}
    for group in archive.groups:
        data = Catalogue(archive.at(None, group))
        excluded = data.exclusions_here(asked.saved_exclusions.get((CDC_NHSN.id, "state", disease), ()))
        reports[group] = data.report(asked.settings.changed(signal=(disease,), exclude=tuple(excluded)))
        if state not in reports[group].regions:
            raise InputError(f"There are no figures for {state}.")
    return reports


def _signal_in_view(asked: Request) -> tuple[str, str, str] | None:
    source, level = (
        None if asked.origin.upload else SOURCES.get(asked.origin.source or DEFAULT_SOURCE),
        asked.origin.level,
    )
    if source is None or source not in LIVE or level not in source.levels:
        return None
    return source.id, level, (*asked.settings.signal, *source.levels[level].signals)[0].casefold()


def panel_links(links: Links, panel: Panel, level: str = "state", /, **changes: Any) -> Links:
    """With every setting that made the panel, so that a link opens the same call."""
    applied = map(str, panel.report.settings.exclude if panel.report else ())
    excluded = [one for one in applied if one in links.query.get("exclude", ()) or "workspace" not in links.query]
    data = {
        "source": panel.source,
        "signal": panel.signal,
        "exclude": excluded,
        "upload": None,
        "group": None,
        "state": None,
    }
    query = merged(links.query, **data | {"level": None if level == "state" else level} | changes)
    return Links(links.root, query, saved=links.saved)


def side_by_side_table(every: list[Panel], view: View) -> pd.DataFrame:
    """The panels' status tables, one under another. Any error is raised: a part must not pass for the whole."""
    tables = []
    for panel in every:
        if panel.error:
            raise panel.error
        if panel.report:
            status = status_rows(panel.report, View(region=view.region, state=view.state))
            codes = codes_of(status.region, panel.report.dataset.regions)
            tables.append(status.assign(source=panel.source, signal=panel.signal, code=codes))
    table = pd.concat(tables, ignore_index=True)
    # These two were released as the columns after `kind`, and newer ones go last.
    for name in ("signal", "source"):
        table.insert(table.columns.get_loc("kind") + 1, name, table.pop(name))
    return table
