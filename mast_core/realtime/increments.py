"""What a step adds to the statistic. Each addition is capped, so that no one figure can do much."""

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector, Mast, mast_increment, page_increment
from mast_core.errors import MastError
from mast_core.realtime.parameters import DEFAULTS, LAG_DAYS, WEEK, Parameters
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


def onset_increment(
    score: Floats, band: Floats | float | None, days: Floats | float, parameters: Parameters = DEFAULTS
) -> Floats:
    """MAST's increment for unit σ, or Page's without a band.

    Page's α multiplies its statistic and its threshold alike and moves no alarm, so it is set to make the increment z.
    """
    cap = parameters.onset_cap * days**parameters.cap_exponent
    if band is None:
        return np.clip(page_increment(score, sigma=1, alpha=0.5), -np.sqrt(2 * cap), np.sqrt(2 * cap))
    return np.clip(mast_increment(score, sigma=1, low=0, high=band), -cap, cap)


def held_back(steps: Steps, usual_days: Floats, step_days: int, parameters: Parameters) -> Bools:
    """High reports that may not add to the statistic, because the week that they close was low as a whole.

    After an abrupt drop they are a catch-up. Where reports have just become more frequent, they are busy weekdays
    set against an evenly spread baseline.
    """
    week = trailing_mean(
        np.clip(steps.log_ratio / steps.sd, -parameters.largest_z, parameters.largest_z), WEEK // step_days
    )
    after_drop = trailing_sum(steps.dropped, parameters.catch_up_days // step_days) > 0
    return (after_drop & (week < parameters.catch_up_z)) | (
        (steps.days < usual_days * parameters.short_report_share) & (week < 0)
    )


def end_increment(steps: Steps, parameters: Parameters) -> Floats:
    """Evidence that growth has stopped, whatever δ is.

    The shift makes a plateau count, or a region would stay growing into its next wave and get no alarm for it.
    """
    slowing = parameters.end_shift * steps.days**parameters.end_shift_exponent - steps.log_ratio / steps.sd
    cap = parameters.end_cap * steps.days**parameters.cap_exponent
    return np.where(steps.dropped, np.nan, np.clip(mast_increment(slowing, sigma=1, low=0, high=0), -cap, cap))


def end_threshold(usual_days: Floats, parameters: Parameters) -> Floats:
    return parameters.end_threshold * usual_days**-parameters.end_threshold_exponent
