import threading
from pathlib import Path

import pytest

from data_sources.errors import SourceUnavailableError
from data_sources.fetching import download, refresh
from data_sources.fetching.origin import origin_of
from data_sources.registry import SOURCES, load, source_rows
from tests.data.fetching import fetch
from tests.data.published import NYT_FILE, nyt_csv
from tests.data.servers import wait_until


@pytest.fixture(autouse=True)
def published(server):
    server.files[NYT_FILE] = nyt_csv()


def nyt_row():
    return next(row for row in source_rows() if row["id"] == "nyt")


def test_a_cached_source_is_loaded_without_a_request(server):
    archive = load("nyt")
    assert archive.as_of(None).signals["cases"].values.shape == (60, 3)
    assert load("nyt") is archive
    assert server.statuses == [200]


def test_refreshes_are_conditional(server):
    outcomes = [fetch("nyt").outcome, fetch("nyt").outcome]
    server.files[NYT_FILE] = nyt_csv(61)
    assert [*outcomes, fetch("nyt").outcome] == ["updated", "unchanged", "updated"]
    assert server.statuses == [200, 304, 200]
    assert len(load("nyt").as_of(None).signals["cases"].values) == 61


@pytest.mark.parametrize("fault", [503, 429, "cut", "hang", "stall"])
def test_a_passing_fault_is_retried(server, fault, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 0.5)
    server.faults, server.fault_headers = [fault, fault], {"Retry-After": "no date"}
    assert fetch("nyt").outcome == "updated"


def test_faults_of_every_kind_share_three_tries(server):
    server.faults = [503, "cut", 503]
    assert fetch("nyt").outcome == "failed" and server.statuses == [503, 200, 503]


@pytest.mark.parametrize("content", [None, b"no certificate"])
def test_a_wrong_bundle_of_certificates_is_named(server, monkeypatch, tmp_path, content):
    if content:
        (tmp_path / "ca.pem").write_bytes(content)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    monkeypatch.setenv("MAST_MIRROR", server.url.replace("http:", "https:"))
    detail = fetch("nyt").detail
    assert "REQUESTS_CA_BUNDLE" in detail and "cache folder" not in detail


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b""])
def test_a_file_cut_inside_its_last_number_is_refused(server, ending):
    whole = b"".join(line + (ending or b"\n") for line in nyt_csv().splitlines()).rstrip() + b"25"
    server.files[NYT_FILE] = whole + ending
    good = load("nyt")
    server.files[NYT_FILE] = whole[:-1]
    assert "in the middle of a row" in fetch("nyt").detail
    assert load("nyt").as_of(None).signals["deaths"] is good.as_of(None).signals["deaths"]
    server.files[NYT_FILE] = whole
    assert fetch("nyt").outcome != "failed"
    server.files[NYT_FILE] = whole[:-1]
    assert fetch("nyt", force=True).outcome == "updated"


def test_a_newer_file_cut_inside_its_last_number_is_refused(server):
    server.files[NYT_FILE] = nyt_csv() + b"\n"
    load("nyt")
    server.files[NYT_FILE] = nyt_csv(61).rstrip()[:-1]
    assert "in the middle of a row" in fetch("nyt").detail


@pytest.mark.parametrize(
    ("url", "folder"), [("file://server/a%20share", "//server/a share"), ("file://localhost/srv", "/srv")]
)
def test_a_file_url_keeps_its_host(monkeypatch, url, folder):
    monkeypatch.setenv("MAST_MIRROR", url)
    assert origin_of("nyt", SOURCES["nyt"].files[0]).path == Path(folder, NYT_FILE).absolute()


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (404, "HTTP 404"),
        (500, "HTTP 500"),
        (429, "HTTP 429"),
        ("cut", "broke off"),
        ("hang", "timed"),
        ("stall", "timed"),
    ],
)
def test_a_failed_download_leaves_the_good_copy_in_use(server, monkeypatch, fault, reason):
    good = load("nyt").as_of(None)
    if reason == "timed":
        monkeypatch.setattr(download, "SILENCE_SECONDS", 0.2)
    server.files[NYT_FILE], server.fault = nyt_csv(61), fault
    report = fetch("nyt")
    assert (report.outcome, report.usable) == ("failed", True)
    kept = load("nyt").as_of(None)
    assert kept.signals["cases"] is good.signals["cases"]
    assert reason in report.detail and "under an hour old" in report.detail
    assert kept.provenance.notes == (report.detail,) == (nyt_row()["problem"],)


def test_a_success_clears_the_note(server):
    load("nyt")
    server.faults = [404]
    assert [fetch("nyt").outcome, fetch("nyt").outcome] == ["failed", "unchanged"]
    assert load("nyt").provenance.notes == ()


