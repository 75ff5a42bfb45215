"""A share's noise comes from its numerator and its denominator."""

from dataclasses import replace

import numpy as np

from mast_core.realtime import QualityFlag
from mast_core.realtime.level_risk import realised_risk
from tests.core.realtime.simulated import binomial_share, onset_days, run, share_series, status


def level(weeks=40, regions=60):
    sizes = np.random.default_rng(0).poisson(2000, (weeks, regions))
    return np.random.default_rng(1).binomial(sizes, 0.05), sizes


def test_two_of_twenty_is_not_two_hundred_of_two_thousand():
    sizes = np.tile([20, 2000], (33, 1))
    shares = np.array([0.1] * 30 + [0.15, 0.2, 0.25])[:, None]
    assert list(onset_days(run(share_series(shares * sizes, sizes))).index) == [1]


def test_a_week_of_few_visits_is_no_news_and_no_baseline():
    cases, sizes = level()
    cases[-2:], sizes[-2:] = 4, 10
    thin, missing = share_series(cases, sizes), share_series(cases[:-2], sizes[:-2])
    assert (run(thin).prepared.evidence.note[-2:] == QualityFlag.THIN).all()
    assert onset_days(run(thin)).equals(onset_days(run(missing)))
    calls = status(thin)
    assert calls.looks_incomplete.all() and (calls.trend == "rising").sum() <= (status(missing).trend == "rising").sum()

    cases, sizes = level()
    cases[30:32], sizes[30:32] = 0, 10
    assert np.nanmax(np.abs(run(share_series(cases, sizes)).prepared.steps.log_ratio)) < 0.7


def test_the_risk_holds_when_hospitals_join_or_leave():
    for before, after in ((200, 2000), (2000, 200)):
        means = np.repeat([before, after], 40)[:, None] * np.ones(150)
        assert realised_risk(run(binomial_share(np.random.default_rng(0), 0.05, means))) < 1.8e-3
    assert realised_risk(run(binomial_share(np.random.default_rng(0), 0.05, means, is_known=False))) > 2.5e-3


def test_unknown_denominators_change_nothing_and_later_ones_nothing_earlier():
    known = binomial_share(np.random.default_rng(0), 0.05, np.random.default_rng(1).lognormal(5, 1, (120, 5)), 1)
    unknown = [run(replace(known, denominator=one)).prepared.steps.sd for one in (None, known.denominator * np.nan)]
    np.testing.assert_array_equal(*unknown)
    cut = run(known.until(known.values.index[89].date()))
    np.testing.assert_allclose(cut.prepared.steps.sd, run(known).prepared.steps.sd[:90])
