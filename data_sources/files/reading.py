"""A file or a frame → its cells → a spec → a Reading."""

from functools import partial
from pathlib import Path, PureWindowsPath

import pandas as pd

from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.decode.frames import frame_cells, read_parquet
from data_sources.files.decode.text import read_text
from data_sources.files.decode.workbook import read_workbook
from data_sources.files.header import find_table
from data_sources.files.infer import inferred_reading
from data_sources.files.infer.date_columns import dated_cells
from data_sources.files.read.result import Reading
from data_sources.files.read_log import Draft
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table

TEMPLATE = """\
date,region,count
2025-01-13,Ohio,120
2025-01-13,Texas,310
2025-01-14,Ohio,134
2025-01-14,Texas,295
2025-01-15,Ohio,128
2025-01-15,Texas,342
"""


def read_path(path: str | Path, options: ReadSpec | None = None) -> Reading:
    path = Path(path)
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size.
            content = file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read_file(content, path.name, options)


def read_file(content: bytes, name: str, options: ReadSpec | None = None) -> Reading:
    """The content tells the format; the name is only the title."""
    limits.check_size(len(content))
    return inferred_reading(partial(cells_of, content), options or ReadSpec(), title_of(name))


def title_of(name: str) -> str:
    return "".join(filter(str.isprintable, PureWindowsPath(name).name))[:200] or "file"


def read_frame(frame: pd.DataFrame, options: ReadSpec | None = None) -> Reading:
    """Reads a frame laid out like any file. Its dates may be its index."""
    return inferred_reading(lambda draft: find_table(frame_cells(frame)), options or ReadSpec(), "DataFrame")


def cells_of(content: bytes, draft: Draft) -> Table:
    """Its encoding, delimiter and header are found anew in each file, since a spec names columns by their headings."""
    if content.startswith(b"PK\x03\x04"):
        return find_table(read_workbook(content, draft, dated_cells))
    if content.startswith(b"PAR1"):
        return find_table(read_parquet(content, draft))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The file is an old .xls workbook, or has a password. Save it as a plain .xlsx or as CSV.")
    if content.startswith(b"\x1f\x8b"):
        raise InputError("The file is compressed. Unpack it first.")
    return find_table(read_text(content, draft))
