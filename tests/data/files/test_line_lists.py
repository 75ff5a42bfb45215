"""A line list counts each case once, drops none, and follows the agency's case definition."""

import io

import numpy as np
import pandas as pd
import pytest

from data_sources import InputError, ReadSpec, lazy, read_frame
from data_sources.export_archive import archive_of
from data_sources.packing import packed, unpacked
from tests.data.files.samples import SAMPLES, assert_reads, cases, counts, question, read, sample, signal

FEW = counts(level=4)
CASES = cases(FEW).assign(case_id=lambda rows: [f"C{number:05}" for number in rows.index])
PERTUSSIS = pd.read_csv(SAMPLES / "list-pertussis.csv").query("case_status in ('Confirmed', 'Probable')")
DEFINITION = {"date_column": "onset_date", "where": "case_status=confirmed, Probable"}


def totals(signals):
    return {name: np.nansum(one.values) for name, one in signals.items()}


def test_a_repeated_id_is_asked_about_and_counted_once():
    later = CASES[-50:].assign(date=FEW.index[-1])
    for heading in ("case_id", "Patient Number", "fallnummer"):
        rows = pd.concat([CASES, later]).rename(columns={"case_id": heading})[[heading, "date", "region"]]
        assert "50 rows" in question(rows).cause
        assert_reads(read(rows, duplicates="first"), FEW)
    assert signal(read(rows, duplicates="last")).values.iloc[-1].sum() == 50
    assert totals(read(rows, duplicates="sum").dataset.signals) == {"cases": len(rows)}


def test_two_diseases_of_one_person_and_rows_with_no_id_are_no_repeats():
    rows = pd.concat([CASES.assign(disease="RSV"), CASES.assign(disease="Influenza")])
    assert_reads(read(rows), 2 * FEW)
    assert_reads(read(CASES.assign(case_id=CASES.case_id.mask(CASES.index % 5 == 0, "unknown"))), FEW)


@pytest.mark.parametrize(
    "missing", ["", "Unknown", "asymptomatic", "2062-01-05", "1961-03-02", "99/99/9999", "1900-01-01"]
)
def test_a_case_with_no_onset_is_placed_by_its_next_best_date(missing):
    lost = CASES.index.isin([5, 6, 7]) | ((CASES.index > 1500) & (missing[:3] not in ("206", "196")))
    rows = CASES.rename(columns={"date": "onset"}).assign(
        reported=CASES.date + pd.to_timedelta(CASES.index % 3 + 4, "D")
    )
    rows["collected"] = (CASES.date + pd.to_timedelta(~lost * (CASES.index % 2), "D")).mask(CASES.index == 5)
    rows.loc[5, "reported"] = CASES.date[5]
    reading = read(rows.assign(onset=rows.onset.astype(str).mask(lost, missing)), date_column="onset")
    assert_reads(reading, FEW)
    assert f"{lost.sum()} cases ({lost.sum() - 1} by 'collected' and 1 by 'reported')" in reading.warnings[0]


def test_a_case_that_was_never_admitted_is_no_admission():
    rows = CASES.assign(admission_date=(CASES.date + pd.Timedelta(days=2)).where(CASES.index % 4 == 0))
    assert totals(read(rows, date_column="admission_date").dataset.signals) == {"cases": rows.admission_date.count()}


