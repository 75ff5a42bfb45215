import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import referee

from mast_core.errors import MastError
from mast_core.evaluation import at_risk, delay_difference, hindsight, replay, score
from mast_core.evaluation.matching import onsets_by_region, pair

SATURDAY = pd.Timestamp("2021-01-02")


def week(number):
    return SATURDAY + pd.Timedelta(weeks=number)


def alarms(*rows):
    return pd.DataFrame(rows, columns=["region", "event", "known_on"])


def weekly(**regions):
    return pd.DataFrame(regions, dtype=float).rename(index=week)


# Level to week 29, doubling to a plateau over weeks 34 to 38, and level again from week 43.
WAVE = [90] * 30 + [190, 390, 790, 1590] + [3190] * 5 + [1590, 790, 390, 190] + [90] * 27
TROUGH, PEAK = week(28) - pd.Timedelta(days=3), week(35) - pd.Timedelta(days=3)


@pytest.fixture(scope="module")
def truth():
    return hindsight(weekly(A=WAVE, B=WAVE, Flat=[90] * 70), 7)


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize(
    ("name", "step_days"), [("nyt-cases", 1), ("cdc-covid-admissions", 7), ("cdc-flu-admissions", 7)]
)
def test_scores_agree_with_the_referee(name, step_days):
    counts = referee.DATA_SETS[name]()
    truth = hindsight(counts.asfreq(f"{step_days}D"), step_days)
    random = np.random.default_rng(1)
    size = 12 * counts.shape[1]
    events = pd.DataFrame(
        {
            "region": random.choice([*counts.columns, "Elsewhere"], size),
            "event": random.choice(["onset", "end"], size),
            "known_on": counts.index[0] + pd.to_timedelta(random.integers(-9, len(truth.days) + 9, size), unit="D"),
        }
    )
    result = score(truth, events)
    assert result.row() == referee.score(counts, events)
    waves = dict(list(result.wave_table.groupby("region")))
    for region, own in waves.items():
        start = counts[region].gt(0).idxmax() + referee.WARM_UP
        expected = [wave for wave in referee.waves(referee.level(counts[region])) if wave[0] >= start]
        assert list(zip(own.trough, own.peak, strict=True)) == expected


def test_a_wave_runs_from_the_last_low_day_to_the_first_high_one(truth):
    table = score(truth, alarms()).wave_table
    assert table.to_numpy().tolist() == [[region, TROUGH, PEAK, False, 49] for region in "AB"]
    assert truth.levels.loc[[TROUGH, PEAK], "A"].tolist() == pytest.approx(np.log([100, 3200]))


def test_a_level_region_is_quiet_from_its_warm_up_to_a_week_before_its_level_ends(truth):
    quiet = truth.days[truth.quiet[:, 2]]
    assert list(quiet) == list(pd.date_range(week(12), week(67) - pd.Timedelta(days=10)))


def test_a_worked_record(truth):
    result = score(
        truth,
        alarms(
            ("A", "onset", week(3)),
            ("A", "end", week(5)),
            ("A", "onset", week(31)),
            ("A", "end", week(32)),
            ("A", "onset", week(33)),
            ("A", "end", week(36)),
            ("B", "onset", week(36)),
            ("B", "end", week(37)),
            ("Flat", "onset", week(20)),
            ("Flat", "end", week(22)),
            ("Flat", "onset", week(69)),
            ("Elsewhere", "onset", week(20)),
        ),
    )
    assert list(result.onset_table.verdict) == ["unscored", "in-wave", "in-wave", "other", "false", "unscored"]
    assert list(result.onset_table.known_on) == [week(n) for n in (3, 31, 33, 36, 20, 69)]
    assert (result.onsets, result.onsets_judged, result.onsets_in_waves, result.false_alarms) == (5, 4, 2, 1)
    assert (result.waves, result.caught, result.median_delay, result.mean_delay) == (2, 0.5, 24, (24 + 49) / 2)
    assert (result.early_ends, result.alarms_per_wave) == (1, 2.5)
    assert result.left_on == 14 / result.quiet_days
    assert np.multiply(result.risk_interval, result.quiet_days) == pytest.approx([0.025318, 5.571643], abs=1e-6)
    assert result.by_region.drop(columns="quiet_days").to_numpy().tolist() == [
        [0, 1, 1, 24, 2],
        [0, 1, 0, 49, 1],
        [1, 0, 0, 0, 2],
    ]


