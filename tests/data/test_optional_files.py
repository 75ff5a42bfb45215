"""Flu's file of vintages, which is optional, and mirrors that hold files gzipped."""

import gzip
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest

from data_sources import SourceUnavailableError
from data_sources.fetching import archived, origin
from data_sources.fetching.cache import Slot
from data_sources.fetching.refresh import CachedFile, cached_files, now
from data_sources.registry import SOURCES, load, source_rows
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, NYT_FILE, STATES, flu_csv, hub_rows, nyt_csv
from tests.data.servers import wait_until

CURRENT = {"cdc-flu/target-hospital-admissions.csv": flu_csv(30), "cdc-flu/target-ed-visits-prop.csv": flu_csv(0.02)}
VINTAGES = "cdc-flu/time-series.csv"


def vintages_csv(*days):
    """The current files end on 2025-03-08."""
    rows = [
        f'{day},"wk inc flu hosp",{week.date()},"{fips}","{state}",{"NA" if state == "Vermont" else 20},4e-04'
        for day in days
        for week in pd.date_range("2025-01-04", day, freq="7D")
        for state, fips in STATES.items()
    ]
    return "\n".join(["as_of,target,target_end_date,location,location_name,observation,weekly_rate", *rows]).encode()


def newest_in_ohio(archive, day=None):
    values = archive.as_of(day).signals["admissions"].values.Ohio
    return f"{values.index[-1]:%m-%d}", values.iloc[-1]


@pytest.fixture
def flu(publish):
    for name, content in CURRENT.items():
        publish(name, content)
    return lambda content: publish(VINTAGES, content)


def test_a_saturday_as_of_is_moved_to_the_release_and_a_later_one_is_not(flu):
    flu(vintages_csv("2025-03-01", "2025-06-28", "2025-07-09"))
    assert load("cdc-flu").vintages("admissions") == (date(2025, 3, 5), date(2025, 7, 2), date(2025, 7, 9))


@pytest.mark.parametrize("days", [("2025-02-22", "2025-03-01"), ("2025-02-22", "2025-03-01", "2025-03-08")])
def test_the_current_file_is_the_newest_vintage_even_if_the_large_one_lags(flu, days):
    flu(vintages_csv(*days))
    archive = load("cdc-flu")
    assert archive.vintages("admissions") == (date(2025, 2, 26), date(2025, 3, 5), date(2025, 3, 12))
    assert newest_in_ohio(archive) == ("03-08", 30)
    assert newest_in_ohio(archive, date(2025, 3, 11)) == ("03-01", 20)


def test_a_mirror_without_it_works_and_a_damaged_one_takes_only_the_vintages(flu):
    report = fetch("cdc-flu")
    assert (report.outcome, report.usable) == ("updated", True)
    assert load("cdc-flu").provenance.notes == ()
    assert "no past versions" in {row["id"]: row["problem"] for row in source_rows()}["cdc-flu"]
    flu(vintages_csv("2025-03-01")[:-20])
    archive = load("cdc-flu")
    assert (archive.vintages("admissions"), newest_in_ohio(archive)) == ((), ("03-08", 30))
    assert "time-series.csv is cut short" in archive.provenance.notes[0]


def test_no_visitor_waits_for_its_download(server):
    server.files |= CURRENT
    fetch("cdc-flu")
    server.files[VINTAGES], server.fault = vintages_csv("2025-03-01"), "hang"
    with pytest.MonkeyPatch.context() as patch:
        # As in a new process, which tries again at once.
        patch.setattr("data_sources.fetching.waiting._failed_lately", lambda *_: False)
        archive = load("cdc-flu", timeout=600)
    assert (archive.vintages("admissions"), newest_in_ohio(archive)) == ((), ("03-08", 30))
    assert "no past versions" in archive.provenance.notes[0]
    server.released.set()
    wait_until(lambda: load("cdc-flu", timeout=600).vintages("admissions"))
    assert load("cdc-flu").provenance.notes == ()


