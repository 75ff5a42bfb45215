"""Cells → numbers, as people write them."""

import re
from collections.abc import Callable
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.decode.cells import BATCH, Cells, matching
from data_sources.files.errors import AmbiguousFileError, quote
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


MISSING = (
    r"^(?:|[-–—._?]+|#?n[./]?[adr]\.?|#[a-z/0]+[!?]|nan|nat|<na>|null|none|\\n|missing|unknown|unk|pending|no data|"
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


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(re.sub(_NOTE, "", text)) is not None


def read_numbers(
    cells: Cells, names: list[str], delimiter: str | None, locate: Callable[[int, int], str], log: ReadLog
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's value and Mark. `locate` describes a position in the cells."""

    def point_at(labels: np.ndarray) -> str:
        row, column = np.unravel_index(labels[cells.codes].argmax(), cells.codes.shape)
        return f"{locate(int(row), int(column))} holds {quote(cells.text(int(row), int(column)))}"

    marks = _marks(cells.labels)
    bare = pa.chunked_array([_bare(cells.labels[at : at + BATCH]) for at in range(0, len(marks), BATCH)])
    written = marks >= Mark.NUMBER
    decimal = log.options.decimal or _decimal(bare, written, names, delimiter, point_at)
    values = np.empty(len(marks))
    for number, part in enumerate(bare.chunks):
        values[number * BATCH : (number + 1) * BATCH] = _parse(part, decimal)
    if (unreadable := written & ~((values < _LARGEST) & (values > -_LARGEST))).any():
        raise InputError(
            f"{point_at(unreadable)}, which is not a number with a decimal {decimal}, or is too large. "
            "Correct it, or leave it empty if it is not known."
        )
    # Whole numbers under a thousand say nothing of how the next export will write a larger one.
    if (written & matching(bare, "[.,]")).any():
        log.settle("decimal", decimal)
    if decimal == "comma":
        log.say("Numbers were read with a decimal comma: 1.234,5.")
    values[~written] = np.nan
    return values[cells.codes], marks[cells.codes]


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


def _decimal(
    bare: pa.Array, written: np.ndarray, names: list[str], delimiter: str | None, point_at: Callable[[np.ndarray], str]
) -> str:
    marked = written & matching(bare, "[.,]") & ~matching(bare, _EXPONENT)
    point, comma = (marked & matching(bare, _pattern(decimal)) for decimal in _MARKS)
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma or not point.any():
        return "comma" if only_comma > only_point else "point"
    # Every mark is followed by exactly three digits.
    has_commas, has_points = (point & matching(bare, ",")).any(), (point & matching(bare, r"\.")).any()
    fractional = any(
        vocabulary.is_rate(name) or vocabulary.of(name) & (vocabulary.PROPORTION | vocabulary.AVERAGE) for name in names
    )
    hundreds = (written & matching(bare, r"^[1-9]\d\d$")).sum()
    ungrouped = (written & matching(bare, r"^\d{4,}$")).any()
    if not fractional and not ungrouped and has_commas != has_points and min(point.sum(), hundreds) >= 5:
        return "point" if has_commas else "comma"
    if delimiter != ";" and (fractional if has_points else delimiter != "\t" or not fractional):
        return "point"
    cause = f"{point_at(point)}, where the mark could separate thousands or decimals."
    raise AmbiguousFileError(cause, "decimal", _MARKS)
