"""A line list's counts by signal, group, vintage, date and region, without the zeros."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.archive import MOST_CELLS, Vintages
from data_sources.dataset import Cadence, Signal

# The signal that counts every case.
CASES = "cases"
_CELL_BITS = 32


@dataclass(frozen=True, eq=False)
class CaseCounts:
    """`counts` are of the cases that each vintage added, in the order of their `keys`: see `key`.

    `signals` gives each one's label by its name. A vintage has the first of its `lengths` of the dates from `start`.
    `published` has each vintage's day, if that is known. With `has_gaps`, a date with no case is not reported.
    """

    signals: Mapping[str, str]
    groups: list[str]
    regions: list[str]
    start: date
    cadence: Cadence
    lengths: list[int]
    published: list[date]
    has_gaps: bool
    keys: np.ndarray
    counts: np.ndarray

    def key(self, signal: np.ndarray | int, group: np.ndarray | int, added: np.ndarray | int) -> np.ndarray:
        """Plus a date's number times the regions, and a region's number. Group 0 is everyone."""
        table = (np.asarray(signal, np.int64) * (len(self.groups) + 1) + group) * len(self.lengths) + added
        return table << _CELL_BITS

    @property
    def cells(self) -> int:
        """The memory that its tables take, or would take if they were all built."""
        return sum(self.lengths) * len(self.regions) * len(self.signals) * (len(self.groups) + 1)

    def newest(self) -> Mapping[str, Signal]:
        return self._vintage(len(self.lengths) - 1)

    def vintages(self, newest: Mapping[str, Signal]) -> Vintages:
        last = len(self.published) - 1
        return {day: newest if place == last else self._vintage(place) for place, day in enumerate(self.published)}

    def extended(self, days: int) -> "CaseCounts":
        """With no case in so many more days."""
        more = days // (7 if self.cadence == "weekly" else 1)
        return replace(self, lengths=[*self.lengths[:-1], self.lengths[-1] + more])

    def _vintage(self, vintage: int) -> Mapping[str, Signal]:
        is_large = self.cells > MOST_CELLS

        def with_strata(name: str) -> Signal:
            is_lazy = is_large or vintage < len(self.lengths) - 1
            strata = lazy.mapping(
                self.groups, lambda one: self._signal(name, self.groups.index(one) + 1, vintage), is_lazy
            )
            return replace(self._signal(name, 0, vintage), strata=strata)

        return lazy.mapping(self.signals, with_strata, is_large)

    def _signal(self, name: str, group: int, vintage: int) -> Signal:
        bounds = self.key(list(self.signals).index(name), group, np.array([0, vintage + 1]))
        entries, shape = slice(*np.searchsorted(self.keys, bounds)), (self.lengths[vintage], len(self.regions))
        size = shape[0] * shape[1]
        values = np.bincount(self.keys[entries] % 2**_CELL_BITS, self.counts[entries], size)[:size].astype(
            float, copy=False
        )
        if self.has_gaps:
            values[values == 0] = np.nan
        dates, regions = self._axes
        frame = pd.DataFrame(values.reshape(shape), dates[: shape[0]], regions, copy=False)
        label = self.signals[name]
        measure = "" if label == CASES else f"{label} cases"
        return Signal(name, label, frame, self.cadence, measure=measure, is_condition=label != CASES)

    @cached_property
    def _axes(self) -> tuple[pd.DatetimeIndex, pd.Index]:
        step = "7D" if self.cadence == "weekly" else "D"
        return pd.date_range(self.start, periods=self.lengths[-1], freq=step, name="date", unit="us"), pd.Index(
            self.regions
        )
