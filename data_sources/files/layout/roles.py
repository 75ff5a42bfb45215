"""Which columns hold values, which hold labels, and so what a row is."""

import re
from dataclasses import dataclass

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import quote
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.header import Table
from data_sources.files.layout.region_names import are_states
from data_sources.files.options import NO_COLUMN, ReadOptions

_NAMING = vocabulary.PLACE | vocabulary.CODE | vocabulary.QUALIFIER
_GROUPING = (
    vocabulary.GROUP | vocabulary.CODE | {"years", "yrs", "in", "at", "onset", "category", "cat", "band", "patient"}
)
_EXACT_AGE = {"age", "age years", "age yrs", "age in years", "patient age", "age at onset"}
_TALLY = (vocabulary.GENERIC - {"value", "number", "num"}) | {"cases", "admissions", "deaths", "visits"}


@dataclass(frozen=True)
class Roles:
    """A line list has no `values`. `labels` are the columns that could tell one series from another.

    `numeric` are all the columns of numbers, whatever they are for.
    """

    values: list[int]
    labels: list[int]
    population: int | None
    numeric: list[int]


def assign_roles(table: Table, timeline: Timeline, options: ReadOptions) -> Roles:
    chosen = None if options.region_column is None else table.search(options.region_column)
    if chosen is None and options.region_column not in (None, NO_COLUMN):
        table.find(options.region_column or "")
    dated = set(timeline.columns)
    if chosen in dated:
        raise InputError(f"The column {quote(options.region_column or '')} holds the dates, not the regions.")
    rest = [column for column in range(len(table.names)) if column not in dated]
    population = next((column for column in rest if vocabulary.is_population(table.names[column])), None)
    rest = [column for column in rest if column != population]
    numeric = [column for column in rest if column != chosen and _is_numeric(table, column)]
    values = _values(table, numeric)
    valued = set(values)
    asked = {
        chosen,
        *(table.find(name) for name in (options.disease_column, options.result_column) if name and name != NO_COLUMN),
    }
    labels = [column for column in rest if column in asked or (column not in valued and _is_label(table, column))]
    if timeline.across:
        return Roles(timeline.columns, labels, population, numeric)
    named = [column for name in options.signal if (column := table.search(name)) is not None]
    if options.layout == "line-list" or (options.layout is None and not named and _lists_people(table, values)):
        return Roles([], labels, population, numeric)
    if named and (len(named) == len(options.signal) or not vocabulary.of(" ".join(table.names)) & vocabulary.MEASURE):
        values = list(dict.fromkeys(map(table.find, options.signal)))
    if dated & set(values) or chosen in values:
        raise InputError("A column cannot be both a signal and the dates or the regions.")
    if not values and options.layout is not None:
        raise InputError(
            Message(
                "No column holds counts. Name it with ",
                Advice("signal"),
                ", or set ",
                Advice("layout", ("line-list",)),
                ".",
            )
        )
    _check_overflow(table, values, named)
    return Roles(values, [column for column in labels if column not in named], population, numeric)


def _is_numeric(table: Table, column: int) -> bool:
    """A column named as a count is one even if it is unreadable, so that its cells get the blame."""
    named = vocabulary.of(table.names[column])
    if named & (vocabulary.GROUP | vocabulary.MEASURE) and named <= _GROUPING | vocabulary.MEASURE:
        return False
    if named & _TALLY and named <= vocabulary.QUANTITY:
        return table.kind(column) != "text" or any(text[0].isdigit() for text in table.sample(column))
    return table.kind(column) == "number" or (table.kind(column) == "absent" and not named & vocabulary.PLACE)


