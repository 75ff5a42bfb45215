"""The method on the publishers' files, scored by the outside referee."""

import math
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
import referee

from data_sources import load
from mast_core import evaluation
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.track_record.scores import final_counts, record_of

DATA_SETS = {"nyt": "nyt-cases", "cdc-covid": "cdc-covid-admissions", "cdc-flu": "cdc-flu-admissions"}
LONGEST_DELAYS = {"nyt": 24, "cdc-covid": 35, "cdc-flu": 42}
RISKS = (3e-3, 1e-3, 3e-4, 1e-4)

pytestmark = pytest.mark.usefixtures("real_data")


@pytest.fixture(scope="module")
def refereed(shared):
    counts = {source: referee.DATA_SETS[name]() for source, name in DATA_SETS.items()}
    return lambda source, **settings: referee.score(counts[source], analyse(source, Settings(**settings)).alarms)


def assert_risk_holds(score, risk):
    expected = risk * score["quiet_days"]
    assert score["false_alarms"] <= expected + 2 * math.sqrt(expected)


@pytest.mark.parametrize("source", DATA_SETS)
def test_targets_and_the_products_own_record(source, refereed, mast):
    scores = {risk: refereed(source, risk=risk) for risk in RISKS}
    own = mast("backtest", "--source", source, "--format", "csv").table.query("method == 'realtime'").set_index("risk")
    for risk, score in scores.items():
        assert_risk_holds(score, risk)
        assert own.loc[risk, list(score)].to_dict() == score
    usual = scores[1e-3]
    assert usual["caught"] >= 0.97
    assert usual["alarms_per_wave"] <= 2.4
    assert usual["early_ends"] <= 3
    assert usual["left_on"] <= 0.05
    assert scores[1e-4]["caught"] >= 0.9


@pytest.mark.parametrize("source", DATA_SETS)
def test_the_delay(source):
    """The referee takes the hospitals' return in 2024 for a wave, and credits the alarms that their share now stops."""
    counts, dataset = referee.DATA_SETS[DATA_SETS[source]](), load(source).as_of()
    alone = replace(dataset, signals={name: replace(one, reporters=None) for name, one in dataset.signals.items()})
    without, with_share = (analyse(data).alarms for data in (alone, dataset))
    assert referee.score(counts, without)["mean_delay"] <= LONGEST_DELAYS[source]
    for part in (counts[:"2024-04-27"], counts["2024-11-09":]):
        if len(part):
            before, now = (referee.score(part, alarms)["mean_delay"] for alarms in (without, with_share))
            assert now <= before + 0.5


@pytest.mark.parametrize("source", ["cdc-covid", "cdc-flu"])
@pytest.mark.parametrize("risk", RISKS)
def test_the_risk_holds_for_admissions_with_ed_visits(source, risk, refereed):
    assert_risk_holds(refereed(source, risk=risk, signal=("admissions", "ed-visits")), risk)


@pytest.fixture(scope="module")
def area_rows(shared):
    columns = ["week_end", "county", "hsa", *(f"percent_visits_{name}" for name in ("covid", "influenza", "rsv"))]
    rows = pd.read_csv(shared / "data/cdc-nssp/rdmq-nq56.csv.gz", usecols=columns, parse_dates=["week_end"])
    return rows[rows.county != "All"].drop_duplicates(["hsa", "week_end"])


@pytest.mark.parametrize(
    ("source", "name", "caught_in_points"),
    [("cdc-covid", "covid", 0.6), ("cdc-flu", "influenza", 0.6), ("cdc-rsv", "rsv", 0.55)],
)
def test_the_risk_holds_in_the_health_service_areas(area_rows, source, name, caught_in_points):
    points = (100 * area_rows.pivot(index="week_end", columns="hsa", values=f"percent_visits_{name}")).round()
    points, result = points.loc[:, (points > 0).any()], analyse(load(source, "hsa"))
    assert set(points) <= set(result.inputs.regions) and len(result.inputs.regions) == 671

    # With each 0.01 point as one count, a stray visit or two in a small area makes a wave, which no test should catch.
    in_points = referee.score(points, result.alarms)
    assert in_points["realised_risk"] <= 1e-3 and in_points["caught"] >= caught_in_points

    in_visits = record_of(disclose(result)).score
    assert in_visits.realised_risk <= 1e-3 and in_visits.caught >= 0.95
    # The referee is slow, so it checks that scoring on every eighth area.
    visits = final_counts(result)[points.columns[::8]]
    assert (
        referee.score(visits, result.alarms) == evaluation.score(evaluation.hindsight(visits, 7), result.alarms).row()
    )


