"""Every published version of a source's figures, and the snapshot that was known on a day."""

import re
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property, lru_cache
from threading import Lock
from typing import NamedTuple

from data_sources import lazy, levels
from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.regions import Region

_WEEK = timedelta(weeks=1)
_RECENT = 26
SNAPSHOTS_KEPT, VIEWS_KEPT = 128, 16
# Of a user's own data, the newest vintages that fit in these are kept in view. A cell takes eight bytes.
MOST_VINTAGES, MOST_CELLS = 260, 16_000_000
NO_PREVIOUS = "What changed is counted from these figures without their last week, so it misses what revisions did."

# Signals by name, for each day of publication, oldest first.
Vintages = Mapping[date, Mapping[str, Signal]]


@dataclass(frozen=True)
class History:
    """A signal as published on each of `vintages`, oldest first. With no vintages there is one version.

    Given a `lag`, each report is taken to have come out that long after its date, also before the first vintage.
    `after_gaps` are the vintages before which releases may be missing, as opposed to there having been none.
    """

    versions: Sequence[Signal]
    vintages: tuple[date, ...] = ()
    lag: timedelta = timedelta(0)
    after_gaps: frozenset[date] = frozenset()

    @property
    def newest(self) -> Signal:
        return self.versions[-1]

    def mapped(self, change: Callable[[Signal], Signal], on_demand: bool = False) -> "History":
        """A version that is made `on_demand` is then kept."""
        old = self.versions

        def build(place: int) -> Signal:
            return change(old[place])

        return replace(
            self, versions=lazy.sequence(len(old), cache(build) if on_demand else build, on_demand or lazy.is_lazy(old))
        )


class _Choice(NamedTuple):
    """Which version of a signal a day sees, and whether it must be cut at that day."""

    signal: str
    version: int
    cut: date | None = None


