"""The sources by id: load one, refresh one, or list them."""

from collections import ChainMap
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from data_sources import demo
from data_sources.archive import Archive
from data_sources.errors import InputError, SourceUnavailableError
from data_sources.fetching import archived, refresher
from data_sources.fetching.cache import cache_folder
from data_sources.fetching.notes import notes_on
from data_sources.fetching.refresh import CachedFile, Outcome, cached_files, files_in_use, refresh_interval
from data_sources.forecasts import cached_forecast
from data_sources.loading import load_archive
from data_sources.publishers.cdc_flu import CDC_FLU
from data_sources.publishers.cdc_nhsn import CDC_HOSPITALS, CDC_NHSN
from data_sources.publishers.cdc_nndss import CDC_NNDSS
from data_sources.publishers.cdc_nwss import CDC_NWSS
from data_sources.publishers.cdc_vintages import CDC_COVID, CDC_RSV
from data_sources.publishers.jhu import JHU
from data_sources.publishers.nyt import NYT
from data_sources.reporters import with_reporters
from data_sources.source import Source

SOURCES: dict[str, Source] = {
    source.id: source for source in (CDC_COVID, CDC_FLU, CDC_RSV, CDC_NHSN, CDC_NNDSS, NYT, JHU, demo.DEMO)
}
# With those that are fetched and kept like the rest, but never tested.
EVERY_SOURCE = ChainMap({source.id: source for source in (CDC_HOSPITALS, CDC_NWSS)}, SOURCES)


@dataclass(frozen=True)
class FetchReport:
    """How a refresh went. `usable` says that each needed file has a good copy, which a failure may leave true."""

    source: str
    outcome: Outcome
    detail: str
    usable: bool


def load(source: str, level: str = "state", *, progress: bool = False, timeout: float | None = None) -> Archive:
    """A source's archive, fetched first only if no good copy from the present publisher or mirror is cached.

    After `timeout` seconds SourceUnavailableError is raised, and the download carries on in the background.
    """
    declared = find_source(source, level)
    if declared.feature:
        raise InputError(f"{source} gives {declared.feature}, which stand on a state's page and are not tested.")
    archive, beside = load_archive(declared, level, progress, timeout), {}
    for other in _reported_with(declared, level):
        with suppress(SourceUnavailableError):
            beside[other.id] = load_archive(other, "state", progress, timeout, is_aside=True)
    return with_reporters(archive, declared.levels[level].reporters, beside)


def load_feature(source: Source, timeout: float | None = None) -> Archive:
    """Of a source that is not tested."""
    return load_archive(source, "state", False, timeout)


def _reported_with(source: Source, level: str) -> list[Source]:
    """The other sources that tell how fully this one was reported."""
    ids = (id for one in source.levels[level].reporters.values() for id, _ in (one.share, *one.counts))
    return [EVERY_SOURCE[id] for id in dict.fromkeys(ids) if id != source.id]


def fetch_all(
    sources: Iterable[str], *, progress: bool = False, force: bool = False, level: str | None = None
) -> list[FetchReport]:
    """Ask for newer versions now, of one level or of all that are in use. A shared file is asked for once.

    `force` accepts one that is smaller than the good copy, or has conflicting rows.
    """
    refresh = cache(lambda file: file.refresh(progress=progress, force=force)[0])
    return [_report(find_source(source, level), level, refresh) for source in dict.fromkeys(sources)]


def _report(source: Source, level: str | None, refresh: Callable[[CachedFile], Outcome]) -> FetchReport:
    files = cached_files(source, level) if level else files_in_use(source) or cached_files(source, "state")
    if not files:
        return FetchReport(source.id, "unchanged", "Simulated: there is nothing to fetch.", usable=True)
    outcomes = [refresh(file) for file in files]
    records = [file.slot.record() for file in files]
    notes = dict.fromkeys(note for file, record in zip(files, records, strict=True) for note in notes_on(file, record))
    usable = all(record.good or file.file.optional for file, record in zip(files, records, strict=True))
    if any(outcome == "failed" and not file.file.optional for file, outcome in zip(files, outcomes, strict=True)):
        return FetchReport(source.id, "failed", " ".join(notes), usable)
    dated = archived.archived_files(source, files, records)
    archived.fetch_due(dated)
    notes |= dict.fromkeys(archived.first_failure(dated))
    ends = [day for record in records if record.good for day in record.good.extent.last_dates.values()]
    for forecast in cached_forecast(source, max(ends)) if ends else ():
        outcomes.append(refresh(forecast))
        notes |= dict.fromkeys(notes_on(forecast, forecast.slot.record()))
    if "updated" in outcomes:
        return FetchReport(source.id, "updated", " ".join(["A new version is cached.", *notes]), usable)
    return FetchReport(source.id, "unchanged", " ".join(["The cached copy is current.", *notes]), usable)


