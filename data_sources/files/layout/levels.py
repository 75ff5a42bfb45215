"""Columns that group a file's regions, such as a district: each gives the regions a parent."""

from dataclasses import replace

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.layout.header import Table
from data_sources.files.layout.labels import Labels, read_labels
from data_sources.files.layout.places import Places, is_place
from data_sources.regions import Parent

_MOST_LEVELS, _MOST_NUMERIC_COLUMNS, _REGIONS_TRIED, _ROWS_TRIED = 8, 30, 20, 2000


def with_parents(places: Places, columns: list[Labels], numeric: list[int], table: Table) -> Places:
    """`numeric` columns are looked at too, since districts are often numbered."""
    is_part = np.array([region.kind != "total" for region in places.regions])
    rows = np.flatnonzero(places.codes < _REGIONS_TRIED)[:_ROWS_TRIED]
    known = {labels.column for labels in columns}
    numbered = (
        read_labels(table, column, fill_down=False)
        for column in numeric[:_MOST_NUMERIC_COLUMNS]
        if column not in known and _could_number_districts(table, column, places.codes[rows], rows)
    )
    levels: dict[Labels, list[str]] = {}
    for labels in sorted((*columns, *filter(None, numbered)), key=lambda labels: not is_place(labels)):
        if labels in places.columns or (
            labels.named & (vocabulary.GROUP | vocabulary.MEASURE) and not is_place(labels)
        ):
            continue
        if (parents := _parents(places, labels, is_part)) and len(levels) < _MOST_LEVELS:
            levels[labels] = parents
    regions = [
        replace(region, parents=tuple(Parent(one.heading, own[code]) for one, own in levels.items() if own[code]))
        for code, region in enumerate(places.regions)
    ]
    return replace(places, regions=regions, levels=list(levels))


def _could_number_districts(table: Table, column: int, regions: np.ndarray, rows: np.ndarray) -> bool:
    named, texts = vocabulary.of(table.names[column]), table.at(rows, column)
    if named & (vocabulary.QUANTITY - vocabulary.CODE | vocabulary.BOUND) or "0" in texts:
        return False
    return len(set(zip(regions.tolist(), texts, strict=True))) == len(set(regions.tolist())) < len(rows) / 2


def _parents(places: Places, labels: Labels, is_part: np.ndarray) -> list[str] | None:
    """By region, its one label, or an empty text; None if the column does not group the regions."""
    if len(labels.texts) > len(places.regions) + 1 or max(map(len, labels.texts)) > limits.MAX_NAME_LENGTH:
        return None
    told = np.array([bool(text) for text in labels.texts])[labels.codes] & is_part[places.codes]
    found = np.full(len(places.regions), -1)
    found[places.codes[told]] = labels.codes[told]
    if (found[places.codes[told]] != labels.codes[told]).any():
        return None
    groups = len(set(found[found >= 0].tolist()))
    if not (1 if is_place(labels) and not labels.named & vocabulary.COUNTRY else 2) <= groups < (found >= 0).sum():
        return None
    return [labels.texts[code] if code >= 0 else "" for code in found.tolist()]
