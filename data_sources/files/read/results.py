"""In a line list: which rows are cases, and of what."""

import numpy as np

from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, counted, listing, quote
from data_sources.files.parse.numbers import MISSING
from data_sources.files.read.labels import Labels, combine, labels_in
from data_sources.files.read.verdicts import result_of
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import NO_COLUMN, ReadSpec
from data_sources.files.table import Table


def cases_of(table: Table, log: ReadLog) -> tuple[np.ndarray, Labels | None, dict[str, np.ndarray]]:
    """Which rows are cases; their diseases; and, where each pathogen has a column, the rows positive for each."""
    spec = log.spec
    is_case = np.ones(len(table.rows), bool)
    for result in labels_in(table, spec.result_column, spec):
        is_case = _positives(result, spec) | result.where(lambda text: result_of(text) == "blank")
        if others := [text for code, text in enumerate(result.texts) if not is_case[result.codes == code].any()]:
            rows = f"{counted(int((~is_case).sum()), 'row')} whose {quote(result.heading)} is {listing(others, 'or')}"
            log.warn(f"Not counted as cases: {rows}. To count them, set ", Advice("result_column", (NO_COLUMN,)), ".")
    diseases = next(iter(labels_in(table, spec.disease_column, spec)), None)
    if diseases:
        limits.check(len(diseases.texts), limits.MAX_SIGNALS, "diseases", "Choose some with ", Advice("where"), ".")
    positives = {one.heading: is_case & _positives(one, spec) for one in labels_in(table, spec.pathogen_columns, spec)}
    if positives:
        positives = {name: _once_each(table, rows, None, log) for name, rows in positives.items()}
        is_case = np.logical_or.reduce(list(positives.values()))
        log.say(f"The positives in each of {listing(positives)} are a signal. A row with none is no case.")
    return _once_each(table, is_case, diseases, log), diseases, positives


def _positives(results: Labels, spec: ReadSpec) -> np.ndarray:
    # A header may be repeated among the rows.
    others = [text for text in results.texts if result_of(text) == "other" and text != results.heading]
    if others and spec.other_results is None:
        cause = f"{quote(results.heading)} holds {listing(others)}, which may or may not be positive."
        raise AmbiguousFileError(cause, "other_results", ("positive", "no-case"))
    return results.where(
        lambda text: result_of(text) == "positive" or (text in others and spec.other_results == "positive")
    )


def _once_each(table: Table, is_case: np.ndarray, diseases: Labels | None, log: ReadLog) -> np.ndarray:
    """One person's two diseases are two cases, and rows with no id are all counted."""
    columns, rule = table.find_all(log.spec.id_column), log.spec.duplicates
    if not columns or rule == "sum" or table.grid.all_differ(table.grid.codes[table.rows, columns[0]]):
        return is_case
    cells = table.column(columns[0]).relabel(lambda labels: labels)
    rows = np.flatnonzero(is_case & ~cells.matches(f"{MISSING}|^0+$"))[:: -1 if rule == "last" else 1]
    ids = combine([cells.codes[rows], *([diseases.codes[rows]] if diseases else [])], len(rows)) if len(rows) else rows
    if not len(repeats := np.delete(rows, np.unique(ids, return_index=True)[1])):
        return is_case
    said = f"{counted(len(repeats), 'row')} whose {quote(table.label(columns[0]))} is also another's"
    if rule is None:
        cause = f"There may be cases listed twice: {said}, such as row {table.number(repeats[0]):,}."
        raise AmbiguousFileError(cause, "duplicates", ("first", "last", "sum"))
    log.say(f"Set aside, and the {rule} of each kept: {said}.")
    is_case = is_case.copy()
    is_case[repeats] = False
    return is_case
