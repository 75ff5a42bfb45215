import errno
import json
import sys
from unittest.mock import Mock

import pandas as pd
import pytest

from mast_dashboard import Settings, analyse
from mast_dashboard.cli import main
from mast_dashboard.text.formats import to_csv

ALARM_COLUMNS = ["region", "event", "date", "known_on", "change_date", "statistic", "threshold", "sigma", "warning"]


@pytest.mark.parametrize("method", ["realtime", "published"])
def test_regions_that_cannot_be_tested_do_not_stop_the_others(method, mast, file):
    outcome = mast("detect", "--file", file, "--method", method, "--format", "csv")
    assert list(outcome.table.columns) == [*ALARM_COLUMNS, "test", "code"]
    assert list(outcome.table.region) == ["Upton"]
    assert "2024-05-22" < outcome.table.date.item() < "2024-06-14"
    assert "\nNilford: " in outcome.err
    assert "\nNewbury: " in outcome.err


def test_a_file_a_path_and_a_frame_give_the_same_status(mast, file, counts):
    table = mast("status", "--file", file, "--format", "csv").table
    assert list(table.columns[:6]) == ["region", "status", "trend", "activity", "since", "last_report"]
    expected = {"Downham": "not-growing", "Newbury": "too-short", "Nilford": "too-few", "Upton": "growing"}
    for found in (table, analyse(file).status, analyse(counts).status):
        assert dict(zip(found.region, found.status, strict=True)) == expected
    upton = table.set_index("region").loc["Upton"]
    assert upton.growth_low < 0.04 < upton.growth_high
    assert upton.doubling_low < upton.doubling_days < upton.doubling_high


def test_as_of_cuts_a_file_at_that_day(mast, file):
    table = mast("status", "--file", file, "--as-of", "2024-05-20", "--region", "upton", "--format", "csv").table
    assert (table.status.item(), table.last_report.item()) == ("not-growing", "2024-05-20")


def test_the_three_formats_hold_the_same_rows(mast):
    flags = ("detect", "--source", "demo", "--region", "tx", "--region", "06", "--format")
    rows = json.loads(mast(*flags, "json").out)
    pd.testing.assert_frame_equal(pd.DataFrame(rows).astype({"warning": float, "code": int}), mast(*flags, "csv").table)
    assert {row["region"] for row in rows} == {"Texas", "California"}
    outcome = mast(*flags, "table")
    assert [line.split()[:3] for line in outcome.out.splitlines()[1:]] == [list(row.values())[:3] for row in rows]
    assert "Simulated data" in outcome.err


@pytest.mark.parametrize(("command", "region"), [("detect", "Downham"), ("changes", "Nilford")])
def test_no_rows_is_an_empty_table(command, region, mast, file):
    flags = (command, "--file", file, "--region", region, "--format")
    assert json.loads(mast(*flags, "json").out) == []
    assert mast(*flags, "csv").out.startswith("region,")


@pytest.mark.parametrize(
    ("flags", "threshold", "delay"),
    [(["--risk", "1e-4"], 3.9744, 5.610), ([], 12.984, 15.353), (["--detector=page", "--alpha=0.02"], 19.1403, 10.317)],
)
def test_threshold(flags, threshold, delay, mast):
    table = mast("threshold", "--mean=0.98", "--sigma=0.02", "--critical-mean=1.02", "--format=csv", *flags).table
    assert table.iloc[0].to_dict() == pytest.approx({"threshold": threshold, "delay": delay}, rel=2e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["threshold", "--mean", "1.2", "--sigma", "0.02"], "threshold"),
        (["threshold", "--mean", "0.98", "--sigma", "0"], "sigma"),
        (["detect", "--rsik", "1"], "unrecognized"),
        (["detect", "--file", "absent.csv"], "absent.csv"),
        (["detect", "--file", "a.csv", "--source", "nyt"], "not both"),
        (["detect", "--date-order", "day-first"], "--file"),
        (["detect", "--file", "a.csv", "--date-order", "sideways"], "date_order"),
        (["detect", "--source", "nty"], "Unknown source"),
        (["status", "--source", "demo", "--method", "published", "--region", "TX"], "no status"),
        (["report", "--source", "demo", "--output", "absent/brief.html"], "Cannot write"),
        (["report", "--file", "a.csv", "--output", "a.csv"], "overwrite"),
        (["serve", "--port", "0"], "port"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message, mast):
    outcome = mast(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]


