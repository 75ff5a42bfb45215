"""Cells → a table: finds the header among titles, notes and blank rows."""

import re
from collections import Counter
from itertools import groupby

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.decode.cells import Grid
from data_sources.files.errors import NoRowsError
from data_sources.files.table import SAMPLED_CELLS, Kind, Table, dates_across, kinds_of, usual_kind

_HEAD_ROWS = 300
# "#", "# of cases" and "#date" are headings.
_COMMENT = re.compile(r"#+ (?!of )|#.*[=:@]|##", re.I)
_KNOWN = vocabulary.TIME | vocabulary.PLACE | vocabulary.QUANTITY | vocabulary.GROUP


def find_table(grid: Grid) -> Table:
    filled = np.flatnonzero(grid.codes.any(axis=1)).astype(np.int32)
    depth = min(max(SAMPLED_CELLS // grid.codes.shape[1], 30), _HEAD_ROWS)
    texts, width = grid.texts(grid.codes[filled[:depth]].ravel()), grid.codes.shape[1]
    head = [texts[start : start + width] for start in range(0, len(texts), width)]
    by_column = (kinds_of(list(column)) for column in zip(*head, strict=True))
    kinds = [list(row) for row in zip(*by_column, strict=True)]
    usual = [usual_kind(list(column)) for column in zip(*kinds[len(kinds) // 3 :], strict=True)]
    at = _across_header(head, kinds)
    if at is None:
        at = _header(head, kinds, usual)
    if at is None:
        return Table(grid, ("",) * len(usual), filled)
    top, bottom = _extent(head, kinds, usual, at)
    if bottom + 1 == len(filled):
        raise NoRowsError("The file has a header but no rows under it.")
    names, upper = _join(head[top], head[bottom]) if top < bottom else (head[at], [])
    title = " ".join(text for row in head[:top] for text in row if text)
    return Table(grid, tuple(names), filled[bottom + 1 :], title, tuple(upper))


def _across_header(head: list[list[str]], kinds: list[list[Kind]]) -> int | None:
    for at, row in enumerate(head[:-1]):
        could_be = kinds[at].count("date") >= 3 or len(row) >= 5
        if could_be and len(dated := dates_across(row)) > 0.2 * sum(map(bool, row)):
            under = Counter(below[column] for below in kinds[at + 1 : at + 20] for column in dated)
            beside = any("date" in below for below in kinds[at + 1 : at + 3]) and "date" not in kinds[at]
            return at if under["number"] + under["absent"] > 5 * under["date"] and not beside else None
    return None


def _header(head: list[list[str]], kinds: list[list[Kind]], usual: list[Kind]) -> int | None:
    """The likeliest of the rows above the first long run of data."""
    width = sum(kind != "empty" for kind in usual)
    for at, row in enumerate(head):
        # Its other headings may be ZIP codes, and its weeks are not known as dates by themselves.
        if any(map(vocabulary.is_period_field, row)) and sum(map(bool, row)) >= max(width - 1, 2):
            return at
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
            any(terms & vocabulary.TIME for terms in known) and kinds[at][anchor] == "text",
            sum(kinds[at][column] == "text" for column in typed),
            covered(at),
            sum(bool(terms & _KNOWN) for terms in known),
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
