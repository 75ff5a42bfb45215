import doctest

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mast_core import detectors, recursion, scenarios
from mast_core.calibration import search
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError
from mast_core.recursion import statistic

ratios = st.floats(0, 2)
sigmas = st.floats(0.005, 0.5)
alphas = st.floats(0.001, 0.5)
masts = st.builds(lambda low, width: Mast(low, low + width), st.floats(0.8, 1.2), st.sampled_from([0, 1e-4, 0.02, 0.3]))
any_detector = masts | st.builds(Page, alphas)


@given(masts, ratios, sigmas)
def test_mast_is_the_papers_three_branches(mast, x, sigma):
    low, high = mast.delta_low, mast.delta_high
    if x <= low:
        expected = -((x - high) ** 2) / 2
    elif x <= high:
        expected = (high - low) * (x - (low + high) / 2)
    else:
        expected = (x - low) ** 2 / 2
    assert mast.increment(x, sigma) == pytest.approx(expected / sigma**2, abs=1e-9)


@given(masts, sigmas)
def test_mast_is_continuous_at_the_ends_of_the_band(mast, sigma):
    for edge in (mast.delta_low, mast.delta_high):
        assert mast.increment(edge - 1e-12, sigma) == pytest.approx(mast.increment(edge + 1e-12, sigma), abs=1e-6)


@given(any_detector, sigmas)
def test_increments_rise_strictly_and_invert(detector, sigma):
    x = np.linspace(0, 2, 2001)
    increments = detector.increment(x, sigma)
    assert (np.diff(increments) > 0).all()
    np.testing.assert_allclose(detector.inverse(increments, sigma), x, atol=1e-9)


@given(alphas, sigmas)
def test_page_and_mast_agree_inside_the_band(alpha, sigma):
    x = np.linspace(1 - alpha, 1 + alpha, 21)
    mast = Mast(1 - alpha, 1 + alpha)
    np.testing.assert_allclose(Page(alpha).increment(x, sigma), mast.increment(x, sigma), atol=1e-9)


@given(any_detector, st.lists(ratios, min_size=1, max_size=30), sigmas)
def test_the_recursion_is_the_maximum_over_change_points(detector, x, sigma):
    increments = detector.increment(x, sigma)
    best = [max(increments[change:day].sum() for change in range(day + 1)) for day in range(1, len(x) + 1)]
    np.testing.assert_allclose(statistic(increments), best, atol=1e-8)


def test_regions_run_side_by_side_each_with_its_sigma():
    x = np.random.default_rng(0).normal(1, 0.05, (50, 2))
    together = statistic(Mast().increment(x, np.array([0.02, 0.05])))
    np.testing.assert_array_equal(together[:, 1], statistic(Mast().increment(x[:, 1], 0.05)))
    assert together.min() == 0


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, 1e300, "1", None])
@pytest.mark.parametrize("make", [Page, lambda low: Mast(low, 2), lambda high: Mast(0.5, high)])
def test_bad_parameters_are_refused(make, bad):
    with pytest.raises(MastError, match=r"alpha|delta"):
        make(bad)


def test_detectors_serve_as_cache_keys():
    assert len({Mast(), Mast(1, 1), Mast(1, 1.01), Page(0.01)}) == 3


@pytest.mark.parametrize("module", [detectors, recursion, search, scenarios])
def test_the_examples_in_docstrings_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed
