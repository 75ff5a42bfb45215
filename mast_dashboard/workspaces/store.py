"""Reading and writing workspaces, within the quotas. A workspace is named here by its editing key."""

from collections.abc import Callable, Iterable
from itertools import count
from sqlite3 import Connection
from typing import TypeVar

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.query.settings import Validated
from mast_dashboard.workspaces.database import StoreError, transaction
from mast_dashboard.workspaces.records import LONGEST_NAME, Delivery, Export, Note, Workspace

Kind = TypeVar("Kind", bound=Validated)

MOST_EXPORTS, MOST_NOTES, MOST_EXCLUSIONS, LARGEST_MB = 2000, 5000, 500, 256


class GoneError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "That workspace does not exist: it was deleted, its link was revoked, or the link is incomplete."
        )


class ConflictError(InputError):
    """Someone else changed the same thing first."""


def by_key(key: str) -> Workspace:
    with transaction() as db:
        found = _records(db, Workspace, "SELECT record FROM workspace WHERE edit_key = ? OR read_key = ?", key, key)
    if not found:
        raise GoneError
    return found[0]


def by_name(name: str) -> Workspace:
    with transaction() as db:
        if found := _records(db, Workspace, "SELECT record FROM workspace WHERE ? IN (name, edit_key)", _folded(name)):
            return found[0]
    names = ", ".join(repr(one.name) for one in every()[:12])
    raise InputError(
        f"There is no workspace called {name[:80]!r}. {f'There are: {names}.' if names else 'There is none.'}"
    )


def every() -> list[Workspace]:
    with transaction() as db:
        return _records(db, Workspace, "SELECT record FROM workspace ORDER BY name")


def keys() -> list[str]:
    with transaction() as db:
        return [key for (key,) in db.execute("SELECT edit_key FROM workspace ORDER BY name")]


def create(
    workspace: Workspace,
    exports: Iterable[tuple[Export, bytes]] = (),
    notes: Iterable[Note] = (),
    deliveries: Iterable[Delivery] = (),
    may_rename: bool = False,
) -> Workspace:
    """With `may_rename`, a name that is taken gets a number."""
    with transaction(writes=True) as db:
        taken = {name for (name,) in db.execute("SELECT name FROM workspace")}
        if len(taken) >= config().most_workspaces:
            raise InputError(f"This server keeps at most {config().most_workspaces:,} workspaces. Delete one first.")
        if may_rename and _folded(workspace.name) in taken:
            names = (f"{workspace.name[: LONGEST_NAME - 8]} ({number})" for number in count(2))
            workspace = workspace.changed(name=next(name for name in names if _folded(name) not in taken))
        _check(db, workspace, is_new=True)
        db.execute("INSERT INTO workspace (read_key, name, record, edit_key) VALUES (?, ?, ?, ?)", _row(workspace))
        for export, figures in exports:
            _insert_export(db, workspace.edit_key, export, figures)
        for note in notes:
            _insert_note(db, workspace.edit_key, note)
        for delivery in deliveries:
            _put_delivery(db, workspace.edit_key, delivery)
    return workspace


def edit(key: str, change: Callable[[Workspace], Workspace]) -> Workspace:
    """`change` gets the workspace as it stands now, so two people's changes to different things both hold."""
    with transaction(writes=True) as db:
        workspace = change(_current(db, key))
        _check(db, workspace, is_new=False)
        db.execute("UPDATE workspace SET read_key = ?, name = ?, record = ? WHERE edit_key = ?", _row(workspace))
        return workspace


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
        found = _records(db, Delivery, "SELECT record FROM delivery WHERE workspace = ? ORDER BY channel", key)
    return {one.channel: one for one in found}


def put_delivery(key: str, delivery: Delivery) -> None:
    with transaction(writes=True) as db:
        _current(db, key)
        _put_delivery(db, key, delivery)


def _records(db: Connection, kind: type[Kind], query: str, *values: str) -> list[Kind]:
    try:
        return [kind.model_validate_json(record) for (record,) in db.execute(query, values)]
    except ValueError:
        what = kind.__name__.lower()
        raise StoreError(
            f"A stored {what} is damaged, or is of a newer release. Upgrade, or restore a backup."
        ) from None


def _current(db: Connection, key: str) -> Workspace:
    if not (found := _records(db, Workspace, "SELECT record FROM workspace WHERE edit_key = ?", key)):
        raise GoneError
    return found[0]


def _exports(db: Connection, key: str) -> list[Export]:
    return _records(db, Export, "SELECT record FROM export WHERE workspace = ? ORDER BY rowid", key)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _row(workspace: Workspace) -> tuple[str, ...]:
    return workspace.read_key, _folded(workspace.name), workspace.model_dump_json(), workspace.edit_key


def _check(db: Connection, workspace: Workspace, is_new: bool) -> None:
    query = "SELECT name FROM workspace WHERE (name = ? OR edit_key = ? OR read_key = ?) AND edit_key != ?"
    own = (_folded(workspace.name), workspace.edit_key, workspace.read_key)
    for (name,) in db.execute(query, (*own, "" if is_new else workspace.edit_key)):
        taken = f"called {workspace.name!r}" if name == own[0] else "with the same links"
        raise InputError(f"There is already a workspace {taken}. Choose another name.")
    if len(workspace.exclusions) > MOST_EXCLUSIONS:
        raise InputError(f"A workspace keeps at most {MOST_EXCLUSIONS:,} exclusions. Undo some first.")


def _insert_export(db: Connection, key: str, export: Export, content: bytes) -> None:
    query = "SELECT total(workspace = ?), total(length(figures) * (workspace = ?)), total(length(figures)) FROM export"
    held, own, everyones = db.execute(query, (key, key)).fetchone()
    if held >= MOST_EXPORTS or own + len(content) > LARGEST_MB * 2**20:
        raise InputError(
            f"A workspace keeps at most {MOST_EXPORTS:,} exports, of {LARGEST_MB} MB in all. Take back some old ones."
        )
    if everyones + len(content) > (quota := config().workspace_quota_mb) * 2**20:
        raise InputError(
            f"The {quota:,.4g} MB that this server keeps for workspaces has no room for this export. "
            "Take back some old ones, or ask the operator for more."
        )
    db.execute("INSERT INTO export VALUES (?, ?, ?, ?)", (key, export.id, export.model_dump_json(), content))


def _insert_note(db: Connection, key: str, note: Note) -> None:
    if db.execute("SELECT count(*) FROM note WHERE workspace = ?", (key,)).fetchone()[0] >= MOST_NOTES:
        raise InputError(f"A workspace keeps at most {MOST_NOTES:,} notes. Remove some old ones.")
    db.execute("INSERT INTO note VALUES (?, ?, ?)", (key, note.id, note.model_dump_json()))


def _put_delivery(db: Connection, key: str, delivery: Delivery) -> None:
    db.execute("INSERT OR REPLACE INTO delivery VALUES (?, ?, ?)", (key, delivery.channel, delivery.model_dump_json()))
