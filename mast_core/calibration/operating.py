"""The operating curve: what each risk costs in delay."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Floats
from mast_core.calibration.curves import grid_cells, risk_curve
from mast_core.calibration.regime import Regime
from mast_core.calibration.run_lengths import mean_delay
from mast_core.errors import UnreachableRiskError


@dataclass(frozen=True, eq=False)
class OperatingCurve:
    """Matching arrays, from the highest risk to the lowest."""

    risk: Floats
    delay: Floats
    threshold: Floats


def trace(controlled: Regime, critical: Regime, risks: Floats) -> OperatingCurve:
    """The curve at those of `risks` that some threshold gives."""
    curve = risk_curve(controlled, risks.min())
    risks = risks[risks < controlled.highest_risk]
    if not len(risks):
        raise UnreachableRiskError("No threshold gives these risks: false alarms are rarer even at a threshold of 0.")
    thresholds = np.array([curve.threshold(risk) for risk in risks])
    delays = [mean_delay(critical, threshold, grid_cells(critical, threshold)) for threshold in thresholds]
    return OperatingCurve(risks, np.maximum(delays, 1), thresholds)
