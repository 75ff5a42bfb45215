import os
import zipfile
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest

from data_sources import uploads
from data_sources.errors import DataError, InputError
from data_sources.files import TEMPLATE, read_file

READING = read_file(TEMPLATE.encode(), "counts.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path))
    return tmp_path / "uploads"


def test_an_upload_comes_back_as_it_was_read():
    saved = uploads.save(READING)
    loaded = uploads.load(saved.id)
    assert (loaded.summary, loaded.expires_at) == (READING.summary, saved.expires_at)
    assert loaded.dataset.regions == READING.dataset.regions
    assert loaded.dataset.provenance == READING.dataset.provenance
    pd.testing.assert_frame_equal(
        loaded.dataset.signals["count"].values, READING.dataset.signals["count"].values, check_freq=False
    )
    assert uploads.load(saved.id) is loaded
    assert uploads.save(READING).id != saved.id


def test_a_line_list_s_rows_are_not_stored(folder):
    rows = "".join(f"Jane Doe {number},2025-01-{number % 9 + 10},Ohio\n" for number in range(40))
    saved = uploads.save(read_file(f"name,onset_date,state\n{rows}".encode(), "cases.csv"))
    (path,) = folder.glob("*.npz")
    with zipfile.ZipFile(path) as archive:
        assert not any(b"Jane" in archive.read(name) for name in archive.namelist())
    assert saved.id not in path.name
    assert uploads.load(saved.id).dataset.signals["cases"].values["Ohio"].sum() == 40


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_uploads_are_private(folder):
    uploads.save(READING)
    assert all(path.stat().st_mode & 0o077 == 0 for path in [folder, *folder.iterdir()])


@pytest.mark.parametrize("id", ["", "0" * 32, "../counts", "0" * 32 + "\n"])
def test_unknown_ids(id):
    with pytest.raises(InputError, match="does not exist"):
        uploads.load(id)


def test_deleting_here_or_in_another_worker(folder):
    first, second = (uploads.save(READING).id for _ in range(2))
    uploads.delete(first)
    uploads.delete(first)
    assert uploads.load(second).id == second
    (path,) = folder.glob("*.npz")
    path.unlink()
    for id in (first, second):
        with pytest.raises(InputError):
            uploads.load(id)


def test_an_upload_that_windows_holds_open_is_deleted_once_it_is_closed(folder, monkeypatch):
    saved, refusals = uploads.save(READING), [PermissionError(13, "In use")] * 3

    def unlink(path, missing_ok=False, real=Path.unlink):
        if path.suffix == ".npz" and refusals:
            raise refusals.pop()
        real(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", unlink)
    monkeypatch.setattr(uploads, "_now", lambda: saved.expires_at)
    uploads.purge_expired()
    assert list(folder.glob("*.npz"))
    uploads.delete(saved.id)
    assert not list(folder.glob("*.npz"))


def test_expiry(folder, monkeypatch):
    monkeypatch.setenv("MAST_UPLOAD_HOURS", "2")
    saved = uploads.save(READING)
    assert uploads.load(saved.id).expires_at - datetime.now(UTC) <= uploads.lifetime() == timedelta(hours=2)
    assert uploads.purge_expired() == 0
    monkeypatch.setattr(uploads, "_now", lambda: saved.expires_at)
    with pytest.raises(InputError, match="expired"):
        uploads.load(saved.id)
    assert uploads.purge_expired() == 1
    assert not list(folder.glob("*.npz"))


def test_another_format_version_is_not_read_and_is_kept_until_it_expires(monkeypatch):
    monkeypatch.setattr(uploads, "FORMAT_VERSION", uploads.FORMAT_VERSION + 1)
    saved = uploads.save(READING)
    with pytest.raises(InputError):
        uploads.load(saved.id)
    assert uploads.purge_expired() == 0
    monkeypatch.setattr(uploads, "_now", lambda: saved.expires_at)
    assert uploads.purge_expired() == 1


def test_a_damaged_upload_stops_neither_new_ones_nor_the_purge(folder, monkeypatch):
    saved = uploads.save(READING)
    (path,) = folder.glob("*.npz")
    whole = path.read_bytes()
    for start in range(0, len(whole), 16):
        path.write_bytes(whole[:start] + b"\xff" * 8 + whole[start + 8 :])
        assert uploads.purge_expired() == 0
        with suppress(InputError):
            uploads.load(saved.id)
        uploads._read.cache_clear()
    assert uploads.load(uploads.save(READING).id).summary == READING.summary
    monkeypatch.setattr(uploads, "_now", lambda: saved.expires_at + timedelta(minutes=5))
    assert uploads.purge_expired() == 2


def test_the_quota_refuses_a_new_upload_and_keeps_the_old(folder, monkeypatch):
    saved = uploads.save(READING)
    (path,) = folder.glob("*.npz")
    monkeypatch.setenv("MAST_UPLOAD_QUOTA_MB", str(1.5 * path.stat().st_size / 2**20))
    with pytest.raises(InputError, match="no room"):
        uploads.save(READING)
    assert uploads.load(saved.id).id == saved.id
    assert not list(folder.glob("*.part"))


def test_settings(monkeypatch):
    monkeypatch.setenv("MAST_UPLOAD_HOURS", "soon")
    with pytest.raises(DataError, match="MAST_UPLOAD_HOURS"):
        uploads.lifetime()
    monkeypatch.delenv("MAST_UPLOAD_HOURS")
    monkeypatch.setenv("MAST_UPLOADS", "off")
    assert not uploads.enabled()
    with pytest.raises(InputError, match="turned off"):
        uploads.save(READING)
