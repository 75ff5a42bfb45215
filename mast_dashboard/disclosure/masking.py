"""Statistical disclosure control of counts: suppression of the small ones, and banding of the rest.

A count that is shown exactly would give a hidden one away, by subtraction from a sum or through a call. So where a
table has a hidden count, each of its counts and sums is shown only as a band as wide as the hidden range.
"""

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from data_sources import Archive, Dataset, Signal
from data_sources.levels import members_at, parent_at
from data_sources.regions import Region
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import cached_property, memoised
from mast_dashboard.disclosure.policy import Policy


@dataclass(frozen=True, eq=False)
class Mask:
    """How one result's counts are shown. The regions that are `withheld` show none.

    `is_banded` says that the others are rounded down to a multiple of `least`, and hidden under it.
    `cells` are the counts of the finest level, and `parts` say which of its regions each one adds up.
    `partitions` give each of those its region, at every level up to the one in view.
    """

    least: int
    withheld: frozenset[str]
    is_banded: bool
    cells: pd.DataFrame
    parts: dict[str, list[str]]
    partitions: list[pd.Series]

    def reports(self, values: pd.DataFrame, days: int = 1) -> pd.DataFrame:
        """Dates by regions, each the total of so many rows, as they may be shown."""
        shown = self._banded(values, self._is_full(days).reindex_like(values)) if self.is_banded else values
        return shown.drop(columns=list(self.withheld), errors="ignore").reindex_like(values)

    def totals(self, values: pd.Series, regions: pd.Series, dates: pd.Series, days: int) -> pd.Series:
        """The same, for one total of each region."""
        if self.is_banded:
            full = self._is_full(days)
            values = self._banded(
                values, full.to_numpy()[full.index.get_indexer(dates), full.columns.get_indexer(regions)]
            )
        return values.mask(regions.isin(self.withheld))

    def only_just_reach(self, levels: pd.Series, by_week: Callable[[pd.DataFrame], pd.DataFrame]) -> list[str]:
        """The regions whose level a hidden count could, in some week, reach only at its highest or miss only at zero.

        It goes by the bands alone, so that leaving such a region out tells nothing more.
        """

        def is_reached(region: str, figures: pd.DataFrame) -> bool:
            floors, level = figures // self.least * self.least, np.ceil(levels[region])
            lowest, highest = (by_week(one).sum(axis=1) for one in (floors, floors + self.least - 1))
            return bool(((highest.eq(level) | lowest.eq(level - 1)) & by_week(figures < self.least).any(axis=1)).any())

        def visible(region: str) -> Iterator[pd.DataFrame]:
            for partition in self.partitions:
                sums = self.cells[self.parts[region]].T.groupby(partition).sum(min_count=1).T
                yield from (sums, by_week(sums))

        judged = levels.dropna().index if self.is_banded else []
        return [region for region in judged if any(is_reached(region, figures) for figures in visible(region))]

    def _banded(self, values: Any, is_full: Any) -> Any:
        # A sum that its parts can only just reach would give each of them away, so it counts as one less.
        bands = (values - ((is_full == 1) & (self.least > 1))) // self.least * self.least
        return bands.where(bands >= self.least)

    def _is_full(self, days: int) -> pd.DataFrame:
        return self._full_reports if days == 1 else self._full_weeks

    @cached_property
    def _full_reports(self) -> pd.DataFrame:
        return self._of_all_parts(self._at_top(self.cells))

    @cached_property
    def _full_weeks(self) -> pd.DataFrame:
        every_day = self._at_top(self.cells).rolling(7, min_periods=1).min() == 1
        return self._of_all_parts(every_day | self._at_top(self.cells.rolling(7, min_periods=1).sum()))

    def _at_top(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The cells that are missing or at the top of their band, or are in a sum that is."""
        at_top = cells.isna() | (cells % self.least == self.least - 1)
        for partition in self.partitions[1:]:
            at_top |= cells.T.groupby(partition).transform("sum").T % self.least == self.least - 1
        return at_top

    def _of_all_parts(self, marks: pd.DataFrame) -> pd.DataFrame:
        cells, places = marks.to_numpy(), {name: place for place, name in enumerate(marks.columns)}
        columns = {name: cells[:, [places[part] for part in parts]] for name, parts in self.parts.items()}
        return pd.DataFrame({name: parts.all(axis=1) for name, parts in columns.items()}, marks.index)


def has_small_counts(archive: Archive, signal: str, as_of: date | None, least: int) -> bool:
    """Whether any table of these data has one, or this signal's earlier vintages. A rate or a share may hold one."""
    base = archive.base
    return bool(
        least
        and (
            archive.histories[signal].newest.unit != "count"
            or _small_in_any_table(base.as_of(as_of), least)
            or _small_in_any_vintage(base.at(None, archive.provenance.group), signal, least)
        )
    )


def mask_of(result: Result, policy: Policy) -> Mask | None:
    """None where the data have nothing to hide."""
    archive, signal, least, as_of = result.archive, result.signal, policy.hide_under, result.settings.as_of
    if not has_small_counts(archive, signal.name, as_of, least):
        return None
    finest = archive.base.at(None, archive.provenance.group)
    parts = _parts(archive, finest.regions, result.inputs.regions)
    cells = finest.as_of(as_of).signals[signal.name].values.reindex(signal.values.index, columns=list(finest.regions))
    partitions = [pd.Series(cells.columns, cells.columns), *_partitions(archive, finest.regions, parts)]

    # Groups add up to everyone, and signals may add up to each other, so only one such table can be shown.
    is_own_table = (signal.name, archive.provenance.group) == (policy.signal, policy.group)
    unsafe = frozenset() if is_own_table else _small_in_any_table(archive.base.as_of(as_of), least)
    withheld = (name for name, names in parts.items() if signal.unit != "count" or not unsafe.isdisjoint(names))

    # Exact figures in another table would add up to those of the banded one.
    small = _small_in_any_vintage(finest, signal.name, least) | unsafe
    shown_parts = _parts(archive, finest.regions, policy.regions).values() if policy.regions else [finest.regions]
    is_banded = any(not small.isdisjoint(names) for names in shown_parts)
    return Mask(least, frozenset(withheld), is_banded, cells, parts, partitions)


def _partitions(archive: Archive, finest: Mapping[str, Region], parts: dict[str, list[str]]) -> list[pd.Series]:
    """One for each level above the finest, up to the one in view. Beside a file's own total, that is every level."""
    levels, in_view = archive.levels, archive.provenance.level
    if in_view in levels:
        levels = levels[: levels.index(in_view) + 1]
    elif all(len(names) == 1 for names in parts.values()):
        levels = []
    return [
        pd.Series({name: name if place.kind == "total" else parent_at(place, level) for name, place in finest.items()})
        for level in levels
    ]


def _parts(archive: Archive, finest: Mapping[str, Region], regions: Iterable[str]) -> dict[str, list[str]]:
    """By region, those of the finest level that it adds up."""
    level, every = archive.provenance.level, [name for name, place in finest.items() if place.kind != "total"]
    members = members_at(finest, level) if level != archive.base.provenance.level else {}
    return {
        name: (every or [name])
        if archive.regions[name].kind == "total"
        else [part.name for part in members.get(name, [archive.regions[name]])]
        for name in regions
        if name in archive.regions
    }


def _small_regions(signals: Iterable[Signal], regions: Mapping[str, Region], least: int) -> frozenset[str]:
    """A count that the file itself suppresses is small, and so is what its own total has beyond its regions.

    A share's numerator is a count even where it is no signal: the denominator, which may be one, would give it away.
    """
    small, totals = set[str](), [name for name, place in regions.items() if place.kind == "total"]
    for signal in (signal for signal in signals if signal.unit == "count" or signal.denominator is not None):
        values = signal.values if signal.denominator is None else (signal.values * signal.denominator).round()
        small.update(values.columns[(values.to_numpy() < least).any(axis=0)])
        if signal.suppressed is not None:
            small.update(signal.suppressed.columns[signal.suppressed.any()])
        if totals:
            beyond = values.filter(totals).sub(values.drop(columns=totals, errors="ignore").sum(axis=1), axis=0)
            small.update(regions if ((beyond > 0) & (beyond < least)).any(axis=None) else ())
    return frozenset(small)


@memoised(512, lambda dataset, least: (weakref.ref(dataset), least))
def _small_in_any_table(dataset: Dataset, least: int) -> frozenset[str]:
    tables = (table for signal in dataset.signals.values() for table in (signal, *signal.strata.values()))
    return _small_regions(tables, dataset.regions, least)


@memoised(128, lambda archive, *rest: (weakref.ref(archive), *rest))
def _small_in_any_vintage(archive: Archive, signal: str, least: int) -> frozenset[str]:
    return _small_regions(archive.histories[signal].versions, archive.regions, least)
