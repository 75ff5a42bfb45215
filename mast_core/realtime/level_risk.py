"""How often level counts raise an alarm. With δl under 1 they are out of control, and R does not describe them."""

from functools import lru_cache

import numpy as np
import pandas as pd

from mast_core.detectors import Detector
from mast_core.realtime.parameters import DEFAULTS
from mast_core.realtime.pipeline import Run, calibrate, run
from mast_core.realtime.prepared import prepare
from mast_core.realtime.series import Series

SERIES, DAYS = 40, 728


def realised_risk(result: Run) -> float:
    """Onsets per tested day with no alarm standing."""
    tested = np.maximum.accumulate(~np.isnan(result.prepared.steps.sd), axis=0)
    armed = tested & ~result.waves.growing
    return (result.events.event == "onset").sum() / (armed.sum() * result.prepared.lead.step_days)


@lru_cache(maxsize=64)
def risk_on_level_counts(detector: Detector, risk: float, step_days: int, sd: float) -> float:
    """By a seeded simulation of counts whose log ratios have this SD."""
    noise = np.random.default_rng(0).normal(0, sd / np.sqrt(DEFAULTS.ratio_variance), (DAYS // step_days, SERIES))
    dates = pd.date_range("2001-01-01", periods=len(noise), freq=f"{step_days}D")
    counts = Series(pd.DataFrame(np.round(1e6 * np.exp(noise)), dates), step_days)
    return realised_risk(run(calibrate(prepare([counts]), detector), risk))