class Archive:
    """A source's signals through time. Snapshots share their frames, so treat them as read-only.

    `base` is the archive that this one is a level or a group of, or itself.
    """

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
        self.histories = histories
        self._vintage = vintage
        self._lock = Lock()
        self._snapshot = lru_cache(SNAPSHOTS_KEPT)(self._build)
        self._views = lru_cache(VIEWS_KEPT)(self._view)
        self.base = self

    @classmethod
    def of(cls, dataset: Dataset) -> "Archive":
        """An archive of data with no past versions: `as_of` cuts the dates."""
        histories = {name: History(_versions(name, [dataset.signals])) for name in dataset.signals}
        return cls(histories, dataset.regions, dataset.provenance, dataset.vintage, dataset.gazetteer)

    @classmethod
    def of_vintages(cls, vintages: Vintages, regions: Mapping[str, Region], provenance: Provenance) -> "Archive":
        """Of a user's own data. Counts are provisional if a vintage's newest report has been seen to change."""
        histories = {}
        for name in dict.fromkeys(name for signals in reversed(list(vintages.values())) for name in signals):
            with_signal = {day: signals for day, signals in vintages.items() if name in signals}
            histories[name] = History(_versions(name, list(with_signal.values())), tuple(with_signal))
        first = cache(lambda: _is_ever_revised(next(iter(histories.values()))))
        # In a large line list, a rare disease's cases come as late as those of all together.
        revised = [
            name
            for name, one in histories.items()
            if (first() if lazy.is_lazy(one.versions) else _is_ever_revised(one))
        ]
        histories |= {name: histories[name].mapped(_provisional) for name in revised}
        return cls(histories, regions, provenance)

    def with_provenance(self, provenance: Provenance) -> "Archive":
        return Archive(self.histories, self.regions, provenance, self._vintage, self._gazetteer)

    def with_histories(self, histories: Mapping[str, History]) -> "Archive":
        return Archive({**self.histories, **histories}, self.regions, self.provenance, self._vintage, self._gazetteer)

    @cached_property
    def levels(self) -> list[str]:
        """Those that a file's regions add up to, the finest first."""
        return levels.levels_of(self.base.regions) if self.base.provenance.level else []

    @cached_property
    def groups(self) -> list[str]:
        """The labels of its age or sex groups."""
        if self.base is not self:
            return self.base.groups
        return list(dict.fromkeys(label for history in self.base.histories.values() for label in history.newest.strata))

    def at(self, level: str | None = None, group: str | None = None) -> "Archive":
        """A file's regions added up to a level, for everyone or for one group."""
        base_level = self.base.provenance.level
        kinds = [region.kind for region in self.base.regions.values() if region.kind in ("state", "county", "country")]
        if level and not _spelled(level, self.levels) and _spelled(level, [base_level, *set(kinds)]):
            level = None
        if level and _spelled(level, [levels.TOTAL]) and base_level and not self.levels:
            level = None
        if level and not _spelled(level, self.levels):
            choices = (
                f"Choose from: {', '.join([base_level, *self.levels])}."
                if base_level
                else "Its regions cannot be added up."
            )
            raise InputError(f"These data have no level {level[:80]!r}. {choices}")
        if group and not _spelled(group, self.groups):
            choices = f"Choose from: {', '.join(self.groups)}." if self.groups else "They are not split by age or sex."
            raise InputError(f"These data have no group {group[:80]!r}. {choices}")
        level, group = level and _spelled(level, self.levels), group and _spelled(group, self.groups)
        return self.base._views(level or None, group or None) if level or group else self.base

    def _view(self, level: str | None, group: str | None) -> "Archive":
        regions = levels.of_group(self.regions, group) if group else self.regions
        members = levels.members_at(regions, level) if level else None
        histories, notes = {}, []

        def viewed(signal: Signal) -> Signal | None:
            stratum = signal.strata.get(group) if group else signal
            return levels.added_up(stratum, members) if stratum and members else stratum

        def or_unreported(signal: Signal) -> Signal:
            return viewed(signal) or _unreported(signal, members)

        for name, history in self.histories.items():
            if not (newest := viewed(history.newest)):
                continue
            if lazy.is_lazy(history.versions):
                histories[name] = history.mapped(or_unreported)
            elif len(history.versions) > _RECENT and all(not group or group in one.strata for one in history.versions):
                # A watchlist wants every level and group, but only two of their many vintages.
                histories[name] = history.mapped(or_unreported, on_demand=True)
            else:
                versions = [*map(viewed, history.versions[:-1]), newest]
                vintages = tuple(day for day, one in zip(history.vintages, versions, strict=False) if one)
                histories[name] = replace(history, versions=tuple(filter(None, versions)), vintages=vintages)
            if members and (bounds := levels.count_lower_bounds(newest)):
                notes.append(f"{newest.label} ({name}): {levels.lower_bounds(bounds)}")
        if not histories:
            raise InputError("Rates and proportions cannot be added up, and these data have no counts that can.")
        provenance = replace(
            self.provenance,
            level=level or self.provenance.level,
            group=group or "",
            notes=(*self.provenance.notes, *notes),
        )
        view = Archive(
            histories, levels.regions_at(members, level) if level and members else regions, provenance, self._vintage
        )
        view.base = self
        return view

    def vintages(self, signal: str) -> tuple[date, ...]:
        """The days on which the signal was published, oldest first; empty if past versions are not kept."""
        if signal not in self.histories:
            raise InputError(f"Unknown signal {signal!r}. Choose from: {', '.join(self.histories)}.")
        return self.histories[signal].vintages

    def lag(self, signal: str) -> timedelta:
        """From a report's date to its release, where releases are dated that way; else zero."""
        return self.histories[signal].lag

    def published(self, signal: str, until: date = date.max) -> Mapping[date, Signal]:
        """The signal's figures by vintage, oldest first."""
        days, versions = [day for day in self.vintages(signal) if day <= until], self.histories[signal].versions
        return lazy.mapping(days, lambda day: versions[bisect_right(days, day) - 1], lazy.is_lazy(versions))

    def as_of(self, day: date | None = None) -> Dataset:
        """What was known on `day`; None is the newest. A signal that had not begun is left out, with a note."""
        candidates = (_choose(name, history, day) for name, history in self.histories.items())
        choices = tuple(choice for choice in candidates if choice)
        if self.provenance.id == FILE and not all(choice.cut for choice in choices):
            # A condition that no export had yet must not be known before its day.
            choices = tuple(one for one in choices if not self._is_yet_to_come(one))
        if not choices:
            first = min(history.versions[0].values.index[0] for history in self.histories.values())
            raise InputError(f"There are no figures as of {day}: the first are dated {first.date()}.")
        with self._lock:
            return self._snapshot(choices)

    def _is_yet_to_come(self, choice: _Choice) -> bool:
        history = self.histories[choice.signal]
        return bool(choice.cut and not choice.version and history.vintages and history.versions[0].is_condition)

    def _build(self, choices: tuple[_Choice, ...]) -> Dataset:
        vintages, notes, chosen = [], list[str](), {choice.signal: choice for choice in choices}

        def known(name: str) -> Signal:
            signal = self.histories[name].versions[chosen[name].version]
            return signal.until(cut) if (cut := chosen[name].cut) else signal

        signals = lazy.mapping(chosen, known, lazy.is_lazy(*(one.versions for one in self.histories.values())))
        for name, version, cut in choices:
            history, is_own = self.histories[name], self.provenance.id == FILE
            # Only publishers have known faults, and a line list builds a table whenever it is looked at.
            if not is_own:
                signal = signals[name]
                notes += filter(None, (omission.note(signal) for omission in signal.omissions))
            if cut and (history.vintages or signals[name].provisional):
                notes.append(_note_on(signals[name], _revised_note(history, version, is_own)))
            elif history.vintages:
                vintages.append(history.vintages[version])
                if vintages[-1] in history.after_gaps:
                    missing = f"the release of the week before is not at hand. {NO_PREVIOUS}"
                    notes.append(_note_on(signals[name], missing))
        not_begun = (history.versions[0] for name, history in self.histories.items() if name not in signals)
        notes += [_not_begun_note(signal) for signal in not_begun if not signal.is_condition]
        provenance = replace(self.provenance, notes=(*self.provenance.notes, *dict.fromkeys(notes)))
        return Dataset(signals, self.regions, provenance, max(vintages, default=self._vintage), self._gazetteer)


