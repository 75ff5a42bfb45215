"""Tells seven-day totals or averages that are given daily from daily counts, by their shape."""

import numpy as np

from data_sources.files.values.value_type import sample

_FEWEST_DAYS, _MOST_DAYS, _ROUGHNESS = 28, 120, 0.55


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


def is_held(values: np.ndarray) -> bool:
    """Whether large values stand still for days and then jump, as a rolling total of occasional reports does."""
    values = sample(values)
    steps = np.abs(np.diff(values, axis=0))[values[1:] >= 10]
    jumps = steps[steps > 0]
    held = int((steps == 0).sum())
    return len(jumps) >= 4 and 0.4 * len(jumps) < held < 12 * len(jumps) and bool(np.median(jumps) > 2)


def could_be_rolling(values: np.ndarray) -> bool:
    """For a series too short for `is_rolling`: daily counts are as rough over one day as over four, and sums are not.

    Fourth differences leave out any wave. A weekday pattern would pass too, but it repeats after a week.
    """
    if not _FEWEST_DAYS <= len(values) <= _MOST_DAYS:
        return False
    roots = np.sqrt(np.abs(values := sample(values)))
    near, far = (np.abs(np.concatenate([np.diff(roots[at::lag], 4, axis=0) for at in range(lag)])) for lag in (1, 4))
    if np.isnan(far).all() or np.isnan(near).all():
        return False
    steps = np.nan_to_num(np.diff(roots, 2, axis=0))
    repeats = (steps[7:] * steps[:-7]).sum() > 0.2 * (steps**2).sum()
    return bool(np.nanmean(near) < _ROUGHNESS * np.nanmean(far)) and not repeats and _could_be_sums(values)


def is_rolling(values: np.ndarray) -> bool:
    """A day enters a rolling sum and leaves it a week later, so each bend has a mirror image seven days on.

    That is a correlation of -0.5 between third differences (which no trend survives) a week apart. In daily counts
    it is 0, or positive with a weekday pattern. A short series needs a second sign as well.
    """
    values = sample(values)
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
    return bool(correlation < -0.05 and len(values) >= 84 and wanders(values))


def wanders(values: np.ndarray) -> bool:
    """Whether noise lasts, as in a rolling sum. Daily counts differ as much over one day as over two."""
    values = sample(values)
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
