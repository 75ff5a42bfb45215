"""The SQLite file under MAST_DATA: its schema, its migrations, and transactions on it."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from data_sources import DataError, InputError
from mast_dashboard.config import config
from mast_dashboard.workspaces.parts import parts_of, with_links

WAIT_SECONDS = 30


def _first_tables(db: sqlite3.Connection) -> None:
    for statement in (
        """CREATE TABLE workspace (
            edit_key TEXT PRIMARY KEY, read_key TEXT NOT NULL UNIQUE, name TEXT NOT NULL UNIQUE, record TEXT NOT NULL
        )""",
        """CREATE TABLE export (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, id TEXT NOT NULL,
            record TEXT NOT NULL, figures BLOB NOT NULL, UNIQUE (workspace, id)
        )""",
        """CREATE TABLE note (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, id TEXT NOT NULL,
            record TEXT NOT NULL, UNIQUE (workspace, id)
        )""",
        """CREATE TABLE delivery (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, channel TEXT NOT NULL,
            record TEXT NOT NULL, UNIQUE (workspace, channel)
        )""",
    ):
        db.execute(statement)


def _a_row_for_each_part(db: sqlite3.Connection) -> None:
    records = db.execute("SELECT edit_key, record FROM workspace").fetchall()
    for statement in (
        "CREATE TABLE named (edit_key TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, expires_at REAL)",
        "INSERT INTO named SELECT edit_key, name, NULL FROM workspace",
        "DROP TABLE workspace",
        "ALTER TABLE named RENAME TO workspace",
        """CREATE TABLE part (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, field TEXT NOT NULL, item TEXT NOT NULL,
            value TEXT NOT NULL, UNIQUE (workspace, field, item)
        )""",
        "CREATE UNIQUE INDEX link_key ON part (json_extract(value, '$.key')) WHERE field = 'links'",
    ):
        db.execute(statement)
    for key, text in records:
        try:
            parts = parts_of(with_links(json.loads(text)))
        except (ValueError, LookupError, TypeError):
            # It is kept as it is, and stops no other workspace.
            parts = {("damaged", ""): json.dumps(text)}
        db.executemany("INSERT INTO part VALUES (?, ?, ?, ?)", ((key, *name, value) for name, value in parts.items()))


# Each takes the schema to the next version. A released one is never changed.
MIGRATIONS: tuple[Callable[[sqlite3.Connection], None], ...] = (_first_tables, _a_row_for_each_part)


class StoreError(DataError):
    """The workspaces and uploads cannot be read or written just now."""


def path() -> Path:
    return config().data / "workspaces.sqlite3"


def require_enabled() -> None:
    if not config().workspaces:
        raise InputError("Workspaces are turned off on this server.")


@contextmanager
def transaction(writes: bool = False) -> Iterator[sqlite3.Connection]:
    """Writers take turns. What a block writes is on the disk when it ends, or else none of it is."""
    try:
        with closing(_connect(writes)) as connection:
            if _version(connection) < len(MIGRATIONS):
                _migrate(connection)
            # Only now: a migration that rebuilds a table must not delete the rows that refer to it.
            connection.execute("PRAGMA foreign_keys = ON")
            with connection:
                connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection
    except (sqlite3.Error, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        outcome = "Nothing was changed: the store cannot be written" if writes else "The store cannot be read"
        raise StoreError(f"{outcome} ({cause}). The operator should check the MAST_DATA folder.") from error


def check() -> None:
    with transaction() as connection:
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise StoreError(f"{path()} is damaged. Restore it from a backup.")


def _connect(writes: bool) -> sqlite3.Connection:
    file = path()
    if writes and not file.exists():
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.touch(mode=0o600)
    # Until something is stored, readers see an empty store and leave no file behind.
    connection = sqlite3.connect(file if file.exists() else ":memory:", WAIT_SECONDS, isolation_level=None)
    # The default rollback journal is kept: unlike WAL, it works on a network folder.
    for setting in ("synchronous = EXTRA", "secure_delete = ON"):
        connection.execute(f"PRAGMA {setting}")
    return connection


def _version(connection: sqlite3.Connection) -> int:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        raise StoreError(
            f"The workspaces were stored by a newer release (schema version {version}; this one knows "
            f"{len(MIGRATIONS)}). They are left as they are: upgrade to open them."
        )
    return version


def _migrate(connection: sqlite3.Connection) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        # Another process may have got there first.
        for migration in MIGRATIONS[_version(connection) :]:
            migration(connection)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
