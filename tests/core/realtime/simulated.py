"""Simulated series, and the method run on them in one call."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.detectors import Mast
from mast_core.situation import Flag, SecondSignal, assess, context_of, describe
from mast_dashboard.analysis.status import standing

WEEKDAYS = np.array([1.15, 1.2, 1.1, 1.1, 1.0, 0.8, 0.65])
FIRST_DATE = pd.Timestamp("2021-01-02")
PLAIN = Mast()


def series(values, step_days=1, **options):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    dates = pd.date_range(FIRST_DATE, periods=len(values), freq=f"{step_days}D")
    return realtime.Series(pd.DataFrame(values, index=dates), step_days, **options)


def share_series(cases, sizes, step_days=7, is_known=True):
    """`is_known` says whether the method is told the denominators."""
    shares = series(cases / np.where(sizes > 0, sizes, np.nan), step_days, are_counts=False, are_proportions=True)
    return replace(shares, denominator=series(sizes, step_days).values) if is_known else shares


def binomial_share(rng, shares, mean_sizes, step_days=7, is_known=True):
    sizes = rng.poisson(mean_sizes)
    return share_series(rng.binomial(sizes, shares), sizes, step_days, is_known)


def run(*signals, detector=PLAIN, risk=1e-3, start=None, **constants):
    return realtime.run(
        realtime.calibrate(realtime.prepare(signals, realtime.Parameters(**constants)), detector), risk, start
    )


def status(*signals, regions=None, **options):
    """Of all regions or of some, which draw on them all."""
    result = run(*(signal if regions is None else signal.of_regions(regions) for signal in signals), **options)
    second = SecondSignal(signals[1], leads=True) if signals[1:] else None
    return with_columns(assess(result, describe(result.prepared, context_of(signals[0], second=second))))


def with_columns(found):
    """Each part of a call as a column."""
    calls = found.call
    return found.assign(
        status=[call.obstacle or call.alarm for call in calls],
        trend=[call.direction or "" for call in calls],
        standing=[standing(call.category) for call in calls],
        activity_level=[call.activity or "" for call in calls],
        looks_incomplete=[Flag.INCOMPLETE in call.flags for call in calls],
    )


def status_apart(counts, step_days):
    """Of each column as a data set of its own."""
    return pd.concat([status(series(column, step_days)) for column in counts.T], ignore_index=True)


def onset_days(result):
    """Days from the first date, indexed by region."""
    onsets = result.events[result.events.event == "onset"]
    return (onsets.set_index("region").date - FIRST_DATE).dt.days


def overdispersed(rng, means, regions, size=60):
    means = np.repeat(np.asarray(means, dtype=float)[:, None], regions, axis=1)
    return rng.negative_binomial(size, size / (size + means)).astype(float)


def with_weekdays(means):
    return means * WEEKDAYS[np.arange(len(means)) % 7]


def decline(days):
    return with_weekdays(3000 * 0.985 ** np.arange(days))


def median_delay(counts, change_day):
    onsets = onset_days(run(series(counts)))
    first = onsets[onsets >= change_day].groupby("region").min().reindex(range(counts.shape[1]), fill_value=999)
    return first.median() - change_day
