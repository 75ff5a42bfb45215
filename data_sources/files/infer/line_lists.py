"""In a list of cases: the columns of ids, results, diseases, ages and groups."""

import re

import numpy as np

from data_sources.case_counts import CASES
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.infer import keys
from data_sources.files.infer.dates import Dating, propose_week_date
from data_sources.files.infer.mergers import propose_spellings
from data_sources.files.infer.places import is_place
from data_sources.files.infer.results import propose_results
from data_sources.files.infer.roles import Roles, is_identifier
from data_sources.files.read.ages import per_year, years_of
from data_sources.files.read.cadence import weekday
from data_sources.files.read.columns import named_columns
from data_sources.files.read.groups import MOST_STRATA
from data_sources.files.read.labels import Labels, count_combinations, labels_in
from data_sources.files.read.timeline import Timeline
from data_sources.files.read.verdicts import result_of
from data_sources.files.read_log import Draft
from data_sources.files.table import Table

_AGE = frozenset({"age", "ages", "alter", "edad", "ageyears", "ageyrs", "ageunit", "ageunits", "agetype"})
_UNIT = frozenset({"unit", "units", "type", "uom", "ageunit", "ageunits", "agetype"})
_OF_OTHERS = frozenset(
    {
        "note",
        "notes",
        "comment",
        "comments",
        "address",
        "street",
        "mother",
        "maternal",
        "father",
        "parent",
        "partner",
        "gestational",
    }
)
_MOST_COLUMNS = 200


def propose_list(table: Table, timeline: Timeline, roles: Roles, dating: Dating, draft: Draft) -> None:
    asked = named_columns(table, draft.spec)
    columns = [
        one for one in keys.label_columns(table, roles, draft.spec) if one.column in asked or not _is_personal(one)
    ]
    draft.propose(
        id_column=_id_column(table, timeline), report_column=dating.reported and table.label(dating.reported[0])
    )
    propose_results(table, columns, draft)
    _propose_disease(table, columns, draft)
    _propose_ages(table, draft)
    named = table.find_all(draft.spec.disease_column, draft.spec.pathogen_columns, draft.spec.status_columns)
    places = keys.propose_regions(
        table, timeline, roles, [one for one in columns if one.column not in named], [], draft
    )
    if places:
        sizes = np.bincount(places.codes, minlength=len(places.regions))
        propose_spellings(places.regions, sizes, None, draft)
    taken = named_columns(table, draft.spec)
    for labels in (
        one for one in columns if one.named & vocabulary.GROUP and one.column not in taken and len(one.texts) > 1
    ):
        if len(labels.texts) <= MOST_STRATA:
            draft.extend("group_columns", [labels.heading])
        else:
            draft.say(
                f"{quote(labels.heading)} has many values. To make them groups, set ", Advice("group_columns"), "."
            )
    days = np.unique(timeline.days)
    is_aligned = len(np.unique(weekday(days))) == 1
    draft.propose(cadence="weekly" if timeline.numbered_weeks or (is_aligned and len(days) >= 4) else "daily")
    if draft.spec.cadence == "weekly" and is_aligned and not timeline.numbered_weeks:
        propose_week_date(int(days[-1]), dating, draft)
    if draft.given.layout is None and not draft.spec.id_column:
        split = labels_in(table, (*(draft.spec.group_columns or ()), *(draft.spec.age_columns or ())), draft.spec)
        split += labels_in(table, draft.spec.disease_column, draft.spec)
        _check_is_list(timeline.days, len(days), [*([places.codes] if places else []), *(one.codes for one in split)])


def _is_personal(labels: Labels) -> bool:
    """Ids, addresses, notes and facts about other people are no places, diseases or groups."""
    if labels.named & vocabulary.COUNTY or labels.states:
        return False
    filled = labels.share(bool) * len(labels.codes)
    return (filled >= 30 and len(labels.texts) > filled / 2) or bool(labels.named & _OF_OTHERS)


def _check_is_list(days: np.ndarray, dates: int, series: list[np.ndarray]) -> None:
    rows = len(days)
    is_full = 0.9 < rows / (dates * count_combinations(series, rows)) <= 1
    if is_full and count_combinations([days - days.min(), *series], rows) == rows:
        cause = "No column holds counts, yet no region has two rows on one date, as a list of cases would."
        raise AmbiguousFileError(cause, "layout", ("line-list", "long"))


