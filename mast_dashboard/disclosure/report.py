"""A result as one reader may see it. Every page, route, chart, document and message is made from a Report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import pandas as pd

from data_sources import Dataset, Signal
from mast_core.published import PublishedRun
from mast_dashboard.analysis import changes as differences
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.alarm_dates import first_called, last_peak
from mast_dashboard.analysis.analyse import reanalyse, rewound
from mast_dashboard.analysis.changes import Change, Changes, Standing
from mast_dashboard.analysis.inputs import applicable
from mast_dashboard.analysis.level_risk import level_risk
from mast_dashboard.analysis.result import UNTESTED, Result
from mast_dashboard.analysis.weekly import pooled_means
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import allow_list
from mast_dashboard.disclosure.masking import Mask, mask_of
from mast_dashboard.disclosure.outline import allowed_regions, outline, without_figures
from mast_dashboard.disclosure.policy import EVERYTHING, Policy, RestrictedError
from mast_dashboard.disclosure.subject import Subject
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Exclusion

TOO_FEW = "There are too few cases to find any growth in."


@dataclass(frozen=True, eq=False)
class Report:
    """Made by `disclose`. Its attributes are the allow-list: nothing outside this package reads `_result`."""

    _result: Result = field(repr=False)
    policy: Policy

    # What was tested

    @cached_property
    def settings(self) -> Settings:
        settings = self._result.settings
        return settings.changed(exclude=self.excluded) if self.policy.regions else settings

    @cached_property
    def excluded(self) -> tuple[Exclusion, ...]:
        every = self._result.inputs.excluded
        return tuple(one for one in every if one.region == EVERY_REGION or self.policy.shows(one.region))

    @cached_property
    def dataset(self) -> Dataset:
        """Its regions and provenance. Under a restriction its signals have dates, but no figures."""
        return outline(self._result.archive, self._result.dataset, self.policy)

    @cached_property
    def signals(self) -> list[Signal]:
        """Those tested together, with the figures of the first."""
        first, *rest = self._result.inputs.signals
        if not self.policy.is_restricted:
            return [first, *rest]
        values = first.values.filter(self.regions)
        shown = self._mask.reports(values) if self._mask else values
        outlines = [without_figures(signal, self.dataset.regions) for signal in (first, *rest)]
        return [replace(outlines[0], values=shown), *outlines[1:]]

    @property
    def signal(self) -> Signal:
        return self.signals[0]

    @property
    def subject(self) -> Subject:
        return Subject.of(self._result.archive, self.signal.name)

    @property
    def regions(self) -> list[str]:
        return self._result.inputs.regions

    @property
    def only(self) -> tuple[str, ...]:
        """The regions, unless they are all that the data have."""
        return self._result.inputs.only

    @property
    def cells(self) -> int:
        return self._result.inputs.cells

    @property
    def is_pooled(self) -> bool:
        return stages.is_pooled(self._result.inputs, self.settings)

    def has_reports(self, exclusion: Exclusion) -> bool:
        return self._result.inputs.has_reports(exclusion)

    # Its dates

    @property
    def last_date(self) -> date:
        return self._result.last_date

    @property
    def until(self) -> date:
        """The last day that could be tested."""
        return self._result.inputs.until

    @property
    def complete_to(self) -> date | None:
        return self._result.inputs.complete_to

    def is_incomplete(self, days: Any) -> Any:
        return self._result.inputs.is_incomplete(days)

    @property
    def others_reported_to(self) -> pd.Timestamp | None:
        """Where a few regions are ahead of the rest."""
        context = stages.context(self._result.inputs)
        return None if context.reported_to == context.end else context.reported_to

    @property
    def is_holiday_week(self) -> bool:
        return bool(self._result.live.prepared.lead.holiday_rows()[-1])

    @property
    def vintages(self) -> list[date]:
        """Up to that of these figures."""
        return list(self._result.inputs.published)

    def dates_in(self, vintage: date) -> pd.DatetimeIndex:
        return self._result.inputs.published[vintage].values.index

    @property
    def lag(self) -> timedelta:
        return self._result.archive.lag(self.signal.name)

    # What is hidden

    @cached_property
    def _mask(self) -> Mask | None:
        return mask_of(self._result, self.policy)

    @property
    def hides_counts(self) -> bool:
        """Whether these data have any to hide."""
        return self._mask is not None

    @property
    def band(self) -> int:
        """The multiple to which counts are rounded down, and under which they are hidden; 0 where they are not."""
        return self._mask.least if self._mask and self._mask.is_banded else 0

    @property
    def withheld(self) -> frozenset[str]:
        """The regions that show no figure at all."""
        return self._mask.withheld if self._mask else frozenset()

    @cached_property
    def _exact(self) -> set[str] | None:
        if self._mask is None:
            return None
        draws_on_others = self.is_pooled or len(self._result.inputs.signals) > 1
        return set() if self.band or draws_on_others else set(self.regions) - self.withheld

    def shows_evidence(self, region: str) -> bool:
        """Its statistic, and whatever else could be solved for its counts."""
        return self._exact is None or region in self._exact

    def band_width(self, region: str) -> int:
        """How far above a banded week the true one may lie. A sum may have been counted as one less."""
        is_sum = self.signal.cadence == "daily" or bool(self._mask and len(self._mask.parts[region]) > 1)
        return self.band if is_sum else self.band - 1

    def are_comparable(self, *counts: float) -> bool:
        """Whether a change in per cent between them would be more than rounding."""
        return not self.band or min(counts) >= allow_list.COMPARABLE * self.band

    # The calls

    @cached_property
    def calls(self) -> pd.DataFrame:
        """A row per region, with its `Call` and its figures. Every sentence is worded from these."""
        calls = allow_list.allowed(self._result.calls, allow_list.CALLS, self._exact)
        return (
            allow_list.masked_calls(calls, self._mask, self.weeks(self.regions), self.signal) if self._mask else calls
        )

    @cached_property
    def alarms(self) -> pd.DataFrame:
        return allow_list.allowed(self._result.alarms, allow_list.ALARMS, self._exact)

    @cached_property
    def alarm_dates(self) -> dict[str, list[date]]:
        """By region, the dates of its onsets and ends, which alternate."""
        return differences.event_dates(self._result)

    @cached_property
    def standings(self) -> dict[str, Standing]:
        return differences.standings(self._result)

    @cached_property
    def changes(self) -> Changes:
        every = differences.changes(self._result)
        return replace(every, changes=[one for one in every.changes if self.policy.shows(one.region)])

    def changes_since(self, before: Mapping[str, Standing]) -> list[Change]:
        return differences.changes_since(before, self.last_date, self._result)

    @cached_property
    def first_called(self) -> date | None:
        """For a report on one region."""
        return first_called(self._result)

    @property
    def last_peak(self) -> date | None:
        """For a report on one region. Which of two hidden weeks is the higher is not told."""
        return last_peak(self._result) if self.shows_evidence(self.regions[0]) else None

    @cached_property
    def problems(self) -> dict[str, str]:
        """The regions that could not be tested, each with the reason."""
        return {
            name: TOO_FEW if self._mask and reason == UNTESTED["zeros"] else reason
            for name, reason in self._result.problems.items()
        }

    @cached_property
    def notes(self) -> pd.DataFrame:
        """The reports that were not taken at face value. A note on a hidden one could say that it was zero."""
        notes = self._result.notes[list(allow_list.NOTES)]
        if self._mask is None:
            return notes
        is_hidden = (self._result.signal.values.filter(self.regions).notna() & self.signal.values.isna()).stack()
        return notes[~pd.MultiIndex.from_frame(notes[["date", "region"]]).isin(is_hidden.index[is_hidden])]

    # The figures

    @cached_property
    def statistic(self) -> pd.DataFrame:
        return self._of_exact(self._result.statistic)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        return self._of_exact(self._result.thresholds)

    def _of_exact(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame if self._exact is None else frame.filter(self._exact).reindex_like(frame).astype(float)

    def weeks(self, regions: list[str]) -> pd.DataFrame:
        """By week, ending on the last date tested: totals of counts, and means of anything else.

        Jumps and drops are in. Daily backlogs are spread, or fortnightly reports would draw a comb.
        """
        signal, prepared = self.signal, self._result.live.prepared
        if signal.cadence == "weekly":
            return signal.until(self.last_date).values.reindex(columns=regions)
        days = prepared.lead.values[regions].iloc[: prepared.lead_rows]
        ends = slice(6 + len(days) % 7, None, 7)
        if self._mask and (self.band or self.withheld):
            return self._mask.reports(days.rolling(7, min_periods=4).sum().iloc[ends], 7)
        if signal.unit == "count":
            spread = prepared.evidence.spread[: len(days), prepared.regions.get_indexer(regions)]
            days = pd.DataFrame(7 * spread, days.index, regions)
        return pooled_means(days, prepared.lead.denominator, lambda frame: frame.rolling(7, min_periods=4)).iloc[ends]

    def smoothed(self, regions: list[str]) -> pd.DataFrame:
        """The published method's own means, and for the real-time one the weeks."""
        run = self._result.run
        return self._of_exact(run.smoothed[regions]) if isinstance(run, PublishedRun) else self.weeks(regions)

    @property
    def level_risk(self) -> float:
        """On level counts as noisy as these."""
        return level_risk(self._result.settings, None if self._mask else self._result)

    # Other reports on the same data, for the same reader

    def of_regions(self, regions: Sequence[str]) -> "Report":
        """With none, on all that the reader may see."""
        return Report(reanalyse(self._result, allowed_regions(self.dataset, regions, self.policy)), self.policy)

    def as_of(self, day: date) -> "Report":
        return Report(rewound(self._result, as_of=day), self.policy)


def disclose(result: Result, policy: Policy = EVERYTHING) -> Report:
    """Where the data have counts to hide, only the saved settings are taken: the calls at many would give one away."""
    if not all(map(policy.shows, result.inputs.regions)):
        result = reanalyse(result, [name for name in result.inputs.regions if policy.shows(name)] or policy.regions)
    report = Report(result, policy)
    if policy.settings and report.hides_counts and _fixed(result.settings, result) != _fixed(policy.settings, result):
        raise RestrictedError(
            "This link hides small counts, so it keeps to its saved settings and cannot leave out dates: "
            "other settings would give a count away."
        )
    return report


def unmasked(report: Report) -> Result:
    """For scores in hindsight, which try many settings."""
    if report.hides_counts:
        raise RestrictedError("This link hides small counts, and scores at other settings would give one away.")
    return report._result


def _fixed(settings: Settings, result: Result) -> tuple[Settings, set[Exclusion]]:
    return settings.changed(signal=(), as_of=None, exclude=()), set(applicable(settings.exclude, result.dataset))
