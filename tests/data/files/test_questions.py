"""Where two readings are plausible the reader asks, everything at once; where the file settles it, nobody is asked."""

import pickle

import numpy as np
import pandas as pd
import pytest

from data_sources import AmbiguousFileError, InputError, ReadSpec
from data_sources.files.infer import inferred_reading
from data_sources.files.read import read as read_by_spec
from data_sources.files.read_log import Draft
from data_sources.files.reading import cells_of
from tests.data.files.samples import (
    DAILY,
    LONG,
    SAMPLES,
    WEEKLY,
    assert_reads,
    counts,
    long,
    question,
    read,
    sample,
    signal,
    workbook,
)

ASKED = {
    "hash-comment-line-with-commas.csv": ["week_system"],
    "list-onset-often-blank.csv": ["date_column"],
    "list-pertussis.csv": ["date_column", "where"],
    "list-repeated-case-ids.csv": ["duplicates"],
    "measures-read-as-regions-daily.csv": ["signal"],
    "new-year-week-split-in-two.csv": ["week_system"],
    "parent-row-zeros-become-gaps.csv": ["groups"],
    "report-date-is-a-version.csv": ["date_column"],
    "reporters-before-the-count.csv": ["signal"],
    "season-and-week-columns.csv": ["week_system"],
    "seasons-as-columns.csv": ["week_system"],
    "weeks-dated-sunday.csv": ["week_date"],
    "zero-days-omitted-no-hint.csv": ["absent"],
}
FILES = sorted(path.name for path in SAMPLES.glob("*.*") if path.suffix != ".md" and "monthly" not in path.name)


@pytest.mark.parametrize("name", FILES)
def test_a_sample_asks_just_its_questions_and_their_first_answers_read_it(name):
    answers = {}
    if name in ASKED:
        asked = question((SAMPLES / name).read_bytes()).questions
        assert [one.option for one in asked] == ASKED[name]
        answers = {one.option: one.choices[0] for one in asked}
    assert np.nansum(signal(sample(name, **answers)).values) > 0


def cells(table):
    return cells_of(table.to_csv(index=False).encode(), Draft(ReadSpec()))


def test_every_question_is_asked_at_once_with_what_each_answer_gives():
    weeks = counts(30, "2025-01-05", "7D", level=2)
    table = long(weeks, "a").assign(b=lambda rows: 3 * rows.a).query("a > 0").rename(columns={"date": "week"})
    error = pickle.loads(pickle.dumps(question(table)))
    assert [one.option for one in error.questions] == ["signal", "absent", "week_date"]
    signals, _, dates = (one.outcomes for one in error.questions)
    assert f"{table.a.sum()} in all" in signals["a"] and f"{table.b.sum()} in all" in signals["b"]
    assert "to 2025-08-02" in dates["start"] and "to 2025-07-27" in dates["end"]
    assert "3 questions" in str(error) and error.columns == tuple(table)


@pytest.mark.parametrize("field", ["date_column", "date_order", "decimal", "week_date", "values", "value_columns"])
def test_reading_by_a_spec_guesses_nothing(field):
    table = long(WEEKLY).assign(
        date=lambda rows: rows.date.dt.strftime("%d/%m/%Y"), count=lambda rows: rows["count"] + 0.5
    )
    spec = inferred_reading(lambda _: cells(table), ReadSpec(), "file").options
    assert_reads(read_by_spec(cells(table), spec), WEEKLY + 0.5)
    with pytest.raises(InputError):
        read_by_spec(cells(table), spec.without([field]))


def test_a_short_export_is_read_as_its_system_was():
    totals = long(counts(200, "2024-10-06").cumsum()).assign(date=lambda rows: rows.date.dt.strftime("%d/%m/%Y"))
    short = totals[totals.date.str.match(r"0\d/03")]
    assert [one.option for one in question(short).questions] == ["date_order"]
    assert_reads(
        read(short, **read(totals).options.stated()),
        counts(200).loc["2025-03-01":"2025-03-09"].astype(float).shift(-1).shift(1),
    )


