"""Delimited text → cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from data_sources.errors import InputError
from data_sources.files.decode.cells import Grid, check_shape, grid_of
from data_sources.files.errors import quote
from data_sources.files.read_log import ReadLog

# In order of preference: a file of semicolons may have a comma in every row too.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 2**20
_NOT_A_TABLE = re.compile(r'\s*(<([!?]|html|table)|\{\s*"|\[\s*[\[{]|%PDF)', re.I)
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")


class _BrokenQuoteError(InputError):
    def __init__(self, row: int) -> None:
        super().__init__(f"Row {row:,} has a quotation mark that is not closed, or a cell that is far too long.")


def read_text(content: bytes, log: ReadLog) -> Grid:
    encoding = log.options.encoding or _encoding(content)
    try:
        delimiter = _delimiter(_open(content, encoding).read(_BLOCK // 2))
        check_shape(content.count(b"\n") if encoding == "utf-8" else 0, 1)
        try:
            grid = grid_of(_rows(content, encoding, delimiter, strict=True), delimiter)
        except _BrokenQuoteError:
            grid = grid_of(_rows(content, encoding, delimiter, strict=False), delimiter)
    except UnicodeError:
        raise InputError(
            f"The file is not valid {quote(encoding)} text. Set --encoding, or save it as UTF-8."
        ) from None
    log.settle("encoding", encoding)
    log.say(f"The file is {encoding} text, separated by {_DELIMITERS[delimiter]}.")
    return grid


def _open(content: bytes, encoding: str) -> io.TextIOWrapper:
    try:
        name = codecs.lookup(encoding).name
        return io.TextIOWrapper(io.BytesIO(content), "utf-8-sig" if name == "utf-8" else name, newline=None)
    except (LookupError, ValueError):
        raise InputError(f"There is no text encoding {quote(encoding)}. Try utf-8, utf-16 or cp1252.") from None


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if (alternate := content[offset:2000:2]).count(0) > len(alternate) / 2:
            return encoding
    return next((encoding for encoding in ("utf-8", "cp1252") if _decodes(content, encoding)), "latin-1")


def _decodes(content: bytes, encoding: str) -> bool:
    text = _open(content, encoding)
    with suppress(UnicodeError):
        while text.read(_BLOCK):
            pass
        return True
    return False


def _delimiter(start: str) -> str:
    if _NOT_A_TABLE.match(start) or len(_CONTROLS.findall(start)) > 2 + len(start) / 50:
        raise InputError("The file is not a table of text. Save it as CSV or as an Excel workbook (.xlsx).")
    if (declared := re.match(r'"?sep=(.)', start, re.I)) and declared[1] in _DELIMITERS:
        return declared[1]
    shares = {delimiter: _regularity(start, delimiter) for delimiter in _DELIMITERS}
    best = max(shares.values())
    return next(delimiter for delimiter, share in shares.items() if share >= 0.9 * best) if best else ","


def _regularity(start: str, delimiter: str) -> float:
    """The share of rows that the delimiter splits into the same number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True), 500):
            if any(row):
                # A tab that only pads the end or the start of a line splits nothing.
                widths[len(row) if sum(map(bool, row)) > 1 else 1] += 1
    return max((count for width, count in widths.items() if width > 1), default=0) / max(widths.total(), 1)


def _rows(content: bytes, encoding: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    """Without `strict`, text may follow a closing quote; then no cell may span lines, or rows could be swallowed."""
    text = _open(content, encoding)
    number = 0

    def lines() -> Iterator[str]:
        started = -1
        while block := text.read(_BLOCK):
            block += (rest := text.readline(_BLOCK))
            if len(rest) == _BLOCK or number == started:
                raise InputError(f"Row {number + 1:,} is too long: the limit is {_BLOCK:,} characters.")
            started = number
            yield from io.StringIO(block)

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for number, row in enumerate(reader, 1):
            if not strict and reader.line_num != number:
                raise _BrokenQuoteError(number)
            yield row
    except csv.Error:
        raise _BrokenQuoteError(number + 1) from None