def _values(table: Table, numeric: list[int]) -> list[int]:
    # Among states, ID is Idaho.
    states = len(numeric) > 2 and are_states([table.names[column] for column in numeric], "")
    has_latitude = bool(vocabulary.of(" ".join(table.names[:30])) & {"lat", "latitude"})

    def is_value(column: int) -> bool:
        name, named = table.names[column], vocabulary.of(table.names[column])
        if states and name == "ID":
            return True
        if not name or re.fullmatch(r"Unnamed: \d+|X|\.\.\.1|#", name):
            return not _counts_rows(table, column)
        if named & vocabulary.BOUND and (
            named <= vocabulary.BOUND or named & vocabulary.QUANTITY or "ci" in named or "95" in named
        ):
            return False
        if named and (named <= vocabulary.CALENDAR or named <= _NAMING or (has_latitude and named <= {"long", "y"})):
            return bool(named & vocabulary.GENERIC) and named <= vocabulary.GENERIC | {"of"}
        return not (
            _is_identifier(name)
            or named & {"id", "uid", "code", "fips"}
            or (named & vocabulary.DATE and named & vocabulary.STAMP)
        )

    values = list(filter(is_value, numeric))
    return values if any(table.kind(c) == "number" or vocabulary.of(table.names[c]) & _TALLY for c in values) else []


def _counts_rows(table: Table, column: int) -> bool:
    """An unnamed first column of distinct whole numbers is an index that pandas or R wrote."""
    if column or not all(text.isdecimal() for text in table.sample(column)):
        return False
    return len(table.column(column).labels) > 0.9 * len(table.rows) and bool(table.names[-1])


def _is_label(table: Table, column: int) -> bool:
    named = vocabulary.of(table.names[column])
    if table.kind(column) in ("empty", "date") or _is_identifier(table.names[column]):
        return False
    if named & (vocabulary.PLACE | vocabulary.GROUP):
        return True
    return (
        table.kind(column) == "text"
        and not (named and named <= vocabulary.CALENDAR)
        and not named & {"season", "weekday"}
    )


def _is_identifier(name: str) -> bool:
    """The name of a column that identifies a person or a record."""
    named = vocabulary.of(name)
    if named & {"mrn", "caseid", "patientid", "ssn"}:
        return True
    last = vocabulary.phrase(name).rpartition(" ")[2]
    return bool(
        named & vocabulary.PERSON and last in vocabulary.CODE and not named & (vocabulary.PLACE | vocabulary.NEW)
    )


def _lists_people(table: Table, values: list[int]) -> bool:
    """Whether rows are people, so that their numbers (a weight, a yes or no) are not to be read as counts."""
    identified = any(_is_identifier(name) or vocabulary.of(name) & vocabulary.BIRTH for name in table.names)
    written = {column: set(table.sample(column)) for column in values[:100]}
    for column, texts in written.items():
        named = vocabulary.of(table.names[column])
        if named & _TALLY:
            if not identified or len(table.column(column).labels) > 1 or texts != {"1"}:
                return False
        elif named & vocabulary.QUANTITY - {"case"} and not texts <= {"0", "1"} and not identified:
            return False
    phrases = [vocabulary.phrase(name) for name in table.names]
    aged = any(
        text in _EXACT_AGE and table.kind(column) == "number" and len(set(table.sample(column))) >= 15
        for column, text in enumerate(phrases)
    )
    numbered = any(phrases[c] in vocabulary.PERSON and len(table.column(c).labels) == len(table.rows) for c in written)
    return (
        identified or aged or numbered or ("id" in phrases and all(texts <= {"0", "1"} for texts in written.values()))
    )


def _check_overflow(table: Table, values: list[int], named: list[int]) -> None:
    """An unquoted 1,234 spills into a column that has no name, and would be read as 1."""
    last = max((column for column, name in enumerate(table.names) if name), default=None)
    if table.grid.delimiter is None or last is None or not any(column <= last for column in values):
        return
    for column in range(last + 1, len(table.names)):
        if column not in named and table.kind(column) == "number":
            row = table.rows[np.argmax(table.filled(column))] + 1
            raise InputError(
                f"Row {row:,} has more cells than the header. Put quotes around any number or name that holds the "
                "separator, or give the extra column a name."
            )
