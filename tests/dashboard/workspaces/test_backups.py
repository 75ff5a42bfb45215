"""Damage is never called sound, and what is still good is saved."""

import os
import resource
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import pandas as pd
import psutil
import pytest

from data_sources import load
from mast_dashboard.workspaces import backups, database, editing, history, store, transfer
from mast_dashboard.workspaces.accounts import credentials, users
from mast_dashboard.workspaces.records import Delivery
from mast_dashboard.workspaces.scope import Scope

RELEASED = Path(__file__).parents[2] / "released/c247bfc/data"


def doctor(mast):
    return mast("doctor", "--source", "demo")


def test_a_backup_brings_everything_back_on_another_machine(weekly, run, mast, tmp_path, monkeypatch):
    workspace, token = weekly(3), credentials.new_token(users.add("ana"), "nightly")
    run("colleagues", "W", "--add", "ana")
    before = transfer.exported(workspace), history.entries(workspace.edit_key), run("colleagues", "W").out
    assert mast("backup", "--output", file := tmp_path / "b.zip").status == 0 and file.stat().st_mode & 0o077 == 0
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "elsewhere"))
    assert "nothing to back up" in mast("backup", "--output", file).err
    assert "1 workspace, with 3 exports" in mast("restore", file).err
    assert (transfer.exported(workspace), history.entries(workspace.edit_key), run("colleagues", "W").out) == before
    assert credentials.holder("token", token).login == "ana" and doctor(mast).status == 0


def test_a_restore_loses_nothing_resends_nothing_and_lets_nobody_back_in(weekly, run, mast, tmp_path, data):
    key, token = weekly(2).edit_key, credentials.new_token(users.add("ana"), "nightly")
    mast("backup", "--output", file := tmp_path / "b.zip")
    run("take-back", "W", "--yes")
    run("create", "Later", "--source", "demo")
    store.put_delivery(key, Delivery(channel="team", sent_title="News"))
    users.remove("ana")
    run("new-editing-link", "W")
    assert mast("restore", file).status == 0
    assert [one.name for one in store.every()] == ["W"] and len(store.exports(key)) == 2
    assert store.deliveries(key)["team"].sent_title == "News" and not credentials.holder("token", token)
    assert mast("restore", *data.glob("backups/*.zip")).status == 0
    assert [one.name for one in store.every()] == ["Later", "W"]


def test_both_work_while_others_write(weekly, tmp_path):
    key = weekly(1).edit_key

    def write(number):
        editing.add_note(Scope.of(key), "Alder", None, verdict="watching", reason=str(number), author="Ana")

    with ThreadPoolExecutor(2) as people:
        writing = people.map(write, range(30))
        for _ in range(3):
            assert not backups.back_up(tmp_path / "b.zip").damage and not backups.restore(tmp_path / "b.zip").damage
        list(writing)
    assert backups.check()[:3] == (1, 1, [])


@pytest.mark.parametrize(
    "harm", [Path.unlink, lambda file: file.write_bytes(b""), lambda file: file.write_text("x" * 9999)]
)
def test_a_lost_store_does_not_start_afresh(weekly, mast, tmp_path, harm):
    weekly(1)
    mast("backup", "--output", file := tmp_path / "b.zip")
    good = file.read_bytes()
    harm(database.path())
    assert doctor(mast).status == 1
    for command in (["notify"], ["workspace", "create", "X", "--source", "demo"], ["backup", "--output", file]):
        assert mast(*command).status == 1
    assert file.read_bytes() == good and mast("restore", file).status == 0
    assert [one.name for one in store.every()] == ["W"] and doctor(mast).status == 0


@pytest.mark.parametrize(("cut", "least_kept"), [(1000, 2), (6000, 1)])
def test_of_a_store_cut_short_the_rest_is_saved(weekly, mast, tmp_path, cut, least_kept):
    key = weekly(3).edit_key
    held = store.exports(key)
    mast("backup", "--output", old := tmp_path / "old.zip")
    good = old.read_bytes()
    os.truncate(database.path(), database.path().stat().st_size - cut)
    assert "cut short" in (checked := doctor(mast)).out and checked.status == 1
    assert mast("backup", "--output", old).status == 1 and old.read_bytes() == good
    assert "has all the rest" in (saved := mast("backup", "--output", tmp_path / "new.zip")).err and saved.status == 1
    assert mast("restore", tmp_path / "new.zip").status == 0
    assert store.exports(key) in (held[:least_kept], held[:2]) and doctor(mast).status == 0


def test_a_damaged_export_is_named_and_the_others_move(weekly, mast, tmp_path):
    day = store.exports(weekly(3).edit_key)[1].day
    whole = transfer.Bundle.model_validate_json(transfer.exported(store.by_name("W"))[0])
    with closing(sqlite3.connect(database.path())) as db, db:
        db.execute("UPDATE export SET figures = substr(figures, 1, 500) WHERE rowid = 2")
    assert f"The export of {day} in the workspace 'W' is damaged" in doctor(mast).out
    exported = mast("workspace", "export", "W", "--output", file := tmp_path / "w.json")
    assert exported.status == 1 and str(day) in exported.err
    assert mast("workspace", "import", file, "--name", "Rest").status == 0
    whole.exports[1] = (whole.exports[1][0], whole.exports[1][1][:-100])
    file.write_text(whole.model_dump_json())
    assert str(day) in (imported := mast("workspace", "import", file, "--name", "Cut")).err and imported.status == 1
    assert [len(store.exports(store.by_name(name).edit_key)) for name in ("Rest", "Cut")] == [2, 2]


