"""What tells one row's series from another's: its place, what it measures, and its group."""

from dataclasses import dataclass

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.layout import line_lists
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.header import Table
from data_sources.files.layout.labels import MOST_LABELS, Labels, count_combinations, read_labels
from data_sources.files.layout.levels import with_parents
from data_sources.files.layout.places import Places, choose_place, is_place, read_places
from data_sources.files.layout.roles import Roles
from data_sources.files.read_log import ReadLog

_MOST_LABEL_COLUMNS = 60
_MOST_GROUPED_VALUES, _MOST_GROUPED_SERIES = 4_000_000, 30_000


@dataclass(frozen=True)
class Keys:
    """`is_case` marks the rows of a line list that count, unless all do."""

    places: Places | None
    measures: list[Labels]
    groups: list[Labels]
    is_case: np.ndarray | None = None

    @property
    def columns(self) -> list[Labels]:
        return [*(self.places.columns + self.places.levels if self.places else []), *self.measures, *self.groups]


def find_keys(table: Table, timeline: Timeline, roles: Roles, log: ReadLog) -> Keys:
    options = log.options
    chosen = None if options.region_column is None else table.search(options.region_column)
    columns = _read_columns(table, roles, chosen)
    main = next((labels for labels in columns if labels.column == chosen), None)
    if chosen is not None and main is None:
        raise InputError(f"The column {quote(table.label(chosen))} has more than {limits.MAX_REGIONS:,} regions.")
    varying = [labels for labels in columns if len(labels.texts) > 1 and labels is not main]
    when = [] if timeline.across else [days for days in (timeline.days, timeline.vintages) if days is not None]
    when = [days - days.min() for days in when]
    others = [labels for labels in columns if labels is not main]
    is_case = None if roles.values else line_lists.rows_of_cases(others, log)
    measures = _measures(varying) if roles.values else line_lists.disease_column(others, is_case, log)
    known = [*when, *(labels.codes for labels in measures)]
    rest = [labels for labels in varying if labels not in measures]
    if options.region_column is None and (options.layout != "wide" or timeline.across):
        unnamed = [labels for labels in rest if roles.values and not labels.named & vocabulary.GROUP]
        placed = any(map(is_place, varying))
        unnamed = [labels for labels in unnamed if not placed and (timeline.across or _splitting([labels], known))]
        main = choose_place(columns, unnamed, line_list=not roles.values)
    places = None
    if main:
        unmeasured = [labels for labels in columns if labels not in measures]
        places = with_parents(read_places(main, columns, log), unmeasured, roles.numeric, table)
    rest = [labels for labels in rest if not places or labels not in places.columns]
    if not roles.values:
        groups = line_lists.case_groups(rest, log)
        if options.groups != "separate":
            groups = _fitting(groups, timeline, places, measures, log)
        return Keys(places, measures, groups, is_case)
    if options.groups is None and options.duplicates is not None:
        rest = [labels for labels in rest if _is_group(labels)]
    ordered = sorted(rest, key=lambda labels: (not _is_group(labels), len(labels.texts)))
    groups = _splitting(ordered, [*known, *([places.codes] if places else [])])
    # A subtype that follows from the type splits nothing further, and would hide the type's total.
    groups = [
        one
        for place, one in enumerate(groups)
        if _is_group(one) or not any(other.determines(one) for other in groups[place + 1 :])
    ]
    if groups:
        groups += [labels for labels in varying if labels not in groups and _names_breakdowns(labels)]
    for labels in groups:
        if options.groups is None and not _is_group(labels):
            cause = f"Rows for one region and date differ in the column {quote(labels.heading)}."
            raise AmbiguousFileError(cause, "groups", ("sum", "separate"))
    return Keys(places, measures, sorted(groups, key=lambda labels: labels.column))


def _read_columns(table: Table, roles: Roles, chosen: int | None) -> list[Labels]:
    def is_known(column: int) -> bool:
        return column == chosen or bool(
            vocabulary.of(table.names[column])
            & (vocabulary.PLACE | vocabulary.GROUP | vocabulary.MEASURE | vocabulary.DISEASE | vocabulary.RESULT)
        )

    columns = []
    for column in sorted(sorted(roles.labels, key=lambda column: not is_known(column))[:_MOST_LABEL_COLUMNS]):
        labels = read_labels(table, column, fill_down=bool(roles.values) and column == roles.labels[0])
        if labels:
            columns.append(labels)
        elif vocabulary.of(table.names[column]) & vocabulary.PLACE and chosen is None:
            limits.check(
                MOST_LABELS, limits.MAX_REGIONS, "regions", "Set ", Advice("region_column"), ", or split the file."
            )
    return columns


def _measures(columns: list[Labels]) -> list[Labels]:
    found = [
        labels
        for labels in columns
        if not is_place(labels)
        and not labels.named & vocabulary.GROUP
        and (labels.named & vocabulary.MEASURE or all(_is_quantity(text) for text in labels.texts))
    ]
    return _splitting(found, [])


def _is_quantity(text: str) -> bool:
    named = vocabulary.of(text)
    return bool(named & (vocabulary.QUANTITY | vocabulary.DETECTION) - {"confirmed", "probable", "total"})


def _is_group(labels: Labels) -> bool:
    """Columns that are safe to add up without asking. Smaller places add up to the one that the user chose."""
    return bool(labels.named & vocabulary.GROUP) or is_place(labels) or _names_breakdowns(labels)


def _names_breakdowns(labels: Labels) -> bool:
    return sum(map(vocabulary.is_breakdown, labels.texts)) >= 2


def _splitting(columns: list[Labels], known: list[np.ndarray]) -> list[Labels]:
    """Those of the columns that tell apart rows which the known codes, and the columns before, do not."""
    if not columns:
        return []
    length, kept = len(columns[0].codes), []
    distinct = count_combinations(known, length)
    for labels in columns:
        if distinct < length and (more := count_combinations([*known, labels.codes], length)) > distinct:
            known, distinct = [*known, labels.codes], more
            kept.append(labels)
    return kept


def _fitting(
    groups: list[Labels], timeline: Timeline, places: Places | None, measures: list[Labels], log: ReadLog
) -> list[Labels]:
    """A line list's groups are a bonus, and must not take it over the limits."""
    series = (len(places.regions) if places else 1) * (1 + sum(len(labels.texts) for labels in measures))
    room = min(_MOST_GROUPED_VALUES // (int(np.ptp(timeline.days)) + 1), _MOST_GROUPED_SERIES) // series
    kept = []
    for labels in groups:
        if len(labels.texts) <= room:
            kept.append(labels)
            room //= len(labels.texts)
        else:
            log.say(f"The file is too large to be split by {quote(labels.heading)} as well.")
    return kept
