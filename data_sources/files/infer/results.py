"""In a list of cases or specimens: the columns of tests' results."""

import re

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.infer.statuses import CLASSIFIED
from data_sources.files.read.labels import Labels, read_labels
from data_sources.files.read.verdicts import NEGATIVE, result_of
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN
from data_sources.files.table import Table

# Said of a disease, but not as a test's result.
_NO_RESULT = re.compile(r"vacc|immuni|pregnan|history|prior|previous|contact|expos|shot", re.I)
_SIGN = re.compile(r"fever|itis\b|pneumonia\b|[oa]sis\b", re.I)
_OF_A_TEST = vocabulary.RESULT - {"classification"} | {"detected", "positive", "pos"}
_MOST_COLUMNS, _MOST_RESULTS = 200, 100


def propose_results(table: Table, columns: list[Labels], draft: Draft) -> None:
    spec = draft.spec
    if spec.result_column or spec.pathogen_columns == ():
        return
    named = (
        c
        for c, name in enumerate(table.names[:_MOST_COLUMNS])
        if _names_pathogen(name) or vocabulary.of(name) & _OF_A_TEST
    )
    every = sorted({*columns, *filter(None, (read_labels(table, c, spec) for c in named))}, key=lambda one: one.column)
    tests = [labels for labels in every if _holds_results(labels) and labels.heading not in (spec.status_columns or ())]
    pathogens = [labels for labels in tests if _names_pathogen(labels.heading)]
    is_classified = any(labels.share(CLASSIFIED.match) > 0.5 for labels in columns)
    # A list of cases may note tests for other diseases.
    is_of_cases = is_classified or any(
        one.named & vocabulary.DISEASE and one.share(vocabulary.names_disease) for one in columns
    )
    if spec.pathogen_columns or (pathogens and len(tests) > 1 and not is_of_cases):
        draft.extend("pathogen_columns", [labels.heading for labels in tests])
        return
    tests = [one for one in tests if one.share(lambda text: result_of(text) == "negative")]
    tests = [
        one
        for one in tests
        if one not in pathogens or one.named & _OF_A_TEST or (not is_of_cases and one.share(NEGATIVE.search))
    ]
    tests = [labels for labels in tests if labels.named & vocabulary.RESULT] or tests
    if any(NEGATIVE.search(name) and vocabulary.among(name, one.texts) for one in tests for name in spec.signal):
        return
    is_in_doubt = is_classified or any(
        one in pathogens and (is_of_cases or not one.named & _OF_A_TEST) for one in tests
    )
    if len(tests) == 1 and not is_in_doubt:
        draft.propose(result_column=tests[0].heading)
    elif tests:
        cause = "Some rows have negative results, and the file does not say which test makes a case."
        raise AmbiguousFileError(cause, "result_column", [*(labels.heading for labels in tests), NO_COLUMN])


def _names_pathogen(heading: str) -> bool:
    return vocabulary.names_disease(heading) or vocabulary.names_disease(vocabulary.phrase(heading))


def _holds_results(labels: Labels) -> bool:
    """Yes and no are a test's only under a test's or a pathogen's name, and not under that of a sign such as fever."""
    if len(labels.texts) > _MOST_RESULTS or _NO_RESULT.search(labels.heading) or not labels.share(bool):
        return False
    is_worded = labels.share(NEGATIVE.search) > 0
    if is_worded and (
        labels.named & _OF_A_TEST or _names_pathogen(labels.heading) or labels.share(vocabulary.names_disease)
    ):
        return True
    is_named = labels.named & _OF_A_TEST or (_names_pathogen(labels.heading) and not _SIGN.search(labels.heading))
    told = labels.share(lambda text: result_of(text) in ("positive", "negative", "unsettled"))
    return (
        bool(is_worded or is_named) and told > 0.8 * labels.share(bool) and not labels.share(vocabulary.names_disease)
    )
