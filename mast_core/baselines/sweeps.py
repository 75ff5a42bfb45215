"""Turn a rival's statistic into alarms, and score them over a range of cut-offs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.baselines.rival import Rival
from mast_core.errors import MastError
from mast_core.evaluation.events import Events
from mast_core.evaluation.scoring import Score, score_placed
from mast_core.evaluation.tradeoff import at_risk
from mast_core.evaluation.truth import Hindsight, check_grid

REARM_DAYS = (7, 14, 28)
# Realised risks to aim for, about a quarter apart.
AIMED_RISKS = np.append(0, np.geomspace(5e-5, 2e-2, 28))
# A statistic's working arrays are many times its result, which matters for thousands of counties.
BLOCK_REGIONS = 200


@dataclass(frozen=True)
class Sweep:
    """A rival under one re-arming rule: a score for each cut-off, from the highest cut-off down."""

    rearm_days: int
    cutoffs: tuple[float, ...]
    scores: tuple[Score, ...]
    stock: Score | None
    """At the rival's stock cut-off, if it has one."""


@dataclass(frozen=True, eq=False)
class _Steps:
    """The days on which the statistic's recent maximum changed, by region and day, with its values either side.

    A rival is on while that maximum is above its cut-off, so these days hold the alarms of every cut-off.
    """

    turns: Events
    low: Floats
    high: Floats

    def events(self, cutoff: float) -> Events:
        crossed = np.flatnonzero((self.low <= cutoff) & (cutoff < self.high))
        return Events(self.turns.region[crossed], self.turns.day[crossed], self.turns.is_onset[crossed])


def sweep(
    rival: Rival, cleaned: pd.DataFrame, step_days: int, truth: Hindsight, reported: pd.DataFrame
) -> tuple[Sweep, ...]:
    """Score a rival, once for each of re-arming after 7, 14 and 28 days.

    An onset is a day above the cut-off after that many days at or below it, and the last of those days is an
    end. The statistic is read only on `reported` days, because a backlog is spread over days on which it was not
    yet known; between readings it keeps its value, so silence neither raises an alarm nor re-arms the rule.

    Cut-offs are picked in hindsight, to the rival's advantage: for each risk aimed at, the lowest that can be
    reached from above without exceeding it. There are none if the data has no quiet day.
    """
    check_grid(cleaned, step_days)
    if rival.daily_only and step_days != 1:
        raise MastError(f"{rival.name} needs daily counts.")
    if not (reported.index.equals(cleaned.index) and reported.columns.equals(cleaned.columns)):
        raise MastError("The days reported must have the same dates and regions as the counts.")
    statistic = _statistic(rival, cleaned.where(cleaned >= 0), step_days).where(reported)
    readings = statistic.ffill().reindex(columns=truth.regions)
    sweeps = []
    for rearm_days in REARM_DAYS:
        steps = _steps(readings, rearm_days // step_days, truth)
        cutoffs = _cutoffs(steps, truth)
        scores = tuple(score_placed(truth, steps.events(cutoff)) for cutoff in cutoffs)
        stock = None if rival.stock_cutoff is None else score_placed(truth, steps.events(rival.stock_cutoff))
        sweeps.append(Sweep(rearm_days, cutoffs, scores, stock))
    return tuple(sweeps)


def best_sweep(sweeps: Sequence[Sweep], realised_risk: float) -> Sweep:
    """The re-arming rule with the shortest delay at a realised risk; the first, if none reaches that risk."""
    return min(sweeps, key=lambda one: np.nan_to_num(at_risk(one.scores, realised_risk).delay, nan=math.inf))


def _statistic(rival: Rival, counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    starts = range(0, max(counts.shape[1], 1), BLOCK_REGIONS)
    return pd.concat([rival.statistic(counts.iloc[:, i : i + BLOCK_REGIONS], step_days) for i in starts], axis=1)


def _steps(readings: pd.DataFrame, rearm_rows: int, truth: Hindsight) -> _Steps:
    if truth.days.empty:
        readings = readings.iloc[:0]
    recent_max = readings.rolling(rearm_rows, min_periods=1).max()
    now, before = (frame.fillna(-np.inf).to_numpy(dtype=float).T for frame in (recent_max, recent_max.shift()))
    region, row = np.nonzero(now != before)
    now, before = now[region, row], before[region, row]
    day = (readings.index - truth.days[0]).days.to_numpy()[row] if len(row) else row
    return _Steps(Events(region, day, now > before), np.minimum(now, before), np.maximum(now, before))


def _cutoffs(steps: _Steps, truth: Hindsight) -> tuple[float, ...]:
    quiet_days = truth.quiet_days.sum()
    if not quiet_days or not len(steps.high):
        return ()
    could_be_false = steps.turns.is_onset & steps.turns.on(truth.quiet)
    highs, lows = np.sort(steps.high[could_be_false]), np.sort(steps.low[could_be_false])
    if not len(highs):
        return (float(steps.high.min()),)
    # As the cut-off comes down, a false alarm is gained just below each high and lost just below each low.
    candidates = np.unique(np.append(highs, np.nextafter(highs[0], -np.inf)))[::-1]
    false_alarms = lows.searchsorted(candidates, "right") - highs.searchsorted(candidates, "right")
    # Past their peak, false alarms get fewer only because the rule is always on.
    most_so_far = np.maximum.accumulate(false_alarms[: false_alarms.argmax() + 1])
    lowest = most_so_far.searchsorted(np.ceil(AIMED_RISKS * quiet_days), "right") - 1
    return tuple(candidates[np.unique(lowest)].tolist())
