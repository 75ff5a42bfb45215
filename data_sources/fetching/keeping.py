"""Keeping what a new download no longer holds, and reading it back as vintages. No publisher needs code for this."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from threading import Timer

import pandas as pd

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.fetching.bundle import Bundle, Key, packed, unpacked
from data_sources.fetching.checks import is_about, read_checked
from data_sources.lazy import LazyMapping
from data_sources.source import Contents, FormatError, LevelContents, PublishedFile
from data_sources.vintages import Vintage, filled, history_of, vintages_of, with_earlier_weeks

SET_ASIDE_SECONDS = 3

_just_read: dict[tuple[PublishedFile, str], Contents] = {}


def read(file: PublishedFile, content: bytes) -> Contents:
    bundle = unpacked(content)
    current = _current(file, bundle)
    return replace(current, parts={name: _with_past(name, part, bundle) for name, part in current.parts.items()})


def set_aside(file: PublishedFile, sha256: str, contents: Contents) -> None:
    """A new copy is read to be checked, and most often is wanted a moment later."""
    _just_read[file, sha256] = contents
    timer = Timer(SET_ASIDE_SECONDS, taken, (file, sha256))
    timer.daemon = True
    timer.start()


def taken(file: PublishedFile, sha256: str) -> Contents | None:
    return _just_read.pop((file, sha256), None)


def merge(file: PublishedFile, older: bytes, newer: bytes, refused: Collection[str] = ()) -> bytes:
    """The newer copy, with the vintages of the older. The `refused` signals stay as the older had them."""
    if older == newer:
        return newer
    old, new = unpacked(older), unpacked(newer)
    if old.download == newer and not old.stand_ins:
        return older
    stand_ins = {name: old.stand_ins.get(name, old.download) for name in sorted(refused)}
    new = replace(new, stand_ins={**new.stand_ins, **stand_ins})
    now = _current(file, new)
    try:
        before = _current(file, old)
    except FormatError:
        # A download that this release can no longer read must not block every later one.
        before = Contents({})
    listed, layers = _histories(now), (new.past, _by_id(before), old.past)
    past = {
        key: kept
        for key in {key for layer in layers for key in layer}
        if (kept := _to_keep(listed.get(key), [layer.get(key, []) for layer in layers], file.vintages_kept))
    }
    places = {}
    for name in sorted({key.part for key in past}):
        was, part = (contents.parts.get(name, LevelContents()) for contents in (before, now))
        known = (*old.places.get(name, ()), *was.gazetteer.values(), *was.regions.values(), *new.places.get(name, ()))
        by_id, described = {one.id: one for one in known}, (*part.regions.values(), *part.gazetteer.values())
        places[name] = [by_id[id] for id in sorted(by_id.keys() - {one.id for one in described})]
    return packed(replace(new, past=past, places=places))


def _current(file: PublishedFile, bundle: Bundle) -> Contents:
    reading = cache(partial(read_checked, file))
    contents = reading(bundle.download)
    for signal, download in bundle.stand_ins.items():
        sound, parts = reading(download), dict(contents.parts)
        for name, was in sound.parts.items():
            part = parts.get(name, LevelContents())
            histories = {one.newest.name: one for one in part.histories}
            histories |= {one.newest.name: one for one in was.histories if one.newest.name == signal}
            # The first signal is the default, and must stay so.
            ordered = [histories.pop(one.newest.name) for one in was.histories if one.newest.name in histories]
            ordered += histories.values()
            parts[name] = replace(part, histories=tuple(ordered), regions={**was.regions, **part.regions})
        conflicts = [one for one in contents.conflicts if not is_about(one, signal)]
        contents = Contents(parts, (*conflicts, *(one for one in sound.conflicts if is_about(one, signal))))
    return contents


def _histories(contents: Contents) -> dict[Key, History]:
    return {Key(name, one.newest.name): one for name, part in contents.parts.items() for one in part.histories}


def _by_id(contents: Contents) -> dict[Key, list[Vintage]]:
    """With ids for columns, so that a region keeps its past through a change of name."""
    ids = {name: {one.name: one.id for one in part.regions.values()} for name, part in contents.parts.items()}
    return {
        key: [one._replace(signal=_refilled(one.signal, one.signal, ids[key.part])) for one in vintages_of(history)]
        for key, history in _histories(contents).items()
    }


def _is_dated(history: History) -> bool:
    """Whether the publisher lists its own releases."""
    return bool(history.vintages and not history.lag)


def _to_keep(current: History | None, layers: Sequence[Sequence[Vintage]], most: int) -> list[Vintage]:
    """Of vintages that end on one date, the current file's stand, or else those of the first layer that has any.

    Where a publisher has trimmed weeks from the start of its releases, the longer ones are kept too.
    """
    listed, is_dated = vintages_of(current) if current else [], bool(current and _is_dated(current))
    starts, kept = {one.last: one.first for one in listed}, list[Vintage]()
    for layer in layers:
        added = [one for one in layer if one.last not in starts or (is_dated and one.first < starts[one.last])]
        firsts = {one.last: one.first for one in added}
        kept, starts = [one for one in kept if one.last not in firsts] + added, starts | firsts
    kept.sort(key=lambda one: (one.last, one.day))
    if is_dated or not listed:
        return kept
    # Those that end later, as after a change to an older mirror, wait until the source has caught up.
    earlier = sum(one.last < listed[-1].last for one in kept)
    return kept[max(earlier + len(listed) - most, 0) :] if earlier else kept


def _with_past(name: str, part: LevelContents, bundle: Bundle) -> LevelContents:
    past = {
        signal.name: [one for one in bundle.past.get(Key(name, signal.name), ()) if one.last <= last]
        for history in part.histories
        for signal, last in [(history.newest, history.newest.values.index[-1].date())]
    }
    if not any(past.values()):
        return part
    places = {one.id: one for one in (*bundle.places[name], *part.gazetteer.values(), *part.regions.values())}
    regions, names = dict(part.regions), {one.id: one.name for one in part.regions.values()}
    for id in sorted({id for kept in past.values() for one in kept for id in one.signal.values.columns} - names.keys()):
        names[id] = f"{places[id].name} ({id})" if places[id].name in regions else places[id].name
        regions[names[id]] = replace(places[id], name=names[id])
    # A region that has left the file can still be found by its counties.
    departed = regions.keys() - part.regions.keys()
    members = {one.name: one for one in bundle.places[name] if any(up.name in departed for up in one.parents)}
    gazetteer = {text: one for text, one in (members | dict(part.gazetteer)).items() if text not in regions}
    histories = tuple(_joined(history, past[history.newest.name], names) for history in part.histories)
    return replace(part, histories=histories, regions=regions, gazetteer=gazetteer)


def _joined(current: History, past: Sequence[Vintage], names: Mapping[str, str]) -> History:
    if not past:
        return current
    kept = [one._replace(signal=_refilled(current.newest, one.signal, names)) for one in past]
    vintages, longer = filled(vintages_of(current), kept), {one.last: one.signal.values for one in kept}
    columns = current.newest.values.columns
    if departed := {name for one in kept for name in one.signal.values.columns} - set(columns):
        columns = pd.Index(sorted({*columns, *departed}))
    for place, one in enumerate(vintages):
        values, hidden = one.signal.values, one.signal.suppressed
        if _is_dated(current) and current.newest.cadence == "weekly":
            values = with_earlier_weeks(values, longer.get(one.last, vintages[max(place - 1, 0)].signal.values))
        values = values.reindex(columns=columns)
        hidden = None if hidden is None else hidden.reindex(index=values.index, columns=columns, fill_value=False)
        vintages[place] = one._replace(signal=replace(one.signal, values=values, suppressed=hidden))
    return history_of(vintages, current.lag)


def _refilled(signal: Signal, figures: Signal, names: Mapping[str, str]) -> Signal:
    """Only figures are kept, so that a later release's labels and known faults hold for every vintage."""
    return replace(
        signal,
        values=figures.values.rename(columns=names).rename_axis(signal.values.index.name),
        suppressed=None if figures.suppressed is None else figures.suppressed.rename(columns=names),
        # A page wants the groups of few vintages.
        strata=LazyMapping(
            figures.strata, lambda group: _refilled(signal.strata.get(group, signal), figures.strata[group], names)
        ),
    )
