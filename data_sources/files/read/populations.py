"""A column of populations → each region's, and each of its groups'."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.parse.numbers import Mark
from data_sources.files.read import groups
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.places import Places
from data_sources.files.read.series import Plan, SeriesKey
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table
from data_sources.regions import Region

_WHOLE = re.compile(r"(\d{1,10}|\d{1,3}(?:[,.' ]\d{3}){1,3})(?:[.,]0{1,2})?", re.A)
# As R writes 100,000, and a spreadsheet a wide number.
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?e\+?0?\d", re.A | re.I)

# By region and groups, with no signal.
Populations = dict[SeriesKey, int]


def read_populations(plan: Plan, table: Table, spec: ReadSpec) -> Populations:
    """From each series' last row that has one. Signals that disagree give none."""
    if not (columns := table.find_all(spec.population_column)):
        return {}
    column = columns[0]
    filled = np.flatnonzero(table.filled(column))[::-1]
    keys, last = np.unique(plan.rows[filled], return_index=True)
    sizes_by_series = defaultdict(set)
    for key, text in zip(keys, table.at(filled[last], column), strict=True):
        series = {plan.series[number]._replace(signal="") for number in plan.index[key]}
        if len({one.region for one in series}) == 1 and (size := _size(text)) is not None:
            for one in series:
                sizes_by_series[one].add(size)
    return {one: max(sizes) for one, sizes in sizes_by_series.items() if len(sizes) == 1 and max(sizes) > 0}


def with_last_populations(places: Places, table: Table, spec: ReadSpec) -> Places:
    """In a line list, each region's is that of its last row that has one."""
    regions = list(places.regions)
    for column in table.find_all(spec.population_column):
        filled = np.flatnonzero(table.filled(column))[::-1]
        codes, last = np.unique(places.codes[filled], return_index=True)
        for code, text in zip(codes, table.at(filled[last], column), strict=True):
            regions[code] = replace(regions[code], population=_size(text) or regions[code].population)
    return replace(places, regions=regions)


def _size(text: str) -> int | None:
    if match := _WHOLE.fullmatch(text):
        return int(re.sub(r"\D", "", match[1]))
    return round(float(text.replace(",", "."))) if _EXPONENT.fullmatch(text) else None


def with_populations(
    regions: dict[str, Region], known: Populations, cross: CrossTable, headings: tuple[str, ...]
) -> dict[str, Region]:
    """The groups' populations add up as the counts of `cross` do."""
    if known and headings:
        known = _added_up(known, cross, headings)
    by_region: dict[str, dict[tuple[str, ...], int]] = defaultdict(dict)
    for one, size in known.items():
        by_region[one.region][one.groups] = size
    return {
        name: replace(
            region,
            population=by_region[name].pop((), region.population),
            group_populations=tuple((label, size) for (label,), size in by_region[name].items()),
        )
        for name, region in regions.items()
    }


def _added_up(known: Populations, cross: CrossTable, headings: tuple[str, ...]) -> Populations:
    """Where a figure is repeated for every label of an axis, it is of them all together."""
    axes = [axis for axis in range(len(headings)) if _varies(known, axis)]

    def along(one: SeriesKey) -> SeriesKey:
        return SeriesKey("", one.region, tuple(one.groups[axis] for axis in axes))

    sizes = {along(one): size for one, size in known.items()}
    if not axes:
        return sizes
    # People of unknown age have no population of their own.
    series = [
        one
        for one in dict.fromkeys(map(along, cross.series))
        if one in sizes or not any(map(vocabulary.is_unknown, one.groups))
    ]
    values = np.array([[sizes.get(one, np.nan) for one in series]], float)
    table = CrossTable(cross.days[:1], series, values, np.where(np.isnan(values), Mark.MISSING, Mark.NUMBER))
    totals = groups.total_labels(cross, summable=True)
    with suppress(AmbiguousFileError):
        table = groups.add_up(table, tuple(headings[axis] for axis in axes), [totals[axis] for axis in axes], True)
        return {one: int(size) for one, size in zip(table.series, table.values[0], strict=True) if size > 0}
    return {}


def _varies(known: Populations, axis: int) -> bool:
    sizes = defaultdict(set)
    for one, size in known.items():
        sizes[one.region, one.groups[:axis], one.groups[axis + 1 :]].add(size)
    return any(len(distinct) > 1 for distinct in sizes.values())
