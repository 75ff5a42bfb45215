"""A publisher's dated copies of a file: which are wanted for releases that the site lacks, and fetching them."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from data_sources.fetching.cache import Extent, SlotRecord
from data_sources.fetching.notes import notes_on
from data_sources.fetching.origin import NO_FILE, is_remote
from data_sources.fetching.refresh import CachedFile, now
from data_sources.fetching.waiting import in_background, wait_for
from data_sources.source import Source

WEEKS_BACK = 26
# Copies are archived by hand, and some come late.
ASK_AGAIN = timedelta(days=1)


def archived_files(source: Source, files: Sequence[CachedFile], records: Sequence[SlotRecord]) -> list[CachedFile]:
    """Those wanted for a level's files, the latest first. None while a file that may have them is on its way."""
    if not all(record.good or record.attempt for record in records):
        return []
    extents = {file.file: record.good.extent for file, record in zip(files, records, strict=True) if record.good}
    listed = [extent for file, extent in extents.items() if file.optional]
    wanted = [
        (week, CachedFile.of(source, file.archive(week)))
        for file, extent in extents.items()
        if file.archive
        for signal in extent.last_dates
        for week in _missing_weeks(signal, extent, listed)
    ]
    latest_first = dict.fromkeys(file for _, file in sorted(wanted, key=lambda pair: pair[0], reverse=True))
    return [file for file in latest_first if file.origin.stamp() != NO_FILE or file.slot.record().good]


def _missing_weeks(signal: str, own: Extent, listed: Sequence[Extent]) -> list[date]:
    """A week that the publisher's list of releases skips was a pause. Only the one just past is asked for anyway."""
    lists = [
        one.vintage_ends.get(signal, (date.min, one.last_dates[signal])) for one in listed if signal in one.last_dates
    ]
    held = {end for ends in (own.vintage_ends.get(signal, ()), *lists) for end in ends}
    weeks = [own.last_dates[signal] - timedelta(weeks=back) for back in range(1, WEEKS_BACK + 1)]
    return [
        week
        for week in weeks
        if week not in held and (week == weeks[0] or not any(ends[0] <= week <= ends[-1] for ends in lists))
    ]


def fetch_due(files: Sequence[CachedFile], timeout: float | None = None) -> None:
    """A caller with a limit to its `timeout` never waits for a download."""
    if not any(map(_is_due, files)):
        return
    if timeout is None:
        _fetch(files)
    else:
        wait = 0 if is_remote(files[0].origin) else timeout
        wait_for(*in_background(files[0], partial(_fetch, files)), wait)


def first_failure(files: Sequence[CachedFile]) -> list[str]:
    """A note on the file at which fetching stopped, if it did."""
    return next((notes_on(file, file.slot.record()) for file in files if _has_failed(file)), [])


def _fetch(files: Sequence[CachedFile]) -> None:
    """A host that fails is not asked for the older files either, until its pause is over."""
    for file in files:
        if _is_due(file):
            file.refresh()
        if _has_failed(file):
            return


def _has_failed(file: CachedFile) -> bool:
    attempt = file.last_attempt(file.slot.record())
    return bool(attempt and attempt.problem and not attempt.absent)


def _is_due(file: CachedFile) -> bool:
    attempt = file.last_attempt(file.slot.record())
    return now() - attempt.at >= ASK_AGAIN if attempt and attempt.absent else file.is_due(None)
