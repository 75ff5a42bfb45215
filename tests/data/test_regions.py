import pandas as pd
import pytest

from data_sources.errors import InputError
from data_sources.region_names import resolve_regions
from data_sources.regions import NATION, STATES, Region, find_state

BY_STATE = {region.name: region for region in (*STATES, NATION)}
BY_COUNTY = {
    name: Region(name, "county", fips, state=name.split(", ")[1])
    for name, fips in {
        "Harris, Texas": "48201",
        "Harris, Georgia": "13145",
        "Autauga, Alabama": "01001",
        "Baltimore, Maryland": "24005",
        "Baltimore City, Maryland": "24510",
        "Dona Ana, New Mexico": "35013",
    }.items()
}


def test_every_state_is_found_by_each_of_its_codes():
    assert [sum(state.kind == kind for state in STATES) for kind in ("state", "territory")] == [51, 5]
    for state in STATES:
        assert {find_state(text) for text in (state.name.upper(), state.postal.lower(), state.fips)} == {state}


def test_populations_are_the_census_bureaus(shared):
    census = pd.read_csv(shared / "data/census/NST-EST2024-ALLDATA.csv").query("SUMLEV in (10, 40)")
    assert [find_state(name).population for name in census.NAME] == census.POPESTIMATE2024.tolist()


@pytest.mark.parametrize(
    ("text", "postal"),
    [("6", "CA"), ("6.0", "CA"), ("Washington, D.C.", "DC"), ("U.S. Virgin Islands", "VI"), (" usa ", "US")],
)
def test_common_spellings(text, postal):
    assert find_state(text).postal == postal


@pytest.mark.parametrize("text", ["", "0", "-1", "1.2", "3", "Texa", "48201"])
def test_other_text_is_no_state(text):
    assert find_state(text) is None


def test_regions_come_in_the_order_asked_and_once():
    wanted = ["tx", "6", "Texas", "USA", "washington dc"]
    assert resolve_regions(wanted, BY_STATE) == ["Texas", "California", "United States", "District of Columbia"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("harris, tx", "Harris, Texas"),
        ("Harris County, Texas", "Harris, Texas"),
        ("1001", "Autauga, Alabama"),
        ("Baltimore city, MD", "Baltimore City, Maryland"),
        ("Baltimore County, MD", "Baltimore, Maryland"),
        ("Doña Ana County, NM", "Dona Ana, New Mexico"),
    ],
)
def test_counties(text, name):
    assert resolve_regions([text], BY_COUNTY) == [name]


def test_an_exact_name_wins_and_a_tie_is_refused():
    regions = {name: Region(name) for name in ("TX", "North", "NORTH")} | BY_STATE
    assert resolve_regions(["TX", "NORTH"], regions) == ["TX", "NORTH"]
    with pytest.raises(InputError, match="'North' or 'NORTH'"):
        resolve_regions(["north"], regions)


def test_a_postal_code_is_not_a_country():
    countries = {name: Region(name, "country") for name in ("Georgia", "United States")}
    assert resolve_regions(["US", "georgia"], countries) == ["United States", "Georgia"]
    with pytest.raises(InputError, match="Unknown region 'GA'"):
        resolve_regions(["GA"], countries)


@pytest.mark.parametrize(
    ("text", "regions", "message"),
    [
        ("Texsa", BY_STATE, "Did you mean 'Texas'"),
        ("Harris", BY_COUNTY, "'Harris, Texas' or 'Harris, Georgia'"),
        ("TX", BY_COUNTY, "Name a county, such as 'Harris, Texas'"),
        ("Guam", BY_COUNTY, "no figures for Guam"),
        ("zzz", BY_STATE, "Use a name such as 'Alabama'"),
    ],
)
def test_an_unknown_region_gets_a_suggestion(text, regions, message):
    with pytest.raises(InputError, match=message):
        resolve_regions([text], regions)
