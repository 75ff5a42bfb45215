"""A share with a denominator, from the file to what a reader sees."""

import numpy as np
import pandas as pd
import pytest

from data_sources import ReadSpec, read_frame
from mast_dashboard import Settings
from mast_dashboard.analysis.conditions import conditions_of, watched_signals
from mast_dashboard.analysis.scan import Plan, scan
from mast_dashboard.disclosure import Catalogue, Policy

SETTINGS = Settings(newest="complete", holidays="none")
ALDER, BIRCH = "Alder, Minnesota", "Birch, Minnesota"


@pytest.fixture(scope="module")
def archive():
    """In the last three weeks a hospital joins in Alder, and the share doubles in Birch. Cedar has few cases."""
    days = pd.date_range(end="2026-05-16", periods=112)
    visits = np.random.default_rng(0).poisson([400, 400, 30], (112, 3))
    shares = np.full(visits.shape, 0.05)
    visits[-21:, 0] *= 3
    shares[-21:, 1] *= np.linspace(1, 2.5, 21)
    rows = pd.MultiIndex.from_product(
        [days, ["MN_Alder", "MN_Birch", "MN_Cedar"]], names=["timeResolution", "geographyregion"]
    )
    counts = {"Data Count": np.random.default_rng(1).binomial(visits, shares).ravel(), "All Count": visits.ravel()}
    columns = {f"{name} {part}": values for name in ("ILI", "RSV") for part, values in counts.items()}
    return read_frame(pd.DataFrame(columns, rows).reset_index()).archive


def test_a_new_hospital_raises_no_alarm_in_the_share_and_a_denominator_is_no_disease(archive):
    assert watched_signals(archive) == conditions_of(archive) and len(watched_signals(archive)) == 4
    alarms = scan(archive, SETTINGS, Plan()).series.query("stands and level == ''").groupby("signal").region.agg(set)
    assert alarms["ILI"] & {ALDER, BIRCH} == {BIRCH} and ALDER in alarms["ILI Data Count"]


def test_a_week_of_daily_shares_is_its_cases_over_its_visits(archive):
    report = Catalogue(archive, Policy()).report(SETTINGS)
    cases, visits = (archive.histories[f"ILI {part} Count"].newest.values.tail(7).sum() for part in ("Data", "All"))
    np.testing.assert_allclose(report.calls.latest, cases / visits)
    np.testing.assert_allclose(report.weeks(report.regions).iloc[-1], cases / visits)


def test_a_narrowed_link_gets_no_denominators(archive):
    report = Catalogue(archive, Policy(regions=(BIRCH,))).report(SETTINGS)
    assert list(report.signal.values) == [BIRCH]
    assert all(
        pd.DataFrame(one.denominator).isna().all(axis=None)
        for one in (*report.signals, *report.dataset.signals.values())
    )


@pytest.mark.parametrize("level", [None, "total"])
def test_a_link_that_hides_counts_shows_no_share_to_multiply_by_a_denominator(archive, level):
    report = Catalogue(archive.at(level), Policy(hide_under=5, signal="ILI")).report(SETTINGS)
    assert report.signal.name == "ILI" and report.signal.denominator.isna().all(axis=None)
    figures = report.calls[["latest", "week_before", "nowcast", "statistic", "growth_rate"]]
    assert all(one.isna().all(axis=None) for one in (report.signal.values, report.weeks(report.regions), figures))


def test_a_numerator_that_is_no_signal_is_hidden_all_the_same():
    rows = pd.DataFrame({"date": pd.date_range(end="2026-05-16", periods=30, freq="7D"), "county": "Alder"})
    rows = rows.assign(tests=np.resize([410, 380, 440, 395], 30), positives=[1, 0] * 13 + [2, 4, 4, 4])
    archive = read_frame(rows, ReadSpec(signal=("tests", "positives share"))).archive
    assert Catalogue(archive, Policy(hide_under=5, signal="tests")).fixes_settings(SETTINGS)
