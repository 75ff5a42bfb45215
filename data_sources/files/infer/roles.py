"""Which columns hold values, which hold labels, and so what a row is."""

import re
from dataclasses import dataclass

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import quote
from data_sources.files.infer.county_codes import are_county_codes
from data_sources.files.infer.dates import Dating
from data_sources.files.read.columns import flagged_column, named_columns, signal_columns
from data_sources.files.read.labels import count_combinations
from data_sources.files.read.region_names import are_states
from data_sources.files.read.timeline import Timeline
from data_sources.files.read.verdicts import marks_void
from data_sources.files.read_log import Draft
from data_sources.files.table import Table
from data_sources.region_names import with_state

_FLAG = frozenset({"flag", "flags", "footnote", "symbol", "qualifier", "note", "status"})
_MOST_CODE_COLUMNS = 12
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
    numeric: list[int]


def propose_roles(whole: Table, timeline: Timeline, dating: Dating, draft: Draft) -> Roles:
    spec, table = draft.spec, whole if timeline.across else whole.keep(timeline.days > 0)
    dated = {*timeline.columns, *dating.calendar}
    if set(table.find_all(spec.region_column)) & set(timeline.columns):
        raise InputError(f"The column {quote(spec.region_column or '')} holds the dates, not the regions.")
    rest = [column for column in range(len(table.names)) if column not in dated and table.kind(column) != "empty"]
    population = next((column for column in rest if vocabulary.is_population(table.names[column])), None)
    draft.propose(population_column=population is not None and table.label(population))
    taken = set(named_columns(table, draft.spec)) - set(table.find_all(spec.value_columns))
    numeric = [column for column in rest if column not in taken and _is_numeric(table, column)]
    values = _values(table, numeric)
    codes = [] if timeline.across else _codes(table, timeline.days[timeline.days > 0], values, rest)
    wanted = signal_columns(table, spec)
    values = timeline.columns if timeline.across else wanted or [column for column in values if column not in codes]
    asked = {*codes, *table.find_all(spec.region_column, spec.disease_column, spec.result_column, spec.group_columns)}
    is_named = bool(wanted) and any(table.kind(column) != "text" for column in values)
    if not timeline.across and _is_list(table, values, is_named, draft):
        draft.propose(layout="line-list", other_dates=list(map(table.label, dating.next_best)))
        values = []
    elif not timeline.across:
        values = table.find_all(spec.value_columns) if spec.value_columns and not is_named else values
        _check_overflow(whole, values)
        counted = [column for column in values if table.kind(column) == "number"] or values
        flags = [column for column in rest if table.kind(column) != "number" and _is_flag(table, column, counted)]
        values = [column for column in values if column not in flags]
        draft.extend("flag_columns", map(table.label, flags))
        draft.propose(value_columns=not is_named and list(map(table.label, values)))
        rest = [column for column in rest if column not in flags]
    valued = set(values)
    labels = [c for c in rest if c not in valued and c != population and (c in asked or _is_label(table, c))]
    return Roles(values, labels, numeric)


def _is_list(table: Table, values: list[int], is_named: bool, draft: Draft) -> bool:
    if draft.spec.layout:
        return draft.spec.layout == "line-list"
    if values and any(map(vocabulary.is_period_field, table.names)):
        return False
    if is_named:
        # A lab list's results may be written as 1 and 0.
        return all(
            vocabulary.names_disease(vocabulary.phrase(table.names[c])) and set(table.sample(c)) <= {"0", "1"}
            for c in values
        ) and _lists_people(table, values)
    return not values or bool(draft.spec.signal and table.kind(values[0]) == "text") or _lists_people(table, values)


def _is_flag(table: Table, column: int, values: list[int]) -> bool:
    """It is named as one, or filled just where its column of values is blank."""
    if (flagged := flagged_column(table, column, values)) is None:
        return False
    is_filled, is_blank = table.filled(column), ~table.filled(flagged)
    is_named = bool(vocabulary.of(table.names[column]) & _FLAG) and (is_filled & is_blank).any()
    is_mark = table.names[column] and max(map(len, table.sample(column))) <= 2 and not (is_filled & ~is_blank).any()
    return bool(is_named or is_mark)


