"""What a signal's values are, from its name and their shape: new or cumulative, of one day or seven, of what unit."""

from typing import NamedTuple

import numpy as np

from data_sources.dataset import Unit
from data_sources.files import words
from data_sources.files.account import Account
from data_sources.files.errors import AmbiguousFileError, quote

_MOST_COLUMNS = 400


class Hints(NamedTuple):
    """What a name says. "Total" says little: it may be over time, or over groups."""

    unit: Unit | None
    cumulative: bool
    total: bool
    seven_day: bool
    average: bool


def hints(name: str) -> Hints:
    named = words.of(name)
    unit: Unit | None = "proportion" if named & words.PROPORTION else "rate" if words.is_rate(name) else None
    cumulative = bool(named & words.CUMULATIVE) or "to date" in words.phrase(name)
    seven_day = words.is_seven_day(name) or bool(named & {"rolling", "moving"})
    return Hints(unit, cumulative, bool(named & words.TOTAL), seven_day, bool(named & words.AVERAGE))


def sample(values: np.ndarray) -> np.ndarray:
    return values[:, :: -(-values.shape[1] // _MOST_COLUMNS)]


def is_cumulative(values: np.ndarray, name: str, said: Hints, account: Account) -> bool:
    reports = [column[~np.isnan(column)] for column in sample(values).T]
    moves = [steps[steps != 0] for steps in map(np.diff, reports)]
    total, longest = sum(map(len, moves)), max(map(len, moves))
    falls = sum(int((steps < 0).sum()) for steps in moves)
    slides = sum(int(((steps[2:] < 0) & (steps[1:-1] < 0) & (steps[:-2] < 0)).sum()) for steps in moves)
    rising = total > 0 and falls <= 0.1 * total and slides <= falls / 2
    new = bool(words.of(name) & words.NEW) or said.seven_day or said.average
    if said.cumulative and (falls <= 0.3 * total or total < 10):
        return True
    if said.cumulative:
        raise _ask(f"{quote(name)} is named as a running total, but it often falls.")
    if not rising:
        _warn_of_mixture(moves, account)
        return False
    if new and longest >= 60 and falls <= 0.02 * total and not said.seven_day:
        raise _ask(f"{quote(name)} is named as new counts, but it hardly ever falls, like a running total.")
    if new or (said.unit == "proportion" and not said.total) or (longest < 5 and not said.total):
        return False
    starts_level = all(len(column) > 14 and column[0] >= 20 and np.ptp(column[:14]) == 0 for column in reports)
    plain = (
        longest >= 90 or (falls <= 0.03 * total and longest >= 25) or (falls == 0 and total >= 100 and longest >= 12)
    )
    if (plain and not starts_level) or (said.total and falls <= 0.03 * total):
        return True
    raise _ask(f"{quote(name)} hardly ever falls: it could be a running total, or new counts that keep rising.")


def _ask(cause: str) -> AmbiguousFileError:
    return AmbiguousFileError(cause, "values", ("new", "cumulative"))


def _warn_of_mixture(moves: list[np.ndarray], account: Account) -> None:
    if any(len(steps) >= 60 and (steps > 0).all() for steps in moves):
        account.warn(
            "Values were read as new counts, but some regions' never fall. Check that none is a running total."
        )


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


def is_rolling(values: np.ndarray) -> bool:
    """A day enters a rolling sum and leaves it a week later, so each bend has a mirror image seven days on.

    That is a correlation of -0.5 between second differences a week apart. In daily counts it is 0, or positive
    with a weekday pattern. A short series must also be one that some daily counts of zero or more add up to.
    """
    values = sample(values)
    bends = _bends(values)
    typical = np.nansum(np.abs(bends), axis=0) / np.maximum((np.abs(bends) > 0).sum(axis=0), 1)
    scaled = np.nan_to_num(np.clip(bends / np.maximum(typical, 1e-12), -2.5, 2.5))
    pairs = int(np.count_nonzero(scaled[7:] * scaled[:-7]))
    if pairs < 20:
        return False
    correlation = (scaled[7:] * scaled[:-7]).sum() / np.sqrt((scaled[7:] ** 2).sum() * (scaled[:-7] ** 2).sum())
    certainty = -correlation * np.sqrt(pairs)
    return bool(
        correlation < -0.25
        and (
            certainty > 5.5
            or (certainty > 2.2 and is_smooth(values, 1.3))
            or (certainty > 3 and _could_be_sums(values))
        )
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
    return bool(np.mean(floor <= whole[0] + 1e-6) >= 0.8)


def share_of_fractions(values: np.ndarray) -> float:
    known = values[np.isfinite(values) & (values != 0)]
    return float(np.mean(np.abs(known - known.round()) > 1e-9 * np.abs(known))) if len(known) else 0.0


def decimals(values: np.ndarray) -> int | None:
    """How many decimals the values are rounded to, if six or fewer."""
    known = sample(values)[np.isfinite(sample(values))]
    return next((places for places in range(7) if np.allclose(known, known.round(places), 1e-12, 1e-12)), None)


def are_sevenths(values: np.ndarray) -> bool:
    """Whether the values are whole numbers over 7, to their rounding, and too many to be so by chance."""
    known = np.unique(sample(values)[np.isfinite(sample(values))])
    places = decimals(values) or 6
    near = np.abs(7 * known - (7 * known).round()) <= 3.51 * 10.0**-places
    return bool(len(known) >= (25 if places == 1 else 6) and near.mean() >= 0.97 and known.max() >= 1)