def events(source, region, kind="onset", **settings):
    alarms = analyse(source, Settings(**settings), [region]).alarms
    return alarms.date[alarms.event == kind]


def status(source, region, **settings):
    return analyse(source, Settings(**settings), [region]).status.iloc[0]


@pytest.mark.parametrize(("region", "day"), [("MO", "2021-03-08"), ("MO", "2021-04-17"), ("TX", "2020-09-21")])
def test_dumps_and_corrections_raise_no_alarm(region, day):
    assert (events("nyt", region) - pd.Timestamp(day)).abs().min().days > 10
    notes = analyse("nyt", regions=[region]).notes.set_index("date")
    assert notes.reason[day] in ("jump", "negative")


def test_florida_wave_after_wave():
    onsets = events("nyt", "Florida")
    assert events("nyt", "Florida", "end").between("2020-04-01", "2020-05-31").any()
    assert onsets.between("2020-05-15", "2020-06-15").any()
    assert not onsets.between("2021-06-01", "2021-06-30").any()
    assert onsets.between("2021-07-01", "2021-07-16").any()


def test_statuses():
    assert status("nyt", "Maryland", as_of="2021-12-13").status == "stale"
    assert status("cdc-covid", "FL").status == "growing"
    for few in (status("cdc-covid", region) for region in ("VT", "ME")):
        assert few.status == "not-growing" and pd.isna(few.trend) and few.latest <= few.usual_high
    assert status("cdc-flu", "North Carolina", as_of="2026-01-17").trend == "falling"


def test_iowas_zeros_are_no_data():
    notes = analyse("cdc-covid", Settings(signal="ed-visits"), ["Iowa"]).notes
    assert list(notes.reason[notes.date >= "2026-05-16"]) == ["silent"] * 13
    assert events("cdc-covid", "Iowa", signal="ed-visits").max() < pd.Timestamp("2026-05-16")
    assert status("cdc-covid", "Iowa", signal="ed-visits", as_of="2026-07-22").status == "stale"


def test_the_return_of_mandatory_reports_raises_no_alarm():
    alarms = analyse("cdc-flu").alarms
    assert not ((alarms.event == "onset") & alarms.date.between("2024-11-01", "2024-11-29")).any()
    assert "during a break in reporting" in status("cdc-flu", "Colorado", as_of="2024-12-07").warning
    # Texas's hospitals came back in October, ahead of the mandate.
    assert status("cdc-flu", "Texas", as_of="2024-11-01").status != "growing"


def test_connecticuts_incomplete_week_is_shown_and_flagged():
    found = status("cdc-covid", "Connecticut", as_of="2025-12-10")
    assert (found.latest, found.provisional) == (10, True)
    assert "looks incomplete" in found.warning
    assert found.trend != "falling"


def test_californias_summer_wave_is_announced_once():
    weeks = [date(2026, 7, day) for day in (8, 15, 22, 29)]
    announced = ["California" in changes(analyse("cdc-covid", Settings(as_of=day))).announced for day in weeks]
    assert sum(announced) == 1
    assert status("cdc-covid", "California", as_of="2026-07-22").since == pd.Timestamp("2026-07-11")


def test_the_papers_dates():
    alarms = analyse("nyt", Settings(method="published", end="2020-11-15")).alarms.set_index("region").date
    dates = alarms[["Florida", "Pennsylvania", "Illinois", "New York"]].dt.strftime("%m-%d")
    assert list(dates) == ["05-31", "06-30", "07-07", "09-20"]
