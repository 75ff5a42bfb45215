"""Regions and groups that are the total of others."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.options import NO_COLUMN
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values.cross_table import CrossTable
from data_sources.region_names import resolve_regions
from data_sources.regions import Region

# Agencies suppress counts under 5, 6, 10 or 11.
_LARGEST_SUPPRESSED = 10


def sum_of_the_rest(values: np.ndarray, suppressed: np.ndarray | None = None) -> int | None:
    """The column, if any, that is the sum of two or more others, give or take their `suppressed` cells."""
    if values.shape[1] < 3:
        return None
    largest = int(np.nansum(values, axis=0).argmax())
    own = values[:, largest]
    hidden = np.zeros(len(own)) if suppressed is None else suppressed.sum(axis=1)
    excess = 2 * own - np.nansum(values, axis=1)
    telling = (own > 0) & ((values > 0).sum(axis=1) >= 3)
    agree = ((excess >= -0.005 * own) & (excess <= 0.005 * own + _LARGEST_SUPPRESSED * hidden))[telling]
    return largest if len(agree) >= 5 and agree.mean() >= 0.9 and len(set(own[telling])) >= 3 else None


def with_totals(regions: dict[str, Region], signal: Signal, log: ReadLog) -> dict[str, Region]:
    """The user's word settles it. Otherwise a region is a total by its name, or because it is the others' sum."""
    if (wanted := log.options.total) == NO_COLUMN:
        return {
            name: replace(one, kind="other") if one.kind == "total" and len(regions) > 1 else one
            for name, one in regions.items()
        }
    if wanted is not None:
        try:
            totals = resolve_regions([wanted], regions)
        except InputError:
            raise InputError(
                f"There is no region {quote(wanted)} to be the total. There are {listing(regions)}."
            ) from None
    else:
        totals = _sums(regions, signal) if signal.unit == "count" else []
        if totals:
            said = f"{listing(totals)}: the sum of other regions, shown as their total and not counted among them."
            log.say(said, " If that is wrong, set ", Advice("total"), ".")
    return regions | {name: replace(regions[name], kind="total") for name in totals}


def _sums(regions: dict[str, Region], signal: Signal) -> list[str]:
    """Of the regions that share a parent, and of all the rest."""
    parts = [name for name in signal.values.columns if regions[name].kind != "total"]
    families = defaultdict(list)
    for name in parts:
        for parent in regions[name].parents:
            families[parent].append(name)

    def total_of(names: list[str]) -> list[str]:
        hidden = None if signal.suppressed is None else signal.suppressed[names].to_numpy()
        found = sum_of_the_rest(signal.values[names].to_numpy(), hidden)
        return [] if found is None or regions[names[found]].kind == "state" else [names[found]]

    totals = [name for family in families.values() if len(family) < len(parts) for name in total_of(family)]
    return sorted({*totals, *total_of([name for name in parts if name not in totals])})


def without_unfilled_rows(cross: CrossTable, regions: dict[str, Region], log: ReadLog) -> CrossTable:
    """A template's formula gives a total of zero for the weeks that nobody has filled in yet."""
    is_total = np.array(
        [regions[one.region].kind == "total" or vocabulary.is_total(" ".join(one.groups)) for one in cross.series]
    )
    if not is_total.any() and len(cross.series) > 2:
        is_total[np.nansum(cross.values, axis=0).argmax()] = sum_of_the_rest(cross.values) is not None
    filled = ((cross.marks >= Mark.SUPPRESSED) & ~(is_total & (cross.values == 0))).any(axis=1)
    if is_total.all() or not filled.any() or not (cross.values[(end := np.flatnonzero(filled)[-1] + 1) :] == 0).any():
        return cross
    # Where rows without cases are left out, a total of zero is all that a quiet week has.
    if log.options.absent == "zero" or (cross.marks[:end, ~is_total] == Mark.EMPTY).mean() > 0.2:
        return cross
    unfilled = f"{counted(len(filled) - end, 'date')} from {show(cross.days[end])}"
    log.warn(f"Set aside as not yet filled in: {unfilled}, with only a total of zero.")
    return cross.rows(slice(end))
