"""Local accounts' passwords, and the limits on guessing them."""

import time
from functools import cache
from sqlite3 import Connection
from threading import BoundedSemaphore

from werkzeug.security import check_password_hash, generate_password_hash

from data_sources import InputError
from mast_dashboard.errors import SignInError
from mast_dashboard.workspaces.accounts import credentials, users
from mast_dashboard.workspaces.accounts.visitor import User
from mast_dashboard.workspaces.database import transaction

SHORTEST, LONGEST = 12, 256
WINDOW_MINUTES = 15
# Wrong passwords in that time. The low limit is for one user and address, so that a stranger locks nobody out.
MOST_FROM_ONE_ADDRESS, MOST_FOR_A_USER, MOST_FOR_AN_ADDRESS = 5, 50, 50

# Each run of scrypt takes 32 MB.
_hashing = BoundedSemaphore(2)


class TooManyAttemptsError(SignInError):
    def __init__(self) -> None:
        super().__init__(f"There have been too many wrong passwords. Try again in {WINDOW_MINUTES} minutes.")


def verified(text: str, password: str, address: str) -> User:
    """An unknown user takes as long, and is told the same, as a wrong password."""
    login = users.login_of(text)
    with transaction(writes=True) as db:
        # Counted first, so that guesses sent all at once are counted too.
        _count_attempt(db, login, address)
        user, row = users.find(db, login), db.execute("SELECT password FROM user WHERE login = ?", (login,)).fetchone()
    stored = row and row[0]
    with _hashing:
        is_right = check_password_hash(stored or _decoy(), password)
    if not (user and stored and is_right):
        raise SignInError("The user name or the password is wrong.")
    with transaction(writes=True) as db:
        db.execute("DELETE FROM attempt WHERE login = ? AND address = ?", (login, address))
    return user


def invited(secret: str) -> str | None:
    with transaction() as db:
        return credentials.invited(db, secret)


def accept_invitation(secret: str, password: str, login: str = "", name: str = "") -> User:
    """`login` is asked for only by the first account's link."""
    invited(secret)
    hashed = _hashed(password)
    with transaction(writes=True) as db:
        user = users.put(db, credentials.invited(db, secret) or login, name)
        _store(db, user, hashed)
    return user


def change(user: User, old: str, new: str, address: str) -> None:
    verified(user.login, old, address)
    hashed = _hashed(new)
    with transaction(writes=True) as db:
        _store(db, user, hashed)


def _store(db: Connection, user: User, hashed: str) -> None:
    """It ends the user's sessions and invitations, and the link for the first account."""
    db.execute("UPDATE user SET password = ? WHERE login = ?", (hashed, user.login))
    db.execute("DELETE FROM credential WHERE kind != 'token' AND (login = ? OR login IS NULL)", (user.login,))
    db.execute("DELETE FROM attempt WHERE login = ?", (user.login,))


def _hashed(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(f"A password should have from {SHORTEST} to {LONGEST} characters. A few words will do.")
    with _hashing:
        return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash("")


def _count_attempt(db: Connection, login: str, address: str) -> None:
    db.execute("DELETE FROM attempt WHERE at < ?", (time.time() - 60 * WINDOW_MINUTES,))
    query = "SELECT total(login = ?1 AND address = ?2), total(login = ?1), total(address = ?2) FROM attempt"
    limits = (MOST_FROM_ONE_ADDRESS, MOST_FOR_A_USER, MOST_FOR_AN_ADDRESS)
    if any(count >= most for count, most in zip(db.execute(query, (login, address)).fetchone(), limits, strict=True)):
        raise TooManyAttemptsError
    db.execute("INSERT INTO attempt VALUES (?, ?, ?)", (login, address, time.time()))
