"""The one result behind the map, the tables, the charts, the brief, the command and the API."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from data_sources import Archive, Dataset, Signal
from mast_core import realtime
from mast_core.published import PublishedRun
from mast_dashboard.analysis.calls import calls_table, event_flags
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.status import status_table, warning
from mast_dashboard.caching import cached_property
from mast_dashboard.errors import NeedsRealtimeError
from mast_dashboard.query.settings import Settings

UNTESTED = {
    "too-short": "Too few reports to test: it takes about 30 daily or 11 weekly ones, at most 15 days apart.",
    "zeros": "Every report is zero, so there is no growth to find.",
    "empty": "There are no reports.",
}


@dataclass(frozen=True, eq=False)
class Result:
    """Made by `analyse`. The frames are the caller's own to change."""

    settings: Settings
    archive: Archive = field(repr=False)
    inputs: Inputs = field(repr=False)
    run: realtime.Run | PublishedRun = field(repr=False)

    @property
    def dataset(self) -> Dataset:
        return self.inputs.dataset

    @property
    def signal(self) -> Signal:
        """The first signal, as reported."""
        return self.inputs.signals[0]

    @cached_property
    def last_date(self) -> date:
        """Of the reports that were tested."""
        dates = self.run.statistic.index if isinstance(self.run, PublishedRun) else self.run.prepared.dates
        return dates[-1].date()

    @property
    def live(self) -> realtime.Run:
        if isinstance(self.run, PublishedRun):
            raise NeedsRealtimeError(
                "The published method gives one alarm per region, and no status. Use the realtime method for that."
            )
        return self.run

    @cached_property
    def alarms(self) -> pd.DataFrame:
        """A row per alarm: region, event, date, known_on, change_date, statistic, threshold, sigma, warning, test."""
        events = self.run.events.drop(columns="rise_began", errors="ignore")
        if isinstance(self.run, PublishedRun):
            return events.assign(warning=None, test="growth")
        warnings = [warning(flags) or None for flags in event_flags(self.run, self.signal, self.settings)]
        return events.drop(columns="test").assign(warning=pd.Series(warnings, events.index, "str"), test=events.test)

    @cached_property
    def calls(self) -> pd.DataFrame:
        """A row per region, with its `Call` and its figures."""
        return calls_table(self.inputs, self.settings, self.live)

    @cached_property
    def status(self) -> pd.DataFrame:
        """A row per region: region, status, trend, activity, since, last_report and more."""
        return status_table(self.calls)

    @cached_property
    def statistic(self) -> pd.DataFrame:
        """Dates by regions. It goes on past a crossing, and is NaN on days that were not monitored."""
        if isinstance(self.run, PublishedRun):
            return self.run.statistic
        return self._frame(np.where(self._monitored, self.run.waves.statistic, np.nan))

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """Dates by regions, NaN on days that were not monitored."""
        if isinstance(self.run, PublishedRun):
            return self.statistic * 0 + self.run.regions.threshold
        return self._frame(np.where(self._monitored, self.run.thresholds, np.nan))

    @cached_property
    def problems(self) -> dict[str, str]:
        """The regions that could not be tested, each with the reason."""
        if isinstance(self.run, PublishedRun):
            return dict(self.run.regions.problem.dropna())
        values = self.run.prepared.lead.values
        kinds = np.select(
            [values.isna().all(), values.fillna(0).eq(0).all(), ~self._monitored[-1]],
            ["empty", "zeros", "too-short"],
            "",
        )
        return {region: UNTESTED[kind] for region, kind in zip(values.columns, kinds, strict=True) if kind}

    @cached_property
    def notes(self) -> pd.DataFrame:
        """Every report of the first signal that was spread, set aside or read as a gap: region, date, reason, days."""
        prepared = self.live.prepared
        # The test for small counts takes a jump as it comes.
        is_used = self.live.in_excess & (prepared.evidence.note == realtime.QualityFlag.JUMP)
        at = rows, columns = np.nonzero(prepared.evidence.note * ~is_used)
        reasons = np.array([note.name.lower().replace("_", "-") for note in realtime.QualityFlag])
        return pd.DataFrame(
            {
                "region": prepared.regions[columns],
                "date": prepared.dates[rows],
                "reason": reasons[prepared.evidence.note[at]],
                "days": np.maximum(prepared.evidence.span[at], 1) * prepared.lead.step_days,
            }
        )

    @cached_property
    def _monitored(self) -> np.ndarray:
        prepared = self.live.prepared
        begun = np.maximum.accumulate(~np.isnan(prepared.steps.log_ratio) | self.live.by_baseline, axis=0)
        return begun & (prepared.dates >= pd.Timestamp(self.settings.start or prepared.dates[0]))[:, None]

    def _frame(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.live.prepared.dates, self.live.prepared.regions, copy=False)