ARCHIVED = "cdc-flu/target-hospital-admissions_2025-03-01.csv"


@pytest.fixture
def frozen(server, monkeypatch):
    """The large file stops three weeks before the current ones."""
    monkeypatch.setattr(archived, "WEEKS_BACK", 4)
    # Only flu's own requests are counted.
    monkeypatch.setattr("data_sources.registry._reported_with", lambda *_: [])
    server.files |= CURRENT | {VINTAGES: vintages_csv("2025-02-08", "2025-02-15")}
    return server


def test_the_archive_is_asked_only_for_missing_weeks_and_again_only_after_a_day(frozen, monkeypatch):
    assert load("cdc-flu").vintages("admissions") == (date(2025, 2, 12), date(2025, 2, 19), date(2025, 3, 12))
    # Two weeks of admissions and four of visits, each plain and gzipped.
    assert frozen.statuses.count(404) == 12
    frozen.files[ARCHIVED] = flu_csv(25, weeks=9)
    assert len(load("cdc-flu").vintages("admissions")) == 3 and frozen.statuses.count(404) == 12
    monkeypatch.setattr(archived, "now", lambda: now() + timedelta(days=1))
    assert newest_in_ohio(load("cdc-flu"), date(2025, 3, 5)) == ("03-01", 25)


def test_no_visitor_waits_for_the_archive_and_a_failure_ends_the_asking(frozen):
    for file in cached_files(SOURCES["cdc-flu"], "state"):
        file.refresh()
    frozen.statuses.clear()
    frozen.faults, frozen.fault = ["hang"], 429
    assert len(load("cdc-flu", timeout=600).vintages("admissions")) == 3 and frozen.statuses == []
    frozen.released.set()
    wait_until(lambda: any("limiting requests" in note for note in load("cdc-flu", timeout=600).provenance.notes))
    assert newest_in_ohio(load("cdc-flu")) == ("03-08", 30) and frozen.statuses == [404, 429, 429, 429]


def test_the_large_file_as_an_earlier_release_cached_it_still_opens(flu):
    path = flu(vintages_csv("2025-02-22", "2025-03-01"))
    large = cached_files(SOURCES["cdc-flu"], "state")[-1]
    CachedFile(replace(large.file, condense=None), large.origin, Slot(large.slot.folder)).refresh()
    path.unlink()
    assert load("cdc-flu").vintages("admissions") == (date(2025, 2, 26), date(2025, 3, 5), date(2025, 3, 12))


def test_a_folder_may_hold_a_file_gzipped_and_its_change_is_seen(publish):
    for days in (60, 61):
        publish(f"{NYT_FILE}.gz", gzip.compress(nyt_csv(days)))
        assert len(load("nyt").as_of(None).signals["cases"].values) == days


def test_so_may_a_web_mirror(server):
    server.files[f"{NYT_FILE}.gz"] = gzip.compress(nyt_csv())
    assert [fetch("nyt").outcome for _ in range(2)] == ["updated", "unchanged"]
    assert server.statuses == [404, 200, 404, 304]


@pytest.mark.parametrize(("cut", "largest", "message"), [(-9, 2**20, "cut short"), (None, 100, "unpacks to more")])
def test_a_damaged_or_huge_gz_is_refused(publish, monkeypatch, cut, largest, message):
    monkeypatch.setattr(origin, "LARGEST_FILE", largest)
    publish(f"{NYT_FILE}.gz", gzip.compress(nyt_csv())[:cut])
    with pytest.raises(SourceUnavailableError, match=message):
        load("nyt")


def test_another_hub_fetches_flus_newest_figures_and_not_its_past(server):
    server.files |= CURRENT | {VINTAGES: vintages_csv("2025-03-01"), HUB_FILE: hub_rows().to_parquet()}
    assert len(load("cdc-covid").as_of().signals["admissions"].reporters.counts) == 2
    assert server.statuses.count(200) == 1 + len(CURRENT)
