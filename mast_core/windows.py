"""Trailing windows down the rows of an array. None of them reads a later row."""

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats, Ints


def lagged(values: Floats, rows: int, fill: float = np.nan) -> Floats:
    """Each row holds what stood `rows` rows before it."""
    shifted = np.full(values.shape, fill)
    if rows < len(values):
        shifted[rows:] = values[: len(values) - rows]
    return shifted


def trailing_sum(values: Floats | Bools, rows: int) -> Floats:
    """The sum of the last `rows` rows, this one included."""
    # NumPy is slow to add up flags as floats.
    totals = np.cumsum(values, axis=0, dtype=np.int32 if values.dtype == bool else float)
    sums = totals.astype(float)
    sums[rows:] -= totals[: max(len(totals) - rows, 0)]
    return sums


def trailing_mean(values: Floats, rows: int) -> Floats:
    """The mean of the values present in the last `rows` rows, or NaN."""
    present = ~np.isnan(values)
    return divided(trailing_sum(np.where(present, values, 0.0), rows), trailing_sum(present, rows))


def trailing_z(scores: Floats, rows: int) -> Floats:
    """The sum of the scores present in the last `rows` rows, over the root of their number; or NaN."""
    return divided(trailing_sum(np.nan_to_num(scores), rows), np.sqrt(trailing_sum(~np.isnan(scores), rows)))


def last_row_where(condition: Bools) -> Ints:
    """The latest row so far in which the condition held, or -1."""
    rows = np.arange(len(condition), dtype=np.int32)[:, None]
    return np.maximum.accumulate(np.where(condition, rows, np.int32(-1)), axis=0)


def at_rows(values: Floats | Ints | Bools, rows: Ints) -> Floats:
    """Each column's values at the rows given for it; NaN for a row before the first."""
    return np.where(rows >= 0, np.take_along_axis(values, np.maximum(rows, 0), axis=0), np.nan)


def carried_forward(values: Floats) -> Floats:
    return bottleneck.push(values, axis=0)


def divided(top: Floats, bottom: Floats) -> Floats:
    """The quotient, or NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def previous_value(values: Floats) -> Floats:
    """The last value present before each row."""
    return lagged(carried_forward(values), 1)


def run_length(condition: Bools) -> Ints:
    """For how many rows the condition has now held."""
    return np.arange(len(condition), dtype=np.int32)[:, None] - last_row_where(~condition)
