"""What must hold for any input: causality, independence of regions and units, and the reasons kept."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mast_core import realtime
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError
from mast_core.realtime import QualityFlag, Series
from mast_core.realtime.increments import onset_increment
from mast_core.realtime.run_lengths import SCORES, THRESHOLDS, risk_curves
from mast_core.situation import assess, context_of, describe
from tests.core.realtime.simulated import decline, onset_days, overdispersed, run, series, status, with_columns

DETECTORS = st.sampled_from([Mast(), Mast(1, 1.03), Mast(0.99, 1.01), Page(0.02)])


def messy(seed, step_days, rows=None, regions=4):
    """Waves of any size, with zeros, gaps, corrections and dumps."""
    rng = np.random.default_rng(seed)
    days = np.arange(rows or 420 // step_days)[:, None] * step_days
    means = 10 ** rng.uniform(-0.5, 3, regions) * np.exp(1.5 * np.sin(days / 25 + rng.uniform(0, 6, regions)))
    counts = rng.poisson(means * rng.gamma(30, 1 / 30, means.shape)).astype(float)
    for factor in (0, 0, np.nan, np.nan, -1, 8):
        for region in range(regions):
            first = rng.integers(len(counts))
            counts[first : first + (rng.choice([1, 6, 20]) if not factor or factor != factor else 1), region] *= factor
    return counts


def cut(signal, last):
    return replace(signal, values=signal.values.loc[:last])


@given(
    seed=st.integers(0, 10**6),
    cadences=st.lists(st.sampled_from([1, 7]), min_size=1, max_size=2),
    are_counts=st.booleans(),
    last_day=st.integers(0, 419),
    detector=DETECTORS,
)
def test_cutting_the_data_changes_nothing_known_by_then(seed, cadences, are_counts, last_day, detector):
    signals = [series(messy(seed + place, step), step, are_counts=are_counts) for place, step in enumerate(cadences)]
    last = signals[0].values.index[0] + pd.Timedelta(days=last_day)
    whole, part = run(*signals, detector=detector), run(*(cut(signal, last) for signal in signals), detector=detector)
    rows = len(part.thresholds)
    known = whole.events[whole.events.known_on <= part.prepared.dates[-1]]
    pd.testing.assert_frame_equal(part.events, known, check_dtype=False)
    np.testing.assert_allclose(part.waves.statistic, whole.waves.statistic[:rows])
    np.testing.assert_allclose(part.thresholds, whole.thresholds[:rows], rtol=1e-5)
    np.testing.assert_array_equal(part.prepared.evidence.note, whole.prepared.evidence.note[:rows])


@given(seed=st.integers(0, 10**6), step_days=st.sampled_from([1, 7]), rows=st.integers(1, 120))
def test_a_region_gets_the_same_status_when_chosen_alone(seed, step_days, rows):
    counts = messy(seed, step_days, rows)
    together, alone = status(series(counts, step_days)), status(series(counts, step_days), regions=pd.Index([0]))
    pd.testing.assert_frame_equal(alone, together.iloc[:1], check_dtype=False)


@given(seed=st.integers(0, 10**6), step_days=st.sampled_from([1, 7]))
def test_a_proportion_and_its_percentage_give_the_same_alarms(seed, step_days):
    shares = np.round(messy(seed, step_days) / 10_000, 4)
    one, other = (run(series(values, step_days, are_counts=False)) for values in (shares, np.round(shares * 100, 2)))
    pd.testing.assert_frame_equal(one.events, other.events)


@given(seed=st.integers(0, 10**6), step_days=st.sampled_from([1, 7]))
def test_events_alternate_and_cross_their_thresholds(seed, step_days):
    events = run(series(messy(seed, step_days), step_days)).events
    is_back = (events.event == "end") & (events.test == "excess")
    assert (events.statistic > events.threshold)[~is_back].all() and (events.statistic[is_back] == 0).all()
    assert (events.change_date <= events.date).all()
    for _, own in events.groupby("region"):
        assert list(own.event) == (["onset", "end"] * len(own))[: len(own)]


def test_every_report_not_taken_at_face_value_keeps_its_reason():
    counts = overdispersed(np.random.default_rng(1), decline(200) * 5, 1, size=500)[:, 0]
    counts[60] *= 10
    counts[70:73], counts[73] = 0, counts[70:74].sum()
    counts[80], counts[90] = -500, np.nan
    counts[100] //= 5
    counts[120:150] = 0
    prepared = run(series(counts)).prepared
    notes = {day: QualityFlag(note) for day, note in enumerate(prepared.evidence.note[:, 0]) if note}
    silent = dict.fromkeys([70, 71, 72, *range(120, 150)], QualityFlag.SILENT)
    odd = {
        60: QualityFlag.JUMP,
        73: QualityFlag.SPREAD,
        80: QualityFlag.NEGATIVE,
        90: QualityFlag.MISSING,
        100: QualityFlag.DROP,
        150: QualityFlag.AFTER_SILENCE,
    }
    assert notes == silent | odd
    assert prepared.cleaned()[70:74, 0] == pytest.approx([counts[73] / 4] * 4)
    assert np.isnan(prepared.cleaned()[[60, 80, 90, 130, 150], 0]).all()


def test_a_return_to_normal_after_an_outlier_is_no_outlier():
    counts = np.full((60, 2), 1000.0)
    counts[40] = 100, 8000
    notes = run(series(counts, 7)).prepared.evidence.note
    assert np.argwhere(notes).tolist() == [[40, 0], [40, 1]]


def test_the_statistic_starts_from_zero_on_the_first_monitored_day():
    signal = series(np.round(100 * 1.03 ** np.arange(150)))
    assert onset_days(run(signal)).item() < 60
    assert 100 <= onset_days(run(signal, start=signal.values.index[100].date())).item() < 115


def test_a_large_correction_restarts_the_statistic_and_a_small_one_does_not():
    counts = np.tile(np.append(np.full(100, 400.0), np.full(6, 430.0))[:, None], 2)
    counts[-1] = -5000, -50
    statistic = run(series(counts)).waves.statistic
    assert statistic[-2, 0] > 1
    assert statistic[-1].tolist() == [0, statistic[-2, 1]]


def test_many_regions_get_the_results_that_each_gets_when_chosen():
    signals = [series(messy(seed, 7, regions=300), 7) for seed in (1, 2)]
    some = pd.Index([0, 127, 128, 299])
    alone = status(*signals, regions=some)
    pd.testing.assert_frame_equal(status(*signals).loc[some], alone, check_dtype=False)


@given(seed=st.integers(0, 10**6), step_days=st.sampled_from([1, 7]), last_day=st.integers(0, 413))
def test_a_run_cut_at_a_day_gives_the_status_of_that_day(seed, step_days, last_day):
    signal = series(messy(seed, step_days), step_days)
    day = signal.values.index[0] + pd.Timedelta(days=last_day)
    then = run(signal).until(day)
    found = with_columns(assess(then, describe(then.prepared, context_of(signal.until(day)))))
    pd.testing.assert_frame_equal(found, status(signal.until(day)), rtol=1e-4)


def test_a_lower_risk_never_lowers_a_threshold():
    signal = series(messy(3, 1))
    runs = [run(signal, risk=risk) for risk in (1e-2, 1e-3, 1e-4, 1e-5)]
    of_one_test = ~np.diff([one.by_baseline for one in runs], axis=0)
    assert (np.diff([one.thresholds for one in runs], axis=0) > 0)[of_one_test].all() and of_one_test.mean() > 0.8


@pytest.mark.parametrize(("band", "days", "mean"), [(0, 1, -0.3), (0, 7, -0.1), (1.2, 1, 0), (None, 7, -0.45)])
def test_risk_curves_agree_with_simulation(band, days, mean):
    point = np.searchsorted(THRESHOLDS, 4)
    steps = onset_increment(np.random.default_rng(2).normal(mean, 1, (4000, 1000)), band, days)
    statistic, alarms = np.zeros(1000), 0
    for step in steps:
        statistic = np.maximum(statistic + step, 0)
        crossed = statistic > THRESHOLDS[point]
        alarms += crossed.sum()
        statistic[crossed] = 0
    computed = risk_curves(onset_increment(SCORES, band, days), np.array([mean]))[0, point]
    assert computed == pytest.approx(alarms / steps.size, rel=0.08)


def test_the_shares_of_several_signals_add_up_to_the_evidence():
    steps = run(series(messy(1, 7), 7), series(messy(2, 7), 7), series(messy(3, 1))).prepared.steps
    np.testing.assert_allclose(np.sum(steps.shares, axis=0), steps.log_ratio / steps.sd)


def test_a_second_signal_cannot_raise_the_alarm_while_the_first_falls():
    weeks = np.arange(60)
    falling, rising = series(np.round(90_000 * 0.9**weeks), 7), series(np.round(20 * 1.2**weeks), 7)
    assert len(run(rising).events) == 1
    assert run(falling, rising).events.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [({"risk": 1e-9}, "from 1e-05 to 0.01"), ({"detector": Mast(0.98, 0.99)}, "decline growth")],
)
def test_settings_that_the_method_cannot_honour_are_refused(options, message):
    with pytest.raises(MastError, match=message):
        run(series(np.ones(50)), **options)


def test_irregular_dates_are_refused():
    with pytest.raises(MastError, match="every day"):
        Series(series(np.ones(9)).values.iloc[[0, 1, 3]], 1)


def test_all_risks_in_one_pass_give_each_risks_own_alarms():
    random, risks = np.random.default_rng(3), (1e-2, 1e-3, 1e-5)
    lingering = np.cumsum(random.normal(0, 0.06, (400, 250)), axis=0)
    counts = np.where(random.random((400, 250)) < 0.03, np.nan, random.poisson(200 * np.exp(lingering)))
    series = realtime.Series(pd.DataFrame(counts, pd.date_range("2024-01-01", periods=400)), 1)
    calibrated = realtime.calibrate(realtime.prepare([series]), Mast())
    for risk, alarms in zip(risks, realtime.alarms_by_risk(calibrated, risks), strict=True):
        own = realtime.run(calibrated, risk)
        assert own.waves.unconfirmed.max() > 1 or risk < 1e-3
        assert alarms.to_numpy().tolist() == own.events[list(alarms)].to_numpy().tolist()
