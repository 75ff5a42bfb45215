"""Backing up MAST_DATA and restoring it, while the server runs."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from data_sources import InputError, vintage_backups
from data_sources.atomic import once_closed
from mast_dashboard.config import config
from mast_dashboard.workspaces import backup_file, database
from mast_dashboard.workspaces.backup_file import STORE
from mast_dashboard.workspaces.database import StoreError
from mast_dashboard.workspaces.salvage import insert, salvage
from mast_dashboard.workspaces.schema import OF_WORKSPACE


class Outcome(NamedTuple):
    """`damage` says what was left out, and `sources` of how many publishers' files there are vintages.

    `channels` are those in use.
    """

    workspaces: int
    exports: int
    damage: list[str]
    sources: int = 0
    replaced: Path | None = None
    channels: tuple[str, ...] = ()


def has_anything() -> bool:
    return database.exists() or (config().data / "vintages").is_dir()


def check() -> Outcome:
    with _scratch("The store cannot be checked") as folder:
        return _gather(folder)


def _gather(folder: Path) -> Outcome:
    """All that is good, laid out in `folder` as in MAST_DATA."""
    outcome = _good_copy(folder / STORE) if database.exists() else Outcome(0, 0, [])
    sources, damage = vintage_backups.copy_out(folder)
    return outcome._replace(sources=sources, damage=outcome.damage + damage)


def back_up(output: Path) -> Outcome:
    """Uploads are left out, so that they are gone when they expire. So are sessions."""
    if output.resolve().is_relative_to(config().data.resolve()) and output.suffix != ".zip":
        raise InputError("--output could overwrite a file of MAST_DATA. Name one elsewhere.")
    if not has_anything():
        raise StoreError(f"There is nothing to back up in {config().data}. Set MAST_DATA as the server has it.")
    with _scratch("No backup was written") as folder:
        outcome = _gather(folder)
        if (folder / STORE).exists():
            _drop_what_expires(folder / STORE)
        if output.exists() and (lost := outcome.damage or _vintages_lost(output, folder)):
            raise StoreError(
                f"{' '.join(lost)} So {output} was not replaced: it may hold what is lost. "
                "To save all that is still good, name a new file."
            )
        backup_file.write(output.resolve(), folder)
    return outcome


def _vintages_lost(earlier: Path, folder: Path) -> list[str]:
    with suppress(BadZipFile, OSError), ZipFile(earlier) as archive:
        if any(name.endswith("record.json") and not (folder / name).exists() for name in archive.namelist()):
            return ["Some vintages that were kept are gone."]
    return []


def restore(file: Path) -> Outcome:
    """The store that it replaces is set aside first."""
    config().data.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _scratch("Nothing was restored") as folder:
        _unpack(file, folder)
        # First, since adding them changes nothing that is there.
        outcome = Outcome(0, 0, [], sources := vintage_backups.add_from(folder))
        if (folder / STORE).exists():
            damage = salvage(folder / STORE, good := folder / "good")
            _drop_what_expires(good)
            outcome = Outcome(*_counts(good), damage, sources, _replace_store(good, folder))
    return outcome


def _good_copy(target: Path) -> Outcome:
    backup_file.snapshot(database.path(), snapshot := target.with_name("snapshot"))
    with closing(backup_file.tolerant(snapshot)) as db:
        (page,) = db.execute("PRAGMA page_size").fetchone()
    # SQLite reads a last page that is cut short as if it ended in zeros.
    cut = ["The store's file is cut short."] if database.path().stat().st_size % page else []
    damage = cut + salvage(snapshot, target)
    snapshot.unlink()
    with closing(sqlite3.connect(target)) as db:
        used = db.execute(
            "SELECT one.value FROM part, json_each(part.value) AS one WHERE field = 'channels'"
        ).fetchall()
    return Outcome(*_counts(target), damage, channels=tuple(name for (name,) in used))


def _counts(store: Path) -> tuple[int, int]:
    query = """SELECT count(DISTINCT edit_key), count(export.id) FROM workspace
        LEFT JOIN export ON workspace = edit_key WHERE expires_at IS NULL"""
    with closing(sqlite3.connect(store)) as db:
        return db.execute(query).fetchone()


def _drop_what_expires(store: Path) -> None:
    with closing(sqlite3.connect(store)) as db:
        db.executescript(
            """PRAGMA foreign_keys = ON; DELETE FROM workspace WHERE expires_at IS NOT NULL;
            DELETE FROM credential WHERE kind != 'token'; DELETE FROM attempt; VACUUM"""
        )


def _unpack(file: Path, folder: Path) -> None:
    try:
        archive = ZipFile(file)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    except (BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{file} is not a whole backup, as `mast backup` writes it. Nothing was restored.") from None
    with archive:
        if not (names := [name for name in archive.namelist() if name == STORE or name.startswith("vintages/")]):
            raise InputError(f"{file} is not a backup, as `mast backup` writes it. Nothing was restored.")
        try:
            archive.extractall(folder, names)
        except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise InputError(f"{file} is damaged. Nothing was restored.") from None


def _replace_store(restored: Path, folder: Path) -> Path | None:
    """A sound store is rewritten in one transaction, which the server's own wait for. Any other is swapped."""
    live, present, is_sound = database.path(), folder / "present", False
    try:
        is_sound = database.exists() and not _good_copy(present).damage
    except database.NewerStoreError:
        raise
    except (sqlite3.DatabaseError, StoreError):
        present.unlink(missing_ok=True)
    if is_sound:
        with database.transaction(writes=True) as db:
            kept = backup_file.set_aside(live, "before-restore")
            _merge(restored, db)
        return kept
    replaced = backup_file.set_aside(live, "before-restore") if live.exists() and live.stat().st_size else None
    if present.exists():
        with closing(sqlite3.connect(present)) as db, db:
            db.execute("PRAGMA foreign_keys = ON")
            _merge(restored, db)
        restored = present
    restored.chmod(0o600)
    live.with_name(f"{live.name}-journal").unlink(missing_ok=True)
    once_closed(lambda: restored.replace(live))
    database.marker().touch(0o600)
    return replaced