@pytest.mark.parametrize(("limit", "reason"), [("LARGEST_FILE", "sent more than"), ("TOTAL_SECONDS", "did not finish")])
def test_an_endless_download_is_given_up(monkeypatch, limit, reason):
    monkeypatch.setattr(download, limit, -1)
    assert reason in fetch("nyt").detail


@pytest.mark.parametrize(("fault", "tries"), [(429, 3), (503, 3), ("cut", 3), (404, 1), ("page", 1)])
def test_the_fallback_url_is_asked_once_the_first_has_had_its_tries(server, second_server, fault, tries):
    server.files[NYT_FILE], server.fault = b"<html>Blocked</html>", fault
    second_server.files[NYT_FILE] = nyt_csv()
    got = download.download([f"{server.url}/{NYT_FILE}", f"{second_server.url}/{NYT_FILE}"], None, progress=False)
    assert got.content == nyt_csv() and (len(server.statuses), second_server.statuses) == (tries, [200])


def test_each_url_has_three_tries_in_all(server, second_server):
    server.fault, second_server.fault = 503, 500
    with pytest.raises(download.DownloadError, match=r"HTTP 503; .* HTTP 500"):
        download.download([f"{server.url}/{NYT_FILE}", f"{second_server.url}/{NYT_FILE}"], None, progress=False)
    assert (server.statuses, second_server.statuses) == ([503] * 3, [500] * 3)


def test_a_mirror_replaces_every_url_of_the_publisher(server, monkeypatch):
    file = SOURCES["cdc-rsv"].files[0]
    assert origin_of("cdc-rsv", file).urls == (f"{server.url}/cdc-rsv/time-series.parquet",)
    monkeypatch.delenv("MAST_MIRROR")
    assert origin_of("cdc-rsv", file).urls == (
        "https://raw.githubusercontent.com/CDCgov/rsv-forecast-hub/main/target-data/time-series.parquet",
        "https://rsv-forecast-hub.s3.amazonaws.com/target-data/time-series.parquet",
    )


def test_progress_goes_to_standard_error(capsys):
    load("nyt", progress=True)
    output = capsys.readouterr()
    assert output.out == "" and "us-states.csv: 100%" in output.err


def test_a_mirrors_password_stays_out_of_messages(server, monkeypatch):
    monkeypatch.setenv("MAST_MIRROR", server.url.replace("//", "//user:secret@") + "/private/")
    report = fetch("nyt")
    assert not report.usable and "HTTP 404" in report.detail
    assert "secret" not in report.detail and "private" not in report.detail


def test_a_failure_is_remembered_until_a_fetch(server):
    server.faults = [404]
    for _ in range(3):
        with pytest.raises(SourceUnavailableError, match=r"nyt is unavailable: .* HTTP 404"):
            load("nyt")
    assert server.statuses == [404, 404]  # the file, and its .gz
    assert fetch("nyt").outcome == "updated"
    assert load("nyt").provenance.notes == ()


def test_the_timeout_runs_out_and_the_download_carries_on(server):
    server.fault = "hang"
    before = set(threading.enumerate())
    for _ in range(3):
        with pytest.raises(SourceUnavailableError, match="still going on"):
            load("nyt", timeout=0.1)
    assert [thread.name for thread in set(threading.enumerate()) - before].count("mast-download") == 1
    server.released.set()
    wait_until(lambda: nyt_row()["fetched_at"])
    assert load("nyt", timeout=0).provenance.notes == ()
    assert server.statuses == [200]


def test_no_visitor_waits_while_a_dead_publisher_is_asked_again(server, monkeypatch):
    monkeypatch.setattr(refresh, "PAUSE_WITHOUT_COPY", 0)
    server.faults = [500] * 3 + ["hang"]
    for _ in range(2):
        with pytest.raises(SourceUnavailableError, match="HTTP 500"):
            load("nyt", timeout=600)
    server.released.set()
    wait_until(lambda: nyt_row()["fetched_at"])
    assert server.statuses == [500, 500, 500, 200]


def test_a_good_copy_is_served_while_a_refresh_hangs(server):
    archive = load("nyt")
    server.faults = ["hang"]
    fetching = threading.Thread(target=fetch, args=["nyt"])
    fetching.start()
    wait_until(lambda: not server.faults)
    assert load("nyt") is archive and fetching.is_alive()
    server.released.set()
    fetching.join()


def test_another_mirrors_copy_is_used_only_while_this_one_fails_and_says_so(second_server, monkeypatch):
    load("nyt")
    monkeypatch.setenv("MAST_MIRROR", second_server.url)
    assert "from another mirror" in load("nyt").provenance.notes[0]
    second_server.files[NYT_FILE] = nyt_csv(20)
    fetch("nyt")
    dataset = load("nyt").as_of(None)
    assert len(dataset.signals["cases"].values) == 20 and dataset.provenance.notes == ()
