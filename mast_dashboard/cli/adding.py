"""`mast workspace add`: one export, or each in a folder that the workspace does not yet hold."""

from argparse import Namespace
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from data_sources import DataError, InputError, Reading
from data_sources.exports import digest
from data_sources.files.reading import title_of
from mast_dashboard.cli.commands import note, read_given, reported
from mast_dashboard.cli.flags import file_options
from mast_dashboard.errors import SettingError
from mast_dashboard.text import words
from mast_dashboard.workspaces import exports, store
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.workspace_words import added_sentence

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
# Asks whether to go on with an export that differs from the last, and raises if not.
Confirm = Callable[[], None]


def add_file(workspace: Workspace, arguments: Namespace, day: date | None, confirm: Confirm) -> None:
    _add(workspace, reported(_read(workspace, arguments, arguments.file)), day, confirm)


def add_folder(workspace: Workspace, arguments: Namespace, confirm: Confirm) -> None:
    """Oldest first. One that cannot be added does not hold up the later ones."""
    if arguments.as_of:
        raise SettingError("--as-of is the day of one file. In a folder, put each export's day in its name.")
    held, order, failed = {one.digest for one in store.exports(workspace.edit_key)}, {}, []

    def tried(path: Path, step: Callable[[Reading], object]) -> None:
        try:
            step(_read(store.by_key(workspace.edit_key), arguments, path))
        except InputError as error:
            failed.append(path.name)
            note(f"{path.name}: {error}")

    def place(path: Path, reading: Reading) -> None:
        if (figures := digest(reading)) in held:
            return
        if figures in workspace.taken_back:
            note(f"{path.name} was taken back, so it is passed over. To add it again, name it with --file.")
        else:
            order[path] = exports.likely_day(reading), path.stat().st_mtime, path.name

    # Each is read twice, so that a year of line lists is never in memory at once.
    for path in _not_held(workspace, arguments.file):
        tried(path, partial(place, path))
    for path in sorted(order, key=order.__getitem__):
        tried(path, lambda reading: _add(workspace, reported(reading), None, confirm))
    if failed:
        raise InputError(f"{words.counted(len(failed), 'file')} could not be added: {words.listing(failed)}.")
    if not order:
        note(f"There is no new export in {arguments.file}.")


def _not_held(workspace: Workspace, folder: Path) -> list[Path]:
    """A file is held if one of its name was added after it last changed. Editors' lock files are no exports."""
    added = {one.title: one.added_at.timestamp() for one in store.exports(workspace.edit_key)}
    try:
        paths = (one for one in folder.iterdir() if one.suffix.lower() in ENDINGS and one.name[0] not in ".~")
        # A copy can keep its old time of modification.
        changed = {one: max(one.stat().st_mtime, one.stat().st_ctime) for one in paths if one.is_file()}
    except OSError as error:
        raise DataError(f"Cannot read {folder}: {error.strerror}.") from None
    return sorted(one for one, at in changed.items() if at >= added.get(title_of(one.name), at))


def _read(workspace: Workspace, arguments: Namespace, path: Path) -> Reading:
    given = file_options(arguments, tuple(arguments.signal or ()))
    return exports.read_next(workspace, partial(read_given, path), given, path.name)


def _add(workspace: Workspace, reading: Reading, day: date | None, confirm: Confirm) -> None:
    try:
        added = exports.add(workspace, reading, day)
    except exports.DifferentExportError as error:
        note(str(error))
        confirm()
        added = exports.add(workspace, reading, day, is_confirmed=True)
    note(added_sentence(added))
