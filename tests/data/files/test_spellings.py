"""However the same table is saved, it is read as the same Dataset."""

import numpy as np
import pandas as pd
import pytest

from data_sources.errors import InputError
from data_sources.files import TEMPLATE, read_file, read_frame, read_path
from tests.data.files.samples import DAILY, LONG, WEEKLY, assert_reads, counts, long, question, read, signal, workbook

CLEAN = LONG.to_csv(index=False, lineterminator="\n")


def dated(pattern, table=LONG):
    return table.assign(date=table["date"].dt.strftime(pattern))


def grouped(mark):
    return LONG.assign(count=[f"{count:,}".replace(",", mark) for count in LONG["count"]])


def named(*names):
    return LONG.assign(region=LONG["region"].map(dict(zip(DAILY.columns, names, strict=True))))


SERIALS = (DAILY.index - pd.Timestamp("1899-12-30")).days
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "carriage returns": CLEAN.replace("\n", "\r"),
    "a stray NUL": CLEAN.replace("Ohio", "Oh\0io", 1),
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", " , "),
    "padded quotes": LONG.to_csv(index=False, quoting=1).replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "decimal commas": LONG.astype({"count": float}).to_csv(index=False, sep=";", decimal=","),
    "thousands commas": grouped(","),
    "thousands points": grouped(".").to_csv(index=False, sep=";"),
    "thousands spaces": grouped("\u202f"),
    "titles": "Cases, by state, 2024\nUpdated,2025-02-03\n2025-02-03\n\n" + CLEAN + "\nTotal,,99\nSource: a, b, c, d\n",
    "units row": CLEAN.replace("count\n", "count\nYYYY-MM-DD,name,persons\n"),
    "blank rows": CLEAN.replace("\n2024-11", "\n,,\n\n2024-11"),
    "pasted twice": CLEAN + CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "unknown words": CLEAN.replace("date,region,count", "päivä,alue,määrä"),
    "row numbers": LONG.to_csv(),
    "shuffled": LONG.sample(frac=1, random_state=1)[["count", "region", "date"]],
    "extra columns": LONG.assign(year=LONG["date"].dt.year, note="ok", updated="2025-03-01", id=range(len(LONG))),
    **{
        pattern: dated(pattern)
        for pattern in (
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%Y%m%d", "%d-%b-%y", "%d%b%Y"),
            *("%A, %B %d, %Y", "%Y-%m-%dT23:30:00-05:00", "%m/%d/%Y 12:00:00 AM", "%Y/%m/%d 00:00:00+00"),
        )
    },
    "serial dates": LONG.assign(date=SERIALS.repeat(3) + 0.75),
    "epoch": LONG.assign(date=(SERIALS.repeat(3) - 25569) * 86_400_000),
    "year, month, day": LONG.drop(columns="date").join(
        dated("%Y %m %d")["date"].str.split(expand=True).set_axis(["year", "month", "day"], axis=1)
    ),
    "postal": named("al", "OH", "Tx"),
    "fips": named("01", "39", "48"),
    "fips as numbers": named(1.0, 39.0, 48.0),
    "code and name": LONG.assign(fips=named(1, 39, 48)["region"], abbreviation=named("AL", "OH", "TX")["region"]),
    "mixed spellings": CLEAN.replace("Texas", "TX", 30).replace("Ohio", "OHIO ", 30),
    "merged dates": dated("%Y-%m-%d").assign(date=lambda table: table["date"].where(table["region"] == "Alabama")),
    "wide": DAILY,
    "wide codes": DAILY.set_axis(["01", "39", "48"], axis=1),
    "wide, unnamed dates": DAILY.rename_axis(None).to_csv(),
    "across": DAILY.T.rename_axis("state"),
    "across, with totals": DAILY.T.rename(columns=lambda day: f"{day:%d/%m/%y}").assign(Total=5).to_csv(),
    "across, serial": DAILY.set_axis(SERIALS).T.rename_axis("state"),
    "cumulative": long(DAILY.cumsum()),
    "workbook": workbook(Notes=pd.DataFrame({"About": ["Counts", "Provisional"]}), Data=LONG),
    "workbook across": workbook(Data=DAILY.T.rename_axis("state")),
    "parquet": LONG.to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_like_the_clean_file_and_again_with_its_settled_options(form):
    reading = read(FORMS[form])
    assert_reads(reading, DAILY)
    assert reading.warnings == ()
    assert reading.dataset.regions["Ohio"].fips == "39"
    assert_reads(read(FORMS[form], **reading.options.model_dump()), DAILY)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        DAILY,
        DAILY.rename_axis(None).tz_localize("Asia/Tokyo"),
        DAILY.to_period(),
        DAILY.T,
        LONG.set_index(["region", "date"]),
        LONG.convert_dtypes(),
    ],
)
def test_frames(frame):
    assert_reads(read_frame(frame), DAILY)


def test_paths(tmp_path):
    path = tmp_path / "mine.csv"
    with pytest.raises(InputError, match=r"mine\.csv"):
        read_path(path)
    path.write_text(TEMPLATE)
    reading = read_path(path)
    assert (reading.dataset.provenance.id, reading.dataset.provenance.title) == ("file", "mine.csv")
    assert reading.columns == ("date", "region", "count")
    assert read_file(TEMPLATE.encode(), r"C:\Users\me\a.csv").dataset.provenance.title == "a.csv"


def test_utf_8_with_only_a_few_signs_is_not_taken_for_cp1252():
    table = LONG.assign(change=np.where(LONG.index % 9, "4", "−17"))
    assert "utf-8" in read(table).summary[0]


