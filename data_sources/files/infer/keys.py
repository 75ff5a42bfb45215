"""What tells one row's series from another's: its place, what it measures, and its group."""

import re

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.infer import essence
from data_sources.files.infer.claims import rank_of
from data_sources.files.infer.levels import propose_levels
from data_sources.files.infer.places import choose_place, is_place, kind_of_places, propose_places
from data_sources.files.infer.questions import ReconsiderError
from data_sources.files.infer.roles import Roles
from data_sources.files.read.columns import named_columns, signal_columns
from data_sources.files.read.labels import MOST_LABELS, Labels, count_combinations, labels_in, read_labels
from data_sources.files.read.places import Places, named_places
from data_sources.files.read.region_names import are_states
from data_sources.files.read.series import header_rows
from data_sources.files.read.timeline import Timeline, days_in
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN, ReadSpec, Rule
from data_sources.files.table import Table

_MOST_LABEL_COLUMNS = 60
_GROUP_LABEL = re.compile(
    r"(ages?[ _]?)?([<>≤≥]\s?\d+|\d+ ?(-|–|to|_) ?\d+|\d+ ?\+)( ?y\w*)?|(fe)?males?|(wo)?men", re.I
)


def propose_keys(table: Table, timeline: Timeline, roles: Roles, draft: Draft) -> None:
    """For a table of counts."""
    spec, columns = draft.spec, label_columns(table, roles, draft.spec)
    taken = table.find_all(spec.region_column, spec.group_columns, spec.level_columns)
    varying = [labels for labels in columns if len(labels.texts) > 1 and labels.column not in taken]
    draft.propose(signal_columns=[labels.heading for labels in _measures(varying, columns, spec)])
    measures = labels_in(table, draft.spec.signal_columns, spec)
    when = [] if timeline.across else [timeline.days, days_in(table, spec.version_column, spec)]
    known = [*(days - days.min() for days in when if days is not None), *(labels.codes for labels in measures)]
    rest = [labels for labels in varying if labels not in measures]
    unnamed = [] if any(map(is_place, varying)) else [one for one in rest if not one.named & vocabulary.GROUP]
    unnamed = [labels for labels in unnamed if timeline.across or _splitting([labels], known)]
    places = propose_regions(table, timeline, roles, [one for one in columns if one not in measures], unnamed, draft)
    if not timeline.across:
        _propose_columns(table, roles, places is not None, draft)
    draft.propose(layout="wide" if timeline.across else "long")
    spec = draft.spec
    named = table.find_all(spec.region_column, spec.parent_column, spec.code_column)
    given = labels_in(table, [name for name in spec.group_columns or () if table.find(name) not in roles.values], spec)
    known += [*([places.codes] if places else []), *(labels.codes for labels in given)]
    _propose_groups([labels for labels in rest if labels.column not in named], known, draft)


def propose_regions(
    table: Table, timeline: Timeline, roles: Roles, columns: list[Labels], unnamed: list[Labels], draft: Draft
) -> Places | None:
    spec = draft.spec
    main = next((labels for labels in columns if [labels.column] == table.find_all(spec.region_column)), None)
    if spec.region_column is None and (spec.layout != "wide" or timeline.across):
        others = table.find_all(spec.group_columns, spec.level_columns)
        main = choose_place([one for one in columns if one.column not in others], unnamed, line_list=not roles.values)
    if main:
        _check_all_are_places(main, spec)
        propose_places(main, columns, None if timeline.across else timeline.days, draft)
    elif not any(vocabulary.of(name) & vocabulary.PLACE for name in table.names[:_MOST_LABEL_COLUMNS]):
        # A column of places that is blank today may be filled next week.
        draft.propose(region_column=NO_COLUMN)
    if places := table.once("places", lambda: named_places(table, timeline, draft)):
        propose_levels(places, columns, roles.numeric, table, draft)
    return places


def _check_all_are_places(main: Labels, spec: ReadSpec) -> None:
    others = [text for text in main.texts if vocabulary.is_comparison(text) or re.fullmatch(r"(?i)sub[ -]?total", text)]
    if 0 < len(others) < len(main.texts) and not any(
        vocabulary.same(Rule.parse(r).name, main.heading) for r in spec.where
    ):
        raise ReconsiderError(where=[str(Rule(main.heading, tuple(others), keep=False))])


def label_columns(table: Table, roles: Roles, spec: ReadSpec) -> list[Labels]:
    asked, unused = set(named_columns(table, spec)), set(table.find_all(spec.id_column, spec.flag_columns))

    def is_known(column: int) -> bool:
        return column in asked or bool(
            vocabulary.of(table.names[column])
            & (vocabulary.PLACE | vocabulary.GROUP | vocabulary.MEASURE | vocabulary.DISEASE | vocabulary.RESULT)
        )

    columns = []
    for column in sorted(sorted(roles.labels, key=lambda column: not is_known(column))[:_MOST_LABEL_COLUMNS]):
        if column not in unused and (labels := read_labels(table, column, spec)):
            columns.append(labels)
        elif vocabulary.of(table.names[column]) & vocabulary.PLACE and spec.region_column is None:
            limits.check(
                MOST_LABELS, limits.MAX_REGIONS, "regions", "Set ", Advice("region_column"), ", or split the file."
            )
    return columns


