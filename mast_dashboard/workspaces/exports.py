"""A workspace's own exports: adding one, and opening them all as an Archive."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

from data_sources import Archive, InputError, Reading, ReadSpec
from data_sources.archive import MOST_CELLS
from data_sources.export_archive import archive_of
from data_sources.exports import (
    differences,
    digest,
    is_too_quiet,
    last_date,
    read_as_before,
    under_known_names,
    weeks_in_part,
)
from data_sources.files.errors import NoRowsError
from mast_dashboard.caching import memoised
from mast_dashboard.workspaces import figures, store
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor
from mast_dashboard.workspaces.records import Export, Workspace

# An undated export is taken to have been made within a week of its last date.
LONGEST_LAG, LONGEST_NAMED_LAG = timedelta(days=6), timedelta(weeks=4)
TRIES = 5


class NoExportsError(InputError):
    def __init__(self) -> None:
        super().__init__("This workspace has no export yet. Add one.")


class DifferentExportError(InputError):
    """It is not like the last one, and is added only if the user says so."""

    def __init__(self, differences: list[str]) -> None:
        super().__init__(f"This export differs from the last. {' '.join(differences)}")
        self.differences = differences


@dataclass(frozen=True)
class Added:
    """Unless it `is_new`, `export` is the one that already held the same figures.

    For its `part_weeks`, the earlier figures stand.
    """

    export: Export
    is_new: bool
    is_overlaid: bool = False
    part_weeks: tuple[date, ...] = ()
    is_list: bool = False


def archive(workspace: Workspace) -> Archive:
    if workspace.expires_at:
        return uploaded(workspace).archive
    if not (held := by_day(store.exports(workspace.edit_key))):
        raise NoExportsError
    return _merged(workspace.edit_key, workspace.name, tuple(held))


def uploaded(upload: Workspace) -> Reading:
    if not (held := store.exports(upload.edit_key)):
        raise store.GoneError
    return _uploaded(upload.edit_key, held[0])


@memoised(4, cells=lambda _, export: export.cells)
def _uploaded(key: str, export: Export) -> Reading:
    return reading_of(key, export)


@memoised(
    32,
    cells=lambda _key, _name, held: min(len(held) * max(one.cells for one in held), MOST_CELLS),
    most_cells=2 * MOST_CELLS,
)
def _merged(key: str, name: str, held: tuple[Export, ...]) -> Archive:
    contents, by_id = store.figures_of_each(key, held), {one.id: one for one in held}
    shared, bases = {one.base for one in held}, dict[str, Reading]()

    def reading(export: Export) -> Reading:
        if export.base and export.base not in by_id:
            raise figures.DamagedExportError(export)
        if export.id in bases:
            return bases[export.id]
        read = figures.unpack(export, contents.pop(export.id), reading(by_id[export.base]) if export.base else None)
        return bases.setdefault(export.id, read) if export.id in shared else read

    return archive_of(((one.day, reading(one)) for one in held), f"the workspace “{name}”")


def by_day(exports: list[Export]) -> list[Export]:
    return sorted(exports, key=lambda one: one.day)


def reading_of(key: str, export: Export) -> Reading:
    content = store.figures(key, export)
    if not export.base:
        return figures.unpack(export, content)
    for base in store.exports(key):
        if base.id == export.base:
            return figures.unpack(export, content, reading_of(key, base))
    raise figures.DamagedExportError(export)


def read_next(workspace: Workspace, read: Callable[[ReadSpec], Reading], given: ReadSpec, name: str) -> Reading:
    """As the last export was read, but for the options given."""
    if workspace.kind != "exports":
        raise InputError(f"{workspace.name!r} follows public data, and takes no exports. Make a workspace from a file.")
    if not (held := store.exports(workspace.edit_key)):
        return read_as_before(read, workspace.options, given)
    last = reading_of(workspace.edit_key, held[-1])
    try:
        return under_known_names(read_as_before(read, last.options, given), archive(workspace).regions)
    except NoRowsError:
        if not last.cases or held[-1] != by_day(held)[-1]:
            raise
    # A list of the recent cases has no row in a quiet week.
    dataset = replace(last.dataset, provenance=replace(last.dataset.provenance, title=name))
    return replace(last, dataset=dataset, summary=("The file lists no case.",))


def add(workspace: Workspace, reading: Reading, day: date | None = None, is_confirmed: bool = False) -> Added:
    if workspace.channels and visitor.get().is_stranger:
        held = store.exports(workspace.edit_key)
        if not (held and _names(reading.archive) <= _names(archive(workspace))):
            require_sign_in("add an export with new names of places, groups or signals, as the alerts would carry them")
    for _ in range(TRIES - 1):
        with suppress(store.ConflictError):
            return _add(workspace.edit_key, reading, day, is_confirmed)
    return _add(workspace.edit_key, reading, day, is_confirmed)


def _names(data: Archive) -> set[str]:
    parents = {text for region in data.regions.values() for parent in region.parents for text in parent}
    return {*data.regions, *data.histories, *data.groups, *parents}


def _add(key: str, reading: Reading, day: date | None, is_confirmed: bool) -> Added:
    held = store.exports(key)
    if reading.cases and held:
        reading, day = _with_quiet_days(key, reading, day, by_day(held)[-1], is_confirmed)
    export = _record(reading, day, held)
    if same := next((one for one in held if one.digest == export.digest), None):
        return Added(same, is_new=False, is_overlaid=same != by_day(held)[-1], is_list=bool(reading.cases))
    in_part = []
    if held:
        # One that is dated is compared with the export before that day.
        earlier = [one for one in by_day(held) if day is None or one.day <= day]
        last = reading_of(key, (earlier or by_day(held)[:1])[-1])
        unlike = differences(last, reading, export.day)
        in_part = weeks_in_part(last, reading, export.day) if earlier else []
        if unlike and not is_confirmed:
            raise DifferentExportError(unlike)
    return Added(keep(key, export, reading, held), is_new=True, part_weeks=tuple(in_part))


def keep(key: str, export: Export, reading: Reading, held: list[Export]) -> Export:
    base = figures.likely_base(export, reading, held)
    try:
        export, content = figures.pack(export, reading, (base, reading_of(key, base)) if base else None)
    except figures.DamagedExportError:
        export, content = figures.pack(export, reading)
    store.add_export(key, export, content, held)
    return export


def _with_quiet_days(
    key: str, reading: Reading, day: date | None, last: Export, is_confirmed: bool
) -> tuple[Reading, date | None]:
    """A later line list with no newer case has zeros for the days since the last export, and says so by its day."""
    today, end = date.today(), last_date(reading)
    stamp = max(reading.vintages) if len(reading.vintages) == 1 else date.max
    stated = day or min(stamp, _day_in_name(reading.dataset.provenance.title, end, today))
    # Undated, it may as well be the last export again.
    is_dated = stated <= today
    is_due = LONGEST_LAG < today - last.day <= LONGEST_NAMED_LAG and day is None
    made = stated if is_dated else today if is_due else date.min
    if not reading.cases or end > last.last_date or made <= last.day or not reading.options.implies_zeros(True):
        return reading, day
    days = (made - last.day).days
    if not is_confirmed and (not is_dated or is_too_quiet(reading_of(key, last), days)):
        until = last.last_date + timedelta(days)
        raise DifferentExportError(
            [f"It has no case after {end}. As the export of {made}, it says that there was none up to {until}."]
        )
    return reading.with_cases(reading.cases.extended((last.last_date - end).days + days)), made


def likely_day(reading: Reading) -> date:
    """By which to put several exports in order: the day in its name, or else its last date."""
    last = last_date(reading)
    named = _day_in_name(reading.dataset.provenance.title, last - LONGEST_LAG, date.today())
    return last if named == date.max else named


def _day_in_name(name: str, earliest: date, last: date) -> date:
    """As in cases-2026-04-15.csv, if that is a likely day for it to have been made."""
    for digits in reversed(re.findall(r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)", name)):
        with suppress(ValueError):
            if earliest <= (day := date(*map(int, digits))) <= last + LONGEST_NAMED_LAG:
                return day
    return date.max


def prepared(reading: Reading, day: date | None, held: list[Export]) -> tuple[Export, bytes]:
    """Its record, and its figures as they are stored."""
    return figures.pack(_record(reading, day, held), reading)


def _record(reading: Reading, day: date | None, held: list[Export]) -> Export:
    last, today = last_date(reading), date.today()
    # An export may be made during its last week.
    is_weekly = all(signal.cadence == "weekly" for signal in reading.dataset.signals.values())
    earliest = last - timedelta(5 if is_weekly else 0)
    if day and day > today:
        raise InputError(f"The export's day, {day}, has not come yet.")
    if day and day < earliest:
        raise InputError(f"The export has figures to {last}, so it cannot be of {day}. Give the day that it was made.")
    if day is None:
        stated = max(reading.vintages, default=None) or _day_in_name(reading.dataset.provenance.title, earliest, last)
        day = max(stated, earliest) if stated <= today else min(last + LONGEST_LAG, today)
        # It follows every export that ends no later.
        day = max([day, *(one.day for one in held if one.last_date <= last)])
    return Export(
        day=day, title=reading.dataset.provenance.title, last_date=last, digest=digest(reading), cells=reading.cells
    )
