"""What a step adds to the statistic. Each addition is capped, so that no one figure can do much."""

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector, Mast
from mast_core.errors import MastError
from mast_core.realtime.ratios import LAG_DAYS
from mast_core.realtime.steps import Steps
from mast_core.windows import trailing_mean, trailing_sum


def standardise(log_ratio: Floats, sd: Floats, detector: Detector) -> tuple[Floats, Floats | None]:
    """Each step's SDs above δl, and the width of MAST's band in SDs. Page's test has no band."""
    if not isinstance(detector, Mast):
        return log_ratio / sd, None
    if detector.delta_high < 1:
        raise MastError(
            f"delta_high is {detector.delta_high:g}: below 1, the realtime method would call a decline growth. "
            "Use 1 or more."
        )
    score = (log_ratio - LAG_DAYS * np.log(detector.delta_low)) / sd
    return score, LAG_DAYS * np.log(detector.delta_high / detector.delta_low) / sd


def onset_increment(score: Floats, band: Floats | float | None, days: Floats | float) -> Floats:
    """MAST's increment for unit σ, or Page's without a band.

    Page's α multiplies its statistic and its threshold alike and moves no alarm, so it is left out.
    """
    cap = 1.5 * days**0.4
    if band is None:
        return np.clip(score, -np.sqrt(2 * cap), np.sqrt(2 * cap))
    return np.clip((np.maximum(score, 0) ** 2 - np.maximum(band - score, 0) ** 2) / 2, -cap, cap)


def held_back(steps: Steps, usual_days: Floats, step_days: int) -> Bools:
    """High reports that may not add to the statistic, because the week that they close was low as a whole.

    After an abrupt drop they are a catch-up. Where reports have just become more frequent, they are busy weekdays
    set against an evenly spread baseline.
    """
    week = trailing_mean(np.clip(steps.log_ratio / steps.sd, -6, 6), 7 // step_days)
    after_drop = trailing_sum(steps.dropped, 14 // step_days) > 0
    return (after_drop & (week < -0.5)) | ((steps.days < usual_days / 2) & (week < 0))


def end_increment(steps: Steps) -> Floats:
    """Evidence that growth has stopped, whatever δ is.

    The shift makes a plateau count, or a region would stay growing into its next wave and get no alarm for it.
    """
    slowing = 0.6 * steps.days**0.35 - steps.log_ratio / steps.sd
    cap = 2 * steps.days**0.4
    return np.where(steps.dropped, np.nan, np.clip(slowing * np.abs(slowing) / 2, -cap, cap))


def end_threshold(usual_days: Floats) -> Floats:
    """Any lower, and a holiday week would end a wave."""
    return 10 * usual_days**-0.8
