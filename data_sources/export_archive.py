"""The archive that a system's successive exports make."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.archive import MOST_CELLS, MOST_VINTAGES, Archive, cells_of
from data_sources.case_counts import CASES, CaseCounts, left_behind
from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files import Reading, ReadSpec, limits
from data_sources.files.errors import quote
from data_sources.files.spec import Rule
from data_sources.part_weeks import part_weeks, without_weeks
from data_sources.regions import Region

Signals = Mapping[str, Signal]

# Fewer exports than this are too few to learn delays from.
_FEWEST_KEPT = 12


class _Extent(NamedTuple):
    """The signals' names, and what the default one covers. A line list has it without building a table."""

    signals: list[str]
    groups: set[str]
    dates: pd.DatetimeIndex
    regions: pd.Index

    @classmethod
    def of(cls, signals: Signals, cases: CaseCounts | None = None) -> "_Extent":
        if cases:
            return cls(list(signals), set(cases.groups), *cases.axes)
        default = next(iter(signals.values()))
        return cls(list(signals), set(default.strata), default.values.index, default.values.columns)

    def covers(self, other: "_Extent") -> bool:
        has_names = self.signals[0] == other.signals[0] and set(self.signals) >= set(other.signals)
        has_ends = other.dates[0] in self.dates and other.dates[-1] in self.dates
        has_cells = has_ends and other.dates.isin(self.dates).all() and other.regions.isin(self.regions).all()
        return bool(has_names and has_cells and self.groups >= other.groups)


class _Windows:
    """Large line lists that follow one another day by day, such as exports of "the last two years".

    Each replaces all of the last but its first days. Those are kept together, so that a table is joined twice, and not
    once for every export.
    """

    def __init__(self, first: Reading, cases: CaseCounts, day: date, before: Signals, extent: _Extent) -> None:
        self._first, self._day, self._before, self._lists = first, day, before, [cases]
        self._left_behind = lru_cache(1)(lambda count: left_behind(self._lists[:count]))
        self._extent = extent

    @property
    def extent(self) -> _Extent:
        """Of all that is known with them."""
        dates, last = self._extent.dates, self._lists[-1].axes[0][-1]
        return self._extent._replace(
            dates=pd.date_range(dates[0], last) if self._lists[1:] and last > dates[-1] else dates
        )

    def takes(self, reading: Reading, cases: CaseCounts) -> bool:
        """Whether it is like the first, has nothing that the first had not, and leaves no day out."""
        first, last, spec = self._lists[0], self._lists[-1], self._first.options
        are_whole = all(map(has_implied_zeros, (self._first, reading))) and not (first.has_gaps or cases.has_gaps)
        skipped = (cases.start - last.start).days
        follows = 0 <= skipped <= last.lengths[-1] <= skipped + cases.lengths[-1]
        has_signals = cases.signals == first.signals or (
            cases.signals.items() <= first.signals.items()
            and all(_names_every_disease(one.dataset.signals, one) for one in (self._first, reading))
        )
        has_regions = cases.regions == first.regions or (
            set(cases.regions) <= set(first.regions) and first.regions == sorted(first.regions) and not spec.merged
        )
        is_alike = first.cadence == cases.cadence == "daily" and spec.merged == reading.options.merged
        has_names = set(cases.groups) <= set(first.groups) and cases.signals.keys() <= set(self._extent.signals)
        return are_whole and follows and has_signals and has_regions and is_alike and has_names

    def add(self, cases: CaseCounts) -> Signals:
        """Gives what was known before it, but for the dates that it replaces."""
        self._lists.append(cases)
        first = self._lists[0]
        # Its own first day too, since a table cannot be empty.
        days = (cases.start - first.start).days + 1
        earlier = replace(
            first, lengths=[days], published=[], read=lambda: self._left_behind(len(self._lists)), base=None
        )
        return _continued(self._before, earlier.tables(0, is_lazy=True), self._first, self._day)


