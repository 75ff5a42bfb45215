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
from data_sources.files.infer.roles import Roles, is_identifier
from data_sources.files.infer.statuses import CLASSIFIED
from data_sources.files.read.ages import per_year, years_of
from data_sources.files.read.cadence import weekday
from data_sources.files.read.columns import named_columns
from data_sources.files.read.filters import NO, YES
from data_sources.files.read.groups import MOST_STRATA
from data_sources.files.read.labels import Labels, count_combinations, labels_in, read_labels
from data_sources.files.read.results import NEGATIVE, POSITIVE, UNSETTLED
from data_sources.files.read.timeline import Timeline
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN
from data_sources.files.table import Table

_AGE = frozenset({"age", "ages", "alter", "edad", "ageyears", "ageyrs", "ageunit", "ageunits"})
_UNIT = frozenset({"unit", "units", "type", "uom", "ageunit", "ageunits"})
# Said of a disease, but not as a test's result.
_NO_RESULT = re.compile(r"vacc|immuni|pregnan|history|prior|previous|contact|expos|shot", re.I)
_MOST_COLUMNS = 200


def propose_list(table: Table, timeline: Timeline, roles: Roles, dating: Dating, draft: Draft) -> None:
    columns = keys.label_columns(table, roles, draft.spec)
    draft.propose(
        id_column=_id_column(table, timeline), report_column=dating.reported and table.label(dating.reported[0])
    )
    _propose_results(table, columns, draft)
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
            named and named <= vocabulary.PERSON | vocabulary.CODE and (is_coded or texts[0].isdecimal())
        ):
            ranks[column] = (
                not named & {"case", "caseid"},
                not named - vocabulary.CODE,
                not named & {"patient", "person", "mrn"},
            )
        elif column == 0 and is_coded and len(set(texts)) > 0.45 * len(stretch) and not named & vocabulary.PLACE:
            ranks[column] = (True, True, True)
    return table.label(min(ranks, key=ranks.__getitem__)) if ranks else None


def _propose_results(table: Table, columns: list[Labels], draft: Draft) -> None:
    spec = draft.spec
    if spec.result_column or spec.pathogen_columns is not None:
        return
    headed = (
        c for c, name in enumerate(table.names[:_MOST_COLUMNS]) if vocabulary.names_disease(vocabulary.phrase(name))
    )
    tested = (read_labels(table, column, spec) for column in headed if not _NO_RESULT.search(table.names[column]))
    pathogens = [labels for labels in tested if labels and _are_verdicts(labels)]
    is_classified = any(labels.share(CLASSIFIED.match) > 0.5 for labels in columns)
    results = [
        labels for labels in columns if _holds_results(labels) and labels.heading not in (spec.status_columns or ())
    ]
    results = [labels for labels in results if labels.named & vocabulary.RESULT] or results
    # A list of cases may note tests for other diseases, or symptoms such as fever, in columns like these.
    is_of_cases = is_classified or any(labels.named & vocabulary.DISEASE for labels in columns)
    if len(pathogens) > 1 and not is_of_cases and set(results) <= set(pathogens):
        draft.propose(pathogen_columns=[labels.heading for labels in pathogens])
        return
    results = results or ([] if is_of_cases else [labels for labels in pathogens if labels.share(NEGATIVE.match)])
    if any(NEGATIVE.match(name) and vocabulary.among(name, one.texts) for one in results for name in spec.signal):
        return
    is_plain = (
        len(results) == 1
        and _holds_results(results[0])
        and not (is_classified and not results[0].share(CLASSIFIED.match))
    )
    if is_plain:
        draft.propose(result_column=results[0].heading)
    elif results:
        cause = "Some rows have negative results, and the file does not say which test makes a case."
        raise AmbiguousFileError(cause, "result_column", [*(labels.heading for labels in results), NO_COLUMN])


def _are_verdicts(labels: Labels) -> bool:
    """Yes and no are a test's only under a pathogen's name, and not under that of a sign such as fever."""
    if re.search(r"fever|itis\b|pneumonia\b|[oa]sis\b", labels.heading, re.I) and not labels.share(NEGATIVE.match):
        return False
    patterns = (NEGATIVE, POSITIVE, UNSETTLED, YES, NO)
    told = labels.share(lambda text: any(pattern.match(text) for pattern in patterns))
    return len(labels.texts) <= MOST_STRATA and told > 0.5 * labels.share(bool)


def _holds_results(labels: Labels) -> bool:
    """A list of one disease may note a test for another, under that one's name."""
    if len(labels.texts) > limits.MAX_SIGNALS or not labels.share(NEGATIVE.match):
        return False
    if labels.named & vocabulary.RESULT or labels.share(vocabulary.names_disease) > 0:
        return True
    is_of_another = vocabulary.names_disease(vocabulary.phrase(labels.heading)) or _NO_RESULT.search(labels.heading)
    told = labels.share(lambda text: NEGATIVE.match(text) or POSITIVE.match(text) or UNSETTLED.match(text))
    return told > 0.8 * labels.share(bool) and not is_of_another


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
    is_result = varies and bool(labels.named & vocabulary.RESULT)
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
        if not sample or table.label(column) in (draft.spec.group_columns or ()):
            continue
        if (
            named & (_AGE | _UNIT)
            and sum(per_year(text) is not None for text in sample) > 0.8 * len(sample)
            and "F" not in sample
        ) or (named & _AGE and named & _UNIT):
            units.append(column)
        elif named & _AGE and "gestational" not in named and _are_exact(named, sample):
            ages[column] = max(filter(None, map(per_year, (word for word in named if len(word) > 1))), default=1)
    draft.propose(age_columns=[table.label(column) for column in sorted(ages, key=ages.__getitem__)])
    draft.propose(age_unit_column=ages and units and table.label(units[0]))


def _are_exact(named: frozenset[str], sample: list[str]) -> bool:
    """Bands, and their codes, are groups as they stand."""
    if named & {"group", "grp", "band", "category", "cat", "range", "class", "code"}:
        return False
    known = [text for text in sample if not vocabulary.is_unknown(text)]
    return sum(years_of(text) is not None or text.isdecimal() for text in known) > 0.8 * len(known)
