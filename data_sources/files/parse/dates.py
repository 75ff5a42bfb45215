"""Cells → days, as people write them. A day is its ordinal, and 0 is no day.

pandas.to_datetime takes the order of day and month from one cell, and so misreads a column such as 01.02.25, 13.02.25.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.decode.cells import BATCH, Cells
from data_sources.files.errors import AmbiguousFileError, quote

UNIX_EPOCH = date(1970, 1, 1).toordinal()
SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+(?:e0)?)?", re.A)
EPOCH = re.compile(r"[12]\d{9}(\d{3})?(\.0+)?", re.A)

_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_MOST_SPELLINGS = 200_000
# The time is dropped, not converted: a report belongs to the day that its writer gave it.
_TIME = (
    r"(?i)(?:t|,? |:| at )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4})? ?(?:[-+]\d\d:?(?:\d\d)?)?$"
)
_LEAD = re.compile(
    r"^(?:(?:week|wk) (?:ending|ended|of|starting|beginning)|w/[ec]|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|"
    r"cases|deaths|fatalities|count)[\W_]+|^x(?=\d)"
)
_REMARK = re.compile(
    r"(?<=\d)(?: ?[(\[][a-z][^()]*[)\]]|"
    r"[ ,:–-]+(?:prov|prelim|partial|incomplete|to date|so far|revised)[a-z.,; ]*)?[*†‡ ]*$",
    re.I,
)
_NUMERIC = re.compile(r"(\d{1,4}) ?[-/._ 年] ?(\d{1,2}) ?[-/._ 月] ?(\d{1,4})[.日z]?", re.A)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0+|t\d{4,6}z?)?", re.A)
_RANGE = re.compile(r" (?:-|to|through) | ?[–—] ?|(?<=/\d{4})-|(?<=/\d\d)-(?=\d+/)|(?<=-\d\d)/(?=\d{4}-)")
_FILLERS = frozenset({"st", "nd", "rd", "th", "of", "de"})
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janvier janv enero ene",
            "feb february februar fevrier fevr febrero",
            "mar march marz mrz mars marzo",
            "apr april avril avr abril abr",
            "may mai mayo",
            "jun june juni juin junio",
            "jul july juli juillet juil julio",
            "aug august aout agosto ago",
            "sep sept september septembre septiembre",
            "oct october oktober okt octobre octubre",
            "nov november novembre noviembre",
            "dec december dezember dez decembre diciembre dic",
        ),
        1,
    )
    for name in names.split()
}


class Readings(NamedTuple):
    """The day that a text names in each order. They are equal where the order is plain."""

    month_first: int
    day_first: int
    year_first: int


ORDERS = [name.replace("_", "-") for name in Readings._fields]
_NONE = Readings(0, 0, 0)


def show(day: int) -> str:
    return date.fromordinal(int(day)).isoformat()


def day_of(year: int, month: int, day: int) -> int:
    try:
        return date(year + (2000 if year < 69 else 1900) if year < 100 else year, month, day).toordinal()
    except (ValueError, OverflowError):
        return 0


def without_remark(text: str) -> str:
    """'12/26/2026 (provisional)' → '12/26/2026'."""
    return _REMARK.sub("", text)


def is_date(text: str) -> bool:
    """Serial numbers and epochs do not count: they pass for dates only in a column known to hold dates."""
    return 6 <= len(text) <= 60 and any(_written(re.sub(_TIME, "", text)))


@dataclass(frozen=True)
class DateCells:
    """Cells, and for each of their labels the day that it names in each of ORDERS."""

    cells: Cells
    readings: np.ndarray
    locate: Callable[[int], str]

    @classmethod
    def of(cls, cells: Cells, locate: Callable[[int], str]) -> "DateCells":
        """The cells are `without_times`. `locate` describes a position in them."""
        limits.check(
            len(cells.labels),
            _MOST_SPELLINGS,
            "different texts in its column of dates",
            "Set ",
            Advice("date_column"),
            ".",
        )
        return cls(cells, np.array(list(map(_readings, cells.labels.to_pylist())), np.int32).reshape(-1, 3), locate)

    @property
    def open_to_order(self) -> np.ndarray:
        return (self.readings != self.readings[:, :1]).any(axis=1)

    def point_at(self, labels: np.ndarray) -> str:
        position = int(labels[self.cells.codes].argmax())
        return f"{self.locate(position)} holds {quote(self.cells.text(position))}"

    def days(self, order: str | None) -> np.ndarray:
        if not (is_open := self.open_to_order).any():
            return self.readings[:, 0][self.cells.codes]
        if order is None:
            raise AmbiguousFileError(f"{self.point_at(is_open)}, in no stated order.", "date_order", ORDERS)
        days = self.readings[:, ORDERS.index(order)]
        if (unfit := is_open & (days == 0)).any():
            raise InputError(f"{self.point_at(unfit)}, which is not a {order} date. Write all dates in one order.")
        _check_not_swapped(days[is_open], days[~is_open & (days > 0)], self.cells.text(0))
        return days[self.cells.codes]


def without_times(labels: pa.Array) -> pa.Array:
    def cut(part: pa.Array) -> pa.Array:
        part = pc.replace_substring_regex(part, _TIME, "")
        return pc.replace_substring_regex(part, r"^(\d{5})[.,]\d+(?:e0)?$", r"\1")

    return pa.concat_arrays([cut(labels[at : at + BATCH]) for at in range(0, len(labels) or 1, BATCH)])


def _plain(day: int) -> Readings:
    return Readings(day, day, day)


def _readings(text: str) -> Readings:
    if serial := SERIAL.fullmatch(text):
        return _plain(_EXCEL_EPOCH + int(serial[1]))
    if EPOCH.fullmatch(text):
        return _plain(UNIX_EPOCH + int(text[:10]) // 86400)
    return _written(text) if len(text) <= 60 else _NONE


def _written(text: str) -> Readings:
    text = without_remark(text.lower())
    if any(whole := _single(text)):
        return whole
    parts = _RANGE.split(text)
    return _single(parts[1]) if len(parts) == 2 and re.search(r"\d", parts[0]) else _NONE


def _single(text: str) -> Readings:
    text = _LEAD.sub("", text)
    if compact := _COMPACT.fullmatch(text):
        return _plain(day_of(*map(int, compact.groups())))
    if not (numeric := _NUMERIC.fullmatch(text)):
        return _plain(_with_month_name(text))
    first, second, third = map(int, numeric.groups())
    if len(numeric[1]) == 4:
        return _plain(day_of(first, second, third) if first >= 100 else 0)
    if len(numeric[3]) not in (2, 4):
        return _NONE
    year_first = day_of(first, second, third) if len(numeric[1]) == len(numeric[3]) == 2 else 0
    return Readings(day_of(third, first, second), day_of(third, second, first), year_first)


def _with_month_name(text: str) -> int:
    parts = [part for part in re.findall(r"[a-z]+|\d+", vocabulary.phrase(text)) if part not in _FILLERS]
    months, numbers = [_MONTHS[part] for part in parts if part in _MONTHS], [p for p in parts if p.isdigit()]
    if len(parts) != 3 or len(months) != 1 or len(numbers) != 2:
        return 0
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return day_of(int(year), months[0], int(day)) if len(year) in (2, 4) else 0


def _check_not_swapped(typed: np.ndarray, converted: np.ndarray, example: str) -> None:
    """A spreadsheet set to the other order converts the days up to the 12th, wrongly, and leaves the rest as text."""
    plain = [date.fromordinal(day) for day in converted.tolist()]
    if len(plain) < 6 or max(day.day for day in plain) > 12:
        return
    swapped = [day_of(day.year, day.day, day.month) for day in plain]
    if _breaks(np.append(typed, swapped)) < _breaks(np.append(typed, converted)) - 2:
        raise InputError(
            f"The dates are in two forms, such as {quote(example)}, and a spreadsheet seems to have swapped day and "
            "month in those up to the 12th. Export the file again with dates as YYYY-MM-DD."
        )


def _breaks(days: np.ndarray) -> int:
    """How often the step between successive days changes."""
    return int(np.count_nonzero(np.diff(np.unique(days), 2)))
