"""The stages after `prepare`, each of which can be cached apart: `calibrate` for δ, then `run` for R."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.detectors import Detector
from mast_core.errors import MastError
from mast_core.realtime.events import events_table
from mast_core.realtime.evidence import region_blocks
from mast_core.realtime.increments import onset_increment, standardise
from mast_core.realtime.prepared import Prepared
from mast_core.realtime.thresholds import RiskCurves, log_risk_curves, week_numbers
from mast_core.realtime.waves import Waves, follow_waves

# Below this, real data has too few quiet days to check R, and level stretches push thresholds past whole waves.
LOWEST_RISK, HIGHEST_RISK = 1e-5, 1e-2


@dataclass(frozen=True, eq=False)
class Calibrated:
    """All that depends on the detector too."""

    prepared: Prepared
    onset_steps: Floats
    curves: RiskCurves


@dataclass(frozen=True, eq=False)
class Run:
    """`events` has a row per onset and end, in order of date."""

    prepared: Prepared
    thresholds: Floats
    waves: Waves
    events: pd.DataFrame


def calibrate(prepared: Prepared, detector: Detector) -> Calibrated:
    steps, week = prepared.steps, week_numbers(prepared.dates)
    score, band = standardise(steps, detector)
    # Zeros beside zeros would pass for the flattest of histories, though they can raise no alarm.
    informative = steps.log_ratio != 0
    log_risk = [
        log_risk_curves(
            score[block],
            None if band is None else band[block],
            steps.days[block],
            informative[block],
            week,
            prepared.lead.step_days,
        )
        for block in region_blocks(score.shape[1])
    ]
    onset_steps = np.where(prepared.restarts, -np.inf, onset_increment(score, band, steps.days))
    np.minimum(onset_steps, 0, out=onset_steps, where=prepared.held_back)
    return Calibrated(prepared, onset_steps, RiskCurves(np.hstack(log_risk), week))


def run(calibrated: Calibrated, risk: float, start: date | None = None) -> Run:
    """The statistic starts from 0 on `start`; earlier reports still serve as baselines and history."""
    if not LOWEST_RISK <= risk <= HIGHEST_RISK:
        raise MastError(f"The realtime method takes a risk from {LOWEST_RISK:g} to {HIGHEST_RISK:g}, not {risk:g}.")
    prepared, onset_steps = calibrated.prepared, calibrated.onset_steps
    if start:
        onset_steps = np.where((prepared.dates < pd.Timestamp(start))[:, None], np.nan, onset_steps)
    thresholds = calibrated.curves.thresholds(risk)
    waves = follow_waves(onset_steps, thresholds, prepared.end_steps, prepared.end_thresholds, prepared.level)
    return Run(prepared, thresholds, waves, events_table(prepared, thresholds, waves))
