"""No hidden count can be worked out from a link's outputs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from data_sources import read_frame
from mast_dashboard import Settings
from mast_dashboard.analysis.status import status_table
from mast_dashboard.disclosure import Catalogue, Policy
from mast_dashboard.season.account import season_table
from mast_dashboard.workspaces import store
from tests.dashboard.pages import show
from tests.dashboard.workspaces.attacks import AGES, LEVELS, Figure, cells, has_a_twin, solved

LEAST = 5


@pytest.fixture
def link_to(run, tmp_path):
    """The key of a new workspace's reading link, with nothing set."""

    def create(rows, *flags):
        rows.to_csv(file := tmp_path / "cases.csv", index=False)
        run("create", "W", "--file", file, "--newest", "complete", *flags)
        return store.by_name("W").links[0].key

    return create


def figures_of(client, key, rows, days, step_days):
    """Each level and group as of each day, by the API; and each county's own reports, from its chart."""
    for level, group, day in product(LEVELS, ("", *AGES), days):
        query = {"workspace": key, "level": level, "group": group, "as_of": str(day.date())}
        for row in client.get("/api/v1/status", query_string=query).json:
            is_banded = "rounded" in (row["warning"] or "") or "hidden" in (row["warning"] or "")
            for name, weeks in (("latest", 0), ("week_before", 1)):
                last = pd.Timestamp(row["last_report"]) - pd.Timedelta(weeks=weeks)
                if row[name] is not None or not group:
                    yield Figure(level, row["region"], group, last, 7, *bounds(row[name], is_banded))
    for county in rows.county.unique():
        page = show(f"/region/{county}?workspace={key}&history=all")
        for bars in page.figures["region-counts"].select_traces({"type": "bar"}):
            for day, count in zip(bars.x, bars.y, strict=True):
                yield Figure(
                    "county", county, "", pd.Timestamp(day), step_days, *bounds(count, "rounded down" in page.text)
                )


def bounds(shown, is_banded):
    return (0, LEAST - 1) if shown is None else (shown, shown + (LEAST - 1 if is_banded else 0))


def as_the_rule_allows(figure, rows):
    """A sum whose parts are all at the top of their bands is shown as one less."""
    is_sum = len(rows[figure.covers(rows)].groupby(["date", "county"])) > 1
    return replace(figure, high=figure.high + 1) if is_sum and figure.high > figure.low >= LEAST else figure


@pytest.mark.parametrize(("periods", "step_days"), [(14, 7), (35, 1)], ids=["weekly", "daily"])
def test_no_sum_across_levels_groups_or_days_gives_a_count_away(link_to, client, periods, step_days):
    rows = cells(1, periods, step_days)
    figures = list(figures_of(client, link_to(rows), rows, rows.date.unique()[-8:], step_days))
    recovered, small = solved(rows, [as_the_rule_allows(figure, rows) for figure in figures])
    assert recovered == 0 and small > 100
    assert sum(figure.low > 0 for figure in figures) > len(figures) / 2, "most figures are still shown"

    # The same solver does work counts out where the small ones are only blanked.
    totals = [rows.cases[figure.covers(rows)].sum() for figure in figures]
    blanked = [
        replace(one, low=total, high=total) if total >= LEAST else one
        for one, total in zip(figures, totals, strict=True)
    ]
    assert solved(rows, blanked)[0] > 10


def test_every_hidden_count_has_a_twin_that_gives_the_same_calls_and_figures():
    rows = cells(2, 30, 7).groupby(["date", "county", "district"], as_index=False).cases.sum().assign(population=50_000)
    settings = Settings(newest="complete")

    def outputs(rows):
        archive, policy = read_frame(rows).archive, Policy(hide_under=LEAST, signal="cases", settings=settings)
        reports = [Catalogue(archive.at(level), policy).report(settings) for level in LEVELS]
        tables = ((status_table(one.calls), one.alarms, one.notes, one.statistic, one.signal.values) for one in reports)
        return [
            line
            for level in tables
            for table in level
            for line in table.to_csv(index=isinstance(table.index, pd.DatetimeIndex)).splitlines()
        ]

    recent = rows.index[rows.cases.between(1, LEAST - 1) & (rows.date >= rows.date.unique()[-1])]
    assert len(recent) >= 4 and [place for place in recent if not has_a_twin(rows, place, outputs, LEAST)] == []


def test_a_new_link_hides_counts_from_one_to_four_unless_the_editor_lowers_that(link_to, run, client):
    rows = cells(1, 30, 7)
    route = f"/api/v1/status?workspace={link_to(rows)}"
    true = rows[rows.date == rows.date.max()].groupby("county").cases.sum()
    shown = pd.DataFrame(client.get(route).json).set_index("region")
    assert true.between(1, 4).any() and shown.latest.isna().equals(true.rename_axis("region") < LEAST)
    run("set", "W", "--hide-under", "0")
    assert [row["latest"] for row in client.get(route).json] == true.tolist()


