"""The one store of workspaces and uploads, within their quotas. A workspace is named here by its editing key."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from sqlite3 import Connection
from typing import TypeVar

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.disclosure import Note
from mast_dashboard.disclosure.annotations import LONGEST_NAME, now
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import parse
from mast_dashboard.query.values import Validated
from mast_dashboard.workspaces import database
from mast_dashboard.workspaces.database import StoreError, require_enabled, transaction
from mast_dashboard.workspaces.parts import Parts, parts_of, record_of_parts
from mast_dashboard.workspaces.records import Delivery, Export, Workspace, folded

Stored = TypeVar("Stored", bound=Validated)

MOST_EXPORTS, MOST_NOTES, MOST_EXCLUSIONS, MOST_LINKS, LARGEST_MB = 2000, 5000, 500, 1000, 256
_LASTING = "SELECT edit_key FROM workspace WHERE expires_at IS NULL"
_BY_LINK = "SELECT workspace FROM part WHERE field = 'links' AND json_extract(value, '$.key') = ?"


class GoneError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "That workspace does not exist: it was deleted, its link was revoked, or the link is incomplete."
        )


class ConflictError(InputError):
    """Someone else changed the same thing first."""


def by_key(key: str) -> Workspace:
    """By its editing key, or that of one of its reading links."""
    if not (matches := _lasting(f"AND (edit_key = ? OR edit_key IN ({_BY_LINK}))", key, key)):
        raise GoneError
    return matches[0]


def by_name(name: str) -> Workspace:
    if matches := _lasting("AND ? IN (name, edit_key)", folded(name)):
        return matches[0]
    names = ", ".join(repr(one.name) for one in every()[:12])
    raise InputError(
        f"There is no workspace called {name[:80]!r}. {f'There are: {names}.' if names else 'There is none.'}"
    )


def every() -> list[Workspace]:
    return _lasting("ORDER BY name")


def keys() -> list[str]:
    require_enabled()
    with transaction() as db:
        return [key for (key,) in db.execute(f"{_LASTING} ORDER BY name")]


def upload(key: str) -> Workspace | None:
    with transaction() as db:
        query = "SELECT 1 FROM workspace WHERE edit_key = ? AND expires_at > ?"
        return _current(db, key) if db.execute(query, (key, now().timestamp())).fetchone() else None


def remove_expired() -> int:
    if not database.path().exists():
        return 0
    with transaction(writes=True) as db:
        return db.execute("DELETE FROM workspace WHERE expires_at <= ?", (now().timestamp(),)).rowcount


def create(
    workspace: Workspace,
    exports: Iterable[tuple[Export, bytes]] = (),
    notes: Iterable[Note] = (),
    deliveries: Iterable[Delivery] = (),
    may_rename: bool = False,
) -> Workspace:
    """With `may_rename`, a name that is taken gets a number."""
    key, expiry = workspace.edit_key, workspace.expires_at and workspace.expires_at.timestamp()
    if not expiry:
        require_enabled()
    with transaction(writes=True) as db:
        taken = {name for (name,) in db.execute("SELECT name FROM workspace WHERE expires_at IS NULL")}
        if not expiry and len(taken) >= config().most_workspaces:
            raise InputError(f"This server keeps at most {config().most_workspaces:,} workspaces. Delete one first.")
        if may_rename and folded(workspace.name) in taken:
            names = (f"{workspace.name[: LONGEST_NAME - 8]} ({number})" for number in count(2))
            workspace = workspace.changed(name=next(name for name in names if folded(name) not in taken))
        _check(db, workspace, is_new=True)
        db.execute("INSERT INTO workspace VALUES (?, ?, ?)", (key, folded(workspace.name), expiry))
        _put_parts(db, key, _parts(workspace))
        for export, figures in exports:
            _insert_export(db, key, export, figures)
        for note in notes:
            _insert_note(db, key, note)
        for delivery in deliveries:
            _put_delivery(db, key, delivery)
    return workspace


def save(before: Workspace, after: Workspace) -> Workspace:
    """Writes only the rows in which they differ, so a colleague's change to any other stands.

    If one of those rows is no longer as `before` had it, nothing is written.
    """
    key, old, new = before.edit_key, _parts(before), _parts(after)
    changed = {row: new.get(row) for row in old | new if old.get(row) != new.get(row)}
    with transaction(writes=True) as db:
        current = _parts(_current(db, key))
        if any(current.get(row) not in (old.get(row), value) for row, value in changed.items()):
            raise ConflictError(
                "Nothing was saved: someone else changed this since you opened it. Their version is now shown."
            )
        _put_parts(db, key, changed)
        saved = _current(db, key)
        if saved.view != after.view:
            try:
                parse(saved.view, own_file=saved.kind != "source")
            except USER_ERRORS as error:
                raise ConflictError(
                    f"Nothing was saved: it does not fit what someone else has just saved. {error}"
                ) from None
        _check(db, saved, is_new=False)
        db.execute("UPDATE workspace SET name = ? WHERE edit_key = ?", (folded(saved.name), key))
        return saved


def remove(key: str) -> None:
    with transaction(writes=True) as db:
        db.execute("DELETE FROM workspace WHERE edit_key = ?", (key,))


def exports(key: str) -> list[Export]:
    """In the order that they were added."""
    with transaction() as db:
        return _exports(db, key)


def figures(key: str, export: Export) -> bytes:
    with transaction() as db:
        row = db.execute("SELECT figures FROM export WHERE workspace = ? AND id = ?", (key, export.id)).fetchone()
    if row is None:
        raise ConflictError("An export has just been taken back. Try again.")
    return row[0]


def add_export(key: str, export: Export, content: bytes, beside: list[Export]) -> None:
    """Only if the exports are still those that it was checked `beside`."""
    with transaction(writes=True) as db:
        _current(db, key)
        if _exports(db, key) != beside:
            raise ConflictError("Someone else has just changed the exports. Try again.")
        _insert_export(db, key, export, content)


def replace_exports(key: str, export: Export, content: bytes) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        db.execute("DELETE FROM export WHERE workspace = ?", (key,))
        _insert_export(db, key, export, content)


def remove_export(key: str, id: str) -> None:
    with transaction(writes=True) as db:
        db.execute("DELETE FROM export WHERE workspace = ? AND id = ?", (key, id))


def notes(key: str) -> list[Note]:
    """Newest first."""
    with transaction() as db:
        return _records(db, Note, "SELECT record FROM note WHERE workspace = ? ORDER BY rowid DESC", key)


def add_note(key: str, note: Note) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        _insert_note(db, key, note)


def remove_note(key: str, id: str) -> None:
    with transaction(writes=True) as db:
        db.execute("DELETE FROM note WHERE workspace = ? AND id = ?", (key, id))


def deliveries(key: str) -> dict[str, Delivery]:
    with transaction() as db:
        stored = _records(db, Delivery, "SELECT record FROM delivery WHERE workspace = ? ORDER BY channel", key)
    return {one.channel: one for one in stored}


def put_delivery(key: str, delivery: Delivery) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        _put_delivery(db, key, delivery)


def _records(db: Connection, kind: type[Stored], query: str, *values: str) -> list[Stored]:
    with _as_damage(kind):
        return [kind.model_validate_json(record) for (record,) in db.execute(query, values)]


@contextmanager
def _as_damage(kind: type[Validated]) -> Iterator[None]:
    try:
        yield
    except ValueError:
        what = kind.__name__.lower()
        raise StoreError(
            f"A stored {what} is damaged, or is of a newer release. Upgrade, or restore a backup."
        ) from None


def _lasting(condition: str, *values: str) -> list[Workspace]:
    require_enabled()
    with transaction() as db:
        return [_current(db, key) for (key,) in db.execute(f"{_LASTING} {condition}", values).fetchall()]


def _parts(workspace: Workspace) -> Parts:
    return parts_of(workspace.model_dump(mode="json"))


def _put_parts(db: Connection, key: str, parts: Mapping[tuple[str, str], str | None]) -> None:
    for row, value in parts.items():
        if value is None:
            db.execute("DELETE FROM part WHERE workspace = ? AND field = ? AND item = ?", (key, *row))
        else:
            upsert = "INSERT INTO part VALUES (?, ?, ?, ?) ON CONFLICT (workspace, field, item) DO UPDATE SET value = ?"
            db.execute(upsert, (key, *row, value, value))


def _current(db: Connection, key: str) -> Workspace:
    rows = db.execute("SELECT field, item, value FROM part WHERE workspace = ? ORDER BY rowid", (key,)).fetchall()
    if not rows:
        raise GoneError
    with _as_damage(Workspace):
        return Workspace(**record_of_parts({(name, item): value for name, item, value in rows}))


def _exports(db: Connection, key: str) -> list[Export]:
    return _records(db, Export, "SELECT record FROM export WHERE workspace = ? ORDER BY rowid", key)


def _check(db: Connection, workspace: Workspace, is_new: bool) -> None:
    others = "SELECT 1 FROM workspace WHERE edit_key != ? AND "
    itself = "" if is_new else workspace.edit_key
    if db.execute(f"{others} name = ?", (itself, folded(workspace.name))).fetchone():
        raise InputError(f"There is already a workspace called {workspace.name!r}. Choose another name.")
    for key in (workspace.edit_key, *(link.key for link in workspace.links)) if is_new else ():
        if db.execute(f"{others} (edit_key = ? OR edit_key IN ({_BY_LINK}))", (itself, key, key)).fetchone():
            raise InputError("There is already a workspace with the same links. Choose another name.")
    if len(workspace.exclusions) > MOST_EXCLUSIONS:
        raise InputError(f"A workspace keeps at most {MOST_EXCLUSIONS:,} exclusions. Undo some first.")
    if len(workspace.links) > MOST_LINKS:
        raise InputError(f"A workspace keeps at most {MOST_LINKS:,} links. Remove some first.")


def _insert_export(db: Connection, key: str, export: Export, content: bytes) -> None:
    """Uploads and lasting workspaces each have a quota, so that neither can crowd the other out."""
    is_upload = not db.execute(f"{_LASTING} AND edit_key = ?", (key,)).fetchone()
    query = f"""SELECT total(workspace = ?), total(length(figures) * (workspace = ?)), total(length(figures))
        FROM export WHERE (workspace NOT IN ({_LASTING})) = ?"""
    held, held_bytes, all_bytes = db.execute(query, (key, key, is_upload)).fetchone()
    if not is_upload and (held >= MOST_EXPORTS or held_bytes + len(content) > LARGEST_MB * 2**20):
        raise InputError(
            f"A workspace keeps at most {MOST_EXPORTS:,} exports, of {LARGEST_MB} MB in all. Take back some old ones."
        )
    quota = config().upload_quota_mb if is_upload else config().workspace_quota_mb
    if all_bytes + len(content) > quota * 2**20:
        raise InputError(
            f"The {quota:,.4g} MB that this server keeps for "
            + (
                "uploads has no room for this one. Delete an earlier upload, or try again when some have expired."
                if is_upload
                else "workspaces has no room for this export. Take back some old ones, or ask the operator for more."
            )
        )
    db.execute("INSERT INTO export VALUES (?, ?, ?, ?)", (key, export.id, export.model_dump_json(), content))


def _insert_note(db: Connection, key: str, note: Note) -> None:
    if db.execute("SELECT count(*) FROM note WHERE workspace = ?", (key,)).fetchone()[0] >= MOST_NOTES:
        raise InputError(f"A workspace keeps at most {MOST_NOTES:,} notes. Remove some old ones.")
    db.execute("INSERT INTO note VALUES (?, ?, ?)", (key, note.id, note.model_dump_json()))


def _put_delivery(db: Connection, key: str, delivery: Delivery) -> None:
    db.execute("INSERT OR REPLACE INTO delivery VALUES (?, ?, ?)", (key, delivery.channel, delivery.model_dump_json()))
