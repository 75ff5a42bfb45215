"""A column of populations → each Region's."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from data_sources.files.layout.header import Table
from data_sources.files.layout.series import Plan
from data_sources.regions import Region

_WHOLE = re.compile(r"(\d{1,10}|\d{1,3}(?:[,.' ]\d{3}){1,3})(?:[.,]0{1,2})?", re.A)


def with_populations(plan: Plan, table: Table, column: int | None) -> dict[str, Region]:
    """Where a region's groups each have their own population, none of them is the region's."""
    if column is None:
        return dict(plan.regions)
    filled = np.flatnonzero(table.filled(column))[::-1]
    keys, last = np.unique(plan.rows[filled], return_index=True)
    found = defaultdict(set)
    for key, text in zip(keys, table.grid.texts(table.grid.codes[table.rows[filled[last]], column]), strict=True):
        names = {plan.series[series].region for series in plan.index[key]}
        if len(names) == 1 and (match := _WHOLE.fullmatch(text)):
            found[names.pop()].add(int(re.sub(r"\D", "", match[1])))
    known = {name: max(sizes) for name, sizes in found.items() if len(sizes) == 1 and max(sizes) > 0}
    return {
        name: replace(region, population=known.get(name, region.population)) for name, region in plan.regions.items()
    }
