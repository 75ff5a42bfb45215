from datetime import date

import numpy as np
import pandas as pd
import pytest

from mast_core.calibration import calibrate
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError
from mast_core.published import calibrate_regions, run
from mast_core.published.series import prepare
from tests.core.plain_chain import gives_risk

DATES = pd.date_range("2020-03-01", periods=260)
ONSET = DATES[150]
DETECTORS = [Mast(), Mast(0.995, 1.02), Page(0.01)]


def wave(seed, noise=0.2):
    """Rise for 30 days, fall until ONSET, then rise again."""
    rng = np.random.default_rng(seed)
    growth = np.repeat([0.1, -0.015, 0.035], [30, 120, 110])
    level = 100 * np.exp(growth.cumsum()) * rng.lognormal(0, noise, len(DATES))
    return pd.Series(rng.poisson(level), DATES, dtype=float)


@pytest.fixture(scope="module")
def counts():
    faulty = wave(3)
    faulty.iloc[:5], faulty.iloc[70], faulty.iloc[158:161], faulty.iloc[90] = np.nan, -40, np.nan, 0
    return pd.DataFrame({"Clean": wave(1, noise=0.1), "Noisy": wave(2, noise=0.4), "Faulty": faulty})


def plain(counts, detector, delta_low=1.0):
    """The method for one region, step by step: its statistic, σ and cycle of controlled means."""
    smoothed = counts[counts >= 0].rolling(21, center=True, min_periods=1).mean()
    ratio = (smoothed.shift(-1) / smoothed).iloc[:-1]
    mean = ratio.rolling(21, center=True, min_periods=1).mean()
    start = mean.index[(mean <= delta_low) & (smoothed.iloc[:-1].cummax() >= 10)][0]
    end = start + pd.Timedelta(days=209)
    sigma = (ratio - mean)[start:end].std()
    level, levels = 0.0, {}
    for day, x in ratio[start:end].dropna().items():
        level = levels[day] = max(0.0, level + float(detector.increment(x, sigma)))
    controlled = [m for m in mean[:end] if m <= delta_low]
    return pd.Series(levels), sigma, controlled + controlled[::-1]


@pytest.mark.parametrize("detector", DETECTORS, ids=str)
def test_it_agrees_with_the_plain_implementation(counts, detector):
    result = run(calibrate_regions(counts, detector), 1e-6)
    for region in counts:
        levels, sigma, means = plain(counts[region], detector, getattr(detector, "delta_low", 1))
        row, event = result.regions.loc[region], result.events.set_index("region").loc[region]
        assert (row.start, row.end, row.problem) == (levels.index[0], levels.index[-1], None)
        assert row.sigma == event.sigma == pytest.approx(sigma)
        assert gives_risk(detector, sigma, means, row.threshold, 1e-6, within=0.01, cells=300)
        np.testing.assert_allclose(result.statistic[region], levels.reindex(DATES), atol=1e-7)

        crossing = levels.index[levels > row.threshold][0]
        usable = counts.index[counts[region] >= 0]
        assert (event.event, event.date, event.threshold) == ("onset", crossing, row.threshold)
        assert event.statistic == pytest.approx(levels[crossing])
        assert event.known_on == usable[usable.get_loc(crossing) + 11]
        assert event.change_date == levels[:crossing].loc[lambda t: t == 0].index[-1] + pd.Timedelta(days=1)


@pytest.mark.parametrize("detector", DETECTORS, ids=str)
def test_tabulated_thresholds_are_within_one_percent_of_the_search(counts, detector):
    curves = calibrate_regions(counts[["Noisy"]], detector)
    _, sigma, means = plain(counts["Noisy"], detector, getattr(detector, "delta_low", 1))
    for risk in (1e-2, 1e-4, 1e-9, 1e-12):
        exact = calibrate(detector, sigma=sigma, risk=risk, controlled_mean=means).threshold
        assert run(curves, risk).regions.threshold["Noisy"] == pytest.approx(exact, rel=0.01)


def test_the_alarm_follows_the_onset_and_a_lower_risk_delays_it(counts):
    curves = calibrate_regions(counts, Mast())
    early, late = (run(curves, risk).events.set_index("region").date.sort_index() for risk in (1e-5, 1e-12))
    assert (late > early).all()
    assert late.between(ONSET, ONSET + pd.Timedelta(days=45)).all()


def test_a_result_depends_on_no_other_region_and_no_earlier_question(counts):
    curves = calibrate_regions(counts, Mast())
    earlier = run(curves, 1e-3)
    earlier.statistic.iloc[:] = 0
    together, alone = run(curves, 1e-9), run(calibrate_regions(counts[["Faulty"]], Mast()), 1e-9)
    pd.testing.assert_frame_equal(together.regions.loc[["Faulty"]], alone.regions, check_exact=True)
    pd.testing.assert_frame_equal(together.statistic[["Faulty"]], alone.statistic, check_exact=True)


def test_the_window_can_be_given_and_smoothing_looks_outside_it(counts):
    free = run(calibrate_regions(counts, Mast()), 1e-9)
    given = run(calibrate_regions(counts, Mast(), start=date(2020, 5, 1), end=date(2020, 7, 1)), 1e-9)
    assert given.statistic["Clean"].dropna().index.equals(pd.date_range("2020-05-01", "2020-07-01"))
    pd.testing.assert_frame_equal(given.smoothed, free.smoothed)
    assert given.events.empty
    assert given.events.dtypes.equals(free.events.dtypes)


