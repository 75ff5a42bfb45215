"""What it would take to raise a region's alarm, found by trying made-up reports through the method itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector
from mast_core.realtime import Run, Series
from mast_core.realtime.increments import onset_increment, standardise
from mast_core.realtime.series import side_by_side
from mast_core.windows import at_rows, last_row

MULTIPLES = np.geomspace(0.3, 12, 64)
LONGEST_WEEKS = 3


@dataclass(frozen=True)
class Trigger:
    """The alarm would come within `days` if reports ran at `weekly` a week (or at that proportion or rate)."""

    days: int
    weekly: float


def next_trigger(
    signals: Sequence[Series], detector: Detector, risk: float, start: date | None, borrowed: Floats | None = None
) -> Trigger | None:
    """For signals of one region: the fewest weeks that could raise the alarm, and the lowest level that does.

    The made-up weeks repeat the usual pattern of the last three, so that a dump does not recur.
    The other signals report nothing, and nothing more is `borrowed` from other regions.
    """
    lead = signals[0]
    series, per_week = lead.values.iloc[:, 0], 7 // lead.step_days
    recent = series.iloc[-3 * per_week :].clip(lower=0)
    pattern = recent.groupby(np.arange(-len(recent), 0) % per_week).median().to_numpy()
    if len(pattern) < per_week or not np.nansum(pattern) > 0:
        pattern = np.full(per_week, series[series > 0].min())
    future = _rounded_like(np.outer(np.tile(pattern, LONGEST_WEEKS), MULTIPLES), series.to_numpy())
    dates = pd.date_range(series.index[0], periods=len(series) + len(future), freq=f"{lead.step_days}D")
    trials = [side_by_side([signal], len(MULTIPLES)) for signal in signals]
    trials[0] = replace(trials[0], values=pd.DataFrame(np.vstack([trials[0].values, future]), index=dates))

    prepared = realtime.prepare(trials)
    if borrowed is not None:
        borrowed = np.pad(borrowed, ((0, len(prepared.dates) - len(borrowed)), (0, 0))).repeat(len(MULTIPLES), axis=1)
    run = realtime.run(realtime.calibrate(prepared, detector, borrowed), risk, start)
    onsets = run.events[(run.events.event == "onset") & (run.events.date > series.index[-1])]
    weeks = ((onsets.date - series.index[-1]).dt.days + 6) // 7
    if not (weeks <= LONGEST_WEEKS).any():
        return None
    week = future[:per_week, onsets.region[weeks == weeks.min()].min()]
    return Trigger(7 * int(weeks.min()), float(np.nansum(week) if lead.are_counts else np.nanmean(week)))


def would_alarm(run: Run, factor: Floats, detector: Detector, borrowed: Floats | None) -> Bools:
    """The regions with no alarm whose newest report would raise one, were it multiplied by `factor`."""
    steps = run.prepared.steps
    rows = last_row(~np.isnan(steps.log_ratio))[None]
    score, band = standardise(at_rows(steps.log_ratio, rows) + np.log(factor), at_rows(steps.sd, rows), detector)
    if borrowed is not None:
        score += at_rows(borrowed, rows)
    step = onset_increment(score, band, at_rows(steps.days, rows), run.prepared.parameters)
    crossed = at_rows(run.waves.statistic, rows - 1) + step > at_rows(run.thresholds, rows)
    return crossed[0] & (factor > 1) & ~run.waves.growing[-1] & ~run.by_baseline[-1]


def _rounded_like(made_up: Floats, reported: Floats) -> Floats:
    """To as many decimals as the real figures have, since the method reads their precision as a noise floor."""
    fits = (
        np.allclose(reported, reported.round(decimals), rtol=1e-12, atol=0, equal_nan=True) for decimals in range(9)
    )
    return made_up.round(next((decimals for decimals, fit in enumerate(fits) if fit), 15))
