import numpy as np
import pandas as pd
import pytest

from mast_core.calibration import calibrate
from mast_core.calibration.regime import Regime
from mast_core.calibration.run_lengths import alarm_rate
from mast_core.detectors import Mast, Page
from mast_core.errors import MastError, UnreachableRiskError
from tests.core.plain_chain import gives_risk, run_lengths

WAVE = np.sin(np.linspace(0, 2 * np.pi, 30, endpoint=False))
DETECTORS = [Mast(), Mast(0.995, 1.02), Page(0.01)]
CONTROLLED = {"constant": 0.99, "short": [0.96, 1.0, 0.99], "long": 0.985 + 0.015 * WAVE}


def test_every_reference_threshold(shared):
    rows = pd.read_csv(shared / "reference" / "thresholds.csv")
    assert len(rows)
    for row in rows.itertuples():
        found = calibrate(
            Mast(row.delta_low, row.delta_high) if row.detector == "mast" else Page(row.alpha),
            sigma=row.sigma,
            risk=row.risk,
            controlled_mean=row.controlled_mean,
            critical_mean=row.critical_mean,
        )
        assert found.threshold == pytest.approx(row.threshold, rel=0.002)
        assert found.delay == pytest.approx(row.delay, rel=0.01)


def test_page_agrees_with_spc():
    # R: 2 * 0.5 * spc::xcusum.crit(k = 0.5, L0 = 1e9, r = 100)
    found = calibrate(Page(0.01), sigma=0.02, risk=1e-9, controlled_mean=0.99)
    assert found.threshold == pytest.approx(18.8718, rel=1e-5)
    assert found.delay is None


@pytest.mark.parametrize("risk", [1e-2, 1e-6, 1e-12])
@pytest.mark.parametrize("means", CONTROLLED)
@pytest.mark.parametrize("detector", DETECTORS, ids=str)
def test_thresholds_agree_with_the_plain_chain(detector, means, risk):
    found = calibrate(detector, sigma=0.02, risk=risk, controlled_mean=CONTROLLED[means])
    assert gives_risk(detector, 0.02, CONTROLLED[means], found.threshold, risk, within=0.002)


@pytest.mark.parametrize(("means", "critical"), [("constant", 1.02), ("long", 1.02 + 0.02 * WAVE)])
@pytest.mark.parametrize("detector", DETECTORS, ids=str)
def test_simulation_confirms_risk_and_delay(detector, means, critical):
    found = calibrate(detector, sigma=0.02, risk=2e-3, controlled_mean=CONTROLLED[means], critical_mean=critical)
    quiet = run_lengths(detector, 0.02, CONTROLLED[means], found.threshold, runs=6000, seed=1)
    growing = run_lengths(detector, 0.02, critical, found.threshold, runs=50_000, seed=2)
    assert 1 / quiet.mean() == pytest.approx(2e-3, rel=0.05)
    assert growing.mean() == pytest.approx(found.delay, rel=0.015)


@pytest.mark.parametrize("risk", [1e-2, 1e-12])
@pytest.mark.parametrize("mean", [0.9995, 0.99, 0.96])
def test_pages_fast_path_agrees_with_the_general_search(mean, risk):
    fast, general = (calibrate(Page(0.01), sigma=0.02, risk=risk, controlled_mean=m) for m in (mean, [mean] * 20))
    assert fast.threshold == pytest.approx(general.threshold, rel=5e-4)


@pytest.mark.parametrize("sigma", [1e-8, 0.02, 1e3])
def test_with_no_drift_the_run_length_is_the_square_of_the_threshold(sigma):
    # Siegmund: (threshold in SDs of the increment + 1.166)² days.
    found = calibrate(Page(0.01), sigma=sigma, risk=1e-4, controlled_mean=1)
    assert found.threshold * sigma / 0.02 == pytest.approx(100 - 1.166, rel=5e-4)


def test_a_growing_controlled_mean_is_priced_by_its_drift():
    found = calibrate(Page(0.01), sigma=0.02, risk=1e-2, controlled_mean=1.05, critical_mean=1.05)
    assert found.threshold == pytest.approx(100 * 2.5, rel=0.01)
    assert found.delay == pytest.approx(100, rel=1e-3)


def test_one_alarm_in_each_of_the_first_cycles_is_not_taken_for_the_long_run():
    # The statistic climbs 20 ± 1 a day, so it passes 410 on day 21 of a cycle of 22.
    steady_climb = Regime.periodic(Page(0.01), 0.02, [1.4] * 22)
    assert alarm_rate(steady_climb, 410, cells=410) == pytest.approx(1 / 21, rel=0.002)


@pytest.mark.parametrize("detector", [Mast(), Page(0.01)], ids=str)
@pytest.mark.parametrize(
    ("mean", "sigma", "risk", "cause"),
    [
        (0.9, 0.02, 1e-2, "No threshold"),
        (0.98, 1e-9, 1e-12, "No threshold"),
        (1.0, 0.02, 1e-9, "too large"),
        (1.05, 0.02, 1e-9, "too large"),
        (0.98, 1e3, 1e-9, "too large"),
        ([0, 1e6], 0.02, 1e-9, "too large"),
    ],
)
def test_unreachable_risks_say_why(detector, mean, sigma, risk, cause):
    with pytest.raises(UnreachableRiskError, match=cause):
        calibrate(detector, sigma=sigma, risk=risk, controlled_mean=mean)


@pytest.mark.parametrize("critical", [0.98, 0.5])
def test_a_critical_mean_that_is_not_growth_has_no_computable_delay(critical):
    with pytest.raises(MastError, match="delay is too long"):
        calibrate(Mast(), sigma=0.02, risk=1e-12, controlled_mean=0.98, critical_mean=critical)


def test_an_overwhelming_change_takes_one_day():
    found = calibrate(Mast(), sigma=0.02, risk=1e-9, controlled_mean=0.98, critical_mean=1000)
    assert found.delay == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "bad"),
    [("risk", bad) for bad in (0, 0.5, 1e-13, np.nan, "1e-9")]
    + [("sigma", bad) for bad in (0, -1, np.nan, np.inf, 1e-300, 1e300)]
    + [("controlled_mean", bad) for bad in (np.nan, -1, [], [[0.9]], "low", [0.9, np.inf])]
    + [("critical_mean", np.nan)],
)
def test_bad_input_is_named(name, bad):
    with pytest.raises(MastError, match=name.replace("_", " ")):
        calibrate(Mast(), **{"sigma": 0.02, "risk": 1e-6, "controlled_mean": 0.98, name: bad})
