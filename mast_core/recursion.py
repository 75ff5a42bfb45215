"""The decision statistic, T_n = max(0, T_{n−1} + g_n) from T_0 = 0."""

import numpy as np
from numpy.typing import ArrayLike

from mast_core.arrays import Floats


def statistic(increments: ArrayLike) -> Floats:
    """Run the recursion along axis 0. A NaN increment makes the rest of its series NaN.

    >>> statistic([1.0, -3.0, 2.0, 0.5]).tolist()
    [1.0, 0.0, 2.0, 2.5]
    """
    # The running total above its lowest point so far equals the recursion, and needs no loop.
    totals = np.cumsum(np.asarray(increments, dtype=float), axis=0)
    return totals - np.minimum.accumulate(np.minimum(totals, 0), axis=0)