def test_no_false_alarm_still_leaves_an_upper_limit(truth):
    result = score(truth, pd.DataFrame())
    assert np.multiply(result.risk_interval, result.quiet_days) == pytest.approx([0, -math.log(0.025)])


@pytest.mark.parametrize("counts", [WAVE[:40], WAVE[20:]], ids=["unfinished", "begun in the warm-up"])
def test_an_onset_in_a_wave_that_is_not_wholly_on_record_is_unscored(counts):
    onset = week(counts.index(1590))
    result = score(hindsight(weekly(A=counts), 7), alarms(("A", "onset", onset)))
    assert (result.waves, result.onsets_judged, list(result.onset_table.verdict)) == (0, 0, ["unscored"])


def test_daily_counts_give_the_truth_of_their_weekly_totals():
    days = pd.date_range(end=week(69), periods=7 * 70)
    daily = pd.DataFrame({"A": np.repeat(WAVE, 7) / 7}, index=days)
    table = score(hindsight(daily, 1), alarms()).wave_table
    assert (list(table.trough), list(table.peak)) == ([TROUGH], [PEAK])


@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize(
    ("rows", "regions", "value"),
    [(0, "A", 1), (0, "", 1), (90, "", 1), (1, "A", 1), (2, "A", 1), (10, "A", 5), (200, "A", 0), (200, "A", np.nan)],
)
def test_series_with_nothing_to_score_give_nan(rows, regions, value, step_days):
    dates = pd.date_range(SATURDAY, periods=rows, freq=f"{step_days}D")
    truth = hindsight(pd.DataFrame(value, index=dates, columns=list(regions), dtype=float), step_days)
    result = score(truth, alarms(("A", "onset", week(1))))
    assert (result.quiet_days, result.waves, result.onsets) == (0, 0, 0)
    assert np.isnan(
        [result.row()["realised_risk"], result.mean_delay, result.median_delay, *result.risk_interval]
    ).all()
    assert result.wave_table.empty
    assert set(result.onset_table.verdict) <= {"unscored"}
    assert len(result.by_region) == len(regions)


def test_bad_input_is_named(truth):
    with pytest.raises(MastError, match="rise by 1 day"):
        hindsight(weekly(A=WAVE), 1)
    with pytest.raises(MastError, match="every 14 days"):
        hindsight(weekly(A=WAVE), 14)
    with pytest.raises(MastError, match="column known_on"):
        score(truth, pd.DataFrame({"region": ["A"], "event": ["onset"]}))
    with pytest.raises(MastError, match="'Onset'"):
        score(truth, alarms(("A", "Onset", week(1))))
    with pytest.raises(MastError, match="'soon'"):
        score(truth, alarms(("A", "onset", "soon")))


def setting(truth, false_alarms, delays):
    """A score with this many false alarms in every region, and each region's delay: None for a miss."""
    rows = [(region, "onset", week(55) + pd.Timedelta(days=n)) for region in truth.regions for n in range(false_alarms)]
    caught = [(region, delay) for region, delay in zip(truth.regions, delays, strict=False) if delay is not None]
    return score(truth, alarms(*rows, *[(region, "onset", TROUGH + pd.Timedelta(days=n)) for region, n in caught]))


def test_a_record_is_read_on_its_envelope_in_the_root_of_the_risk(truth):
    delays = {9: [10, 10], 0: [31, None], 4: [20, 20], 16: [45, None]}
    scores = [setting(truth, count, delay) for count, delay in delays.items()] + [setting(truth, 4, [22, 22])]
    unit = scores[0].realised_risk / 9
    assert astuple(at_risk(scores, 0)) == (40, 0.5)
    assert astuple(at_risk(scores, unit)) == pytest.approx((30, 0.75))
    assert astuple(at_risk(scores, 4 * unit)) == pytest.approx((20, 1))
    assert astuple(at_risk(scores, 15 * unit)) == pytest.approx((10, 1))
    for some, risk in [(scores, 17 * unit), (scores[2:], unit), ([], unit)]:
        assert np.isnan(astuple(at_risk(some, risk))).all()


