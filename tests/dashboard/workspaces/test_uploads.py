"""An upload is a workspace that expires."""

import hashlib
import io
import os
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from data_sources.errors import InputError
from data_sources.files import TEMPLATE, read_file
from data_sources.packing import packed
from mast_dashboard.workspaces import database, exports, store, uploads

READING = read_file(TEMPLATE.encode(), "counts.csv")
ID = "a" * 32


def reading_of(id):
    return exports.uploaded(uploads.load(id).workspace)


@pytest.fixture
def at(monkeypatch):
    def move_to(moment):
        for module in (store, uploads):
            monkeypatch.setattr(module, "now", lambda: moment)

    return move_to


@pytest.fixture
def cached(tmp_path, monkeypatch):
    """Writes an upload as releases kept it in the cache."""
    monkeypatch.setenv("MAST_CACHE", str(tmp_path))
    (tmp_path / "uploads").mkdir()

    def write(version):
        path = tmp_path / "uploads" / f"{hashlib.sha256(ID.encode()).hexdigest()}.npz"
        expiry = (datetime.now(UTC) + timedelta(hours=1)).isoformat()
        np.savez_compressed(path, version=version, expires_at=expiry, **packed(READING))
        return path

    return write


def test_an_upload_comes_back_as_it_was_read():
    saved = uploads.save(READING)
    loaded = reading_of(saved.id)
    assert (loaded.summary, uploads.load(saved.id).expires_at) == (READING.summary, saved.expires_at)
    assert (loaded.dataset.regions, loaded.dataset.provenance) == (READING.dataset.regions, READING.dataset.provenance)
    pd.testing.assert_frame_equal(*(one.dataset.signals["count"].values for one in (loaded, READING)), check_freq=False)
    assert uploads.save(READING).id != saved.id


def test_neither_a_line_lists_rows_nor_the_id_are_stored():
    rows = "".join(f"Jane Doe {number},2025-01-{number % 9 + 10},Ohio\n" for number in range(40))
    id, _, upload = uploads.save(read_file(f"name,onset_date,state\n{rows}".encode(), "cases.csv"))
    with zipfile.ZipFile(io.BytesIO(store.figures(upload.edit_key, *store.exports(upload.edit_key)))) as archive:
        assert not any(b"Jane" in archive.read(name) for name in archive.namelist())
    assert id.encode() not in database.path().read_bytes()
    assert reading_of(id).dataset.signals["cases"].values["Ohio"].sum() == 40


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_uploads_are_private(data):
    uploads.save(READING)
    assert all(path.stat().st_mode & 0o077 == 0 for path in [data, *data.iterdir()])


@pytest.mark.parametrize("id", ["", "0" * 32, "../counts", "0" * 32 + "\n"])
def test_unknown_ids(id):
    with pytest.raises(InputError, match="does not exist"):
        uploads.load(id)


def test_it_is_no_lasting_workspace_and_needs_none(monkeypatch, run):
    monkeypatch.setenv("MAST_MOST_WORKSPACES", "1")
    upload = uploads.save(READING).workspace
    run("create", "W", "--source", "demo")
    assert [one.name for one in store.every()] == ["W"]
    with pytest.raises(store.GoneError):
        store.by_key(upload.edit_key)
    with pytest.raises(InputError, match="does not exist"):
        uploads.load(store.by_name("W").edit_key)
    monkeypatch.setenv("MAST_WORKSPACES", "off")
    assert reading_of(uploads.save(READING).id).summary == READING.summary


def test_deleting_twice_is_no_error_and_leaves_the_others():
    first, second = (uploads.save(READING).id for _ in range(2))
    uploads.delete(first)
    uploads.delete(first)
    assert uploads.load(second).id == second
    with pytest.raises(InputError):
        uploads.load(first)


def test_expiry(at, monkeypatch, run):
    monkeypatch.setenv("MAST_UPLOAD_HOURS", "2")
    saved = uploads.save(READING)
    run("create", "W", "--source", "demo")
    assert timedelta(minutes=119) < saved.expires_at - datetime.now(UTC) <= timedelta(hours=2)
    assert uploads.purge_expired() == 0
    at(saved.expires_at)
    with pytest.raises(InputError, match="expired"):
        uploads.load(saved.id)
    assert uploads.purge_expired() == 1
    assert store.exports(saved.workspace.edit_key) == [] and store.by_name("W")


def test_the_quota_refuses_a_new_upload_and_keeps_the_old(monkeypatch):
    id, _, upload = uploads.save(READING)
    size = len(store.figures(upload.edit_key, *store.exports(upload.edit_key)))
    monkeypatch.setenv("MAST_UPLOAD_QUOTA_MB", str(1.5 * size / 2**20))
    with pytest.raises(InputError, match="no room"):
        uploads.save(READING)
    assert uploads.correct(id, READING).id == id


def test_a_cached_upload_moves_into_the_store(cached):
    path = cached(3)
    assert uploads.purge_expired() == 0 and not path.exists()
    assert reading_of(ID).summary == READING.summary


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_cached_one_that_cannot_be_read_is_kept_until_it_expires(cached, at, is_damaged):
    path = cached(3 if is_damaged else 4)
    if is_damaged:
        path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError):
        uploads.load(ID)
    uploads.purge_expired()
    assert path.exists()
    at(datetime.now(UTC) + timedelta(days=2))
    uploads.purge_expired()
    assert not path.exists()
