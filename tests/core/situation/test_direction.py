"""The chance of a rise, and which drops are believed."""

import numpy as np
import pytest

from tests.core.realtime.simulated import overdispersed, series, status, status_apart


def wave(*growth, level=400, weeks=60):
    """Level, and then each week so many times the one before."""
    return level * np.cumprod([*[1] * weeks, *growth])


@pytest.mark.parametrize(("mean", "size"), [(20, 10**6), (500, 10**6), (500, 60), (100, 5)])
@pytest.mark.parametrize("regions", [1, 50])
def test_on_level_counts_it_beats_a_coin_and_sees_no_trend(regions, mean, size):
    counts = overdispersed(np.random.default_rng(0), np.full(62, mean), 100, size)
    if regions == 1:
        found = status_apart(counts[:-2], 7)
    else:
        found = status(series(counts[:-2, :regions], 7))
        counts = counts[:, :regions]
    after, before = counts[-2:].sum(axis=0), counts[-4:-2].sum(axis=0)
    assert ((found.chance - (after > before))[after != before] ** 2).mean() <= 0.25
    assert (found.trend == "level").mean() >= 0.85


@pytest.mark.parametrize("size", [10**6, 200])
def test_a_halved_report_leaves_a_growing_region_among_level_ones_growing(size):
    rng, standings = np.random.default_rng(1), []
    for _ in range(50):
        counts = overdispersed(rng, np.full(68, 300), 30, size)
        counts[:, :1] = overdispersed(rng, wave(*[1.2] * 8, level=300), 1, size)
        counts[-1, 0] //= 2
        found = status(series(counts, 7)).iloc[0]
        standings.append(found.standing)
    assert standings.count("growing") >= 45


def test_a_lone_drop_gets_the_call_of_the_week_before():
    counts = wave(*[1.3] * 6, 0.5).round()
    now, before = (status(series(own, 7)).iloc[0] for own in (counts, counts[:-1]))
    assert (now.looks_incomplete, now.latest) == (True, counts[-1])
    assert now[["standing", "chance", "activity_level", "rate"]].tolist() == pytest.approx(
        before[["standing", "chance", "activity_level", "rate"]].tolist()
    )


def test_a_lone_drop_does_not_take_a_region_off_watch():
    counts = wave(1.04, 1.05).round()
    assert status(series(counts, 7)).status.item() == "watch"
    assert status(series([*counts, 150], 7)).status.item() == "watch"


@pytest.mark.parametrize("witness", ["other regions", "second signal"])
def test_a_drop_that_is_shared_is_believed(witness):
    counts = wave(*[1.3] * 6, 0.6).round()
    signals = [series(np.tile(counts[:, None], 12), 7)] if witness == "other regions" else [series(counts, 7)] * 2
    found = status(*signals).iloc[0]
    assert (found.standing, found.looks_incomplete, found.doubles) == ("past-peak", False, False)


@pytest.mark.parametrize("others", [0.9, 0.05], ids=["others dip", "the whole feed collapses"])
def test_a_report_that_is_all_but_missing_is_never_believed(others):
    counts = np.tile(wave(*[1.3] * 6, others)[:, None], 12).round()
    counts[-1, 0] = counts[-2, 0] // 20
    found = status(series(counts, 7)).iloc[0]
    assert found.looks_incomplete
    assert found.activity_level == "very-high"


def test_the_second_fall_in_a_row_is_believed():
    found = status(series(wave(*[1.3] * 6, 0.76, 0.7).round(), 7)).iloc[0]
    assert (found.trend, found.looks_incomplete) == ("falling", False)


def test_a_smooth_turn_in_daily_counts_is_no_incomplete_report():
    counts = np.cumprod([100, *[1] * 100, *[1.04] * 40, *[0.96] * 20]).round()
    found = [status(series(counts[:end])).iloc[0] for end in range(143, 162, 3)]
    assert sum(day.looks_incomplete for day in found) <= 1
    assert found[-1].trend == "falling"


def test_the_return_to_normal_after_a_dump_is_neither_a_drop_nor_a_fall():
    found = status(series(wave(4, 0.25), 7)).iloc[0]
    assert (found.trend, found.looks_incomplete) == ("level", False)


def test_regions_that_never_moved_together_do_not_turn_one_that_grows():
    weeks = np.arange(70)[:, None]
    counts = np.hstack([wave(*[1.2] * 10)[:, None], np.tile(9000 * np.exp(np.sin(weeks / 4.4)), 12)]).round()
    found = status(series(counts, 7))
    assert (found.standing[0], found.standing[1]) == ("growing", "declining")


def test_a_share_gets_the_same_call_in_any_unit():
    shares = overdispersed(np.random.default_rng(2), wave(*[1.2] * 5), 9) / 10_000
    one, other = (status(series(values, 7, are_counts=False)) for values in (shares, (shares * 100).round(2)))
    assert list(one.chance) == pytest.approx(list(other.chance))
    assert list(one.activity_level) == list(other.activity_level)


@pytest.mark.parametrize(("latest", "level"), [(0, "very-low"), (1, "very-low"), (3, "very-low"), (40, "very-high")])
def test_a_few_counts_are_never_high_activity(latest, level):
    assert status(series([*[0] * 80, latest], 7)).activity_level.item() == level


def test_activity_runs_from_the_baseline_to_past_peaks():
    past = np.tile([*[100] * 40, *[400] * 6, *[1000] * 6], 2)
    counts = np.vstack([np.tile(past[:, None], 5), np.tile([90, 300, 600, 900, 1100], (3, 1))])
    assert list(status(series(counts, 7)).activity_level) == ["very-low", "low", "moderate", "high", "very-high"]
    assert set(status(series(counts[-40:], 7)).activity_level) == {""}


@pytest.mark.parametrize("before", [np.nan, 0])
def test_a_drop_after_a_missing_week_turns_nothing_either(before):
    counts = np.tile(wave(*[1.22] * 9)[:, None], 8).round()
    counts[-2:, 0] = before, counts[-1, 0] // 4
    found = status(series(counts, 7)).iloc[0]
    assert (found.standing, found.looks_incomplete) == ("growing", True)


def test_a_halved_week_of_daily_reports_is_not_believed_while_the_others_rise():
    counts = np.random.default_rng(0).poisson(100 * 1.03 ** np.maximum(np.arange(400) - 349, 0)[:, None], (400, 20))
    counts[-7:, 0] //= 2
    found = status(series(counts)).iloc[0]
    assert (found.trend, found.looks_incomplete) == ("rising", True)


def test_one_case_is_not_high_as_a_rate_with_a_drifting_denominator():
    cases = np.zeros(150)
    cases[::10] = cases[-1] = 1
    found = status(series((cases / np.repeat([50_000, 50_500, 51_000], 50) * 1e5).round(2), 7, are_counts=False)).iloc[
        0
    ]
    assert (found.status, found.activity_level) == ("too-few", "very-low")
