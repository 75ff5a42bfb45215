"""A user's file: bytes → cells (decode) → dates and numbers (parse) → a table (layout) → signals (values)."""

from data_sources.files.errors import AmbiguousFileError
from data_sources.files.limits import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_DIFFERENT_VALUES,
    MAX_REGIONS,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    MAX_SIGNALS,
    MAX_SPAN_DAYS,
    MAX_UNPACKED_BYTES,
    MAX_VALUES,
)
from data_sources.files.options import ReadOptions
from data_sources.files.reading import TEMPLATE, Reading, read_file, read_frame, read_path

__all__ = [
    "MAX_BYTES",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_DIFFERENT_VALUES",
    "MAX_REGIONS",
    "MAX_ROWS",
    "MAX_SHEET_CELLS",
    "MAX_SIGNALS",
    "MAX_SPAN_DAYS",
    "MAX_UNPACKED_BYTES",
    "MAX_VALUES",
    "TEMPLATE",
    "AmbiguousFileError",
    "ReadOptions",
    "Reading",
    "read_file",
    "read_frame",
    "read_path",
]
