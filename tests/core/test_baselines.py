import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from mast_core.baselines import RIVALS, Rival, best_sweep, cori, ears, sweep
from mast_core.baselines.growth_fit import growth_fit
from mast_core.baselines.rise_from_low import rise_from_low
from mast_core.baselines.week_on_week import week_on_week
from mast_core.errors import MastError
from mast_core.evaluation import at_risk, hindsight, score

each_rival = pytest.mark.parametrize("rival", RIVALS, ids=lambda rival: rival.id)
COUNT_ITSELF = Rival("count", "The count", "", lambda counts, _: counts, usual_cutoff=5)


def series(values, step_days=1):
    dates = pd.date_range("2021-01-02", periods=len(values), freq=f"{step_days}D")
    return pd.DataFrame({"A": values}, index=dates, dtype=float)


@pytest.fixture(scope="module")
def waves():
    """Twelve regions' daily counts, each with two eightfold waves between long level stretches."""
    day = np.arange(900)[:, None] + 5 * np.arange(12)
    mean = 100 * 8 ** (np.exp(-(((day - 300) / 30) ** 2)) + np.exp(-(((day - 700) / 30) ** 2)))
    return pd.DataFrame(np.random.default_rng(0).poisson(mean), index=series(day[:, 0]).index, dtype=float)


@pytest.fixture
def reference(shared):
    return pd.read_csv(shared / "reference" / "baselines.csv", index_col="date", parse_dates=True)


@pytest.mark.parametrize(("column", "lag", "rival"), [("c1_bound", 1, ears.EARS_C1), ("c2_bound", 3, ears.EARS_C2)])
def test_ears_matches_r_surveillance(reference, column, lag, rival):
    counts, known = reference[["count"]].astype(float), reference[column].notna()
    mean, sd = (frame["count"][known] for frame in ears.baseline(counts, lag))
    np.testing.assert_allclose(mean + rival.usual_cutoff * sd, reference[column][known], rtol=1e-8)
    expected = rival.usual_cutoff + (reference["count"] - reference[column])[known] / sd
    np.testing.assert_allclose(rival.statistic(counts, 1)["count"][known], expected, atol=1e-7)


def test_rt_matches_r_epiestim(reference):
    known = reference.rt_mean.notna()
    mean, sd = cori.posterior(reference[["count"]].astype(float))
    np.testing.assert_allclose(mean["count"][known], reference.rt_mean[known], rtol=1e-7)
    np.testing.assert_allclose(sd["count"][known], reference.rt_sd[known], rtol=1e-7)


def test_rt_of_steady_growth_solves_the_renewal_equation():
    weights = cori.serial_weights()
    lags = np.arange(1, len(weights) + 1)
    assert (weights.sum(), weights @ lags) == pytest.approx((1, 4.7), abs=1e-5)
    mean, _ = cori.posterior(series(1e5 * 1.03 ** np.arange(100)))
    assert mean.A.iloc[-1] == pytest.approx(1 / (weights @ 1.03**-lags))


def test_worked_statistics():
    weekly = series([500, 10, 20, 30, 50, 90], 7)
    assert week_on_week(weekly, 7).A.iloc[-1] == (90 + 10) / (50 + 10)
    assert rise_from_low(weekly, 7).A.iloc[-1] == (50 + 90 + 20) / (10 + 20 + 20)
    daily = series([70, 130, 70, 130, 70, 130, 100, 190, 0, 220])
    assert ears.excess(daily, 1).A.iloc[7] == pytest.approx(3)
    assert ears.excess(daily, 3).A.iloc[9] == pytest.approx(4)


@pytest.mark.parametrize("totals", [[1000, 1500, 1300, 2400, 2600], [1000, np.nan, 1300, 2400, 2600]])
def test_growth_fit_is_the_t_value_of_the_weeks_present(totals):
    weeks = np.flatnonzero(~np.isnan(totals))
    fit = linregress(weeks, np.log1p(totals)[weeks])
    assert growth_fit(series(totals, 7), 7).A.iloc[-1] == pytest.approx(fit.slope / fit.stderr)


def test_a_perfect_fit_or_a_flat_baseline_is_not_certainty():
    assert growth_fit(series([0, 1, 3, 7, 15], 7), 7).A.iloc[-1] == pytest.approx(np.log(2) / np.sqrt(31 / 16 / 50))
    assert ears.excess(series([100] * 7 + [110]), 1).A.iloc[-1] == pytest.approx(1)


