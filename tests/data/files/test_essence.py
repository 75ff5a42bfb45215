"""ESSENCE's exports read with no option. The figures are invented."""

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from data_sources import InputError
from tests.data.files.samples import question, read, signal

SATURDAYS = pd.date_range("2025-11-01", periods=16, freq="7D")
COUNTIES = {"ID_Ada": "Ada, Idaho", "ID_Nez Perce": "Nez Perce, Idaho"}
FIELDS = {"geographyregion": list(COUNTIES), "ageGroup": ["00-04", "65-1000", "Unknown"], "ccddCategory": ["ILI", "GI"]}
PARTS = {"percent": "", "cases": " Data Count", "visits": " All Count"}


def visits(*fields, dates=SATURDAYS):
    """A row for each date and each value of the fields."""
    rows = pd.MultiIndex.from_product([dates, *map(FIELDS.get, fields)], names=["day", *fields]).to_frame(index=False)
    random = np.random.default_rng(0)
    rows["visits"] = random.poisson(random.uniform(300, 900, len(rows)))
    rows["cases"] = random.binomial(rows.visits, 0.007)
    weeks = [f"{week.year}-{week.week:02}" for week in map(Week.fromdate, rows.day.dt.date)]
    is_weekly = (dates[1] - dates[0]).days == 7
    return rows.assign(
        percent=(100 * rows.cases / rows.visits).round(2), timeResolution=weeks if is_weekly else rows.day
    )


def table_builder(rows, across, parts=PARTS):
    down = [name for name in ("timeResolution", *FIELDS) if name in rows and name != across]
    wide = rows.pivot(index=down, columns=across)
    values = rows[across].unique()
    return pd.DataFrame({f"{one}{end}": wide[part, one] for one in values for part, end in parts.items()}).reset_index()


def assert_is_share(share, rows):
    """Of the rows, added up by date and county."""
    regions = rows.get("geographyregion", pd.Series("All", rows.index)).replace(COUNTIES)
    sums = rows.groupby(["day", regions])[["cases", "visits"]].sum().unstack()
    assert share.unit == "proportion" and list(share.values.index) == list(sums.index)
    assert list(share.values) == list(sums.cases)
    np.testing.assert_allclose(share.values, sums.cases / sums.visits)
    np.testing.assert_allclose(share.denominator, sums.visits)


@pytest.mark.parametrize(
    ("down", "across"),
    [
        ((), "ccddCategory"),
        ((), "geographyregion"),
        ((), "ageGroup"),
        (("geographyregion", "ageGroup"), "ccddCategory"),
        (("geographyregion",), "ageGroup"),
        (("ccddCategory",), "geographyregion"),
        (("ccddCategory",), "ageGroup"),
        (("geographyregion", "ccddCategory"), "timeResolution"),
    ],
)
def test_a_percent_query_gives_the_share_whatever_its_column_field(down, across):
    rows = visits(*down, *{across} - {"timeResolution"})
    reading = read(table_builder(rows, across))
    share = signal(reading)
    if "ccddCategory" in rows:
        rows = rows[rows.ccddCategory == share.name]
        assert {name for name, one in reading.dataset.signals.items() if one.unit != "count"} == {"ILI", "GI"}
    assert_is_share(share, rows)
    if "ageGroup" in rows:
        assert_is_share(share.strata["65-1000"], rows[rows.ageGroup == "65-1000"])
    assert not reading.warnings


@pytest.mark.parametrize("across", [*FIELDS, "timeResolution"])
def test_a_count_query_reads_whatever_its_column_field(across):
    rows = visits(across if across in FIELDS else "geographyregion")
    counts = signal(read(table_builder(rows, across, {"cases": ""})))
    rows = rows[rows.ccddCategory == "ILI"] if across == "ccddCategory" else rows
    assert counts.unit == "count" and counts.values.sum(axis=1).to_dict() == rows.groupby("day").cases.sum().to_dict()


def test_a_chosen_share_keeps_its_denominator_and_days_add_up_to_weeks():
    rows = visits("geographyregion", "ccddCategory", dates=pd.date_range("2026-03-01", periods=28))
    table = table_builder(rows, "ccddCategory").rename(columns={"geographyregion": "geographyhospitalregion"})
    rows = rows[rows.ccddCategory == "GI"]
    assert_is_share(signal(read(table, signal="GI")), rows)
    weeks = rows.assign(day=rows.day + pd.offsets.Week(0, weekday=5))
    assert_is_share(signal(read(table, signal="GI", cadence="weekly")), weeks)


