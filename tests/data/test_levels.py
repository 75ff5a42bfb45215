"""A file's regions added up to its districts and its total, for everyone or for one group."""

import numpy as np
import pandas as pd
import pytest

from data_sources import Archive, InputError
from data_sources.packing import packed, unpacked
from tests.data.files.samples import SAMPLES, read

EXPORT = (
    pd.read_csv(SAMPLES / "weekly/export-2026-05-27.csv")
    .assign(state="Minnesota")
    .rename(columns={"week": "week_start"})
)


def at(table, level=None, group=None, **options):
    dataset = Archive.of(read(table, **options).dataset).at(level, group).as_of(None)
    return dataset.signals["admissions"], dataset.regions


@pytest.mark.parametrize("group", [None, "0-17", "65+"])
@pytest.mark.parametrize("level", ["county", "district", "state", "total"])
def test_counts_and_populations_are_the_sums_of_the_rows(level, group):
    rows = EXPORT[EXPORT.age_group == group] if group else EXPORT
    sums = rows.assign(total="Total").pivot_table(["admissions", "population"], "week_start", level, "sum")
    signal, regions = at(EXPORT, level, group)
    assert [name.partition(",")[0] for name in signal.values] == list(sums.admissions)
    np.testing.assert_array_equal(signal.values, sums.admissions)
    assert [regions[name].population for name in signal.values] == list(sums.population.iloc[-1])


def test_a_column_groups_regions_by_what_it_holds():
    table = EXPORT.assign(gesundheitsbezirk=EXPORT.district, coalition=(EXPORT.county < "E") + 1, note="final")
    archive = Archive.of(read(table.drop(columns=["district", "state"])).dataset)
    assert archive.levels == ["gesundheitsbezirk", "coalition", "total"] and archive.groups == ["0-17", "18-64", "65+"]
    assert list(archive.as_of(None).signals) == ["admissions"]
    for asked, cause in {("ward", None): "county, gesundheitsbezirk", (None, "80+"): "0-17, 18-64"}.items():
        with pytest.raises(InputError, match=f"Choose from: {cause}"):
            archive.at(*asked)


def test_a_files_own_total_is_not_added_in():
    whole = EXPORT.groupby(["week_start", "age_group"], as_index=False)[["population", "admissions"]].sum()
    table = pd.concat([EXPORT.drop(columns="state"), whole.assign(county="Total")])
    for level in ("district", "total"):
        np.testing.assert_array_equal(at(table, level)[0].values, at(EXPORT, level)[0].values)


def suppressed(under):
    return EXPORT.assign(admissions=EXPORT.admissions.astype(str).mask(EXPORT.admissions < under, f"<{under}"))


def test_suppressed_cells_make_a_lower_bound_and_never_a_zero():
    found, true = (at(table, "district", "0-17")[0] for table in (suppressed(3), EXPORT))
    exact = ~found.suppressed
    assert exact.any(axis=None) and (found.values == true.values)[exact].all(axis=None)
    assert not (found.values > true.values).any(axis=None) and not (found.values == 0).any(axis=None)
    notes = Archive.of(read(suppressed(3)).dataset).at("district", "0-17").provenance.notes
    assert "at least those shown" in notes[-1]


def test_a_large_part_with_no_report_makes_a_gap_and_not_a_fall():
    table = EXPORT[(EXPORT.county != "Alder") | (EXPORT.week_start != "2026-05-17")]
    assert at(table, "district")[0].values.iloc[-1].isna().tolist() == [True, False, False]


def test_rates_are_not_added_up():
    rates = EXPORT.query("age_group == '65+'").drop(columns="population").assign(admissions=EXPORT.admissions / 7.3)
    with pytest.raises(InputError, match="cannot be added up"):
        at(rates, "district", unit="rate")


def test_an_upload_keeps_its_levels_groups_and_suppressed_cells():
    reading = read(suppressed(3))
    stored = unpacked(packed(reading)).archive
    for view in ((None, None), ("district", "0-17")):
        found, expected = (archive.at(*view).as_of(None) for archive in (stored, Archive.of(reading.dataset)))
        assert (found.regions, found.provenance) == (expected.regions, expected.provenance)
        for part in ("values", "suppressed"):
            frames = (getattr(one.signals["admissions"], part) for one in (found, expected))
            pd.testing.assert_frame_equal(*frames, check_freq=False)
