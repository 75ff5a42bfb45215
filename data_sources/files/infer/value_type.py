"""What a signal's values are, from its name and their shape: new or cumulative, and of what unit."""

from typing import NamedTuple

import numpy as np
import scipy

from data_sources.dataset import Unit
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.read_log import ReadLog

_MOST_COLUMNS = 400


class Hints(NamedTuple):
    """What a name says. "Total" says little: it may be over time, or over groups."""

    unit: Unit | None
    cumulative: bool
    total: bool
    seven_day: bool
    average: bool


def hints(name: str) -> Hints:
    named = vocabulary.of(name)
    unit: Unit | None = "proportion" if named & vocabulary.PROPORTION else "rate" if vocabulary.is_rate(name) else None
    cumulative = bool(named & vocabulary.CUMULATIVE) or "to date" in vocabulary.phrase(name)
    seven_day = vocabulary.is_seven_day(name) or bool(named & {"rolling", "moving"})
    return Hints(unit, cumulative, bool(named & vocabulary.TOTAL), seven_day, bool(named & vocabulary.AVERAGE))


def sample(values: np.ndarray) -> np.ndarray:
    return values[:, :: -(-values.shape[1] // _MOST_COLUMNS)]


class _Course(NamedTuple):
    """How values move from one report to the next, over all series. `longest` is the most moves of any one."""

    moves: int
    longest: int
    falls: int
    rising: bool
    creeping: bool
    starts_level: bool


def _course(reports: list[np.ndarray]) -> _Course:
    each = [steps[steps != 0] for steps in map(np.diff, reports)]
    moves, levels = np.concatenate(each), np.concatenate(reports)
    falls = int((moves < 0).sum())
    # A total is corrected now and then, but it does not slide for days on end.
    slides = sum(int(((steps[2:] < 0) & (steps[1:-1] < 0) & (steps[:-2] < 0)).sum()) for steps in each)
    held = sum(int(((np.diff(column) == 0) & (column[1:] != 0)).sum()) for column in reports)
    few_falls = falls <= 0.1 * len(moves) or (held > len(moves) / 2 and moves.sum() > 0.8 * np.abs(moves).sum())
    return _Course(
        len(moves),
        max(map(len, each)),
        falls,
        len(moves) > 0 and few_falls and slides <= falls / 2,
        len(moves) >= 8 and np.median(np.abs(moves)) < 0.01 * np.median(levels),
        all(len(column) > 14 and column[0] >= 20 and np.ptp(column[:14]) == 0 for column in reports),
    )


def is_running(values: np.ndarray) -> bool:
    """Whether the values behave as a running total does, whatever they are called."""
    course = _course([column[~np.isnan(column)] for column in sample(values).T])
    return course.rising and course.longest >= 12 and course.falls <= 0.03 * course.moves


def is_cumulative(values: np.ndarray, name: str, said: Hints, log: ReadLog) -> bool:
    reports = [column[~np.isnan(column)] for column in sample(values).T]
    course = _course(reports)
    if said.cumulative:
        if course.falls > 0.3 * course.moves and course.moves >= 10:
            raise _ask(f"{quote(name)} is named as a running total, but it often falls.")
        return True
    named_otherwise = (
        bool(vocabulary.of(name) & vocabulary.NEW) or said.seven_day or said.average or said.unit == "proportion"
    )
    if not course.rising:
        if not named_otherwise and _could_be_corrected_totals(reports):
            raise _ask(f"{quote(name)} never falls far: it could be a running total with corrections, or new counts.")
        _warn_of_mixture(reports, log)
        return False
    steady = course.falls <= 0.03 * course.moves
    if vocabulary.of(name) & vocabulary.NEW and course.longest >= 60 and steady and not said.seven_day:
        raise _ask(f"{quote(name)} is named as new counts, but it hardly ever falls, like a running total.")
    if named_otherwise:
        return False
    if said.total and steady:
        return True
    if max(map(len, reports)) < 6 or (np.nanmax(values) < 5 and not _stands_still(reports)):
        return False
    if course.longest >= 90 and not course.starts_level:
        return True
    likely = (
        course.longest >= 25 or course.creeping or (not course.falls and course.moves >= 100 and course.longest >= 12)
    )
    if not steady or not likely or course.starts_level:
        raise _ask(f"{quote(name)} hardly ever falls: it could be a running total, or new counts that keep rising.")
    log.warn(
        f"{quote(name)} hardly ever falls, so it was read as a running total. If it is not, set ",
        Advice("values", ("new",)),
        ".",
    )
    return True


def _could_be_corrected_totals(reports: list[np.ndarray]) -> bool:
    """Where little is added, corrections can be as many as rises, so counting falls does not tell. Their size does."""
    steps = np.concatenate([np.diff(column) for column in reports])
    levels = np.concatenate([column[1:] for column in reports])
    if len(steps) < 5 or not steps.any():
        return False
    # The median of three drops a figure that was wrong for one report.
    mended = [scipy.ndimage.median_filter(column, 3, mode="nearest") for column in reports if len(column)]
    peaks = np.concatenate([np.maximum.accumulate(column) for column in mended])
    if np.mean(np.concatenate(mended) >= 0.8 * peaks - 1) < 0.9:
        return False
    rises, falls = steps[steps > 0], -steps[steps < 0]
    if len(steps) >= 14 and len(falls) <= 0.25 * len(steps) and falls.sum() < 0.05 * rises.sum():
        return True
    # Chance alone moves counts by 0.95 √count in the median, and their seven-day totals by 0.36.
    is_calm = np.median(np.abs(steps) / np.sqrt(np.maximum(levels, 1))) < 0.15 and np.median(levels) >= 10
    return bool(is_calm and not share_of_fractions(levels) and len(falls) <= 0.3 * len(steps))


def _stands_still(reports: list[np.ndarray]) -> bool:
    """Small counts return to zero now and then; a small total never does."""
    return sum(int(((np.diff(column) == 0) & (column[1:] > 0)).sum()) for column in reports) >= 14


def _ask(cause: str) -> AmbiguousFileError:
    return AmbiguousFileError(cause, "values", ("new", "cumulative"))


def _warn_of_mixture(reports: list[np.ndarray], log: ReadLog) -> None:
    if any((steps > 0).sum() >= 60 and (steps >= 0).all() for steps in map(np.diff, reports)):
        log.warn("Values were read as new counts, but some regions' never fall. Check that none is a running total.")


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