def _id_column(table: Table, timeline: Timeline) -> str | None:
    """A case's own id before a person's or a specimen's, and any of those before a row's."""
    ranks = {}
    # Repeats are spread over a file, so a stretch of rows has few of them, unless the column is no id.
    stretch = np.arange(min(len(table.rows), 2000))
    for column, name in enumerate(table.names[:_MOST_COLUMNS]):
        named, texts = vocabulary.of(name), list(filter(None, table.at(stretch, column)))
        if column in timeline.columns or table.kind(column) == "date" or len(set(texts)) < 0.2 * len(stretch):
            continue
        is_coded = all(re.fullmatch(r"[a-z]*[-_/]?\d[\w/-]{3,}", text, re.I) for text in texts)
        if is_identifier(name) or (
            named
            and named <= vocabulary.PERSON | vocabulary.CODE | {"state", "local"}
            and (is_coded or texts[0].isdecimal())
        ):
            ranks[column] = (
                not named & {"case", "caseid"},
                not named - vocabulary.CODE,
                not named & {"patient", "person", "mrn"},
            )
        elif column == 0 and is_coded and len(set(texts)) > 0.45 * len(stretch) and not named & vocabulary.PLACE:
            ranks[column] = (True, True, True)
    return table.label(min(ranks, key=ranks.__getitem__)) if ranks else None


def _propose_disease(table: Table, columns: list[Labels], draft: Draft) -> None:
    """The one column, if any, whose every label is a signal."""
    wanted = [name for name in draft.spec.signal if not vocabulary.same(name, CASES)]
    few = [labels for labels in columns if len(labels.texts) <= limits.MAX_SIGNALS and not is_place(labels)]
    claims = {labels: _claim(labels, wanted) for labels in few if labels.heading != draft.spec.region_column}
    if not draft.spec.pathogen_columns and any(map(any, claims.values())):
        draft.propose(disease_column=max(claims, key=claims.__getitem__).heading)


def _claim(labels: Labels, wanted: list[str]) -> tuple[bool, ...]:
    """By what it holds, before what it is called."""
    holds_wanted = any(vocabulary.among(name, labels.texts) for name in wanted)
    varies = len(labels.texts) > 1
    diseases = labels.share(vocabulary.names_disease) > 0.5 * labels.share(bool)
    is_named = (
        bool(labels.named & vocabulary.DISEASE) and any(labels.texts) and (varies or "condition" not in labels.named)
    )
    is_result = bool(labels.named & vocabulary.RESULT) and list(map(result_of, labels.texts)).count("positive") > 1
    return (
        holds_wanted,
        varies and diseases,
        varies and is_named,
        diseases and is_named,
        diseases or is_named,
        is_result,
    )


def _propose_ages(table: Table, draft: Draft) -> None:
    ages, units = {}, []
    for column, name in enumerate(table.names[:_MOST_COLUMNS]):
        named, sample = vocabulary.of(name), table.sample(column)
        if not sample or named & _OF_OTHERS or table.label(column) in (draft.spec.group_columns or ()):
            continue
        are_units = sum(per_year(text) is not None for text in sample) > 0.8 * len(sample)
        if (named & _AGE and (named & _UNIT or are_units)) or (
            column - 1 in ages and named <= _UNIT and are_units and max(map(len, sample)) > 1
        ):
            units.append(column)
        elif named & _AGE and _are_exact(named, sample):
            ages[column] = max(filter(None, map(per_year, (word for word in named if len(word) > 1))), default=1)
    draft.propose(age_columns=[table.label(column) for column in sorted(ages, key=ages.__getitem__)])
    draft.propose(age_unit_column=ages and units and table.label(units[0]))


def _are_exact(named: frozenset[str], sample: list[str]) -> bool:
    """Bands, and their codes, are groups as they stand."""
    if named & {"group", "grp", "band", "category", "cat", "range", "class", "code"}:
        return False
    known = [text for text in sample if not vocabulary.is_unknown(text)]
    return sum(years_of(text) is not None or text.isdecimal() for text in known) > 0.8 * len(known)