def _codes(table: Table, days: np.ndarray, values: list[int], columns: list[int]) -> list[int]:
    """Numbers that name places, whatever their heading: counties' codes, or the same few on every date."""
    code_columns = []
    for column in values if len(values) <= _MOST_CODE_COLUMNS else ():
        named, sample = vocabulary.of(table.names[column]), table.sample(column)
        texts = list(set(sample))
        if len(texts) < 2 or "0" in texts or not all(text.removesuffix(".0").isdecimal() for text in texts):
            continue
        if named & vocabulary.OUTCOME or (named and named <= vocabulary.QUANTITY):
            continue
        cells, dates = table.column(column), len(np.unique(days))
        if len(cells.labels) > len(days) / 4:
            continue
        is_alone = (
            len(values) > 1
            and dates >= 3
            and not any(table.kind(one) == "text" and len(set(table.sample(one))) > 1 for one in columns)
        )
        is_key = is_alone and count_combinations([days - days.min(), cells.codes], len(days)) >= 0.9 * dates * len(
            cells.labels
        )
        if is_key or (are_county_codes(texts, "") and len(cells.labels) * 10 < len(days) * 3 and dates < len(days)):
            code_columns.append(column)
    return code_columns[:1]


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
    states = len(numeric) > 2 and are_states(vocabulary.stems([table.names[column] for column in numeric]), "")
    has_latitude = bool(vocabulary.of(" ".join(table.names[:30])) & {"lat", "latitude"})

    def is_value(column: int) -> bool:
        name, named = table.names[column], vocabulary.of(table.names[column])
        if (states and vocabulary.stem_and_part(name)[0] == "ID") or with_state(name):
            return True
        if not name or re.fullmatch(r"Unnamed: \d+|X|\.\.\.1|#", name):
            # A few figures beside a table are someone's notes.
            return not _counts_rows(table, column) and (table.filled(column).mean() > 0.5 or not any(table.names))
        if marks_void(name) and set(table.sample(column)) <= {"0", "1"}:
            return False
        if named & vocabulary.BOUND and (
            named <= vocabulary.BOUND or named & vocabulary.QUANTITY or "ci" in named or "95" in named
        ):
            return False
        if named and (named <= vocabulary.CALENDAR or named <= _NAMING or (has_latitude and named <= {"long", "y"})):
            return bool(named & vocabulary.GENERIC) and named <= vocabulary.GENERIC | {"of"}
        return not (
            is_identifier(name)
            or named & {"id", "uid", "code", "fips"}
            or (named & vocabulary.DATE and named & vocabulary.STAMP)
        )

    values = list(filter(is_value, numeric))
    unknown = [column for column in values if not vocabulary.of(table.names[column]) & vocabulary.QUANTITY]
    if len(unknown) >= max(2, len(values) - 1) and not any(table.kind(c) == "text" for c in range(len(table.names))):
        # Among regions' names, SE, Upper and Day are names too.
        plain = set(values)
        values = [c for c in numeric if c in plain or (table.names[c] and _moves_like_counts(table, c))]
    return values if any(table.kind(c) == "number" or vocabulary.of(table.names[c]) & _TALLY for c in values) else []


def _moves_like_counts(table: Table, column: int) -> bool:
    """A calendar's numbers, and a row's, move in steady steps."""
    if vocabulary.of(table.names[column]) & {"id", "uid"} or is_identifier(table.names[column]):
        return False
    texts = table.at(np.arange(min(len(table.rows), 60)), column)
    steps = np.diff([int(text) for text in texts if text.isdecimal() and len(text) < 10])
    return len(steps) >= 8 and (steps < 0).mean() > 0.2 and (steps > 0).mean() > 0.2


def _counts_rows(table: Table, column: int) -> bool:
    """An unnamed first column of distinct whole numbers is an index that pandas or R wrote."""
    if column or not all(text.isdecimal() for text in table.sample(column)):
        return False
    return len(table.column(column).labels) > 0.9 * len(table.rows) and bool(table.names[-1])


def _is_label(table: Table, column: int) -> bool:
    named = vocabulary.of(table.names[column])
    if table.kind(column) in ("empty", "date") or is_identifier(table.names[column]):
        return False
    if named & (vocabulary.PLACE | vocabulary.GROUP | {"code"}):
        return True
    return (
        table.kind(column) == "text"
        and not (named and named <= vocabulary.CALENDAR)
        and not named & {"season", "weekday"}
    )


def is_identifier(name: str) -> bool:
    """The name of a column that identifies a person or a record."""
    named = vocabulary.of(name)
    if named & {"mrn", "caseid", "patientid", "ssn"}:
        return True
    last = vocabulary.phrase(name).rpartition(" ")[2]
    return bool(
        named & vocabulary.PERSON
        and last in vocabulary.CODE
        and not named
        & (vocabulary.PLACE - ({"state"} if last != "code" and "case" in named else set()) | vocabulary.NEW)
    )


def _lists_people(table: Table, values: list[int]) -> bool:
    """Whether rows are people, so that their numbers (a weight, a yes or no) are not to be read as counts."""
    identified = any(is_identifier(name) or vocabulary.of(name) & vocabulary.BIRTH for name in table.names)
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


def _check_overflow(table: Table, values: list[int]) -> None:
    """An unquoted 1,234 spills into a column that has no name, and would be read as 1."""
    after = max((column + 1 for column, name in enumerate(table.names) if name), default=0)
    if table.grid.delimiter is None or not 0 < after < len(table.names) or not any(column < after for column in values):
        return
    if table.kind(after) == "number" and not any(text[0].isalpha() for text in table.sample(after)):
        raise InputError(
            f"Row {table.number(np.argmax(table.filled(after))):,} has more cells than the header has names. Put "
            "quotes around any number or name that holds the separator, or give the extra column a name."
        )
