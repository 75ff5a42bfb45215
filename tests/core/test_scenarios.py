import numpy as np
import pytest

from mast_core.calibration import calibrate
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError
from mast_core.scenarios import SCENARIOS, extrapolated_curve, operating_curve


@pytest.mark.parametrize(("alpha", "sigma"), [(0.05, 0.05), (0.02, 0.1), (0.04, 0.02)])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_page_wins_only_when_it_knows_the_means(scenario, alpha, sigma):
    mast, page = (operating_curve(scenario, detector, alpha, sigma) for detector in (Mast(), Page(alpha)))
    assert mast.risk[[0, -1]] == pytest.approx([1e-2, 1e-10], abs=0)
    assert (np.diff(mast.delay) > 0).all()
    assert ((page.delay < mast.delay) == (scenario == 0)).all()


def test_the_curve_agrees_with_the_search():
    swing = (1 + np.cos(2 * np.pi * np.arange(75) / 75)) / 2
    curve = operating_curve(2, Mast(), 0.05, 0.05)
    for point in (0, 8, 16):
        exact = calibrate(
            Mast(), sigma=0.05, risk=curve.risk[point], controlled_mean=1 - 0.05 * swing, critical_mean=1 + 0.5 * swing
        )
        assert (curve.threshold[point], curve.delay[point]) == pytest.approx((exact.threshold, exact.delay), rel=0.005)


@pytest.mark.parametrize("detector", [Mast(), Page(0.05)], ids=str)
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_simulated_points_lie_on_the_computed_curve(scenario, detector):
    days = 2_000_000
    points = extrapolated_curve(scenario, detector, 0.05, 0.05, days=days).simulated
    curve = operating_curve(scenario, detector, 0.05, 0.05)
    expected = days * np.exp(np.interp(points.threshold, curve.threshold, np.log(curve.risk)))
    assert (np.abs(points.risk * days - expected) < 4 * np.sqrt(expected)).all()
    np.testing.assert_allclose(points.delay, np.interp(points.threshold, curve.threshold, curve.delay), rtol=0.06)


def test_the_line_nearly_holds_for_page_at_constant_means_and_fails_on_the_sinusoid():
    steady, swinging = (extrapolated_curve(scenario, Page(0.05), 0.05, 0.05) for scenario in (0, 2))
    assert 0.5e-9 < steady.true_risk < 2e-9
    assert steady.delay == pytest.approx(steady.true_delay, rel=0.03)
    assert steady.exact_threshold == pytest.approx(19.14026, rel=1e-5)
    assert steady.threshold == pytest.approx(steady.line.threshold[14])
    assert swinging.true_risk < 1e-11
    assert swinging.threshold > 1.2 * swinging.exact_threshold


def test_the_seed_decides_the_simulation():
    first, again, other = (extrapolated_curve(0, Mast(), 0.05, 0.05, days=500_000, seed=seed) for seed in (1, 1, 2))
    assert first.threshold == again.threshold != other.threshold


def test_risks_that_no_threshold_gives_are_left_out():
    assert operating_curve(0, Mast(), 0.08, 0.02).risk[0] == pytest.approx(10**-4.5)
    with pytest.raises(MastError, match="too rare to simulate"):
        extrapolated_curve(0, Mast(), 0.08, 0.02)


@pytest.mark.parametrize(
    ("scenario", "alpha", "sigma", "cause"),
    [
        (3, 0.05, 0.05, "scenario"),
        (0, 0, 0.05, "alpha"),
        (0, 1, 0.05, "alpha"),
        (1, 0.05, np.nan, "sigma"),
        (1, 0.5, 1e-6, "times sigma"),
        (0, 0.1, 0.01, "No threshold"),
    ],
)
def test_bad_input_is_named(scenario, alpha, sigma, cause):
    with pytest.raises(MastError, match=cause):
        operating_curve(scenario, Mast(), alpha, sigma)
