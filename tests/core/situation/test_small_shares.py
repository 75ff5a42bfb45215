"""Shares of a small denominator, whose printed steps are far finer than one case."""

import numpy as np
import pandas as pd
import pytest

from mast_core import realtime, situation
from mast_core.realtime.level_risk import realised_risk
from tests.core.realtime.simulated import run, status

WEEKS = pd.date_range("2022-10-01", periods=200, freq="7D")


def shares(true_share, visits, regions=60):
    """Printed to four decimals, over a denominator that drifts."""
    random = np.random.default_rng(0)
    totals = random.poisson(visits, (len(WEEKS), regions))
    cases = random.binomial(totals, np.broadcast_to(true_share, len(WEEKS))[:, None])
    return pd.DataFrame((cases / totals).round(4), WEEKS)


def judged(values, step_days=7):
    return status(realtime.Series(values, step_days, are_counts=False, are_proportions=True))


@pytest.mark.parametrize("cases_a_week", [0.1, 0.5, 1.5])
def test_a_visit_or_two_a_week_is_too_few_and_alarms_about_as_seldom_as_its_counts(cases_a_week):
    values = shares(cases_a_week / 300, 300)
    assert (judged(values).status == "too-few").all()
    as_shares, as_counts = (
        run(realtime.Series(values, 7, are_counts=False)),
        # By MAST alone, as shares are.
        run(realtime.Series((300 * values).round(), 7), fewest_counts=0, small_level=0),
    )
    assert realised_risk(as_shares) <= 1.3 * max(realised_risk(as_counts), 1e-3)


def test_a_wave_out_of_such_a_share_is_still_called():
    found = judged(shares(0.002 * 1.6 ** np.maximum(np.arange(200) - 191, 0), 300))
    assert (found.standing == "growing").mean() > 0.9


def test_a_few_visits_after_a_first_summer_of_zeros_are_too_few():
    season = np.append(3e-3 + 0.05 * (np.arange(190) % 52 < 12), np.zeros(10))
    values = shares(season, 3500, regions=1)
    values.iloc[-12:, 0] = [0.0009, 0.0003, 0, 0, 0.0003, 0, 0, 0, 0.0003, 0.0006, 0.0011, 0.0006]
    assert judged(values).status.item() == "too-few"


def test_a_few_visits_are_not_called_low_where_they_are_the_share_of_a_peak():
    season = 0.002 + 0.1 * (np.arange(200) % 52 >= 40)
    at_peak, in_summer = judged(shares(season, 25)), judged(shares(season, 300).iloc[:-12])
    assert (at_peak.status == "too-few").mean() > 0.9 and (at_peak.activity_level == "very-low").mean() < 0.05
    assert (in_summer.status == "too-few").all() and (in_summer.activity_level == "very-low").all()


def test_an_outage_or_a_closed_weekend_does_not_make_a_large_denominator_small():
    weekly = shares(0.05, 20_000, regions=5)
    weekly.iloc[[170, 171, 172, 185]] = 0
    daily = shares(0.05, 20_000, regions=5).set_axis(pd.date_range("2025-01-01", periods=200))
    daily[(daily.index.day_of_week >= 5) | (daily.index.day == 1)] = 0
    for found in (judged(weekly), judged(daily.iloc[:-2], step_days=1)):
        assert not found.status.isin(list(situation.Obstacle)).any()
