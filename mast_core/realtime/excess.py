"""The test for small counts: a CUSUM of each week's score against its baseline, with its threshold set from R."""

from calendar import SATURDAY
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.baseline import weeks_of
from mast_core.realtime.parameters import DEFAULTS, WEEK, Parameters
from mast_core.realtime.prepared import Prepared
from mast_core.realtime.run_lengths import SCORES, THRESHOLDS, risk_curves
from mast_core.windows import or_zero, trailing_mean


@dataclass(frozen=True)
class Excess:
    """Dates-by-regions arrays. An alarm stands from the statistic's crossing until it is back at zero."""

    statistic: np.ndarray
    stands: Bools


def excess_threshold(risk: float, parameters: Parameters = DEFAULTS) -> float:
    """For so many false alarms a day, from the Markov chain of the CUSUM on weekly normal scores.

    >>> round(excess_threshold(1e-3), 1), round(excess_threshold(1e-4), 1)
    (1.7, 3.2)
    """
    return float(np.interp(-np.log(risk * WEEK), _log_run_lengths(parameters), THRESHOLDS))


@cache
def _log_run_lengths(parameters: Parameters) -> Floats:
    start, stretch = parameters.heavy_tail
    scores = SCORES + stretch * np.maximum(SCORES - start, 0)
    return -np.log(risk_curves(scores - parameters.excess_allowance, np.zeros(1))[0])


def excess_steps(prepared: Prepared, start: date | None = None) -> Floats:
    """A week that is not over, or not all reported, can raise the statistic and never lower it."""
    baseline = prepared.baseline
    steps = or_zero(baseline.score - np.float32(prepared.parameters.excess_allowance))
    np.maximum(steps, 0, out=steps, where=prepared.lower_bounds() | _is_under_way(prepared))
    # MAST has taken over.
    steps[baseline.too_many] = -np.inf
    if start:
        steps[prepared.dates < pd.Timestamp(start)] = 0
    return steps


def _is_under_way(prepared: Prepared) -> Bools:
    """By row, the days before an MMWR week's last."""
    return ((prepared.lead.step_days == 1) & (prepared.dates.day_of_week != SATURDAY))[:, None]


def _is_rising(prepared: Prepared, regions: Ints) -> Bools:
    rows = prepared.parameters.rising_days // prepared.lead.step_days
    growth = trailing_mean(prepared.steps.log_ratio.take(regions, axis=1), rows)
    # Where MAST should take over but has nothing to compare with, as after a break, no rise has been seen to stop.
    is_unknown = np.isnan(growth) & (prepared.baseline.too_many & (prepared.evidence.span > 0)).take(regions, axis=1)
    return ((growth > 0) | is_unknown) & ~prepared.baseline.too_few.take(regions, axis=1)


def follow_excess(prepared: Prepared, steps: Floats, thresholds: Iterable[float]) -> Iterator[Excess]:
    """A week so far is tested as if it were whole, so daily data alarm sooner, and no more often, than weekly."""
    shape, parameters, week = steps.shape, prepared.parameters, weeks_of(prepared.lead)
    tested, ends = np.flatnonzero((steps > 0).any(axis=0)), np.flatnonzero(np.diff(week, append=-1))
    steps, is_lone = steps.take(tested, axis=1), prepared.baseline.is_lone.take(tested, axis=1)
    is_rising = _is_rising(prepared, tested)
    may_stand = is_rising | _is_under_way(prepared)
    for threshold in thresholds:
        statistic, stands = np.zeros(shape, np.float32), np.zeros(shape, bool)
        if len(tested):
            cap = parameters.excess_cap * threshold
            capped = np.where(is_lone, parameters.lone_share * threshold, cap)
            np.minimum(steps, capped, out=capped)
            carried, stood = np.zeros((len(ends), len(tested))), np.zeros((len(ends), len(tested)), bool)
            for place, (step, is_held) in enumerate(zip(capped[ends[:-1]], is_rising[ends[:-1]], strict=True)):
                now = np.minimum(np.maximum(carried[place] + step, 0), cap, out=carried[place + 1])
                stood[place + 1] = (now > threshold) | (stood[place] & ((now > 0) | is_held))
            now = np.clip(np.add(capped, carried[week], out=capped), 0, cap, out=capped)
            statistic[:, tested] = now
            stands[:, tested] = (now > threshold) | (stood[week] & ((now > 0) | may_stand))
            del now, capped
        yield Excess(statistic, stands)
