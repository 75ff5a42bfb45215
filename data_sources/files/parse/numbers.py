"""Cells → numbers, as people write them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.errors import InputError
from data_sources.files.decode.cells import BATCH, Cells, matching
from data_sources.files.errors import AmbiguousFileError, counted, quote
from data_sources.files.read_log import ReadLog


class Mark(IntEnum):
    """What a cell held."""

    EMPTY = 0
    MISSING = 1
    SUPPRESSED = 2
    NUMBER = 3
    PERCENTAGE = 4
    # A sum that leaves out a suppressed cell.
    AT_LEAST = 5


_FORMULA_ERROR = r"(?:#[a-z/0_]+[!?]|#n/a|#nv|err:\d+)"
MISSING = (
    rf"^(?:|[-–—._?]+|#?n[./]?[adr]\.?|{_FORMULA_ERROR}|nan|nat|<na>|null|none|\\n|missing|unknown|unk|pending|no data|"
    r"no report|not (?:available|reported|applicable|collected|calculated)|(?:data )?unavailable|\(blank\)|"
    r"-9{3,5}(?:[.,]0+)?)$"
)
_SUPPRESSED = (
    r"^(?:(?:[<>≤≥]=?|less than|fewer than|under) ?[\d.,]+ ?%?\**|[*†‡^~]+|[\[(]?[xsc][\])]?|\d ?(?:-|–|to) ?\d\d?|"
    r".*(?:suppress|redact|mask|withheld|censor|confidential|insufficient).*|supp\.?|ds|-9{6,}(?:[.,]0+)?)$"
)
_NOTE = r"(?i) ?(?:[*†‡]+|[\[(][a-z]{1,12}[\])]|%| (?:cases?|deaths?|admissions?|visits?|persons?|people))$"
_NUMBER = re.compile(r"[-+–(]?(\d[\d.,'’ ]*|[.,]\d+)(e[-+]?\d+)?[-)]?", re.I | re.A)
_IS_ABSENT = re.compile(f"{MISSING}|{_SUPPRESSED}", re.I)
_MARKS = {"point": (r"\.", ","), "comma": (",", r"\.")}
_EXPONENT = r"^-?\d+(?:\.\d+)?e[-+]?\d+$"
_LARGEST = 1e15


def is_absent(text: str) -> bool:
    return _IS_ABSENT.match(text) is not None


def is_suppressed(text: str) -> bool:
    return re.match(_SUPPRESSED, text, re.I) is not None


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(re.sub(_NOTE, "", text)) is not None


@dataclass(frozen=True)
class NumberCells:
    """Cells, and for each of their labels its Mark and its `bare` digits."""

    cells: Cells
    marks: np.ndarray
    bare: pa.ChunkedArray
    locate: Callable[[int, int], str]

    @classmethod
    def of(cls, cells: Cells, locate: Callable[[int, int], str]) -> "NumberCells":
        """`locate` describes a position in the cells."""
        bare = pa.chunked_array([_bare(cells.labels[at : at + BATCH]) for at in range(0, len(cells.labels), BATCH)])
        return cls(cells, _marks(cells.labels), bare, locate)

    @property
    def with_mark(self) -> np.ndarray:
        """The labels that hold a point or a comma, whose meaning the spec must give."""
        return (self.marks >= Mark.NUMBER) & matching(self.bare, "[.,]") & ~matching(self.bare, _EXPONENT)

    def fit(self, decimal: str) -> np.ndarray:
        return matching(self.bare, _pattern(decimal))

    def point_at(self, labels: np.ndarray) -> str:
        row, column = map(int, np.unravel_index(labels[self.cells.codes].argmax(), self.cells.codes.shape))
        return f"{self.locate(row, column)} holds {quote(self.cells.text(row, column))}"

    def ask(self, labels: np.ndarray) -> AmbiguousFileError:
        cause = f"{self.point_at(labels)}, where the mark could separate thousands or decimals."
        return AmbiguousFileError(cause, "decimal", _MARKS)

    def read(self, decimal: str | None, log: ReadLog) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's value and Mark."""
        if decimal is None and self.with_mark.any():
            raise self.ask(self.with_mark)
        decimal, written = decimal or "point", self.marks >= Mark.NUMBER
        values = np.concatenate([_parse(part, decimal) for part in self.bare.chunks])
        if (unreadable := written & ~((values < _LARGEST) & (values > -_LARGEST))).any():
            raise InputError(
                f"{self.point_at(unreadable)}, which is not a number with a decimal {decimal}, or is too large. "
                "Correct it, or leave it empty if it is not known."
            )
        if decimal == "comma":
            log.say("Numbers were read with a decimal comma: 1.234,5.")
        if (failed := matching(self.cells.labels, f"^{_FORMULA_ERROR}$")).any():
            cells = counted(int(failed[self.cells.codes].sum()), "cell")
            log.warn(f"A spreadsheet's formula failed in {cells}, read as missing. {self.point_at(failed)}.")
        values[~written] = np.nan
        return values[self.cells.codes], self.marks[self.cells.codes]


def _marks(labels: pa.Array) -> np.ndarray:
    marks = np.full(len(labels), Mark.NUMBER, np.int8)
    for pattern, mark in (("%$", Mark.PERCENTAGE), (_SUPPRESSED, Mark.SUPPRESSED), (MISSING, Mark.MISSING)):
        marks[matching(labels, pattern)] = mark
    marks[matching(labels, "^$")] = Mark.EMPTY
    return marks


def _bare(labels: pa.Array) -> pa.Array:
    """Without footnote marks, and with a plain sign in front."""
    if not matching(labels, r"[^\d.,]").any():
        return labels
    for pattern, replacement in ((_NOTE, ""), (r"^\+", ""), (r"^(?:\((.+)\)|(.+)-|–(.+))$", r"-\1\2\3")):
        labels = pc.replace_substring_regex(labels, pattern, replacement)
    return labels


def _pattern(decimal: str) -> str:
    point, thousands = _MARKS[decimal]
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}'’ ]\d{{3}})+|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return rf"^-?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:e[-+]?\d+)?$"


def _parse(bare: pa.Array, decimal: str) -> np.ndarray:
    plain = pc.replace_substring(pc.replace_substring_regex(bare, f"[{_MARKS[decimal][1]}'’ ]", ""), ",", ".")
    readable = pc.if_else(matching(bare, _pattern(decimal)), plain, "nan")
    return pc.if_else(matching(bare, _EXPONENT), bare, readable).cast(pa.float64()).to_numpy()