def archive_of(exports: Iterable[tuple[date, Reading]], title: str) -> Archive:
    """From each export with its day, oldest first. A vintage is all that was known then, the newer figure winning."""
    vintages: dict[date, Signals] = {}
    known: Signals = {}
    regions: dict[str, Region] = {}
    sizes: dict[date, int] = {}
    windows: _Windows | None = None
    for day, reading in exports:
        signals = reading.dataset.signals
        cases = reading.cases if lazy.is_lazy(signals) else None
        extent = (windows.extent if windows else _Extent.of(known)) if cases and known else None
        if extent and has_implied_zeros(reading) and _Extent.of(signals, cases).covers(extent):
            known, windows = {}, None
            if len(reading.vintages) > 1 and _FEWEST_KEPT * reading.cells > MOST_CELLS:
                # Its days of report give the earlier vintages too, without the memory of the earlier exports.
                vintages, sizes = {}, {}
        newest = max(vintages, default=date.min)
        days = [then for then in list(reading.vintages)[:-1] if newest < then < day]
        added = {then: _continued(known, reading.vintages[then], reading, then) for then in days}
        if windows and cases and windows.takes(reading, cases):
            known = _continued(windows.add(cases), signals, reading, day)
        else:
            before, known = known, _continued(known, signals, reading, day)
            extent = _Extent.of(known, None if before else cases) if cases else None
            windows = _Windows(reading, cases, day, before, extent) if cases and extent else None
        for then, vintage in (added | {day: known}).items():
            vintages[then] = vintage
            sizes[then] = (reading.cells if then == day else 0) if lazy.is_lazy(vintage) else cells_of(vintage)
            limits.check(sizes[then], 2 * limits.MAX_VALUES, "values, with the earlier exports", "Start a new one.")
            while len(sizes) > 1 and (len(sizes) > MOST_VINTAGES or sum(sizes.values()) > MOST_CELLS):
                del vintages[min(sizes)], sizes[min(sizes)]
        regions |= {
            name: _merged(regions.get(name), one, reading.options) for name, one in reading.dataset.regions.items()
        }
        source = reading.dataset.provenance
    return Archive.of_vintages(vintages, dict(sorted(regions.items())), replace(source, title=title))


def _continued(known: Signals, signals: Signals, reading: Reading, day: date) -> Signals:
    if not known:
        return signals
    aligned = with_absent_diseases(renamed(signals, known), known, reading)

    def continued(name: str) -> Signal:
        # A signal that this export lacks stays in view, as old as it is.
        if name not in aligned or name not in known:
            return aligned.get(name) or known[name]
        old, new = known[name], aligned[name]
        return _joined(old, without_weeks(new, part_weeks(old, new, day)), reading)

    return lazy.mapping([*known, *aligned], continued, lazy.is_lazy(known, aligned))


def with_mergers(signal: Signal, regions: pd.Index, spec: ReadSpec) -> Signal:
    """Earlier figures, with those of places that have since been merged into one of the `regions` added up."""
    if not spec.merged:
        return signal
    values = _merged_columns(signal.values, regions, spec, signal.unit == "count")
    if signal.denominator is None:
        return replace(signal, values=values)
    known = signal.denominator.where(signal.values.notna() | (signal.denominator == 0))
    cases, sizes = (_merged_columns(one, regions, spec, True) for one in (signal.values * known, known))
    return replace(signal, values=(cases / sizes).fillna(values), denominator=sizes)


def _merged_columns(values: pd.DataFrame, regions: pd.Index, spec: ReadSpec, are_counts: bool) -> pd.DataFrame:
    for rule in map(Rule.parse, spec.merged or ()):
        if rule.name in regions and (gone := [name for name in rule.values if name in values and name not in regions]):
            parts = values[[*gone, *values.columns.intersection([rule.name])]]
            figures = parts.sum(axis=1, min_count=1) if are_counts else parts.bfill(axis=1).iloc[:, 0]
            values = values.drop(columns=gone).assign(**{rule.name: figures})
    return values


def renamed(signals: Signals, known: Signals) -> Signals:
    """A lone signal continues a lone signal, whatever its column is now called."""
    if len(signals) != 1 or len(known) != 1 or signals.keys() == known.keys():
        return signals
    ((name, was),), (now,) = known.items(), signals.values()
    strata = {group: replace(one, name=name, label=was.label) for group, one in now.strata.items()}
    return {name: replace(now, name=name, label=was.label, strata=strata)}


def check_joinable(old: Signal, new: Signal) -> None:
    if (old.cadence, old.unit) != (new.cadence, new.unit):
        raise InputError(
            f"{quote(new.label)} was read as {new.cadence} {new.unit}s, and the last export as {old.cadence} "
            f"{old.unit}s. They cannot be one series."
        )
    if (new.values.index[0] - old.values.index[0]).days % new.step_days:
        raise InputError(
            f"Its weeks end on a {new.values.index[0]:%A}, and the last export's on a {old.values.index[0]:%A}. "
            "They cannot be one series."
        )


