"""Sessions, scripts' tokens and one-time links. Each is a random secret, of which only a digest is stored."""

import hashlib
import secrets
import time
from datetime import UTC, datetime, timedelta
from sqlite3 import Connection
from typing import Literal, NamedTuple

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.workspaces.accounts import users
from mast_dashboard.workspaces.accounts.visitor import User, Visitor
from mast_dashboard.workspaces.database import transaction

Kind = Literal["session", "token", "invitation"]

# It tells a token from a proxy's own Authorization header.
TOKEN_PREFIX = "mast_"
TOKEN_LIFETIME, INVITATION_LIFETIME = timedelta(days=366), timedelta(days=7)
MOST_TOKENS = 50
_VALID = "FROM credential WHERE digest = ? AND kind = ? AND expires_at > ?"


class Token(NamedTuple):
    label: str
    expires_at: datetime


def new_session(user: User) -> str:
    with transaction(writes=True) as db:
        return _issue(db, "session", user.login, timedelta(hours=config().session_hours))


def end_session(secret: str) -> None:
    with transaction(writes=True) as db:
        db.execute("DELETE FROM credential WHERE digest = ?", (_digest(secret),))


def holder(kind: Kind, secret: str) -> Visitor | None:
    with transaction() as db:
        row = db.execute(f"SELECT login, label {_VALID}", (_digest(secret), kind, time.time())).fetchone()
        user = row and users.find(db, row[0])
        return Visitor(user, token=row[1]) if user else None


def new_token(user: User, label: str) -> str:
    label = users.one_line(label, "A token's name")
    with transaction(writes=True) as db:
        held = [one.label for one in _tokens(db, user)]
        if label in held:
            raise InputError(f"There is already a token called {label!r}. Revoke it, or choose another name.")
        if len(held) >= MOST_TOKENS:
            raise InputError(f"A user has at most {MOST_TOKENS} tokens. Revoke one first.")
        return _issue(db, "token", user.login, TOKEN_LIFETIME, label)


def tokens(user: User) -> list[Token]:
    with transaction() as db:
        return _tokens(db, user)


def revoke_token(user: User, label: str) -> None:
    with transaction(writes=True) as db:
        query = "DELETE FROM credential WHERE kind = 'token' AND login = ? AND label = ?"
        if not db.execute(query, (user.login, label)).rowcount:
            raise InputError(f"{user} has no token called {label[:80]!r}.")


def new_invitation(user: User | None) -> str:
    """For choosing a password. Without a user it makes the site's first account. It replaces any earlier one."""
    login = user.login if user else None
    with transaction(writes=True) as db:
        db.execute("DELETE FROM credential WHERE kind = 'invitation' AND login IS ?", (login,))
        return _issue(db, "invitation", login, INVITATION_LIFETIME)


def invited(db: Connection, secret: str) -> str | None:
    """The login that an invitation is for, or None for the first account's."""
    if not (row := db.execute(f"SELECT login {_VALID}", (_digest(secret), "invitation", time.time())).fetchone()):
        raise InputError("This link has been used, or has expired. Ask the site's operator for a new one.")
    return row[0]


def _tokens(db: Connection, user: User) -> list[Token]:
    query = "SELECT label, expires_at FROM credential WHERE kind = 'token' AND login = ? AND expires_at > ? ORDER BY 1"
    rows = db.execute(query, (user.login, time.time()))
    return [Token(label, datetime.fromtimestamp(int(expiry), UTC)) for label, expiry in rows]


def _issue(db: Connection, kind: Kind, login: str | None, lifetime: timedelta, label: str = "") -> str:
    secret = (TOKEN_PREFIX if kind == "token" else "") + secrets.token_hex(24)
    db.execute("DELETE FROM credential WHERE expires_at <= ?", (time.time(),))
    row = (_digest(secret), kind, login, label, time.time() + lifetime.total_seconds())
    db.execute("INSERT INTO credential VALUES (?, ?, ?, ?, ?)", row)
    return secret


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
