"""The series that need attention on the last date, with evidence on one scale for both tests."""

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats
from mast_core.realtime import Run
from mast_core.realtime.negative_binomial import normal_score
from mast_core.realtime.parameters import MONTH, WEEK
from mast_core.situation.parameters import DEFAULTS
from mast_core.windows import divided, last_row

# The evidence is that of the last one to so many weeks, whichever is strongest.
WEEKS = 8
CURVE_WEEKS = 26


def attention(run: Run, always: Bools) -> pd.DataFrame:
    """A row for each region whose alarm stands or is over half way, or that is `always` wanted.

    `strength` is in SDs. `latest` and `expected` are a week's. `observed` and `expected_in_all` are of the time since
    `rise_began`. `curve` has the last half year's weeks.
    """
    prepared, lead = run.prepared, run.prepared.lead
    per_week, rows = WEEK // lead.step_days, len(prepared.dates)
    silent_days = (rows - 1 - last_row(prepared.evidence.span > 0)) * lead.step_days
    is_current = silent_days <= prepared.parameters.longest_report_days
    stands, nearness = run.waves.growing[-1], run.waves.statistic[-1] / run.thresholds[-1]
    is_near = (nearness > DEFAULTS.watch_share) & (run.by_baseline[-1] | ~prepared.baseline.are_few[-1])
    kept = np.flatnonzero((is_current & (stands | is_near)) | always)
    regions, stands = prepared.regions[kept], stands[kept] & is_current[kept]
    values = lead.values.to_numpy(float)[:, kept]
    weeks = _weeks(values, per_week, lead.are_counts)

    events = run.events.drop_duplicates("region", keep="last").set_index("region").reindex(regions)
    began = events.rise_began.where(stands)
    length = np.ceil(((prepared.dates[-1] - began).dt.days.fillna(0).to_numpy() + 1) / WEEK).astype(int)
    back = np.arange(len(weeks))[::-1, None]
    # What a ratio rose from: the four weeks before its rise, or for want of an alarm, those before the last four.
    start = np.where(stands, length, MONTH // WEEK)
    before = np.where((back >= start) & (back < start + MONTH // WEEK), weeks, np.nan)
    risen_from = divided(np.nansum(before, axis=0), (~np.isnan(before)).sum(axis=0))
    is_small = (run.by_baseline[-1] | run.in_excess[-1])[kept]
    baseline, is_seasonal = prepared.baseline.expected[-1, kept], prepared.baseline.is_seasonal[-1, kept]
    # Those four weeks were low by chance, or the rise would be dated earlier.
    is_from_few = is_small | (np.fmax(risen_from, baseline) * MONTH / WEEK < prepared.parameters.fewest_counts)
    is_from_few &= ~np.isnan(baseline)
    expected = np.select([is_small, is_from_few | is_seasonal], [baseline, np.fmax(risen_from, baseline)], risen_from)

    totals = np.nancumsum(np.maximum(weeks[::-1][:WEEKS], 0), axis=0)
    dispersion = np.broadcast_to(prepared.baseline.dispersion[-1, kept].astype(float), totals.shape)
    usual = np.arange(1.0, len(totals) + 1)[:, None] * np.where(is_from_few | is_seasonal, expected, np.nan)
    excess = np.fmax.reduce(normal_score(totals, usual, dispersion))
    scores = (prepared.steps.log_ratio[:, kept] / prepared.steps.sd[:, kept])[::-1][: WEEKS * per_week]
    sums = divided(np.nancumsum(scores, axis=0), np.sqrt(np.cumsum(~np.isnan(scores), axis=0)))
    growth = np.fmax.reduce(sums[per_week - 1 :: per_week], initial=0)
    # A ratio of few counts overstates what they show, and a season that comes on time is less news.
    strength = np.where(is_from_few, excess, np.fmin(growth, excess))
    table = {
        "stands": stands,
        "since": events.date.where(stands),
        "rise_began": began,
        "test": events.test.where(stands, np.where(is_small, "excess", "growth")),
        "strength": np.nan_to_num(strength),
        "latest": weeks[-1],
        "expected": expected,
        "observed": np.where(lead.are_counts, np.nansum(np.where(back < length, weeks, 0), axis=0), np.nan),
        "expected_in_all": np.where(lead.are_counts, expected * length, np.nan),
        "curve": list(weeks[-CURVE_WEEKS:].T),
    }
    return pd.DataFrame(table, regions)


def _weeks(values: Floats, per_week: int, are_counts: bool) -> Floats:
    """Ending on the last row: totals of counts, and means of anything else."""
    padded = np.pad(values, ((-len(values) % per_week, 0), (0, 0)), constant_values=np.nan)
    days = padded.reshape(len(padded) // per_week, per_week, values.shape[1])
    reports = (~np.isnan(days)).sum(axis=1)
    return divided(np.nansum(days, axis=1), np.minimum(reports, 1) if are_counts else reports)
