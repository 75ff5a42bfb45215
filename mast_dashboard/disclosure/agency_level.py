"""An agency's own level, applied to a report's figures."""

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import reduce
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from data_sources import Archive, InputError
from mast_core.situation.agency_level import joined, periods_at_level, reached
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.inputs import Inputs, select
from mast_dashboard.analysis.weekly import Part, Weeks, added_up, parts_of, weeks_of
from mast_dashboard.caching import memoised
from mast_dashboard.disclosure.report import Report
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import Exclusion, Exclusions, Validated

# A workspace's saved exclusions for a signal of some data.
Excluded = Callable[[Archive, tuple[str, ...]], Iterable[Exclusion]]


class Condition(Validated):
    """`on` is a week's figure in the signal's own unit, or else its count `per_100k`. With none, an alarm must stand.

    `signal` is another than the one in view, or `COMBINED`. `excluded` has the exclusions of each part: they are
    looked up by `bound`, and never stored.
    """

    on: float | None = Field(default=None, gt=0)
    per_100k: bool = False
    signal: str = Field(default="", max_length=200)
    excluded: tuple[Exclusions, ...] = Field(default=(), exclude=True)

    def bound(self, report: Report, excluded: Excluded) -> Self:
        if not self.signal:
            return self
        return self.changed(excluded=[tuple(excluded(archive, (name,))) for archive, name in self.parts(report)])

    def parts(self, report: Report) -> list[Part]:
        archive = report._result.archive
        return parts_of(archive, self.signal) if self.signal else [Part(archive, report.signal.name)]

    def _asked(self, report: Report, parts: list[Part]) -> Iterator[tuple[Archive, Settings, list[str]]]:
        """Each part is analysed as the report is, but with its own exclusions."""
        result = report._result
        for place, (archive, name) in enumerate(parts):
            settings = result.settings.changed(signal=(name,)) if self.signal else result.settings
            if (archive, name) != (result.archive, report.signal.name):
                settings = settings.changed(exclude=self.excluded[place] if self.excluded else ())
            regions = [one for one in report.only if one in archive.regions]
            if report.only and not regions:
                raise InputError(f"{archive.provenance.title} has no figures for {report.only[0]}.")
            yield archive, settings, regions

    def reports(self, report: Report) -> list[Report]:
        """Of its parts, for the same reader."""
        if not self.signal:
            return [report]
        return [Report(analyse(*one), report.policy) for one in self._asked(report, self.parts(report))]

    def inputs(self, report: Report) -> list[Inputs]:
        if not self.signal:
            return [report._result.inputs]
        return [select(*one) for one in self._asked(report, self.parts(report))]

    def inputs_by_day(self, report: Report) -> Callable[[date], list[Inputs]]:
        asked = list(self._asked(report, self.parts(report)))
        # `start` is the test's alone, and would refuse the days before it.
        return lambda day: [select(data, own.changed(as_of=day, start=None), regions) for data, own, regions in asked]

    def levels(self, report: Report) -> pd.Series:
        """By region, in the figures' own unit. It is missing where a rate needs an unknown population."""
        places = report._result.dataset.regions
        sizes = pd.Series({name: places[name].population for name in report.regions}, dtype=float)
        return (self.on or 1) * sizes / 100_000 if self.per_100k else pd.Series(self.on or 1.0, sizes.index)

    def weeks(self, report: Report, inputs: list[Inputs], is_replay: bool = False) -> Weeks:
        parts = [weeks_of(one, report._result.settings, self.on is None, is_replay) for one in inputs]
        dates = reduce(pd.Index.union, (one.values.index for one in parts))
        total = added_up(parts, dates, report.regions)
        if self.on is not None or len(parts) == 1:
            return total
        # An alarm in one is enough, even in a week that another lacks.
        stands = reduce(np.logical_or, (one.values.reindex_like(total.values) == 1 for one in parts))
        return total._replace(values=total.values.mask(stands, 1.0))

    def would_disclose(self, report: Report) -> set[str]:
        """The regions where knowing that it is met could give a hidden count away."""
        if self.on is None or not report.policy.hide_under:
            return set()
        unsafe = set[str]()
        for part in self.reports(report):
            if part._mask and part.signal.unit == "count":
                by_week = _by_week if part.signal.cadence == "daily" else pd.DataFrame.copy
                unsafe.update(part.withheld if self.signal else ())
                unsafe.update(part._mask.only_just_reach(self.levels(report).filter(part.regions), by_week))
        return unsafe