@pytest.mark.usefixtures("no_sources")
def test_a_source_that_cannot_be_had_never_becomes_the_demo(mast, client):
    assert [mast(*command).status for command in (["status"], ["detect", "--source=nyt"], ["fetch", "nyt"])] == [1] * 3
    assert [client.get(path).status_code for path in ("/api/v1/status", "/brief.html", "/feed.atom")] == [503] * 3


def test_fetch_fills_the_cache_and_sources_says_so(mast, client, no_sources, tmp_path):
    (tmp_path / "nyt").mkdir()
    rows = (f"2020-03-{day:02},Ohio,39,{day * 10},0\n" for day in range(1, 21))
    (tmp_path / "nyt/us-states.csv").write_text("date,state,fips,cases,deaths\n" + "".join(rows))
    assert mast("fetch", "--source", "nyt", "--format", "csv").table.outcome.item() == "updated"
    listed = json.loads(mast("sources", "--format", "json").out)
    assert {row["id"]: row["last_date"] for row in listed}["nyt"] == "2020-03-20"
    assert listed == client.get("/api/v1/sources").json
    assert "The New York Times" in mast("sources").out


def test_backtest_has_every_rival_and_the_method_without_cleaning(mast):
    table = mast("backtest", "--source", "demo", "--risk", "2.5e-3", "--format", "csv").table
    rivals = {"rise-from-low", "growth-fit", "week-on-week", "ears-c1", "ears-c2", "cori-rt"}
    assert set(table.method) == {"realtime", "no-cleaning", *rivals}
    own, raw = (table[table.method == method].set_index("risk") for method in ("realtime", "no-cleaning"))
    assert own.realised_low[2.5e-3] <= own.realised_risk[2.5e-3] <= own.realised_high[2.5e-3]
    assert own.mean_delay[1e-2] < own.mean_delay[1e-4]
    assert not own.mean_delay.equals(raw.mean_delay)


def test_excluded_dates_and_incomplete_days_stay_out_of_the_test(counts):
    sagging = counts.assign(count=counts["count"].where(counts.date < "2024-06-29", counts["count"] // 8))

    def upton(**settings):
        return analyse(sagging, Settings(**settings), "Upton").status.iloc[0]

    assert (upton().standing, upton(newest="complete").standing != "growing") == ("growing", True)
    assert (upton(incomplete_days=10).standing, upton(incomplete_days=10).trend) == ("growing", "rising")
    assert upton(exclude="upton:2024-06-29..2024-07-08").standing == "growing"
    assert upton(exclude="upton:2024-06-20..2024-07-08").status == "stale"
    assert analyse(counts, Settings(exclude="*:2024-05-30..2024-07-08")).alarms.empty


@pytest.mark.parametrize("name", ["=1+1", "+SUM(A1)", "-2", "@x", " =1", "\t=1", "a;=1"])
def test_exported_text_cannot_start_a_formula(name):
    cell, number = to_csv(pd.DataFrame({"region": [name], "change": [-2.5]})).splitlines()[1].rsplit(",", 1)
    assert not any(part.lstrip().startswith(tuple("=+-@")) for part in cell.replace("\t", ";").split(";"))
    assert number == "-2.5"


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["posix", "windows"])
def test_a_closed_pipe_is_no_error(number, monkeypatch, tmp_path):
    with (tmp_path / "out").open("w") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Mock(write=Mock(side_effect=OSError(number, "closed")), fileno=file.fileno))
        assert main(["sources"]) == 0
