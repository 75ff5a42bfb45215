"""Columns that group a file's regions, such as a district."""

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.infer.places import is_place
from data_sources.files.read.columns import named_columns
from data_sources.files.read.labels import Labels, read_labels
from data_sources.files.read.places import NESTED, Places, usual_labels
from data_sources.files.read_log import Draft
from data_sources.files.table import Table

_MOST_LEVELS, _MOST_NUMERIC_COLUMNS, _REGIONS_TRIED, _ROWS_TRIED = 8, 30, 20, 2000


def propose_levels(places: Places, columns: list[Labels], numeric: list[int], table: Table, draft: Draft) -> None:
    """`numeric` columns are looked at too, since districts are often numbered."""
    rows = np.flatnonzero(places.codes < _REGIONS_TRIED)[:_ROWS_TRIED]
    known, spec = {labels.column for labels in columns}, draft.spec
    taken = set(named_columns(table, spec)) - set(table.find_all(spec.value_columns))
    numbered = (
        read_labels(table, column, spec)
        for column in numeric[:_MOST_NUMERIC_COLUMNS]
        if column not in known and _could_number_districts(table, column, places.codes[rows], rows)
    )
    levels = [
        labels.heading
        for labels in sorted((*columns, *filter(None, numbered)), key=lambda labels: not is_place(labels))
        if labels.column not in taken
        and (is_place(labels) or not labels.named & (vocabulary.GROUP | vocabulary.MEASURE))
        and _is_level(places, labels, spec.layout == "line-list")
    ]
    draft.extend("level_columns", levels[:_MOST_LEVELS])


def _could_number_districts(table: Table, column: int, regions: np.ndarray, rows: np.ndarray) -> bool:
    named, texts = vocabulary.of(table.names[column]), table.at(rows, column)
    if named & (vocabulary.QUANTITY - vocabulary.CODE | vocabulary.BOUND) or "0" in texts:
        return False
    return len(set(zip(regions.tolist(), texts, strict=True))) == len(set(regions.tolist())) < len(rows) / 2


def _is_level(places: Places, labels: Labels, is_list: bool) -> bool:
    if len(labels.texts) > len(places.regions) + 1 or max(map(len, labels.texts)) > limits.MAX_NAME_LENGTH:
        return False
    parents, share = usual_labels(places, labels, counts_blanks=False)
    if share < 1 or (is_list and labels.share(bool) < NESTED):
        return False
    fewest = 1 if is_place(labels) and not labels.named & vocabulary.COUNTRY else 2
    return fewest <= len(set(filter(None, parents))) < sum(map(bool, parents))
