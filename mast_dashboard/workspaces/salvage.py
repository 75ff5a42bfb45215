"""Checking a store, row by row and export by export, and copying all of it that is still good."""

import io
import json
import sqlite3
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from data_sources import DataError
from mast_dashboard.disclosure import Note
from mast_dashboard.disclosure.annotations import new_key
from mast_dashboard.workspaces import backup_file, database, figures, issued_store
from mast_dashboard.workspaces.parts import record_of_parts
from mast_dashboard.workspaces.records import Copy, Delivery, EarlierSettings, Export, Issued, Workspace, folded
from mast_dashboard.workspaces.schema import MIGRATIONS, OF_WORKSPACE
from mast_dashboard.workspaces.store import COUNT_PARTS

# So many row numbers in turn that cannot be read are taken for the table's end.
LONGEST_GAP = 20_000
_RECORDS: dict[str, type[BaseModel]] = {
    "export": Export,
    "note": Note,
    "delivery": Delivery,
    "issued": Issued,
    "copy": Copy,
    "earlier": EarlierSettings,
}
_NOUNS = {"issued": "issued report", "copy": "copy of an issued report", "earlier": "record of earlier settings"}

Row = tuple[Any, ...]


def salvage(source: Path, target: Path) -> list[str]:
    """Makes `target` a sound store of the present schema, and says what damage the snapshot `source` has."""
    with closing(backup_file.tolerant(source)) as old, closing(sqlite3.connect(target, isolation_level=None)) as new:
        version, damage = database.version(old), _of_file(old)
        new.execute("PRAGMA synchronous = OFF")
        with new:
            new.execute("BEGIN")
            for migration in MIGRATIONS[:version]:
                migration(new)
            new.execute(f"PRAGMA user_version = {version}")
            for (table,) in new.execute("SELECT name FROM sqlite_schema WHERE type = 'table'").fetchall():
                if not _copy(old, new, table):
                    damage.append(f"Some rows of the table {table} cannot be read.")
        database.migrate(new)
        with new:
            new.execute("BEGIN")
            damage += [*_drop_damaged_workspaces(new), *_drop_damaged_records(new)]
    return damage


def is_whole(export: Export, content: bytes, earlier: Container[str]) -> bool:
    """`earlier` has the ids of the whole exports that were added before it."""
    if export.base and export.base not in earlier:
        return False
    try:
        figures.unpack(export, content)
        return zipfile.ZipFile(io.BytesIO(content)).testzip() is None
    except (DataError, zipfile.BadZipFile, zlib.error):
        return False


def insert(db: sqlite3.Connection, table: str, row: Row, verb: str = "INSERT") -> None:
    db.execute(f"{verb} INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _of_file(db: sqlite3.Connection) -> list[str]:
    try:
        is_sound = db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        is_sound = False
    return [] if is_sound else ["The store's file is damaged."]


def _copy(old: sqlite3.Connection, new: sqlite3.Connection, table: str) -> bool:
    """Whether every row could be read."""
    place, gap, is_all = 0, 0, True
    while gap < LONGEST_GAP:
        try:
            row = old.execute(
                f"SELECT rowid, * FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1", (place + 1,)
            ).fetchone()
            if row is None:
                return is_all
            place, gap = max(place + 1, row[0]), 0
        except sqlite3.DatabaseError:
            place, gap, is_all = place + 1, gap + 1, False
            continue
        try:
            insert(new, table, row[1:])
        except sqlite3.Error as error:
            # Any other, such as a full disk, is no fault of the row.
            if error.sqlite_errorname.split("_")[1] not in ("CONSTRAINT", "ERROR"):
                raise
            is_all = False
    return False


def _drop_damaged_workspaces(db: sqlite3.Connection) -> Iterator[str]:
    """One that has lost a setting would make other calls, so it is kept without its channels."""
    for (key,) in db.execute("SELECT edit_key FROM workspace UNION SELECT workspace FROM part").fetchall():
        rows = db.execute("SELECT field, item, value FROM part WHERE workspace = ? ORDER BY rowid", (key,)).fetchall()
        name, count = db.execute("SELECT name, parts FROM workspace WHERE edit_key = ?", (key,)).fetchone() or ("", 0)
        try:
            workspace = Workspace(**record_of_parts({row[:2]: row[2] for row in rows}) | {"edit_key": key})
        except (ValueError, TypeError, LookupError):
            db.execute("DELETE FROM workspace WHERE edit_key = ?", (key,))
            yield f"The workspace {name!r} is damaged." if name else "A workspace is damaged."
            continue
        if count != len(rows):
            expiry = workspace.expires_at and workspace.expires_at.timestamp()
            insert(db, "workspace", (key, folded(workspace.name), expiry, None, new_key(), 0), "INSERT OR IGNORE")
            for field, value in {"edit_key": key, "channels": []}.items():
                insert(db, "part", (key, field, "", json.dumps(value)), "INSERT OR REPLACE")
            db.execute(COUNT_PARTS, (key,))
            yield f"The workspace {workspace.name!r} may have lost settings. Check them, then set its channels."
    for table in OF_WORKSPACE:
        db.execute(f"DELETE FROM {table} WHERE workspace NOT IN (SELECT edit_key FROM workspace)")
    if db.execute("DELETE FROM history WHERE datetime(at) IS NULL").rowcount:
        yield "Some entries of who changed what are damaged."


def _drop_damaged_records(db: sqlite3.Connection) -> Iterator[str]:
    names = dict(db.execute("SELECT workspace, value FROM part WHERE field = 'name'"))
    whole = defaultdict[str, set[str]](set)
    for table, kind in _RECORDS.items():
        for place, key, text in db.execute(f"SELECT rowid, workspace, record FROM {table} ORDER BY rowid").fetchall():
            what = f"One {_NOUNS.get(table, table)}"
            try:
                if isinstance(record := kind.model_validate_json(text), Export):
                    what = f"The export of {record.day}"
                    (content,) = db.execute("SELECT figures FROM export WHERE rowid = ?", (place,)).fetchone()
                    if not is_whole(record, content, whole[key]):
                        raise ValueError
                    whole[key].add(record.id)
                if isinstance(record, Copy):
                    issued_store.unpacked(*db.execute("SELECT content FROM copy WHERE rowid = ?", (place,)).fetchone())
            except (ValueError, TypeError, DataError):
                db.execute(f"DELETE FROM {table} WHERE rowid = ?", (place,))
                yield f"{what} in the workspace {json.loads(names[key])!r} is damaged."
