"""A line list's exact ages → bands."""

import re
from bisect import bisect_right
from itertools import pairwise

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import listing, quote
from data_sources.files.parse.numbers import is_absent
from data_sources.files.read.labels import Labels, combine, first_rows
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table

# CDC's bands for respiratory illness.
USUAL_BANDS = (0, 5, 18, 50, 65)
UNKNOWN, OLDEST = "Unknown", 120
# How many of each unit make a year.
_UNITS = {
    r"y|yo|yrs?|years?|y/o|a|j|jahre?|ans?|años?": 1,
    r"m|mo|mos|mths?|mon|months?|monate?|mois|mes(es)?": 12,
    r"w|wks?|weeks?|wochen?": 365.25 / 7,
    r"d|dys?|days?|tage?": 365.25,
    r"h|hrs?|hours?": 365.25 * 24,
}
# AGETYPE in CDC's NETSS record, known by its code 0.
_NETSS_UNITS = {"0": "years", "1": "months", "2": "weeks", "3": "days"}
_PART = r"(\d{1,5}(?:[.,]\d+)?(?:e[-+]?\d\d?)?)\+? ?([^\W\d_][^\s\d,.]*)?\.?"
_AGE = re.compile(rf"(< ?|under )?{_PART}(?:,? ?\d+ ?[a-z]+\.?)?(?: old)?", re.I)


def per_year(unit: str) -> float | None:
    text = unit.lower().replace("(s)", "s").rstrip(".")
    return next((number for pattern, number in _UNITS.items() if re.fullmatch(pattern, text)), None)


def years_of(text: str, unit: float | None = 1) -> float | None:
    """The cell's own unit comes before its column's.

    >>> years_of("18 months"), years_of("6", 12), years_of("<1") < 1, years_of("999")
    (1.5, 0.5, True, None)
    """
    if not (match := _AGE.fullmatch(text)) or not (unit := per_year(match[3]) if match[3] else unit):
        return None
    years = max(float(match[2].replace(",", ".")) - (0.001 if match[1] else 0), 0) / unit
    return years if years <= OLDEST else None


def band_names(firsts: tuple[int, ...]) -> list[str]:
    """
    >>> band_names((0, 1, 2, 5, 18))
    ['<1', '1', '2-4', '5-17', '18+']
    """
    spans = ((first, after - 1) for first, after in pairwise(firsts))
    return [
        *("<1" if not last else f"{first}-{last}" if last > first else f"{first}" for first, last in spans),
        f"{firsts[-1]}+",
    ]


def age_bands(table: Table, log: ReadLog) -> Labels | None:
    if not (columns := table.find_all(log.spec.age_columns)):
        if log.spec.age_bands:
            raise InputError("Age bands need a column of each case's exact age, and none was found.")
        return None
    firsts = tuple(sorted({0, *(log.spec.age_bands or USUAL_BANDS)}))
    names = [*band_names(firsts), UNKNOWN]
    codes = np.full(len(table.rows), len(firsts), np.uint8)
    for column in reversed(columns):
        ages, rows = _years(table, column, log)
        bands = np.array([len(firsts) if age is None else bisect_right(firsts, age) - 1 for age in ages], np.uint8)[
            rows
        ]
        codes = np.where(bands < len(firsts), bands, codes)
    log.say(f"The ages in {listing(map(table.label, columns))} were put in the bands {listing(names[:-1])}.")
    return Labels(
        columns[0], table.label(columns[0]), codes, names[: len(firsts) + int((codes == len(firsts)).any())], False
    )


def _years(table: Table, column: int, log: ReadLog) -> tuple[list[float | None], np.ndarray]:
    """The different ages, and each row's."""
    stated = (per_year(word) for word in vocabulary.phrase(table.names[column]).split() if len(word) > 1)
    usual, cells = next(filter(None, stated), 1), table.column(column)
    if not (beside := table.find_all(log.spec.age_unit_column)):
        return [years_of(text, usual) for text in cells.labels.to_pylist()], cells.codes
    units, heading = table.column(beside[0]), table.label(beside[0])
    texts = units.labels.to_pylist()
    codes = _NETSS_UNITS if "0" in texts else {}
    for text in texts:
        if not per_year(codes.get(text, text)) and not (
            is_absent(text) or vocabulary.is_unknown(text) or text in ("U", "9")
        ):
            cause = (
                f"{quote(heading)} holds {quote(text)}, which is not years, months, weeks or days. Correct it, or set "
            )
            raise InputError(Message(cause, Advice("ignore"), f" to {quote(table.label(column))} to do without ages."))
    log.say(f"Each age's unit comes from {quote(heading)}.")
    rows = combine([cells.codes, units.codes], len(table.rows))
    pairs = ((cells.text(row), units.text(row)) for row in first_rows(rows))
    return [years_of(age, per_year(codes.get(unit, unit)) if unit else usual) for age, unit in pairs], rows
