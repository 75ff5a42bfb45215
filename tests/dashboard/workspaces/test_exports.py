"""A workspace's own exports, as vintages."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from mast_dashboard.workspaces import exports, store
from tests.dashboard.pages import show
from tests.dashboard.workspaces.weekly import DAYS, export, rewritten


def figures(day=None):
    return next(iter(exports.archive(store.by_name("W")).as_of(day).signals.values())).values


def table(mast, command, *flags):
    return mast(command, "--workspace", "W", "--format", "csv", *flags).table


def test_every_county_that_turns_growing_is_announced_in_that_week(weekly, run, mast):
    weekly(1)
    was, turned = set(), {}
    for day in DAYS[1:]:
        run("add", "W", "--file", export(day))
        status, changes = table(mast, "status"), table(mast, "changes")
        now = set(status.region[status.status == "growing"])
        assert now - was == set(changes.region[changes.change.isin(["new", "back-dated"])])
        turned |= dict.fromkeys(now - was, day)
        was = now
    assert (turned["Alder"], turned["Cedar"]) == ("2026-04-22", "2026-05-13")


def test_the_nowcast_learns_the_systems_delay_and_level_counts_never_decline(weekly, mast):
    weekly(8)
    total = table(mast, "status", "--level", "total").iloc[0]
    assert total.completeness == pytest.approx(0.7, abs=0.03)
    assert total.nowcast_low < total.latest / 0.7 < total.nowcast_high
    replay = table(mast, "replay", "--level", "district").pivot(index="as_of", columns="region", values="standing")
    assert list(replay.index) == DAYS
    assert "declining" not in set(replay.South)
    # Two revisions are too few for a nowcast, but enough not to take a short week for a levelling off.
    assert set(replay.North[DAYS[2] :]) == {"growing"}


def test_settings_regions_and_exclusions_hold_for_each_new_export(weekly, mast):
    flags = ["--risk", "3e-3", "--region", "Alder", "--region", "Elm", "--exclude", "Alder:2026-03-28"]
    weekly(4, *flags)
    alone = mast("detect", "--file", export(DAYS[3]), "--week-date", "start", "--format", "csv", *flags).table
    assert len(alone) and table(mast, "detect").equals(alone)
    assert list(table(mast, "status").region) == ["Alder", "Elm"]


def test_an_export_of_recent_weeks_extends_the_history(weekly, run, tmp_path):
    weekly(1)
    run("add", "W", "--file", rewritten(DAYS[1], lambda rows: rows[rows.week >= "2026-03-01"], tmp_path))
    whole = pd.read_csv(export(DAYS[1])).pivot_table(index="week", columns="county", values="admissions", aggfunc="sum")
    np.testing.assert_array_equal(figures(), whole)
    assert len(figures(date.fromisoformat(DAYS[0]))) == len(whole) - 1


def test_the_same_figures_twice_change_nothing(weekly, run, tmp_path):
    workspace = weekly(2)
    held = store.exports(workspace.edit_key)
    for file in (export(DAYS[1]), rewritten(DAYS[0], lambda rows: rows.iloc[::-1], tmp_path)):
        assert "Nothing was changed" in run("add", "W", "--file", file).err
    assert store.exports(workspace.edit_key) == held


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        (lambda rows: rows[rows.county != "Elm"], "lacks regions that the last export had: 'Elm'"),
        (lambda rows: rows.replace("Elm", "Elms"), "has regions that the last had not: 'Elms'"),
        (lambda rows: rows.rename(columns={"admissions": "visits"}), "lacks columns"),
        (lambda rows: rows.assign(admissions=rows.admissions // 2), "and the last export"),
    ],
)
def test_a_different_export_asks_first_and_can_be_taken_back(weekly, mast, run, tmp_path, change, difference):
    weekly(1)
    before, file = figures(), rewritten(DAYS[1], change, tmp_path)
    refused = mast("workspace", "add", "W", "--file", file)
    assert refused.status == 2 and difference in refused.err
    assert figures().equals(before)
    run("add", "W", "--file", file, "--yes")
    assert len(figures()) == len(before) + 1
    run("take-back", "W", "--yes")
    assert figures().equals(before)


@pytest.mark.parametrize(
    ("name", "day"), [("a_20260409.csv", "2026-04-09"), ("since-2020-01-01.csv", "2026-04-10"), ("a.csv", "2026-04-10")]
)
def test_an_export_is_dated_by_its_name_or_else_within_a_week_of_its_end(run, tmp_path, name, day):
    (file := tmp_path / name).write_bytes(export(DAYS[0]).read_bytes())
    run("create", "W", "--file", file, "--week-date", "start")
    assert list(run("exports", "W", "--format", "csv").table.as_of) == [day]


@pytest.mark.parametrize(("day", "cause"), [("2026-04-01", "has figures to"), ("2199-01-01", "has not come yet")])
def test_an_impossible_day_is_refused(weekly, mast, day, cause):
    weekly(1)
    assert cause in mast("workspace", "add", "W", "--file", export(DAYS[1]), "--as-of", day).err


@pytest.mark.parametrize("column", ["as_of", "report_date"])
def test_a_files_own_column_gives_the_same_vintages(weekly, mast, tmp_path, column):
    weekly(8)
    stacked = pd.concat(pd.read_csv(export(day)).assign(**{column: day}) for day in DAYS)
    stacked.to_csv(file := tmp_path / "stacked.csv", index=False)
    for command in ("changes", "replay"):
        own = mast(command, "--file", file, "--week-date", "start", "--date-column", "week", "--format", "csv").table
        assert own.equals(table(mast, command))


def test_a_line_lists_rows_are_never_stored(run, data, tmp_path):
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2026-01-01") + pd.to_timedelta(rng.integers(0, 90, 3000), "D")
    cases = pd.DataFrame({"patient_id": [f"MRN{n}X" for n in range(3000)], "onset_date": days, "county": "Alder"})
    cases.to_csv(file := tmp_path / "cases.csv", index=False)
    run("create", "W", "--file", file)
    assert figures().sum().sum() == 3000
    workspace = store.by_name("W")
    with np.load(io.BytesIO(store.figures(workspace.edit_key, *store.exports(workspace.edit_key)))) as arrays:
        stored = b"".join(arrays[name].tobytes() for name in arrays).replace(b"\0", b"")
    assert b"Alder" in stored and b"MRN" not in stored
    assert not any(b"MRN" in path.read_bytes() for path in data.iterdir())


def test_the_route_adds_only_with_the_editing_key_and_asks_first(weekly, client, tmp_path):
    workspace = weekly(1)
    part = rewritten(DAYS[1], lambda rows: rows[rows.county != "Elm"], tmp_path).read_bytes()

    def post(key, more=""):
        return client.post(f"/api/v1/exports?workspace={key}&as_of={DAYS[1]}{more}", data=part)

    assert post(workspace.links[0].key, "&yes=1").status_code == post("0" * 32).status_code == 400
    assert (asked := post(workspace.edit_key)).status_code == 409 and "Elm" in asked.json["differences"][0]
    assert [post(workspace.edit_key, "&yes=1").status_code for _ in range(2)] == [201, 200]
    assert "Apr 15, 2026" in show(f"/workspace?workspace={workspace.edit_key}").text


def test_a_workspace_may_wait_for_its_first_export(run, mast):
    run("create", "W", "--week-date", "start")
    assert "no export yet" in mast("status", "--workspace", "W").err
    run("add", "W", "--file", export(DAYS[0]))
    assert set(table(mast, "status").last_report) == {"2026-04-04"}


WEEKS = pd.date_range("2025-01-04", periods=30, freq="7D", name="week_ending")
COUNTS = pd.Series(np.random.default_rng(0).poisson(40, 30), WEEKS)


@pytest.fixture
def then(run, mast, tmp_path):
    """Makes W of one table, and offers it another."""

    def add(first, second, *flags, **saving):
        first.to_csv(tmp_path / "a.csv", **saving)
        second.to_csv(tmp_path / "b.csv", **saving)
        run("create", "W", "--file", tmp_path / "a.csv")
        return mast("workspace", "add", "W", "--file", tmp_path / "b.csv", *flags)

    return add


def test_percentages_stay_percentages_in_weeks_under_one(then):
    shares = pd.DataFrame({"positivity": np.geomspace(12, 0.5, 30).round(1)}, WEEKS)
    assert then(shares[:-1], shares[-4:]).status == 0
    np.testing.assert_allclose(figures(), shares / 100)


def test_what_passed_for_fractions_and_goes_over_one_is_asked_about(then):
    shares = pd.DataFrame({"positivity": [*np.geomspace(0.05, 0.48, 29).round(2), 1.04]}, WEEKS)
    assert "--proportions" in then(shares[:-1], shares).err


def test_a_short_export_keeps_the_total_a_total(then, mast):
    wide = pd.DataFrame({"North": COUNTS, "South": COUNTS + 7, "East": 2 * COUNTS})
    rows = wide.assign(Ruritania=wide.sum(axis=1)).melt(var_name="region", value_name="cases", ignore_index=False)
    assert then(rows[rows.index < WEEKS[-1]], rows[rows.index >= WEEKS[-4]]).status == 0
    assert list(table(mast, "status", "--level", "total").latest) == [wide.iloc[-1].sum()]


def test_a_decimal_mark_that_was_never_seen_is_not_assumed(then):
    counts = (20 * COUNTS.clip(upper=49)).astype(str).to_frame("Anzahl")
    counts.iloc[-1] = "1.250"
    assert "--decimal" in then(counts[:-1], counts, sep=";").err


def test_running_totals_in_place_of_new_counts_are_asked_about(then):
    assert "differs from the last" in then(COUNTS[:-1].to_frame("cases"), COUNTS.cumsum().to_frame("cases")).err


def cases(days, **columns):
    onsets = pd.Timestamp("2025-01-01") + pd.to_timedelta(list(days), "D")
    return pd.DataFrame({"onset_date": onsets, **columns}).rename_axis("case_id")


def test_one_early_case_does_not_empty_the_weeks_after_it_unasked(then):
    refused = then(cases(np.repeat(range(93), 5)), cases([62, *np.repeat(range(70, 100), 5)]))
    assert refused.status == 2 and "which would replace" in refused.err


def test_a_disease_with_no_case_in_an_export_has_zeros(then):
    days = np.repeat(range(100), 3)
    rows = cases(
        days, disease=np.where((days < 30) & (np.arange(300) % 2 == 0), "RSV", ["influenza", "COVID-19"] * 150)
    )
    assert then(rows[:210], rows[189:]).status == 0
    signals = exports.archive(store.by_name("W")).as_of(None).signals
    [rsv] = [one.values for name, one in signals.items() if name.lower() == "rsv"]
    assert len(rsv) == 100 and rsv.iloc[30:].eq(0).all(axis=None)


@pytest.mark.parametrize(("column", "label"), [("county", "Brown"), ("disease", "RSV")])
def test_a_week_of_cases_without_a_busy_county_or_disease_is_asked_about(then, column, label):
    days = np.repeat(range(70), 12)
    rows = cases(days, county=["Adams", "Brown"] * 420, disease=["influenza", "COVID-19", "RSV"] * 280)
    refused = then(rows[days < 63], rows[(days >= 63) & (rows[column] != label)])
    assert refused.status == 2 and f"that the last export had: '{label.lower()}'" in refused.err.lower()


def test_adding_earlier_figures_again_says_that_later_ones_stand(weekly, run):
    weekly(2)
    assert "unless you take that back" in run("add", "W", "--file", export(DAYS[0])).err


def test_a_calm_headline_still_tells_of_alarms(run):
    run("create", "W", "--file", export(DAYS[2]), "--week-date", "start", "--newest", "complete")
    run("add", "W", "--file", export(DAYS[3]))
    text = show(f"/workspace?workspace={store.by_name('W').edit_key}").text
    assert "very low in 6 of 9 counties, but may be levelling off after a rise in 2" in text
    assert "New alarms since the figures published on Apr 22, 2026: Birch." in text
