"""Columns of labels, and how they relate to one another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import quote
from data_sources.files.read.region_names import are_states
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table
from data_sources.regions import find_state

# More than this many different labels are names of people or free text.
MOST_LABELS = 4 * limits.MAX_REGIONS


@dataclass(frozen=True, eq=False)
class Labels:
    """A label for each row, with its spellings merged."""

    column: int
    heading: str
    codes: np.ndarray
    texts: list[str]
    states: bool

    @property
    def named(self) -> frozenset[str]:
        return vocabulary.of(self.heading)

    def share(self, test: Callable[[str], object]) -> float:
        """Of the rows, those whose label passes."""
        return float(np.bincount(self.codes, minlength=len(self.texts)) @ [bool(test(t)) for t in self.texts]) / len(
            self.codes
        )

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """For each row, whether its label passes."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes]

    def determines(self, other: "Labels") -> bool:
        return count_combinations([self.codes, other.codes], len(self.codes)) == len(self.texts)

    def at(self, rows: np.ndarray) -> list[str]:
        return [self.texts[code] for code in self.codes[rows].tolist()]


def labels_in(table: Table, names: str | Iterable[str] | None, spec: ReadSpec) -> list[Labels]:
    """Of the columns that a field of the spec names."""
    labelled = []
    for column in table.find_all(names):
        labels = read_labels(table, column, spec)
        if labels is None:
            raise InputError(
                f"The column {quote(table.label(column))} has more than {limits.MAX_REGIONS:,} different values."
            )
        if names == spec.region_column and labels.states and spec.places != "states":
            labels = _read_labels(table, column, spec, could_be_states=False)
        labelled += [labels] if labels else []
    return labelled


def read_labels(table: Table, column: int, spec: ReadSpec) -> Labels | None:
    """None if they are too many."""
    return table.once(("labels", column), lambda: _read_labels(table, column, spec, could_be_states=True))


def _read_labels(table: Table, column: int, spec: ReadSpec, could_be_states: bool) -> Labels | None:
    cells = table.column(column)
    if len(cells.labels) > MOST_LABELS:
        return None
    # A pivot table writes the labels of its first column once.
    if spec.layout != "line-list" and all(table.kind(before) != "text" for before in range(column)):
        cells = cells.filled_down()
    used = np.bincount(cells.codes, minlength=len(cells.labels))
    texts = cells.labels.to_pylist()
    heading = table.label(column)
    states = could_be_states and are_states(texts, heading)
    spellings: dict[str, str] = {}
    for code in sorted(np.flatnonzero(used), key=lambda code: (-used[code], texts[code].islower())):
        state = find_state(texts[code]) if states else None
        texts[code] = spellings.setdefault(
            texts[code].casefold().rstrip(".*†‡ ") or texts[code], state.name if state else texts[code]
        )
    merged = {text: code for code, text in enumerate(dict.fromkeys(texts[code] for code in np.flatnonzero(used)))}
    recoded = np.array([merged.get(text, 0) for text in texts], np.min_scalar_type(len(merged)))
    return Labels(column, heading, recoded[cells.codes], list(merged), states)


def combine(columns: Iterable[np.ndarray], length: int) -> np.ndarray:
    """A code for each combination, numbered in order of appearance."""
    codes = np.zeros(length, np.int32)
    for column in columns:
        joined: np.ndarray = codes.astype(np.int64 if codes.any() else np.int32)
        joined *= int(column.max()) + 1
        joined += column
        codes = pd.factorize(joined, size_hint=1024)[0].astype(np.int32)
    return codes


def first_rows(codes: np.ndarray) -> np.ndarray:
    """The first row of each of `combine`'s codes."""
    highest = np.maximum.accumulate(codes)
    return np.append(0, np.flatnonzero(highest[1:] != highest[:-1]) + 1)


def count_combinations(columns: Iterable[np.ndarray], length: int) -> int:
    """Sorts rather than hashes: there may be as many combinations as rows."""
    joined, size = np.zeros(length, np.int64), 1
    for column in columns:
        if size > 2**40:
            joined, size = np.unique(joined, return_inverse=True)[1], length
        joined *= int(column.max()) + 1
        joined += column
        size *= int(column.max()) + 1
    joined.sort()
    return int(np.count_nonzero(joined[1:] != joined[:-1])) + 1
