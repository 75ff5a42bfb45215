import importlib.util
import math

import numpy as np
import pandas as pd
import pytest

from mast_core.errors import MastError
from mast_core.evaluation import hindsight, score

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


@pytest.fixture(scope="module")
def referee(shared):
    spec = importlib.util.spec_from_file_location("referee", shared / "tools" / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    ("name", "step_days"), [("nyt-cases", 1), ("cdc-covid-admissions", 7), ("cdc-flu-admissions", 7)]
)
def test_scores_agree_with_the_referee(referee, name, step_days):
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
