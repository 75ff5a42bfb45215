"""The paper's three experiments, computed and also done the paper's way.

In scenario 0 the mean ratio steps from 1 − α to 1 + α. In scenarios 1 and 2 it moves from within (1 − α, 1)
to within (1, 1 + 10α): drawn afresh each day in 1, and as a sinusoid in 2. The paper compares `Mast()` with
`Page(alpha)`.
"""

import numpy as np

from mast_core.arrays import Floats
from mast_core.calibration.extrapolation import Extrapolation, extrapolate
from mast_core.calibration.operating import OperatingCurve, trace
from mast_core.calibration.regime import Regime
from mast_core.detectors import Detector, require_positive
from mast_core.errors import MastError

SCENARIOS = (0, 1, 2)
RISKS = np.logspace(-2, -10, 17)
PERIOD = 75
CRITICAL_SPAN = 10
# Evenly spaced means stand for a uniform one: so many for each σ in α, and no fewer than the least.
POINTS_PER_SIGMA, LEAST_POINTS = 16, 64
MIN_ALPHA_IN_SIGMAS, MAX_ALPHA_IN_SIGMAS = 0.01, 100


def operating_curve(scenario: int, detector: Detector, alpha: float, sigma: float) -> OperatingCurve:
    """Risk against delay, from 1e-2 to 1e-10, leaving out risks too high for any threshold to give.

    >>> from mast_core.detectors import Page
    >>> curve = operating_curve(0, Page(0.05), alpha=0.05, sigma=0.05)
    >>> f"{curve.risk[8]:.0e} costs {curve.delay[8]:.1f} days"
    '1e-06 costs 6.9 days'
    """
    return trace(*regimes(scenario, detector, alpha, sigma), RISKS)


def extrapolated_curve(
    scenario: int,
    detector: Detector,
    alpha: float,
    sigma: float,
    *,
    risk: float = 1e-9,
    days: int = 3_000_000,
    seed: int = 0,
) -> Extrapolation:
    """The same curve by simulation and straight lines, with its error at `risk`."""
    controlled, critical = regimes(scenario, detector, alpha, sigma)
    return extrapolate(controlled, critical, line_risks=RISKS, risk=risk, days=days, seed=seed)


def regimes(scenario: int, detector: Detector, alpha: float, sigma: float) -> tuple[Regime, Regime]:
    """The scenario's controlled and critical regimes."""
    if scenario not in SCENARIOS:
        raise MastError(f"scenario must be 0, 1 or 2, not {scenario}.")
    require_positive("alpha", alpha)
    if alpha >= 1:
        raise MastError(f"alpha must be below 1, not {alpha}.")
    require_positive("sigma", sigma)
    if not MIN_ALPHA_IN_SIGMAS <= alpha / sigma <= MAX_ALPHA_IN_SIGMAS:
        raise MastError(f"alpha must be between {MIN_ALPHA_IN_SIGMAS} and {MAX_ALPHA_IN_SIGMAS} times sigma.")
    offsets = alpha * _shape(scenario, alpha / sigma)
    span = 1 if scenario == 0 else CRITICAL_SPAN
    return Regime(detector, sigma, 1 - offsets), Regime(detector, sigma, 1 + span * offsets)


def _shape(scenario: int, alpha_in_sigmas: float) -> Floats:
    """How far the mean is from 1, as a share of its range, laid out as `Regime.means` is."""
    if scenario == 0:
        return np.ones((1, 1))
    if scenario == 1:
        points = max(int(POINTS_PER_SIGMA * alpha_in_sigmas), LEAST_POINTS)
        return (np.arange(points)[None, :] + 0.5) / points
    days = np.arange(PERIOD)[:, None]
    # Folded, so that mirrored days are exactly equal and share a matrix.
    return (1 + np.cos(2 * np.pi * np.minimum(days, PERIOD - days) / PERIOD)) / 2
