"""The weekly call on simulated data: what it draws on, what changed, the replay and pooling."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from data_sources import Archive, Provenance, Region, Signal
from data_sources.archive import History
from mast_core.situation import Flag
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.query.settings import View
from mast_dashboard.text import explanation
from mast_dashboard.text.caveats import caveats
from mast_dashboard.text.summary import Summary

WEEKS = pd.date_range("2024-01-06", periods=70, freq="7D", name="date")
NAMES = [f"{letter}ton" for letter in "ABCDEFGHIJ"]


@pytest.fixture
def weekly():
    """A decline that turns to 20% growth a week everywhere, eight weeks before the end."""
    means = 3000 * np.cumprod([*[0.96] * 62, *[1.2] * 8])
    return pd.DataFrame(np.random.default_rng(0).poisson(means[:, None], (70, 10)).astype(float), WEEKS, NAMES)


def archive_of(final, weeks, complete=1.0):
    """A vintage four days after each of these weeks, whose newest week is only so complete."""
    versions = []
    for week in weeks:
        values = final[:week].copy()
        values.iloc[-1] = (values.iloc[-1] * complete).round()
        versions.append(Signal("admissions", "admissions", values, "weekly", provisional=True))
    history = History(tuple(versions), tuple(week.date() + timedelta(4) for week in weeks))
    return Archive({"admissions": history}, {name: Region(name) for name in final}, Provenance("hub", "A hub"))


@pytest.mark.parametrize("pooling", ["off", "on"])
def test_choosing_regions_changes_no_result(weekly, pooling):
    archive, settings = archive_of(weekly, WEEKS[-12:], 0.9), Settings(pooling=pooling)
    whole, part = analyse(archive, settings), analyse(archive, settings, NAMES[3:5])
    pd.testing.assert_frame_equal(part.status, whole.status[3:5].reset_index(drop=True))
    pd.testing.assert_frame_equal(part.statistic, whole.statistic[NAMES[3:5]])


def test_pooling_brings_a_shared_wave_forward_and_leaves_daily_data_alone(weekly):
    noisy = (weekly * np.random.default_rng(1).lognormal(0, 0.2, weekly.shape)).round()
    alone, pooled = (analyse(noisy, Settings(pooling=choice)).status.since for choice in ("off", "on"))
    assert pooled.notna().all() and (pooled <= alone.fillna(WEEKS[-1])).all() and (pooled < alone).any()
    daily = analyse("demo", Settings(pooling="on"), "TX")
    pd.testing.assert_frame_equal(daily.alarms, analyse("demo", regions="TX").alarms)
    assert "Pooling is not used." in [caveat.title for caveat in caveats(disclose(daily))]


def test_the_next_trigger_is_found_with_pooling(weekly):
    assert (
        RegionDetail(disclose(analyse(weekly[:60], Settings(pooling="on"), "Aton"))).trigger().weekly
        > weekly.Aton.iloc[59]
    )


def test_a_newest_week_that_is_always_70_percent_complete_is_not_read_as_a_fall():
    level = pd.DataFrame(np.random.default_rng(0).poisson(200, (70, 10)).astype(float), WEEKS, NAMES)
    status = analyse(archive_of(level, WEEKS[-8:], 0.7)).status
    assert list(status.nowcast) == pytest.approx(list(level.iloc[-1]), rel=0.02)
    assert (status.trend != "falling").all() and not status.warning.str.contains("incomplete").any()


def test_with_the_newest_report_excluded_the_call_is_that_of_the_report_before(weekly):
    weekly.iloc[-1, 0] = 7
    result = analyse(weekly, Settings(exclude=f"Aton:{WEEKS[-1].date()}"))
    row = result.status.iloc[0]
    columns = ["status", "standing", "trend", "last_report", "latest", "chance_of_rise", "activity_level"]
    assert row[columns].tolist() == analyse(weekly[:-1], Settings(newest="complete")).status.iloc[0][columns].tolist()
    assert row.standing == "growing"
    assert explanation.warnings(result.calls.iloc[0]) == [
        "The newest report was excluded by the analyst, so the call is that of the report before."
    ]


@pytest.mark.parametrize(("days_ahead", "said"), [(0, "Only reports dated by"), (30, "is still to come")])
def test_a_day_that_is_still_to_come_is_not_told_as_a_replay(weekly, days_ahead, said):
    result = analyse(weekly, Settings(as_of=date.today() + timedelta(days_ahead)))
    assert said in next(caveat.text for caveat in caveats(disclose(result)) if caveat.title == "Replay.")


def test_one_early_reporter_does_not_make_the_others_stale_but_one_late_one_is(weekly):
    early, late = weekly.copy(), weekly.copy()
    early.iloc[-1, 1:] = late.iloc[-1, 0] = np.nan
    result = analyse(early)
    assert set(result.status.standing) == {"growing"}
    assert list(result.status.last_report) == [WEEKS[-1], *[WEEKS[-2]] * 9]
    assert "A few regions are ahead." in [caveat.title for caveat in caveats(disclose(result))]
    assert analyse(early, regions="Bton").status.standing.item() == "growing"
    assert set(analyse(early[NAMES[:2]]).status.standing) == {"growing"}
    assert list(analyse(late).status.status) == ["stale", *["growing"] * 9]


def test_a_few_counts_read_very_low(weekly):
    result = analyse(weekly.assign(Aton=[*weekly.Aton[:50] // 100, *[1, 0, 2, 1] * 5]))
    status = result.status
    assert status.iloc[0][["status", "standing", "activity"]].tolist() == ["not-growing", "level", "low"]
    assert result.calls.category[0] == "very-low"


def test_a_raised_threshold_is_said():
    wander = np.tile([0, 0, 0, 0, 0.1, 0.2, 0.3, 0.3, 0.2, 0.1], 7)
    weeks = (analyse(pd.DataFrame({"Aton": 5000 * np.exp(wander / 2)}, WEEKS).round()[:end]) for end in range(60, 70))
    row = next(row for week in weeks if (row := week.calls.iloc[0]).threshold_factor > 1 and pd.isna(row.since))
    assert row.call.flags == Flag.THRESHOLD_RAISED
    assert f"{row.threshold_factor:g} times" in explanation.warnings(row)[0]


@pytest.mark.parametrize("day", pd.date_range("2025-11-01", periods=6, freq="17D").date, ids=str)
def test_last_weeks_standings_plus_the_changes_give_this_weeks(day):
    result = analyse("demo", Settings(as_of=day))
    was = analyse("demo", Settings(as_of=day - timedelta(7))).status.set_index("region").standing
    table = changes(result).table
    assert list(table.standing_was) == list(was[table.region])
    now = was.to_dict() | dict(zip(table.region, table.standing_now, strict=True))
    assert now == result.status.set_index("region").standing.to_dict()


def test_it_says_since_last_week_only_when_it_was(weekly):
    def since(weeks, **settings):
        return Summary(disclose(analyse(archive_of(weekly, weeks), Settings(**settings))), View()).since

    assert since(WEEKS[-3:], as_of="2025-05-07") == "last week"
    assert since(WEEKS[-5::2], as_of="2025-05-07") == "the figures published on Apr 23, 2025"
    assert since(WEEKS[-3:], as_of="2025-05-14") == "the figures published on Apr 30, 2025"
    assert since(WEEKS[-3:]) == "the figures published on Apr 30, 2025"


@pytest.mark.parametrize("flags", [(), ("--incomplete-days=3", "--signal=cases", "--signal=deaths")])
def test_the_replay_is_each_weeks_status(mast, client, flags):
    common = ("--source=demo", "--region=TX", "--region=IA", "--format=csv", *flags)
    table = mast("replay", "--weeks=3", *common).table
    assert list(table.as_of.unique()) == ["2026-06-16", "2026-06-23", "2026-06-30"]
    for day, rows in table.groupby("as_of"):
        status = mast("status", f"--as-of={day}", *common).table
        pd.testing.assert_frame_equal(rows.drop(columns="as_of").reset_index(drop=True), status, check_dtype=False)
    assert len(client.get("/api/v1/replay?source=demo&region=TX&weeks=2").json) == 2


def test_the_replay_stops_where_the_data_or_the_window_begin(mast, file):
    assert mast("replay", "--file", file, "--format=csv").table.as_of.nunique() == 28
    window = mast("replay", "--file", file, "--start=2024-06-01", "--end=2024-06-20", "--format=csv").table
    assert list(window.as_of.unique()) == ["2024-06-06", "2024-06-13", "2024-06-20"]
    assert "weeks should be greater" in mast("replay", "--file", file, "--weeks=0").err
