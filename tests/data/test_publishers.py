from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_sources.errors import InputError, SourceUnavailableError
from data_sources.fetching.checks import read_checked
from data_sources.regions import NATION
from data_sources.registry import SOURCES, load
from data_sources.source import FormatError
from tests.data.published import HUB_FILE, JHU_FILES, JHU_US, NYT_FILE, flu_csv, hub_rows, nyt_csv, with_conflict


def newest(source, level="state"):
    return load(source, level).as_of(None)


def columns(dataset, signal="cases"):
    return dataset.signals[signal].values.to_dict("list")


def test_nyt_totals_become_new_counts(publish):
    rows = ["01,Ohio,39,5,0", "02,Ohio,39,4,0", "03,Ohio,39,4,1", "04,Ohio,39,9,1", "03,Guam,66,3,0", "04,Guam,66,4,0"]
    rows += ["01,Iowa,19,1,0", "03,Iowa,19,8,0", "04,Iowa,19,9,0", "04,Iowa,19,9,0"]
    publish(NYT_FILE, "\r\n2020-03-".join(["date,state,fips,cases,deaths", *rows]).encode())
    dataset = newest("nyt")
    expected = {"Guam": [0, 0, 3, 1], "Iowa": [np.nan, np.nan, np.nan, 1], "Ohio": [np.nan, -1, 0, 5]}
    np.testing.assert_equal(columns(dataset), expected)
    assert columns(dataset, "deaths")["Ohio"] == [0, 0, 1, 0]
    assert dataset.provenance.ended and not dataset.provenance.simulated and dataset.provenance.notes == ()


@pytest.mark.parametrize("code", ["covid", "rsv"])
def test_hub_signals_and_metadata(publish, code):
    publish(f"cdc-{code}/time-series.parquet", hub_rows(code=code).to_parquet())
    dataset = newest(f"cdc-{code}")
    admissions, visits = dataset.signals.values()
    assert (admissions.name, admissions.unit, admissions.cadence) == ("admissions", "count", "weekly")
    assert (visits.name, visits.unit, visits.breaks) == ("ed-visits", "proportion", ())
    assert [(gap.start, gap.end) for gap in admissions.breaks] == [(date(2024, 5, 1), date(2024, 10, 31))]
    assert admissions.provisional and visits.provisional and not dataset.provenance.ended
    assert dataset.regions["United States"] == NATION


@pytest.mark.parametrize(
    "reshape",
    [
        lambda rows: rows.rename(columns={"target_end_date": "date"}),
        lambda rows: rows.iloc[::-1, ::-1],
        lambda rows: rows.astype({"target_end_date": str, "as_of": "datetime64[ns]", "location": "category"}),
        lambda rows: pd.concat([rows, rows.head(9), rows.head(9).assign(observation=None), rows.assign(target="new")]),
    ],
    ids=["old date column", "other order", "other types", "repeats, nulls and other targets"],
)
def test_hub_files_of_other_shapes_read_the_same(publish, reshape):
    fingerprints = []
    for rows in hub_rows(), reshape(hub_rows()):
        publish(HUB_FILE, rows.to_parquet())
        fingerprints.append([signal.fingerprint for signal in newest("cdc-covid").signals.values()])
        assert newest("cdc-covid").provenance.notes == ()
    assert fingerprints[0] == fingerprints[1]


def test_hub_nulls_and_absent_weeks_are_missing_and_zeros_stay(publish):
    rows = hub_rows()
    rows.loc[rows.target_end_date == date(2025, 1, 11), "observation"] = None
    rows.loc[rows.target_end_date == date(2025, 1, 25), "observation"] = 0
    publish(HUB_FILE, rows[rows.target_end_date != date(2025, 1, 18)].to_parquet())
    np.testing.assert_equal(columns(newest("cdc-covid"), "admissions")["Ohio"][:4], [100, np.nan, np.nan, 0])


def test_with_no_good_copy_conflicting_cells_are_left_missing(publish):
    publish(HUB_FILE, with_conflict(hub_rows()).to_parquet())
    dataset = newest("cdc-covid")
    values = dataset.signals["admissions"].values
    assert values.isna().sum().sum() == 1 and np.isnan(values["Ohio"].iloc[0])
    assert "conflicting rows (admissions for Ohio on 2025-01-04" in dataset.provenance.notes[0]