def _merge(backup: Path, db: sqlite3.Connection) -> None:
    """The workspaces become the backup's. No alert is sent again, and no user or token that was ended returns."""
    # By the staff key, which outlasts a new editing link.
    sent = db.execute(
        "SELECT staff_key, channel, record FROM delivery JOIN workspace ON workspace = edit_key"
    ).fetchall()
    known = {login for (login,) in db.execute("SELECT login FROM user")}
    db.execute("DELETE FROM workspace WHERE expires_at IS NULL")
    with closing(sqlite3.connect(backup)) as source:
        for table in ("workspace", *OF_WORKSPACE):
            for row in source.execute(f"SELECT * FROM {table} ORDER BY rowid"):
                insert(db, table, row)
        for table in ("user", "credential"):
            for login, *row in source.execute(f"SELECT login, * FROM {table}"):
                if login not in known:
                    insert(db, table, tuple(row), "INSERT OR IGNORE")
    db.execute("DELETE FROM colleague WHERE login IN (SELECT login FROM user WHERE is_removed)")
    db.executemany("INSERT OR REPLACE INTO delivery SELECT edit_key, ?2, ?3 FROM workspace WHERE staff_key = ?1", sent)


@contextmanager
def _scratch(failure: str) -> Iterator[Path]:
    """In MAST_DATA, since it holds copies of the data, and so that a rename is enough to put one in place."""
    try:
        with TemporaryDirectory(prefix=".partial-", dir=config().data) as folder:
            yield Path(folder)
    except (sqlite3.Error, OSError) as error:
        raise StoreError(f"{failure}: {getattr(error, 'strerror', None) or error}.") from error
