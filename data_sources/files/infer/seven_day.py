"""Tells seven-day totals or averages that are given daily from daily counts, by their shape."""

from typing import Literal

import numpy as np
import pandas as pd
import scipy
from scipy.special import i0e, pdtrc

from data_sources.files.infer.rolling_odds import rolling_odds
from data_sources.files.infer.value_type import sample, share_of_fractions

_CHANCE, _SHORT_DAYS, _LONG_DAYS = 1e-3, 35, 90
# Of third differences over the root of the count. Chance alone gives 3 in the median.
_DISPERSED = 4


def repeating_weekday(values: np.ndarray, weekdays: np.ndarray) -> int | None:
    """The weekday on which the value changes, where each is given seven days running."""
    values = sample(values)
    steps = np.abs(np.diff(values, axis=0))
    changes = np.stack([(steps[weekdays[1:] == day] > 0).sum(axis=0) for day in range(7)])
    held = int(((steps == 0) & (values[1:] != 0)).sum())
    if (
        changes.sum(axis=0).max() >= 3
        and changes.max(axis=0).sum() >= 0.9 * changes.sum()
        and held >= 3 * changes.sum()
    ):
        return int(changes.sum(axis=1).argmax())
    return None


def rolling_evidence(values: np.ndarray) -> Literal["sure", "plausible", "none"]:
    """Whether daily figures are rolling totals or averages of seven days."""
    values = sample(values)
    odds, ties, is_mirrored = rolling_odds(values), _ties_by_chance(values), _has_mirror_images(values)
    if (_is_held(values) and ties < _CHANCE**2) or (is_mirrored and (odds.to_white > 2 or ties < _CHANCE)):
        return "sure"
    if ties < _CHANCE or _are_weeks_of_rare_cases(values):
        return "plausible"
    # In a few weeks, a jump or a wave's start looks much like a total's lasting noise.
    least = -8 if is_mirrored else 2 if len(values) < _SHORT_DAYS else -2
    is_likely = any(odds) and odds.to_white > least and (is_mirrored or odds.to_lingering > -8)
    is_likely = is_likely or (_SHORT_DAYS <= len(values) <= _LONG_DAYS and any(odds) and _drifts(values))
    # Corrections can take a total under what its days would allow.
    return "plausible" if is_likely and (_could_be_sums(values) or min(odds) > 2 or (values < 0).any()) else "none"


def _drifts(values: np.ndarray) -> bool:
    """Daily counts that are noisier than chance fall back after a jump, or repeat it a week on. Totals do neither."""
    whole = values[:, np.isfinite(values).all(axis=0)]
    if not whole.size or np.median(np.abs(np.diff(_bends(whole), axis=0))) < _DISPERSED:
        return False
    steps = pd.DataFrame(np.diff(whole, axis=0)).rank(pct=True).to_numpy() - 0.5
    day, week = ((steps[lag:] * steps[:-lag]).mean() * 12 for lag in (1, 7))
    return bool(day > -0.15 and week < max(day, 0.2))


def _are_weeks_of_rare_cases(values: np.ndarray) -> bool:
    """In a total, a lone case stands for seven days, and none for fewer."""
    runs = scipy.ndimage.label(values > 0, [[0, 1, 0]] * 3)[0]
    lengths = np.delete(np.bincount(runs.ravel()), [0, *runs[0], *runs[-1]])
    return bool(7 in lengths and lengths.min() == 7 and np.nanmax(values) <= 3)


def _is_held(values: np.ndarray) -> bool:
    """Whether large values stand still for days and then jump, as a rolling total of occasional reports does."""
    steps = np.abs(np.diff(values, axis=0))[values[1:] >= 10]
    jumps = steps[steps > 0]
    held = int((steps == 0).sum())
    return len(jumps) >= 4 and 0.4 * len(jumps) < held < 12 * len(jumps) and bool(np.median(jumps) > 2)


