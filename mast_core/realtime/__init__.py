"""MAST on the past alone: a day's result never changes when later days arrive."""

from mast_core.realtime.pipeline import HIGHEST_RISK, LOWEST_RISK, Calibrated, Prepared, Run, calibrate, prepare, run
from mast_core.realtime.reports import Note
from mast_core.realtime.series import Series

__all__ = [
    "HIGHEST_RISK",
    "LOWEST_RISK",
    "Calibrated",
    "Note",
    "Prepared",
    "Run",
    "Series",
    "calibrate",
    "prepare",
    "run",
]
