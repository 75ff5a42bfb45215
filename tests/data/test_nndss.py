from datetime import date

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from benchmarks.nndss import FILE, write_live_size
from data_sources import InputError, SourceUnavailableError
from data_sources.publishers.nndss_labels import measure, parse
from data_sources.registry import _live_files, fetch_all, load, source_rows, sources_in_use
from mast_dashboard import analyse
from mast_dashboard.cli.doctor import _check_defaults
from mast_dashboard.errors import SettingError
from mast_dashboard.query.request import LIVE_IDS
from tests.dashboard.pages import show
from tests.data.socrata import as_csv, as_socrata

NAN = np.nan


def rows(label, totals, place="Ohio", first=(2025, 1)):
    """A text in place of a total is its flag, and None is no row."""
    weeks = ((Week(*first) + later, total) for later, total in enumerate(totals) if total is not None)
    return pd.DataFrame(
        [
            (place, week.year, week.week, label, *(("", total) if isinstance(total, str) else (total, "")))
            for week, total in weeks
        ],
        columns=["states", "year", "week", "label", "m3", "m3_flag"],
    )


@pytest.fixture
def read(publish):
    def dataset(*parts):
        publish(FILE, as_csv(pd.concat(parts)))
        return load("cdc-nndss").as_of(None)

    return dataset


def in_ohio(dataset):
    return {name: signal.values.Ohio.tolist() for name, signal in dataset.signals.items()}


def test_weekly_counts_are_differences_that_invent_no_cases(read):
    cases = {
        "Plain": (["-", 1, 1.0, 1204], [0, 1, 0, 1203]),
        "Corrected for good": ([9, 2, 2, 2, 2, 2, 5], [9, -7, 0, 0, 0, 0, 3]),
        "Corrected in the newest week": ([3, 2], [3, -1]),
        "Recovered": ([9, 2, 2, 10], [9, 0, 0, 1]),
        "Partly recovered": ([9, 2, 8, 8], [9, -1, 0, 0]),
        "Long outage": ([50, *"------", 50, 53], [50, *[NAN] * 6, 0, 3]),
        "One week unavailable": ([3, "U", 7, 8], [3, NAN, 4, 1]),
        "Longer unavailable": ([3, "NP", None, 30, 31], [3, NAN, NAN, NAN, 1]),
        "Not reportable": (["-", "N", "NN", "-"], [0, NAN, NAN, 0]),
        "Listed late": ([None, None, 80, 85], [5]),
    }
    dataset = read(*(rows(label, totals) for label, (totals, _) in cases.items()))
    np.testing.assert_equal(in_ohio(dataset), {label: counts for label, (_, counts) in cases.items()})


def test_a_year_starts_again_after_its_week_53(read, monkeypatch):
    monkeypatch.setattr("data_sources.publishers.tables.PIECE_BYTES", 50)
    values = read(rows("Mumps", [5, 6, 9, 2, 3], first=(2025, 51))).signals["Mumps"].values.Ohio
    assert values.rename(lambda day: str(day.date())).to_dict() == {
        "2025-12-27": 1,
        "2026-01-03": 3,
        "2026-01-10": 2,
        "2026-01-17": 1,
    }


def test_labels_add_up_and_no_case_counts_twice(read):
    dataset = read(
        rows("Measles, Imported", [1, 3, 1, "-", "U"]),
        rows("Measles, Indigenous", [2, 2, 4, 6, 6]),
        rows("Measles, Vaccine strain", [1]),
        rows("Coccidioidomycosis", [4]),
        rows("Coccidioidomycosis, total", [None, 7]),
        rows("Coccidioidomycosis, Confirmed", [None, 5]),
        rows("Coccidioidomycosis, Probable", [None, 2]),
        rows("Listeriosis, Confirmed", [1, 2]),
        rows("Listeriosis, Probable", ["N", "N"]),
        rows("Meningococcal disease, All serogroups", [3]),
        rows("Meningococcal disease, Serogroup B", [1]),
        rows("Varicella morbidity", [1, 2]),
        rows("Varicella disease", [None, 2, 5]),
    )
    assert in_ohio(dataset) == {
        "Measles": [3, 2, 0, 1],
        "Coccidioidomycosis": [4, 3],
        "Listeriosis": [1, 1],
        "Measles (vaccine strain)": [1],
        "Meningococcal disease": [3],
        "Meningococcal disease (serogroup B)": [1],
        "Varicella": [1, 1, 3],
    }
    measles = next(iter(dataset.signals.values()))
    assert (measles.label, measles.measure, measles.is_condition) == ("Measles cases", "measles cases", True)