def _ties_by_chance(values: np.ndarray) -> float:
    """The chance that counts repeat the day before's as often. A total does so on every day without a report."""
    steps, level = np.abs(np.diff(values, axis=0)), values[1:]
    runs = scipy.ndimage.label(steps == 0, [[0, 1, 0]] * 3)[0]
    # A figure that stands for weeks is no running sum, and nor is a smooth curve that ties by its rounding.
    telling = (level > 0) & np.isfinite(steps) & ((runs == 0) | (np.bincount(runs.ravel())[runs] < 14))
    jumps = steps[telling & (steps > 0)]
    if not len(jumps) or (np.median(jumps) <= 2 and np.median(level[telling]) >= 10) or share_of_fractions(values):
        return 1
    # Counts with the noise of chance alone tie the most, unless they are rare, or move by far more than that.
    frequency = np.broadcast_to((level > 0).sum(axis=0) / np.isfinite(level).sum(axis=0).clip(1), level.shape)
    chances = np.minimum(i0e(2 * level[telling].clip(1)), frequency[telling])
    usual = np.median(jumps / np.sqrt(level[telling & (steps > 0)]))
    ties = (steps[telling] == 0).sum()
    return float(pdtrc(ties - 1, 1.5 * chances.sum() / max(usual, 1))) if ties >= 2 else 1


def _has_mirror_images(values: np.ndarray) -> bool:
    """A day enters a rolling sum and leaves it a week later, so each bend has a mirror image seven days on.

    That is a correlation of -0.5 between third differences (which no trend survives) a week apart. In daily counts
    it is 0, or positive with a weekday pattern. A short series needs a second sign as well.
    """
    bends = np.diff(_bends(values), axis=0)
    typical = np.nansum(np.abs(bends), axis=0) / np.maximum((np.abs(bends) > 0).sum(axis=0), 1)
    scaled = np.nan_to_num(np.clip(bends / np.maximum(typical, 1e-12), -2.5, 2.5))
    pairs = int(np.count_nonzero(scaled[7:] * scaled[:-7]))
    if pairs < 20:
        return False
    correlation = (scaled[7:] * scaled[:-7]).sum() / np.sqrt((scaled[7:] ** 2).sum() * (scaled[:-7] ** 2).sum())
    certainty = float(-correlation * np.sqrt(pairs))
    if correlation < -0.25 and (
        certainty > 5.5 or (certainty > 2.2 and is_smooth(values, 1.3)) or (certainty > 3 and _could_be_sums(values))
    ):
        return True
    # A weekday pattern that drifts weakens the mirror image.
    return bool(correlation < -0.05 and len(values) >= 84 and _wanders(values))


def _wanders(values: np.ndarray) -> bool:
    """Whether noise lasts, as in a rolling sum. Daily counts differ as much over one day as over two."""
    alternate = np.concatenate([np.diff(_bends(values[start::2]), axis=0) for start in (0, 1)])
    near, far = (np.abs(bends[np.isfinite(bends)]) for bends in (np.diff(_bends(values), axis=0), alternate))
    return (
        min(len(near), len(far)) >= 20 and bool(np.median(far) > 1.25 * np.median(near) > 0) and _could_be_sums(values)
    )


def is_smooth(values: np.ndarray, limit: float = 0.8) -> bool:
    """Daily counts bend by 1.65 √count in the median even when all their noise is Poisson; seven-day totals by 0.5."""
    values = sample(values)
    bends = np.abs(_bends(values)[values[1:-1] >= 10])
    bends = bends[~np.isnan(bends)]
    return len(bends) >= 28 and bool(np.median(bends) < limit) and bool(np.mean(bends > 0) > 0.5)


def _bends(values: np.ndarray) -> np.ndarray:
    level = (np.abs(values[2:]) + np.abs(values[1:-1]) + np.abs(values[:-2])) / 3
    return np.diff(values, 2, axis=0) / np.sqrt(np.maximum(level, 1e-12))


def _could_be_sums(values: np.ndarray) -> bool:
    """Each step is a day's count less that of a week before, which puts a floor under the first week's counts."""
    whole = values[np.isfinite(values).all(axis=1).argmax() :]
    steps = np.nan_to_num(np.diff(whole, axis=0))
    floor = sum(-np.cumsum(steps[day::7], axis=0).min(axis=0, initial=0) for day in range(7))
    return bool(np.mean(floor <= 1.2 * whole[0] + 1e-6) >= 0.8)