@each_rival
def test_later_days_change_no_statistic(rival, waves):
    counts = waves.mask(np.random.default_rng(1).random(waves.shape) < 0.1)
    whole = rival.statistic(counts, 1)
    for days in (1, 9, 40, 290):
        pd.testing.assert_frame_equal(rival.statistic(counts.iloc[:days], 1), whole.iloc[:days])


@each_rival
def test_missing_days_are_not_read_as_a_dip(rival):
    counts = series([1000.0] * 150)
    gappy = counts.copy()
    gappy.iloc[[100, 103, 110]] = np.nan
    present = gappy.A.notna() & (np.arange(150) > 90)
    np.testing.assert_allclose(rival.statistic(gappy, 1)[present], rival.statistic(counts, 1)[present], atol=1e-6)


def usual_onsets(values, reported=None, step_days=1):
    counts = series(values, step_days)
    reported = counts.notna() if reported is None else series(reported, step_days).astype(bool)
    sweeps = sweep(COUNT_ITSELF, counts, step_days, hindsight(counts, step_days), reported)
    return {
        one.rearm_days: list((one.at_usual_cutoff.onset_table.known_on - counts.index[0]).dt.days) for one in sweeps
    }


def test_a_rival_rearms_after_enough_days_at_or_below_its_cutoff():
    values = [9, *[0] * 6, 9, *[5] * 7, 9, *[0] * 14, 9, *[0] * 28, 9]
    assert usual_onsets(values) == {7: [0, 15, 30, 59], 14: [0, 30, 59], 28: [0, 59]}
    assert usual_onsets([9, 0, 9, 0, 0, 9], step_days=7) == {7: [0, 14, 35], 14: [0, 35], 28: [0]}


def test_a_backlog_raises_its_alarm_on_the_day_it_is_reported():
    assert usual_onsets([0, 9, 9, 9], reported=[1, 0, 0, 1])[7] == [3]


def test_silence_does_not_rearm():
    assert usual_onsets([9, *[np.nan] * 10, 9])[7] == [0]


@each_rival
def test_a_sweep_scores_what_a_day_by_day_rule_would_raise(rival, waves):
    truth = hindsight(waves, 1)
    fortnight = sweep(rival, waves, 1, truth, waves.notna())[1]
    cutoff, rows = fortnight.cutoffs[-3], []
    for region, statistic in rival.statistic(waves, 1).items():
        days_below = np.inf
        for day, value in statistic.items():
            if value > cutoff and days_below >= 14:
                rows.append((region, "onset", day))
            days_below = 0 if value > cutoff else days_below + 1
            if days_below == 14:
                rows.append((region, "end", day))
    assert fortnight.scores[-3].row() == score(truth, pd.DataFrame(rows, columns=["region", "event", "known_on"])).row()


@each_rival
def test_cutoffs_cover_the_risks_and_the_best_rule_is_picked(rival, waves):
    sweeps = sweep(rival, waves, 1, hindsight(waves, 1), waves.notna())
    false_alarms = [one.false_alarms for one in sweeps[0].scores]
    assert false_alarms[:4] == [0, 1, 2, 3]
    assert sweeps[0].scores[-1].realised_risk > 1e-2
    best = at_risk(best_sweep(sweeps, 3e-3).scores, 3e-3)
    assert best.delay == min(at_risk(one.scores, 3e-3).delay for one in sweeps)


@each_rival
@pytest.mark.parametrize("values", [[], [3], [0] * 200, [7] * 200, [np.nan] * 200, [-4] * 200])
def test_series_without_a_wave_give_no_delay(rival, values):
    counts = series(values)
    sweeps = sweep(rival, counts, 1, hindsight(counts, 1), counts.notna())
    assert np.isnan(at_risk(best_sweep(sweeps, 1e-3).scores, 1e-3).delay)


def test_bad_input_is_named():
    weekly = series([5] * 30, 7)
    truth = hindsight(weekly, 7)
    with pytest.raises(MastError, match="EARS C1 needs daily"):
        sweep(ears.EARS_C1, weekly, 7, truth, weekly.notna())
    with pytest.raises(MastError, match="same dates and regions"):
        sweep(COUNT_ITSELF, weekly, 7, truth, weekly.notna().iloc[1:])


def test_many_regions_score_as_their_parts_do(waves):
    many = pd.concat([waves.iloc[:400]] * 20, axis=1, ignore_index=True)
    few, all_ = (
        sweep(ears.EARS_C2, c, 1, hindsight(c, 1), c.notna())[0].at_usual_cutoff for c in (waves.iloc[:400], many)
    )
    np.testing.assert_array_equal(all_.by_region, np.tile(few.by_region, (20, 1)))