def test_an_alarm_near_the_last_count_is_known_on_that_day(counts):
    cut = counts[["Clean"]].iloc[:163]
    event = run(calibrate_regions(cut, Mast()), 1e-9).events.iloc[0]
    assert event.date + pd.Timedelta(days=11) > event.known_on == cut.index[-1]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (0.0, "all zeros"),
        (np.nan, "Too short"),
        (wave(4).iloc[:15], "Too short"),
        (wave(4).iloc[:52], "Too short"),
        (wave(4).iloc[::7], "not daily"),
        (2.0, "Too few"),
        (50.0, "do not vary"),
        (20 * 1.03 ** np.arange(260), "Never controlled"),
        (1e12 * 0.93 ** np.arange(260) * np.random.default_rng(0).lognormal(0, 0.001, 260), "No threshold"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_region_with_a_problem_says_so_and_stops_no_other(counts, values, cause):
    result = run(calibrate_regions(counts[["Clean"]].assign(Odd=values), Mast()), 1e-2)
    assert cause in result.regions.problem["Odd"]
    assert np.isnan(result.regions.threshold["Odd"])
    assert result.events.region.tolist() == ["Clean"]


def test_a_long_run_of_zeros_has_no_ratios_and_breaks_nothing():
    silent = wave(5)
    silent.iloc[80:120] = 0
    result = run(calibrate_regions(silent.to_frame("Silent"), Mast()), 1e-9)
    assert result.ratio["Silent"].iloc[90:110].isna().all()
    assert np.isfinite(result.statistic["Silent"].iloc[80:120]).all()


@pytest.mark.parametrize("empty", [np.s_[:0, :], np.s_[:, :0]])
def test_an_empty_frame_gives_no_events(counts, empty):
    assert run(calibrate_regions(counts.iloc[empty], Mast()), 1e-9).events.empty


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        (lambda c: c.iloc[::7], {}, "realtime"),
        (lambda c: c.iloc[::7].asfreq("D"), {}, "realtime"),
        (lambda c: c.iloc[::-1], {}, "in order"),
        (lambda c: c.assign(Clean="many"), {}, "numbers"),
        (lambda c: c[["Clean", "Clean"]], {}, "more than once"),
        (lambda c: c, {"start": date(2020, 6, 2), "end": date(2020, 6, 1)}, "after end"),
        (lambda c: c, {"delta_low": np.nan}, "delta_low"),
    ],
)
def test_bad_input_is_refused(counts, change, settings, cause):
    with pytest.raises(MastError, match=cause):
        calibrate_regions(change(counts), Mast(), **settings)


def test_a_risk_out_of_range_is_refused(counts):
    with pytest.raises(MastError, match="risk must be"):
        run(calibrate_regions(counts[["Clean"]], Mast()), 0.1)


@pytest.fixture(scope="module")
def authors_counts(shared):
    long = pd.read_csv(shared / "reference/authors/counts.csv", parse_dates=["date"])
    return long.pivot(index="date", columns="region", values="count")


def test_it_reproduces_the_authors_series(shared, authors_counts):
    expected = pd.read_csv(shared / "reference/authors/series.csv", parse_dates=["date"])
    assert set(expected.region) == set(authors_counts)
    for region, theirs in expected.groupby("region"):
        ours = prepare(authors_counts[region].to_numpy(float))
        assert authors_counts.index[ours.rows].tolist() == theirs.date.tolist()
        for column in ("smoothed", "ratio", "mean_ratio"):
            np.testing.assert_allclose(getattr(ours, column), theirs[column], rtol=1e-9)


def test_it_reproduces_the_authors_alarms_but_for_canada(shared, authors_counts):
    rows = pd.read_csv(shared / "reference/authors/alarms.csv", parse_dates=["start", "end", "alarm"])
    missed = []
    for row in rows.itertuples():
        curves = calibrate_regions(authors_counts[[row.region]], Mast(), start=row.start, end=row.end)
        ours = run(curves, row.risk).events.date.min()
        if not (pd.isna([ours, row.alarm]).all() or abs((ours - row.alarm).days) <= 3):
            missed.append(row.region)
    assert len(rows) - len(missed) >= 16
    assert set(missed) <= {"Canada"}


def test_real_states_thresholds_are_within_one_percent_of_the_search(real_data):
    totals = pd.read_csv(real_data / "nyt/us-states.csv", parse_dates=["date"])
    counts = totals.pivot(index="date", columns="state", values="cases").diff()[:"2020-11-15"]
    # The states whose risk curves bend most sharply.
    counts = counts[["Montana", "North Carolina", "West Virginia"]]
    for detector in (Mast(), Page(0.01)):
        curves = calibrate_regions(counts, detector)
        for region in counts:
            _, sigma, means = plain(counts[region], detector)
            for risk in (1e-9, 1e-12):
                exact = calibrate(detector, sigma=sigma, risk=risk, controlled_mean=means).threshold
                assert run(curves, risk).regions.threshold[region] == pytest.approx(exact, rel=0.01)
