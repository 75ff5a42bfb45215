"""Layouts that health agencies use: each sample, and other files of its kind."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from data_sources import InputError, ReadOptions, read_path
from data_sources.files import read_file
from tests.data.files.samples import (
    DAILY,
    LONG,
    SAMPLES,
    WEEKLY,
    assert_reads,
    cases,
    counts,
    long,
    question,
    read,
    signal,
)

FLU = {"signal": ("Influenza A",)}
FEW = counts(level=4)
CASES = cases(FEW)


def clean(name):
    table = pd.read_csv(SAMPLES / f"{name.partition('.')[0]}.clean.csv", parse_dates=["date"], dtype={"region": str})
    return table.pivot(index="date", columns="region", values="count")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("default-signal-is-tests-not-detections.csv", {}),
        ("default-signal-is-rate-total-counted.csv", {}),
        ("measures-read-as-regions-daily.csv", {"signal": ("nuovi_positivi",)}),
        ("first-day-column-sdate.csv", {}),
        ("first-day-column-sdate.csv", {"date_column": "SDATE"}),
        ("parent-row-zeros-become-gaps.csv", {"groups": "sum"}),
        ("region-is-map-point-not-zip.csv", {}),
        ("hash-comment-line-with-commas.csv", {"week_system": "iso", "signal": ("inc",)}),
        ("season-and-week-columns.csv", {"week_system": "mmwr"}),
        ("all-ages-written-00plus.tsv", {}),
        ("report-date-is-a-version.csv", {"date_column": "reference_date"}),
        ("zero-days-omitted-no-hint.csv", {"absent": "zero"}),
        ("template-with-empty-coming-weeks.csv", {}),
        ("list-disease-headed-condition.csv", FLU),
        ("list-disease-after-classification.csv", FLU),
        ("list-with-negative-results.csv", FLU),
        ("list-disease-ends-early.csv", {"signal": ("Norovirus",)}),
        ("reporters-before-the-count.csv", {"signal": "ili"}),
        ("diseases-under-unknown-heading.csv", FLU),
        ("placeholder-region.csv", {}),
        ("county-codes-unknown-heading.csv", {}),
        ("weeks-dated-sunday.csv", {"week_date": "start"}),
        ("list-one-column-per-pathogen.csv", {"signal": "Flu A Result"}),
        ("list-repeated-case-ids.csv", {"duplicates": "first"}),
        ("list-onset-often-blank.csv", {"date_column": "report_date"}),
        ("new-year-week-split-in-two.csv", {"week_system": "jan1-sunday"}),
        ("region-renamed-same-code.csv", {}),
        ("regions-merged.csv", {}),
        ("blank-with-dash-flag-is-zero.csv", {}),
        ("subtotal-rows.csv", {"where": "region!=TOTAL"}),
        ("side-note-beside-table.csv", {}),
    ],
)
def test_a_sample_gives_its_clean_file_under_any_name(name, options):
    content = (SAMPLES / name).read_bytes()
    assert_reads(read_file(content, "cumulative_7day_rate_by_county.xlsx", ReadOptions(**options)), clean(name))
    assert_reads(read(content, **read(content, **options).options.stated()), clean(name))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("county-spelt-two-ways.xlsx", "'Ramsey County' are counted as those of 'Ramsey'"),
        ("template-with-empty-coming-weeks.csv", "not yet filled in"),
        ("list-with-negative-results.csv", "Not counted as cases"),
    ],
)
def test_a_sample_brings_its_warning(name, said):
    assert said in " ".join(read_path(SAMPLES / name).warnings)


@pytest.mark.parametrize(
    ("name", "total"),
    [("default-signal-is-rate-total-counted.csv", "Canada"), ("total-named-for-the-state.csv", "Ohio")],
)
def test_a_total_is_known_by_its_figures_and_the_user_has_the_last_word(name, total):
    def totals(**options):
        regions = read_path(SAMPLES / name, ReadOptions(**options)).dataset.regions
        return [region.name for region in regions.values() if region.kind == "total"]

    assert totals() == totals(total=total.lower()) == [total] and totals(total="none") == []
    with pytest.raises(InputError, match="no region 'Narnia'"):
        totals(total="Narnia")


def test_a_total_that_is_no_sum_can_be_named():
    regions = read(LONG.replace({"Alabama": "Up", "Ohio": "Down", "Texas": "Whole"}), total="Whole").dataset.regions
    assert [region.kind for region in regions.values()] == ["other", "other", "total"]


NOISE = np.random.default_rng(0).poisson(500, len(LONG))
BESIDE = {
    "a denominator": {"specimens_tested": 5 * LONG["count"] + NOISE},
    "all visits": {"total_visits": 20 * LONG["count"] + NOISE},
    "a region's id": {"kennung": LONG.region.map({"Alabama": 11, "Ohio": 12, "Texas": 13})},
    "a row's number": {"lfd": LONG.index + 1},
    "a week's number": {"uke": LONG.date.dt.isocalendar().week},
    "bounds": {"unten": LONG["count"] * 9 // 10, "oben": LONG["count"] * 11 // 10},
    "a running total": {"gesamt": LONG.groupby("region")["count"].cumsum()},
}


@pytest.mark.parametrize("name", ["cases", "sairaat"])
@pytest.mark.parametrize("other", BESIDE)
def test_the_count_is_the_default_whatever_stands_before_it(other, name):
    reading = read(LONG[["date", "region"]].assign(**BESIDE[other], **{name: LONG["count"]}))
    assert signal(reading).name == name
    assert_reads(reading, DAILY)


def test_three_measures_of_different_sizes_are_no_estimate_and_its_bounds():
    table = DAILY.set_axis(["kuolleet", "osasto", "sairaat"], axis=1).assign(region="Ohio")
    assert question(table).option == "signal"


@pytest.mark.parametrize("names", [("sairaat", "kuolleet"), ("cases", "n"), ("admissions", "total")])
def test_of_several_counts_none_is_guessed(names):
    table = LONG[["date", "region"]].assign(**{names[1]: NOISE // 20, names[0]: LONG["count"]})
    assert set(question(table).choices) == set(names)


def test_columns_of_different_kinds_are_not_taken_for_regions():
    assert question((SAMPLES / "measures-read-as-regions-daily.csv").read_bytes()).option == "signal"
    table = DAILY.set_axis(["zakazenia", "zgony", "odsetek"], axis=1)
    for odd in (table.assign(zgony=table.zgony.cumsum()), table.assign(odsetek=table.odsetek / 97)):
        assert question(odd).choices == tuple(table)
    assert_reads(read(table), table)


@pytest.mark.parametrize(
    ("first_day", "beside"),
    [
        ("2024-10-28", lambda days: {"vko": days.dt.isocalendar().week}),
        ("2024-10-27", lambda days: {"mmwr_week": (days + timedelta(1)).dt.isocalendar().week}),
        ("2024-10-30", lambda days: {"bis": days + timedelta(6)}),
    ],
)
def test_a_weeks_number_or_last_day_settles_that_a_date_is_its_first(first_day, beside):
    weeks = counts(40, first_day, "7D")
    table = long(weeks)
    assert_reads(read(table.assign(**beside(table.date))), weeks.shift(6, freq="D"))


def test_dates_after_today_are_set_aside():
    days = counts(60, date.today() - timedelta(49))
    for table in (long(days), days.T.rename_axis("state")):
        reading = read(table)
        assert_reads(reading, days[:50])
        assert "after today" in reading.warnings[0]


def test_a_disease_is_found_by_its_values_or_chosen():
    table = pd.concat([CASES.assign(erkrankung="Influenza B"), CASES[::3].assign(erkrankung="RSV")])
    assert list(read(table).dataset.signals) == ["cases", "Influenza B", "RSV"]
    coded = table.replace({"Influenza B": "J10", "RSV": "B97"}).rename(columns={"erkrankung": "x"})
    assert list(read(coded, disease_column="x").dataset.signals) == ["cases", "B97", "J10"]
    assert_reads(read(coded, signal=("J10",)), FEW)


def test_a_line_list_runs_to_the_date_that_the_user_gives():
    later, earlier = (FEW.index[-1].date() + timedelta(days) for days in (5, -5))
    assert_reads(read(CASES, last_date=later), FEW.reindex(pd.date_range(FEW.index[0], later), fill_value=0))
    assert_reads(read(CASES, last_date=earlier), FEW[:-5])


def test_a_suppressed_cell_is_told_from_a_missing_one():
    table = long(WEEKLY).astype({"count": str})
    table.loc[[3, 4], "count"] = ["<5", ""]
    found = signal(read(table))
    assert found.values.iloc[1].isna().tolist() == [True, True, False] and found.suppressed.sum(axis=None) == 1


def test_names_that_differ_only_in_punctuation_bring_a_warning():
    table = LONG.replace({"Alabama": "St. Louis", "Ohio": "St Louis", "Texas": "Rice"})
    assert "'St. Louis' and 'St Louis' differ" in read(table).warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_accents_survive_and_a_guessed_encoding_is_owned(encoding):
    reading = read(LONG.replace("Ohio", "Doña Ana").to_csv(index=False).encode(encoding))
    assert "Doña Ana" in reading.dataset.regions
    assert ("--encoding" in " ".join(reading.summary)) == (encoding == "cp1252")


def test_another_encoding_is_never_stripped_of_its_letters():
    content = (
        LONG.replace({"Alabama": "東京都", "Ohio": "大阪府", "Texas": "北海道"}).to_csv(index=False).encode("sjis")
    )
    assert set(read(content, encoding="shift_jis").dataset.regions) == {"東京都", "大阪府", "北海道"}
    with pytest.raises(InputError, match="--encoding"):
        read(content)


def test_a_name_is_limited_in_length():
    with pytest.raises(InputError, match="200"):
        read(LONG.replace("Ohio", "x" * 201))


@pytest.mark.parametrize(
    "form", ["{}", "Cases, by state, 2024\n\n{}\nSource: wards, labs, and so on\nSee notes, please"]
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_delimiter_of_a_short_or_ragged_table(form, delimiter):
    days = DAILY[:4]
    rows = long(days).assign(note=["late", *[""] * 11]).to_csv(index=False, sep=delimiter, lineterminator="\n")
    assert_reads(read(form.format(rows.replace(f"{delimiter}\n", "\n"))), days)


def test_an_unclosed_quote_is_blamed_on_its_own_row():
    lines = LONG.assign(note='"as is" here').to_csv(index=False, quoting=3, escapechar="\\").splitlines()
    lines[200] = '2024-12-11,"Ohio,5,'
    with pytest.raises(InputError, match="Row 201 "):
        read("\n".join(lines).replace("\\", ""))
