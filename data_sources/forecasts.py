"""The newest ensemble forecast that had been published by a day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import pandas as pd

from data_sources.fetching.cache import Copy
from data_sources.fetching.checks import read_checked
from data_sources.fetching.notes import notes_on
from data_sources.fetching.origin import NO_FILE
from data_sources.fetching.refresh import CachedFile, now, refresh_interval
from data_sources.fetching.waiting import in_background, wait_for
from data_sources.source import Ensemble, Source

# A file comes out on the Thursday before the Saturday that it is named for.
LEAD = timedelta(days=2)
# The search runs from this many weeks after the last report to as many before it as a hub's summer pause lasts.
WEEKS_AFTER, WEEKS_BEFORE = 4, 26
# A file that is this late will hardly come, and is asked for again only daily.
LATE = timedelta(weeks=1)

# By the file's hash. Each is some 15 kB, and a hub adds one a week.
_parsed: dict[str, pd.DataFrame | None] = {}


@dataclass(frozen=True, eq=False)
class Forecast:
    """`table` has region, date, low, low_50, median, high_50 and high: the 90% and 50% intervals."""

    published: date
    credit: str
    table: pd.DataFrame


def newest_forecast(
    source: Source, ensemble: Ensemble, day: date, last_report: date, timeout: float | None = None
) -> tuple[Forecast | None, list[str]]:
    """With notes on why a newer one may have been missed. A failure to fetch is never an error."""
    files = weekly_files(source, ensemble, day, last_report)
    if (week := _first_not_absent(files)) and _is_due(files[week]):
        if timeout is None:
            _fetch(files)
        else:
            record = files[week].slot.record()
            is_recheck = record.good and files[week].last_attempt(record)
            wait_for(*in_background(files[week], partial(_fetch, files)), 0 if is_recheck else timeout)
    notes: list[str] = []
    for week, file in files.items():
        record = file.slot.record()
        if record.good and (table := _table(file, record.good)) is not None:
            return Forecast(week - LEAD, ensemble.credit, table), notes + notes_on(file, record)
        attempt = file.last_attempt(record)
        if not notes and file.origin.stamp() != NO_FILE and not (attempt and attempt.absent):
            cause = attempt.problem if attempt and attempt.problem else "the download is still going on"
            notes.append(f"The newest forecast could not be had: {cause}.")
    return None, notes


def weekly_files(source: Source, ensemble: Ensemble, day: date, last_report: date) -> dict[date, CachedFile]:
    """Those that could be the newest, by the Saturday that each is named for; the latest first."""
    latest = min(day + LEAD, last_report + timedelta(weeks=WEEKS_AFTER))
    weeks = pd.date_range(last_report - timedelta(weeks=WEEKS_BEFORE), latest, freq="W-SAT").date[::-1]
    return {week: CachedFile.of(source, ensemble.file_for(week)) for week in weeks}


def cached_forecast(source: Source, last_report: date) -> list[CachedFile]:
    """The newest that is cached, if any."""
    files = weekly_files(source, source.ensemble, date.today(), last_report).values() if source.ensemble else ()
    return [file for file in files if file.slot.record().good][:1]


def _fetch(files: Mapping[date, CachedFile]) -> None:
    """Step back a week for each file that is not there. Any other failure ends the search."""
    for week, file in files.items():
        if not _is_absent(week, file) and _is_due(file):
            file.refresh()
        if not _is_absent(week, file):
            return


def _first_not_absent(files: Mapping[date, CachedFile]) -> date | None:
    return next((week for week, file in files.items() if not _is_absent(week, file)), None)


def _is_absent(week: date, file: CachedFile) -> bool:
    record = file.slot.record()
    if record.good or file.origin.stamp() == NO_FILE:
        return not record.good
    attempt = file.last_attempt(record)
    interval = timedelta(days=1) if now().date() - week > LATE else refresh_interval()
    return bool(attempt and attempt.absent and now() - attempt.at < interval)


def _is_due(file: CachedFile) -> bool:
    """A hub may issue a forecast again under the same name, so a good copy is never final."""
    attempt = file.last_attempt(record := file.slot.record())
    has_failed = attempt and attempt.problem and not attempt.absent
    return file.is_due(refresh_interval()) or not (record.good or has_failed)


def _table(file: CachedFile, copy: Copy) -> pd.DataFrame | None:
    if copy.sha256 not in _parsed:
        if (content := file.slot.content(copy)) is None:
            file.slot.discard(copy)
            return None
        _parsed[copy.sha256] = read_checked(file.file, content).parts["state"].forecast
    return _parsed[copy.sha256]
