from dataclasses import replace

import numpy as np
import pytest

from mast_core.detectors import Mast
from mast_core.outlook import next_trigger
from mast_core.realtime import QualityFlag
from tests.core.realtime.simulated import overdispersed, run, series, status, status_apart, with_weekdays

WEEKS = np.arange(70)
RISING = np.round(2000 * 0.95 ** np.minimum(WEEKS, 60) * 1.25 ** np.maximum(WEEKS - 60, 0))


def coverage(step_days, last, size, rate):
    means = last * np.exp(rate * np.arange(-210, 0, step_days))
    counts = overdispersed(np.random.default_rng(4), with_weekdays(means) if step_days == 1 else means, 400, size)
    found = status(series(counts, step_days)).dropna(subset="rate")
    assert len(found) > 380
    assert found.rate.median() == pytest.approx(rate, abs=0.003)
    return ((found.rate_low <= rate) & (rate <= found.rate_high)).mean()


@pytest.mark.parametrize("step_days", [1, 7])
def test_the_growth_interval_covers_the_true_rate(step_days):
    noises = [(15, 10**6), (500, 10**6), (500, 60), (5000, 15)]
    covered = [coverage(step_days, *noise, rate) for noise in noises for rate in (-0.015, 0, 0.02)]
    assert min(covered) >= 0.9
    assert 0.95 <= np.mean(covered) <= 0.985


def test_a_growing_region_has_its_dates_rate_and_level():
    signal = series(RISING, 7)
    found = status(signal).iloc[0]
    assert (found.status, found.trend, found.activity_level) == ("growing", "rising", "low")
    assert signal.values.index[60] < found.rise_began <= found.since <= signal.values.index[64]
    assert found.rate == pytest.approx(np.log(1.25) / 7, rel=0.01)
    assert (found.latest, found.year_ago) == (RISING[-1], RISING[-53])
    assert np.isnan(found.nearness)


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.7])
@pytest.mark.parametrize("weeks_since", [0, 1, 2])
def test_one_abrupt_drop_neither_ends_growth_nor_turns_the_trend(share, weeks_since):
    weeks = np.arange(72)
    means = 4000 * 0.95 ** np.minimum(weeks, 60) * 1.2 ** np.maximum(weeks - 60, 0)
    counts = overdispersed(np.random.default_rng(5), means, 25, size=200)
    counts[-1 - weeks_since] = np.round(counts[-1 - weeks_since] * share)
    found = status_apart(counts, 7)
    assert (found.status == "growing").all()
    assert (found.trend != "falling").all()
    if weeks_since == 0 and share <= 0.3:
        assert (found.newest_note == QualityFlag.DROP).mean() > 0.95
        assert (found.latest == counts[-1]).all()


@pytest.mark.parametrize("step_days", [1, 7])
def test_one_abrupt_drop_does_not_make_level_counts_fall(step_days):
    counts = overdispersed(np.random.default_rng(6), np.full(420 // step_days, 800), 30, size=300)
    before = status_apart(counts[:-1], step_days)
    counts[-1] //= 3
    after = status_apart(counts, step_days)
    assert (after.newest_note == QualityFlag.DROP).mean() > 0.95
    fell_already = counts[-2] < 0.8 * counts[-2 - 7 // step_days]
    assert not ((after.trend == "falling") & (before.trend != "falling") & ~fell_already).any()


def test_a_fall_that_goes_on_turns_the_trend_and_ends_the_wave():
    counts = np.append(RISING, np.round(RISING[-1] * 0.5 ** np.arange(1, 5)))
    assert status(series(counts[:-2], 7)).trend.item() == "falling"
    assert status(series(counts, 7)).status.item() == "not-growing"


def test_a_missing_or_excluded_week_does_not_halve_fast_growth():
    steady = series([*[200] * 60, 260, 338, 439, np.nan, 743], 7)
    sudden = series([*[200] * 62, 300, np.nan, 680], 7)
    for signal in (steady, replace(sudden, excluded=sudden.values.isna())):
        found = status(signal).iloc[0]
        assert (found.trend, found.latest) == ("rising", signal.values.iloc[-1, 0])


def test_a_first_sharp_fall_within_the_noise_neither_ends_growth_nor_turns_the_trend():
    counts = overdispersed(np.random.default_rng(5), 300 * 1.1 ** np.maximum(np.arange(80) - 66, 0), 100, size=200)
    before = status_apart(counts[:-1], 7)
    counts[-1] = np.round(counts[-2] * 0.66)
    after = status_apart(counts, 7)[(before.status == "growing") & (counts[-2] >= 0.8 * counts[-3])]
    assert len(after) > 95
    assert (after.status == "growing").all()
    assert (after.trend != "falling").all()


def test_the_rise_is_dated_from_its_start_not_from_a_plateau_before_it():
    days = np.arange(340)
    counts = overdispersed(np.random.default_rng(8), 300 * 1.03 ** np.maximum(days - 300, 0), 200)
    onsets = run(series(counts)).events.query("event == 'onset' and date > '2021-11-01'")
    start = series(counts).values.index[300]
    too_early = {name: ((start - onsets[name]).dt.days > 7).sum() for name in ("rise_began", "change_date")}
    assert (onsets.rise_began >= onsets.change_date).all()
    assert too_early["rise_began"] < too_early["change_date"] / 2
    assert 0 <= (onsets.rise_began.median() - start).days <= 10


def test_a_region_is_stale_once_its_first_signal_has_long_stopped():
    first, second = series([100] * 120), series([100] * 170)
    assert status(first, second).status.item() == "stale"
    assert status(first, series([100] * 125)).status.item() == "not-growing"


def daily(*tail, level=100):
    return series([*[level] * 120, *tail])


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        (daily(0, 0), "not-growing"),
        (daily(*[0] * 9), "stale"),
        (daily(*[np.nan] * 9), "stale"),
        (daily(*[0, 0, 0, 0, 0, 0, 700] * 3, *[0] * 6), "not-growing"),
        (daily(*[0, 0, 0, 0, 0, 0, 700] * 3, *[0] * 12), "stale"),
        (daily(*[0] * 40, 100), "too-short"),
        (daily(*[0] * 40, *[100] * 10), "too-short"),
        (daily(level=0), "too-few"),
        (daily(level=np.nan), "too-short"),
        (series([100] * 25), "too-short"),
        (series([100] * 10, 7), "too-short"),
        (series([100] * 11, 7), "not-growing"),
        (series([*[100] * 30, np.nan], 7), "stale"),
        (series([4] * 30, 7), "too-few"),
        (series([5] * 30, 7), "not-growing"),
    ],
)
def test_what_cannot_be_told_is_said_so(signal, expected):
    assert status(signal).status.item() == expected


@pytest.mark.parametrize(("step_days", "rows"), [(7, 55), (7, 60), (1, 300)])
def test_the_trigger_raises_the_alarm_and_a_lower_level_does_not(step_days, rows):
    counts = RISING[:rows] if step_days == 7 else np.round(900 * 0.995 ** np.arange(rows))
    trigger = next_trigger([series(counts, step_days)], Mast(), 1e-3, None)

    def alarms(weekly):
        future = np.full(trigger.days // step_days, np.round(weekly * step_days / 7))
        return run(series(np.append(counts, future), step_days)).waves.growing.any()

    assert alarms(trigger.weekly * 1.01)
    assert not alarms(trigger.weekly * 0.9)
