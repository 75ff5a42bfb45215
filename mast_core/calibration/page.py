"""A fast path for Page's test at a constant mean.

Its increment is Gaussian, so Page's integral equation has a smooth kernel, which Gauss–Legendre quadrature
solves to many digits with few nodes. Here the unit is the increment's SD: `drift` is its mean, and `height`
the threshold.
"""

import math
from functools import cache

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.special import ndtr

from mast_core.arrays import Floats

# Siegmund's allowance for overshoot, at both barriers.
OVERSHOOT = 1.166
MIN_HEIGHT, MAX_HEIGHT = 1.0, 100.0
MAX_STEPS = 8


def find_height(drift: float, risk: float) -> float | None:
    """The threshold for this risk, or None where the general search must find it."""
    if not -3 < drift < -0.01:
        return None
    tilt = -2 * drift
    height = _siegmund_exponent(tilt**2 / (2 * risk)) / tilt - OVERSHOOT
    for _ in range(MAX_STEPS):
        if not MIN_HEIGHT <= height <= MAX_HEIGHT:
            break
        # Newton's method, with the slope of Siegmund's approximation.
        exponent = tilt * (height + OVERSHOOT)
        slope = tilt / (1 - exponent / math.expm1(exponent))
        change = math.log(alarm_rate(drift, height) / risk) / slope
        height += change
        if abs(change) < 1e-5 * height:
            return height
    return None


def alarm_rate(drift: float, height: float) -> float:
    """The chance that an excursion from 0 ends in an alarm, over its mean length."""
    nodes, weights = _nodes(int(2 * height) + 8)
    starts = nodes * height + drift
    moves = np.exp(-0.5 * (nodes[1:] * height - starts[:, None]) ** 2) * (weights * height)
    visits = dgesv(np.eye(len(weights)) - moves[1:].T, moves[0])[2]
    alarms = ndtr(starts - height)
    return float((alarms[0] + visits @ alarms[1:]) / (1 + visits.sum()))


def _siegmund_exponent(scaled_run_length: float) -> float:
    """Solve exp(y) − y − 1 = scaled_run_length, roughly."""
    exponent = math.sqrt(2 * scaled_run_length)
    for _ in range(4):
        exponent = math.log1p(scaled_run_length + exponent)
    return exponent


@cache
def _nodes(count: int) -> tuple[Floats, Floats]:
    """0 and then the nodes on (0, 1); their weights, times the normal density's constant."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.append(0, (nodes + 1) / 2), weights / (2 * math.sqrt(2 * math.pi))
