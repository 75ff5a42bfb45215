"""The weekly calls on the publishers' vintages, scored by the outside referee."""

import inspect
import math
from functools import cache
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import referee_calls as referee

from data_sources import Archive, load
from data_sources.archive import History
from fitting.chance import fit
from fitting.training_sets import training_sets
from mast_core.evaluation import score_calls
from mast_core.situation import Activity
from mast_core.situation.chance import coefficients
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.analyse import rewound
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.track_record.replay import replay_vintages, replayed_status
from mast_dashboard.track_record.scores import final_counts

LEVELS = list(Activity)
SOURCES = ("cdc-covid", "cdc-flu", "cdc-rsv")
POOLED_DELAYS = {"cdc-covid": 37, "cdc-rsv": 47}

pytestmark = pytest.mark.usefixtures("real_data")


def calls(source, **settings):
    return replayed_status(disclose(analyse(source, Settings(**settings))), 200)


@cache
def replays(source):
    """All that replays a source's admissions, in one go: each vintage is rewound once, while its stages are cached."""
    vintages = {}

    def rewound_once(result, **earlier):
        key = result.archive, result.settings.changed(**earlier), result.inputs.only, tuple(earlier)
        if key not in vintages:
            vintages[key] = rewound(result, **earlier)
        return vintages[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(inspect.getmodule(disclose), "rewound", rewound_once)
        patch.setattr(
            inspect.getmodule(changes), "rewound_in_parts", lambda result, _, **then: [rewound_once(result, **then)]
        )
        table = calls(source)
        days = table.as_of.dt.date.unique()[1:]
        return SimpleNamespace(
            calls=table,
            record=replay_vintages(disclose(analyse(source))),
            changes={day: changes(analyse(source, Settings(as_of=day))) for day in days},
            pooled=calls(source, pooling="on") if source in POOLED_DELAYS else None,
        )


@pytest.mark.parametrize(
    ("source", "rises_shown", "brier_margin", "nowcast_error"),
    [("cdc-covid", 0.54, 0, 0.75), ("cdc-flu", 0.70, 0, 0.85), ("cdc-rsv", 0.62, 0.005, 0.85)],
)
def test_the_calls_as_made_on_the_day(source, rises_shown, brier_margin, nowcast_error):
    final, table = referee.SOURCES[source](), replays(source).calls
    score = referee.score(final, table, source)
    assert max(score["growing_but_falling"], score["past_peak_but_rising"]) <= 0.06
    ours, ensemble = score["brier_beside"]
    assert ours < ensemble + brier_margin
    assert score["worst_calibration"] <= 0.08
    assert score["nowcast_error"] <= nowcast_error
    assert 0.85 <= score["nowcast_covers"] <= 0.95
    assert score["nowcast_width"] <= 1.6
    # The COVID-19 and RSV files begin in a wave, with 11 weeks in which no alarm is possible. See docs/record.md.
    testable = referee.with_hindsight(final, table).query("status != 'too-short' or @source == 'cdc-flu'")
    assert referee.standings(testable)["rises_shown"] >= rises_shown

    recorded = replays(source).record.calls
    for name in ("growing_but_falling", "past_peak_but_rising", "rises_shown", "brier"):
        assert getattr(recorded, name) == pytest.approx(score[name], abs=0.001)
    if on_the_day := score.get("on_the_day"):
        assert on_the_day.items() <= recorded.alarms.row().items()


def test_the_replay_covers_every_vintage():
    revisions = replays("cdc-covid").record.revisions
    assert revisions.vintages == 84
    assert 0 < revisions.withdrawn < revisions.moved < revisions.kept


@pytest.mark.parametrize(
    ("has_running_week", "growing_but_falling", "rises_shown", "brier", "nowcast_error"),
    [(False, 0.07, 0.75, 0.13, 1.01), (True, 0.11, 0.72, 0.15, 0.4)],
)
def test_german_flu(real_data, has_running_week, growing_but_falling, rises_shown, brier, nowcast_error):
    rows = pd.read_csv(real_data / "respinow/flu-vintages.csv.gz")
    table = replayed_status(disclose(analyse(rows if has_running_week else rows[rows.date <= rows.as_of])), 150)
    score = referee.score(referee.SOURCES["respinow"](), table)
    assert score["past_peak_but_rising"] <= 0.04 and score["growing_but_falling"] <= growing_but_falling
    assert score["rises_shown"] >= rises_shown and score["brier"] <= brier
    assert score["nowcast_error"] <= nowcast_error and 0.85 <= score["nowcast_covers"] <= 0.97
    assert set(table.standing[table.last_report == "2024-12-29"]) == {"growing"}


def test_in_local_areas_the_chance_beats_a_coin():
    result = analyse(load("cdc-covid", "hsa"))
    table = pd.concat(
        rewound(result, end=day.date()).status.assign(as_of=day) for day in result.statistic.index[-52::6]
    )
    assert score_calls(final_counts(result), 7, table).brier <= 0.22


@pytest.mark.parametrize(("source", "delay"), POOLED_DELAYS.items())
def test_pooling_on_the_day(source, delay):
    score = referee.score(referee.SOURCES[source](), replays(source).pooled, source)["on_the_day"]
    expected = 1e-3 * score["quiet_days"]
    assert score["mean_delay"] <= delay
    assert score["false_alarms"] <= expected + 2 * math.sqrt(expected)


def test_with_pooling_a_level_region_among_flu_waves_keeps_near_its_risk():
    waves = load("cdc-flu").as_of(None).signals["admissions"].values.drop(columns="United States")
    rng, onsets, armed_days = np.random.default_rng(0), 0, 0
    for _ in range(40):
        level = {f"Level {name}": rng.negative_binomial(60, 60 / 260, len(waves)) for name in "ABCDE"}
        result = analyse(waves.assign(**level).rename_axis("date"), Settings(pooling="on"), list(level))
        onsets += (result.alarms.event == "onset").sum()
        armed_days += 7 * (result.statistic.notna() & ~result.live.waves.growing).sum().sum()
    assert onsets / armed_days <= 2.5e-3


def test_the_flu_season_rises_and_turns():
    states = replays("cdc-flu").calls.query("kind == 'state'")
    growing = (states.standing == "growing").groupby(states.as_of).sum()
    assert growing["2025-12-10"] >= 44
    assert max(growing["2026-01-14"], growing["2025-02-19"]) <= 5
    minnesota = analyse("cdc-flu", Settings(as_of="2026-01-14"), "MN").status.iloc[0]
    assert (minnesota.standing, minnesota.latest) == ("past-peak", 666)
    assert minnesota[["doubling_days", "doubling_low", "doubling_high", "warning"]].isna().all()


@pytest.mark.parametrize("source", SOURCES)
def test_the_columns_agree_with_each_other(source):
    table = replays(source).calls
    growing = table[table.standing == "growing"]
    assert growing.since.notna().all() and (growing.chance_of_rise >= 0.5).all() and set(growing.trend) == {"rising"}
    assert table.chance_of_rise[table.trend == "level"].between(0.25, 0.75, inclusive="neither").all()
    assert (table.chance_of_rise[table.trend == "falling"] < 0.5).all()
    assert set(table.trend[table.doubling_days.notna()]) == {"rising"}
    assert set(table.if_revised.dropna()) == {"growing"}
    assert table.activity.equals(table.activity_level.replace("very-low", "low"))
    is_whole = ~table.warning.str.contains("looks incomplete")
    assert set(table.activity[(table.latest <= 1) & is_whole].dropna()) == {"low"}


@pytest.mark.parametrize("source", SOURCES)
def test_on_every_vintage_last_weeks_standings_plus_the_changes_give_this_weeks(source):
    standings = {day.date(): rows.set_index("region").standing for day, rows in replays(source).calls.groupby("as_of")}
    for before, day in pairwise(standings):
        found = replays(source).changes[day]
        assert found.since == before
        assert list(found.table.standing_was) == list(standings[before][found.table.region])
        now = standings[before].to_dict() | dict(zip(found.table.region, found.table.standing_now, strict=True))
        assert now == standings[day].to_dict()


@pytest.mark.parametrize("day", ["2025-01-15", "2025-12-10"])
def test_a_call_uses_nothing_that_was_published_later(day):
    archive, settings = load("cdc-covid"), Settings(as_of=day)
    known = {
        name: {vintage: signal for vintage, signal in archive.published(name).items() if vintage <= settings.as_of}
        for name in ("admissions", "ed-visits")
    }
    histories = {name: History(tuple(own.values()), tuple(own)) for name, own in known.items() if own}
    then = Archive(histories, archive.regions, archive.provenance)
    pd.testing.assert_frame_equal(analyse(archive, settings).status, analyse(then).status)


@pytest.mark.parametrize("source", SOURCES)
def test_activity_agrees_with_cdcs_own_class(shared, source):
    theirs = pd.read_csv(shared / "reference/cdc-activity.csv", parse_dates=["week_end"]).query("source == @source")
    ours = calls(source, signal="ed-visits").dropna(subset="activity_level")
    both = theirs.merge(ours, left_on=["region", "week_end"], right_on=["region", "last_report"])
    gap = (both.activity_x.map(LEVELS.index) - both.activity_level.map(LEVELS.index)).abs()
    assert len(gap) > 1000
    assert (gap == 0).mean() >= 0.8
    assert (gap <= 1).mean() >= 0.99


def test_the_coefficients_are_those_that_the_script_fits(real_data):
    for name, weights in fit(list(training_sets(real_data))).items():
        assert weights == pytest.approx(coefficients()[name], abs=0.005)


def test_in_a_pause_a_joined_signal_without_vintages_makes_no_region_stale():
    status = analyse("cdc-flu", Settings(as_of="2025-10-29", signal=("admissions", "ed-visits"))).status
    assert (status.status == "stale").sum() <= 1


def test_a_replay_that_ends_before_the_first_vintage_goes_by_weeks():
    table = replayed_status(disclose(analyse("cdc-flu", Settings(end="2023-06-01"), "TX")), 2)
    assert list(table.last_report.astype(str)) == ["2023-05-20", "2023-05-27"]
