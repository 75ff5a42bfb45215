"""In a list of cases: which column names the disease, which rows are no cases, and which groups they fall in."""

import re
from bisect import bisect_right

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.layout.labels import Labels
from data_sources.files.layout.places import is_place
from data_sources.files.options import NO_COLUMN
from data_sources.files.read_log import ReadLog

CASES = "cases"
_MOST_SIGNALS, _MOST_DISEASES, _MOST_GROUPS = 30, 500, 25
_NEGATIVE = re.compile(
    r"n[eé]g(ati\w+|\.)?\b|(not|non|un|no)[ -]?(detect|react|isolat|a case|case\b|growth)|"
    r"ruled out|discarded|.*\bnot detected$",
    re.I,
)
_UNSETTLED = re.compile(r"(inconclusive|indeterminate|equivocal|invalid|pending)\b", re.I)
_POSITIVE = re.compile(r"pos(iti\w+|\.)?\b|detect|reactive|confirm|probable|suspect", re.I)
# CDC's bands for respiratory illness.
_AGE_BANDS = {0: "0-4", 5: "5-17", 18: "18-49", 50: "50-64", 65: "65+"}


def rows_of_cases(columns: list[Labels], log: ReadLog) -> np.ndarray | None:
    """Which rows are cases; None if all are."""
    results = _given(columns, log.options.result_column)
    if results is None:
        results = [labels for labels in columns if _holds_results(labels)]
        results = [labels for labels in results if labels.named & vocabulary.RESULT] or results
    if len(results) > 1:
        cause = f"Every row is counted, though {listing(one.heading for one in results)} hold negative results. Set "
        log.warn(cause, Advice("result_column"), " to count the positives of one.")
    if len(results) != 1:
        return None
    (result,) = results
    others = [text for text in result.texts if _NEGATIVE.match(text) or _UNSETTLED.match(text)]
    if not others or any(vocabulary.same(text, name) for text in others for name in log.options.signal):
        return None
    is_case = np.array([text not in others for text in result.texts])[result.codes]
    log.settle("result_column", result.heading)
    rows = f"{counted(int((~is_case).sum()), 'row')} whose {quote(result.heading)} is {listing(others, 'or')}"
    log.warn(f"Not counted as cases: {rows}. To count them, set ", Advice("result_column", (NO_COLUMN,)), ".")
    return is_case


def _holds_results(labels: Labels) -> bool:
    """A list of one disease may note a test for another, under that one's name."""
    if len(labels.texts) > _MOST_DISEASES or not labels.share(_NEGATIVE.match):
        return False
    if labels.named & vocabulary.RESULT or labels.share(vocabulary.names_disease) > 0:
        return True
    is_of_another = vocabulary.names_disease(labels.heading) or "pregnan" in labels.heading.lower()
    told = labels.share(lambda text: _NEGATIVE.match(text) or _POSITIVE.match(text) or _UNSETTLED.match(text))
    return told > 0.8 * labels.share(bool) and not is_of_another


def disease_column(columns: list[Labels], is_case: np.ndarray | None, log: ReadLog) -> list[Labels]:
    """The one column, if any, whose every label is a signal."""
    wanted = [name for name in log.options.signal if not vocabulary.same(name, CASES)]
    found = _given(columns, log.options.disease_column)
    if found is None:
        few = [labels for labels in columns if len(labels.texts) <= _MOST_DISEASES and not is_place(labels)]
        claims = {labels: _claim(labels, wanted) for labels in few}
        found = sorted((labels for labels in few if any(claims[labels])), key=claims.__getitem__, reverse=True)[:1]
    if not found:
        return []
    (labels,) = found
    kinds = [
        labels.texts[code] or "(blank)"
        for code in np.unique(labels.codes if is_case is None else labels.codes[is_case])
    ]
    log.signals = (CASES, *sorted(kinds))
    log.settle("disease_column", labels.heading)
    if len(kinds) > 1 and not log.options.signal:
        cause = f"{quote(CASES)} counts together {listing(sorted(kinds))}. Set "
        log.warn(cause, Advice("signal", rereads=len(labels.texts) > _MOST_SIGNALS), " to test one of them.")
    if len(labels.texts) <= _MOST_SIGNALS:
        return [labels]
    # A series for each of a hundred diseases would not fit.
    kept = [text if any(vocabulary.same(text, name) for name in wanted) else "" for text in labels.texts]
    return [labels.merged(kept)] if wanted else []


def _claim(labels: Labels, wanted: list[str]) -> tuple[bool, ...]:
    """By what it holds, before what it is called."""
    holds_wanted = any(vocabulary.same(text, name) for text in labels.texts for name in wanted)
    varies = len(labels.texts) > 1
    diseases = varies and labels.share(vocabulary.names_disease) > 0.5 * labels.share(bool)
    is_named = varies and bool(labels.named & vocabulary.DISEASE)
    return holds_wanted, diseases, is_named, varies and bool(labels.named & vocabulary.RESULT)


def _given(columns: list[Labels], name: str | None) -> list[Labels] | None:
    if name in (None, NO_COLUMN):
        return None if name is None else []
    found = [labels for labels in columns if vocabulary.same(labels.heading, name or "")][:1]
    if not found:
        raise InputError(f"The column {quote(name or '')} holds the dates, or has too many different values.")
    return found


def case_groups(columns: list[Labels], log: ReadLog) -> list[Labels]:
    """Its columns of age, sex and the like. Ages in years would make a hundred groups, and are put in bands."""
    groups = []
    for labels in (labels for labels in columns if labels.named & vocabulary.GROUP):
        is_exact_age = labels.share(str.isdecimal) > 0.8 and any(
            text.isdecimal() and int(text) > 20 for text in labels.texts
        )
        if is_exact_age and (len(labels.texts) > _MOST_GROUPS or log.options.groups != "separate"):
            log.say(f"The ages in {quote(labels.heading)} were put in the bands {listing(_AGE_BANDS.values())}.")
            labels = labels.merged(list(map(_band, labels.texts)))
        if len(labels.texts) <= _MOST_GROUPS:
            groups.append(labels)
        elif log.options.groups == "separate":
            log.warn(f"The column {quote(labels.heading)} has too many values to be groups, and was not used.")
    return groups


def _band(age: str) -> str:
    if not (match := re.fullmatch(r"(<?)(\d{1,3})(?:[.,]\d+(?:e0)?)?\+?", age)) or int(match[2]) > 120:
        return "Unknown"
    return list(_AGE_BANDS.values())[bisect_right(list(_AGE_BANDS), max(int(match[2]) - bool(match[1]), 0)) - 1]
