"""Every published version of a source's figures, and the snapshot that was known on a day."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from threading import Lock
from typing import NamedTuple

from data_sources.dataset import Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.regions import Region

SNAPSHOTS_KEPT = 128


@dataclass(frozen=True)
class History:
    """A signal as published on each of `vintages`, oldest first. With no vintages there is one version.

    Given a `lag`, each report is taken to have come out that long after its date, also before the first vintage.
    """

    versions: tuple[Signal, ...]
    vintages: tuple[date, ...] = ()
    lag: timedelta = timedelta(0)

    @property
    def newest(self) -> Signal:
        return self.versions[-1]

    def ending_with(self, current: Signal, publication_lag: timedelta) -> "History":
        """These vintages, brought up to date from a file that holds the current figures alone."""
        own, last = (signal.values.index[-1].date() for signal in (self.newest, current))
        if last < own:
            return self
        if last == own:
            return History((*self.versions[:-1], current), self.vintages)
        published = max(last + publication_lag, self.vintages[-1] + timedelta(1))
        return History((*self.versions, current), (*self.vintages, published))


class _Choice(NamedTuple):
    """Which version of a signal a day sees, and whether it must be cut at that day."""

    signal: str
    version: int
    cut: date | None = None


class Archive:
    """A source's signals through time. Snapshots share their frames, so treat them as read-only."""

    def __init__(
        self,
        histories: Mapping[str, History],
        regions: Mapping[str, Region],
        provenance: Provenance,
        vintage: date | None = None,
        gazetteer: Mapping[str, Region] | None = None,
    ) -> None:
        self.regions = regions
        self._gazetteer = gazetteer or {}
        self.provenance = provenance
        self._histories = histories
        self._vintage = vintage
        self._lock = Lock()
        self._snapshot = lru_cache(SNAPSHOTS_KEPT)(self._build)

    @classmethod
    def of(cls, dataset: Dataset) -> "Archive":
        """An archive of data with no past versions: `as_of` cuts the dates."""
        histories = {name: History((signal,)) for name, signal in dataset.signals.items()}
        return cls(histories, dataset.regions, dataset.provenance, dataset.vintage, dataset.gazetteer)

    def with_provenance(self, provenance: Provenance) -> "Archive":
        return Archive(self._histories, self.regions, provenance, self._vintage, self._gazetteer)

    def vintages(self, signal: str) -> tuple[date, ...]:
        """The days on which the signal was published, oldest first; empty if past versions are not kept."""
        if signal not in self._histories:
            raise InputError(f"Unknown signal {signal!r}. Choose from: {', '.join(self._histories)}.")
        return self._histories[signal].vintages

    def lag(self, signal: str) -> timedelta:
        """From a report's date to its release, where releases are dated that way; else zero."""
        return self._histories[signal].lag

    def published(self, signal: str) -> dict[date, Signal]:
        """The signal's figures by vintage, oldest first."""
        return dict(zip(self.vintages(signal), self._histories[signal].versions, strict=False))

    def as_of(self, day: date | None = None) -> Dataset:
        """What was known on `day`; None is the newest. A signal that had not begun is left out, with a note."""
        found = (_choose(name, history, day) for name, history in self._histories.items())
        choices = tuple(choice for choice in found if choice)
        if not choices:
            first = min(history.versions[0].values.index[0] for history in self._histories.values())
            raise InputError(f"There are no figures as of {day}: the first are dated {first.date()}.")
        with self._lock:
            return self._snapshot(choices)

    def _build(self, choices: tuple[_Choice, ...]) -> Dataset:
        signals, notes, vintages = {}, [], []
        for name, version, cut in choices:
            history = self._histories[name]
            signal = history.versions[version]
            signals[name] = signal.until(cut) if cut else signal
            if cut and (history.vintages or signal.provisional):
                notes.append(_revised_note(history))
            elif history.vintages:
                vintages.append(history.vintages[version])
        notes += [_not_begun_note(history) for name, history in self._histories.items() if name not in signals]
        provenance = replace(self.provenance, notes=(*self.provenance.notes, *notes))
        return Dataset(signals, self.regions, provenance, max(vintages, default=self._vintage), self._gazetteer)


def _choose(name: str, history: History, day: date | None) -> _Choice | None:
    if day is None:
        return _Choice(name, len(history.versions) - 1)
    if published := bisect_right(history.vintages, day):
        return _Choice(name, published - 1)
    dates, day = history.versions[0].values.index, day - history.lag
    if day < dates[0].date():
        return None
    whole = not history.vintages and day >= dates[-1].date()
    return _Choice(name, 0, None if whole else day)


def _revised_note(history: History) -> str:
    signal = history.newest
    kept = f"no version from before {history.vintages[0]}" if history.vintages else "no past versions"
    keeper = "this site" if history.lag and history.vintages else "the publisher"
    return (
        f"{signal.label} ({signal.name}): {keeper} keeps {kept}, so these are later, revised figures, "
        "cut at the day asked for."
    )


def _not_begun_note(history: History) -> str:
    signal = history.versions[0]
    return f"{signal.label} ({signal.name}): left out, as the figures begin on {signal.values.index[0].date()}."
