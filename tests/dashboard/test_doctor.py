"""`mast doctor` says what to mend."""

import pytest

from data_sources.fetching import download
from data_sources.fetching.origin import WebOrigin
from data_sources.fetching.probe import probe
from data_sources.fetching.refresh import CachedFile
from data_sources.registry import SOURCES
from tests.data.published import NYT_FILE, nyt_csv
from tests.data.servers import Server


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    server = Server()
    server.files[NYT_FILE] = nyt_csv() + b"\n"
    monkeypatch.setattr(download, "BACKOFF_SECONDS", 0)
    for name, value in {"MIRROR": server.url, "CACHE": tmp_path / "cache", "DATA": tmp_path / "data"}.items():
        monkeypatch.setenv(f"MAST_{name}", str(value))
    yield server
    server.stop()


def test_a_sound_machine_passes_and_nothing_is_stored(mast, mirror, tmp_path):
    found = mast("doctor", "--source", "nyt", "--format", "csv").table
    assert set(found.verdict) == {"ok"} and mirror.statuses == [200]
    assert not list(tmp_path.iterdir())


def test_every_public_file_has_its_columns(mast, real_data):
    found = mast("doctor", "--format", "csv", *(f"--source={id}" for id in SOURCES)).table
    for file in {file.name for source in SOURCES.values() for file in source.files}:
        assert found[found.check.str.contains(file, regex=False)].found.str.contains("columns expected").any()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "HTTP 404"), (nyt_csv().replace(b"deaths", b"dead"), "no column 'deaths'"), (b"<html>", "HTML page")],
    ids=["missing", "renamed", "blocked"],
)
def test_a_bad_file_is_a_problem_with_its_cause(mast, mirror, content, cause):
    mirror.files[NYT_FILE] = content
    found = mast("doctor", "--source", "nyt")
    assert found.status == 1 and cause in found.out and "Check MAST_MIRROR" in found.out


def test_a_misspelt_variable_is_told(mast, mirror, monkeypatch):
    monkeypatch.setenv("MAST_ALOWED_HOSTS", "a.example")
    assert "Is it MAST_ALLOWED_HOSTS?" in mast("doctor", "--source", "demo").out


def test_a_refused_refresh_is_told(mast, mirror):
    mast("fetch", "nyt")
    mirror.files[NYT_FILE] = nyt_csv(61) + b"0"
    mast("fetch", "nyt")
    assert "in the middle of a row" in mast("doctor", "--source", "nyt").out


def test_each_fallback_address_is_tried_by_itself(mirror):
    own = CachedFile.of(SOURCES["nyt"], SOURCES["nyt"].files[0])
    both = WebOrigin((f"{mirror.url}/{NYT_FILE}", f"{mirror.url}/moved.csv"))
    assert [one.error is None for one in probe(CachedFile(own.file, both, own.slot))] == [True, False]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAST_CACHE", f"{__file__}/below"),
        ("MAST_DATA", f"{__file__}/below"),
        ("MAST_CHANNEL_TEAM", "nothing://user:s3cret@host"),
        ("MAST_DEFAULTS", "risk=7"),
        ("MAST_DEFAULTS", "source=cdc-flu&signal=deaths"),
        ("MAST_DEFAULTS", "source=nyt&level=hsa"),
        ("MAST_UPLOADS", "disabled"),
        ("MAST_UPLOAD_HOURS", "soon"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret(mast, mirror, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    found = mast("doctor", "--source", "demo")
    [problem] = [line for line in found.out.splitlines() if line.startswith("problem")]
    assert found.status == 1 and name in problem and "s3cret" not in found.out + found.err
