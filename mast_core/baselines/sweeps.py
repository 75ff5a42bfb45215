"""Turn a rival's statistic into alarms, and score them over a range of cut-offs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import bottleneck
import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.baselines.rival import Rival
from mast_core.errors import MastError
from mast_core.evaluation.events import Events
from mast_core.evaluation.scoring import Score, score_placed
from mast_core.evaluation.tradeoff import at_risk
from mast_core.evaluation.truth import Hindsight, check_grid
from mast_core.parallel import REGIONS_AT_ONCE, each, each_block

REARM_DAYS = (7, 14, 28)
# Realised risks to aim for, about a quarter apart.
AIMED_RISKS = np.append(0, np.geomspace(5e-5, 2e-2, 28))


@dataclass(frozen=True)
class Sweep:
    """A rival under one re-arming rule: a score for each cut-off, from the highest cut-off down."""

    rearm_days: int
    cutoffs: tuple[float, ...]
    scores: tuple[Score, ...]
    at_usual_cutoff: Score | None
    """At the rival's usual cut-off, if it has one."""


@dataclass(frozen=True, eq=False)
class _Steps:
    """The days on which the statistic's recent maximum changed, by region and day, with its values either side.

    A rival is on while that maximum is above its cut-off, so these days hold the alarms of every cut-off.
    """

    turns: Events
    low: Floats
    high: Floats


def _scores(
    steps: _Steps, cutoffs: Sequence[float], usual: float | None, truth: Hindsight
) -> dict[float | None, Score]:
    """A backtest has hundreds of scores, so only that of the usual cut-off keeps its alarms."""
    ordered = np.unique(cutoffs if usual is None else [*cutoffs, usual])
    first, beyond = np.zeros((2, len(steps.low)), np.int8)
    for cutoff in ordered:
        first += cutoff < steps.low
        beyond += cutoff < steps.high
    crossing = np.flatnonzero(first < beyond)
    turns, first, beyond = steps.turns.only(crossing), first[crossing], beyond[crossing]

    def scored(place: int) -> Score:
        events = turns.only(np.flatnonzero((first <= place) & (place < beyond)))
        return score_placed(truth, events, keeps_alarms=ordered[place] == usual)

    is_large = len(truth.regions) > 4 * REGIONS_AT_ONCE
    scores = each(scored, range(len(ordered)), is_large)
    return dict(zip(ordered.tolist(), scores, strict=True))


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
    readings, usual = _readings(rival, cleaned, step_days, reported), rival.usual_cutoff

    def rearmed_after(days: int) -> Sweep:
        steps = _steps(readings, days // step_days, truth)
        cutoffs = _cutoffs(steps, truth)
        scores = _scores(steps, cutoffs, usual, truth)
        return Sweep(days, cutoffs, tuple(scores[cutoff] for cutoff in cutoffs), scores.get(usual))

    return tuple(map(rearmed_after, REARM_DAYS))


def best_sweep(sweeps: Sequence[Sweep], realised_risk: float) -> Sweep:
    """The re-arming rule with the shortest delay at a realised risk; the first, if none reaches that risk."""
    return min(sweeps, key=lambda one: np.nan_to_num(at_risk(one.scores, realised_risk).delay, nan=math.inf))


def _readings(rival: Rival, cleaned: pd.DataFrame, step_days: int, reported: pd.DataFrame) -> pd.DataFrame:
    """The statistic as last read, and minus infinity until its first reading."""
    readings, are_reported = np.empty(cleaned.shape, order="F"), reported.to_numpy(bool)

    def fill(block: slice) -> None:
        counts = cleaned.iloc[:, block]
        statistic = rival.statistic(counts.where(counts >= 0), step_days).to_numpy(float)
        read = bottleneck.push(np.where(are_reported[:, block], statistic, np.nan), axis=0)
        readings[:, block] = np.fmax(read, -np.inf)

    each_block(fill, cleaned.shape[1])
    return pd.DataFrame(readings, cleaned.index, cleaned.columns, copy=False)


def _steps(readings: pd.DataFrame, rearm_rows: int, truth: Hindsight) -> _Steps:
    places, values = readings.columns.get_indexer(truth.regions), readings.to_numpy().T
    if truth.days.empty or not values.size or not len(places):
        return _Steps(Events(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool)), np.zeros(0), np.zeros(0))
    days = (readings.index - truth.days[0]).days.to_numpy()
    # There are millions, so they are as small as will do.
    small = np.min_scalar_type(-max(len(places), len(truth.days), *np.abs(days)) - 1)

    def steps_of(block: slice) -> tuple[np.ndarray, ...]:
        block_readings = np.where(places[block, None] >= 0, values[places[block]], -np.inf)
        recent_max = _trailing_max(np.pad(block_readings, ((0, 0), (1, 0)), constant_values=-np.inf), rearm_rows)
        changed = np.flatnonzero(recent_max[:, 1:] != recent_max[:, :-1])
        region, row = np.divmod(changed, len(days))
        now, before = recent_max.take(changed + region + 1), recent_max.take(changed + region)
        region, day = (region + block.start).astype(small), days[row].astype(small)
        return region, day, now > before, np.minimum(now, before), np.maximum(now, before)

    *turns, low, high = map(np.concatenate, zip(*each_block(steps_of, len(places)), strict=True))
    return _Steps(Events(*turns), low, high)


def _trailing_max(values: Floats, width: int) -> Floats:
    """Along each row, in place. The window is doubled until it is wide enough."""
    covered = 1
    while covered < width:
        shift = min(covered, width - covered)
        values[:, shift:] = np.maximum(values[:, shift:], values[:, :-shift])
        covered += shift
    return values


def _cutoffs(steps: _Steps, truth: Hindsight) -> tuple[float, ...]:
    quiet_days = truth.quiet_days.sum()
    if not quiet_days or not len(steps.high):
        return ()
    could_be_false = steps.turns.is_onset & steps.turns.on(truth.quiet)
    highs, lows = np.sort(steps.high[could_be_false]), np.sort(steps.low[could_be_false])
    if not len(highs):
        return (float(steps.high.min()),)
    # As the cut-off comes down, a false alarm is gained just below each high and lost just below each low.
    candidates = np.unique(np.append(highs, np.nextafter(highs[0], -np.inf)))
    false_alarms = (lows.searchsorted(candidates, "right") - highs.searchsorted(candidates, "right"))[::-1]
    # Past their peak, false alarms get fewer only because the rule is always on.
    most_so_far = np.maximum.accumulate(false_alarms[: false_alarms.argmax() + 1])
    lowest = most_so_far.searchsorted(np.ceil(AIMED_RISKS * quiet_days), "right") - 1
    return tuple(candidates[::-1][np.unique(lowest)].tolist())