def _propose_columns(table: Table, roles: Roles, has_places: bool, draft: Draft) -> None:
    """Whether the columns of values are regions, groups or signals."""
    spec = draft.spec
    if signal_columns(table, spec) or (draft.given.value_columns and spec.layout):
        return
    values = [
        column for column in roles.values if table.label(column) not in (spec.level_columns or ())
    ] or roles.values
    labels = [table.label(column) for column in values]
    could_be_regions = not has_places and spec.layout in (None, "wide")
    rows = header_rows(table, values) if could_be_regions else None
    stems = vocabulary.stems(labels)
    places = [label for label in labels if not vocabulary.is_comparison(label)]
    years = [label for label in places if re.fullmatch(r"(19|20)\d\d", label)]
    places = [
        label for label in places if label not in years or any(one.isdecimal() for one in places if one not in years)
    ]
    places = places if len(places) >= max(2, len(labels) / 2) else labels
    are_groups = sum(bool(_GROUP_LABEL.fullmatch(stem)) for stem in set(stems)) >= 2 and all(
        map(_is_group_label, stems)
    )
    is_summed = could_be_regions and not rows and spec.groups == "sum" and len(values) > 1 and spec.layout is None
    fields = list(dict.fromkeys(vocabulary.stems(places)))

    def are_regions() -> bool:
        if not table.is_essence:
            return _are_regions(places, draft)
        return not are_groups and not any(map(vocabulary.is_denominator, fields)) and essence.are_regions(fields)

    if could_be_regions and not is_summed and (rows or spec.layout == "wide" or are_regions()):
        kept, named = set(labels if rows else places), set(named_columns(table, spec)) - set(roles.values)
        others = (c for c, label in enumerate(table.labels) if c not in named and label not in kept)
        draft.extend("ignore", [table.label(c) for c in others if table.kind(c) in ("number", "absent")])
        draft.amend(layout="wide", value_columns=None)
        draft.propose(places=kind_of_places(rows[1] if rows else fields, ""))
    elif is_summed or are_groups:
        draft.extend("group_columns", labels)
        draft.amend(value_columns=labels)
    else:
        draft.amend(value_columns=sorted(labels, key=rank_of))


def _is_group_label(label: str) -> bool:
    return bool(_GROUP_LABEL.fullmatch(label)) or vocabulary.is_total(label) or vocabulary.is_unknown(label)


def _are_regions(labels: list[str], draft: Draft) -> bool:
    if len(labels) == 1:
        return not labels[0].isdigit() and are_states(labels, "")
    if _are_diseases(labels):
        return False
    kinds = {label: vocabulary.of(label) & vocabulary.QUANTITY - {"new", "ma"} for label in labels}
    measures = [label for label in labels if kinds[label]]
    if len(measures) <= len(labels) / 2:
        return not any(vocabulary.of(label) <= {"n"} | vocabulary.NO_CASES for label in labels if len(labels) == 2)
    # "Cases, north" and "Cases, south" are regions. Cases and deaths, or a count and its rate, are not.
    if len({kinds[label] for label in measures if not vocabulary.of(label) <= vocabulary.TOTAL}) > 1:
        return False
    cause = (
        f"The columns {listing(labels)} were each read as a region. If they are measures of one place, name one with "
    )
    draft.warn(cause, Advice("signal"), ".")
    return True


def _are_diseases(labels: list[str]) -> bool:
    """Not if they all name the same one, as 'Flu, north' and 'Flu, south' do."""
    named = {vocabulary.disease_named(vocabulary.phrase(label)) for label in labels}
    share = sum(vocabulary.names_disease(vocabulary.phrase(label)) for label in labels) / len(labels)
    return share >= 0.5 and (len(named - {""}) > 1 or all(len(label.split()[-1]) <= 4 for label in labels if label))


def _propose_groups(columns: list[Labels], known: list[np.ndarray], draft: Draft) -> None:
    spec = draft.spec
    usable = [labels for labels in columns if _is_group(labels) or spec.duplicates is None or draft.given.groups]
    groups = _splitting(sorted(usable, key=lambda labels: (not _is_group(labels), len(labels.texts))), known)
    # A subtype that follows from the type splits nothing further, and would hide the type's total.
    groups = [
        one
        for place, one in enumerate(groups)
        if _is_group(one) or not any(other.determines(one) for other in groups[place + 1 :])
    ]
    if groups:
        groups += [labels for labels in columns if labels not in groups and _names_breakdowns(labels)]
    for labels in groups:
        if spec.groups is None and not _is_group(labels):
            cause = f"Rows for one region and date differ in the column {quote(labels.heading)}."
            raise AmbiguousFileError(cause, "groups", ("sum", "separate"))
    draft.extend("group_columns", [labels.heading for labels in sorted(groups, key=lambda labels: labels.column)])


def _measures(varying: list[Labels], columns: list[Labels], spec: ReadSpec) -> list[Labels]:
    """Where a heading names the disease, a column of other diseases' names holds its types."""
    by_values = spec.groups is None and not any(labels.named & vocabulary.DISEASE for labels in columns)
    candidates = [
        labels
        for labels in varying
        if not is_place(labels)
        and not labels.named & vocabulary.GROUP - {"group"}
        and (
            (by_values and sum(map(vocabulary.names_disease, labels.texts)) >= max(len(labels.texts) / 2, 2))
            or (
                "group" not in labels.named
                and (labels.named & vocabulary.MEASURE or all(map(_is_quantity, labels.texts)))
            )
        )
    ]
    return _splitting(candidates, [])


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
