"""A known table, written in each layout with what real files add to it, is read back."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week
from hypothesis import given, settings
from hypothesis import strategies as st

from data_sources import InputError
from tests.data.files.samples import SAMPLES, WEEKLY, assert_reads, cases, counts, long, question, read, sample, signal

COUNTIES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir"]
seeded = settings(max_examples=5, derandomize=True, deadline=None, database=None)
SEEDS = st.integers(0, 10_000)


def known(seed, weeks=30, first="2025-08-02", level=60):
    random = np.random.default_rng(seed)
    values = random.poisson(level * random.uniform(0.5, 2, len(COUNTIES)), (weeks, len(COUNTIES)))
    return pd.DataFrame(values, pd.date_range(first, periods=weeks, freq="7D", name="date"), COUNTIES)


def numbered(table, label):
    rows = long(table, "cases")
    years, weeks = zip(*(label(day.date()) for day in rows.date), strict=True)
    return rows.drop(columns="date").assign(mmwr_year=years, mmwr_week=weeks)


def mmwr(day):
    return Week.fromdate(day).weektuple()


def by_season(table):
    rows = numbered(table, mmwr)
    first = rows.mmwr_year - (rows.mmwr_week < 30)
    rows = rows.assign(season=[f"{year}-{year % 100 + 1}" for year in first])
    return rows.pivot(index=["region", "mmwr_week"], columns="season", values="cases").astype("Int64").reset_index()


LAYOUTS = {
    "long": long,
    "wide": lambda table: table,
    "across": lambda table: table.T.rename_axis("county"),
    "numbered": lambda table: numbered(table, mmwr),
    "seasons": by_season,
    "list": cases,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@seeded
@given(SEEDS, st.integers(0, 300))
def test_each_layout_is_read_back_in_any_order_of_rows(layout, seed, later):
    table = known(seed, 70, date(2019, 8, 3) + timedelta(weeks=later), level=9)
    assert_reads(read(LAYOUTS[layout](table).sample(frac=1, random_state=seed)), table)


@pytest.mark.parametrize("layout", ["long", "wide", "across"])
@pytest.mark.parametrize("name", ["Same week last year", "5-year average", "Season so far", "Subtotal"])
@seeded
@given(SEEDS)
def test_a_comparison_a_running_total_or_a_subtotal_is_no_region(layout, name, seed):
    table = known(seed)
    other = {"Season so far": table.sum(axis=1).cumsum(), "Subtotal": table[["Alder", "Elm"]].sum(axis=1)}
    assert_reads(read(LAYOUTS[layout](table.assign(**{name: other.get(name, known(seed + 1).sum(axis=1))}))), table)


@seeded
@given(SEEDS, st.permutations(COUNTIES))
def test_subtotals_and_a_total_with_cases_of_no_county_are_known_by_their_figures(seed, order):
    table = known(seed)
    whole = table.sum(axis=1) + np.random.default_rng(seed).poisson(25, len(table))
    reading = read(
        long(table.assign(Upland=table[order[:2]].sum(axis=1), Vale=table[order[2:]].sum(axis=1), Shire=whole))
    )
    assert_reads(reading, table.assign(Shire=whole))
    assert list(signal(reading.archive.at("total").as_of(None)).values.Shire) == list(whole)


@seeded
@given(SEEDS)
def test_a_region_as_large_as_all_the_others_is_one_of_them(seed):
    table = known(seed)
    table["Metro"] = np.random.default_rng(seed).poisson(1.25 * table.sum(axis=1).mean(), len(table))
    assert {region.kind for region in read(long(table)).dataset.regions.values()} == {"other"}


def test_a_total_for_each_district_under_one_label():
    rows = (
        long(table := known(1))
        .rename(columns={"region": "county"})
        .assign(district=lambda r: np.where(r.county < "D", "N", "S"))
    )
    for label in ("Total", "Subtotal"):
        sums = rows.groupby(["date", "district"], as_index=False)["count"].sum().assign(county=label)
        reading = read(pd.concat([rows, sums]))
        pd.testing.assert_frame_equal(
            signal(reading).values[COUNTIES], table, check_dtype=False, check_index_type=False
        )
        assert list(signal(reading.archive.at("total").as_of(None)).values.iloc[:, 0]) == list(table.sum(axis=1))


@pytest.mark.parametrize("layout", ["long", "list"])
@pytest.mark.parametrize(
    ("column", "live", "void"),
    [
        ("record_status", "Active", "Deleted"),
        ("stand", "Open", "VOID"),
        ("is_deleted", 0, 1),
        ("Duplicate?", "", "Yes"),
        ("duplicate_of", "", "C17"),
        ("valid", "Y", "N"),
        ("classification", "Confirmed", "Not a case"),
    ],
)
def test_rows_marked_as_void_are_not_counted(layout, column, live, void):
    rows = LAYOUTS[layout](table := known(2, level=9))
    reading = read(pd.concat([rows.assign(**{column: live}), rows[-40:].assign(**{column: void})]))
    assert_reads(reading, table)
    assert "40 rows" in reading.warnings[0]


@pytest.mark.parametrize("layout", ["long", "list"])
@pytest.mark.parametrize("text", ["Voided urine", "Removed from isolation", "Duplicates removed", "Cancelled"])
def test_a_void_word_about_something_else_drops_no_row(layout, text):
    rows = LAYOUTS[layout](table := known(2, level=9))
    assert_reads(read(rows.assign(detail=np.where(rows.index % 3, "", text))), table)


def test_a_void_rows_note_is_not_quoted_and_a_rule_that_drops_others_keeps_it_out():
    rows = cases(table := known(2, level=9))
    more = [rows[:9].assign(status="Duplicate of Jane Doe"), rows[:5].assign(status="Suspect")]
    reading = read(pd.concat([rows.assign(status="Confirmed"), *more]), where="status!=Suspect")
    assert_reads(reading, table)
    assert "Jane" not in repr((reading.summary, reading.warnings, reading.options))


@pytest.mark.parametrize(
    ("column", "live", "doubtful"),
    [
        ("INV_CASE_STATUS", "C", "N"),
        ("record_status", "Active", "Inactive"),
        ("possible_duplicate", "N", "Y"),
        ("kind", "Confirmed", "Contact"),
    ],
)
def test_rows_that_may_be_void_are_asked_about(column, live, doubtful):
    rows = cases(table := known(2, level=9))
    rows = pd.concat([rows.assign(**{column: live}), rows[-40:].assign(**{column: doubtful})])
    assert_reads(read(rows, where=question(rows).choices[0]), table)


def test_a_region_may_be_called_anything():
    table = known(7).set_axis(["SE", "Upper", "Day", "Change Islands", "Elm", "Fir"], axis=1)
    assert_reads(read(table), table)


@pytest.mark.parametrize("layout", ["long", "list"])
def test_places_that_share_a_code_stay_apart_and_a_blank_splits_none(layout):
    rows = LAYOUTS[layout](table := known(8, level=9)).rename(columns={"region": "county"})
    rows["county_code"] = rows.county.map(lambda name: f"E0{min(COUNTIES.index(name), 4)}")
    rows.loc[rows.index[-4:], "county_code"] = rows.loc[rows.index[:2], "county"] = ""
    assert_reads(read(rows), table)


def test_a_subtotal_with_unplaced_cases_is_asked_about():
    table = known(9)
    rows = long(table.assign(Metro=table.Alder + table.Cedar + np.random.default_rng(0).poisson(5, len(table))))
    assert question(rows).choices == ("Metro", "none")
    assert_reads(read(rows, subtotals="Metro"), table)


@pytest.mark.parametrize(("flag", "value"), [("-", 0), ("zero", 0), ("U", np.nan), ("*", np.nan)])
def test_a_flag_says_what_its_blank_is(flag, value):
    rows = long(table := known(3), "cases").assign(flag="")
    rows.loc[[6, 179], ["cases", "flag"]] = [np.nan, flag]
    assert_reads(read(rows), table.mask(np.isin(np.arange(table.size), [6, 179]).reshape(table.shape), value))


def test_a_flag_and_its_count_of_the_current_week_may_stand_in_any_order():
    rows = pd.read_csv(SAMPLES / (name := "blank-with-dash-flag-is-zero.csv"), dtype=str)
    assert_reads(read(rows.iloc[:, ::-1]), signal(sample(name)).values)


def test_an_unknown_flag_is_asked_about():
    rows = long(known(3), "cases").assign(flag="")
    rows.loc[6, ["cases", "flag"]] = [np.nan, "Z"]
    assert question(rows).choices == ("Z", "none")
    assert [signal(read(rows, zero_flags=one)).values.isna().sum(axis=None) for one in ("Z", "none")] == [0, 1]


def test_any_column_can_be_left_out():
    assert_reads(read(known(4), ignore=["birch", "Fir"]), known(4).drop(columns=["Birch", "Fir"]))
    with pytest.raises(InputError, match="no column 'Oak'"):
        read(known(4), ignore="Oak")


def days_around(year):
    values = np.random.default_rng(year).poisson(40, 700)
    return pd.Series(values, pd.date_range(Week(year, 20).startdate(), periods=700, name="date"))


def by_week(days):
    return days.resample("W-SAT").sum().to_frame("All")


@pytest.mark.parametrize("year", range(2017, 2024))
def test_a_week_that_the_new_year_cuts_in_two_is_one_week(year):
    days = days_around(year)
    from_zero = days.index.strftime("%U").astype(int)
    from_one = from_zero + (pd.to_datetime(days.index.year.astype(str)).day_of_week != 6)
    for numbers in (from_zero, from_one):
        rows = days.groupby([days.index.year.rename("year"), numbers.rename("week")]).sum().rename("cases")
        assert_reads(read(rows.reset_index(), week_system="jan1-sunday"), by_week(days))
    assert question(rows.reset_index()).option == "week_system"
    parts = days.reset_index(name="cases").groupby([days.index.year, from_zero])
    for heading, day in (("week_start", "min"), ("week_end", "max")):
        rows = parts.agg(**{heading: ("date", day)}, cases=("cases", "sum"))
        assert_reads(read(rows.reset_index(drop=True)), by_week(days))
    rows["cases"] = rows.cases.cumsum()
    assert_reads(read(rows.reset_index(drop=True), values="cumulative"), by_week(days))


@pytest.mark.parametrize("year", range(2017, 2024))
@pytest.mark.parametrize("days_before", [0, 6])
def test_a_week_filed_under_the_year_of_its_first_or_last_day_keeps_its_place(year, days_before):
    table = known(year, 120, Week(year, 20).enddate())
    rows = numbered(table, lambda day: ((day - timedelta(days_before)).year, mmwr(day)[1]))
    for order in (rows, rows[::-1], rows.sort_values("region", kind="stable")):
        assert_reads(read(order), table)
    assert_reads(read(rows[: 6 * 45].sample(frac=1, random_state=1)), table[:45])


@pytest.mark.parametrize("remark", [" (provisional)", " provisional", "*", " [partial week]", " - to date"])
def test_a_provisional_week_is_read(remark):
    table = known(5)
    labels = [*table.index.strftime("%m/%d/%Y")[:-1], f"{table.index[-1]:%m/%d/%Y}{remark}"]
    assert_reads(read(table.set_axis(labels).T.rename_axis("county")), table)
    assert_reads(read(table.set_axis(labels).rename_axis("week")), table)


def test_the_samples_of_seasons_and_of_workbooks():
    assert signal(sample("seasons-as-columns.csv", week_system="iso")).values.All.dropna().index[-1] == pd.Timestamp(
        "2025-05-18"
    )
    names = ["last-heading-provisional", "wide-with-last-year", "county-spelt-two-ways", "total-with-unknown-county"]
    first, *others = (signal(sample(f"{name}.xlsx")).values for name in names)
    assert first.shape == (40, 12) and first.index[-1] == pd.Timestamp("2026-12-26")
    assert all(first.equals(one.drop(columns="Minnesota", errors="ignore")) for one in others)
    assert signal(sample(f"{names[-1]}.xlsx").archive.at("total").as_of(None)).values.iloc[-1, 0] == 1438


@pytest.mark.parametrize("layout", ["long", "list"])
@seeded
@given(SEEDS, st.integers(1, 14))
def test_a_place_is_its_code_or_any_spelling_of_its_name(layout, seed, week):
    rows = LAYOUTS[layout](table := known(seed, level=9)).rename(columns={"region": "county"})
    is_old = (rows.county == "Elm") & (rows.date < table.index[week])
    coded = rows.assign(county_code=rows.county.map(lambda name: f"E0{COUNTIES.index(name)}"))
    assert_reads(read(coded.assign(county=rows.county.mask(is_old, "Old Elm"))), table)
    assert_reads(read(rows.assign(county=rows.county.mask(is_old, "Elm County"))), table)


@seeded
@given(SEEDS, st.integers(5, 29))
def test_a_merger_breaks_no_series_and_a_split_no_sum(seed, week):
    table = known(seed)
    merged = table.drop(columns=["Alder", "Birch"]).assign(Newton=table.Alder + table.Birch)
    assert_reads(read(pd.concat([long(table[:week]), long(merged[week:])])), merged)
    total = read(pd.concat([long(merged[:week]), long(table[week:])])).archive.at("total").as_of(None)
    assert list(signal(total).values.Total) == list(table.sum(axis=1)) and signal(total).suppressed is None


def test_a_place_that_may_have_been_renamed_or_absorbed_is_asked_about():
    table = known(6)
    renamed = table.rename(columns={"Elm": "Oak"})
    absorbed = table.drop(columns="Elm").assign(Fir=table.Fir + table.Elm)
    for later, rule in ((renamed, "Oak=Elm"), (absorbed, "Fir=Elm")):
        rows = pd.concat([long(table[:20]), long(later[20:])])
        assert question(rows).choices == (rule, "none")
        assert_reads(read(rows, merged=rule), later)
        assert "Elm" in read(rows, merged="none").dataset.regions
    joined = table.drop(columns=["Elm", "Fir"]).assign(Oak=table.Elm + table.Fir)
    sites = pd.concat([long(table[:20]), long(joined[20:])]).rename(columns={"region": "hospital"})
    assert question(sites).option == "merged"


@pytest.mark.parametrize("heading", ["geo_value", "kennung"])
def test_codes_under_any_heading_are_places(heading):
    for codes in (["27053", "27109", "27123"], ["101", "205", "322"]):
        table = WEEKLY.set_axis(codes, axis=1)
        assert_reads(read(long(table).rename(columns={"region": heading})), table)


@pytest.mark.parametrize("label", ["--", "X", "N/A", ""])
def test_a_placeholder_is_no_region(label):
    assert_reads(read(long(WEEKLY[["Ohio"]]).assign(region=label)), WEEKLY[["Ohio"]].set_axis(["All"], axis=1))


def test_one_code_proves_no_state_unless_its_heading_does():
    assert list(sample("country-code-de.csv").dataset.regions) == ["DE"]
    assert list(
        read(long(counts()[["Ohio"]]).assign(region="DE").rename(columns={"region": "state"})).dataset.regions
    ) == ["Delaware"]


def test_diseases_are_signals_wherever_they_stand():
    table = WEEKLY.set_axis(["Flu", "COVID-19", "RSV"], axis=1)
    for rows in (table, long(table).rename(columns={"region": "kind"}), table.T.rename_axis("what")):
        assert_reads(read(rows, signal="RSV"), table[["RSV"]].set_axis(["All"], axis=1))
    assert question(table).option == "signal"
