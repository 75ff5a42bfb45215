"""Finding the hub's newest forecast by a day."""

from datetime import date, timedelta

import pytest

from data_sources import forecasts
from data_sources.fetching import refresh
from data_sources.fetching.refresh import now
from data_sources.registry import SOURCES
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, ensemble_csv, ensemble_file, hub_rows
from tests.data.servers import wait_until

COVID = SOURCES["cdc-covid"]


def newest(day, timeout=None):
    return forecasts.newest_forecast(COVID, COVID.ensemble, date.fromisoformat(day), date(2025, 3, 22), timeout)


@pytest.fixture
def hub(server):
    server.files |= {ensemble_file(day): ensemble_csv(day) for day in ("2025-03-08", "2025-03-29")}
    return server


def test_a_file_counts_from_its_thursday_and_a_missing_week_is_stepped_over(hub):
    found = {day: newest(day) for day in ("2025-03-05", "2025-03-06", "2025-03-26", "2025-03-27", "2031-01-01")}
    published = [forecast and str(forecast.published) for forecast, _ in found.values()]
    assert published == [None, "2025-03-06", "2025-03-06", "2025-03-27", "2025-03-27"]
    assert not any(notes for _, notes in found.values())


def test_it_holds_the_quantiles_of_admissions_for_the_four_weeks_ahead(hub):
    table = newest("2025-03-27")[0].table
    assert list(table.date.dt.strftime("%m-%d")) == ["03-29", "04-05", "04-12", "04-19"]
    assert table.drop(columns="date").iloc[1].to_dict() == {
        "region": "Ohio", "low": 6, "low_50": 26, "median": 51, "high_50": 76, "high": 96
    }  # fmt: skip


def test_a_missing_file_is_asked_for_again_only_after_a_while(hub, monkeypatch):
    newest("2025-03-26")
    hub.files[ensemble_file("2025-03-22")], asked = ensemble_csv("2025-03-22"), len(hub.statuses)
    assert (newest("2025-03-26")[0].published, len(hub.statuses)) == (date(2025, 3, 6), asked)
    monkeypatch.setattr(forecasts, "now", lambda: now() + timedelta(days=2))
    assert newest("2025-03-26")[0].published == date(2025, 3, 20)


@pytest.mark.parametrize("timeout", [None, 600])
def test_a_forecast_that_is_issued_again_replaces_the_first_at_the_next_refresh(hub, monkeypatch, timeout):
    def high():
        return newest("2025-03-27", timeout)[0].table.high[0]

    assert high() == 95
    hub.files[ensemble_file("2025-03-29")] = ensemble_csv("2025-03-29").replace(b"39,95,", b"39,120,")
    assert (high(), hub.statuses) == (95, [200])
    monkeypatch.setattr(refresh, "now", lambda: now() + timedelta(minutes=61))
    if timeout:
        hub.faults = ["hang"]
        assert high() == 95
        hub.released.set()
    wait_until(lambda: high() == 120)
    assert hub.statuses == [200, 200]


def test_a_fetch_renews_it_at_once(hub):
    newest("2025-03-27")
    hub.files[HUB_FILE] = hub_rows().to_parquet()
    hub.files[ensemble_file("2025-03-29")] = ensemble_csv("2025-03-29").replace(b"39,95,", b"39,120,")
    fetch("cdc-covid")
    assert newest("2025-03-27")[0].table.high[0] == 120


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ensemble_csv("2025-03-29")[:-9], "cut short"),
        (ensemble_csv("2025-04-05"), "not the forecast for 2025-03-29"),
        (ensemble_csv("2025-03-29").replace(b"39,95,", b"39,1,"), "out of order"),
        (None, "HTTP 500"),
    ],
    ids=["cut", "another week's", "crossing", "no answer"],
)
def test_a_failure_is_a_note_beside_the_last_good_forecast(hub, content, cause):
    newest("2025-03-26")
    hub.files[ensemble_file("2025-03-29")], hub.fault = content, None if content else 500
    forecast, notes = newest("2025-03-27")
    assert forecast.published == date(2025, 3, 6) and cause in notes[0]


def test_a_visitor_does_not_wait_for_a_host_that_hangs(hub):
    hub.faults = ["hang"]
    assert newest("2025-03-27", timeout=0.05) == (
        None,
        ["The newest forecast could not be had: the download is still going on."],
    )
    hub.released.set()
    wait_until(lambda: newest("2025-03-27", timeout=0.05)[0])