def has_implied_zeros(reading: Reading) -> bool:
    return reading.options.implies_zeros(reading.options.layout == "line-list")


def with_absent_diseases(signals: Signals, known: Signals, reading: Reading) -> Signals:
    """In a list that names each case's disease, one that had no case has no row."""
    if not _names_every_disease(signals, reading):
        return signals
    absent = [name for name in known if name not in signals]

    def signal(name: str) -> Signal:
        return signals.get(name) or replace(
            _blank(signals[CASES], 0), name=name, label=known[name].label, is_condition=True
        )

    return lazy.mapping([*signals, *absent], signal, lazy.is_lazy(signals))


def _names_every_disease(signals: Signals, reading: Reading) -> bool:
    is_list = reading.options.layout == "line-list" and has_implied_zeros(reading)
    return is_list and CASES in signals and len(signals) > 1 and not reading.options.signal


def _merged(known: Region | None, new: Region, options: ReadSpec) -> Region:
    """A short export may not show that a region is the others' total, or give its population."""
    if known is None or known == new:
        return new
    kind = "total" if known.kind == "total" and options.total is None else new.kind
    return replace(new, kind=kind, population=new.population or known.population)


def _joined(old: Signal | None, new: Signal, reading: Reading) -> Signal:
    """The new figures, and the old ones wherever the new export has none."""
    if old is None:
        return new
    check_joinable(old, new)
    old = with_mergers(old, new.values.columns, reading.options)
    values, was = new.values, old.values
    if reading.options.measure(new.label).values == "cumulative" and values.index[0] > was.index[0]:
        # Its first running total holds all that came before.
        values = values.mask(np.broadcast_to((values.index == values.index[0])[:, None], values.shape))
    first, last = min(was.index[0], values.index[0]), max(was.index[-1], values.index[-1])
    dates = pd.date_range(first, last, freq=f"{new.step_days}D", name="date", unit="us")
    columns = values.columns if values.columns.equals(was.columns) else values.columns.union(was.columns)
    fill = 0 if has_implied_zeros(reading) and new.denominator is None else np.nan

    def spread(frame: pd.DataFrame | None, absent: float) -> np.ndarray:
        cells = np.full((len(dates), len(columns)), np.nan)
        if frame is not None:
            rows = slice(start := (frame.index[0] - first).days // new.step_days, start + len(frame))
            whole = frame if frame.columns.equals(columns) else frame.reindex(columns=columns, fill_value=absent)
            cells[rows] = whole.to_numpy(float)
        return cells

    def marked(frame: pd.DataFrame | None) -> np.ndarray:
        return np.zeros((len(dates), len(columns)), bool) if frame is None else spread(frame, False) == 1

    figures, hidden = spread(values, fill), marked(new.suppressed)
    is_old = np.isnan(figures) & ~hidden
    hidden |= is_old & marked(old.suppressed)
    sizes = None
    if old.denominator is not None or new.denominator is not None:
        # Each figure keeps its own denominator. Where neither export has a figure, that may be a zero.
        before, now = spread(old.denominator, np.nan), spread(new.denominator, np.nan)
        is_kept = is_old & (np.isnan(now) | ~np.isnan(spread(was, np.nan)))
        sizes = pd.DataFrame(np.where(is_kept, before, now), dates, columns)
    strata = lazy.mapping(
        [*old.strata, *new.strata],
        lambda group: _joined(old.strata.get(group), new.strata.get(group) or _blank(new, fill), reading),
        lazy.is_lazy(old.strata, new.strata),
    )
    return replace(
        new,
        values=pd.DataFrame(np.where(is_old, spread(was, fill), figures), dates, columns, copy=False),
        suppressed=pd.DataFrame(hidden, dates, columns) if hidden.any() else None,
        strata=strata,
        denominator=sizes,
    )


def _blank(signal: Signal, fill: float) -> Signal:
    """For a group that an export does not have."""
    values = pd.DataFrame(float(fill), signal.values.index, signal.values.columns)
    return replace(signal, values=values, suppressed=None, strata={}, denominator=None)
