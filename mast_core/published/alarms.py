"""The second stage: each region's threshold and first alarm, for one risk."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mast_core.calibration.curves import check_risk
from mast_core.errors import UnreachableRiskError
from mast_core.published.regions import PublishedCurves, Track
from mast_core.published.series import LOOK_AHEAD


@dataclass(frozen=True, eq=False)
class PublishedRun:
    """The published method's answer.

    events: a row per alarm, by date: region, event, date, known_on, change_date, statistic, threshold, sigma.
    regions: by region: start, end, sigma, threshold, and problem, a sentence or None.
    statistic, smoothed, ratio: dates by regions, NaN on dropped days. The statistic is NaN outside the
    window too, and goes on past the alarm.
    """

    events: pd.DataFrame
    regions: pd.DataFrame
    statistic: pd.DataFrame
    smoothed: pd.DataFrame
    ratio: pd.DataFrame


def run(curves: PublishedCurves, risk: float) -> PublishedRun:
    """The first crossing in each region, at a nominal `risk` of false alarms a day."""
    check_risk(risk)
    dates = curves.statistic.index.to_numpy()
    problems = dict(curves.problems)
    windows, events = {}, []
    for region, track in curves.tracks.items():
        start, end = dates[track.rows[track.monitoring.window][[0, -1]]]
        window = windows[region] = {"start": start, "end": end, "sigma": track.monitoring.sigma}
        try:
            window["threshold"] = track.monitoring.curve.threshold(risk)
        except UnreachableRiskError as problem:
            problems[region] = str(problem)
            continue
        if alarm := _first_alarm(track, window["threshold"], dates):
            events.append({"region": region, "event": "onset"} | alarm | window)

    names = curves.statistic.columns
    regions = _table(
        [windows.get(region, {}) for region in names],
        {"start": dates.dtype, "end": dates.dtype, "sigma": float, "threshold": float},
    ).set_axis(names.rename("region"))
    regions["problem"] = pd.Series([problems.get(region) for region in names], index=regions.index, dtype=object)
    event_types = (
        {"region": names.dtype, "event": "str"}
        | dict.fromkeys(["date", "known_on", "change_date"], dates.dtype)
        | dict.fromkeys(["statistic", "threshold", "sigma"], float)
    )
    events.sort(key=lambda event: (event["date"], str(event["region"])))
    # Shallow copies are copied on write, so a caller's edit cannot reach the cached first stage.
    frames = (frame.copy(deep=False) for frame in (curves.statistic, curves.smoothed, curves.ratio))
    return PublishedRun(_table(events, event_types), regions, *frames)


def _first_alarm(track: Track, threshold: float, dates: NDArray[np.datetime64]) -> dict[str, Any] | None:
    above = np.flatnonzero(track.statistic > threshold)
    if not len(above):
        return None
    crossing = above[0]
    zeros = np.flatnonzero(track.statistic[:crossing] == 0)
    days = dates[track.rows[track.monitoring.window.start :]]
    return {
        "date": days[crossing],
        "known_on": days[min(crossing + LOOK_AHEAD, len(days) - 1)],
        "change_date": days[zeros[-1]] + np.timedelta64(1, "D") if len(zeros) else days[0],
        "statistic": track.statistic[crossing],
    }


def _table(rows: list[dict[str, Any]], types: dict[str, Any]) -> pd.DataFrame:
    """A frame with these columns and types, even when it is empty."""
    return pd.DataFrame({name: pd.Series([row.get(name) for row in rows], dtype=kind) for name, kind in types.items()})
