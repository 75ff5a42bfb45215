"""The risk asked for holds on simulated counts, and real growth is still caught."""

import numpy as np
import pytest
from scipy.signal import lfilter

from mast_core import realtime
from mast_core.detectors import Mast, Page
from mast_core.realtime.level_risk import realised_risk
from tests.core.realtime.simulated import (
    decline,
    median_delay,
    onset_days,
    overdispersed,
    run,
    series,
    with_weekdays,
)

RISK = 1e-3
SHAPES = {1: (1000, 120), 7: (143, 400)}


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize("mean", [0.3, 2, 20, 500])
def test_level_poisson_counts(rng, mean, step_days):
    result = run(series(rng.poisson(mean, SHAPES[step_days]), step_days))
    assert realised_risk(result) <= 2 * RISK
    assert result.waves.growing.mean() <= 0.1


@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize("detector", [Mast(), Page(0.01)])
def test_level_overdispersed_counts(rng, step_days, detector):
    rows, regions = SHAPES[step_days]
    result = run(series(overdispersed(rng, np.full(rows, 500), regions), step_days), detector=detector)
    assert realised_risk(result) <= 2 * RISK
    assert result.waves.growing.mean() <= 0.1


@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize("deltas", [(1.01, 1.01), (1, 1.03)])
@pytest.mark.parametrize("first", [20, 500])
def test_counts_growing_at_exactly_delta_low(rng, deltas, step_days, first):
    means = first * deltas[0] ** np.arange(0, 700, step_days)
    counts = rng.poisson(means[:, None], (len(means), 300))
    assert realised_risk(run(series(counts, step_days), detector=Mast(*deltas))) <= 2 * RISK


@pytest.mark.parametrize("step_days", [1, 7])
def test_level_rounded_proportions(rng, step_days):
    shares = np.round(rng.binomial(20_000, 0.004, SHAPES[step_days]) / 20_000, 4)
    assert realised_risk(run(series(shares, step_days, are_counts=False))) <= 2 * RISK


@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_two_level_signals_with_correlated_noise(rng, correlation, step_days):
    shared, *own = rng.normal(size=(3, *SHAPES[step_days]))
    noises = [np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * noise for noise in own]
    signals = [series(rng.poisson(500 * np.exp(0.12 * noise)), step_days) for noise in noises]
    assert realised_risk(run(*signals)) <= 2 * RISK


@pytest.mark.parametrize("daily_first", [True, False])
def test_level_signals_of_different_cadence_and_start(rng, daily_first):
    wobble = np.exp(0.12 * rng.normal(size=(1001, 150)))
    daily = series(rng.poisson(300 * wobble))
    weekly = series(rng.poisson(30 * np.roll(wobble, 6, axis=0).reshape(143, 7, -1).sum(axis=1)), 7)
    weekly.values.iloc[:20] = weekly.values.iloc[60:64] = np.nan
    assert realised_risk(run(*((daily, weekly) if daily_first else (weekly, daily)))) <= 2 * RISK


