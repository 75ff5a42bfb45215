"""From a data set and the settings to the figures that are tested."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from data_sources import Archive, Dataset, InputError, Signal
from data_sources.dataset import FILE
from data_sources.signal_names import signal_choices
from mast_core.arrays import Bools
from mast_core.realtime import Series
from mast_dashboard.analysis.completeness import LateRegions, complete_to, holidays_of
from mast_dashboard.caching import cached_property
from mast_dashboard.errors import SettingError
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Exclusion

# Of a second run beside the first, so many dates by regions are held at a time.
PART_CELLS = 450_000


@dataclass(frozen=True, eq=False)
class Inputs:
    """`signals` are as reported. `until` is the last day tested; `only` the regions, or empty for all.

    `second` informs the chance of a rise. `published` holds the first signal's vintages, up to that of these figures.
    Reports after `complete_to`, and those of the `holidays`, are lower bounds.

    """

    dataset: Dataset
    signals: tuple[Signal, ...]
    only: tuple[str, ...]
    excluded: tuple[Exclusion, ...]
    until: date
    second: Signal | None
    published: Mapping[date, Signal]
    may_be_revised: bool
    holidays: tuple[date, ...] = ()
    complete_to: date | None = None
    late_regions: LateRegions = ()

    @property
    def key(self) -> Hashable:
        figures = tuple(signal.fingerprint for signal in self.signals)
        return figures, self.only, self.excluded, self.until, self.holidays, self.complete_to, self.late_regions

    @property
    def regions(self) -> list[str]:
        return list(self.only) or self.signals[0].values.columns.tolist()

    @property
    def everyone(self) -> "Inputs":
        """Whatever one region's call draws from the others, it draws from all of them."""
        return self._widened if self.only else self

    @cached_property
    def _widened(self) -> "Inputs":
        return replace(self, only=())

    @cached_property
    def parts(self) -> Bools:
        """The regions that are no total of others."""
        return np.array([self.dataset.regions[name].kind != "total" for name in self.regions])

    @property
    def cells(self) -> int:
        return len(self.regions) * sum(len(signal.values) for signal in self.signals)

    @cached_property
    def series(self) -> tuple[Series, ...]:
        """What the method sees. A further signal with nothing in the window is left out."""
        return tuple(self.series_of(signal) for signal in self.begun)

    @property
    def begun(self) -> list[Signal]:
        return [signal for signal in self.signals if signal.values.index[0].date() <= self.until]

    def in_parts(self, most_cells: float) -> Iterator["Inputs"]:
        """A part of the regions at a time, or itself if it is small enough."""
        regions = self.regions
        size = math.ceil(len(regions) / max(math.ceil(self.cells / most_cells), 1))
        for first in range(0, len(regions), size):
            yield replace(self, only=tuple(regions[first : first + size])) if size < len(regions) else self

    def is_incomplete(self, days: Any) -> Any:
        """Of one timestamp or of several, whether the reports are still coming in."""
        return days > pd.Timestamp(self.complete_to or pd.Timestamp.max)

    def has_reports(self, exclusion: Exclusion) -> bool:
        """Whether there is anything for it to leave out."""
        for signal in self.signals:
            values = signal.values.loc[_dates_of(exclusion, signal)]
            if (
                (values if exclusion.region == EVERY_REGION else values.filter([exclusion.region]))
                .notna()
                .any(axis=None)
            ):
                return True
        return False

    def series_of(self, signal: Signal) -> Series:
        values = signal.until(self.until).values
        # Reindexing copies, even to the same columns.
        values = values if values.columns.tolist() == self.regions else values.reindex(columns=self.regions)
        series = Series(
            values,
            signal.step_days,
            signal.unit == "count",
            _break_days(signal),
            are_proportions=signal.unit == "proportion",
            holidays=self.holidays,
            complete_to=self.complete_to,
            late_regions=self.late_regions,
            denominator=signal.denominator,
            share_reporting=signal.reporters.share if signal.reporters else None,
            diseases=signal.reporters.counts if signal.reporters else (),
        )
        if not self.excluded:
            return series
        excluded = pd.DataFrame(False, values.index, values.columns)
        for exclusion in self.excluded:
            if (region := exclusion.region) == EVERY_REGION or region in values.columns:
                excluded.loc[_dates_of(exclusion, signal), slice(None) if region == EVERY_REGION else region] = True
        return replace(series, values=values.mask(excluded), excluded=excluded)