def test_a_condition_has_one_name_and_no_other_disease_has_it():
    conditions = {
        "West Nile virus disease": ["Arboviral diseases, West Nile virus disease"],
        "La Crosse virus disease": ["Arboviral diseases, La Crosse  virus disease"],
        "Dengue": ["Dengue virus infections, Dengue", "Dengue virus infections, Severe dengue"],
        "Hepatitis A": ["Hepatitis, A, acute", "Hepatitis A, Confirmed"],
        "Hepatitis B (acute)": ["Hepatitis, B, acute", "Hepatitis B, acute", "Hepatitis B, acute, Probable"],
        "Hepatitis B (chronic)": ["Hepatitis B, chronic, Confirmed"],
        "Hepatitis C (perinatal)": ["Hepatitis C, perinatal infection", "Hepatitis C, perinatal, Confirmed"],
        "Invasive pneumococcal disease": ["Invasive pneumococcal disease, all ages, Confirmed"],
        "Invasive pneumococcal disease (age <5 years)": ["Invasive pneumococcal disease, age <5 years, Probable"],
        "Rabies (animal)": ["Rabies, Animal"],
        "Rubella": ["Rubella"],
        "Rubella (congenital syndrome)": ["Rubella, congenital syndrome"],
        "Salmonella Paratyphi infection": ["SalmonellaParatyphi infection"],
        "Salmonella Typhi infection": ["Salmonella Typhi infection"],
        "Viral hemorrhagic fevers (Ebola virus)": ["Viral hemorrhagic fevers, Ebola virus"],
    }
    for name, labels in conditions.items():
        assert {parse(label).condition for label in labels} == {name}
    assert len({parse(labels[0]).key for labels in conditions.values()}) == len(conditions)
    assert measure("West Nile virus disease") == "West Nile virus disease cases"
    assert measure("Influenza-associated pediatric mortality") == "influenza-associated pediatric deaths"


def test_places_are_named_for_what_they_hold(read):
    places = ["NEW YORK", "New York City", "US RESIDENTS", "MOUNTAIN", "Total", "Non-U.S. Residents", "Palau"]
    dataset = read(
        *(rows("Mumps", [1, 2], place) for place in places),
        rows("Mumps", [1], "NORTHERN MARIANA ISLANDS"),
        rows("Mumps", [None, 3], "Commonwealth of Northern Mariana Islands"),
    )
    assert dataset.signals["Mumps"].values.iloc[-1].to_dict() == {
        "New York (excluding New York City)": 1,
        "New York City": 1,
        "Northern Mariana Islands": 2,
        "Palau": 1,
        "United States": 1,
    }
    with pytest.raises(InputError, match=r"New York in parts\. Choose 'New York \(excluding"):
        dataset.find(["NY"])


def test_rows_that_disagree_are_left_missing(read):
    dataset = read(rows("Mumps", [1, 2, 3]), rows("Mumps", [1, 9], "OHIO"))
    np.testing.assert_equal(in_ohio(dataset), {"Mumps": [1, NAN, 2]})
    assert "conflicting rows (Mumps for Ohio on 2025-01-11)" in dataset.provenance.notes[0]


@pytest.mark.parametrize("fault", [{"m3": -1}, {"m3": "many"}, {"week": 54}, {"label": ""}, {"states": "Total"}])
def test_a_malformed_file_is_refused(read, fault):
    with pytest.raises(SourceUnavailableError):
        read(rows("Mumps", [1]).assign(**fault))


def test_it_is_fetched_only_once_asked_for(server, monkeypatch):
    def is_followed():
        return {
            "cdc-nndss" in [source.id for source in sources_in_use()],
            any(file.file.name in FILE for file in _live_files()),
        }

    as_socrata(server, rows("Mumps", range(60)).assign(sort_order=range(60)))
    monkeypatch.setenv("MAST_DEFAULTS", "source=cdc-nndss&signal=Mump")
    _check_defaults()
    assert is_followed() == {False} and not server.requests
    assert fetch_all(["cdc-nndss"])[0].outcome == "updated" and is_followed() == {True}
    assert {row["id"]: row["signals"] for row in source_rows()}["cdc-nndss"] == ["Mumps"]
    with pytest.raises(SettingError, match="Choose from: Mumps"):
        _check_defaults()
    assert LIVE_IDS == ("cdc-covid", "cdc-flu", "cdc-rsv")


def test_130_conditions_with_a_kept_vintage(publish, tmp_path):
    for weeks in (3, 5):
        write_live_size(tmp_path / "mirror", weeks)
        archive = load("cdc-nndss")
    dataset = archive.as_of(None)
    assert len(dataset.signals) == 130 and len(dataset.regions) == 58
    assert all(signal.is_condition for signal in archive.as_of(date(2022, 1, 27)).signals.values())
    assert len(dataset.provenance.notes) == len(archive.as_of(date(2022, 1, 15)).provenance.notes) == 1
    result = analyse("cdc-nndss")
    assert result.signal.name == "Measles" and result.inputs.second is None
    assert "Condition 077 cases" in show("/?source=cdc-nndss&signal=condition 077").text
    assert "one of the 130, such as: Measles." in show("/?source=cdc-nndss&signal=Measels").text


def test_real_measles_has_its_yearly_totals_and_47_outbreaks(real_data, cache):
    values = load("cdc-nndss").as_of(None).signals["Measles"].values
    assert values["United States"]["2025-01-04":"2026-01-03"].sum() == 2026
    outbreaks = 0
    for cases in values.drop(columns="United States").fillna(0).clip(lower=0).to_numpy().T:
        last = -9
        for week in np.flatnonzero(cases):
            if cases[week : week + 8].sum() >= 10 and cases[max(week - 8, 0) : week].sum() < 3 and week - last > 8:
                outbreaks, last = outbreaks + 1, week
    assert outbreaks == 47