def test_what_followed_from_an_overruled_field_is_worked_out_again():
    table = LONG.assign(cumulative_deaths=LONG.groupby("region")["count"].cumsum())
    spec = read(table, signal="count").options.overlaid(ReadSpec(signal="cumulative_deaths"))
    assert_reads(read(table, **spec.stated()), DAILY)
    rules = ReadSpec(where=["a=1", "b=2"], ignore="x").overlaid(ReadSpec(where="A=3", ignore="y"))
    assert (rules.where, rules.ignore) == (("b=2", "A=3"), ("x", "y"))


@pytest.mark.parametrize("first_day", ["2025-01-05", "2025-01-06"])
def test_a_sunday_or_a_monday_is_asked_about_unless_the_file_says(first_day):
    weeks = counts(30, first_day, "7D")
    table = long(weeks, "cases")
    assert question(table).option == "week_date"
    assert_reads(read(table.rename(columns={"date": "Week ending"})), weeks)
    assert_reads(read(table.rename(columns={"date": "Week of"})), weeks.shift(6, freq="D"))
    assert_reads(read(table.assign(sdate=table.date - pd.Timedelta(days=6))), weeks)


def test_the_templates_date_is_a_weeks_last_day():
    reading = read(long(weeks := counts(30, "2025-01-05", "7D")))
    assert_reads(reading, weeks)
    assert "--week-date start" in reading.warnings[0]


def test_an_epiweek_is_never_taken_for_an_iso_week():
    labels = [f"2026W{week:02}" for week in range(1, 52)]
    assert read(pd.DataFrame({"epiweek": labels, "cases": WEEKLY.Ohio[:51].array})).options.week_system == "mmwr"
    without_53 = pd.DataFrame({"epiweek": ["2025W51", "2025W52", *labels], "cases": WEEKLY.Ohio[:53].array})
    assert question(without_53).option == "week_system"


def taken_for(values):
    try:
        return read(values.rename("value").to_frame()).options.values
    except AmbiguousFileError:
        return "a question"


def test_real_rolling_totals_seldom_pass_as_daily_counts_and_real_daily_counts_do(shared):
    rows = pd.read_csv(shared / "data/nyt/us-states.csv", parse_dates=["date"])
    daily = rows.pivot(index="date", columns="state", values="cases").diff()["2020-05":]
    random = np.random.default_rng(0)
    windows = [daily.iloc[(at := random.integers(900)) : at + 51, random.integers(50)].dropna() for _ in range(80)]
    windows = [one for one in windows if len(one) == 51 and one.sum() > 50]
    assert {taken_for(one[6:]) for one in windows} == {"new"}
    assert [taken_for(one.rolling(7).sum().dropna()) for one in windows].count("new") < 0.04 * len(windows)


def test_small_daily_counts_are_not_rolling_and_monthly_ones_are_refused_as_such():
    assert sample("small-daily-counts-read-as-rolling.csv").options.values == "new"
    with pytest.raises(InputError, match="monthly"):
        sample("monthly-as-year-and-month.csv")


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A"])
@pytest.mark.parametrize("is_workbook", [False, True])
def test_a_failed_formula_is_announced(error, is_workbook):
    table = LONG.astype({"count": object})
    table.loc[30, "count"] = error
    reading = read(workbook(Notes=pd.DataFrame({"a": ["#NAME?"]}), Data=table) if is_workbook else table)
    assert_reads(reading, DAILY.mask(np.arange(DAILY.size).reshape(-1, 3) == 30))
    assert f"Row {34 if is_workbook else 32} of 'count' holds '{error}'" in reading.warnings[0]


def test_days_of_publication_may_be_serial_numbers():
    table = pd.concat([LONG[:-21].assign(as_of=45690), LONG.assign(as_of=45697)])
    assert list(map(str, read(table).vintages)) == ["2025-02-02", "2025-02-09"]
