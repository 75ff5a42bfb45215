"""The first stage: all that depends on the data alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats
from mast_core.realtime.baseline import Baseline, baseline_of
from mast_core.realtime.blocks import columns_of, first_rows, in_blocks
from mast_core.realtime.evidence import Evidence, weigh
from mast_core.realtime.increments import end_increment, end_threshold, held_back
from mast_core.realtime.parameters import DEFAULTS, LAG_DAYS, WEEK, Parameters
from mast_core.realtime.reports import QualityFlag, over_covered_rows
from mast_core.realtime.series import Series, no_finer_than, shared_dates
from mast_core.realtime.steps import Steps, join, placed, steps_of
from mast_core.realtime.thresholds import usual
from mast_core.windows import lagged, or_zero, trailing_sum


@dataclass(frozen=True, eq=False)
class Prepared:
    """`lead` is the first signal, on the dates of them all.

    `lead_rows` counts the rows up to the first signal's own last date. `level` is the log level that the steps
    add up to.
    """

    lead: Series
    lead_rows: int
    evidence: Evidence
    baseline: Baseline
    steps: Steps
    restarts: Bools
    held_back: Bools
    end_steps: Floats
    end_thresholds: Floats
    level: Floats
    parameters: Parameters

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.lead.values.index

    @property
    def regions(self) -> pd.Index:
        return self.lead.values.columns

    def part(self, block: slice) -> "Prepared":
        return replace(columns_of(self, block), lead=self.lead.of_regions(self.regions[block]))

    def until(self, day: date) -> "Prepared":
        lead = self.lead.until(day)
        cut = first_rows(self, rows := len(lead.values))
        # A later report no longer fills the silent days before it.
        evidence = replace(cut.evidence, spread=over_covered_rows(cut.evidence.spread, cut.evidence.span))
        return replace(cut, lead=lead, lead_rows=min(self.lead_rows, rows), evidence=evidence)

    def lower_bounds(self) -> Bools:
        """By row and region, the reports that can raise a call, and never lower one."""
        return self.lead.holiday_rows()[:, None] | self.lead.incomplete_rows() | self.evidence.coverage.is_short

    def cleaned(self) -> Floats:
        """The first signal with backlogs spread, and NaN for gaps and jumps. Proportions are in arbitrary units."""
        evidence = self.evidence
        return over_covered_rows(np.where(evidence.note == QualityFlag.JUMP, np.nan, evidence.spread), evidence.span)

    def trusted(self) -> Floats:
        """`cleaned`, without the abrupt drops too, unless the figure a week later was as low."""
        cleaned = self.cleaned()
        week_later = lagged(cleaned[::-1], WEEK // self.lead.step_days)[::-1]
        unconfirmed = self.evidence.dropped & ~(week_later * self.parameters.drop_factor <= cleaned)
        return over_covered_rows(np.where(unconfirmed, np.nan, cleaned), self.evidence.span)


def prepare(signals: Sequence[Series], parameters: Parameters = DEFAULTS) -> Prepared:
    """The regions are those of the first signal."""
    dates, regions = shared_dates(signals), signals[0].values.columns
    lead = replace(signals[0], values=signals[0].values.reindex(dates))
    lead_rows = dates.get_loc(signals[0].values.index[-1]) + 1

    def prepare_block(block: slice) -> Prepared:
        block_lead, *others = (signal.of_regions(regions[block]) for signal in (lead, *signals[1:]))
        return _prepare(
            block_lead, lead_rows, [no_finer_than(other, dates, lead.step_days) for other in others], parameters
        )

    return replace(in_blocks(prepare_block, len(regions)), lead=lead)


def _prepare(lead: Series, lead_rows: int, others: list[Series], parameters: Parameters) -> Prepared:
    dates, step_days = lead.values.index, lead.step_days
    evidence = weigh(lead, parameters)
    steps = steps_of(evidence, step_days)
    if others:
        further = (
            placed(steps_of(weigh(other, parameters), other.step_days), other.values.index, dates) for other in others
        )
        steps = join([steps, *further], step_days, parameters)
    usual_days = usual(steps.days, ~np.isnan(steps.log_ratio), step_days, otherwise=step_days)
    # A correction that takes back more than the last week's reports takes back the evidence they gave.
    last_week = trailing_sum(or_zero(evidence.spread), WEEK // step_days + 1)
    restarts = (evidence.note == QualityFlag.NEGATIVE) & (lead.values.to_numpy(float) < -last_week) & lead.are_counts
    end_steps, end_thresholds = _end_test(lead, evidence, steps, usual_days, parameters)
    return Prepared(
        lead=lead,
        lead_rows=lead_rows,
        evidence=evidence,
        baseline=baseline_of(lead, evidence, parameters),
        steps=steps,
        restarts=restarts,
        held_back=held_back(steps, usual_days, step_days, parameters),
        end_steps=end_steps,
        end_thresholds=end_thresholds,
        level=np.nancumsum(steps.log_ratio * steps.days / LAG_DAYS, axis=0, dtype=np.float32),
        parameters=parameters,
    )


def _end_test(
    lead: Series, evidence: Evidence, steps: Steps, usual_days: Floats, parameters: Parameters
) -> tuple[Floats, Floats]:
    """Its steps and thresholds. A report that may be incomplete never takes a wave over the line."""
    filled = replace(steps, log_ratio=steps.log_ratio + or_zero(evidence.dent))
    end_steps, thresholds = end_increment(filled, parameters), end_threshold(usual_days, parameters)
    np.minimum(end_steps, thresholds * parameters.first_fall_share, out=end_steps, where=evidence.first_fall)
    # A rise that was discounted for more reporters has not been seen to slow.
    is_obscured = evidence.coverage.is_short | (evidence.coverage.has_changed & (steps.log_ratio > 0))
    np.minimum(end_steps, 0, out=end_steps, where=evidence.collapsed | is_obscured)
    # Daily figures that had turned down before a holiday need not wait it out.
    waits = lead.holiday_rows()[:, None] & ((lead.step_days > 1) | (filled.log_ratio >= 0))
    thresholds[evidence.first_fall | (end_steps <= 0) | waits | lead.incomplete_rows()] = np.inf
    return end_steps, thresholds
