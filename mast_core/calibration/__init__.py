"""Thresholds and delays, computed without simulation."""

from mast_core.calibration.curves import MAX_RISK, MIN_RISK
from mast_core.calibration.search import Calibration, calibrate

__all__ = ["MAX_RISK", "MIN_RISK", "Calibration", "calibrate"]