def refresh_if_due(source: str, level: str = "state", *, progress: bool = False) -> None:
    """Renew cached copies that are due for a check. A failure shows in the notes of the next `load`."""
    declared = find_source(source, level)
    interval = refresh_interval() if declared.live else None
    beside = (file for other in _reported_with(declared, level) for file in cached_files(other, "state"))
    for file in (*cached_files(declared, level), *(file for file in beside if not file.file.optional)):
        if file.slot.record().good and file.is_due(interval):
            file.refresh(progress=progress)


def cached_version(source: str, level: str = "state") -> tuple[str, ...] | None:
    """The hashes of its cached files, or None if `load` would have to wait for one."""
    copies = [(file.file, file.slot.record().good) for file in cached_files(find_source(source, level), level)]
    is_whole = all(copy or file.optional for file, copy in copies)
    return tuple(copy.sha256 for _, copy in copies if copy) if is_whole else None


def refresh_live_sources() -> None:
    """One round over the files that are due, for a server's background jobs."""
    refresher.refresh_due(_live_files(), cache_folder(), refresh_interval())


def _live_files() -> list[CachedFile]:
    files = dict.fromkeys(file for source in EVERY_SOURCE.values() if source.live for file in files_in_use(source))
    # No visitor waits for it, so it must be there before the first.
    files |= dict.fromkeys(cached_files(CDC_HOSPITALS, "state"))
    return sorted(files, key=lambda file: bool(file.file.optional or file.file.query))


def source_rows() -> list[dict[str, Any]]:
    """A JSON-ready row per source, from the cache's records alone."""
    return [_row(source) for source in SOURCES.values()]


def _row(source: Source) -> dict[str, Any]:
    records = [(file, file.slot.record()) for file in files_in_use(source)]
    # Until an optional file has been tried, its absence is no problem.
    records = [(file, record) for file, record in records if record.attempt or not file.file.optional]
    copies = [record.good for file, record in records if record.good and not file.file.optional]
    default_level_files = [
        record.good for file, record in records if record.good and file.file in source.levels["state"].files
    ]
    last_dates = [day for copy in default_level_files or copies for day in copy.extent.last_dates.values()]
    last_date = demo.LAST_DATE if source.simulate else max(last_dates, default=None)
    fetched_at = min((copy.fetched_at for copy in copies), default=None)
    notes = dict.fromkeys(note for file, record in records for note in notes_on(file, record))
    return {
        "id": source.id,
        "title": source.title,
        "signals": list(dict.fromkeys(name for level in source.levels for name in signals_of(source, level))),
        "levels": list(source.levels),
        "cadence": source.cadence,
        "live": source.live,
        "credit": source.credit,
        "licence": source.licence,
        "last_date": last_date.isoformat() if last_date else None,
        "fetched_at": fetched_at.isoformat(timespec="seconds") if fetched_at else None,
        "problem": " ".join(notes) or None,
    }


def sources_in_use() -> list[Source]:
    """Those with files to fetch, but for one that is all on demand and that nobody has yet got."""
    return [source for source in EVERY_SOURCE.values() if files_in_use(source)]


def signals_of(source: Source, level: str) -> tuple[str, ...]:
    """The default first. Where the file names them, they are those of the cached copy, and none without one."""
    if declared := source.levels[level].signals:
        return declared
    copies = (file.slot.record().good for file in cached_files(source, level))
    return tuple(name for copy in copies if copy for name in copy.extent.last_dates)


def find_source(source: str, level: str | None = None) -> Source:
    if source not in EVERY_SOURCE:
        raise InputError(f"Unknown source {source!r}. Choose from: {', '.join(SOURCES)}.")
    if level is not None and level not in (levels := EVERY_SOURCE[source].levels):
        raise InputError(f"The source {source} has no level {level!r}. Choose from: {', '.join(levels)}.")
    return EVERY_SOURCE[source]
