import numpy as np
import pandas as pd
import pytest

from data_sources import demo
from data_sources.registry import load


@pytest.fixture(scope="module")
def dataset():
    return load("demo").as_of(None)


@pytest.fixture(scope="module")
def cases(dataset):
    return dataset.signals["cases"].values


def test_it_is_seeded_and_marked_as_simulated(dataset, cases):
    assert dataset.provenance.simulated
    assert cases.shape == (1100, 52) and cases.index[-1].date() == demo.LAST_DATE
    assert demo.simulate().signals["cases"].fingerprint == dataset.signals["cases"].fingerprint


def test_cases_scale_with_population_and_deaths_follow_them(dataset, cases):
    assert np.corrcoef(cases.sum(), [region.population for region in dataset.regions.values()])[0, 1] > 0.95
    deaths = dataset.signals["deaths"].values
    assert cases["Texas"].rolling(28).sum().shift(demo.DEATH_LAG).corr(deaths["Texas"].rolling(28).sum()) > 0.9


def test_each_known_onset_is_a_trough(cases):
    level = cases.rolling(15, center=True).median()
    for state in "California", "Texas", "Florida":
        for onset in demo.true_onsets()[state][: len(demo.WAVE_DAYS)]:
            before, at, after = (level[state][pd.Timestamp(onset) + pd.Timedelta(days=days)] for days in (-60, 0, 45))
            assert before > 1.5 * at and after > 2 * at


def test_states_end_growing_level_and_declining(cases):
    change = (cases.iloc[-14:].sum() / cases.iloc[-35:-21].sum()).groupby(demo.ENDINGS).median()
    assert change["growing"] > 1.8 and 0.9 < change["level"] < 1.1 and change["declining"] < 0.8


def test_it_has_the_faults_of_real_reports(cases):
    texas = cases["Texas"]
    assert (texas < 0).sum() == 1 and (texas == 0).sum() >= 3
    assert (texas / texas.rolling(15, center=True).median()).max() > 7
    by_weekday = texas.groupby(texas.index.day_of_week).median()
    assert by_weekday[6] < 0.8 * by_weekday[2]
    assert cases.columns[cases.iloc[-1].isna()].tolist() == [demo.SILENT_STATE]
    assert (cases[list(demo.WEEKLY_STATES)].iloc[-280:] != 0).sum().tolist() == [40] * 4


def test_counties():
    counties = demo.simulate("county")
    assert counties.signals["deaths"].values.shape == (1100, len(counties.regions))
    assert len({county.fips for county in counties.regions.values()}) == len(counties.regions) > 3150
    assert all(len(county.fips) == 5 and county.population for county in counties.regions.values())
