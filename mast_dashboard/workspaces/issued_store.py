"""Issued reports in the store. Each copy is a zip file, and nothing in it is ever rewritten."""

import io
import zlib
from collections.abc import Sequence
from sqlite3 import Connection
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from data_sources import InputError
from mast_dashboard.disclosure.annotations import now
from mast_dashboard.workspaces import history, quotas, staff
from mast_dashboard.workspaces.accounts.visitor import require_sign_in
from mast_dashboard.workspaces.database import StoreError, require_enabled, transaction
from mast_dashboard.workspaces.records import Copy, Issued
from mast_dashboard.workspaces.store import ConflictError, records

HTML, PDF, CALLS = "report.html", "report.pdf", "calls.json"

Copies = Sequence[tuple[Copy, bytes]]


class NotIssuedError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "There is no such report: it was withdrawn, its workspace was deleted, or the link is incomplete."
        )


def packed(files: dict[str, bytes], onto: bytes = b"") -> bytes:
    with ZipFile(buffer := io.BytesIO(onto), "a", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpacked(content: bytes) -> dict[str, bytes]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            return {name: archive.read(name) for name in {HTML, CALLS, *archive.namelist()}}
    except (BadZipFile, zlib.error, KeyError, EOFError, ValueError, NotImplementedError, RuntimeError):
        raise StoreError("That issued report is damaged. The operator should restore a backup.") from None


def reports(key: str) -> list[Issued]:
    """Oldest first."""
    with transaction() as db:
        return records(db, Issued, "SELECT record FROM issued WHERE workspace = ? ORDER BY number", key)


def copies(key: str, number: int) -> list[Copy]:
    with transaction() as db:
        query = "SELECT record FROM copy WHERE workspace = ? AND number = ? ORDER BY rowid"
        return records(db, Copy, query, key, number)


def located(copy_key: str) -> tuple[str, int, Copy]:
    """Its workspace's editing key, and its report's number, if this visitor may open a reading link."""
    require_enabled()
    staff.admit_reader()
    with transaction() as db:
        if not (row := db.execute("SELECT workspace, number FROM copy WHERE key = ?", (copy_key,)).fetchone()):
            raise NotIssuedError
        return row[0], row[1], records(db, Copy, "SELECT record FROM copy WHERE key = ?", copy_key)[0]


def content(copy: Copy) -> bytes:
    with transaction() as db:
        return _content(db, copy)


def keep_pdf(copy: Copy, pdf: bytes) -> bytes:
    """The first to be made is kept, and given back."""
    with transaction(writes=True) as db:
        if PDF not in (files := unpacked(held := _content(db, copy))):
            db.execute("UPDATE copy SET content = ? WHERE key = ?", (packed({PDF: pdf}, held), copy.key))
        return files.get(PDF, pdf)


def add(key: str, issued: Issued, made: Copies) -> None:
    require_sign_in("issue a report")
    with transaction(writes=True) as db:
        if db.execute("SELECT 1 FROM issued WHERE workspace = ? AND number = ?", (key, issued.number)).fetchone():
            raise ConflictError("Nothing was issued: someone else has just issued a report. Look at theirs first.")
        insert(db, key, issued, made)
        history.record(db, key, f"Issued report {issued.number}, a {issued.kind}.")


def insert(db: Connection, key: str, issued: Issued, made: Copies) -> None:
    quotas.check_room(db, key, sum(len(content) for _, content in made), "report", "Withdraw some old reports")
    db.execute("INSERT INTO issued VALUES (?, ?, ?)", (key, issued.number, issued.model_dump_json()))
    rows = ((key, issued.number, copy.key, copy.model_dump_json(), content) for copy, content in made)
    db.executemany("INSERT INTO copy VALUES (?, ?, ?, ?, ?)", rows)


def withdraw(key: str, issued: Issued) -> None:
    """Its copies and its message are deleted. That it was issued stays on record."""
    require_sign_in("withdraw a report")
    record = issued.changed(withdrawn_at=issued.withdrawn_at or now(), message=()).model_dump_json()
    with transaction(writes=True) as db:
        db.execute("DELETE FROM copy WHERE workspace = ? AND number = ?", (key, issued.number))
        db.execute("UPDATE issued SET record = ? WHERE workspace = ? AND number = ?", (record, key, issued.number))
        history.record(db, key, f"Withdrew report {issued.number}.")


def _content(db: Connection, copy: Copy) -> bytes:
    if not (row := db.execute("SELECT content FROM copy WHERE key = ?", (copy.key,)).fetchone()):
        raise NotIssuedError
    return row[0]