def test_the_bootstrap_pairs_regions_and_matches_the_normal_interval(truth):
    many = hindsight(weekly(**{f"R{n}": WAVE for n in range(40)}), 7)
    delays, gain = 15 + np.arange(40) // 2, np.tile([0, 6], 20)
    slow, fast = ([setting(many, count, delay.tolist()) for count in (0, 4)] for delay in (delays, delays - gain))
    risk = slow[1].realised_risk / 2
    result = delay_difference(fast, slow, risk, seed=1)
    margin = 1.96 * 3 / math.sqrt(40)
    assert astuple(result) == pytest.approx((-3, -3 - margin, -3 + margin), abs=0.15)
    assert result == delay_difference(fast, slow, risk, seed=1)
    assert astuple(delay_difference(slow, slow, risk, seed=1)) == (0, 0, 0)
    assert np.isnan(astuple(delay_difference(fast, slow, 3 * risk, seed=1))).all()
    with pytest.raises(MastError, match="same counts"):
        delay_difference(fast, [setting(truth, count, [20, 20]) for count in (0, 9)], risk, seed=1)


def test_one_region_gives_no_interval():
    one = hindsight(weekly(A=WAVE), 7)
    fast, slow = ([setting(one, count, [delay]) for count in (0, 4)] for delay in (20, 25))
    np.testing.assert_equal(astuple(delay_difference(fast, slow, 1e-3, seed=1)), (-5, np.nan, np.nan))


def onsets(**weeks):
    return alarms(*[(region, "onset", week(n)) for region, numbers in weeks.items() for n in numbers])


def test_onsets_are_matched_nearest_first_within_four_weeks():
    before, after = (onsets_by_region(onsets(A=weeks))["A"] for weeks in ([1, 10, 13, 30], [13, 5, 35]))
    assert [(before[i], after[j]) for j, i in pair(before, after).items()] == [
        (week(13).date(), week(13).date()),
        (week(1).date(), week(5).date()),
    ]
    assert onsets_by_region(alarms(("A", "end", week(1)))) == {}


def replay_weeks(vintages, first_weeks=None, warm_up_days=0):
    """Vintage n holds the weeks to n, and is published four days after it."""
    published = {n: (week(n) + pd.Timedelta(days=4)).date() for n in vintages}
    counts = weekly(**dict.fromkeys("ABCDEF", WAVE))
    return replay(
        {published[n]: onsets(**vintages[n]) for n in vintages},
        {published[n]: counts.iloc[(first_weeks or {}).get(n, 0) : n + 1] for n in vintages},
        warm_up_days,
    )


def test_a_worked_replay():
    result = replay_weeks(
        {
            20: {"A": [8]},
            21: {"A": [9, 21], "B": [21], "C": [21], "E": [21]},
            22: {"A": [9, 21], "B": [22]},
            23: {"A": [9, 21], "B": [22], "D": [21], "E": [21]},
            24: {"A": [9, 21], "B": [22], "D": [21], "E": [21], "F": [24]},
        }
    )
    table = result.table.set_index("region")
    assert list(table.fate.sort_index()) == ["kept", "moved", "withdrawn", "kept", "kept", "unjudged"]
    assert (result.calls, result.kept, result.moved, result.withdrawn, result.backdated) == (5, 3, 1, 1, 1)
    assert table.days_late.dropna().to_dict() == {"A": 0, "B": -7, "D": 14, "E": 0, "F": 0}
    assert (result.mean_days_late, result.mean_days_after_known) == pytest.approx((7 / 5, 7 / 5 + 4))


def test_a_pause_in_publication_is_not_blamed_on_revisions():
    result = replay_weeks({20: {}, 28: {"A": [22]}, 29: {"A": [22]}})
    assert (result.kept, result.backdated, result.mean_days_late, result.mean_days_after_known) == (1, 0, 0, 46)


def test_history_that_is_added_or_dropped_makes_and_withdraws_no_call():
    added = replay_weeks({40: {}, 41: {"A": [12, 25]}, 42: {"A": [12, 25]}}, {40: 20}, warm_up_days=70)
    assert added.table.empty
    dropped = replay_weeks({20: {}, 21: {"A": [21]}, 50: {}}, {50: 15}, warm_up_days=70)
    assert (dropped.calls, list(dropped.table.fate)) == (0, ["unjudged"])


@pytest.mark.parametrize("vintages", [{}, {20: {"A": [20]}}])
def test_a_replay_needs_two_vintages_to_find_a_call(vintages):
    result = replay_weeks(vintages)
    assert (result.vintages, result.calls, result.backdated) == (len(vintages), 0, 0)
    assert math.isnan(result.mean_days_late)
