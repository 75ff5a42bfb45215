"""The account of each season: its peak, its total, its ranks and its alarms."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from data_sources import Archive, ReadOptions, read_frame
from data_sources.dataset import Break
from mast_dashboard import Settings
from mast_dashboard.disclosure import Catalogue
from mast_dashboard.season import season_words
from mast_dashboard.season.account import season_table
from tests.dashboard.pages import show

FIRST, PEAKS = "2021-10-09", {"2022-01-08": 400, "2023-01-07": 900, "2024-01-06": 600}


def winters(peaks=PEAKS, first=FIRST, last="2024-09-28", step="7D", widths=(4, 4, 4)):
    days = pd.date_range(first, last, freq=step, name="date")
    waves = (
        height * np.exp(-0.5 * ((days - pd.Timestamp(day)).days.to_numpy() / 7 / width) ** 2)
        for (day, height), width in zip(peaks.items(), widths, strict=False)
    )
    return pd.Series(np.round(5 + sum(waves)), days)


def account(counts, week=40, settings=None, **of_signal):
    rows = counts.rename("cases").reset_index().assign(region="Alder")
    dataset = read_frame(rows, ReadOptions(values="new")).dataset
    dataset = replace(dataset, signals={"cases": replace(dataset.signals["cases"], **of_signal)})
    report = Catalogue(Archive.of(dataset)).report(Settings(**{"newest": "complete"} | (settings or {})))
    return season_table(report, week)


def told(table):
    *_, row = table.itertuples()
    return season_words.headline(row, table, "cases")


def test_complete_seasons_are_ranked_among_earlier_ones_by_total_and_by_peak():
    counts = winters(widths=(12, 4, 4))
    table = account(counts)
    assert list(table.season) == ["2021-22", "2022-23", "2023-24"] and set(table.status) == {"complete"}
    assert list(table.peak_date) == list(pd.to_datetime(list(PEAKS))) and list(table.peak) == [405, 905, 605]
    assert table.total.sum() == counts.sum() and table.total[1] == counts["2022-10-02":"2023-09-30"].sum()
    assert (list(table["rank"]), list(table.peak_rank), list(table.rank_of)) == ([1, 2, 3], [1, 1, 2], [1, 2, 3])
    assert (table.onset < table.peak_date)[1:].all() and list(table.waves_caught[1:]) == [1, 1]
    assert table.first_called.isna().all(), "there are no vintages"
    assert (
        told(table)
        == "Alder's 2023–24 cases had the 2nd highest peak of 3 seasons, in a smaller season than the year before"
    )


@pytest.mark.parametrize(
    ("last", "settings", "peak_status"),
    [
        ("2023-12-30", {}, "rising"),
        ("2024-01-13", {"newest": "incomplete"}, "rising"),
        ("2024-09-28", {"as_of": "2024-01-06"}, "rising"),
        ("2024-01-27", {}, "so-far"),
    ],
)
def test_a_season_under_way_is_not_ranked_by_its_total_nor_called_smaller(last, settings, peak_status):
    row = account(winters(last=last), settings=settings).iloc[-1]
    assert (row.status, row.peak_status, pd.isna(row.peak)) == ("unfinished", peak_status, peak_status == "rising")
    assert pd.isna(row["rank"]) and pd.isna(row["size"]) and row.change < 0 and pd.notna(row.onset)


def test_missing_quiet_weeks_leave_a_comparison_standing_unless_it_is_close():
    known = Break(date(2022, 5, 1), date(2022, 10, 31), "Voluntary")
    table = account(winters(PEAKS | {"2024-01-06": 1000}, last="2024-06-29", widths=(4, 6, 3)), breaks=(known,))
    assert list(table.status) == ["break", "break", "unfinished"] and table["rank"].isna().all()
    assert told(table).endswith("had the highest peak in the series, in a smaller season than the year before")
    assert pd.isna(account(winters(PEAKS | {"2024-01-06": 895}, last="2024-06-29"))["size"].iloc[-1])


def test_a_peak_that_may_have_been_missed_is_not_ranked_but_counts_against_a_lower_one():
    table = account(winters(first="2022-01-29"), settings={"exclude": ["Alder:2023-01-07"]})
    assert list(table.status) == ["partial", "gaps", "complete"]
    assert list(table.peak_status) == ["uncertain", "uncertain", "peak"] and table.peak[1] < 905
    assert table.peak_rank[:2].isna().all() and (table.peak_rank[2], table.rank_of[2]) == (2, 1)


def test_weeks_that_are_skipped_every_summer_are_no_gap():
    counts = winters()
    table = account(counts[~counts.index.isocalendar().week.between(21, 39)])
    assert set(table.status) == {"complete"} and list(table["rank"]) == [1, 1, 2]


def test_a_summer_waves_tail_is_no_peak_and_a_season_can_begin_in_another_week():
    counts = winters({"2022-09-10": 900, "2023-02-04": 200, "2024-01-06": 300})
    row = account(counts).iloc[1]
    assert (row.peak, "another season" in row.warning) == (205, True)
    by_year = account(counts, week=1).set_index("season")
    assert (by_year.peak["2022"], by_year.first_day["2022"]) == (905, pd.Timestamp("2022-01-02"))


def test_daily_counts_go_by_mmwr_weeks_and_a_part_week_is_no_fall():
    counts = winters(first="2021-10-03", last="2023-12-26", step="D")
    table, weeks = account(counts), counts.resample("W-SAT").sum()
    assert (table.peak[1], table.peak_date[1], table.total.sum()) == (weeks.max(), weeks.idxmax(), counts.sum())
    assert list(table.status) == ["complete", "complete", "unfinished"] and table.peak_status[2] == "rising"


def test_a_share_has_a_peak_and_no_total():
    table = account(winters(), unit="rate")
    assert list(table.peak_rank) == [1, 1, 2] and table[["total", "rank", "change"]].isna().all(axis=None)


def test_the_command_takes_the_seasons_first_week_and_refuses_a_bad_one(mast, client):
    rows = mast("season", "--source=demo", "--region=Ohio", "--season-week=1", "--format=csv").table
    assert list(rows.columns[:8]) == ["region", "season", "onset", "first_called", "peak_date", "peak", "total", "rank"]
    assert list(rows.season) == [2023, 2024, 2025, 2026]
    refusal = client.get("/api/v1/season?source=demo&season_week=54")
    assert refusal.status_code == 400 and "season_week" in refusal.json["error"]


def test_the_page_is_reached_from_a_region_and_tells_any_season():
    [address] = [link for link in show("/region/Ohio?source=demo").links if link.startswith("/season")]
    page = show(f"{address}&focus=2025-01-01")
    assert page.title.startswith("Ohio's 2024–25") and "no earlier releases" in page.text
    assert [trace.name for trace in page.figures["season-overlay"].data] == ["2025–26", "2024–25", "2023–24", "2022–23"]


def test_minnesotas_flu_had_its_highest_peak_in_a_smaller_season(real_data, client):
    view = "source=cdc-flu&region=Minnesota"
    assert show(f"/season?{view}").title == (
        "Minnesota's 2025–26 flu admissions had the highest peak in the series, "
        "in a smaller season than the year before"
    )
    *_, before, last = client.get(f"/api/v1/season?{view}").json
    assert (last["onset"], last["first_called"], last["peak_date"]) == ("2025-11-01", "2025-11-19", "2026-01-03")
    assert (last["peak"], last["rank"], last["status"], before["status"]) == (1063, None, "unfinished", "break")
