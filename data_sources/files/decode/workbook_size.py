"""Measures a workbook before it is opened: a few kilobytes can unpack into more than any memory."""

import re
import sys
import zipfile
from array import array
from collections import defaultdict
from functools import lru_cache
from pathlib import PurePosixPath
from xml.parsers import expat

from data_sources.files import limits

_ADVICE = "Delete stray cells far from the table, or save the sheet as CSV."
_DIGITS = "0123456789"

# By row and column, counted from 1, a text such as #REF!.
ErrorCells = dict[int, dict[int, str]]


def check_workbook(archive: zipfile.ZipFile) -> dict[str, ErrorCells]:
    """Gives, by sheet, the cells whose formulas failed, since it passes them all."""
    parts = archive.infolist()
    limits.check_size(sum(part.file_size for part in parts), limits.MAX_UNPACKED_BYTES, "Unpacked, the workbook")
    meter = _Meter()
    for part in sorted(parts, key=lambda part: "sharedstrings" not in part.filename.lower()):
        meter.start_part(part.filename)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = meter.element
        parser.CharacterDataHandler = meter.text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with archive.open(part) as file:
            try:
                while block := file.read(2**20):
                    parser.Parse(block)
            except expat.ExpatError:
                # Pictures and printer settings are not XML.
                if part.filename.lower().endswith(".xml") or meter.height:
                    raise
    return {name: meter.errors[meter.targets.get(link, "")] for name, link in meter.sheets.items()}


def _refuse_doctype(*_: object) -> None:
    raise expat.ExpatError("a workbook has no document type")


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


class _Meter:
    """Tracks the rectangle around a sheet's filled cells, and their text once shared strings are copied in."""

    def __init__(self) -> None:
        self.string_lengths = array("q")
        self.characters = 0
        self.sheets: dict[str, str] = {}
        self.targets: dict[str, str] = {}
        self.errors: dict[str, ErrorCells] = defaultdict(dict)
        self.start_part("")

    def start_part(self, path: str) -> None:
        self.part, self.is_error = PurePosixPath(path).name, False
        self.row = self.column = self.height = self.width = self.filled = 0
        self.in_string = self.refers = False

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self.column += 1
            self.refers, self.is_error = (kind := attributes.get("t")) == "s", kind == "e"
            if reference := attributes.get("r"):
                letters = reference.rstrip(_DIGITS)
                self.column, self.row = _column_number(letters), int(reference[len(letters) :])
        elif tag == "v" or tag == "is":
            self._fill()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self.in_string = True
            self.string_lengths.append(0)
            limits.check(len(self.string_lengths), limits.MAX_SHEET_CELLS, "different texts", _ADVICE)
        elif tag == "sheet":
            self.sheets[attributes.get("name", "")] = next((v for k, v in attributes.items() if k.endswith(":id")), "")
        elif tag == "Relationship" and self.part == "workbook.xml.rels":
            self.targets[attributes.get("Id", "")] = PurePosixPath(attributes.get("Target", "")).name
        elif tag == "sst":
            limits.check(int(attributes.get("uniqueCount", 0)), limits.MAX_SHEET_CELLS, "different texts", _ADVICE)

    def text(self, text: str) -> None:
        if self.in_string:
            self.string_lengths[-1] += len(text.encode())
        elif self.is_error and text.startswith("#"):
            self.errors[self.part].setdefault(self.row, {})[self.column] = sys.intern(text[:20])
        elif self.refers and text.strip().isdecimal() and int(text) < len(self.string_lengths):
            self.characters += self.string_lengths[int(text)]
            limits.check(self.characters, limits.MAX_BYTES, "characters of text in its cells")

    def _fill(self) -> None:
        self.filled += 1
        if self.row > self.height or self.column > self.width or self.filled > limits.MAX_SHEET_CELLS:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            cells = max(self.height * self.width, self.filled)
            limits.check(cells, limits.MAX_SHEET_CELLS, "cells in one sheet, empty ones between included", _ADVICE)