MONTHS = np.random.default_rng(0).integers(0, 120, len(CASES))
IS_INFANT = MONTHS < 24
AGES = {
    "text": {"age": np.where(IS_INFANT, [f"{one} months" for one in MONTHS], MONTHS // 12)},
    "letters": {
        "Age": np.where(
            IS_INFANT, [f"{int(one * 4.35) + 1}w" for one in MONTHS], [f"{one // 12} yrs" for one in MONTHS]
        )
    },
    "unit": {"age": np.where(IS_INFANT, MONTHS, MONTHS // 12), "AgeType": np.where(IS_INFANT, "M", "Y")},
    "two columns": {
        "age_months": np.where(IS_INFANT, MONTHS, np.nan),
        "age_years": np.where(IS_INFANT, np.nan, MONTHS // 12),
    },
    "codes": {"mother_age": 30, "age": np.where(IS_INFANT, MONTHS, MONTHS // 12), "agetype": IS_INFANT * 1},
    "a ward": {"unit": "M", "age": MONTHS // 12, "vaccine_type": "D"},
    "heading": {"age_in_months": MONTHS},
    "fractions": {"age": (MONTHS / 12).round(2)},
}


@pytest.mark.parametrize("form", AGES)
def test_ages_in_any_unit_fall_in_the_agencys_bands(form):
    strata = signal(read(CASES.assign(**AGES[form]), age_bands="0,1,5,18")).strata
    assert totals(strata) == dict(
        zip(["<1", "1-4", "5-17", "18+"], np.histogram(MONTHS, [0, 12, 60, 216, 999])[0], strict=True)
    )


@pytest.mark.parametrize("name", ["list-age-with-unit-column", "list-age-months-text"])
def test_the_samples_of_infants(name):
    clean = pd.read_csv(SAMPLES / f"{name}.clean.csv").pivot(index="date", columns="region", values="count")
    np.testing.assert_array_equal(signal(sample(f"{name}.csv")).strata["0-4"].values, clean)


@pytest.mark.parametrize(
    "words", [("Detected", "Not detected"), ("POS", "neg"), (1, 0), ("P", "N"), ("H3N2", "Specimen rejected, absent")]
)
def test_each_pathogens_positives_are_a_signal(words):
    flu, rsv = CASES.index % 3 == 0, CASES.index % 4 == 0
    rows = CASES.assign(flu_a=np.where(flu, *words), rsv=np.where(rsv, *words))
    assert totals(read(rows).dataset.signals) == {"cases": (flu | rsv).sum(), "flu_a": flu.sum(), "rsv": rsv.sum()}
    assert totals(read(rows, signal="rsv").dataset.signals) == {"rsv": rsv.sum()}


def test_a_result_in_unknown_words_is_asked_about():
    rows = CASES.assign(result=np.resize(["Positive", "Negative", "See comment", "QNS"], len(CASES)))
    assert question(rows).option == "other_results"
    for answer, words in (("positive", ["Positive", "See comment"]), ("no-case", ["Positive"])):
        assert totals(read(rows, other_results=answer).dataset.signals) == {"cases": rows.result.isin(words).sum()}


def test_a_column_that_was_blank_is_read_once_it_is_filled():
    rows = CASES.assign(flu_a="Negative", rsv=np.resize(["Positive", "Negative"], len(CASES)), flu_b="Positive")
    spec = read(rows.assign(region="", flu_b="")).options
    assert_reads(read(rows, **spec.stated()), FEW)


def test_ids_and_notes_are_no_places_or_diseases():
    rows = CASES.rename(columns={"case_id": "state_id", "region": "county"}).assign(
        illness_notes=np.resize(["Jo has HIV", "Al has TB"], len(CASES))
    )
    reading = read(rows)
    assert list(reading.dataset.signals) == ["cases"] and reading.options.id_column == "state_id"
    assert_reads(reading, FEW)


@pytest.mark.parametrize("heading", ["patient_address_county", "address_state"])
def test_the_county_or_state_of_an_address_is_a_place(heading):
    assert_reads(read(CASES.rename(columns={"region": heading})), FEW)


def test_which_test_makes_a_case_is_asked():
    results = {
        name: np.where(CASES.index % step, "Positive", "Negative")
        for name, step in (("pcr_result", 2), ("culture_result", 3))
    }
    assert question(CASES.assign(**results)).choices == (*results, "none")


def test_the_agencys_definition_bands_groups_and_levels():
    more = {"age_bands": [0, 1, 5, 18], "group_columns": "vaccinated"}
    reading = sample("list-pertussis.csv", **DEFINITION, **more)
    assert totals(reading.dataset.signals) == {"Pertussis": len(PERTUSSIS), "cases": len(PERTUSSIS)}
    groups = totals(signal(reading).strata)
    assert (groups["<1"], groups["Not up to date"]) == (
        (PERTUSSIS.age < 1).sum(),
        (PERTUSSIS.vaccinated == "Not up to date").sum(),
    )
    for level in ("district", "school", "county"):
        archive = sample("list-pertussis.csv", **DEFINITION, level_columns="school").archive.at(level)
        found = {
            name.removesuffix(", Minnesota"): size for name, size in signal(archive.as_of(None)).values.sum().items()
        }
        assert found == PERTUSSIS[level].fillna("(no school)").value_counts().to_dict()


def test_rows_that_are_left_out_still_show_how_far_the_list_runs():
    rows = CASES.assign(
        status=np.where(CASES.date < FEW.index[100], "Confirmed", "Probable"),
        season=np.where(CASES.date < FEW.index[100], "a", "b"),
    )
    assert_reads(read(rows, where="status!=Probable"), FEW[:100].reindex(FEW.index, fill_value=0))
    assert_reads(read(rows, where="season=a"), FEW[:100])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": "status=Confirmed"}, "no column 'status'"),
        ({"where": "region=Utah"}, "No row's 'region' is 'Utah'. It holds 'Alabama'"),
        ({"age_bands": "0,5"}, "exact age"),
    ],
)
def test_a_definition_that_does_not_fit_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read(CASES, **options)


def state_list(size=4000):
    random = np.random.default_rng(1)
    onsets = pd.Timestamp("2021-01-03") + pd.to_timedelta(random.integers(0, 1826, size), "D")
    return pd.DataFrame(
        {
            "onset_date": onsets,
            "report_date": onsets + pd.to_timedelta(random.integers(0, 20, size), "D"),
            "county": [f"County {chr(65 + one // 26)}{chr(97 + one % 26)}" for one in random.integers(0, 87, size)],
            "disease": [f"Virus {one}" for one in random.integers(0, 30, size)],
            "age": random.integers(0, 90, size),
        }
    )


def test_a_states_list_keeps_its_ages_and_its_delays_when_stored_and_continued():

    rows = state_list().query("report_date < '2026-01-01'")
    first, recent = rows[rows.report_date < "2025-12-01"], rows[rows.onset_date >= "2025-09-01"]
    readings = [read_frame(one, ReadSpec(date_column="onset_date")) for one in (rows, first, recent)]
    np.savez_compressed(file := io.BytesIO(), **packed(readings[0]))
    stored = unpacked(np.load(io.BytesIO(file.getvalue())))
    assert len(file.getvalue()) < 200_000 and lazy.is_lazy(stored.dataset.signals)
    continued = archive_of([(max(one.vintages), one) for one in readings[1:]], "")
    for archive in (stored.archive, continued):
        view = archive.at("total", "65+")
        days = view.vintages("Virus 7")
        assert len(days) > 50 and len(view.histories) == 31
        for day in (days[-1], days[-40]):
            now = view.as_of(day).signals["Virus 7"]
            own = rows[(rows.disease == "Virus 7") & (rows.age >= 65) & (rows.report_date <= str(day))]
            assert now.provisional and now.values.Total.sum() == (own.onset_date <= now.values.index[-1]).sum() > 0
