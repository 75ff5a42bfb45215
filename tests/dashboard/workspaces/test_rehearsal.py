"""Joined and combined rules, and their rehearsal."""

import numpy as np
import pandas as pd
import pytest

from mast_dashboard.errors import SettingError
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.web.pages.rehearsal import adopt, try_rules
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.alerts.news import Followed, news_of
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show, text_of

# From MMWR week 40 of 2024. Weeks 12 and 13 hold the holidays.
WEEKS = pd.date_range("2024-10-05", periods=20, freq="7D", name="week_ending")
FLU = [20, 20, 20, 20, 60, 80, 200, 90, 70, 30, 30, 20, 20, 20, 20, 20, 20, 20, 20, 20]
WHOLE = ("--newest", "complete", "--holidays", "none")


@pytest.fixture
def written(tmp_path):
    def write(**signals):
        weeks = WEEKS[: len(signals["flu"])]
        pd.DataFrame({"region": "Alder", "population": 200_000, **signals}, weeks).to_csv(file := tmp_path / "a.csv")
        return file

    return write


@pytest.fixture
def three(run, written):
    def create(*flags, flu=FLU, covid=30, rsv=10):
        columns = ("--signal=flu", "--signal=covid", "--signal=rsv", "--values=new")
        run("create", "W", "--file", written(flu=flu, covid=covid, rsv=rsv), *columns, *WHOLE)
        run("set", "W", "--signal=flu", *flags)
        return store.by_name("W")

    return create


def spells(key):
    scope = Scope.of(key)
    periods = scope.annotations.level_for(scope.chosen).periods(scope.chosen)
    return [tuple(WEEKS.get_indexer([row.on, row.off])) for row in periods.itertuples()]


def test_a_rule_is_scored_from_the_week_after_its_figure(mast, written):
    outcome = mast("rehearsal", "--file", written(flu=FLU), *WHOLE, "--rule", "25 per 100k", "--format=csv")
    [row] = outcome.table.itertuples()
    assert (row.season, row.weeks, row.weeks_in_force, row.weeks_before_peak, row.flips) == ("2024-25", 19, 6, 1, 2)
    assert row.share == pytest.approx(sum(FLU[5:11]) / sum(FLU[1:]))
    assert (row.figures, row.is_whole) == ("revised", False) and "as revised" in outcome.err


def test_decisions_go_by_the_days_vintage_and_wait_for_a_release(mast, tmp_path):
    def vintage(week):
        first_reported = [*FLU[:week], FLU[week] * 7 // 10]
        rows = {"as_of": WEEKS[week] + pd.Timedelta(days=4), "region": "Alder", "flu": first_reported}
        return pd.DataFrame(rows, WEEKS[: week + 1])

    pd.concat(vintage(week) for week in range(2, 20) if week not in (10, 11)).to_csv(file := tmp_path / "v.csv")
    [row] = mast("rehearsal", "--file", file, *WHOLE, "--rule", "50", "--format=csv").table.itertuples()
    # Week 4 first came as 42, and the second week below came two releases late.
    assert (row.first_on, row.weeks_in_force, row.weeks_before_peak) == (str(WEEKS[6].date()), 7, 0)
    assert (row.figures, row.weeks_as_revised, row.weeks_without_release) == ("mixed", 2, 2)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("combined at 60 per 100k", [(5, 9)]),
        ("50 and covid at 40", [(7, 10)]),
        ("100 or covid at 40, off after 1", [(6, 12)]),
    ],
)
def test_conditions_are_joined_and_diseases_added(three, rule, expected):
    covid = [30] * 7 + [35 if "combined" in rule else 45] * 5 + [30] * 8
    assert spells(three("--agency-level", rule, covid=covid).edit_key) == expected


def test_a_week_that_lacks_a_disease_has_no_combined_figure(three, run):
    key = three("--agency-level", "combined at 100", rsv=[10] * 4 + [np.nan] * 2 + [10] * 14).edit_key
    assert spells(key) == [(6, 10)]
    run("set", "W", "--signal=covid", "--exclude", f"Alder:{WEEKS[6].date()}")
    run("set", "W", "--signal=flu")
    assert spells(key) == [(7, 10)]


def test_a_lower_bound_lifts_no_rule(three, run):
    key = three("--agency-level", "50").edit_key
    assert spells(key) == [(4, 10)]
    run("set", "W", "--holidays", str(WEEKS[9].date()))
    assert spells(key) == [(4, 11)]


def test_the_rule_in_force_is_in_the_headline_and_both_tables(three, run, client):
    workspace = three("--agency-level", "combined at 900 or alarm", flu=[100] * 16 + [140, 200, 300, 450])
    run("set", "W", "--agency-level", "800")
    [row] = client.get(f"/api/v1/status?workspace={workspace.edit_key}").json
    assert (row["agency_level"], row["agency_level_since"]) == ("on", row["since"])
    assert row["agency_rule"] == "combined at 800 or alarm, off after 2"
    overview, brief = (
        show(f"/?workspace={workspace.edit_key}"),
        client.get(f"/brief.html?workspace={workspace.edit_key}"),
    )
    assert "The agency's level is on" in overview.text and "The agency's level is on" in text_of(brief.text)
    assert "'agency_level': {'text': 'On'" in repr(overview.parts)


