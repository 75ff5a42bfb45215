"""Notices last days that are still filling up, as in a line list by date of onset."""

import numpy as np

from data_sources.dataset import Signal
from data_sources.files.spec import ReadSpec

LIST_DELAY_DAYS = 14


def incomplete_days_of(signal: Signal) -> int:
    """How many of the last days lie well under what the weeks before them lead one to expect."""
    if signal.unit != "count":
        return 0
    values, step = signal.values.to_numpy(), signal.step_days
    per_week = 7 // step
    longest_run = 0
    # The sag is measured against earlier weeks; if it fills the whole window, those were sagging too.
    for weeks in (1, 2, 3) if step == 1 else (1, 2):
        if len(values) >= (weeks + 3) * per_week:
            run = _incomplete_reports(values[-(weeks + 3) * per_week :].clip(0).reshape(weeks + 3, per_week, -1))
            longest_run = max(longest_run, run)
            if run < weeks * per_week - (2 if step == 1 else 0):
                break
    return longest_run * step


def days_in_doubt(spec: ReadSpec) -> int:
    """Cases reach a list so late that a fortnight may be short, and growth can hide the sag."""
    return LIST_DELAY_DAYS if (spec.layout, spec.cadence) == ("line-list", "daily") else 0


def _incomplete_reports(weeks: np.ndarray) -> int:
    """`weeks` is weeks × weekdays × regions: three of history, then those under suspicion."""
    history, recent = weeks[:3], weeks[3:]
    whole = ~np.isnan(history).any(axis=0)
    history = np.where(whole, history, 0)
    totals = history.sum(axis=(1, 2)) + 1
    growth = np.sqrt(totals[2] / totals[0])
    # The median keeps one backlog from setting the standard.
    level = np.median(history * growth ** np.array([2.0, 1, 0])[:, None, None], axis=0)
    level = np.where(history.mean(axis=0) < 3, history.mean(axis=0) * totals[2] / totals.mean(), level)
    seen = whole & ~np.isnan(recent)
    observed = np.where(seen, recent, 0).sum(axis=2).ravel()
    flat = np.where(seen, level, 0).sum(axis=2)
    ahead = np.arange(1, len(recent) + 1)[:, None]
    expected, at_least = (flat * growth**ahead).ravel(), (flat * min(growth, 1) ** ahead).ravel()
    last = slice(-3 if weeks.shape[1] > 1 else -1, None)
    if not any(_is_low(observed[part].sum(), at_least[part].sum()) for part in (last, slice(-1, None))):
        return 0
    # The start of the sag is where the shortfall, summed from the end, is greatest.
    shortfall = np.cumsum(((0.85 * expected - observed) / np.sqrt(expected + 1))[::-1])
    return int(shortfall.argmax()) + 1


def _is_low(observed: float, expected: float) -> bool:
    return observed < 0.55 * expected and expected - observed > 3 * np.sqrt(expected)
