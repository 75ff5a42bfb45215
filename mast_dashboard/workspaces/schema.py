"""The store's tables, as the migrations that made them."""

import json
import sqlite3
from collections.abc import Callable

from mast_dashboard.workspaces.parts import parts_of, with_links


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


def _accounts(db: sqlite3.Connection) -> None:
    for statement in (
        """CREATE TABLE user (
            login TEXT PRIMARY KEY, name TEXT NOT NULL, password TEXT, subject TEXT UNIQUE,
            is_removed INTEGER NOT NULL DEFAULT 0
        )""",
        """CREATE TABLE credential (
            digest TEXT PRIMARY KEY, kind TEXT NOT NULL, login TEXT, label TEXT NOT NULL, expires_at REAL NOT NULL
        )""",
        "CREATE TABLE attempt (login TEXT NOT NULL, address TEXT NOT NULL, at REAL NOT NULL)",
        """CREATE TABLE colleague (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, login TEXT NOT NULL,
            holds_key INTEGER NOT NULL DEFAULT 0, UNIQUE (workspace, login)
        )""",
        """CREATE TABLE history (
            workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE, at TEXT NOT NULL, who TEXT NOT NULL,
            what TEXT NOT NULL
        )""",
        "CREATE INDEX history_of ON history (workspace)",
        "ALTER TABLE workspace ADD COLUMN owner TEXT",
        "ALTER TABLE workspace ADD COLUMN staff_key TEXT",
        # So that a row which is lost shows, and is not taken for a setting's default.
        "ALTER TABLE workspace ADD COLUMN parts INTEGER",
        """UPDATE workspace SET staff_key = lower(hex(randomblob(16))),
            parts = (SELECT count(*) FROM part WHERE workspace = edit_key)""",
    ):
        db.execute(statement)


def _issued_reports(db: sqlite3.Connection) -> None:
    of_workspace = "workspace TEXT NOT NULL REFERENCES workspace ON DELETE CASCADE"
    for statement in (
        f"""CREATE TABLE issued (
            {of_workspace}, number INTEGER NOT NULL, record TEXT NOT NULL, UNIQUE (workspace, number)
        )""",
        f"""CREATE TABLE copy (
            {of_workspace}, number INTEGER NOT NULL, key TEXT NOT NULL UNIQUE, record TEXT NOT NULL,
            content BLOB NOT NULL
        )""",
        "CREATE INDEX copy_of ON copy (workspace, number)",
        f"CREATE TABLE earlier ({of_workspace}, day TEXT NOT NULL, record TEXT NOT NULL, UNIQUE (workspace, day))",
        # What was saved before today is not known.
        """INSERT INTO earlier SELECT edit_key, today, json_object('day', today)
            FROM workspace, (SELECT date('now', 'localtime') AS today)""",
    ):
        db.execute(statement)


# Each takes the schema to the next version. A released one is never changed.
MIGRATIONS: tuple[Callable[[sqlite3.Connection], None], ...] = (
    _first_tables,
    _a_row_for_each_part,
    _accounts,
    _issued_reports,
)
# Those whose rows belong to a workspace, and go with it.
OF_WORKSPACE = ("part", "export", "note", "delivery", "colleague", "history", "issued", "copy", "earlier")
