"""A detector watching Gaussian ratios whose means are known."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mast_core.arrays import Floats, Ints
from mast_core.detectors import MAX_RATIO, Detector, require_positive
from mast_core.errors import MastError

# Ratios lie near 1, so doubles cannot resolve less noise than this.
MIN_SIGMA = 1e-9
MAX_SIGMA = 1e6


@dataclass(frozen=True, eq=False)
class Regime:
    """`means` has a row for each day of a cycle that repeats. A day's mean is drawn evenly from its row."""

    detector: Detector
    sigma: float
    means: Floats

    def __post_init__(self) -> None:
        require_positive("sigma", self.sigma)
        if not MIN_SIGMA <= self.sigma <= MAX_SIGMA:
            raise MastError(f"sigma must be between {MIN_SIGMA:g} and {MAX_SIGMA:g}, not {self.sigma:g}.")

    @classmethod
    def periodic(cls, detector: Detector, sigma: float, mean: ArrayLike, name: str = "mean") -> Self:
        """From a constant mean, or a sequence that repeats. `name` is what an error calls it."""
        complaint = f"The {name} must be a ratio from 0 to {MAX_RATIO:g}, or a sequence of them."
        try:
            means = np.array(mean, dtype=float, ndmin=1)
        except (TypeError, ValueError) as error:
            raise MastError(complaint) from error
        if means.ndim > 1 or not means.size or not ((means >= 0) & (means <= MAX_RATIO)).all():
            raise MastError(complaint)
        return cls(detector, sigma, means[:, None])

    @cached_property
    def neutral_ratio(self) -> float:
        """The ratio that leaves the statistic where it is."""
        return float(self.detector.inverse(0.0, self.sigma))

    @cached_property
    def step(self) -> float:
        """The increment one σ above the neutral ratio: the scale on which a threshold is small or large."""
        return float(self.detector.increment(self.neutral_ratio + self.sigma, self.sigma))

    @cached_property
    def highest_risk(self) -> float:
        """The risk of a threshold of 0, where any positive increment is an alarm."""
        return float(ndtr((self.means - self.neutral_ratio) / self.sigma).mean())

    @cached_property
    def day_kinds(self) -> tuple[Floats, Ints]:
        """The distinct rows of `means`, and which of them each day of the cycle has."""
        return np.unique(self.means, axis=0, return_inverse=True)