def test_another_diseases_figures_are_news(three, run, written):
    def news(known=()):
        scope = Scope.of(store.by_name("W").edit_key)
        return news_of(Followed(scope.chosen, ["Alder"], scope.annotations.level_for(scope.chosen)), known)

    three("--agency-level", "combined at 100")
    quiet = news()
    run("add", "W", "--file", written(flu=FLU, covid=[30] * 19 + [75], rsv=10), "--yes")
    assert not quiet.crossings and [one.is_on for one in news((quiet.once_sent,)).crossings] == [True]


def test_a_rule_goes_from_the_form_to_the_page_and_is_adopted_and_exported(three, run, client, tmp_path):
    workspace = three()
    editor = PageContext.at("/", "/rehearsal", f"?workspace={workspace.edit_key}")
    fields = [60, "rate:combined", "or", "", "alarm:", 3, *["", "rate:", "none", "", "alarm:", 2] * 3]
    [address] = try_rules(editor, "Alder", " ", *fields).updates.values()
    said = "at 60 per 100,000 a week in COVID-19, flu and RSV together or while an alarm stands"
    document = client.get(f"/rehearsal.html{address}").text
    assert said in show(f"/rehearsal{address}").text and said in document and "<script" not in document
    with pytest.raises(SettingError, match="another signal"):
        adopt(PageContext.at("/", "/rehearsal", f"{address}&signal=rsv"), "5")
    adopt(editor, "combined at 60 per 100k or alarm, off after 3")
    run("export", "W", "--output", file := tmp_path / "w.json")
    run("import", file, "--name", "Copy")
    assert store.by_name("Copy").levels == store.by_name("W").levels != ()


def test_a_link_that_hides_counts_cannot_try_levels_or_learn_of_another_table(three, client):
    workspace = three("--agency-level", "combined at 53", rsv=[10] * 19 + [3])
    for route in ("api/v1/rehearsal", "rehearsal.html"):
        assert "hides small counts" in client.get(f"/{route}?workspace={workspace.links[0].key}&rule=rsv at 3").text
    keys = (workspace.edit_key, workspace.links[0].key)
    assert [client.get(f"/api/v1/status?workspace={key}").json[0]["agency_level"] for key in keys] == ["on", None]


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        (["3 unless 4"], "A rule is written as"),
        (["combined at 3"], "one count each"),
        (["0"], "greater than 0"),
        (["2%"], "needs a share"),
        (["1", "2", "3", "4", "5"], "at most 4"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(mast, written, rules, said):
    outcome = mast("rehearsal", "--file", written(flu=FLU), *(f"--rule={rule}" for rule in rules))
    assert outcome.status == 2 and said in outcome.err


def levels(mast, *flags):
    return mast("status", "--workspace=W", "--format=csv", *flags).table.set_index("region").agency_level


def test_an_alarm_in_one_disease_counts_while_another_has_paused(real_data, run, mast):
    run("create", "W", "--source=cdc-covid", "--agency-level=50 per 100k or alarm")
    alone = levels(mast) == "on"
    run("set", "W", "--agency-level=50 per 100k or alarm in combined")
    assert alone.sum() > 30 and (levels(mast)[alone] == "on").all()


def test_or_passes_over_a_signal_that_the_region_has_never_had(real_data, run, mast):
    run("create", "W", "--source=cdc-flu", "--agency-level=3 per 100k or ed-visits at 2%")
    assert [levels(mast, f"--as-of={day}")["Missouri"] for day in ("2025-11-20", "2026-01-07")] == ["off", "on"]


def test_releases_that_lack_the_region_are_named(real_data, mast):
    outcome = mast("rehearsal", "--source=cdc-flu", "--signal=ed-visits", "--region=MO", "--rule=2", "--format=csv")
    assert outcome.table.set_index("season").weeks_without_release["2025-26"] > 30 and "of 2025–26" in outcome.err


def test_a_start_leaves_earlier_decisions_as_they_were(real_data, mast):
    def weeks(*flags):
        table = mast("rehearsal", "--source=cdc-flu", "--region=MN", "--rule=3 per 100k", "--format=csv", *flags).table
        return table[["season", "weeks_in_force", "flips", "figures"]].values.tolist()

    assert weeks("--start=2024-10-20") == weeks()


def test_a_daily_share_is_pooled_and_a_daily_rate_is_called_so(run, mast, tmp_path):
    days = pd.date_range("2025-01-05", periods=140, name="date")
    random, is_weekday = np.random.default_rng(0), days.day_of_week < 5
    tests = random.poisson(np.where(is_weekday, 1000, 20))
    positive = random.binomial(tests, np.where(is_weekday, 0.02, 0.3))
    frame = pd.DataFrame({"region": "Alder", "positive": positive, "tests": tests}, days)
    frame.to_csv(file := tmp_path / "d.csv")
    run("create", "W", "--file", file, "--signal=positive share", "--agency-level=5%", *WHOLE)
    assert levels(mast)["Alder"] == "off"
    pd.DataFrame({"region": "Alder", "rate_per_100k": tests / 80}, days).to_csv(file)
    mast("rehearsal", "--file", file, "--rule=5", "--output", page := tmp_path / "r.html")
    assert "at 5 a day, over a week" in text_of(page.read_text())
