"""The publishers' own files, against plain pandas and known facts."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from data_sources.regions import find_state
from data_sources.registry import load
from tests.data.published import HUB_FILE

pytestmark = pytest.mark.usefixtures("cache")


def pivot(rows):
    frame = rows.pivot(index="target_end_date", columns="location", values="observation")
    frame.index = pd.to_datetime(frame.index)
    return frame.rename(columns=lambda fips: find_state(fips).name).dropna(how="all").asfreq("7D")


def assert_same_figures(values, expected):
    assert list(values.index) == list(expected.index)
    np.testing.assert_array_equal(values, expected.reindex(columns=values.columns))


def test_nyt(real_data):
    dataset = load("nyt").as_of(None)
    totals = pd.read_csv(real_data / "nyt/us-states.csv").pivot(index="date", columns="state").fillna(0)
    assert len(dataset.regions) == 56
    for name, falls in ("cases", 112), ("deaths", 309):
        values = dataset.signals[name].values
        np.testing.assert_array_equal(values.iloc[1:], totals[name][values.columns].diff().iloc[1:])
        assert (values < 0).sum().sum() == falls


def test_covid_vintages(real_data):
    archive = load("cdc-covid")
    rows = pd.read_parquet(real_data / HUB_FILE).query("target == 'wk inc covid hosp'")
    assert [len(archive.vintages(name)) for name in ("admissions", "ed-visits")] == [84, 55]
    for vintage, published in rows.groupby("as_of"):
        assert_same_figures(archive.as_of(vintage).signals["admissions"].values, pivot(published))
    assert archive.as_of(date(2025, 11, 18)).vintage == date(2025, 9, 24)
    assert archive.as_of(date(2026, 6, 9)).signals["ed-visits"].values["Missouri"].isna().all()
    assert (archive.as_of(None).signals["ed-visits"].values.loc["2026-05-16":"2026-08-08", "Iowa"] == 0).all()


def test_flu(real_data):
    admissions = load("cdc-flu").as_of(None).signals["admissions"].values
    assert admissions.shape == (230, 53) and admissions.isna().sum().sum() == 36


def test_flus_vintages_are_dated_by_their_release(real_data):
    archive = load("cdc-flu")
    assert [len(archive.vintages(name)) for name in ("admissions", "ed-visits")] == [89, 25]
    assert {day.strftime("%A") for day in archive.vintages("admissions")} == {"Wednesday"}
    assert archive.as_of(date(2025, 2, 18)).signals["admissions"].values.index[-1] == pd.Timestamp("2025-02-08")


def test_missouris_early_flu_visits_are_left_out_of_every_vintage(real_data):
    for day in (date(2025, 12, 10), None):
        dataset = load("cdc-flu").as_of(day)
        shares = dataset.signals["ed-visits"].values
        assert shares.Missouri[:"2025-03-01"].isna().all() and shares.Kansas.notna().all()
        assert "Missouri's figures up to 2025-03-01 are left out" in dataset.provenance.notes[0]
    assert shares.Missouri["2025-03-08":].notna().all()


def test_jhu(real_data):
    states, counties, countries = (load("jhu", level).as_of(None) for level in ("state", "county", "country"))
    assert [len(dataset.regions) for dataset in (states, counties, countries)] == [56, 3220, 197]
    assert all(len(county.fips) == 5 and county.population for county in counties.regions.values())
    rows = pd.read_csv(real_data / "jhu/time_series_covid19_confirmed_US.csv")
    assert states.signals["cases"].values["Utah"].sum() == rows.query("Province_State == 'Utah'").iloc[:, -1].sum()


def live_shaped(history, vintages):
    """The long history in every vintage, with nulls, and with rows for the months of voluntary reporting."""
    rows = history.rename(columns={"week_ending_date": "target_end_date", "value": "observation"})
    rows = rows[["target_end_date", "location", "target", "observation"]]
    last = rows[(rows.target_end_date == "2024-04-27") & rows.target.str.endswith("hosp")]
    last = last.assign(observation=last.observation.mask(last.location == "25"))
    voluntary = [last.assign(target_end_date=week) for week in pd.date_range("2024-05-04", "2024-10-26", freq="7D")]
    rows = pd.concat([rows, *voluntary]).drop_duplicates(["target_end_date", "location", "target"])
    days = pd.date_range(end=rows.target_end_date.max() + pd.Timedelta(days=4), periods=vintages, freq="7D")
    return pd.concat(rows[rows.target_end_date < day].assign(as_of=day) for day in days)


@pytest.mark.parametrize("code", ["covid", "rsv"])
def test_a_hub_file_of_the_live_size_with_nulls(shared, publish, code):
    path = next((shared / "data/history").glob(f"*_{code}_target_data.csv"))
    rows = live_shaped(pd.read_csv(path, dtype={"location": str}, parse_dates=["week_ending_date"]), vintages=84)
    assert len(rows) > 1_700_000 and rows.observation.isna().any()
    publish(f"cdc-{code}/time-series.parquet", rows.to_parquet(index=False))
    archive = load(f"cdc-{code}")
    vintages = archive.vintages("admissions")
    if code == "rsv":
        assert "figures up to 2024-10-31 are left out" in archive.as_of(None).provenance.notes[0]
        rows = rows[rows.target_end_date > "2024-10-31"]
    assert len(vintages) == rows.as_of.nunique() >= 82
    # The RSV file has no emergency visits for Missouri to leave out.
    assert len(archive.as_of(None).provenance.notes) == (2 if code == "rsv" else 1)
    for vintage in vintages[0], vintages[-1]:
        published = rows[(rows.as_of == pd.Timestamp(vintage)) & (rows.target == f"wk inc {code} hosp")]
        assert_same_figures(archive.as_of(vintage).signals["admissions"].values, pivot(published))
