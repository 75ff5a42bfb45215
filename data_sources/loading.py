"""From cached files to an Archive, parsed once per process and again only when they change."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import Lock

from data_sources import omissions, vintages
from data_sources.archive import Archive, History
from data_sources.dataset import Provenance
from data_sources.errors import SourceUnavailableError
from data_sources.fetching import archived, keeping
from data_sources.fetching.cache import Copy, SlotRecord
from data_sources.fetching.notes import notes_on, problem_of
from data_sources.fetching.origin import NO_FILE
from data_sources.fetching.refresh import CachedFile, cached_files
from data_sources.fetching.waiting import current_records
from data_sources.regions import Region
from data_sources.source import Credit, FormatError, LevelContents, Source

# By source and level: the hashes of the files that were parsed, the result, and the notes on what it leaves out.
_parsed: dict[tuple[str, str], tuple[list[str], Archive, tuple[str, ...]]] = {}
_locks: dict[tuple[str, str], Lock] = {}

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_locks.clear)


def load_archive(source: Source, level: str, progress: bool, timeout: float | None, is_aside: bool = False) -> Archive:
    key = (source.id, level)
    if source.simulate:
        with _locks.setdefault(key, Lock()):
            if key not in _parsed:
                _parsed[key] = [], Archive.of(source.simulate(level)), ()
            return _parsed[key][1]
    files = cached_files(source, level)
    # A copy can be replaced, or prove damaged, between reading its record and reading its bytes.
    for _ in range(3):
        records = current_records(files, progress, timeout, is_aside)
        dated = archived.archived_files(source, files, records)
        problems = (problem_of(file, one) for file, one in zip(files, records, strict=True) if file.file.archive)
        if not (is_aside or any(problems)):
            archived.fetch_due(dated, timeout)
        with _locks.setdefault(key, Lock()):
            if archive := _archive(source, level, files, records, dated):
                return archive
    raise _unavailable(source, level, "its cached copy is damaged and cannot be replaced; empty the MAST_CACHE folder")


def _archive(
    source: Source, level: str, files: Sequence[CachedFile], records: Sequence[SlotRecord], dated: Sequence[CachedFile]
) -> Archive | None:
    pairs = list(zip(files, records, strict=True))
    copies = {
        file: _good_copy(source, level, file, record) for file, record in pairs if record.good or not file.file.optional
    }
    # A mirror folder may do without an optional file, and readers need not be warned of that.
    wanted = [(file, record) for file, record in pairs if file in copies or file.origin.stamp() != NO_FILE]
    notes = (*(note for file, record in wanted for note in notes_on(file, record)), *archived.first_failure(dated))
    copies |= {file: copy for file in dated if (copy := file.slot.record().good)}
    provenance = _provenance(source, level, [copy for file, copy in copies.items() if not file.file.optional], notes)
    hashes = [copy.sha256 for copy in copies.values()]
    known_hashes, archive, omitted = _parsed.get((source.id, level), ([], None, ()))
    if archive is None or known_hashes != hashes:
        parts = [part for file, copy in copies.items() if (part := _read(source, level, file, copy))]
        if len(parts) < len(copies):
            return None
        regions = _regions(parts)
        histories, omitted = _histories(source, level, parts, regions)
        gazetteer = {name: place for part in parts for name, place in part.gazetteer.items()}
        archive = Archive(histories, regions, provenance, gazetteer=gazetteer)
    provenance = replace(provenance, notes=(*provenance.notes, *omitted))
    if archive.provenance != provenance:
        archive = archive.with_provenance(provenance)
    _parsed[source.id, level] = hashes, archive, omitted
    return archive


def _histories(
    source: Source, level: str, parts: Sequence[LevelContents], regions: Mapping[str, Region]
) -> tuple[dict[str, History], tuple[str, ...]]:
    """By signal, without the source's known faults, and a note on any that is all faults."""
    by_signal: dict[str, list[History]] = {}
    for history in (history for part in parts for history in part.histories):
        by_signal.setdefault(history.newest.name, []).append(history)
    # Files of past releases follow the current one.
    histories = {name: vintages.combined(current, past) for name, (current, *past) in by_signal.items()}
    notes = []
    for omission in source.levels[level].omissions:
        if whole := histories.get(omission.signal):
            if left := omissions.applied(omission, whole, regions):
                histories[omission.signal] = left
            else:
                notes.append(omission.note(histories.pop(omission.signal).newest))
    if not histories:
        raise _unavailable(source, level, "it holds only figures that are known to be faulty")
    return histories, tuple(notes)


def _good_copy(source: Source, level: str, file: CachedFile, record: SlotRecord) -> Copy:
    if record.good is None:
        raise _unavailable(source, level, problem_of(file, record) or "the download is slow, and is still going on")
    return record.good


def _read(source: Source, level: str, file: CachedFile, copy: Copy) -> LevelContents | None:
    content = file.slot.content(copy)
    if content is None:
        file.slot.discard(copy)
        return None
    try:
        contents = keeping.taken(file.file, copy.sha256) or keeping.read(file.file, content)
        return contents.parts[source.levels[level].part or level]
    except FormatError as error:
        raise _unavailable(source, level, f"the cached {file.file.name} {error}") from error


def _regions(parts: Sequence[LevelContents]) -> dict[str, Region]:
    regions = {name: region for part in parts for name, region in part.regions.items()}
    populations = {key: size for part in parts for key, size in part.populations.items()}
    return {
        name: replace(region, population=populations.get(region.fips or name, region.population))
        for name, region in sorted(regions.items())
    }


def _provenance(source: Source, level: str, copies: Sequence[Copy], notes: tuple[str, ...]) -> Provenance:
    held = {signal for copy in copies for signal in copy.extent.last_dates}
    declared = source.levels[level]
    absent = [f"The publisher's file has no figures for {name}." for name in declared.signals if name not in held]
    return Provenance(
        source.id,
        *declared.credit or Credit(source.title, source.credit, source.licence, source.url),
        ended=not source.live,
        fetched_at=min(copy.fetched_at for copy in copies),
        notes=(*notes, *absent),
    )


def _unavailable(source: Source, level: str, reason: str) -> SourceUnavailableError:
    where = f" at the level {level}" if source.levels[level].on_demand else ""
    return SourceUnavailableError(f"The source {source.id} is unavailable{where}: {reason}.")