def test_an_absent_target_is_reported(publish):
    publish(HUB_FILE, hub_rows(vintages=1).to_parquet())
    assert newest("cdc-covid").provenance.notes == ("The publisher's file has no figures for ed-visits.",)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.rename(columns={"observation": "value"}), "no column 'observation'"),
        (lambda rows: rows.assign(observation=2.5), "above 1"),
        (lambda rows: rows.assign(target="renamed"), "no figures for the target"),
        (lambda rows: rows.replace(date(2025, 1, 11), date(2025, 1, 12)), "not whole weeks apart"),
        (lambda rows: rows.replace(date(2025, 1, 11), date(9025, 1, 11)), "impossible span"),
        (lambda rows: rows.replace("39", None), "rows with no 'location'"),
    ],
)
def test_a_hub_file_that_cannot_be_trusted_is_refused(publish, spoil, message):
    publish(HUB_FILE, spoil(hub_rows()).to_parquet())
    with pytest.raises(SourceUnavailableError, match=message):
        load("cdc-covid")


def test_flu_has_no_vintages_and_says_so_when_cut(publish):
    publish("cdc-flu/target-hospital-admissions.csv", flu_csv(12).replace(b"12", b"NA", 1))
    publish("cdc-flu/target-ed-visits-prop.csv", flu_csv(0.02))
    archive = load("cdc-flu")
    np.testing.assert_equal(columns(archive.as_of(None), "admissions")["Ohio"], [12] * 9 + [np.nan])
    assert archive.vintages("admissions") == ()
    assert "later, revised figures" in archive.as_of(date(2025, 2, 1)).provenance.notes[0]


def test_jhu_levels(publish):
    for name, content in JHU_FILES.items():
        publish(name, content)
    states, counties, countries = (newest("jhu", level) for level in ("state", "county", "country"))
    assert list(states.regions) == ["Alabama", "Georgia", "Guam", "Missouri", "Puerto Rico", "Texas"]
    assert columns(states)["Texas"] == [1, 12, 4]
    assert columns(counties) == {
        "Autauga, Alabama": [0, 5, -1],
        "Harris, Georgia": [0, 0, 2],
        "Harris, Texas": [1, 2, 4],
    }
    described = [(county.fips, county.state, county.population) for county in counties.regions.values()]
    assert described == [("01001", "Alabama", 50), ("13145", "Georgia", None), ("48201", "Texas", 400)]
    assert columns(countries) == {"Canada": [1, 11, 21], "Georgia": [0, 1, 0], "United States": [5, 0, 4]}
    assert [country.population for country in countries.regions.values()] == [3000, None, 9000]


def test_a_jhu_row_given_twice_is_not_summed(publish):
    publish("jhu/time_series_covid19_confirmed_US.csv", JHU_US + b"1,48201.0,Harris,Texas,900,1,3,7\n")
    publish("jhu/time_series_covid19_deaths_US.csv", JHU_US + b"1,48201.0,Harris,Texas,900,1,3,8\n")
    dataset = newest("jhu")
    assert columns(dataset)["Texas"] == [1, 12, 4]
    np.testing.assert_equal(columns(dataset, "deaths")["Texas"], [1, 12, np.nan])
    assert "deaths for Harris, Texas on 2020-01-24" in dataset.provenance.notes[0]


def test_unknown_sources_and_levels_name_the_choices():
    with pytest.raises(InputError, match="cdc-covid, cdc-flu, cdc-rsv, cdc-nhsn, cdc-nndss, nyt, jhu, demo"):
        load("who")
    with pytest.raises(InputError, match="Choose from: state"):
        load("nyt", "county")


SAMPLES = [
    (SOURCES["nyt"].files[0], nyt_csv(4)),
    (SOURCES["cdc-covid"].files[0], hub_rows(2).to_parquet()),
    (SOURCES["cdc-flu"].files[0], flu_csv(3)),
    *((file, JHU_FILES[f"jhu/{file.name}"]) for file in SOURCES["jhu"].files),
]


@pytest.mark.parametrize(("file", "content"), SAMPLES, ids=[file.name for file, _ in SAMPLES])
@given(start=st.integers(0, 10**6), length=st.integers(0, 40), noise=st.binary(max_size=4))
def test_a_damaged_file_gives_a_reading_or_a_clear_error(file, content, start, length, noise):
    start %= len(content)
    try:
        reading = read_checked(file, content[:start] + noise + content[start + length :])
    except FormatError as error:
        assert str(error).isprintable()
    else:
        assert set(reading.parts) == {
            name for one in SOURCES.values() for name, level in one.levels.items() if file in level.files
        }
