"""Delimited text → cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import charset_normalizer

from data_sources.errors import InputError
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import ROWS_AT_ONCE, Grid, check_shape, grid_of
from data_sources.files.errors import quote
from data_sources.files.read_log import ReadLog

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# Unrestricted, the detector misreads "Doña Ana". UTF-32 is tried only on a file that declares it.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_BLOCK, _SNIFFED = 2**20, 2**14
_NOT_A_TABLE = re.compile(r'\s*(<([!?]|html|table)|\{\s*"|\[\s*[\[{]|%PDF)', re.I)
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")


class _BrokenQuoteError(InputError):
    def __init__(self, row: int) -> None:
        super().__init__(f"Row {row:,} has a quotation mark that is not closed, or a cell that is far too long.")
        self.row = row


def read_text(content: bytes, log: ReadLog) -> Grid:
    encoding = log.spec.encoding or _encoding(content)
    try:
        delimiter = _delimiter(_open(content, encoding).read(_SNIFFED))
        check_shape(content.count(b"\n") if encoding == "utf-8" else 0, 1)
        try:
            grid = grid_of(_rows(content, encoding, delimiter, strict=True), delimiter)
        except _BrokenQuoteError as strict:
            try:
                grid = grid_of(_rows(content, encoding, delimiter, strict=False), delimiter)
            except _BrokenQuoteError as lax:
                # Each way of reading stops at rows that the other accepts.
                raise max(strict, lax, key=lambda error: error.row) from None
    except UnicodeError:
        cause = f"The file is not valid {quote(encoding)} text. Set "
        raise InputError(Message(cause, Advice("encoding"), ", or save it as UTF-8.")) from None
    log.say(f"The file is {encoding} text, separated by {_DELIMITERS[delimiter]}.")
    if encoding == "cp1252" and not log.spec.encoding:
        log.say("cp1252 is a guess. If names look garbled, set ", Advice("encoding"), ".")
    return grid


def _open(content: bytes, encoding: str) -> io.TextIOWrapper:
    try:
        name = codecs.lookup(encoding).name
        return io.TextIOWrapper(io.BytesIO(content), "utf-8-sig" if name == "utf-8" else name, newline=None)
    except (LookupError, ValueError):
        raise InputError(f"There is no text encoding {quote(encoding)}. Try utf-8, utf-16 or cp1252.") from None


def _encoding(content: bytes) -> str:
    fitting = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS)
    # Any bytes fit cp1252, and may look the tidier for it.
    if (best := min(fitting, key=lambda one: one.encoding == "cp1252", default=None)) is None:
        cause = "The file is not a table of text in UTF-8, UTF-16 or cp1252. If it is in another encoding, set "
        raise InputError(Message(cause, Advice("encoding"), ". Or save it as UTF-8 CSV, or as .xlsx."))
    return codecs.lookup(best.encoding).name


def _delimiter(start: str) -> str:
    """csv.Sniffer gives up on ragged rows, and on a short table between a title and notes."""
    if _NOT_A_TABLE.match(start) or len(_CONTROLS.findall(start)) > 2 + len(start) / 50:
        raise InputError("The file is not a table of text. Save it as CSV or as an Excel workbook (.xlsx).")
    if _DELIMITERS.keys() & set(start) <= {","}:
        # There is nothing to choose, and the detector takes longer than reading a small file.
        return ","
    # It takes a tenth of a second to import.
    import clevercsv

    dialect = clevercsv.Detector().detect(start.replace("\0", ""), delimiters=list(_DELIMITERS))
    return (dialect and dialect.delimiter) or ","


def _rows(content: bytes, encoding: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    """Without `strict`, text may follow a closing quote; then no cell may span lines, or rows could be swallowed."""
    text, done, rows = _open(content, encoding), 0, list[list[str]]()

    def blocks() -> Iterator[io.StringIO]:
        started = -1
        while block := text.read(_BLOCK):
            block += (rest := text.readline(_BLOCK))
            if len(rest) == _BLOCK or done + len(rows) == started:
                raise InputError(f"Row {done + len(rows) + 1:,} is too long: the limit is {_BLOCK:,} characters.")
            started = done + len(rows)
            yield io.StringIO(block)

    def batches() -> Iterator[list[list[str]]]:
        nonlocal done
        reader = csv.reader(chain.from_iterable(blocks()), delimiter=delimiter, skipinitialspace=True, strict=strict)
        while True:
            try:
                rows.extend(islice(reader, ROWS_AT_ONCE if strict else 1))
            except csv.Error:
                raise _BrokenQuoteError(done + len(rows) + 1) from None
            if not rows:
                return
            if not strict and reader.line_num != done + 1:
                raise _BrokenQuoteError(done + 1)
            yield rows
            done += len(rows)
            rows.clear()

    return chain.from_iterable(batches())
