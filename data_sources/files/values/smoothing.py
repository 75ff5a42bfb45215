"""Whether a short series is likelier to be a rolling seven-day sum than daily counts."""

from functools import lru_cache
from itertools import product

import numpy as np

FEWEST_DAYS = 21
MOST_DAYS = 120
_MOST_SERIES = 20
_TREND_VARIANCES = (0.0, 0.003, 0.03, 0.3, 3.0, 30.0)


def log_odds_of_rolling(values: np.ndarray) -> float:
    """The mean, over series, of the log of the ratio of two Gaussian likelihoods, each at its best.

    Both models give the logs a wandering trend. Daily counts add a weekday pattern and noise, which may last some
    days. A rolling sum adds noise that lasts exactly seven days, and can have no weekday pattern.
    It is 0 where this cannot be judged.
    """
    if not FEWEST_DAYS <= len(values) <= MOST_DAYS:
        return 0.0
    moving = np.count_nonzero(np.diff(values, axis=0), axis=0) >= len(values) / 2
    usable = values[:, moving & (values >= 0).all(axis=0)][:, :_MOST_SERIES]
    if not usable.size:
        return 0.0
    bends = np.diff(np.log(usable / usable.max(axis=0) + 0.05), 2, axis=0)
    daily, rolling = (_best_fit(bends, models) for models in _models(len(values)))
    return float(np.mean(rolling - daily))


def _best_fit(bends: np.ndarray, whiteners: np.ndarray) -> np.ndarray:
    """Each series' highest log likelihood, up to a constant, with the scale of its noise fitted."""
    squares = np.maximum(((whiteners @ bends) ** 2).sum(axis=1), 1e-300)
    log_determinants = np.log(whiteners.diagonal(axis1=1, axis2=2)).sum(axis=1, keepdims=True)
    return (log_determinants - len(bends) / 2 * np.log(squares)).max(axis=0)


@lru_cache(maxsize=2)
def _models(days: int) -> tuple[np.ndarray, np.ndarray]:
    lags = np.abs(np.subtract.outer(np.arange(days), np.arange(days)))
    daily = [memory**lags + weekday * (lags % 7 == 0) for memory, weekday in product((0, 0.5, 0.8), (0, 1, 10))]
    rolling = [np.maximum(7 - lags, 0) + rounding * (lags == 0) for rounding in (0.003, 0.03, 0.2)]
    return _whiteners(daily), _whiteners(rolling)


def _whiteners(noises: list[np.ndarray]) -> np.ndarray:
    """For each noise under each trend, the matrix that makes its second differences independent."""
    bent = [np.diff(np.diff(noise, 2, axis=0), 2, axis=1) for noise in noises]
    covariances = [noise + trend * np.eye(len(noise)) for noise, trend in product(bent, _TREND_VARIANCES)]
    return np.linalg.inv(np.linalg.cholesky(covariances))
