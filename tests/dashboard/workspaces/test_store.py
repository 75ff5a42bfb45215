"""Nothing that was confirmed is lost."""

import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from mast_dashboard.workspaces import database, editing, store, transfer
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show
from tests.dashboard.workspaces.weekly import DAYS, export

NOTE = ["--region", "Alder", "--verdict", "watching", "--reason", "Ring them", "--author", "Ana"]
# It dies with the new export in the file, and the journal still beside it.
KILLED = """
import os, sys
from mast_dashboard.cli import main
from mast_dashboard.workspaces import store

def insert_and_die(db, key, export, content, insert=store._insert_export):
    db.execute("PRAGMA cache_size = 1")
    insert(db, key, export, content + os.urandom(2**20))
    os._exit(9)

store._insert_export = insert_and_die
main(sys.argv[1:])
"""


def test_a_process_killed_during_an_add_leaves_all_as_it_was(weekly, run, data):
    workspace = weekly(2)
    before = transfer.exported(workspace)
    adding = ["workspace", "add", "W", "--file", str(export(DAYS[2]))]
    assert subprocess.run([sys.executable, "-c", KILLED, *adding], env=os.environ, check=False).returncode == 9
    assert list(data.glob("*-journal"))
    assert transfer.exported(workspace) == before
    assert "Added" in run(*adding[1:]).err


def test_a_full_disk_is_named_and_loses_nothing(weekly, run, mast, monkeypatch):
    workspace, connect = weekly(2), database._connect
    before = transfer.exported(workspace)

    def with_no_room(writes):
        (connection := connect(writes)).execute("PRAGMA max_page_count = 1")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(database, "_connect", with_no_room)
        refused = mast("workspace", "add", "W", "--file", export(DAYS[2]))
        assert refused.status == 1 and "disk is full" in refused.err
        assert transfer.exported(workspace) == before
    assert "Added" in run("add", "W", "--file", export(DAYS[2])).err


def test_notes_written_at_once_are_all_kept(weekly):
    key = weekly(1).edit_key

    def write(number):
        editing.add_note(Scope.of(key), "Alder", None, verdict="watching", reason=str(number), author="Ana")

    with ThreadPoolExecutor(8) as people:
        list(people.map(write, range(24)))
    assert sorted(int(note.reason) for note in store.notes(key)) == list(range(24))


def test_export_and_import_give_back_the_same_workspace(weekly, run, mast, tmp_path, monkeypatch):
    workspace = weekly(3, "--exclude", "Elm:2026-03-07", "--agency-level", "20", "--hide-under", "5")
    run("note", "W", *NOTE)
    status = mast("status", "--workspace", "W", "--format", "csv").out
    run("export", "W", "--output", file := tmp_path / "w.json")
    assert "already a workspace" in mast("workspace", "import", file).err
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "elsewhere"))
    run("import", file)
    assert store.by_name("W") == workspace and run("export", "W").out.strip() == file.read_text()
    assert mast("status", "--workspace", "W", "--format", "csv").out == status
    run("import", file, "--name", "Copy")
    assert store.by_name("Copy").edit_key != workspace.edit_key
    for damaged in (file.read_text()[:-200], "[]", file.read_text().replace('"version": 5', '"version": 6')):
        file.write_text(damaged)
        assert mast("workspace", "import", file, "--name", "Bad").status == 2
    assert len(store.every()) == 2


def test_a_newer_schema_is_refused_and_never_rewritten(weekly, mast):
    weekly(1)
    with closing(sqlite3.connect(database.path())) as connection:
        connection.execute(f"PRAGMA user_version = {len(database.MIGRATIONS) + 1}")
    before = database.path().read_bytes()
    for command in (["workspace", "list"], ["workspace", "create", "X", "--source", "demo"], ["notify"]):
        assert "newer release" in mast(*command).err
    assert database.path().read_bytes() == before


def test_a_migration_is_applied_whole_or_not_at_all(weekly, monkeypatch):
    workspace, released = weekly(1), database.MIGRATIONS

    def change(db):
        db.execute("ALTER TABLE note ADD COLUMN extra TEXT")

    monkeypatch.setattr(database, "MIGRATIONS", (*released, lambda db: (change(db), db.execute("NOT SQL"))))
    with pytest.raises(database.StoreError):
        store.every()
    monkeypatch.setattr(database, "MIGRATIONS", (*released, change))
    assert store.every() == store.every() == [workspace]


def test_deleting_asks_first_and_leaves_nothing(weekly, run, mast):
    weekly(1)
    run("note", "W", *NOTE)
    assert mast("workspace", "remove", "W").status == 2 and store.every()
    run("remove", "W", "--yes")
    assert not store.every() and b"Ring them" not in database.path().read_bytes()


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("MAST_MOST_WORKSPACES", "1", "at most 1 workspaces"),
        ("MAST_WORKSPACE_QUOTA_MB", "0.01", "no room for this export"),
        ("MAST_WORKSPACES", "off", "turned off"),
    ],
)
def test_the_operators_limits_are_named(weekly, mast, monkeypatch, name, value, cause):
    weekly(2)
    with monkeypatch.context() as patch:
        patch.setenv(name, value)
        assert cause in mast("workspace", "create", "X", "--file", export(DAYS[0]), "--week-date=start").err
    assert len(store.every()) == 1


def test_turned_off_no_link_opens(weekly, client, monkeypatch):
    key = weekly(1).edit_key
    monkeypatch.setenv("MAST_WORKSPACES", "off")
    assert "turned off" in show(f"/?workspace={key}").text
    assert "turned off" in client.get(f"/api/v1/status?workspace={key}").json["error"]