def test_a_files_own_total_and_a_sum_of_signals_give_nothing_away(link_to, run, client):
    weeks = pd.date_range(end="2026-05-16", periods=30, freq="7D")
    counts = np.random.default_rng(0).poisson([16, 15, 9], (30, 3))
    counts[-1] = [16, 15, 2]
    flu = pd.DataFrame(counts, weeks, ["Alder", "Birch", "Cedar"]).assign(Total=counts.sum(axis=1))
    rows = flu.rename_axis(index="date", columns="county").stack().rename("flu").reset_index()
    key = link_to(
        rows.assign(rsv=(rsv := 20 * (1 + 2 * (rows.county == "Total"))), both=rows.flu + rsv),
        "--signal=flu",
        "--signal=both",
    )
    run("set", "W", "--signal", "flu")

    def latest(signal):
        return {
            row["region"]: row["latest"] for row in client.get(f"/api/v1/status?workspace={key}&signal={signal}").json
        }

    assert latest("flu") == {"Alder": 15, "Birch": 15, "Cedar": None, "Total": 30}
    assert latest("both") == {"Alder": 35, "Birch": 35, "Cedar": None, "Total": None}


def ending_with(last_week, usual=12):
    """Thirty weeks of two counties to a district."""
    weeks = pd.date_range(end="2026-05-16", periods=30, freq="7D", name="date")
    counts = np.random.default_rng(0).poisson(usual, (30, len(last_week))) + 20
    counts[-1] = last_week
    wide = pd.DataFrame(
        counts, weeks, pd.Index([f"{letter}ton" for letter in "ABCDEFGHIJ"[: len(last_week)]], name="county")
    )
    rows = wide.stack().rename("cases").reset_index()
    return rows.assign(district=rows.county.map(lambda name: f"District {(ord(name[0]) - ord('A')) // 2}"))


@pytest.mark.parametrize("last_week", [[4] * 5, [2] * 10, [4, 4, 4, 4, 1, 3]], ids=["counties", "districts", "mixed"])
def test_a_total_that_its_parts_only_just_reach_is_shown_a_band_lower(link_to, last_week):
    assert (
        "The latest week had 15–20"
        in show(f"/region/Total?level=total&workspace={link_to(ending_with(last_week))}").text
    )


@pytest.mark.parametrize(("level", "is_judged"), [(12, False), (8, False), (11, True), (1, False)])
def test_the_agencys_level_is_left_out_where_on_would_give_counts_away(link_to, level, is_judged):
    key = link_to(ending_with([4, 4, 4] if level != 8 else [1, 3, 4]), "--level", "total", "--agency-level", level)
    text = show(f"/region/Total?workspace={key}").text
    assert ("is on, since" in text) == ("agency's level" in text) == is_judged


@pytest.mark.parametrize("cedar", ["<5", None], ids=["suppressed", "unassigned"])
def test_a_small_count_that_only_the_files_total_holds_is_protected(link_to, client, cedar):
    rows = ending_with([33, 23, 0]).drop(columns="district").pivot(index="date", columns="county", values="cases")
    rows = rows.assign(Total=rows.sum(axis=1)).astype(object)
    rows.iloc[-1, 2:] = [cedar or 30, 58 if cedar else 88]
    key = link_to(rows.stack().rename("cases").reset_index())
    shown = {row["region"]: row["latest"] for row in client.get(f"/api/v1/status?workspace={key}").json}
    assert (shown["Aton"], shown["Bton"], shown["Total"]) == (30, 20, 55 if cedar else 85)


@pytest.mark.parametrize(("periods", "step_days"), [(30, 7), (70, 1)], ids=["weekly", "daily"])
def test_a_seasons_account_is_the_same_for_any_counts_in_the_same_bands(periods, step_days):
    rows = cells(2, periods, step_days).groupby(["date", "county"], as_index=False).cases.sum()
    rare = rows.county == rows.county[0]
    rows.loc[rare, "cases"] = np.resize([0, 0, 3, 0, 0, 0, 0], rare.sum())
    settings = Settings(newest="complete")

    def account(rows, hide_under=LEAST):
        policy = Policy(hide_under=hide_under, signal="cases", settings=settings)
        return season_table(Catalogue(read_frame(rows).archive, policy).report(settings), 40)

    twin = rows.assign(cases=rows.cases.mask(rare & (rows.date == rows.date[rare].iloc[9]), 4))
    shown, figures = account(rows), ["peak_date", "peak", "peak_status", "peak_rank", "status"]
    assert shown[figures].equals(account(twin)[figures]) and not account(rows, 0).peak.equals(account(twin, 0).peak)
    assert shown[["total", "rank", "change", "weeks", "waves"]].isna().all(axis=None)
    assert shown.peak.notna().any() and (shown.peak.dropna() % LEAST == 0).all()
    assert shown.loc[shown.region == rows.county[0], ["peak", "peak_date"]].isna().all(axis=None)
