"""Names the series that each value belongs to."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import counted, listing, quote
from data_sources.files.read.columns import signal_columns, value_columns
from data_sources.files.read.labels import combine, first_rows, labels_in
from data_sources.files.read.places import read_places
from data_sources.files.read.region_names import ONE_REGION, PlaceLabel, are_states, name_regions
from data_sources.files.read.timeline import Timeline
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table
from data_sources.regions import Region

_MOST_SERIES = 300_000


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
    level: str


class _Column(NamedTuple):
    signal: str = ""
    region: Region | None = None
    groups: tuple[str, ...] = ()


def plan_series(table: Table, timeline: Timeline, log: ReadLog) -> Plan:
    spec, places = log.spec, read_places(table, timeline, log)
    values = value_columns(table, timeline, spec)
    if timeline.across:
        parts_of_dates = vocabulary.split_headings([table.names[column] for column in values])
        columns = list(map(_Column, parts_of_dates[0] if parts_of_dates else [""]))
    else:
        columns = _columns(table, values, places is not None, log)
    labelled = labels_in(table, spec.signal_columns, spec)
    split = labels_in(table, [name for name in spec.group_columns or () if table.find(name) not in values], spec)
    parts = [*([places.codes] if places else []), *(labels.codes for labels in labelled + split)]
    rows = combine(parts, len(table.rows))
    first = first_rows(rows)
    limits.check(len(first) * len(set(columns)), _MOST_SERIES, "combinations of region, signal and group")
    where = [places.regions[code] for code in places.codes[first]] if places else [Region(ONE_REGION)] * len(first)
    measured, grouped = ([labels.at(first) for labels in part] for part in (labelled, split))
    measures = [" ".join(texts[key] or "(blank)" for texts in measured) for key in range(len(first))]
    order = sorted(range(len(first)), key=measures.__getitem__)
    numbers: dict[SeriesKey, int] = {}
    regions: dict[str, Region] = {}
    index = np.zeros((len(first), len(columns)), np.int32)
    for at, column in enumerate(columns):
        if timeline.across and (same := columns.index(column)) < at:
            index[:, at] = index[:, same]
            continue
        is_named = column.signal != columns[0].signal or vocabulary.phrase(column.signal) in ("data count", "all count")
        for key in order:
            place, measure = where[key], measures[key]
            name = f"{measure}: {column.signal}" if measure and is_named else measure
            region = regions.setdefault((column.region or place).name, column.region or place)
            groups = (*(texts[key] for texts in grouped), *column.groups)
            series = SeriesKey(name or column.signal or "count", region.name, groups)
            index[key, at] = numbers.setdefault(series, len(numbers))
    limits.check(len(regions), limits.MAX_REGIONS, "regions")
    headings = (*(labels.heading for labels in split), *(["the header"] if columns[0].groups else []))
    is_wide = timeline.across or columns[0].region is not None
    return Plan(values, rows, index, list(numbers), regions, headings, is_wide, places.level if places else "region")


def _columns(table: Table, values: list[int], has_places: bool, log: ReadLog) -> list[_Column]:
    spec, labels = log.spec, [table.label(column) for column in values]
    if set(values) <= set(table.find_all(spec.group_columns)) and not signal_columns(table, spec):
        signals, labels = vocabulary.split_headings(labels) or ([""] * len(values), labels)
        return [_Column(signal, groups=(label,)) for signal, label in zip(signals, labels, strict=True)]
    if spec.layout != "wide" or has_places or signal_columns(table, spec):
        return list(map(_Column, labels))
    signals = [""] * len(values)
    if rows := header_rows(table, values):
        signals, labels = rows
        log.say("The header has two rows, one of regions and one of signals.")
    elif split := vocabulary.split_headings(labels):
        signals, labels = split
        log.say("Each region has a column for its numerator, and one for its denominator.")
    else:
        log.say(f"Each of {counted(len(values), 'column')} of values is a region.")
    return list(map(_Column, signals, name_regions(list(map(PlaceLabel, labels)), spec.places or "other")))


def header_rows(table: Table, values: list[int]) -> tuple[list[str], list[str]] | None:
    """The signals and the regions, in a header that has a row of each."""
    if not table.upper:
        return None
    upper, lower = [table.upper[column] for column in values], [table.names[column] for column in values]

    def measures(level: list[str]) -> bool:
        return all(vocabulary.of(name) & vocabulary.QUANTITY for name in level) and not are_states(level, "")

    if measures(upper) == measures(lower) or not all(upper):
        return None
    return (upper, lower) if measures(upper) else (lower, upper)


def choose_signals(offered: list[str], wanted: tuple[str, ...]) -> dict[str, str]:
    """The name that each signal goes by, as the user spelled it, and its label in the file."""
    chosen = {}
    for name in wanted or offered:
        matches = [name] if name in offered else [label for label in offered if vocabulary.same(label, name)]
        if not matches:
            raise InputError(f"The file has no signal {quote(name)}. It has {listing(offered)}.")
        chosen[name] = matches[0]
    return chosen
