"""One region's monitoring window, its σ, and what each threshold would risk there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.calibration.curves import RiskCurve, risk_curve
from mast_core.calibration.regime import MAX_SIGMA, MIN_SIGMA, Regime
from mast_core.detectors import Detector
from mast_core.errors import MastError
from mast_core.published.series import HALF_WIDTH, GrowthRatios

MIN_SMOOTHED_COUNT = 10
WINDOW_DAYS = 210
# One whole smoothing window: σ from fewer ratios says little.
MIN_RATIOS = 2 * HALF_WIDTH + 1
# In σ. Days that share a mean share a matrix, so rounding makes long windows cheap.
MEAN_RESOLUTION = 0.05


@dataclass(frozen=True, eq=False)
class Monitoring:
    """`window` is a slice of the series' rows."""

    window: slice
    sigma: float
    curve: RiskCurve


def monitor(
    series: GrowthRatios,
    dates: pd.DatetimeIndex,
    detector: Detector,
    delta_low: float,
    start: pd.Timestamp | None,
    end: pd.Timestamp | None,
) -> Monitoring:
    """Raises a MastError that says why, if the region cannot be monitored. `dates` are the series' own."""
    _check_counts(series, dates)
    controlled = series.mean_ratio <= delta_low
    if start is None:
        start = _first_controlled_day(series, dates, delta_low, end)
    if end is None:
        end = start + pd.Timedelta(days=WINDOW_DAYS - 1)
    # The last row has no ratio.
    window = slice(dates.searchsorted(start), dates[:-1].searchsorted(end, side="right"))
    sigma = _sigma((series.ratio - series.mean_ratio)[window])
    means = series.mean_ratio[: window.stop][controlled[: window.stop]]
    if not len(means):
        raise _never_controlled(delta_low)
    means = _rounded(means, MEAN_RESOLUTION * sigma)
    return Monitoring(window, sigma, risk_curve(Regime(detector, sigma, np.append(means, means[::-1])[:, None])))


def is_daily(dates: pd.DatetimeIndex) -> bool:
    """Whether reports usually come a day apart."""
    return len(dates) < 2 or bool(np.median(np.diff(dates.values) / np.timedelta64(1, "D")) < 2)


def _check_counts(series: GrowthRatios, dates: pd.DatetimeIndex) -> None:
    if len(series.rows) <= MIN_RATIOS:
        raise MastError(f"Too short: the method needs counts for {MIN_RATIOS + 1} days, and has {len(series.rows)}.")
    if not series.smoothed.any():
        raise MastError("The counts are all zeros.")
    if not is_daily(dates):
        raise MastError("The counts are not daily. Use the realtime method.")


def _first_controlled_day(
    series: GrowthRatios, dates: pd.DatetimeIndex, delta_low: float, end: pd.Timestamp | None
) -> pd.Timestamp:
    begun = np.maximum.accumulate(series.smoothed) >= MIN_SMOOTHED_COUNT
    if not begun.any():
        raise MastError(f"Too few counts: their smoothed level never reaches {MIN_SMOOTHED_COUNT} a day.")
    days = dates[begun & (series.mean_ratio <= delta_low)]
    if days.empty or (end is not None and days[0] > end):
        raise _never_controlled(delta_low)
    return days[0]


def _never_controlled(delta_low: float) -> MastError:
    return MastError(f"Never controlled: the mean ratio does not fall to {delta_low:g} in the period examined.")


def _sigma(residuals: Floats) -> float:
    residuals = residuals[~np.isnan(residuals)]
    if len(residuals) < MIN_RATIOS:
        raise MastError(f"Too short: the method needs {MIN_RATIOS} ratios in the window, and has {len(residuals)}.")
    sigma = float(residuals.std(ddof=1))
    if sigma < MIN_SIGMA:
        raise MastError("The ratios do not vary in the window, so there is no noise to set a threshold against.")
    if not sigma <= MAX_SIGMA:
        raise MastError("The ratios vary too wildly in the window to set a threshold.")
    return sigma


def _rounded(means: Floats, resolution: float) -> Floats:
    """Round each shortfall from the highest mean, carrying the error to the next day so that no drift is lost."""
    highest = means.max()
    totals = np.cumsum(highest - means)
    if totals[-1] == 0:
        return means
    unit = totals[-1] / np.ceil(totals[-1] / resolution)
    return highest - np.diff(np.round(totals / unit), prepend=0) * unit
