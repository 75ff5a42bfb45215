"""A change in who reports is no change in the epidemic."""

import numpy as np
import pandas as pd
import pytest

from mast_core import Mast, realtime, situation
from mast_core.situation import Direction, Flag, Obstacle

WEEKS = pd.date_range("2023-01-07", periods=130, freq="7D")


def frame(values):
    return pd.DataFrame(values, WEEKS[: len(values)])


def counts_of(means, regions=40, seed=0):
    return frame(np.random.default_rng(seed).poisson(np.tile(np.asarray(means, float)[:, None], regions)).astype(float))


def run_on(counts, share=None, diseases=()):
    share = None if share is None else frame(np.tile(np.asarray(share, float)[:, None], counts.shape[1]))
    series = realtime.Series(counts, 7, share_reporting=share, diseases=tuple(diseases))
    return realtime.run(realtime.calibrate(realtime.prepare([series]), Mast()), 1e-3)


def calls_of(run):
    context = situation.context_of(run.prepared.lead)
    return situation.assess(run, situation.describe(run.prepared, context)).call


def onsets_from(run, row):
    return ((run.events.event == "onset") & (run.events.date >= WEEKS[row])).sum()


@pytest.mark.parametrize(
    ("mean", "low", "leverage", "weeks"), [(200, 0.62, 1, 8), (200, 0.62, 1.8, 3), (200, 0.1, 1, 26), (5, 0.3, 1, 90)]
)
def test_a_return_to_reporting_raises_no_alarm(mean, low, leverage, weeks):
    share = np.r_[np.ones(110 - weeks), np.full(weeks, low), np.ones(6)]
    counts = counts_of(mean * share**leverage)
    # R allows about two in these six weeks.
    assert onsets_from(run_on(counts), 110) >= 15 and onsets_from(run_on(counts, share), 110) <= 4


def test_a_wave_that_comes_with_the_return_is_still_found():
    share = np.r_[np.ones(100), np.full(10, 0.7), np.ones(4)]
    assert onsets_from(run_on(counts_of(200 * share * np.r_[np.ones(110), 1.6 ** np.arange(1, 5)]), share), 110) >= 38


@pytest.mark.parametrize("weeks", [1, 2, 3, 5])
def test_a_fall_that_reporting_explains_lowers_no_call(weeks):
    means = 100 * np.r_[np.ones(110), 1.2 ** np.arange(1, 7 + weeks)]
    share = np.r_[np.ones(116), np.full(weeks, 0.45)]
    calls = calls_of(run_on(counts_of(means * share), share))
    assert all(one.category == "growing" and one.activity == "very-high" for one in calls)
    assert all(Flag.LOW_COVERAGE in one.flags for one in calls)


def test_a_fall_far_beyond_that_in_reporting_is_believed():
    share = np.r_[np.ones(116), np.full(2, 0.85)]
    calls = calls_of(run_on(counts_of(np.r_[np.full(116, 400), 160, 80]), share))
    assert all(one.direction == Direction.FALLING for one in calls)


def test_a_flat_count_from_fewer_hospitals_is_not_made_a_rise():
    counts, share = counts_of(np.full(118, 400)), np.r_[np.ones(116), np.full(2, 0.6)]
    assert sum(one.direction == Direction.RISING for one in calls_of(run_on(counts, share))) <= 2


def test_a_few_hospitals_stand_for_no_state():
    share = np.r_[np.ones(110), np.full(6, 0.05)]
    calls = calls_of(run_on(counts_of(2000 * share), share))
    assert all(one.obstacle == Obstacle.STALE and one.activity is None for one in calls)


@pytest.mark.parametrize(("others", "is_doubted"), [(0.4, True), (1, False)])
def test_a_fall_is_doubted_if_the_other_diseases_share_it(others, is_doubted):
    own, *rest = (
        counts_of(np.r_[np.full(60, 300), 300 * fall], seed=seed) for seed, fall in enumerate([0.4, others, others])
    )
    assert {Flag.COMMON_FALL in one.flags for one in calls_of(run_on(own, diseases=[own, *rest]))} == {is_doubted}


def test_the_return_from_a_common_fall_raises_no_alarm():
    diseases = [counts_of(np.r_[np.full(110, 300), np.full(3, 120), np.full(4, 300)], seed=seed) for seed in range(3)]
    assert onsets_from(run_on(diseases[0]), 113) >= 15 and onsets_from(run_on(diseases[0], diseases=diseases), 113) <= 3


def test_no_week_reads_a_later_one():
    random = np.random.default_rng(1)
    share = np.repeat(random.choice([1, 0.8, 0.4, 0.1, np.nan], 26), 5)
    diseases = [counts_of(50 * np.nan_to_num(share, nan=0.3), 5, seed) for seed in range(3)]
    whole = run_on(diseases[0], share, diseases)
    for rows in (41, 67, 102):
        early = run_on(diseases[0][:rows], share[:rows], [one[:rows] for one in diseases])
        assert np.allclose(early.waves.statistic, whole.waves.statistic[:rows])
