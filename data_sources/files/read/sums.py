"""Series that are the sum of others."""

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import counted
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read_log import ReadLog
from data_sources.regions import Region

# Agencies suppress counts under 5, 6, 10 or 11.
LARGEST_SUPPRESSED = 10


def sum_of_the_rest(values: np.ndarray, suppressed: np.ndarray | None = None) -> int | None:
    """The column, if any, that is the sum of two or more others, give or take their `suppressed` cells."""
    if values.shape[1] < 3:
        return None
    largest = int(np.nansum(values, axis=0).argmax())
    candidate = values[:, largest]
    hidden = np.zeros(len(candidate)) if suppressed is None else suppressed.sum(axis=1)
    excess = 2 * candidate - np.nansum(values, axis=1)
    telling = (candidate > 0) & ((values > 0).sum(axis=1) >= 3)
    agree = ((excess >= -0.005 * candidate) & (excess <= 0.005 * candidate + LARGEST_SUPPRESSED * hidden))[telling]
    return largest if len(agree) >= 5 and agree.mean() >= 0.9 and len(set(candidate[telling])) >= 3 else None


def without_unfilled_rows(cross: CrossTable, regions: dict[str, Region], log: ReadLog) -> CrossTable:
    """A template's formula gives a total of zero for the weeks that nobody has filled in yet."""
    totals = {name for name, one in regions.items() if one.kind == "total" or name == log.spec.total}
    is_total = np.array([one.region in totals or vocabulary.is_total(" ".join(one.groups)) for one in cross.series])
    filled = ((cross.marks >= Mark.SUPPRESSED) & ~(is_total & (cross.values == 0))).any(axis=1)
    if is_total.all() or not filled.any() or not (cross.values[(end := np.flatnonzero(filled)[-1] + 1) :] == 0).any():
        return cross
    # Where rows without cases are left out, a total of zero is all that a quiet week has.
    if log.spec.absent == "zero" or (cross.marks[:end, ~is_total] == Mark.EMPTY).mean() > 0.2:
        return cross
    unfilled = f"{counted(len(filled) - end, 'date')} from {show(cross.days[end])}"
    log.warn(f"Set aside as not yet filled in: {unfilled}, with only a total of zero.")
    return cross.rows(slice(end))
