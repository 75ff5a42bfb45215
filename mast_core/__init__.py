"""The mathematics of MAST: arrays and frames in, frozen results out."""

from mast_core.calibration import Calibration, calibrate
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError, UnreachableRiskError
from mast_core.recursion import statistic

__all__ = ["Calibration", "Mast", "MastError", "Page", "UnreachableRiskError", "calibrate", "statistic"]
