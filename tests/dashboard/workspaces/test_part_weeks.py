"""A week that an export covers only in part is never a whole week."""

import pandas as pd
import pytest

from mast_dashboard.workspaces import exports, store
from tests.data.files.samples import SAMPLES

FIRST, SECOND, *OTHERS = sorted((SAMPLES / "last-days").iterdir())


def held():
    return exports.archive(store.by_name("W")).as_of(None).signals["count"].values


@pytest.fixture
def add(run, tmp_path):
    run("create", "W", "--file", FIRST)

    def send(rows, day):
        rows.to_csv(file := tmp_path / f"export-{day}.csv", index=False)
        return run("add", "W", "--file", file, "--yes").err

    return send


def test_exports_of_the_last_32_days_leave_level_counties_level(run, mast):
    run("create", "W", "--file", FIRST)
    whole = held().loc["2026-04-04"].copy()
    assert "only part of the week to Apr 4, 2026" in run("add", "W", "--file", SECOND).err
    for file in OTHERS:
        run("add", "W", "--file", file)
    assert held().loc["2026-04-04"].equals(whole) and held().min(axis=None) > 150
    status = mast("status", "--workspace", "W", "--format", "csv").table
    assert set(status.trend) == {"level"} and "growing" not in set(status.standing)


def test_a_last_week_cut_short_overwrites_nothing(add):
    rows, before = pd.read_csv(FIRST).query("week_end <= '2026-04-11'"), held().copy()
    add(rows.assign(count=rows["count"].mask(rows.week_end == "2026-04-11", rows["count"] // 2)), "2026-05-01")
    assert held().equals(before)


@pytest.mark.parametrize(("week", "counties"), [("2026-04-04", "Alder"), ("2026-04-25", "")])
def test_a_correction_of_one_county_or_of_the_newest_week_is_taken(add, week, counties):
    rows = pd.read_csv(FIRST).query("week_end >= '2026-04-04'")
    rows.loc[(rows.week_end == week) & rows.county.str.contains(counties), "count"] = 50
    assert "only part" not in add(rows, "2026-04-30")
    assert held().Alder[week] == 50


def test_an_export_made_during_its_last_week_is_a_lower_bound_though_the_others_were_complete(add, mast):
    for file in (SECOND, *OTHERS):
        add(pd.read_csv(file), file.stem.removeprefix("export-"))
    rows = pd.read_csv(OTHERS[-1]).query("week_end == '2026-05-23'")
    add(pd.concat([rows, rows.assign(week_end="2026-05-30", count=rows["count"] * 5 // 7)]), "2026-05-28")
    status = mast("status", "--workspace", "W", "--format", "csv").table
    assert status.provisional.all() and set(status.trend) == {"level"}


def test_each_onset_list_is_compared_with_the_one_before(run, mast):
    first, second, _ = sorted((SAMPLES / "onset-lists").iterdir())
    run("create", "W", "--file", first, "--signal", "Influenza A")
    run("add", "W", "--file", second)
    table = mast("changes", "--workspace", "W", "--format", "csv").table
    status = mast("status", "--workspace", "W", "--format", "csv").table
    announced = list(table.region[table.change.isin(["new", "back-dated"])])
    assert sorted(announced) == ["Alder", "Birch"] and status.since.notna().all()


def test_a_typo_in_the_first_week_of_an_export_can_be_corrected(add):
    rows = pd.read_csv(FIRST).query("week_end >= '2026-03-28'")
    is_wrong = (rows.week_end == "2026-04-04") & rows.county.isin(["Alder", "Birch"])
    add(rows.assign(count=rows["count"].mask(is_wrong, 9000)), "2026-04-30")
    add(rows.query("week_end >= '2026-04-04'"), "2026-05-01")
    assert held().max(axis=None) < 300
