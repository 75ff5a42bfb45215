"""A workspace's colleagues, and who may open each of its keys.

Colleagues use its staff key, which opens nothing for anyone else. So one who is removed keeps no way in.
"""

from sqlite3 import Connection

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.disclosure.annotations import new_key
from mast_dashboard.workspaces import history
from mast_dashboard.workspaces.accounts.visitor import User, require_sign_in, visitor
from mast_dashboard.workspaces.database import transaction
from mast_dashboard.workspaces.schema import OF_WORKSPACE


class NotAColleagueError(InputError):
    def __init__(self) -> None:
        super().__init__("This address is for the workspace's colleagues. Ask one of them to add you.")


def admit(db: Connection, edit_key: str, opened: str) -> None:
    """Whether this visitor may use the key that they have `opened`."""
    if opened == _staff_key(db, edit_key):
        require_sign_in("open this workspace")
        if not (visitor.get().is_operator or _is_colleague(db, edit_key)):
            raise NotAColleagueError
    elif opened == edit_key and config().require_sign_in != "storing":
        require_sign_in("use an editing link")
    else:
        admit_reader()


def admit_reader() -> None:
    if config().require_sign_in in ("links", "site"):
        require_sign_in("open this link")


def key_for_visitor(edit_key: str) -> str:
    with transaction() as db:
        return _staff_key(db, edit_key) if _is_colleague(db, edit_key) else edit_key


def staff_keys() -> list[str]:
    """Of the visitor's own workspaces."""
    query = "SELECT staff_key FROM workspace JOIN colleague ON workspace = edit_key WHERE login = ? ORDER BY name"
    with transaction() as db:
        return [key for (key,) in db.execute(query, (visitor.get().login,))]


def colleagues(key: str) -> list[User]:
    query = "SELECT login, name FROM colleague JOIN user USING (login) WHERE workspace = ? AND NOT is_removed"
    with transaction() as db:
        return [User(*row) for row in db.execute(f"{query} ORDER BY name", (key,))]


def add(key: str, user: User) -> None:
    require_sign_in("add a colleague")
    with transaction(writes=True) as db:
        if db.execute("INSERT OR IGNORE INTO colleague VALUES (?, ?)", (key, user.login)).rowcount:
            history.record(db, key, f"Added {user} as a colleague.")


def remove(key: str, user: User) -> None:
    require_sign_in("remove a colleague")
    with transaction(writes=True) as db:
        if not db.execute("DELETE FROM colleague WHERE workspace = ? AND login = ?", (key, user.login)).rowcount:
            raise InputError(f"{user} is not a colleague here.")
        others = "SELECT login FROM colleague JOIN user USING (login) WHERE workspace = ? AND NOT is_removed"
        heir = db.execute(others, (key,)).fetchone()
        if not (heir or visitor.get().is_operator):
            raise InputError("Its last colleague cannot be removed. Add another first, or delete the workspace.")
        db.execute(
            "UPDATE workspace SET owner = ? WHERE edit_key = ? AND owner = ?", (heir and heir[0], key, user.login)
        )
        history.record(db, key, f"Removed {user} as a colleague.")


def replace_editing_key(old: str) -> str:
    require_sign_in("replace the editing link")
    with transaction(writes=True) as db:
        db.execute("PRAGMA defer_foreign_keys = ON")
        db.execute("UPDATE workspace SET edit_key = ? WHERE edit_key = ?", (new := new_key(), old))
        for table in OF_WORKSPACE:
            db.execute(f"UPDATE {table} SET workspace = ? WHERE workspace = ?", (new, old))
        db.execute("UPDATE part SET value = json_quote(?1) WHERE workspace = ?1 AND field = 'edit_key'", (new,))
        history.record(db, new, "Replaced the editing link.")
    return new


def _staff_key(db: Connection, key: str) -> str:
    return db.execute("SELECT staff_key FROM workspace WHERE edit_key = ?", (key,)).fetchone()[0]


def _is_colleague(db: Connection, key: str) -> bool:
    query = "SELECT 1 FROM colleague WHERE workspace = ? AND login = ?"
    return bool(db.execute(query, (key, visitor.get().login)).fetchone())
