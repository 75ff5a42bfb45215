"""One state's three diseases: admissions, their ages, visits, areas, forecasts and wastewater, each on its own."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, TypeVar

import pandas as pd

from data_sources import Dataset
from data_sources.publishers.cdc_nhsn import CDC_HOSPITALS
from data_sources.publishers.cdc_nwss import CDC_NWSS
from data_sources.regions import NATION, Region, find_state
from data_sources.registry import load_feature
from data_sources.source import Source
from mast_dashboard.disclosure import Report, WeeksAhead, weeks_ahead
from mast_dashboard.errors import USER_ERRORS, NeedsRealtimeError, SettingError
from mast_dashboard.query.request import LIVE, Request
from mast_dashboard.state_report.panels import Panel, ages_of, panels_of
from mast_dashboard.state_report.wastewater import Wastewater

Value = TypeVar("Value")
SHARE = "The share of hospitals reporting"


@dataclass(frozen=True, eq=False)
class Disease:
    name: str
    admissions: Panel
    visits: Panel
    areas: Panel
    ahead: WeeksAhead | None
    ages: Mapping[str, Report] = field(default_factory=dict)
    wastewater: Wastewater | None = None


class CombinedRate(NamedTuple):
    """Admissions for all the diseases, in the newest week that each has reported. `before` may be NaN."""

    week: date
    admissions: float
    before: float
    per_100k: float


@dataclass(frozen=True, eq=False)
class StateDiseases:
    """`missing` says of each part that cannot be had, why. `wastewater` is the data set that its levels are from."""

    state: Region
    diseases: list[Disease]
    missing: Mapping[str, str]
    wastewater: Dataset | None

    @property
    def combined(self) -> CombinedRate | None:
        """None unless every disease is in it: a part must not pass for the whole."""
        reports = [disease.admissions.report for disease in self.diseases]
        if None in reports:
            return None
        totals = pd.concat([_reported(report) for report in reports if report], axis=1, sort=True).sum(
            axis=1, skipna=False
        )
        if (week := totals.last_valid_index()) is None:
            return None
        before = totals.get(week - pd.Timedelta(weeks=1), float("nan"))
        return CombinedRate(week.date(), totals[week], before, 100_000 * totals[week] / self.state.population)

    def visits_are_silent(self, week: pd.Timestamp) -> bool:
        """No state has a week without one visit for any of the diseases: its feed had stopped."""
        reports = [disease.visits.report for disease in self.diseases]
        shares = [report.signal.values.get(self.state.name, {}).get(week) for report in reports if report]
        return shares.count(0) == len(reports)


def state_named(text: str | None) -> Region:
    state = find_state(text or "")
    if state is None or state is NATION:
        given = f"There is no state called {text[:80]!r}. " if text else ""
        raise SettingError(f"{given}Name a state, as Minnesota or MN.")
    return state


def diseases_of(state: Region, asked: Request, timeout: float | None) -> StateDiseases:
    """It fails only if no disease has any figures for the state."""
    if asked.settings.method != "realtime":
        raise NeedsRealtimeError("The published method gives no status. Use the realtime method for that.")

    def statewide(source: Source) -> Disease:
        admissions, visits = panels_of(source, "state", asked, timeout, state.name)
        ahead = weeks_ahead(admissions.report, timeout) if admissions.report else None
        return Disease(source.disease, admissions, visits, Panel(source.id, visits.signal), ahead)

    missing = dict[str, str]()

    def tried(part: str, get: Callable[[], Value]) -> Value | None:
        try:
            return get()
        except USER_ERRORS as error:
            missing[part] = f"{part} cannot be shown. {error}"
            return None

    def ages(source: Source) -> Mapping[str, Report]:
        return tried("Admissions by age", lambda: ages_of(_code(source), asked, timeout, state.name)) or {}

    def feature(part: str, source: Source) -> Dataset | None:
        return tried(part, lambda: load_feature(source, timeout).as_of(asked.settings.as_of))

    # Side by side, so that slow downloads are waited for once.
    with ThreadPoolExecutor(3 * len(LIVE) + 2) as pool:
        areas = pool.map(lambda source: panels_of(source, "hsa", asked, timeout, state.name)[0], LIVE)
        features = pool.map(feature, (SHARE, "Wastewater"), (CDC_HOSPITALS, CDC_NWSS))
        parts = zip(LIVE, pool.map(statewide, LIVE), areas, pool.map(ages, LIVE), strict=True)
        _, water = features
    diseases = [
        replace(
            disease,
            areas=local,
            ages=groups,
            wastewater=Wastewater.of(water, _code(source), state, asked.settings) if water else None,
        )
        for source, disease, local, groups in parts
    ]
    errors = [panel.error for disease in diseases for panel in (disease.admissions, disease.visits) if panel.error]
    if len(errors) == 2 * len(diseases) and not any(disease.areas.report for disease in diseases):
        raise errors[0]
    return StateDiseases(state, diseases, dict(sorted(missing.items())), water)


def _code(source: Source) -> str:
    """Its disease's signal in CDC's other data sets."""
    return source.id.removeprefix("cdc-")


def _reported(report: Report) -> pd.Series:
    """Without the weeks that were excluded, or whose zero is read as no report."""
    gaps = report.notes.date[report.notes.reason.isin(["silent", "missing"])]
    weeks = report.weeks(report.regions).iloc[:, 0]
    return weeks.mask(weeks.index.isin(gaps))
