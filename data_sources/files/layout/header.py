"""Cells → a table: finds the header among titles, notes and blank rows."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.decode.cells import Cells, Grid
from data_sources.files.errors import listing, quote
from data_sources.files.parse import dates, numbers, weeks

Kind = Literal["empty", "absent", "date", "number", "text"]

_HEAD_ROWS = 300
_SAMPLED_CELLS = 100_000
# "#", "# of cases" and "#date" are headings.
_COMMENT = re.compile(r"#+ (?!of )|#.*[=:@]|##", re.I)
_KNOWN = vocabulary.TIME | vocabulary.PLACE | vocabulary.QUANTITY | vocabulary.GROUP


@dataclass(frozen=True)
class Table:
    """`rows` are the grid's rows under the header. `upper` is the top line of a header of two, if there is one."""

    grid: Grid
    names: tuple[str, ...]
    rows: np.ndarray
    title: str = ""
    upper: tuple[str, ...] = ()
    _kinds: dict[int, Kind] = field(default_factory=dict, init=False)

    def column(self, column: int) -> Cells:
        return self.grid.cells(self.grid.codes[self.rows, column])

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
        size = min(max(_SAMPLED_CELLS // len(self.names), 12), 500)
        if len(codes) > size:
            codes = codes[np.sort(np.random.default_rng(0).integers(len(codes), size=size))]
        return self.grid.texts(codes)

    def at(self, positions: np.ndarray, column: int) -> list[str]:
        return self.grid.texts(self.grid.codes[self.rows[positions], column])

    def kind(self, column: int) -> Kind:
        if column not in self._kinds:
            self._kinds[column] = _usual([kind_of(text) for text in self.sample(column)])
        return self._kinds[column]

    def keep(self, wanted: np.ndarray) -> "Table":
        return self if wanted.all() else replace(self, rows=self.rows[wanted])

    def label(self, column: int) -> str:
        """The column's whole name, or its number if it has none."""
        upper = self.upper[column] if self.upper else ""
        return f"{upper} {self.names[column]}".strip() or f"column {column + 1}"

    def labels(self) -> list[str]:
        return [self.label(column) for column in range(len(self.names))]

    def locate(self, position: int, column: int) -> str:
        return f"Row {self.rows[position] + 1:,} of {quote(self.label(column))}"

    def search(self, name: str) -> int | None:
        labels = self.labels()
        if name in labels:
            return labels.index(name)
        return next((column for column, label in enumerate(labels) if vocabulary.same(label, name)), None)

    def find(self, name: str) -> int:
        if (column := self.search(name)) is None:
            raise InputError(f"The file has no column {quote(name)}. It has {listing(self.labels())}.")
        return column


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
    dated = [column for column, name in enumerate(names) if kind_of(name) == "date"]
    if len(dated) >= 3:
        return dated
    serials = {column: int(match[1]) for column, name in enumerate(names) if (match := dates.SERIAL.fullmatch(name))}
    steps = np.abs(np.diff(list(serials.values())))
    if len(serials) >= 5 and max(np.mean(steps == 1), np.mean(steps == 7)) >= 0.8:
        return list(serials)
    labelled = {column: week for column, name in enumerate(names) if (week := weeks.year_and_week(name))}
    return list(labelled) if len(labelled) >= 5 and max(week for _, week in labelled.values()) > 12 else []


def find_table(grid: Grid) -> Table:
    filled = np.flatnonzero(grid.codes.any(axis=1)).astype(np.int32)
    depth = min(max(_SAMPLED_CELLS // grid.codes.shape[1], 30), _HEAD_ROWS)
    head = [grid.texts(grid.codes[row]) for row in filled[:depth]]
    kinds = [[kind_of(text) for text in row] for row in head]
    usual = [_usual(list(column)) for column in zip(*kinds[len(kinds) // 3 :], strict=True)]
    at = _across_header(head, kinds)
    if at is None:
        at = _header(head, kinds, usual)
    if at is None:
        return Table(grid, ("",) * len(usual), filled)
    top, bottom = _extent(head, kinds, usual, at)
    if bottom + 1 == len(filled):
        raise InputError("The file has a header but no rows under it.")
    names, upper = _join(head[top], head[bottom]) if top < bottom else (head[at], [])
    title = " ".join(text for row in head[:top] for text in row if text)
    return Table(grid, tuple(names), filled[bottom + 1 :], title, tuple(upper))


def _usual(kinds: list[Kind]) -> Kind:
    counts = Counter(kinds)
    written: tuple[Kind, ...] = ("date", "number", "text")
    most = max(written, key=counts.__getitem__)
    # Under a short table, footnotes may outnumber the dates of the first column.
    if most == "text" and counts["date"] >= max(2, counts["text"] / 4):
        return "date"
    if counts["absent"] > 5 * counts["text"] and most == "text" and counts["number"]:
        return "number"
    return most if counts[most] else "absent" if counts["absent"] else "empty"


def _across_header(head: list[list[str]], kinds: list[list[Kind]]) -> int | None:
    for at, row in enumerate(head[:-1]):
        if len(dated := dates_across(row)) > 0.2 * sum(map(bool, row)):
            under = Counter(below[column] for below in kinds[at + 1 : at + 20] for column in dated)
            beside = any("date" in below for below in kinds[at + 1 : at + 3]) and "date" not in kinds[at]
            return at if under["number"] + under["absent"] > 5 * under["date"] and not beside else None
    return None


def _header(head: list[list[str]], kinds: list[list[Kind]], usual: list[Kind]) -> int | None:
    """The likeliest of the rows above the first long run of data."""
    typed = [column for column, kind in enumerate(usual) if kind in ("date", "number")]
    if not typed:
        return max(range(len(head)), key=lambda at: sum(map(bool, head[at])))
    anchor = max(typed, key=lambda c: (usual[c] == "date", usual[c] == "date" and sum(r[c] == "date" for r in kinds)))
    is_data = [row[anchor] == usual[anchor] for row in kinds]
    runs = [list(run) for data, run in groupby(range(len(head)), is_data.__getitem__) if data]
    start = max(runs, key=lambda run: min(len(run), 8))[0]
    used = [column for column, kind in enumerate(usual) if kind != "empty"]

    def covered(at: int) -> int:
        return sum(bool(head[at][column]) or (column == anchor and at < runs[0][0]) for column in used)

    def score(at: int) -> tuple[int, ...]:
        known = [vocabulary.of(text) for text in head[at] if len(text) <= 60]
        return (
            # A comment may hold any words, and as many separators as a header.
            not _COMMENT.match(head[at][0]),
            any(found & vocabulary.TIME for found in known) and kinds[at][anchor] == "text",
            sum(kinds[at][column] == "text" for column in typed),
            covered(at),
            sum(bool(found & _KNOWN) for found in known),
            at,
        )

    def could_be(at: int) -> bool:
        if is_data[at] or covered(at) <= len(used) / 2 or kinds[at][anchor] == "absent":
            return False
        return at < runs[0][0] or (kinds[at][anchor] == "text" and not re.match(r"\d", head[at][anchor]))

    return max(filter(could_be, range(start)), key=score, default=None)


def _extent(head: list[list[str]], kinds: list[list[Kind]], usual: list[Kind], at: int) -> tuple[int, int]:
    """A header takes in the row above or below it only where its own names repeat or are left out."""
    counted = [column for column, kind in enumerate(usual) if kind == "number"]
    names = [head[at][column] for column in counted if column]
    if len(set(names)) == len(names) and all(names):
        return at, at

    def has_names(row: int) -> bool:
        return 0 <= row < len(head) and "date" not in kinds[row] and any(kinds[row][c] == "text" for c in counted if c)

    if has_names(at + 1) and "number" not in kinds[at + 1]:
        return at, at + 1
    return (at - 1, at) if has_names(at - 1) else (at, at)


def _join(top: list[str], bottom: list[str]) -> tuple[list[str], list[str]]:
    spread: list[str] = []
    for text in top:
        spread.append(text or (spread[-1] if spread else ""))
    names = [lower or upper for upper, lower in zip(top, bottom, strict=True)]
    return names, [upper if lower else "" for upper, lower in zip(spread, bottom, strict=True)]
