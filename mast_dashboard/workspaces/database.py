"""The SQLite file under MAST_DATA: opening it, migrating it, and transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from data_sources import DataError, InputError
from data_sources.atomic import write_atomically
from mast_dashboard.config import config
from mast_dashboard.workspaces import backup_file
from mast_dashboard.workspaces.schema import MIGRATIONS

WAIT_SECONDS = 30


class StoreError(DataError):
    """The workspaces and uploads cannot be read or written just now."""


class NewerStoreError(StoreError):
    """A newer release wrote the store."""


def path() -> Path:
    return config().data / backup_file.STORE


def marker() -> Path:
    """It says that the folder has had a store, so that a lost one is not taken for a new site."""
    return config().data / "store-was-made"


def require_enabled() -> None:
    if not config().workspaces:
        raise InputError("Workspaces are turned off on this server.")


@contextmanager
def transaction(writes: bool = False) -> Iterator[sqlite3.Connection]:
    """Writers take turns. What a block writes is on the disk when it ends, or else none of it is."""
    try:
        with closing(_connect(writes)) as connection:
            if version(connection) < len(MIGRATIONS):
                migrate(connection, is_kept_first=True)
            # Only now: a migration that rebuilds a table must not delete the rows that refer to it.
            connection.execute("PRAGMA foreign_keys = ON")
            with connection:
                connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection
    except (sqlite3.Error, OSError) as error:
        cause = (error.strerror or error) if isinstance(error, OSError) else error
        outcome = "Nothing was changed: the store cannot be written" if writes else "The store cannot be read"
        raise StoreError(f"{outcome} ({cause}). The operator should run `mast doctor`.") from error


def exists() -> bool:
    """Whether anything has been stored yet."""
    was_made, file = marker().exists(), path()
    if file.exists() and file.stat().st_size:
        if not was_made:
            with suppress(OSError):
                marker().touch(0o600)
        return True
    if was_made or file.exists():
        raise StoreError(
            f"The store, {file.name} in MAST_DATA, has been {'emptied' if file.exists() else 'deleted'}. The operator "
            f"should run `mast restore` on a backup, or else delete it and {marker().name} to start afresh."
        )
    return False


def empty() -> sqlite3.Connection:
    """A new store, in memory."""
    migrate(connection := sqlite3.connect(":memory:", isolation_level=None))
    return connection


def _connect(writes: bool) -> sqlite3.Connection:
    # Until something is stored, readers see an empty store and leave no file behind.
    if not exists():
        if not writes:
            return empty()
        path().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(path().with_suffix(".lock"), WAIT_SECONDS, mode=0o600), closing(empty()) as new:
            if not exists():
                write_atomically(path(), new.serialize(), 0o600)
                marker().touch(0o600)
    connection = sqlite3.connect(path(), WAIT_SECONDS, isolation_level=None)
    for setting in ("synchronous = EXTRA", "secure_delete = ON"):
        connection.execute(f"PRAGMA {setting}")
    return connection


def version(connection: sqlite3.Connection) -> int:
    (number,) = connection.execute("PRAGMA user_version").fetchone()
    if number > len(MIGRATIONS):
        raise NewerStoreError(
            f"The workspaces were stored by a newer release (schema version {number}; this one knows "
            f"{len(MIGRATIONS)}). They are left as they are: upgrade to open them."
        )
    if not number:
        raise StoreError("The store has lost its tables. The operator should run `mast restore` on a backup.")
    return number


def migrate(connection: sqlite3.Connection, is_kept_first: bool = False) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        # Another process may have got there first.
        (number,) = connection.execute("PRAGMA user_version").fetchone()
        if is_kept_first and number < len(MIGRATIONS):
            backup_file.set_aside(path(), f"before-migration-from-{number}")
        for migration in MIGRATIONS[number:]:
            migration(connection)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
