"""The site's users, however they sign in. One who is removed stays on record, so that no provider lets them back in."""

from sqlite3 import Connection
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from data_sources import InputError
from mast_dashboard.disclosure.annotations import LONGEST_NAME, Name
from mast_dashboard.errors import SignInError
from mast_dashboard.workspaces.accounts.visitor import User
from mast_dashboard.workspaces.database import transaction

_NAME = TypeAdapter[str](Name)


class Account(NamedTuple):
    login: str
    name: str
    has_password: bool
    is_removed: bool


def one_line(text: str, what: str) -> str:
    try:
        return _NAME.validate_python(text)
    except ValidationError:
        raise InputError(f"{what} should have from 1 to {LONGEST_NAME} characters.") from None


def login_of(text: str) -> str:
    return one_line(text.casefold(), "A user name")


def accounts() -> list[Account]:
    with transaction() as db:
        rows = db.execute("SELECT login, name, password IS NOT NULL, is_removed FROM user ORDER BY login")
        return [Account(login, name, bool(has_password), bool(removed)) for login, name, has_password, removed in rows]


def active() -> list[User]:
    return [User(one.login, one.name) for one in accounts() if not one.is_removed]


def named(text: str) -> User:
    with transaction() as db:
        if user := find(db, login_of(text)):
            return user
    raise InputError(f"There is no user called {text[:80]!r}. They must have signed in once, or been added.")


def find(db: Connection, login: str) -> User | None:
    row = db.execute("SELECT login, name FROM user WHERE login = ? AND NOT is_removed", (login,)).fetchone()
    return User(*row) if row else None


def add(text: str, name: str = "") -> User:
    """One who was removed is let in again."""
    with transaction(writes=True) as db:
        # The address may since have gone to a new account of the provider.
        db.execute("UPDATE user SET subject = NULL WHERE login = ? AND is_removed", (login_of(text),))
        return put(db, text, name)


def put(db: Connection, text: str, name: str = "") -> User:
    login, given = login_of(text), name.strip() and one_line(name, "A name")
    upsert = """INSERT INTO user (login, name) VALUES (?, ?)
        ON CONFLICT (login) DO UPDATE SET is_removed = 0, name = coalesce(?, name) RETURNING login, name"""
    return User(*db.execute(upsert, (login, given or one_line(text, "A user name"), given or None)).fetchall()[0])


def admitted(text: str, name: str = "", subject: str | None = None) -> User:
    """One whom the provider or the proxy vouches for. A provider's `subject` outlasts any change of address."""
    login = login_of(text)
    with transaction() as db:
        if not subject and (user := find(db, login)):
            return user
    with transaction(writes=True) as db:
        query = (
            "SELECT login, subject, is_removed FROM user WHERE subject = ?1 OR login = ?2 ORDER BY subject IS NOT ?1"
        )
        login, known, is_removed = db.execute(query, (subject, login)).fetchone() or (text, None, False)
        if is_removed:
            raise SignInError("Your account on this site has been removed. Ask its operator.")
        if subject and known not in (None, subject):
            raise SignInError(f"{login} is the user name of another account of the provider. Ask the site's operator.")
        user = put(db, login, name[:LONGEST_NAME])
        db.execute("UPDATE user SET subject = coalesce(?, subject) WHERE login = ?", (subject, user.login))
        return user


def shut_out(subject: str) -> None:
    """The provider no longer admits them, so their sessions and tokens end."""
    with transaction(writes=True) as db:
        db.execute("DELETE FROM credential WHERE login IN (SELECT login FROM user WHERE subject = ?)", (subject,))


def remove(text: str) -> User:
    """Their workspaces stay."""
    user = named(text)
    with transaction(writes=True) as db:
        db.execute("UPDATE user SET is_removed = 1, password = NULL WHERE login = ?", (user.login,))
        db.execute("DELETE FROM credential WHERE login = ?", (user.login,))
    return user
