"""The negative binomial, by its mean and its dispersion: the variance over that mean."""

import numpy as np
from scipy import special

from mast_core.arrays import Floats

# The normal score of the smallest tail that a float holds.
LARGEST_SCORE = 37


def normal_score(counts: Floats, expected: Floats, dispersion: Floats) -> Floats:
    """Of the mid-p upper tail of a negative binomial count.

    >>> normal_score(np.array([0.0, 1, 5]), np.full(3, 0.3), np.full(3, 1.5)).round(1)
    array([-0.3,  1.1,  3.1])
    """
    size, odds = expected / (dispersion - 1), 1 - 1 / dispersion
    # Most counts are zero, and their tail needs no special function.
    tail, some = 1 - dispersion**-size / 2, counts > 0
    count, size, odds = counts[some], size[some], odds[some]
    tail[some] = (special.betainc(count, size, odds) + special.betainc(count + 1, size, odds)) / 2
    return np.clip(-special.ndtri(tail), -LARGEST_SCORE, LARGEST_SCORE)


def usual_range(expected: Floats, dispersion: Floats, share: float = 0.95) -> tuple[Floats, Floats]:
    """The lowest and the highest count of that central share of weeks.

    >>> [one.tolist() for one in usual_range(np.array([0.01, 0.2, 4]), np.full(3, 1.2))]
    [[0.0, 0.0, 0.0], [0.0, 2.0, 9.0]]
    """
    size, chance = expected / (dispersion - 1), 1 / dispersion
    low, high = (np.ceil(special.nbdtrik(tail, size, chance).round(6)) for tail in ((1 - share) / 2, (1 + share) / 2))
    return low, high


def upper_limit(mean: Floats, dispersion: Floats | float, z: float) -> Floats:
    """About the count with that normal score: its root is near normal."""
    return np.maximum(np.sqrt(mean) + z * np.sqrt(dispersion) / 2, 0) ** 2
