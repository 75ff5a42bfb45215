"""A line list's counts by signal, group, vintage, date and region, without the zeros."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.archive import MOST_CELLS, Vintages
from data_sources.dataset import Cadence, Signal

# The signal that counts every case.
CASES = "cases"
_CELL_BITS = 32
_CELL = 2**_CELL_BITS - 1


class Entries(NamedTuple):
    """`counts` are of the cases that each vintage added: see `CaseCounts.key`. Those of one key add up."""

    keys: np.ndarray
    counts: np.ndarray

    def at(self, places: np.ndarray | slice) -> "Entries":
        return Entries(self.keys[places], self.counts[places])


_NO_ENTRIES = Entries(np.zeros(0, np.int64), np.zeros(0, np.int32))


def _joined(parts: Iterable[Entries]) -> Entries:
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))


def added_up(parts: Iterable[Entries]) -> Entries:
    """In order, with each key once and no zeros."""
    entries = _joined(parts)
    keys, counts = entries.at(np.argsort(entries.keys, kind="stable"))
    is_last = np.diff(keys, append=-1) != 0
    totals = np.diff(counts.cumsum()[is_last], prepend=0).astype(np.int32)
    return Entries(keys[is_last], totals).at(totals != 0)


@dataclass(frozen=True, eq=False)
class CaseCounts:
    """`read` gives its entries in the order of their keys, less those of its `base`. There are `size` in all.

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
    size: int = 0
    read: Callable[[], Entries] = lambda: _NO_ENTRIES
    base: "CaseCounts | None" = None

    def key(self, signal: np.ndarray | int, group: np.ndarray | int, added: np.ndarray | int) -> np.ndarray:
        """Plus a date's number times the regions, and a region's number. Group 0 is everyone."""
        table = (np.asarray(signal, np.int64) * (len(self.groups) + 1) + group) * len(self.lengths) + added
        return table << _CELL_BITS

    @cached_property
    def cells(self) -> int:
        """The memory that its tables take, or would take if they were all built."""
        return sum(self.lengths) * len(self.regions) * len(self.signals) * (len(self.groups) + 1)

    @cached_property
    def axes(self) -> tuple[pd.DatetimeIndex, pd.Index]:
        dates = pd.date_range(self.start, periods=self.lengths[-1], freq=f"{self._step}D", name="date", unit="us")
        return dates, pd.Index(self.regions)

    def holding(self, entries: Entries) -> "CaseCounts":
        return replace(self, size=len(entries.keys), read=lambda: entries, base=None)

    def entries(self) -> Entries:
        """With those of its base."""
        return added_up([self._own, self.base.moved(self.base._own, self)]) if self.base else self._own

    def less(self, base: "CaseCounts") -> "CaseCounts":
        """The same counts, as their difference from those of a list that has no base itself."""
        keys, counts = base.moved(base._own, self)
        difference = added_up([self.entries(), Entries(keys, -counts)])
        return replace(self, read=lambda: difference, base=base)

    def moved(self, entries: Entries, onto: "CaseCounts") -> Entries:
        """Its entries under another list's keys, where that has a place for them. Stored differences rely on this."""
        signals, groups, regions = (
            _places(tuple(self.signals), tuple(onto.signals)),
            _places((None, *self.groups), (None, *onto.groups)),
            _places(tuple(self.regions), tuple(onto.regions)),
        )
        vintages = np.searchsorted(onto._days[:-1], self._days)
        tables = np.where((signals[:, None] < 0) | (groups < 0), -1, onto.key(signals[:, None], groups, 0))
        table, added = np.divmod((entries.keys >> _CELL_BITS).astype(np.int32), len(self.lengths))
        row, region = np.divmod((entries.keys & _CELL).astype(np.int32), len(self.regions))
        table, region = tables.take(table), regions.take(region)
        row += (self.start - onto.start).days // onto._step
        has_place = (table >= 0) & (region >= 0) & (row >= 0) & (row < onto.lengths[-1])
        keys = table + onto.key(0, 0, vintages).take(added) + row * len(onto.regions) + region
        return Entries(keys, entries.counts).at(has_place)

    def newest(self) -> Mapping[str, Signal]:
        return self.tables(len(self.lengths) - 1, self.cells > MOST_CELLS)

    def vintages(self, newest: Mapping[str, Signal]) -> Vintages:
        places, is_large = {day: place for place, day in enumerate(self.published)}, self.cells > MOST_CELLS
        return lazy.mapping(
            places, lambda day: newest if day == self.published[-1] else self.tables(places[day], is_large), is_large
        )

    def extended(self, days: int) -> "CaseCounts":
        """With no case in so many more days."""
        entries, lengths = self.entries(), [*self.lengths[:-1], self.lengths[-1] + days // self._step]
        return replace(self.holding(entries), lengths=lengths)

    def tables(self, vintage: int, is_lazy: bool) -> Mapping[str, Signal]:
        def with_strata(name: str) -> Signal:
            strata = lazy.mapping(
                self.groups,
                lambda one: self._signal(name, one, vintage),
                is_lazy or vintage < len(self.lengths) - 1,
            )
            return replace(self._signal(name, None, vintage), strata=strata)

        return lazy.mapping(self.signals, with_strata, is_lazy)

    @property
    def _step(self) -> int:
        return 7 if self.cadence == "weekly" else 1

    @cached_property
    def _days(self) -> np.ndarray:
        return np.array([day.toordinal() for day in self.published or [date.max]])

    @cached_property
    def _own(self) -> Entries:
        return self.read()

    def _bounds(self, name: str, group: str | None, vintages: int) -> np.ndarray:
        return self.key(list(self.signals).index(name), [None, *self.groups].index(group), np.array([0, vintages]))

    def _of_table(self, name: str, group: str | None, vintages: int) -> Entries:
        return self._own.at(slice(*np.searchsorted(self._own.keys, self._bounds(name, group, vintages))))

    def _signal(self, name: str, group: str | None, vintage: int) -> Signal:
        entries = self._of_table(name, group, vintage + 1)
        if (base := self.base) and name in base.signals and group in (None, *base.groups):
            shared = base.moved(base._of_table(name, group, len(base.lengths)), self)
            entries = _joined([entries, shared.at(shared.keys < self._bounds(name, group, vintage + 1)[1])])
        shape = (self.lengths[vintage], len(self.regions))
        size = shape[0] * shape[1]
        values = np.bincount(entries.keys & _CELL, entries.counts, size)[:size].astype(float, copy=False)
        if self.has_gaps:
            values[values == 0] = np.nan
        dates, regions = self.axes
        frame = pd.DataFrame(values.reshape(shape), dates[: shape[0]], regions, copy=False)
        label = self.signals[name]
        measure = "" if label == CASES else f"{label} cases"
        return Signal(name, label, frame, self.cadence, measure=measure, is_condition=label != CASES)

    def _before(self, day: date, entries: Entries) -> Entries:
        rows = (day - self.start).days // self._step
        return entries.at((entries.keys & _CELL) < rows * len(self.regions))


def left_behind(lists: Sequence[CaseCounts]) -> Entries:
    """Of each list in turn, the dates before the next one begins: under the keys of the first, as one vintage."""
    first = lists[0]
    whole = replace(first, lengths=[(lists[-1].start - first.start).days // first._step], published=[])
    spans = [(one, after.start) for one, after in pairwise(lists) if after.start > one.start]
    parts = [_NO_ENTRIES]
    # Each base is read once, and let go: a year of them would fill the memory.
    spans.sort(key=lambda span: id(span[0].base or span[0]))
    for base, grouped in groupby(spans, lambda span: span[0].base or span[0]):
        members = list(grouped)
        early = base._before(max(end for _, end in members), base.read())
        for one, end in members:
            own = [] if one is base else [one._before(end, one.read())]
            parts.append(one.moved(_joined([*own, base.moved(base._before(end, early), one)]), whole))
    return added_up(parts)


@lru_cache(16)
def _places(names: tuple[str | None, ...], among: tuple[str | None, ...]) -> np.ndarray:
    places = {name: place for place, name in enumerate(among)}
    return np.array([places.get(name, -1) for name in names])
