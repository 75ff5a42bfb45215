"""A column for each season, or each year → a long table with one column of seasons."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from data_sources.errors import InputError
from data_sources.files.parse.dates import without_remark
from data_sources.files.parse.weeks import season_start
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table

SEASON, COUNT = "season", "count"


def season_columns(table: Table) -> list[int]:
    headings = enumerate(map(without_remark, table.names))
    return [column for column, name in headings if season_start(name) or re.fullmatch(r"(19|20)\d\d", name)]


def stacked(table: Table, spec: ReadSpec) -> Table:
    if spec.layout != "seasons":
        return table
    if not (seasons := season_columns(table)):
        raise InputError("No column is headed by a season, such as 2024-25, or by a year.")
    ignored, grid = table.find_all(spec.ignore), table.grid
    # An ignored season stays as an empty column, so that its name is still found.
    others = [column for column in range(len(table.names)) if column not in seasons or column in ignored]
    seasons = [column for column in seasons if column not in ignored]
    height, names = len(grid.codes), [without_remark(table.names[column]) for column in seasons]
    blocks = [
        np.column_stack([grid.codes[:, others], np.full(height, len(grid.pool) + place), grid.codes[:, column]])
        for place, column in enumerate(seasons)
    ]
    # Not every season has a week 53.
    rows = np.concatenate([table.rows[table.filled(column)] + place * height for place, column in enumerate(seasons)])
    pool = pa.concat_arrays([grid.pool, pa.array(names, pa.string())])
    grid = replace(grid, codes=np.vstack(blocks).astype(np.int32), pool=pool)
    return Table(grid, (*(table.names[column] for column in others), SEASON, COUNT), rows, table.title, height=height)
