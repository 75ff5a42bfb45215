"""Risk against threshold, tabulated once so that any risk can then be looked up."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import scipy

from mast_core.arrays import Floats
from mast_core.calibration.regime import Regime
from mast_core.calibration.run_lengths import alarm_rate
from mast_core.errors import MastError, UnreachableRiskError

MIN_RISK = 1e-12
MAX_RISK = 1e-2

# Thresholds, in units of `Regime.step`.
FIRST_RUNG = 0.4
LAST_RUNG = 4000.0
MAX_GROWTH = 2.2
MIN_GROWTH = 1.15
MIN_RUNGS, MAX_RUNGS = 6, 24
# As a share of the threshold.
SPLINE_TOLERANCE = 3e-4
TABLE_SIZE = 400

TOO_LARGE = (
    "The threshold for a risk of {risk:g} is too large to compute accurately: the controlled mean ratio is too "
    "close to growth, or above it. Choose a higher risk."
)


def check_risk(risk: float) -> None:
    # The slack lets in a bound that was computed, as 10 ** -12 is by a slider.
    if not (isinstance(risk, Real) and MIN_RISK * (1 - 1e-9) <= risk <= MAX_RISK * (1 + 1e-9)):
        raise MastError(f"risk must be between {MIN_RISK:g} and {MAX_RISK:g}, not {risk}.")


@dataclass(frozen=True, eq=False)
class RiskCurve:
    """A table from a threshold of 0 upwards, dense enough to read along straight lines."""

    thresholds: Floats
    log_risks: Floats

    def threshold(self, risk: float) -> float:
        target = math.log(risk)
        if target >= self.log_risks[0]:
            raise UnreachableRiskError(
                f"No threshold gives a risk as high as {risk:g}: the controlled mean ratio is so far below growth "
                "that false alarms are rarer than that even at a threshold of 0."
            )
        if target < self.log_risks[-1]:
            raise UnreachableRiskError(TOO_LARGE.format(risk=risk))
        return float(np.interp(-target, -self.log_risks, self.thresholds))


def risk_curve(regime: Regime, lowest_risk: float = MIN_RISK) -> RiskCurve:
    """The curve down to `lowest_risk`, or as far towards it as can be computed."""
    rungs = _climb(regime, math.log(lowest_risk) - 0.01)
    if len(rungs) == 1:
        return RiskCurve(np.zeros(1), np.array([rungs[0.0]]))
    while True:
        thresholds, log_risks = np.array(sorted(rungs.items())).T
        # Near 0, MAST's risk falls with the root of the threshold.
        spline = scipy.interpolate.CubicSpline(np.sqrt(thresholds), log_risks)
        doubtful = _doubtful_midpoints(spline, log_risks)
        if not len(doubtful) or len(rungs) >= MAX_RUNGS:
            break
        for threshold in doubtful:
            rungs[threshold] = log_risk(regime, threshold, grid_cells(regime, threshold))
    roots = np.linspace(0, spline.x[-1], TABLE_SIZE)
    return RiskCurve(roots**2, np.minimum.accumulate(spline(roots)))


def grid_cells(regime: Regime, threshold: float) -> int:
    """A grid that puts the threshold within a few parts in a thousand."""
    return int(min(20 + 3 * math.sqrt(threshold / regime.step), 160))


def log_risk(regime: Regime, threshold: float, cells: int) -> float:
    return _log(alarm_rate(regime, threshold, cells))


def _log(risk: float) -> float:
    return math.log(risk) if risk > 0 else -math.inf


def _climb(regime: Regime, target: float) -> dict[float, float]:
    """Log risks of rising thresholds, ending just past the target: far past it, the grid would be too coarse."""
    last, last_risk = 0.0, _log(regime.highest_risk)
    rungs = {last: last_risk}
    threshold = FIRST_RUNG * regime.step
    while last_risk > target and threshold <= LAST_RUNG * regime.step:
        risk = log_risk(regime, threshold, grid_cells(regime, threshold))
        # A risk that stops falling, or is not positive, means that the grid has given out.
        if not -math.inf < risk < last_risk:
            break
        rungs[threshold] = risk
        aim = threshold + 1.1 * (threshold - last) * (target - risk) / (risk - last_risk)
        last, last_risk = threshold, risk
        threshold = min(max(aim, MIN_GROWTH * last), MAX_GROWTH * last)
    return rungs


def _doubtful_midpoints(spline: "scipy.interpolate.CubicSpline", log_risks: Floats) -> Floats:
    """Thresholds between rungs where the curve bends too sharply to trust the spline."""
    roots = spline.x
    middles = (roots[1:] + roots[:-1]) / 2
    if len(roots) < MIN_RUNGS:
        return middles**2
    # A cubic's error goes with the fourth derivative, which shows as jumps in the spline's third.
    widths = np.diff(roots)
    fourth = np.abs(np.diff(6 * spline.c[0]) / np.diff(middles))
    fourth = np.pad(fourth[1:-1], 2, mode="edge")
    error = np.maximum(fourth[1:], fourth[:-1]) * widths**4 / 384
    allowed = np.abs(np.diff(log_risks)) / widths * middles * SPLINE_TOLERANCE / 2
    return middles[(error > allowed) & (log_risks[1:] < math.log(MAX_RISK))] ** 2