def cells_of(signals: Mapping[str, Signal]) -> int:
    return sum(one.values.size for signal in signals.values() for one in (signal, *signal.strata.values()))


def _versions(name: str, vintages: list[Mapping[str, Signal]]) -> Sequence[Signal]:
    return lazy.sequence(len(vintages), lambda place: vintages[place][name], lazy.is_lazy(*vintages))


def _is_ever_revised(history: History) -> bool:
    newest, earlier = history.newest, range(len(history.versions) - 1)[-_RECENT:]
    firsts = (history.versions[place].values.iloc[-1:] for place in earlier)
    return newest.unit == "count" and any(
        ((newest.values.reindex_like(one) - one).abs() > 0).any(axis=None) for one in firsts
    )


def _provisional(signal: Signal) -> Signal:
    return replace(signal, provisional=True, strata=lazy.mapped(signal.strata, _provisional))


def _unreported(signal: Signal, members: levels.Members | None) -> Signal:
    """For a vintage that did not have the group in view."""
    values = signal.values.iloc[:, :0].reindex(columns=list(members or signal.values))
    return replace(signal, values=values.astype(float), suppressed=None, strata={}, denominator=None)


def _spelled(text: str, names: list[str]) -> str | None:
    """The name that differs only in case, spacing or dashes. In an address, the plus of 65+ becomes a space."""

    def key(name: str) -> str:
        return re.sub(r"[\s_–-]+", " ", name.casefold().replace("+", " ")).strip()

    return text if text in names else next((name for name in names if key(name) == key(text)), None)


def _choose(name: str, history: History, day: date | None) -> _Choice | None:
    if day is None:
        return _Choice(name, len(history.versions) - 1)
    published = bisect_right(history.vintages, day)
    if 0 < published < len(history.vintages) and (following := history.vintages[published]) in history.after_gaps:
        cut = day - (following - history.versions[published].values.index[-1].date())
        if cut - history.versions[published - 1].values.index[-1].date() >= _WEEK:
            # That day's release may have come out, but was not fetched.
            return _Choice(name, published, cut)
    if published:
        return _Choice(name, published - 1)
    dates, day = history.versions[0].values.index, day - history.lag
    if day < dates[0].date():
        return None
    whole = not history.vintages and day >= dates[-1].date()
    return _Choice(name, 0, None if whole else day)


def _revised_note(history: History, version: int, is_own: bool) -> str:
    kept = f"no version from before {history.vintages[0]}" if history.vintages else "no past versions"
    kept = f"{'there is' if is_own else 'the publisher keeps'} {kept}"
    if version or (history.lag and history.vintages):
        kept = "this site keeps no version of that day"
    return f"{kept}, so these are later, revised figures, cut at the day asked for."


def _not_begun_note(signal: Signal) -> str:
    return _note_on(signal, f"left out, as the figures begin on {signal.values.index[0].date()}.")


def _note_on(signal: Signal, text: str) -> str:
    """Conditions come out together, so one note serves them all."""
    return text[0].upper() + text[1:] if signal.is_condition else f"{signal.label} ({signal.name}): {text}"
