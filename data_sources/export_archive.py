"""The archive that a system's successive exports make."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.archive import MOST_CELLS, MOST_VINTAGES, Archive, cells_of
from data_sources.case_counts import CASES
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


def archive_of(exports: Iterable[tuple[date, Reading]], title: str) -> Archive:
    """From each export with its day, oldest first. A vintage is all that was known then, the newer figure winning."""
    vintages: dict[date, Signals] = {}
    known: Signals = {}
    regions: dict[str, Region] = {}
    sizes: dict[date, int] = {}
    for day, reading in exports:
        is_large = lazy.is_lazy(reading.dataset.signals)
        if is_large and _restates(reading, known):
            known = {}
            if len(reading.vintages) > 1 and _FEWEST_KEPT * reading.cells > MOST_CELLS:
                # Its days of report give the earlier vintages too, without the memory of the earlier exports.
                vintages, sizes = {}, {}
        before, newest = known, max(vintages, default=date.min)
        earlier = [(then, published) for then, published in list(reading.vintages.items())[:-1] if newest < then < day]
        for then, published in [*earlier, (day, reading.dataset.signals)]:
            vintages[then] = known = _continued(before, published, reading, then)
            sizes[then] = (reading.cells if then == day else 0) if lazy.is_lazy(known) else cells_of(known)
            limits.check(sizes[then], 2 * limits.MAX_VALUES, "values, with the earlier exports", "Start a new one.")
            while len(sizes) > 1 and (len(sizes) > MOST_VINTAGES or sum(sizes.values()) > MOST_CELLS):
                del vintages[min(sizes)], sizes[min(sizes)]
        regions |= {
            name: _merged(regions.get(name), one, reading.options) for name, one in reading.dataset.regions.items()
        }
        source = reading.dataset.provenance
    return Archive.of_vintages(vintages, dict(sorted(regions.items())), replace(source, title=title))


def _restates(reading: Reading, known: Signals) -> bool:
    """Whether a line list has every signal, group, region and date that is known, with the same default."""
    signals = reading.dataset.signals
    if list(known)[:1] != list(signals)[:1] or not known.keys() <= signals.keys() or not has_implied_zeros(reading):
        return False
    old, new = next(iter(known.values())), next(iter(signals.values()))
    has_cells = all(was.isin(now).all() for was, now in zip(old.values.axes, new.values.axes, strict=True))
    return has_cells and old.strata.keys() <= new.strata.keys()


def _continued(known: Signals, signals: Signals, reading: Reading, day: date) -> Signals:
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
    if reading.options.layout != "line-list" or not has_implied_zeros(reading) or CASES not in signals:
        return signals
    absent = [name for name in known if name not in signals and len(signals) > 1 and not reading.options.signal]

    def signal(name: str) -> Signal:
        return signals.get(name) or replace(
            _blank(signals[CASES], 0), name=name, label=known[name].label, is_condition=True
        )

    return lazy.mapping([*signals, *absent], signal, lazy.is_lazy(signals))


def _merged(known: Region | None, new: Region, options: ReadSpec) -> Region:
    """A short export may not show that a region is the others' total, or give its population."""
    if known is None:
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
            cells[rows] = absent
            cells[rows, columns.get_indexer(frame.columns)] = frame.to_numpy(float)
        return cells

    figures, hidden = spread(values, fill), spread(new.suppressed, 0) == 1
    is_old = np.isnan(figures) & ~hidden
    hidden |= is_old & (spread(None if old.suppressed is None else old.suppressed.filter(columns), 0) == 1)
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