@pytest.mark.parametrize(("step_days", "regions"), [(1, 300), (7, 1200)])
def test_level_counts_with_lingering_noise(rng, step_days, regions):
    wander = lfilter([0.866], [1, -0.5], rng.normal(0, 0.13, (1092 // step_days, regions)), axis=0)
    assert_within(series(rng.poisson(500 * np.exp(wander)), step_days), {1e-3: 2, 1e-4: 4})


@pytest.mark.parametrize("step_days", [1, 7])
def test_level_unrounded_proportions(rng, step_days):
    shares = rng.binomial(20_000, 0.004, SHAPES[step_days]) / rng.normal(20_000, 200, SHAPES[step_days])
    assert_within(series(shares, step_days, are_counts=False), {1e-3: 1.6, 1e-4: 2})


@pytest.mark.parametrize("step_days", [1, 7])
def test_level_fortnightly_reports(rng, step_days):
    counts, span = np.full(SHAPES[step_days], np.nan), 14 // step_days
    counts[::span] = overdispersed(rng, np.full(len(counts[::span]), 2800), counts.shape[1])
    assert_within(series(counts, step_days), {1e-3: 1.6, 1e-4: 2})


def assert_within(signal, multiples):
    calibrated = realtime.calibrate(realtime.prepare([signal]), Mast())
    for risk, multiple in multiples.items():
        assert realised_risk(realtime.run(calibrated, risk)) <= multiple * risk


@pytest.mark.parametrize(("level", "size"), [(5, 10**6), (100, 10**6), (100, 60)])
def test_a_daily_week_that_is_30_percent_reported_ends_no_alarm(rng, level, size):
    counts = overdispersed(rng, with_weekdays(level * 1.04 ** np.maximum(np.arange(260) - 200, 0)), 100, size)
    counts[-14:-7] = rng.binomial(counts[-14:-7].astype(int), 0.3)
    assert run(series(counts)).waves.growing[-15:].all()


@pytest.mark.parametrize("day", [100, 131])
def test_a_holiday_dip_and_its_catch_up_seldom_raise_an_alarm(rng, day):
    counts = overdispersed(rng, decline(200), 100)
    delayed = (counts[day : day + 5] * 0.6).round()
    counts[day : day + 5] -= delayed
    counts[day + 5 : day + 8] += (delayed.sum(axis=0) / 3).round()
    assert len(onset_days(run(series(counts)))) <= 12


def test_a_return_from_weekly_to_daily_reports_raises_no_alarm(rng):
    counts = overdispersed(rng, decline(330), 100)
    every(counts[:296], 100, 7, between=0)
    assert (onset_days(run(series(counts))) >= 296).sum() <= 3


def dump(counts, day):
    counts[day] += 20 * counts[day - 7 : day].mean(axis=0).round()


def catch_up(counts, day):
    counts[day + 6] = counts[day : day + 7].sum(axis=0)
    counts[day : day + 6] = 0


def correction(counts, day):
    counts[day] = -10 * counts[day]


def holiday(counts, day):
    counts[day : day + 5] = (counts[day : day + 5] * 0.35).round()


def every(counts, day, span, between):
    for first in range(day, len(counts) - span + 1, span):
        counts[first + span - 1] = counts[first : first + span].sum(axis=0)
        counts[first : first + span - 1] = between


def to_weekly(counts, day):
    every(counts, day, 7, between=0)


def one_high_week(counts, day):
    every(counts, day - 56, 7, between=0)
    counts[day + 6] *= 6


def test_reporting_faults_in_a_decline_raise_next_to_no_alarm(rng):
    alarmed = 0
    for fault in (dump, catch_up, correction, holiday, to_weekly, one_high_week):
        counts = overdispersed(rng, decline(240), 20)
        fault(counts, 128)
        alarmed += onset_days(run(series(counts))).index.nunique()
    assert alarmed <= 3


@pytest.mark.parametrize("between", [0, np.nan])
@pytest.mark.parametrize(("step_days", "span"), [(1, 7), (1, 14), (7, 2)])
def test_a_slower_rhythm_raises_no_alarm_and_later_growth_does(rng, step_days, span, between):
    days = np.arange(364)
    counts = overdispersed(rng, 3000 * 0.985 ** np.minimum(days, 252) * 1.04 ** np.maximum(days - 252, 0), 40)
    counts = counts.reshape(-1, step_days, 40).sum(axis=1)
    every(counts, 140 // step_days, span, between)
    onsets = onset_days(run(series(counts, step_days)))
    assert (onsets < 245).sum() <= 1
    assert onsets[onsets.between(245, 252 + 56)].index.nunique() >= 38


@pytest.mark.parametrize("weekdays", [(0, 2, 4), (0, 3), (0, 1, 2, 3, 4)])
def test_a_change_to_rows_on_some_weekdays_raises_no_alarm(rng, weekdays):
    counts = overdispersed(rng, decline(250), 50)
    for day in range(196, 249):
        if day % 7 not in weekdays:
            counts[day + 1] += counts[day]
            counts[day] = np.nan
    assert len(onset_days(run(series(counts)))) <= 3


@pytest.mark.parametrize(("step_days", "span"), [(1, 3), (1, 7), (7, 2)])
def test_reports_that_were_always_far_apart_are_tested(rng, step_days, span):
    days = np.arange(504)
    counts = overdispersed(rng, 9000 * 0.99 ** np.minimum(days, 420) * 1.04 ** np.maximum(days - 420, 0), 20)
    counts = counts.reshape(-1, step_days, 20).sum(axis=1)
    every(counts, 0, span, np.nan)
    onsets = onset_days(run(series(counts, step_days)))
    assert (onsets < 420).sum() <= 1
    assert onsets[onsets.between(420, 470)].index.nunique() == 20


def test_two_months_written_as_zeros(rng):
    counts = overdispersed(rng, decline(260), 100)
    counts[100:160] = 0
    assert onset_days(run(series(counts))).index.nunique() <= 5


@pytest.mark.parametrize("first_full_week", [45, 46])
def test_a_break_in_reporting_raises_no_alarm(rng, first_full_week):
    """The break falls in the middle of week 45, which may be as low as those before it or as high as those after."""
    counts = overdispersed(rng, 5000 * 0.97 ** np.arange(70), 50, size=200)
    counts[20:first_full_week] = (counts[20:first_full_week] * 0.6).round()
    dates = series(counts, 7).values.index - np.timedelta64(1, "D")
    unmarked = onset_days(run(series(counts, 7)))
    marked = onset_days(run(series(counts, 7, breaks=(dates[20].date(), dates[45].date()))))
    assert unmarked.between(45 * 7, 50 * 7).sum() > 25
    assert not marked.between(45 * 7, 52 * 7).any()


def test_a_turn_to_growth_is_caught_within_twelve_days(rng):
    days = np.arange(220)
    means = with_weekdays(3000 * 0.985 ** np.minimum(days, 150) * 1.04 ** np.maximum(days - 150, 0))
    assert median_delay(overdispersed(rng, means, 100), 150) <= 12


def test_an_outbreak_from_nothing_is_caught_within_seven_days(rng):
    means = np.concatenate([np.zeros(200), 1.2 ** np.arange(30)])
    assert median_delay(rng.poisson(means[:, None], (230, 100)), 200) <= 7
