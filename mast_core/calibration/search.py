"""The threshold for one risk and its delay, each on finer and finer grids until it stops changing."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import scipy
from numpy.typing import ArrayLike

from mast_core.calibration import page
from mast_core.calibration.curves import TOO_LARGE, check_risk, grid_cells, log_risk, risk_curve
from mast_core.calibration.regime import Regime
from mast_core.calibration.run_lengths import mean_delay
from mast_core.detectors import Detector, Page
from mast_core.errors import MastError, UnreachableRiskError

TOLERANCE = 3e-4
MAX_CELLS = 1300
MAX_MATRIX_ENTRIES = 4e7
MAX_MULTIPLICATIONS = 2e10
# Beyond this, rounding spoils the linear system.
MAX_DELAY = 1e8


@dataclass(frozen=True)
class Calibration:
    """`delay` is in days from a statistic of 0, counting the alarm's day; None without a critical mean."""

    threshold: float
    delay: float | None


def calibrate(
    detector: Detector,
    *,
    sigma: float,
    risk: float,
    controlled_mean: ArrayLike,
    critical_mean: ArrayLike | None = None,
) -> Calibration:
    """The threshold that gives `risk` false alarms a day, and its mean delay.

    Each mean is a number, or a sequence that repeats; the change comes on a random day of the critical one.

    >>> calibration = calibrate(Page(0.01), sigma=0.02, risk=1e-9, controlled_mean=0.99, critical_mean=1.01)
    >>> round(calibration.threshold, 3), round(calibration.delay, 1)
    (18.872, 38.1)
    """
    check_risk(risk)
    controlled = Regime.periodic(detector, sigma, controlled_mean, "controlled mean")
    if critical_mean is None:
        return Calibration(find_threshold(controlled, risk), None)
    critical = Regime.periodic(detector, sigma, critical_mean, "critical mean")
    threshold = find_threshold(controlled, risk)
    return Calibration(threshold, find_delay(critical, threshold))


def find_threshold(regime: Regime, risk: float) -> float:
    if isinstance(regime.detector, Page) and regime.means.size == 1:
        height = page.find_height((regime.means.item() - 1) / regime.sigma, risk)
        if height is not None:
            return height * 2 * regime.detector.alpha / regime.sigma
    guess = risk_curve(regime, risk).threshold(risk)
    threshold = _refine(lambda cells: _root_near(regime, risk, guess, cells), regime, guess)
    if threshold is None:
        raise UnreachableRiskError(TOO_LARGE.format(risk=risk))
    return threshold


def find_delay(regime: Regime, threshold: float) -> float:
    delay = _refine(lambda cells: mean_delay(regime, threshold, cells), regime, threshold)
    if delay is None or delay > MAX_DELAY:
        raise MastError("The delay is too long to compute accurately: check that the critical mean is one of growth.")
    return max(delay, 1.0)


def find_risk(regime: Regime, threshold: float) -> float:
    surprise = _refine(lambda cells: -log_risk(regime, threshold, cells), regime, threshold)
    if surprise is None:
        raise MastError(f"The risk of a threshold of {threshold:g} cannot be computed accurately.")
    return math.exp(-surprise)


def _root_near(regime: Regime, risk: float, guess: float, cells: int) -> float:
    def excess(threshold: float) -> float:
        return log_risk(regime, threshold, cells) - math.log(risk)

    # The last bracket is for thresholds so near 0 that the curve misses them by a large factor.
    for low, high in ((0.99 * guess, 1.01 * guess), (guess / 100, 1.2 * guess + regime.step / 100)):
        if excess(low) > 0 > excess(high):
            return scipy.optimize.brentq(excess, low, high, xtol=guess * TOLERANCE / 100)
    return math.nan


def _refine(compute: Callable[[int], float], regime: Regime, threshold: float) -> float | None:
    """The answer once doubling the grid no longer moves it; None if no affordable grid gets there."""
    cells, previous = grid_cells(regime, threshold), math.nan
    while cells <= MAX_CELLS and len(regime.means) * cells**3 <= MAX_MULTIPLICATIONS:
        if len(regime.day_kinds[0]) * cells**2 > MAX_MATRIX_ENTRIES:
            raise MastError("The sequence has too many different means to compute accurately: shorten or round it.")
        answer = compute(cells)
        if abs(answer - previous) < TOLERANCE * answer:
            return answer
        cells, previous = 2 * cells, answer
    return None
