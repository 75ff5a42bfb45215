"""Names the series that each value belongs to."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.layout.claims import claim_of
from data_sources.files.layout.header import Table
from data_sources.files.layout.keys import Keys
from data_sources.files.layout.labels import combine, first_rows
from data_sources.files.layout.line_lists import CASES
from data_sources.files.layout.region_names import ONE_REGION, Place, are_states, name_regions
from data_sources.files.layout.roles import Roles
from data_sources.files.read_log import ReadLog
from data_sources.regions import Region

_MOST_SERIES = 300_000
_GROUP_LABEL = re.compile(
    r"(ages?[ _]?)?([<>≤≥]\s?\d+|\d+ ?(-|–|to|_) ?\d+|\d+ ?\+)( ?y\w*)?|(fe)?males?|(wo)?men", re.I
)


class SeriesKey(NamedTuple):
    signal: str
    region: str
    groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """The value in row r and column `values[c]` belongs to `series[index[rows[r], c]]`."""

    values: list[int]
    rows: np.ndarray
    index: np.ndarray
    series: list[SeriesKey]
    regions: dict[str, Region]
    group_headings: tuple[str, ...]
    wide: bool


class _Column(NamedTuple):
    signal: str = ""
    region: Region | None = None
    groups: tuple[str, ...] = ()


def plan_series(table: Table, roles: Roles, keys: Keys, across: bool, log: ReadLog) -> Plan:
    if across or not roles.values:
        values, columns = roles.values, [_Column()]
    else:
        values, columns = _value_columns(table, roles.values, keys, log)
    places = keys.places
    parts = [*([places.codes] if places else []), *(labels.codes for labels in keys.measures + keys.groups)]
    rows = combine(parts, len(table.rows))
    first = first_rows(rows)
    limits.check(len(first) * len(columns), _MOST_SERIES, "combinations of region, signal and group")
    where = [places.regions[code] for code in places.codes[first]] if places else [Region(ONE_REGION)] * len(first)
    measured, grouped = ([labels.at(first) for labels in part] for part in (keys.measures, keys.groups))
    measures = [" ".join(texts[key] or "(blank)" for texts in measured) for key in range(len(first))]
    # The first signal is the default, which must not hang on the order of the rows.
    ranks = {measure: (claim_of(measure), measure) for measure in set(measures)}
    order = sorted(range(len(first)), key=lambda key: ranks[measures[key]])
    numbers: dict[SeriesKey, int] = {}
    regions: dict[str, Region] = {}
    index = np.zeros((len(first), len(columns)), np.int32)
    for at, column in enumerate(columns):
        for key in order:
            place, measure = where[key], measures[key]
            name = f"{measure}: {column.signal}" if measure and column.signal != columns[0].signal else measure
            region = regions.setdefault((column.region or place).name, column.region or place)
            groups = (*(texts[key] for texts in grouped), *column.groups)
            series = SeriesKey(name or column.signal or ("count" if roles.values else CASES), region.name, groups)
            index[key, at] = numbers.setdefault(series, len(numbers))
    limits.check(len(regions), limits.MAX_REGIONS, "regions")
    headings = (*(labels.heading for labels in keys.groups), *(["the header"] if columns[0].groups else []))
    return Plan(values, rows, index, list(numbers), regions, headings, across or columns[0].region is not None)


def _value_columns(table: Table, values: list[int], keys: Keys, log: ReadLog) -> tuple[list[int], list[_Column]]:
    options = log.options
    labels = [table.label(column) for column in values]
    named = any(table.search(name) is not None for name in options.signal)
    if not named and not keys.places and options.layout != "long":
        if table.upper and (levels := _two_levels(table, values, log)):
            return values, levels
        if options.groups == "sum" and len(values) > 1:
            return values, [_Column(groups=(label,)) for label in labels]
        if options.layout == "wide" or _are_regions(labels, log):
            log.settle("layout", "wide")
            log.say(f"Each of {counted(len(values), 'column')} of values is a region.")
            return values, [_Column(region=region) for region in name_regions(list(map(Place, labels)), "")]
    if not named and len(values) > 1:
        if sum(bool(_GROUP_LABEL.fullmatch(label)) for label in labels) >= 2 and all(map(_is_group_label, labels)):
            return values, [_Column(groups=(label,)) for label in labels]
        values = sorted(values, key=lambda column: claim_of(table.label(column)))
    return values, [_Column(table.label(column)) for column in values]


def _is_group_label(label: str) -> bool:
    return bool(_GROUP_LABEL.fullmatch(label)) or vocabulary.is_total(label) or vocabulary.is_unknown(label)


def _are_regions(labels: list[str], log: ReadLog) -> bool:
    if len(labels) == 1:
        return not labels[0].isdigit() and are_states(labels, "")
    measures = [label for label in labels if vocabulary.of(label) & vocabulary.QUANTITY - {"new", "ma"}]
    if len(measures) <= len(labels) / 2:
        return True
    # "Cases, north" and "Cases, south" are regions. Cases and deaths, or a count and its rate, are not.
    if (
        len({vocabulary.of(label) & vocabulary.QUANTITY - {"new", "ma"} for label in measures if not _is_total(label)})
        > 1
    ):
        return False
    cause = (
        f"The columns {listing(labels)} were each read as a region. If they are measures of one place, name one with "
    )
    log.warn(cause, Advice("signal"), ".")
    return True


def _is_total(label: str) -> bool:
    return vocabulary.of(label) <= vocabulary.TOTAL


def _two_levels(table: Table, values: list[int], log: ReadLog) -> list[_Column] | None:
    """A header of two rows, one of regions and one of measures."""
    upper, lower = [table.upper[column] for column in values], [table.names[column] for column in values]

    def measures(level: list[str]) -> bool:
        return all(vocabulary.of(name) & vocabulary.QUANTITY for name in level) and not are_states(level, "")

    if measures(upper) == measures(lower) or not all(upper):
        return None
    signals, places = (upper, lower) if measures(upper) else (lower, upper)
    log.say("The header has two rows, one of regions and one of signals.")
    return list(map(_Column, signals, name_regions(list(map(Place, places)), "")))


def choose_signals(found: list[str], wanted: tuple[str, ...], offered: tuple[str, ...]) -> dict[str, str]:
    """The name that each signal goes by, as the user spelled it, and its label in the file."""
    chosen = {}
    for name in wanted or found:
        matches = [name] if name in found else [label for label in found if vocabulary.same(label, name)]
        if not matches:
            raise InputError(f"The file has no signal {quote(name)}. It has {listing(offered or found)}.")
        chosen[name] = matches[0]
    return chosen