def test_a_table_in_long_form_has_its_percentage_under_count():
    rows = visits("geographyregion")
    table = rows.rename(columns={"percent": "count", "cases": "numerator", "visits": "denominator"}).drop(columns="day")
    assert_is_share(signal(read(table.assign(geographyregion_raw=rows.geographyregion.str.lower()))), rows)


def time_series(rows, count):
    """Its weeks are dated by their Sunday."""
    noise = np.random.default_rng(0).random(len(rows))
    detector = {"expected": (5 * noise).round(3), "levels": noise.round(3), "colorID": (3 * noise).astype(int)}
    texts = {"color": np.where(noise < 0.2, "red", "blue"), "altText": [f"Data: {one}" for one in noise], "details": ""}
    return pd.DataFrame({"date": rows.day - pd.Timedelta(days=6), "count": rows[count], **detector, **texts})


@pytest.mark.parametrize(("count", "unit", "whole"), [("cases", "count", 1), ("percent", "proportion", 100)])
def test_of_a_time_series_only_count_is_data(count, unit, whole):
    rows = visits().assign(percent=lambda rows: rows.percent / 2)
    assert rows.percent.max() < 1
    (only,) = read(time_series(rows, count)).dataset.signals.values()
    assert only.unit == unit and only.values.All.to_dict() == pytest.approx(
        dict(zip(rows.day, rows[count] / whole, strict=True))
    )


def test_a_stratified_percent_time_series():
    rows = visits("geographyregion", "ccddCategory")
    line = rows.ccddCategory + " - " + rows.geographyregion
    table = time_series(rows, "percent").assign(
        dataCount=rows.cases, expected_dataCount=rows.cases + 0.5, allCount=rows.visits, lineLabel=line, title=line
    )
    for name, field in {"ccddCategory": "ccddCategory", "hospitalregion": "geographyregion"}.items():
        table[f"{name}_id"], table[f"{name}_display"] = rows[field].str.lower(), rows[field]
    assert_is_share(read(table).dataset.signals["ILI"], rows[rows.ccddCategory == "ILI"])


def test_months_are_never_read_as_weeks():
    def table(*periods):
        return pd.DataFrame({"timeResolution": periods, "ILI": np.resize([31, 24, 40, 28], len(periods))})

    with pytest.raises(InputError, match="monthly"):
        read(table("2025-11", "2025-12", "2026-01", "2026-02"), week_system="mmwr")
    short = table(*(f"2026-{number:02}" for number in range(1, 9)))
    assert "weeks or months" in question(short).cause
    assert signal(read(short, week_system="mmwr")).values.index[-1] == pd.Timestamp("2026-02-28")


def test_weeks_that_a_spreadsheet_made_months_are_not_dropped():
    table = table_builder(visits("ccddCategory"), "ccddCategory").head(11).replace({"2026-01": "Jan-26"})
    with pytest.raises(InputError, match="spreadsheet"):
        read(table)


def test_places_as_essence_writes_them():
    table = table_builder(visits("geographyregion"), "geographyregion", {"cases": ""})
    assert read(table).dataset.find(["ID_Ada"]) == ["Ada, Idaho"]
    zip_codes = table[["timeResolution"]].assign(**{str(43001 + at): table.ID_Ada + at**2 for at in range(5)})
    assert signal(read(zip_codes.rename(columns=str.upper))).values.shape == (16, 5)


def test_columns_that_may_be_places_or_syndromes_are_asked_about():
    table = table_builder(visits("ccddCategory"), "ccddCategory", {"cases": ""})
    assert question(table.rename(columns={"ILI": "Mercy", "GI": "Cough"})).option == "layout"


def test_no_visits_is_a_gap_and_more_cases_than_visits_an_error():
    table = table_builder(visits("ccddCategory"), "ccddCategory")
    table.loc[3, ["ILI", "ILI Data Count", "ILI All Count"]] = 0
    assert signal(read(table)).values.All.isna().tolist() == [row == 3 for row in range(16)]
    table.loc[3, "ILI Data Count"] = 4
    with pytest.raises(InputError, match="is 4 and its denominator 'ILI All Count' only 0, for 'All' on 2025-11-22"):
        read(table)
