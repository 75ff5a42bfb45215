"""The risk on level counts that are as noisy as the data in view."""

import numpy as np

from mast_core.realtime.level_risk import risk_on_level_counts
from mast_core.realtime.parameters import MONTH
from mast_dashboard.analysis.result import Result
from mast_dashboard.query.settings import Settings

# About the SD of a state's log ratio in weekly admissions.
USUAL_SD = 0.25


def level_risk(settings: Settings, result: Result | None = None) -> float:
    """Alarms per region and day. With no result, on weekly counts of the usual noise."""
    step_days, sd = 7, USUAL_SD
    if result:
        step_days = result.signal.step_days
        recent = result.live.prepared.steps.sd[-MONTH // step_days :]
        sd = float(f"{np.nanmedian(recent):.1g}") if np.isfinite(recent).any() else sd
    return risk_on_level_counts(settings.make_detector(), settings.risk, step_days, sd)