def select(archive: Archive, settings: Settings, regions: Sequence[str] = ()) -> Inputs:
    dataset = archive.as_of(settings.as_of)
    signals = _signals(archive, dataset, settings)
    known_by = dataset.vintage or date.min
    published = archive.published(signals[0].name, known_by)
    if published:
        signals = _no_later_than(known_by, signals)
    only = dataset.find(regions)
    excluded = tuple(with_full_name(exclusion, dataset) for exclusion in settings.exclude)
    first, last = (signals[0].values.index[end].date() for end in (0, -1))
    until = max(signal.values.index[-1].date() for signal in signals) - timedelta(settings.incomplete_days)
    # The published method smooths over days beyond its window.
    if settings.end and settings.method == "realtime":
        until = min(until, settings.end)
    if settings.end and settings.end < first:
        raise SettingError(f"end ({settings.end}) is before the first report, of {first}.")
    if until < first:
        raise SettingError(f"incomplete_days ({settings.incomplete_days}) leaves nothing of the data to test.")
    if settings.start and settings.start > min(last, until):
        raise SettingError(f"start ({settings.start}) is after the last report to test, of {min(last, until)}.")
    second = _second(archive, dataset, signals, known_by if published else None)
    is_revised, holidays = settings.newest != "complete", holidays_of(signals[0], settings)
    completeness = complete_to(archive, signals[0], published, settings)
    return Inputs(
        dataset, signals, tuple(only), excluded, until, second, published, is_revised, holidays, *completeness
    )


def applicable(exclusions: Iterable[Exclusion], dataset: Dataset) -> list[Exclusion]:
    """With full names, and without those of regions that are not here: a saved exclusion may outlast its region."""
    kept = []
    for exclusion in exclusions:
        with suppress(InputError):
            kept.append(with_full_name(exclusion, dataset))
    return kept


def _no_later_than(vintage: date, signals: Sequence[Signal]) -> tuple[Signal, ...]:
    """A signal with no vintage yet is cut at the day asked for, which in a pause is long after the first's."""
    cut = (signal.until(vintage) if signal.values.index[-1].date() > vintage else signal for signal in signals[1:])
    return signals[0], *(signal for signal in cut if len(signal.values))


def _second(archive: Archive, dataset: Dataset, signals: Sequence[Signal], vintage: date | None) -> Signal | None:
    """The next one chosen, or else the source's other signal. A file's other columns may be of another disease."""
    if signals[0].is_condition:
        return None
    if len(signals) > 1:
        return signals[1]
    others = (signal for name, signal in dataset.signals.items() if name != signals[0].name)
    # Before its first vintage a signal has only later, revised figures, which were not known on the day.
    known = (one for one in others if not vintage or min(archive.vintages(one.name), default=vintage) <= vintage)
    return None if dataset.provenance.id == FILE else next(known, None)


def _signals(archive: Archive, dataset: Dataset, settings: Settings) -> tuple[Signal, ...]:
    # From the newest data, or an early as_of would quietly switch to whichever signal began first.
    offered = archive.as_of(None).signals
    by_any_case = {name.casefold(): name for name in offered}
    names = []
    for wanted in settings.signal or list(offered)[:1]:
        name = wanted if wanted in offered else by_any_case.get(wanted.strip().casefold())
        if name is None:
            raise SettingError(f"There is no signal {wanted[:80]!r} in these data. {signal_choices(wanted, offered)}")
        names.append(name)
    if names[0] not in dataset.signals:
        first = offered[names[0]].values.index[0].date()
        why = f"they begin on {first}"
        if settings.as_of and first <= settings.as_of and (vintages := archive.vintages(names[0])):
            why = f"they were first published on {vintages[0]}"
        raise SettingError(f"There are no {names[0]} figures as of {settings.as_of}: {why}.")
    return tuple(dataset.signals[name] for name in dict.fromkeys(names) if name in dataset.signals)


def with_full_name(exclusion: Exclusion, dataset: Dataset) -> Exclusion:
    if exclusion.region == EVERY_REGION:
        return exclusion
    return exclusion._replace(region=dataset.find([exclusion.region])[0])


def _dates_of(exclusion: Exclusion, signal: Signal) -> slice:
    """A week goes if any of its days does."""
    return slice(pd.Timestamp(exclusion.first), pd.Timestamp(exclusion.last + timedelta(signal.step_days - 1)))


def _break_days(signal: Signal) -> tuple[date, ...]:
    return tuple(day for known in signal.breaks for day in (known.start, known.end + timedelta(1)))
