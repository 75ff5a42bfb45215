"""MAST on the past alone: a day's result never changes when later days arrive.

`prepare` reads reports, takes ratios, learns the noise and joins signals; `calibrate` makes increments and risk curves;
`run` sets thresholds and follows the waves.
"""

from mast_core.realtime.parameters import Parameters
from mast_core.realtime.pipeline import HIGHEST_RISK, LOWEST_RISK, Calibrated, Run, alarms_by_risk, calibrate, run
from mast_core.realtime.pooling import borrowed_evidence
from mast_core.realtime.prepared import Prepared, prepare
from mast_core.realtime.reports import QualityFlag
from mast_core.realtime.series import Series

__all__ = [
    "HIGHEST_RISK",
    "LOWEST_RISK",
    "Calibrated",
    "Parameters",
    "Prepared",
    "QualityFlag",
    "Run",
    "Series",
    "alarms_by_risk",
    "borrowed_evidence",
    "calibrate",
    "prepare",
    "run",
]
