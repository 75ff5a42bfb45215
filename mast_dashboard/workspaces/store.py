"""The one store of workspaces and uploads. A workspace is named here by its editing key."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from functools import cache
from itertools import count
from sqlite3 import Connection
from typing import TypeVar

from data_sources import InputError
from mast_dashboard.disclosure import Note
from mast_dashboard.disclosure.annotations import LONGEST_NAME, new_key, now
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import parse
from mast_dashboard.query.values import Validated
from mast_dashboard.text import words
from mast_dashboard.workspaces import database, history, quotas, staff
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor
from mast_dashboard.workspaces.database import StoreError, require_enabled, transaction
from mast_dashboard.workspaces.figures import DamagedExportError, pack, unpack
from mast_dashboard.workspaces.parts import Parts, parts_of, record_of_parts
from mast_dashboard.workspaces.records import Delivery, EarlierSettings, Export, Workspace, folded

Stored = TypeVar("Stored", bound=Validated)

_LASTING = "SELECT edit_key FROM workspace WHERE expires_at IS NULL"
COUNT_PARTS = "UPDATE workspace SET parts = (SELECT count(*) FROM part WHERE workspace = ?1) WHERE edit_key = ?1"
_BY_LINK = "SELECT workspace FROM part WHERE field = 'links' AND json_extract(value, '$.key') = ?"


class GoneError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "That workspace does not exist: it was deleted, its link was revoked, or the link is incomplete."
        )


class ConflictError(InputError):
    """Someone else changed the same thing first."""


def by_key(key: str) -> Workspace:
    """By its editing key, its staff key or that of a reading link, if this visitor may use that."""
    require_enabled()
    with transaction() as db:
        query = f"{_LASTING} AND (? IN (edit_key, staff_key) OR edit_key IN ({_BY_LINK}))"
        if not (row := db.execute(query, (key, key)).fetchone()):
            raise GoneError
        staff.admit(db, row[0], key)
        return _current(db, row[0])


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
    if not database.exists():
        return 0
    with transaction(writes=True) as db:
        return db.execute("DELETE FROM workspace WHERE expires_at <= ?", (now().timestamp(),)).rowcount


def create(
    workspace: Workspace,
    exports: Iterable[tuple[Export, bytes]] = (),
    notes: Iterable[Note] = (),
    deliveries: Iterable[Delivery] = (),
    may_rename: bool = False,
    more: Callable[[Connection], None] | None = None,
) -> Workspace:
    """With `may_rename`, a name that is taken gets a number. `more` writes in the same transaction."""
    key, expiry = workspace.edit_key, workspace.expires_at and workspace.expires_at.timestamp()
    owner = visitor.get().login
    if not expiry:
        require_enabled()
        require_sign_in("keep a workspace")
    with transaction(writes=True) as db:
        taken = {name for (name,) in db.execute("SELECT name FROM workspace WHERE expires_at IS NULL")}
        if not expiry:
            quotas.check_new_workspace(db, owner)
        if may_rename and folded(workspace.name) in taken:
            names = (f"{workspace.name[: LONGEST_NAME - 8]} ({number})" for number in count(2))
            workspace = workspace.changed(name=next(name for name in names if folded(name) not in taken))
        _check(db, workspace, is_new=True)
        db.execute(
            "INSERT INTO workspace VALUES (?, ?, ?, ?, ?, 0)", (key, folded(workspace.name), expiry, owner, new_key())
        )
        history.record(db, key, "Made the workspace.")
        if owner and not expiry:
            db.execute("INSERT INTO colleague VALUES (?, ?, 0)", (key, owner))
        _put_parts(db, key, _parts(workspace))
        for export, figures in exports:
            _insert_export(db, key, export, figures)
        for note in notes:
            _insert_note(db, key, note)
        for delivery in deliveries:
            _put_delivery(db, key, delivery)
        if more:
            more(db)
    return workspace


def save(before: Workspace, after: Workspace) -> Workspace:
    """Writes only the rows in which they differ, so a colleague's change to any other stands.

    If one of those rows is no longer as `before` had it, nothing is written.
    """
    key, old, new = before.edit_key, _parts(before), _parts(after)
    changed = {row: new.get(row) for row in old | new if old.get(row) != new.get(row)}
    with transaction(writes=True) as db:
        current = _parts(stored := _current(db, key))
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
        # A name is the editor's own words in the agency's mail.
        if saved.channels != stored.channels or (saved.channels and saved.name != stored.name):
            require_sign_in("change a workspace's channels, or the name that its alerts carry")
        earlier = {name: getattr(stored, name) for name in ("view", "exclusions", "levels")}
        if any(value != getattr(saved, name) for name, value in earlier.items()):
            put_earlier(db, key, EarlierSettings(day=now().astimezone().date(), **earlier))
        for what in history.differences(stored, saved):
            history.record(db, key, what)
        db.execute("UPDATE workspace SET name = ? WHERE edit_key = ?", (folded(saved.name), key))
        return saved


def earlier_settings(key: str, after: date = date.min, most: int = -1) -> list[EarlierSettings]:
    """Oldest first. So the first has what was saved at the end of the day `after`, unless that still is."""
    query = f"SELECT record FROM earlier WHERE workspace = ? AND day > ? ORDER BY day LIMIT {most:d}"
    with transaction() as db:
        return records(db, EarlierSettings, query, key, str(after))


def put_earlier(db: Connection, key: str, earlier: EarlierSettings) -> None:
    db.execute("INSERT OR IGNORE INTO earlier VALUES (?, ?, ?)", (key, str(earlier.day), earlier.model_dump_json()))


def remove(key: str) -> None:
    with transaction(writes=True) as db:
        db.execute("DELETE FROM workspace WHERE edit_key = ?", (key,))


def exports(key: str) -> list[Export]:
    """In the order that they were added."""
    with transaction() as db:
        return _exports(db, key)


def figures(key: str, export: Export) -> bytes:
    with transaction() as db:
        return _figures(db, key, export)


def figures_of_each(key: str, held: Iterable[Export]) -> dict[str, bytes]:
    """By id."""
    with transaction() as db:
        return {one.id: _figures(db, key, one) for one in held}


def _figures(db: Connection, key: str, export: Export) -> bytes:
    query = "SELECT figures FROM export WHERE workspace = ? AND id = ? AND json_extract(record, '$.base') IS ?"
    if not (row := db.execute(query, (key, export.id, export.base)).fetchone()):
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
        _without_base(db, key, id)
        for one in records(db, Export, "DELETE FROM export WHERE workspace = ? AND id = ? RETURNING record", key, id):
            history.record(db, key, f"Took back {_of_export(one)}.")
            before = _current(db, key)
            after = before.changed(taken_back=(*before.taken_back, one.digest))
            _put_parts(db, key, dict(_parts(after).items() - _parts(before).items()))


def _without_base(db: Connection, key: str, id: str) -> None:
    """Stores again the exports that have this one as their base. One that is damaged stays so."""
    query = "SELECT record FROM export WHERE workspace = ? AND ? IN (id, json_extract(record, '$.base')) ORDER BY rowid"
    if len(held := records(db, Export, query, key, id)) < 2 or held[0].id != id:
        return
    old, new = cache(lambda: unpack(held[0], _figures(db, key, held[0]))), None
    for export in held[1:]:
        with suppress(DamagedExportError):
            export, content = pack(export, unpack(export, _figures(db, key, export), old()), new)
            update = "UPDATE export SET record = ?, figures = ? WHERE workspace = ? AND id = ?"
            db.execute(update, (export.model_dump_json(), content, key, export.id))
            new = new if export.base else (export, unpack(export, content))


def notes(key: str) -> list[Note]:
    """Newest first."""
    with transaction() as db:
        return records(db, Note, "SELECT record FROM note WHERE workspace = ? ORDER BY rowid DESC", key)


def add_note(key: str, note: Note) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        _insert_note(db, key, note)


def remove_note(key: str, id: str) -> None:
    require_sign_in("remove a note")
    with transaction(writes=True) as db:
        for one in records(db, Note, "DELETE FROM note WHERE workspace = ? AND id = ? RETURNING record", key, id):
            history.record(db, key, f"Removed {_of_note(one)}.")


def deliveries(key: str) -> dict[str, Delivery]:
    with transaction() as db:
        stored = records(db, Delivery, "SELECT record FROM delivery WHERE workspace = ? ORDER BY channel", key)
    return {one.channel: one for one in stored}


def put_delivery(key: str, delivery: Delivery) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        _put_delivery(db, key, delivery)


def records(db: Connection, kind: type[Stored], query: str, *values: str | int) -> list[Stored]:
    with _as_damage(kind):
        return [kind.model_validate_json(record) for (record,) in db.execute(query, values).fetchall()]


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
    db.execute(COUNT_PARTS, (key,))


def _current(db: Connection, key: str) -> Workspace:
    rows = db.execute("SELECT field, item, value FROM part WHERE workspace = ? ORDER BY rowid", (key,)).fetchall()
    if not rows:
        raise GoneError
    with _as_damage(Workspace):
        if db.execute("SELECT parts FROM workspace WHERE edit_key = ?", (key,)).fetchone() != (len(rows),):
            raise ValueError
        return Workspace(**record_of_parts({(name, item): value for name, item, value in rows}))


def _exports(db: Connection, key: str) -> list[Export]:
    return records(db, Export, "SELECT record FROM export WHERE workspace = ? ORDER BY rowid", key)


def _check(db: Connection, workspace: Workspace, is_new: bool) -> None:
    others = "SELECT 1 FROM workspace WHERE edit_key != ? AND "
    itself = "" if is_new else workspace.edit_key
    if db.execute(f"{others} name = ?", (itself, folded(workspace.name))).fetchone():
        raise InputError(f"There is already a workspace called {workspace.name!r}. Choose another name.")
    for key in (workspace.edit_key, *(link.key for link in workspace.links)) if is_new else ():
        if db.execute(f"{others} (edit_key = ? OR edit_key IN ({_BY_LINK}))", (itself, key, key)).fetchone():
            raise InputError("There is already a workspace with the same links. Choose another name.")
    quotas.check_record(workspace)


def _insert_export(db: Connection, key: str, export: Export, content: bytes) -> None:
    quotas.check_new_export(db, key, len(content))
    db.execute("INSERT INTO export VALUES (?, ?, ?, ?)", (key, export.id, export.model_dump_json(), content))
    history.record(db, key, f"Added {_of_export(export)}.")


def _of_export(export: Export) -> str:
    return f"{export.title}, the export of {words.day(export.day)}"


def _of_note(note: Note) -> str:
    return f"{note.author}'s note on {note.region}"


def _insert_note(db: Connection, key: str, note: Note) -> None:
    quotas.check_new_note(db, key)
    db.execute("INSERT INTO note VALUES (?, ?, ?)", (key, note.id, note.model_dump_json()))
    history.record(db, key, f"Added {_of_note(note)}.")


def _put_delivery(db: Connection, key: str, delivery: Delivery) -> None:
    db.execute("INSERT OR REPLACE INTO delivery VALUES (?, ?, ?)", (key, delivery.channel, delivery.model_dump_json()))
