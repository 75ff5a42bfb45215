"""A backup as a file: a zip archive, laid out like MAST_DATA, whose checksums show any damage."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from data_sources.atomic import replacing

STORE = "workspaces.sqlite3"
WAIT_SECONDS = 30


def snapshot(store: Path, copy: Path) -> None:
    """Page for page, as it stood at one moment, while others go on writing."""
    with closing(tolerant(store)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)


def tolerant(store: Path) -> sqlite3.Connection:
    """For reading what is left of a file that is shorter than its header says."""
    connection = sqlite3.connect(store, WAIT_SECONDS, isolation_level=None)
    connection.execute("PRAGMA writable_schema = ON")
    return connection


def write(output: Path, folder: Path) -> None:
    with replacing(output, 0o600) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.write(path, path.relative_to(folder))


def set_aside(store: Path, reason: str) -> Path:
    """The store as it is, damage and all, under backups/ beside it."""
    (folder := store.with_name("backups")).mkdir(mode=0o700, exist_ok=True)
    with TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
        copy = Path(scratch, STORE)
        try:
            snapshot(store, copy)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname not in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
                raise
            shutil.copyfile(store, copy)
        # By the store's last change, so that a migration which keeps failing leaves one copy.
        changed = datetime.fromtimestamp(store.stat().st_mtime, UTC)
        write(output := folder / f"{changed:%Y-%m-%d-%H%M%S-%f}-{reason}.zip", Path(scratch))
    return output