@pytest.mark.parametrize("lost", ["part WHERE field = 'exclusions'", "part WHERE field = 'edit_key'", "workspace"])
def test_a_lost_row_is_not_taken_for_a_default(weekly, mast, tmp_path, monkeypatch, lost):
    monkeypatch.setenv("MAST_CHANNEL_TEAM", "json://127.0.0.1:9/")
    key = weekly(1, "--exclude", "Elm:2026-03-07", "--channel", "team").edit_key
    with closing(sqlite3.connect(database.path())) as db, db:
        db.execute(f"DELETE FROM {lost}")
    assert mast("status", "--workspace", "W").status != 0 and "may have lost settings" in doctor(mast).out
    mast("backup", "--output", tmp_path / "b.zip")
    assert mast("restore", tmp_path / "b.zip").status == 0
    assert store.by_key(key).channels == () and len(store.exports(key)) == 1


def test_a_damaged_backup_changes_nothing(weekly, mast, tmp_path):
    weekly(1)
    mast("backup", "--output", file := tmp_path / "b.zip")
    good, before = file.read_bytes(), database.path().read_bytes()
    for content in (good[:-1000], good[:2000] + bytes(50) + good[2050:], b""):
        file.write_bytes(content)
        assert "Nothing was restored" in mast("restore", file).err
    assert database.path().read_bytes() == before


def test_a_migration_first_keeps_the_store_as_it_was(mast, data):
    shutil.copytree(RELEASED, data)
    assert doctor(mast).status == 0 and not (data / "backups").exists()
    [workspace] = store.every()
    [kept] = data.glob("backups/*.zip")
    with (
        closing(sqlite3.connect(ZipFile(kept).extract(database.path().name, data / "x"))) as copy,
        closing(sqlite3.connect(f"file:{RELEASED / database.path().name}?immutable=1", uri=True)) as released,
    ):
        assert list(copy.iterdump()) == list(released.iterdump())
    assert mast("restore", kept).status == 0 and store.every()[0].links[0] == workspace.links[0]


def test_a_network_folder_is_a_problem(mast, data, monkeypatch):
    mounts = [
        SimpleNamespace(mountpoint=str(one), fstype=kind, opts="rw") for one, kind in (("/", "ext4"), (data, "nfs4"))
    ]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    assert "network folder" in (checked := doctor(mast)).out and checked.status == 1


@pytest.mark.slow
def test_a_full_disk_cuts_no_output_short_in_silence(tmp_path):
    def on_a_full_disk(*arguments, **more):
        return subprocess.run(
            [sys.executable, "-uB", "-m", "mast_dashboard", *arguments, "--source", "demo", "--region", "TX"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
            stderr=subprocess.PIPE,
            text=True,
            **more,
        )

    with (tmp_path / "out.csv").open("w") as redirected:
        cut = on_a_full_disk("status", "--format", "csv", stdout=redirected)
    assert cut.returncode == 1 and "cut short" in cut.stderr and "Traceback" not in cut.stderr
    (brief := tmp_path / "brief.html").write_text("last week's")
    assert on_a_full_disk("report", "--output", brief).returncode == 2 and brief.read_text() == "last week's"


def test_vintages_are_backed_up_checked_and_added_back(mast, data, tmp_path, monkeypatch):
    def fetched(weeks):
        (mirror := tmp_path / "mirror/cdc-flu").mkdir(parents=True, exist_ok=True)
        days = pd.date_range("2026-01-03", periods=weeks, freq="7D").strftime("%Y-%m-%d")
        rows = pd.DataFrame(
            {"date": days, "location": "27", "location_name": "Minnesota", "value": 1, "weekly_rate": 1}
        )
        rows.to_csv(mirror / "target-hospital-admissions.csv", index=False)
        rows.assign(value=0.01).to_csv(mirror / "target-ed-visits-prop.csv", index=False)
        assert mast("fetch", "cdc-flu").status == 0
        return load("cdc-flu").vintages("admissions")

    monkeypatch.setenv("MAST_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    fetched(10)
    kept = fetched(11)
    assert "vintages of 2 public files" in mast("backup", "--output", file := tmp_path / "b.zip").err
    damaged = next(data.glob("vintages/*/cdc-flu/target-hospital*/*.data"))
    damaged.write_bytes(damaged.read_bytes()[::-1])
    assert "kept vintages of cdc-flu/target-hospital-admissions.csv are damaged" in doctor(mast).out
    shutil.rmtree(data / "vintages/v1")
    assert "vintages that were kept are gone" in mast("backup", "--output", file).err
    fetched(12)
    assert mast("restore", file).status == 0
    assert len(kept) == 2 and load("cdc-flu").vintages("admissions") == (*kept, kept[1] + timedelta(weeks=1))
