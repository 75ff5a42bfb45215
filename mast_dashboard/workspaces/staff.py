"""A workspace's colleagues, and who may open each of its keys.

Colleagues use its staff key, which opens nothing for anyone else. So one who is removed keeps no way in;
and if they were ever given the editing key, that is replaced.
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
        if not (visitor.get().is_operator or _is_colleague(db, edit_key, visitor.get().login)):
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
        return _staff_key(db, edit_key) if _is_colleague(db, edit_key, visitor.get().login) else edit_key


def staff_keys() -> list[str]:
    """Of the visitor's own workspaces."""
    query = "SELECT staff_key FROM workspace JOIN colleague ON workspace = edit_key WHERE login = ? ORDER BY name"
    with transaction() as db:
        return [key for (key,) in db.execute(query, (visitor.get().login,))]


def colleagues(key: str) -> list[User]:
    query = "SELECT login, name FROM colleague JOIN user USING (login) WHERE workspace = ?"
    with transaction() as db:
        return [User(*row) for row in db.execute(f"{query} ORDER BY name", (key,))]


def add(key: str, user: User) -> None:
    with transaction(writes=True) as db:
        # Whoever joins by the editing link has it.
        holds_key = _admit_manager(db, key, "add a colleague") and user == visitor.get().user
        if db.execute("INSERT OR IGNORE INTO colleague VALUES (?, ?, ?)", (key, user.login, holds_key)).rowcount:
            history.record(db, key, f"Added {user} as a colleague.")


def remove(key: str, user: User) -> bool:
    """Whether that replaced the editing link."""
    with transaction(writes=True) as db:
        _admit_manager(db, key, "remove a colleague")
        if not _is_colleague(db, key, user.login):
            raise InputError(f"{user} is not a colleague here.")
        if len(_logins(db, key)) == 1 and not visitor.get().is_operator:
            raise InputError("Its last colleague cannot be removed. Add another first, or delete the workspace.")
        return _remove(db, key, user)


def remove_everywhere(user: User) -> list[str]:
    """It gives the names of the workspaces whose editing link that replaced."""
    query = "SELECT edit_key, name FROM workspace JOIN colleague ON workspace = edit_key WHERE login = ?"
    with transaction(writes=True) as db:
        return [name for key, name in db.execute(query, (user.login,)).fetchall() if _remove(db, key, user)]


def _remove(db: Connection, key: str, user: User) -> bool:
    query = "DELETE FROM colleague WHERE workspace = ? AND login = ? RETURNING holds_key"
    [(holds_key,)] = db.execute(query, (key, user.login)).fetchall()
    heir = next(iter(_logins(db, key)), None)
    db.execute("UPDATE workspace SET owner = ? WHERE edit_key = ? AND owner = ?", (heir, key, user.login))
    history.record(db, key, f"Removed {user} as a colleague.")
    if holds_key:
        _replace_key(db, key)
    return bool(holds_key)


def replace_editing_key(old: str) -> str:
    with transaction(writes=True) as db:
        _admit_manager(db, old, "replace the editing link")
        new = _replace_key(db, old)
        db.execute("UPDATE colleague SET holds_key = 1 WHERE workspace = ? AND login = ?", (new, visitor.get().login))
        return new


def _replace_key(db: Connection, old: str) -> str:
    db.execute("PRAGMA defer_foreign_keys = ON")
    db.execute("UPDATE workspace SET edit_key = ? WHERE edit_key = ?", (new := new_key(), old))
    for table in OF_WORKSPACE:
        db.execute(f"UPDATE {table} SET workspace = ? WHERE workspace = ?", (new, old))
    db.execute("UPDATE part SET value = json_quote(?1) WHERE workspace = ?1 AND field = 'edit_key'", (new,))
    db.execute("UPDATE colleague SET holds_key = 0 WHERE workspace = ?", (new,))
    history.record(db, new, "Replaced the editing link.")
    return new


def _admit_manager(db: Connection, key: str, purpose: str) -> bool:
    """Once a workspace has colleagues, its editing link cannot change who they are. It says if that link was used."""
    require_sign_in(purpose)
    is_outsider = not (visitor.get().is_operator or _is_colleague(db, key, visitor.get().login))
    if is_outsider and _logins(db, key):
        raise InputError(f"Only the workspace's colleagues can {purpose}. Ask one of them to add you.")
    return is_outsider


def _staff_key(db: Connection, key: str) -> str:
    return db.execute("SELECT staff_key FROM workspace WHERE edit_key = ?", (key,)).fetchone()[0]


def _logins(db: Connection, key: str) -> list[str]:
    return [login for (login,) in db.execute("SELECT login FROM colleague WHERE workspace = ? ORDER BY rowid", (key,))]


def _is_colleague(db: Connection, key: str, login: str | None) -> bool:
    return login in _logins(db, key)
