"""A file's cells under their headings: what `infer` and `read` are given."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.decode.cells import Cells, Change, Grid
from data_sources.files.errors import listing, quote
from data_sources.files.parse import dates, numbers, weeks
from data_sources.files.spec import NO_COLUMN

Kind = Literal["empty", "absent", "date", "number", "text"]
T = TypeVar("T")

SAMPLED_CELLS = 100_000


@dataclass(frozen=True)
class Table:
    """`rows` are the grid's rows under the header. `upper` is the top line of a header of two, if there is one.

    Where the grid holds the file's rows several times over, `height` is the file's. `original` has the names before any
    column was left out.
    """

    grid: Grid
    names: tuple[str, ...]
    rows: np.ndarray
    title: str = ""
    upper: tuple[str, ...] = ()
    height: int = 0
    original: tuple[str, ...] = ()
    _kinds: dict[int, Kind] = field(default_factory=dict, init=False)
    parsed: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def once(self, key: Hashable, parse: Callable[[], T]) -> T:
        """Kept in `parsed`, so that what `infer` has parsed is not parsed again by `read`."""
        if key not in self.parsed:
            self.parsed[key] = parse()
        return self.parsed[key]

    def column(self, column: int, change: Change | None = None) -> Cells:
        return self.grid.cells(self.grid.codes[self.rows, column], change)

    def block(self, columns: list[int]) -> Cells:
        return self.grid.cells(self.grid.codes[self.rows[:, None], columns])

    def filled_count(self, columns: list[int]) -> np.ndarray:
        """For each row, how many of these columns it fills."""
        return np.count_nonzero(self.grid.codes[self.rows[:, None], columns], axis=1)

    def filled(self, column: int) -> np.ndarray:
        return self.grid.codes[self.rows, column] > 0

    def sample(self, column: int) -> list[str]:
        """Filled cells from all over the column, in the file's order."""
        codes = self.grid.codes[self.rows, column]
        codes = codes[codes > 0]
        size = min(max(SAMPLED_CELLS // len(self.names), 12), 500)
        if len(codes) > size:
            codes = codes[_spread(len(codes), size)]
        return self.grid.texts(codes)

    def at(self, positions: np.ndarray, column: int) -> list[str]:
        return self.grid.texts(self.grid.codes[self.rows[positions], column])

    def kind(self, column: int) -> Kind:
        if column not in self._kinds:
            self._kinds[column] = usual_kind(kinds_of(self.sample(column)))
        return self._kinds[column]

    def keep(self, wanted: np.ndarray) -> "Table":
        return self if wanted.all() else replace(self, rows=self.rows[wanted])

    def label(self, column: int) -> str:
        """The column's whole name, or its number if it has none."""
        upper = self.upper[column] if self.upper else ""
        return f"{upper} {self.names[column]}".strip() or f"column {column + 1}"

    @cached_property
    def labels(self) -> list[str]:
        return [self.label(column) for column in range(len(self.names))]

    @cached_property
    def is_essence(self) -> bool:
        return vocabulary.is_essence(self.original or self.names)

    def number(self, position: int | np.integer) -> int:
        """The row's number in the file."""
        return int(self.rows[position]) % (self.height or len(self.grid.codes)) + 1

    def locate(self, position: int, column: int) -> str:
        return f"Row {self.number(position):,} of {quote(self.label(column))}"

    def search(self, name: str) -> int | None:
        exact, alike = self._columns
        return exact.get(name, alike.get(vocabulary.spelling(name)))

    @cached_property
    def _columns(self) -> tuple[dict[str, int], dict[str, int]]:
        """The first of each label, and of each spelling."""
        backwards = list(enumerate(self.labels))[::-1]
        return {label: at for at, label in backwards}, {vocabulary.spelling(label): at for at, label in backwards}

    def find(self, name: str) -> int:
        if (column := self.search(name)) is None:
            raise InputError(f"The file has no column {quote(name)}. It has {listing(self.labels)}.")
        return column

    def find_all(self, *names: str | Iterable[str] | None) -> list[int]:
        """The columns that some fields of a spec name."""
        each = (
            one
            for name in names
            if name not in (None, NO_COLUMN)
            for one in ([name] if isinstance(name, str) else name or ())
        )
        return list(dict.fromkeys(map(self.find, each)))

    def without(self, names: Iterable[str]) -> "Table":
        """With those columns emptied, so that the others keep their numbers."""
        if not (dropped := self.find_all(names)):
            return self
        codes = self.grid.codes.copy()
        codes[:, dropped] = 0
        headings, upper = (
            tuple("" if c in dropped else text for c, text in enumerate(header_row))
            for header_row in (self.names, self.upper)
        )
        return replace(
            self,
            grid=replace(self.grid, codes=codes),
            names=headings,
            upper=upper,
            original=self.original or self.names,
        )


@lru_cache(maxsize=8)
def _spread(length: int, size: int) -> np.ndarray:
    return np.sort(np.random.default_rng(0).integers(length, size=size))


def kinds_of(texts: list[str]) -> list[Kind]:
    kinds = {text: kind_of(text) for text in set(texts)}
    return [kinds[text] for text in texts]


def kind_of(text: str) -> Kind:
    if not text:
        return "empty"
    if len(text) < 8 and text.isdecimal():
        return "number"
    if numbers.is_absent(text):
        return "absent"
    if dates.is_date(text) or weeks.year_and_week(text, bare=False):
        return "date"
    return "number" if numbers.is_number(text) else "text"


def dates_across(names: tuple[str, ...] | list[str]) -> list[int]:
    """The columns that are headed by a date, if there are enough for dates to run across."""
    # Beside it, a heading such as 43001 is a ZIP code.
    if any(map(vocabulary.is_period_field, names)):
        return []
    is_essence, names = vocabulary.is_essence(names), vocabulary.stems(names)
    dated = [column for column, name in enumerate(names) if len(name) > 5 and kind_of(name) == "date"]
    if len(dated) >= 3:
        return dated
    serials = {column: int(match[1]) for column, name in enumerate(names) if (match := dates.SERIAL.fullmatch(name))}
    steps = np.abs(np.diff(list(serials.values())))
    if len(serials) >= 5 and max(np.mean(steps == 1), np.mean(steps == 7)) >= 0.8:
        return list(serials)
    labelled = {column: week for column, name in enumerate(names) if (week := weeks.year_and_week(name))}
    are_weeks = len(labelled) >= 5 and max(week for _, week in labelled.values()) > 12
    return list(labelled) if are_weeks or (is_essence and len(labelled) >= 3) else []


def usual_kind(kinds: list[Kind]) -> Kind:
    counts = Counter(kinds)
    written: tuple[Kind, ...] = ("date", "number", "text")
    most = max(written, key=counts.__getitem__)
    # Under a short table, footnotes may outnumber the dates of the first column.
    if most == "text" and counts["date"] >= max(2, counts["text"] / 4):
        return "date"
    if counts["absent"] > 5 * counts["text"] and most == "text" and counts["number"]:
        return "number"
    return most if counts[most] else "absent" if counts["absent"] else "empty"
