"""The first stage: everything about each region that does not depend on the risk."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from mast_core.arrays import Floats, Ints
from mast_core.detectors import Detector, Mast, require_positive
from mast_core.errors import MastError
from mast_core.published.monitoring import Monitoring, is_daily, monitor
from mast_core.published.series import GrowthRatios, prepare
from mast_core.recursion import statistic


@dataclass(frozen=True, eq=False)
class Track:
    """A monitored region. `statistic` covers the window; `rows` place the whole series among the dates."""

    rows: Ints
    monitoring: Monitoring
    statistic: Floats


@dataclass(frozen=True, eq=False)
class PublishedCurves:
    """Frames are dates by regions. Each region is in either `tracks` or `problems`."""

    statistic: pd.DataFrame
    smoothed: pd.DataFrame
    ratio: pd.DataFrame
    tracks: Mapping[Hashable, Track]
    problems: Mapping[Hashable, str]


def calibrate_regions(
    counts: pd.DataFrame,
    detector: Detector,
    *,
    delta_low: float | None = None,
    start: date | None = None,
    end: date | None = None,
) -> PublishedCurves:
    """Smooth daily counts (dates by regions, NaN where missing), and find each region's σ and risk curve.

    A day is controlled when its mean ratio is at most `delta_low`: by default MAST's own, and 1 for Page.
    """
    if delta_low is None:
        delta_low = detector.delta_low if isinstance(detector, Mast) else 1.0
    require_positive("delta_low", delta_low)
    first, last = (None if day is None else pd.Timestamp(day) for day in (start, end))
    if first is not None and last is not None and first > last:
        raise MastError(f"start ({start}) must not be after end ({end}).")
    values = _daily_values(counts)

    statistics, smoothed, ratios = np.full((3, *values.shape), np.nan)
    tracks, problems = {}, {}
    for column, region in enumerate(counts.columns):
        series = prepare(values[:, column])
        smoothed[series.rows, column], ratios[series.rows, column] = series.smoothed, series.ratio
        try:
            monitoring = monitor(series, counts.index[series.rows], detector, delta_low, first, last)
        except MastError as problem:
            problems[region] = str(problem)
            continue
        track = tracks[region] = _track(series, monitoring, detector)
        statistics[series.rows[monitoring.window], column] = track.statistic

    def frame(array: Floats) -> pd.DataFrame:
        return pd.DataFrame(array, index=counts.index, columns=counts.columns)

    return PublishedCurves(frame(statistics), frame(smoothed), frame(ratios), tracks, problems)


def _track(series: GrowthRatios, monitoring: Monitoring, detector: Detector) -> Track:
    increments = detector.increment(series.ratio[monitoring.window], monitoring.sigma)
    # A day with no ratio is no evidence either way.
    return Track(series.rows, monitoring, statistic(np.nan_to_num(increments)))


def _daily_values(counts: pd.DataFrame) -> Floats:
    dates = counts.index
    if not (isinstance(dates, pd.DatetimeIndex) and dates.is_monotonic_increasing and dates.is_unique):
        raise MastError("The counts must be indexed by date, in order, with each date once.")
    if not counts.columns.is_unique:
        raise MastError("The counts name a region more than once.")
    try:
        values = counts.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise MastError("The counts must be numbers.") from error
    if not is_daily(dates[~np.isnan(values).all(axis=1)]):
        raise MastError("The published method needs daily counts. For weekly data, use the realtime method.")
    return values
