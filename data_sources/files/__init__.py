"""A user's file: bytes → cells (decode) → a ReadSpec, or questions (infer) → a Reading (read)."""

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
from data_sources.files.read.result import Reading
from data_sources.files.reading import TEMPLATE, read_file, read_frame, read_path, title_of
from data_sources.files.spec import ReadOptions, ReadSpec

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
    "ReadSpec",
    "Reading",
    "read_file",
    "read_frame",
    "read_path",
    "title_of",
]