class Judged(NamedTuple):
    """`met` is by week and by each region that can be judged: 1, 0 or NaN. `problem` says why none can be."""

    met: pd.DataFrame
    problem: str = ""


class AgencyLevel(Condition):
    """A condition, perhaps joined with a `second`. It goes off after `weeks_below` in which they are not met."""

    on: float = Field(gt=0)
    weeks_below: int = Field(default=2, ge=1, le=26)
    join: Literal["and", "or"] = "and"
    second: Condition | None = None

    @model_serializer(mode="wrap")
    def _as_stored(self, fields_of: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A plain level is written as earlier releases wrote it, or a channel would be told that it had changed."""
        unused = (*(() if self.signal else ("signal",)), *(() if self.second else ("join", "second")))
        return {name: value for name, value in fields_of(self).items() if name not in unused}

    @property
    def conditions(self) -> list[Condition]:
        return [self, self.second] if self.second else [self]

    @property
    def is_plain(self) -> bool:
        return not (self.signal or self.second)

    def mapped(self, change: Callable[[Any], Any]) -> Self:
        """With each of its conditions changed."""
        return change(self).changed(second=self.second and change(self.second))

    def met(self, report: Report, weeks: list[Weeks]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """From each condition's weeks, by week and region: whether it is met, and whether it can be judged yet.

        With `or`, a condition that has never had a figure is passed over, unless it is a rate with no population.
        """
        dates, met, has_begun = reduce(pd.Index.union, (one.values.index for one in weeks)), [], []
        for condition, own in zip(self.conditions, weeks, strict=True):
            values, is_bound = added_up([own], dates, report.regions)
            shares = values.to_numpy() / condition.levels(report).to_numpy()
            has_begun.append(np.logical_or.accumulate(~np.isnan(shares), axis=0))
            met.append(np.where(has_begun[-1], reached(shares, 1, is_bound.to_numpy()), 0))
        has_levels = np.all([one.levels(report).notna() for one in self.conditions], axis=0)
        is_judged = (np.any if self.join == "or" else np.all)(has_begun, axis=0) & has_levels
        together = np.where(is_judged, reduce(lambda one, other: joined(one, other, self.join), met), np.nan)
        return pd.DataFrame(together, dates, report.regions), pd.DataFrame(is_judged, dates, report.regions)

    @memoised(16, lambda rule, report: (rule, weakref.ref(report), rule.other_figures(report)))
    def judged(self, report: Report) -> Judged:
        try:
            met, has_begun = self.met(report, [one.weeks(report, one.inputs(report)) for one in self.conditions])
            unsafe = set[str]().union(*(one.would_disclose(report) for one in self.conditions))
        except USER_ERRORS as error:
            return Judged(pd.DataFrame(index=pd.DatetimeIndex([])), str(error))
        return Judged(met.loc[:, has_begun.iloc[-1] & ~met.columns.isin(unsafe)])

    def other_figures(self, report: Report) -> tuple[str, ...]:
        """It changes with what the level goes by, beyond the report's own signal."""
        try:
            inputs = [part for one in self.conditions if one.signal for part in one.inputs(report)]
        except USER_ERRORS:
            return ("unavailable",)
        return tuple(f"{one.signals[0].fingerprint}{one.excluded}" for one in inputs)

    def in_reported_units(self, report: Report) -> pd.Series:
        """By region, the line to draw on the signal in view. It is missing where there is none, or it is not judged."""
        drawn = (one.levels(report) for one in self.conditions if one.on and not one.signal)
        levels = next(drawn, pd.Series(np.nan, report.regions))
        return levels.where(levels.index.isin(self.judged(report).met.columns))

    def periods(self, report: Report) -> pd.DataFrame:
        """A row per period: region, on and off, each the last day of a week."""
        return periods_at_level(self.judged(report).met, 1, self.weeks_below)

    def since(self, report: Report) -> Mapping[str, pd.Timestamp]:
        """The regions where it is in force, longest first."""
        periods = self.periods(report)
        return dict(periods[periods.off.isna()].sort_values("on")[["region", "on"]].itertuples(index=False))


def _by_week(days: pd.DataFrame) -> pd.DataFrame:
    return days.resample("W-SAT").sum(min_count=1)
