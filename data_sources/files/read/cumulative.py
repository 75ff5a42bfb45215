"""Running totals → new counts."""

from dataclasses import replace

import numpy as np

from data_sources.files.errors import counted
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read_log import ReadLog


def new_counts(cross: CrossTable, step: int, log: ReadLog) -> CrossTable:
    """On a day without a total nothing new is known: it gets 0, and the next report carries the rise.

    A weekly report that covers two weeks would pass for a surge, so there both weeks are gaps.
    """
    carry = log.spec.absent == "zero" or (step == 1 and log.spec.absent is None)
    counts, marks = np.full_like(cross.values, np.nan), cross.marks.copy()
    histories = restarts = 0
    for column, totals in enumerate(cross.values.T):
        known = np.flatnonzero(~np.isnan(totals))
        if not len(known):
            continue
        rises = np.diff(totals[known], prepend=0).round(9)
        hidden = np.cumsum(marks[:, column] == Mark.SUPPRESSED)
        unbroken = np.diff(hidden[known], prepend=0) == 0
        if carry:
            between = slice(known[0], known[-1])
            counts[between, column] = np.where(marks[between, column] == Mark.SUPPRESSED, np.nan, 0)
        else:
            unbroken[1:] &= np.diff(known) == 1
        if _holds_history(rises, step):
            unbroken[0] = False
            histories += 1
        restarts += int(((rises[1:] < -0.9 * totals[known[:-1]]) & (totals[known[:-1]] >= 20)).sum())
        counts[known, column] = np.where(unbroken, rises, np.nan)
    marks[~np.isnan(counts) & (marks < Mark.NUMBER)] = Mark.NUMBER
    if histories:
        log.say(f"A first total that holds earlier history is not taken as a count ({histories:,} series).")
    if restarts:
        log.warn(f"Running totals drop to almost nothing ({counted(restarts, 'time')}), which gives negative counts.")
    return replace(cross, values=counts, marks=marks)


def _holds_history(rises: np.ndarray, step: int) -> bool:
    following = rises[1 : 8 if step == 1 else 3]
    return bool(rises[0] > 10 and rises[0] > 3 * following.max(initial=0))
