"""COVID, flu and RSV under the same settings, admissions and ED visits apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from data_sources.regions import resolve_regions
from data_sources.registry import SOURCES
from mast_dashboard.analysis.analyse import analyse, open_origin
from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.request import Request
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import DEFAULT_SOURCE, Origin


@dataclass(frozen=True, eq=False)
class Panel:
    """A signal's result, or else the reason that there is none."""

    source: str
    signal: str
    result: Result | None = None
    error: Exception | None = None


def panels(asked: Request, patience: float | None = None) -> list[Panel]:
    """Every signal of every live source. One that cannot be had does not stop the others."""
    found, settings = [], asked.settings
    for source in (source for source in SOURCES.values() if source.live):
        for signal in source.signals["state"]:
            # Dates excluded for one signal say nothing about another.
            is_in_view = (source.id, signal) == _signal_in_view(asked)
            own = settings.changed(signal=(signal,), exclude=settings.exclude if is_in_view else ())
            try:
                found.append(
                    Panel(source.id, signal, analyse(open_origin(Origin(source=source.id), patience=patience), own))
                )
            except USER_ERRORS as error:
                found.append(Panel(source.id, signal, error=error))
    return found


def _signal_in_view(asked: Request) -> tuple[str, str] | None:
    source = None if asked.origin.upload else SOURCES.get(asked.origin.source or DEFAULT_SOURCE)
    return (source.id, (*asked.settings.signal, *source.signals["state"])[0].casefold()) if source else None


def side_by_side_table(found: list[Panel], regions: Sequence[str]) -> pd.DataFrame:
    """The panels' status tables, one under another. Any error is raised: a part must not pass for the whole."""
    tables = []
    for panel in found:
        if panel.error:
            raise panel.error
        if panel.result:
            status = panel.result.status.assign(source=panel.source, signal=panel.signal)
            tables.append(
                status[status.region.isin(resolve_regions(regions, panel.result.dataset.regions) or status.region)]
            )
    table = pd.concat(tables, ignore_index=True)
    # These two were released as the columns after `kind`, and newer ones go last.
    for name in ("signal", "source"):
        table.insert(table.columns.get_loc("kind") + 1, name, table.pop(name))
    return table
