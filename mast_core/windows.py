"""Trailing windows down the rows of an array. None of them reads a later row."""

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats, Ints


def lagged(values: Floats, rows: int, fill: float = np.nan) -> Floats:
    """Each row holds what stood `rows` rows before it."""
    shifted = np.empty(values.shape)
    shifted[:rows] = fill
    if rows < len(values):
        shifted[rows:] = values[: len(values) - rows]
    return shifted


def or_zero(values: Floats) -> Floats:
    """With 0 for NaN. NumPy's own looks for infinities too, and takes three times as long."""
    return np.where(np.isnan(values), 0, values)


def running_total(values: Floats) -> Floats:
    """The cumulative sum down the rows."""
    # Each addition waits for the one before. As complex numbers, two columns wait together.
    are_paired = values.ndim == 2 and values.size and values.shape[1] % 2 == 0 and values.flags.c_contiguous
    return np.cumsum(values.view(complex if are_paired else float), axis=0).view(float)


def trailing_sum(values: Floats | Bools, rows: int) -> Floats:
    """The sum of the last `rows` rows, this one included."""
    if values.dtype == bool and rows and values.size:
        # Quicker, but exact only for whole numbers.
        return bottleneck.move_sum(values.astype(np.int32), min(rows, len(values)), min_count=1, axis=0)
    totals = running_total(values.astype(float, copy=False))
    sums = np.empty_like(totals)
    sums[:rows] = totals[:rows]
    np.subtract(totals[rows:], totals[: max(len(totals) - rows, 0)], out=sums[rows:])
    return sums


def trailing_mean(values: Floats, rows: int) -> Floats:
    """The mean of the values present in the last `rows` rows, or NaN."""
    sums, counts = _trailing_present(values, rows)
    with np.errstate(invalid="ignore"):
        return np.divide(sums, counts, out=sums)


def trailing_z(scores: Floats, rows: int) -> Floats:
    """The sum of the scores present in the last `rows` rows, over the root of their number; or NaN."""
    sums, counts = _trailing_present(scores, rows)
    with np.errstate(invalid="ignore"):
        return np.divide(sums, np.sqrt(counts, out=counts), out=sums)


def _trailing_present(values: Floats, rows: int) -> tuple[Floats, Floats]:
    present = ~np.isnan(values)
    return trailing_sum(np.where(present, values, 0.0), rows), trailing_sum(present, rows)


def last_row_where(condition: Bools) -> Ints:
    """The latest row so far in which the condition held, or -1."""
    rows = np.arange(1, len(condition) + 1, dtype=np.int32)[:, None]
    return np.maximum.accumulate(rows * condition, axis=0) - 1


def last_row(condition: Bools) -> Ints:
    """By column, the last row in which the condition holds, or -1."""
    return (np.arange(1, len(condition) + 1, dtype=np.int32)[:, None] * condition).max(axis=0) - 1


def at_rows(values: Floats | Ints | Bools, rows: Ints) -> Floats:
    """Each column's values at the rows given for it; NaN for a row before the first."""
    known, width = np.maximum(rows, 0), values.shape[1]
    if rows.shape[1] == 1:
        picked = values[known[:, 0]]
    elif values.flags.c_contiguous:
        picked = values.take(known * np.intp(width) + np.arange(width))
    else:
        picked = values[known, np.arange(width)]
    return np.where(rows >= 0, picked, np.nan)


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
