"""The paper's own calibration: simulate low thresholds, then extend straight lines to the risk wanted."""

import math
from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Floats
from mast_core.calibration.curves import check_risk, risk_curve
from mast_core.calibration.operating import OperatingCurve
from mast_core.calibration.regime import Regime
from mast_core.calibration.search import find_delay, find_risk, find_threshold
from mast_core.calibration.simulation import simulate_delays, simulate_risks
from mast_core.errors import MastError

SIMULATED_RISKS = np.logspace(-2, -4, 5)
MIN_POINTS = 3
MIN_DAYS = 500_000
DELAY_RUNS = 4000


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """The simulated points, the line through them, and how far off the line is at `risk`.

    There, the line gives `threshold` and promises `delay`; that threshold really has `true_risk` and
    `true_delay`, and the one that does give `risk` is `exact_threshold`.
    """

    simulated: OperatingCurve
    line: OperatingCurve
    risk: float
    threshold: float
    delay: float
    true_risk: float
    true_delay: float
    exact_threshold: float


def extrapolate(
    controlled: Regime, critical: Regime, *, line_risks: Floats, risk: float, days: int, seed: int
) -> Extrapolation:
    """Fit log risk and delay as linear in the threshold, from `days` simulated days of the controlled regime."""
    check_risk(risk)
    simulated = _simulate(controlled, critical, days, np.random.default_rng(seed))
    slope, intercept = np.polyfit(simulated.threshold, np.log(simulated.risk), 1)
    delay_at = np.poly1d(np.polyfit(simulated.threshold, simulated.delay, 1))
    line_risks = line_risks[np.log(line_risks) < intercept]
    line_thresholds = (np.log(line_risks) - intercept) / slope
    threshold = float((math.log(risk) - intercept) / slope)
    if threshold <= 0:
        raise MastError(f"The fitted line has no positive threshold for a risk of {risk:g}.")
    return Extrapolation(
        simulated=simulated,
        line=OperatingCurve(line_risks, np.asarray(delay_at(line_thresholds)), line_thresholds),
        risk=risk,
        threshold=threshold,
        delay=float(delay_at(threshold)),
        true_risk=find_risk(controlled, threshold),
        true_delay=find_delay(critical, threshold),
        exact_threshold=find_threshold(controlled, risk),
    )


def _simulate(controlled: Regime, critical: Regime, days: int, rng: np.random.Generator) -> OperatingCurve:
    if days < MIN_DAYS:
        raise MastError(f"Simulate at least {MIN_DAYS:,} days, or the higher thresholds may never be crossed.")
    risks = SIMULATED_RISKS[controlled.highest_risk > SIMULATED_RISKS]
    if len(risks) < MIN_POINTS:
        raise MastError("False alarms are too rare to simulate at any threshold: lower alpha or raise sigma.")
    # The computed curve only chooses where to simulate; the fit sees nothing but the counts.
    curve = risk_curve(controlled, risks.min())
    thresholds = np.array([curve.threshold(risk) for risk in risks])
    return OperatingCurve(
        risk=simulate_risks(controlled, thresholds, days, rng),
        delay=simulate_delays(critical, thresholds, DELAY_RUNS, rng),
        threshold=thresholds,
    )
