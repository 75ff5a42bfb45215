"""A DataFrame, or a Parquet file → cells."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.decode.cells import BATCH, Grid, Pool, as_text, check_shape
from data_sources.files.errors import listing
from data_sources.files.read_log import ReadLog

# Parquet packs a repeated value into next to nothing, so its size on disk says little.
_MOST_PARQUET_CELLS = 20_000_000


def frame_cells(frame: pd.DataFrame) -> Grid:
    """The column names are the first row, and an index that is more than row numbers gives the first columns."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a pandas DataFrame, not a {type(frame).__name__}.")
    if frame.empty:
        raise InputError("The table is empty.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = [(level.name, level) for level in levels if level.name or not pd.api.types.is_integer_dtype(level)]
    columns += list(frame.items())
    depth = frame.columns.nlevels
    check_shape(len(frame), len(columns))
    pool, codes = Pool(), np.zeros((depth + len(frame), len(columns)), np.int32)
    try:
        for number, (name, values) in enumerate(columns):
            parts = name if isinstance(name, tuple) and len(name) == depth else (*[""] * (depth - 1), name)
            codes[:depth, number] = pool.add(["" if part is None else as_text(part) for part in parts])
            for start in range(0, len(frame), BATCH):
                batch_codes, distinct = pd.factorize(values.array[start : start + BATCH])
                texts = [_text(value) for value in distinct]
                codes[depth + start : depth + start + BATCH, number] = pool.add([*texts, ""])[batch_codes]
    except (TypeError, UnicodeError):
        raise InputError("The table has cells that are not text, numbers or dates.") from None
    return Grid(codes, pool.finish())


def read_parquet(content: bytes, log: ReadLog) -> Grid:
    try:
        about = pq.read_metadata(io.BytesIO(content))
        check_shape(about.num_rows, about.num_columns)
        limits.check(about.num_rows * about.num_columns, _MOST_PARQUET_CELLS, "cells")
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(unpacked, limits.MAX_BYTES, "Unpacked, the file")
        decimals = [one.path for one in about.schema if one.logical_type.type == "DECIMAL" and one.length <= 32]
        flat = [
            column.path
            for column in about.schema
            if not column.max_repetition_level
            and (column.physical_type != "FIXED_LEN_BYTE_ARRAY" or column.path in decimals)
        ]
        if others := dict.fromkeys(one.path.split(".")[0] for one in about.schema if one.path not in flat):
            log.say(f"Not used, as they hold lists or bytes: {listing(others)}.")
        texts = [name for name in flat if name not in decimals]
        table = pq.ParquetFile(io.BytesIO(content), read_dictionary=texts).read(flat)
        for place, field in enumerate(table.schema):
            if pa.types.is_decimal(field.type):
                table = table.set_column(place, field.name, table[place].cast(pa.string()).cast(pa.float64()))
        frame = table.to_pandas(date_as_object=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        raise InputError("The Parquet file is damaged. Save it again, or save it as CSV.") from None
    return frame_cells(frame)


def _text(value: object) -> str:
    return as_text(value.end_time if isinstance(value, pd.Period) else value)