def test_accents_survive_cp1252():
    content = named("Doña Ana", "Coös", "Río Arriba").to_csv(index=False).encode("cp1252")
    assert list(read(content).dataset.regions) == ["Coös", "Doña Ana", "Río Arriba"]
    with pytest.raises(InputError, match="--encoding"):
        read(content, encoding="utf-8")


@pytest.mark.parametrize("cell", ["<5", "*", "1-4", "Suppressed", "NA", "", "-", "#N/A", "-999999"])
def test_suppressed_and_missing_cells_are_not_zero(cell):
    table = LONG.astype({"count": str})
    table.loc[30, "count"] = cell
    assert_reads(read(table), DAILY.mask(np.arange(DAILY.size).reshape(-1, 3) == 30))


@pytest.mark.parametrize(("cell", "value"), [("-7", -7), ("−7", -7), ("(7)", -7), ("12*", 12), ("12²", 12)])
def test_signs_and_footnote_marks(cell, value):
    table = LONG.astype({"count": str})
    table.loc[30, "count"] = cell
    assert signal(read(table)).values.iloc[10, 0] == value


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-10-07,Iowa,12x", "Row 3 of 'count' holds '12x'"),
        ("2024-10-07,Iowa,1e999", "Row 3 of 'count'"),
        ("2024-10-07,Iowa,1,234", "Row 3 has more cells"),
        ("2024-02-30,Iowa,1", "Row 3 of 'date' holds '2024-02-30'"),
        ("1924-10-07,Iowa,1", r"1924-10-07 \(row 3\)"),
        ('2024-10-07,"Iowa,1', "Row 3 has a quotation mark"),
    ],
)
def test_a_bad_row_is_named(row, message):
    lines = CLEAN.splitlines()
    with pytest.raises(InputError, match=message):
        read("\n".join([*lines[:2], row, *lines[2:]]))


@pytest.mark.parametrize("year", [2014, 2042, 2204])
def test_a_mistyped_year_is_set_aside_with_a_warning(year):
    reading = read(CLEAN + f"{year}-10-07,Ohio,5\n")
    assert_reads(reading, DAILY)
    assert "Row 362" in reading.warnings[0]
    assert reading.dataset.provenance.notes == reading.warnings


def test_dates_that_fit_both_orders_are_asked_about():
    short = counts(12, "2025-03-01")
    table = dated("%d/%m/%Y", long(short, "new_cases"))
    assert question(table).choices == ("month-first", "day-first")
    assert_reads(read(table, date_order="day-first"), short)


def test_dates_in_two_orders_are_refused():
    with pytest.raises(InputError, match="one order"):
        read(pd.concat([dated("%d/%m/%Y")[:200], dated("%m/%d/%Y")[200:]]))


def test_dates_that_a_spreadsheet_half_swapped_are_refused():
    table = dated("%d/%m/%Y").mask(LONG["date"].dt.day <= 12, dated("%Y-%d-%m"), axis=0)
    with pytest.raises(InputError, match="swapped"):
        read(table)


def test_a_mark_that_could_be_thousands_or_decimals_is_asked_about():
    large = DAILY + 1000
    content = long(large / 1000).to_csv(index=False, sep=";", float_format="%.3f")
    assert question(content).option == "decimal"
    assert_reads(read(content, decimal="comma"), large)
    assert_reads(read(workbook(Data=long(large / 1000))), large / 1000)


def week_numbers(shift):
    weeks = (long(WEEKLY)["date"] + pd.Timedelta(days=shift)).dt.isocalendar()
    return long(WEEKLY).drop(columns="date").assign(year=weeks["year"], week=weeks["week"])


def test_week_53_tells_mmwr_weeks():
    table = "year,week,cases\n2025,52,9\n2025,53,4\n2026,1,7\n"
    assert list(signal(read(table)).values.index.strftime("%F")) == ["2025-12-27", "2026-01-03", "2026-01-10"]
    with pytest.raises(InputError, match=r"Row 3 .* no such ISO week"):
        read(table, week_system="iso")


def test_a_year_without_week_53_tells_iso_weeks():
    assert_reads(read(week_numbers(0)), WEEKLY.shift(1, freq="D"))


def test_weeks_of_an_unknown_system_are_asked_about():
    table = week_numbers(0)[:90]
    assert question(table).option == "week_system"
    assert_reads(read(table, week_system="mmwr"), WEEKLY[:30])
    assert_reads(read(table.rename(columns={"week": "MMWR Week"})), WEEKLY[:30])
    joined = table.assign(epiweek=table["year"] * 100 + table["week"]).drop(columns=["year", "week"])
    assert_reads(read(joined), WEEKLY[:30])


def test_weeks_are_dated_by_their_last_day():
    starts = long(WEEKLY.shift(-6, freq="D"))
    assert_reads(read(starts.rename(columns={"date": "week_start"})), WEEKLY)
    assert_reads(read(starts, week_date="start"), WEEKLY)
    assert_reads(read(starts.rename(columns={"date": "start_date"}).assign(end_date=long(WEEKLY)["date"])), WEEKLY)


def test_several_sheets_of_data_are_asked_about():
    content = workbook(Flu=WEEKLY, Covid=DAILY)
    assert question(content).choices == ("Flu", "Covid")
    assert_reads(read(content, sheet="covid"), DAILY)


def test_a_short_table_among_many_notes():
    content = "Title\n" * 4 + "date;region;count\n2025-01-13;Ohio;5\n2025-01-14;Ohio;3\n" + "A note\n" * 5
    assert list(signal(read(content)).values["Ohio"]) == [5, 3]
