"""Which columns are regions, signals and groups."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data_sources.errors import InputError
from data_sources.files import read_frame, read_path
from data_sources.regions import Region
from tests.data.files.samples import DAILY, LONG, assert_reads, cases, counts, long, question, read, signal

YOUNG = LONG.assign(count=LONG["count"] // 3)
OLD = LONG.assign(count=LONG["count"] - YOUNG["count"])
FEW = counts(level=4)
CASES = cases(FEW)


def regions(**columns):
    places = pd.DataFrame(columns)
    table = pd.DataFrame({"date": DAILY.index[:20]}).merge(places, how="cross")
    return read(table.assign(cases=np.random.default_rng(0).poisson(50, len(table)))).dataset.regions


def split(column, **parts):
    return pd.concat([table.assign(**{column: label}) for label, table in parts.items()])


def test_a_state_s_name_among_counties_or_countries_is_not_a_state():
    assert regions(region=["Washington", "Multnomah", "Lane"])["Washington"] == Region("Washington")
    assert regions(county=["Washington", "Delaware"])["Washington"] == Region("Washington", "county")
    assert regions(country=["Georgia", "France"])["Georgia"] == Region("Georgia", "country")
    assert list(regions(region=[1, 2, 4])) == ["1", "2", "4"]
    assert list(regions(zip=["48201", "48203"]).values()) == [Region("48201"), Region("48203")]


def test_counties():
    found = regions(county=["Orange County", "Orange", "Unknown"], state=["TX", "FL", "FL"], fips=[48361, 12095, ""])
    assert found["Orange, Texas"] == Region("Orange, Texas", "county", "48361", state="Texas")
    assert found["Orange, Florida"].fips == "12095"
    assert found["Unknown, Florida"].kind == "other"
    assert regions(fips=[1001, 48201])["01001"] == Region("01001", "county", "01001", state="Alabama")
    assert len(regions(county=["Baltimore", "Baltimore County"], state="MD")) == 2


def test_totals_and_populations():
    found = regions(state=["Ohio", "Texas", "Total", "US"], population=["1,000", 2000, 3000, 3000])
    assert {name: region.kind for name, region in found.items() if region.kind != "state"} == {
        "Total": "total",
        "United States": "total",
    }
    assert found["Ohio"].population == 1000
    districts = DAILY.set_axis(["East", "North", "West"], axis=1).assign(Everywhere=DAILY.sum(axis=1))
    assert read(districts).dataset.regions["Everywhere"].kind == "total"


@pytest.mark.parametrize("written", ["100000.0", "100 000", "1e+05", "1.00E+05", "1,0E5"])
def test_a_population_however_it_is_written(written):
    assert regions(district=["East", "West"], population=[written, 2000])["East"].population == 100_000


def test_id_among_states_is_idaho():
    assert "Idaho" in read(DAILY.set_axis(["ID", "MA", "IN"], axis=1)).dataset.regions


def test_several_signals():
    table = LONG.rename(columns={"count": "cases"}).assign(deaths=YOUNG["count"], population=5000)
    assert list(read(table.assign(rate=1.5)[["rate", *table]]).dataset.signals) == ["cases", "deaths", "rate"]
    assert_reads(read(table, signal=("Deaths",)), DAILY // 3)
    with pytest.raises(InputError, match="no signal 'tests'"):
        read(table, signal=("tests",))


def test_signals_named_in_a_column_are_never_added_up():
    table = split("metric", deaths=YOUNG, cases=LONG)
    assert_reads(read(table), DAILY)
    assert_reads(read(table, signal=("deaths",)), DAILY // 3)


def test_columns_are_regions_only_if_they_could_be_one_measure():
    table = DAILY.set_axis(["cases north", "cases south", "cases west"], axis=1)
    assert_reads(read(table), table)
    assert "--signal" in read(table).warnings[0]
    table = DAILY.set_axis(["cases", "admissions", "deaths"], axis=1)
    assert list(read(table).dataset.signals) == list(table)
    assert_reads(read(table, signal=("deaths",)), table[["deaths"]].set_axis(["All"], axis=1))
    both = pd.DataFrame({"new_cases": DAILY["Ohio"], "cumulative_cases": DAILY["Ohio"].cumsum()})
    assert list(read(both).dataset.signals) == ["new_cases", "cumulative_cases"]


def test_a_header_of_regions_over_signals():
    frame = pd.concat({name: pd.DataFrame({"cases": DAILY[name], "deaths": 1}) for name in DAILY}, axis=1)
    assert_reads(read_frame(frame), DAILY)
    assert_reads(
        read(
            "date,Alabama,,Ohio,,Texas,\n" + ",cases,deaths".join(["", "", "", ""]) + "\n" + frame.to_csv(header=False)
        ),
        DAILY,
    )


def test_rival_columns_are_asked_about():
    assert question(LONG.rename(columns={"count": "a"}).assign(b=YOUNG["count"])).choices == ("a", "b")
    assert (
        question(LONG.rename(columns={"date": "onset"}).assign(report=LONG["date"][::-1].array)).option == "date_column"
    )
    table = split("facility", East=YOUNG, West=OLD)
    assert question(table).choices == ("region", "facility", "none")
    assert_reads(read(table, region_column="region"), DAILY)


def test_two_values_for_one_day_are_asked_about():
    table = pd.concat([YOUNG, OLD])
    assert "Rows 2 and 362" in str(question(table))
    assert "'Alabama' on 2024-10-06" in str(question(table))
    assert_reads(read(table, duplicates="sum"), DAILY)
    assert_reads(read(table, duplicates="first"), DAILY // 3)
    assert_reads(read(table, duplicates="last"), DAILY - DAILY // 3)


def test_the_newest_version_of_a_figure_is_read():
    assert_reads(read(split("as_of", **{"2025-03-01": LONG, "2025-02-10": YOUNG})), DAILY)


GROUPED = {
    "no total": split("age", young=YOUNG, old=OLD),
    "total": split("age_group", **{"0-17": YOUNG, "18+": OLD, "All ages": LONG}),
    "unlabelled total": split("sex", F=YOUNG, M=OLD, T=LONG),
    "total beside one part": split("age", **{"65+": YOUNG, "Total": LONG}),
    "margins": pd.concat(
        [split("age", a=YOUNG, b=OLD).assign(sex="All"), split("sex", F=OLD, M=YOUNG).assign(age="All")]
    ),
    "breakdowns": pd.concat(
        [split("group", a=YOUNG, b=OLD).assign(category="Age"), split("group", F=OLD, M=YOUNG).assign(category="Sex")]
    ),
    "columns": YOUNG.rename(columns={"count": "Male"}).assign(Female=OLD["count"], Total=LONG["count"]),
    "cumulative": split("sex", F=long((DAILY // 3).cumsum()), M=long((DAILY - DAILY // 3).cumsum())),
}


@pytest.mark.parametrize("form", GROUPED)
def test_groups_are_added_up_once(form):
    assert_reads(read(GROUPED[form]), DAILY)


def test_groups_can_be_tested_apart():
    reading = read(GROUPED["total"], groups="separate")
    assert list(signal(reading).values["Ohio: 0-17"]) == list(DAILY["Ohio"] // 3)
    assert reading.dataset.regions["Ohio: All ages"].kind == "total"


def test_a_suppressed_group_makes_the_sum_a_lower_bound():
    table = GROUPED["no total"].astype({"count": str}).reset_index(drop=True)
    table.loc[30, "count"] = "<5"
    reading = read(table)
    assert signal(reading).values.iloc[10, 0] == OLD["count"][30] and signal(reading).suppressed.iloc[10, 0]
    assert "1 sum leaves out suppressed" in reading.warnings[0]


def test_what_cannot_be_added_up_is_not():
    assert question(GROUPED["no total"].rename(columns={"count": "rate"}), groups="sum").choices == ("separate",)
    assert "overlap" in str(question(split("age", **{"0-4": YOUNG, "0-17": YOUNG, "18+": OLD})))
    assert "'strain'" in str(question(split("strain", A=YOUNG, B=OLD)))


@pytest.mark.parametrize(
    "table",
    [
        CASES,
        CASES.assign(case_id=CASES.index, age=CASES.index % 90, sex="F", died=CASES.index % 2, dob="1950-01-02"),
        CASES.assign(id=CASES.index + 20000, age=CASES.index % 90, ct=CASES.index % 17 + 0.5),
    ],
)
def test_a_line_list_is_counted(table):
    assert_reads(read(table), FEW)


def test_absent_dates():
    assert_reads(read(CASES, absent="gap"), FEW.replace(0, np.nan))
    rows = long(FEW).query("count > 0")
    assert question(rows).option == "absent"
    assert_reads(read(rows, absent="gap"), FEW.replace(0, np.nan))
    assert_reads(read(rows, absent="zero"), FEW)


def test_a_line_list_s_cells_are_not_quoted():
    table = CASES.astype(str)
    table.loc[5, "date"] = "Jane Doe"
    with pytest.raises(InputError, match="Row 7") as caught:
        read(table)
    assert "Jane" not in str(caught.value)


def test_a_line_list_with_negative_results_says_so():
    table = pd.concat([CASES.assign(result="Positive"), CASES.assign(result="Negative")])
    assert "--result-column none" in read(table).warnings[0]
    assert_reads(read(table), FEW)
    assert_reads(read(table, signal=("positive",)), FEW)
    assert_reads(read(table, result_column="none"), 2 * FEW)


def test_what_may_or_may_not_be_a_line_list_is_asked_about():
    assert question(LONG.drop(columns="count")).option == "layout"
    assert question(CASES.assign(count=1)).option == "duplicates"


def test_the_publishers_own_files(shared):
    times = read_path(shared / "data/nyt/us-states.csv").dataset
    totals = pd.read_csv(shared / "data/nyt/us-states.csv").groupby("state")["cases"].last()
    assert times.signals["cases"].values["Texas"].sum() == totals["Texas"]
    counties = read_path(shared / "data/jhu/time_series_covid19_deaths_US.csv").dataset.regions
    autauga = replace(counties["Autauga, Alabama"], parents=())
    assert autauga == Region("Autauga, Alabama", "county", "01001", None, "Alabama", 55869)
    hub = read_path(shared / "data/cdc-covid/time-series.parquet").dataset.signals.values()
    assert [(one.cadence, one.unit) for one in hub] == [("weekly", "count"), ("weekly", "proportion")]


def test_counts_by_numbered_age_are_not_a_line_list():
    table = split("age", **{"10": YOUNG, "20": OLD}).rename(columns={"count": "hospitalizations"})
    assert_reads(read(table), DAILY)


def test_a_group_with_half_of_the_cases_is_not_their_total():
    assert_reads(read(split("age", **{"0-17": LONG, "18-64": long(2 * DAILY), "65+": LONG})), 4 * DAILY)


def test_labels_are_merged_across_batches(monkeypatch):
    monkeypatch.setattr("data_sources.files.decode.cells.BATCH", 12)
    monkeypatch.setattr("data_sources.files.decode.cells._MOST_LABELS_TO_MERGE", 10)
    assert_reads(read(LONG), DAILY)
