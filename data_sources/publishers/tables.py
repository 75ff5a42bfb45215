"""Strict reading of publishers' tables, and their rows laid out as dates by regions."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from data_sources.regions import Region, find_state
from data_sources.source import FormatError

TEXT = pa.dictionary(pa.int32(), pa.string())
LONGEST_SPAN = np.timedelta64(50 * 366, "D")
PIECE_BYTES = 2**24


def stream(content: bytes) -> pa.BufferReader:
    """A copy in Arrow's own memory: its threads can abort an exiting interpreter if they hold Python's."""
    copy = pa.BufferOutputStream()
    copy.write(content)
    return pa.BufferReader(copy.getvalue())


def read_csv(content: bytes, types: Mapping[str, pa.DataType]) -> pa.Table:
    """The whole table, which must have these columns. A row cut short is an error."""
    options = csv.ConvertOptions(column_types=types, null_values=["", "NA", "NaN"], strings_can_be_null=True)
    table = csv.read_csv(stream(content), convert_options=options)
    require_columns(table.column_names, types)
    if not table.num_rows:
        raise FormatError("has no rows")
    return table


def read_large_csv(content: bytes, types: Mapping[str, pa.DataType]) -> pa.Table:
    """Those columns alone, read a piece at a time so that the file is never held twice. No cell may span lines."""
    ends = [content.find(b"\n") + 1]
    while ends[-1] < len(content) or len(ends) == 1:
        ends.append(content.find(b"\n", ends[-1] + PIECE_BYTES) + 1 or len(content))
    pieces = (content[: ends[0]] + content[start:end] for start, end in pairwise(ends))
    return pa.concat_tables(read_csv(piece, types).select(list(types)) for piece in pieces)


def require_columns(headings: Sequence[str], needed: Collection[str]) -> None:
    if missing := [name for name in needed if name not in headings]:
        raise FormatError(f"has no column {missing[0]!r}; its columns are {', '.join(map(repr, headings[:12]))[:300]}")


def filled(table: pa.Table, name: str) -> pa.ChunkedArray:
    if table[name].null_count:
        raise FormatError(f"has rows with no {name!r}")
    return table[name]


def days(table: pa.Table, name: str) -> NDArray[np.datetime64]:
    return filled(table, name).cast(pa.date32()).to_numpy()


def numbers(table: pa.Table, name: str) -> NDArray[np.float64]:
    values = table[name].cast(pa.float64()).to_numpy()
    if np.isinf(values).any():
        raise FormatError(f"has an infinite value in {name!r}")
    return values


def places(table: pa.Table, name: str) -> tuple[dict[str, Region], NDArray[np.int32]]:
    """The column's regions in order of name, and each row's position among them. An unknown place is kept."""
    column = filled(table, name).cast(TEXT).combine_chunks()
    named = [find_state(text) or Region(text) for text in column.dictionary.to_pylist()]
    codes = column.indices.to_numpy()
    used = sorted((named[code] for code in pd.unique(codes)), key=lambda region: region.name)
    regions = {region.name: region for region in used}
    positions = pd.Index(regions).get_indexer([region.name for region in named]).astype(np.int32)
    return regions, positions[codes]


def grid(
    dates: NDArray[np.datetime64], columns: NDArray[np.int32], values: NDArray[np.float64], names: pd.Index, step: int
) -> tuple[pd.DataFrame, list[str]]:
    """A row every `step` days, from the first value to the last, and the cells whose rows disagree (left missing)."""
    known = ~np.isnan(values)
    dates, columns, values = dates[known], columns[known], values[known]
    if not len(values):
        raise FormatError("has no figures")
    first, last = dates.min(), dates.max()
    if last - first > LONGEST_SPAN:
        raise FormatError(f"has an impossible span of dates, {first} to {last}")
    rows, remainders = np.divmod((dates - first).astype(int), step)
    if remainders.any():
        raise FormatError(f"has dates that are not whole weeks apart: {first} and {dates[remainders.argmax()]}")
    cells = np.full((rows.max() + 1, len(names)), np.nan)
    cells[rows, columns] = values
    clash = cells[rows, columns] != values
    cells[rows[clash], columns[clash]] = np.nan
    conflicts = {f"{names[column]} on {day}" for column, day in zip(columns[clash], dates[clash], strict=True)}
    index = pd.date_range(first, last, freq=f"{step}D", unit="us")
    return pd.DataFrame(cells, index, names, copy=False), sorted(conflicts)


def weekly_frames(
    table: pa.Table, week: str, place: str, columns: Sequence[str]
) -> tuple[dict[str, Region], dict[str, pd.DataFrame], tuple[str, ...]]:
    """From a row for each place and week: the regions, each column's `grid`, and the cells in conflict."""
    regions, positions = places(table, place)
    weeks, frames, conflicts = days(table, week), {}, list[str]()
    for name in columns:
        if table[name].null_count == table.num_rows:
            raise FormatError(f"has no figures in {name!r}")
        frames[name], clashes = grid(weeks, positions, numbers(table, name), pd.Index(regions), step=7)
        conflicts += [f"{name} for {cell}" for cell in clashes]
    return regions, frames, tuple(conflicts)


def new_counts(totals: pd.DataFrame) -> pd.DataFrame:
    """Daily counts from running totals that start at zero. The day after a gap is unknown too."""
    return pd.DataFrame(np.diff(totals.to_numpy(float), axis=0, prepend=0), totals.index, totals.columns, copy=False)
