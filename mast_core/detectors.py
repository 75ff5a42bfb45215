"""The increments that the test adds up: MAST and Page's.

Braca, Gaglione, Marano, Millefiori, Willett and Pattipati, "Quickest Detection of COVID-19 Pandemic Onset",
arXiv:2011.10502. Both increments rise strictly with the ratio, so each has an inverse.
"""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from mast_core.arrays import Floats
from mast_core.errors import MastError

# Far beyond any daily growth, and small enough that no increment overflows.
MAX_RATIO = 1e6


def require_positive(name: str, value: float) -> None:
    if not (isinstance(value, Real) and math.isfinite(value) and value > 0):
        raise MastError(f"{name} must be a finite number above 0, not {value}.")


def mast_increment(ratio: Floats, sigma: float | Floats, low: float, high: float | Floats) -> Floats:
    """The paper's three branches in one: inside the band both terms count, and their squares cancel."""
    above = np.maximum(ratio - low, 0) / sigma
    below = np.maximum(high - ratio, 0) / sigma
    return (above - below) * (above + below) / 2


def page_increment(excess: Floats, sigma: float | Floats, alpha: float) -> Floats:
    """For a ratio of 1 + `excess`."""
    return 2 * (alpha / sigma) * excess / sigma


@dataclass(frozen=True)
class Mast:
    """Tells a mean ratio of at most `delta_low` from one above `delta_high`, knowing neither.

    >>> Mast().increment([0.5, 1.0, 2.0], sigma=0.5).tolist()
    [-0.5, 0.0, 2.0]
    """

    delta_low: float = 1.0
    delta_high: float = 1.0

    def __post_init__(self) -> None:
        require_positive("delta_low", self.delta_low)
        require_positive("delta_high", self.delta_high)
        if self.delta_low > self.delta_high:
            raise MastError(f"delta_low ({self.delta_low}) must not be above delta_high ({self.delta_high}).")
        if self.delta_high > MAX_RATIO:
            raise MastError(f"delta_high is a daily ratio, such as 1.02: {self.delta_high} is too large.")

    def increment(self, ratio: ArrayLike, sigma: float | Floats) -> Floats:
        return mast_increment(np.asarray(ratio, dtype=float), sigma, self.delta_low, self.delta_high)

    def inverse(self, increment: ArrayLike, sigma: float | Floats) -> Floats:
        """The ratio that gives this increment."""
        increment = np.asarray(increment, dtype=float)
        width = self.delta_high - self.delta_low
        distance = np.sqrt(2 * np.abs(increment)) * sigma
        if width > 0:
            distance = np.where(distance < width, (width + distance**2 / width) / 2, distance)
        return np.where(increment > 0, self.delta_low + distance, self.delta_high - distance)


@dataclass(frozen=True)
class Page:
    """Page's CUSUM, the best test when the mean ratio is known to step from 1 − `alpha` to 1 + `alpha`.

    >>> Page(alpha=0.25).increment([0.5, 1.0, 2.0], sigma=0.5).tolist()
    [-1.0, 0.0, 2.0]
    """

    alpha: float

    def __post_init__(self) -> None:
        require_positive("alpha", self.alpha)
        if self.alpha >= 1:
            raise MastError(f"alpha must be below 1, not {self.alpha}.")

    def increment(self, ratio: ArrayLike, sigma: float | Floats) -> Floats:
        return page_increment(np.asarray(ratio, dtype=float) - 1, sigma, self.alpha)

    def inverse(self, increment: ArrayLike, sigma: float | Floats) -> Floats:
        """The ratio that gives this increment."""
        return 1 + np.asarray(increment, dtype=float) * sigma / (2 * self.alpha / sigma)


Detector = Mast | Page
