"""Few counts are tested against their baseline, at the same R, and handed over to MAST as they grow."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mast_core import Mast, realtime
from mast_core.realtime.negative_binomial import normal_score, usual_range

MEANS = (0.05, 0.3, 1, 4)


def run_on(counts, step_days=7, risk=1e-3, **more):
    counts = np.asarray(counts, float).reshape(len(counts), -1)
    dates = pd.date_range("2020-01-04" if step_days == 7 else "2019-12-29", periods=len(counts), freq=f"{step_days}D")
    series = realtime.Series(pd.DataFrame(counts, dates), step_days, **more)
    return realtime.run(realtime.calibrate(realtime.prepare([series]), Mast(1, 1)), risk)


def onset_rows(run):
    return run.prepared.dates.get_indexer(run.events.date[run.events.event == "onset"]).tolist()


def noisy(means, dispersion, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(means) if dispersion == 1 else rng.negative_binomial(means / (dispersion - 1), 1 / dispersion)


def test_scores_and_ranges_are_the_negative_binomials():
    counts, law = np.arange(12.0), stats.nbinom(0.8 / 1.5, 1 / 2.5)
    mean, dispersion = np.full(12, 0.8), np.full(12, 2.5)
    assert normal_score(counts, mean, dispersion) == pytest.approx(stats.norm.isf(law.sf(counts) + law.pmf(counts) / 2))
    assert [one[0] for one in usual_range(mean, dispersion)] == list(law.ppf([0.025, 0.975]))


@pytest.mark.parametrize("dispersion", [1, 4])
@pytest.mark.parametrize("swing", [0, 1.5], ids=["level", "seasonal"])
def test_the_risk_holds_on_small_counts(dispersion, swing):
    weeks, copies = np.arange(208)[:, None], 90
    season = np.exp(swing * np.cos(2 * np.pi * (weeks / 52.18 + np.linspace(0, 1, copies))))
    run = run_on(noisy(np.hstack([mean * season / season.mean() for mean in MEANS]), dispersion))
    # A season's own rise is growth, and no excess. It takes a year to show.
    first = 56 if swing else 12
    onsets = run.events[(run.events.event == "onset") & (run.events.date >= run.prepared.dates[first])]
    counted = onsets[onsets.test == "excess"] if swing else onsets
    risks = np.bincount(counted.region // copies, minlength=len(MEANS)) / (copies * (208 - first) * 7)
    assert risks.max() <= 1.5e-3 and risks.max() > 1e-4


def test_a_cluster_alarms_at_once_and_one_case_never_does():
    quiet = [0] * 110
    assert onset_rows(run_on([*quiet, 5, 0, 0])) == [110]
    assert onset_rows(run_on([*quiet, 1, 1, 0])) == [111]
    assert onset_rows(run_on([*quiet, 1, 0, 0], risk=1e-2)) == []


def test_an_outbreak_that_grows_large_has_one_alarm_with_no_gap():
    wave = np.round(3 * 1.5 ** np.r_[np.arange(12), np.arange(12, -6, -1)])
    run = run_on([*noisy(np.full(110, 0.2), 1, seed=1), *wave, *[0, 1] * 8])
    events = run.events[run.events.date >= run.prepared.dates[108]]
    assert list(events.event) == ["onset", "end"] and events.test.iloc[0] == "excess"
    assert run.waves.growing[111:123, 0].all() and not run.by_baseline[120, 0]


def test_a_past_outbreak_does_not_hide_the_next_even_a_year_later():
    counts = np.zeros(220)
    counts[[*range(150, 158), 204]] = [3, 8, 9, 7, 9, 5, 3, 2, 4]
    assert onset_rows(run_on(counts)) == [150, 204]


def test_the_season_is_allowed_for_and_an_excess_out_of_it_is_not():
    counts = np.tile(np.r_[np.zeros(20), 1, 2, 3, 4, 4, 4, 3, 2, 1, np.zeros(23)], 4)
    counts[200] = 4
    run = run_on(counts)
    excesses = run.events[(run.events.event == "onset") & (run.events.test == "excess")]
    assert [row for row in run.prepared.dates.get_indexer(excesses.date) if row > 52] == [200]
    assert run.prepared.baseline.is_seasonal[180, 0] and run.prepared.baseline.expected[180, 0] > 2.5


def test_daily_counts_alarm_in_the_same_weeks_as_their_sums_and_no_later():
    days = noisy(np.full((7 * 120, 60), 0.05), 1.5)
    daily, weekly = run_on(days, 1), run_on(days.reshape(-1, 7, 60).sum(axis=1))
    assert weekly.in_excess.any() and (daily.in_excess[6::7] == weekly.in_excess).mean() > 0.999
    assert (daily.events.date.dt.day_of_week[daily.events.event == "onset"] != 5).any()


@pytest.mark.parametrize("step_days", [1, 7])
def test_later_reports_change_nothing(step_days):
    counts = noisy(np.full((840 // step_days, 20), 0.15 * step_days), 3)
    whole, rows = run_on(counts, step_days), 695 // step_days
    cut = run_on(counts[:rows], step_days)
    assert (cut.waves.growing == whole.waves.growing[:rows]).all() and cut.in_excess.any()
    np.testing.assert_allclose(cut.waves.statistic, whole.waves.statistic[:rows], atol=1e-5)


def test_weeks_still_being_reported_end_no_excess():
    counts = [*[0] * 110, 5, 0, 0, 0, 0]
    assert not run_on(counts).in_excess[-1, 0]
    assert run_on(counts, complete_to=(pd.Timestamp("2020-01-04") + pd.Timedelta(weeks=110)).date()).in_excess[-1, 0]
