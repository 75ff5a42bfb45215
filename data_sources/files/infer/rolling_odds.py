"""How much likelier a daily series is as seven-day totals than as daily counts.

Both are a smooth trend with noise, on the scale of square roots. In a total the noise is a moving sum of seven days. In
daily counts it is white or lingers (AR(1)), on a weekday pattern. The likelihoods are Gaussian, of third differences.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

_FEWEST_DAYS, _MOST_DAYS, _MOST_SERIES = 21, 120, 30
# As shares of the noise's variance: that of the trend's bends, and that of the weekdays.
_TRENDS, _WEEKDAYS = (1e-6, 1e-4, 3e-3, 0.1), (0, 1, 8, 60)

# The inverse of a covariance's Cholesky factor, and its log determinant.
_Model = tuple[np.ndarray, float]


class Odds(NamedTuple):
    """Log likelihood ratios of a seven-day total to daily counts with each kind of noise."""

    to_white: float
    to_lingering: float


def rolling_odds(values: np.ndarray) -> Odds:
    """Over each series' last unbroken stretch. Those that do not vary like counts say nothing."""
    odds = np.zeros(2)
    for column in values.T[np.argsort(-np.nansum(values, axis=0))[:_MOST_SERIES]]:
        known = np.flatnonzero(np.isfinite(column))
        stretch = max(np.split(known, np.flatnonzero(np.diff(known) > 1) + 1), key=len)[-_MOST_DAYS:]
        if len(stretch) >= _FEWEST_DAYS and _is_noisy(figures := column[stretch]):
            steps = np.diff(np.sign(figures) * np.sqrt(np.abs(figures)))
            # A backlog or a jump would outweigh all the other days.
            course = scipy.ndimage.median_filter(steps, 7, mode="nearest")
            bound = 4 * np.median(np.abs(steps - course)[steps != course]) if (steps != course).any() else 0
            bends = np.diff(np.clip(steps, course - bound, course + bound), 2)
            rolling, *daily = (max(_likelihood(bends, one) for one in family) for family in _families(len(figures)))
            odds += rolling - np.array(daily)
    return Odds(*odds)


def _is_noisy(values: np.ndarray) -> bool:
    """A rounded curve, as a model gives, turns seldom and bends by no more than its rounding."""
    steps = np.diff(values)
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    return bool(np.quantile(np.abs(np.diff(values, 6)), 0.7) > 14 or (turns >= 3 and np.median(values) < 8))


def _likelihood(bends: np.ndarray, model: _Model) -> float:
    whitening, determinant = model
    return float(-(len(bends) * np.log(np.mean((whitening @ bends) ** 2) + 1e-12) + determinant) / 2)


@lru_cache(maxsize=4)
def _families(days: int) -> list[list[_Model]]:
    lags, white = np.abs(np.subtract.outer(range(days), range(days))), np.eye(days)
    week, bend = (lags % 7 == 0).astype(float), np.diff(white, 3, axis=0)
    noises = [
        [(7 - lags).clip(0) / 7 + 0.01 * white],
        [white + size * week for size in _WEEKDAYS],
        [memory**lags + more * white + size * week for memory, more, size in product((0.6, 0.85), (0, 0.2), (0, 1))],
    ]

    def model(noise: np.ndarray, trend: float) -> _Model:
        factor = np.linalg.cholesky(bend @ noise @ bend.T + trend * np.eye(days - 3))
        return np.linalg.inv(factor), 2 * float(np.log(np.diag(factor)).sum())

    return [[model(*pair) for pair in product(family, _TRENDS)] for family in noises]
