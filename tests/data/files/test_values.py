"""What the values are: new or cumulative, daily or weekly, counts or rates, whole or still coming in."""

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from data_sources.errors import InputError
from data_sources.files import AmbiguousFileError, ReadOptions, read_file, read_frame
from tests.data.files.samples import DAILY, WEEKLY, assert_reads, counts, long, question, read, signal

ROLLING = DAILY.rolling(7).sum().dropna()
BY_WEEK = ROLLING[ROLLING.index.day_of_week == 5]


def test_a_first_total_with_history_is_not_a_count():
    expected = DAILY.astype(float)
    expected.iloc[0] = np.nan
    assert_reads(read(long(DAILY.cumsum() + 50_000)), expected)


def test_the_next_total_carries_an_absent_day_and_a_correction_stays_negative():
    expected = DAILY.copy()
    expected.iloc[50, 0] = -40
    totals = expected.cumsum().drop(expected.index[10])
    expected.iloc[11] += expected.iloc[10]
    expected.iloc[10] = 0
    assert_reads(read(long(totals)), expected)


def test_an_absent_weekly_total_is_a_gap_and_not_a_surge():
    expected = WEEKLY.astype(float)
    expected.iloc[10:12] = np.nan
    assert_reads(read(long(WEEKLY.cumsum().drop(WEEKLY.index[10]))), expected)


def test_a_short_rise_is_asked_about_unless_its_name_tells():
    rise = DAILY[:15].cumsum()
    assert question(long(rise)).choices == ("new", "cumulative")
    assert_reads(read(long(rise, "new_cases")), rise)
    assert_reads(read(long(rise, "cumulative_cases")), DAILY[:15])
    assert question(long(DAILY, "cumulative_cases")).option == "values"


@pytest.mark.parametrize(
    "table",
    [
        ROLLING,
        ROLLING / 7,
        (ROLLING / 7).round(1),
        BY_WEEK.reindex(DAILY.index[:119]).bfill(),
        BY_WEEK.reindex(DAILY.index[:119]).bfill().div(7).round(2),
        BY_WEEK.reindex(DAILY.index[6:]).ffill(),
        BY_WEEK.reindex(DAILY.index),
    ],
)
def test_seven_day_values_given_daily_are_weekly_totals(table):
    reading = read(long(table))
    assert (signal(reading).cadence, signal(reading).unit) == ("weekly", "count")
    assert_reads(reading, BY_WEEK)


@pytest.mark.parametrize("level", [1, 30, 20_000])
def test_daily_counts_and_rolling_totals_are_told_apart(level):
    for seed in range(8):
        daily = counts(200, level=level, seed=seed)[["Ohio"]]
        assert signal(read(daily)).cadence == "daily"
        assert signal(read(daily.rolling(7).sum().dropna())).cadence == "weekly"


def test_daily_counts_can_be_added_up_by_week():
    assert_reads(read(DAILY, cadence="weekly"), BY_WEEK)


def test_a_file_that_turns_weekly_stays_daily():
    table = pd.concat([DAILY[:63], BY_WEEK[9:]])
    assert_reads(read(long(table)), table.asfreq("D"))


def test_a_weekly_report_moved_by_a_holiday():
    moved = WEEKLY.rename(index={WEEKLY.index[8]: WEEKLY.index[8] + pd.Timedelta(days=2)})
    assert_reads(read(long(moved)), WEEKLY)


def test_monthly_reports_are_refused():
    with pytest.raises(InputError, match="month"):
        read(counts(24, freq="MS"))


def test_units():
    shares = (WEEKLY / 10_000).round(4)
    assert signal(read(long(shares))).unit == "proportion"
    assert read(long(shares)).warnings == ()
    assert_reads(read(long(shares.map("{:.2%}".format))), shares)
    assert_reads(read(long((100 * shares).round(2), "percent_visits")), shares)
    assert signal(read(long(WEEKLY, "cases per 100,000"))).unit == "rate"
    assert read(long(WEEKLY / 9973)).warnings == ()


@pytest.mark.parametrize("shares", [[0.7, 0.5, 0.3, 0.1], [0.2], list(np.linspace(0.75, 0.05, 11))])
def test_a_sagging_tail_is_noticed(shares):
    table = counts(110).astype(float)
    table.iloc[-len(shares) :] *= np.array(shares)[:, None]
    reading = read(table.round())
    assert abs(reading.suggested_incomplete_days - len(shares)) <= 1


def test_a_decline_or_a_quiet_weekend_is_no_sag():
    days = np.arange(119)[:, None]
    weekends = np.where(DAILY.index[:119].day_of_week >= 5, 0, 1)[:, None]
    table = (DAILY[:119] * np.exp(-0.03 * days) * weekends).round()
    assert read(table).suggested_incomplete_days == 0


def test_a_rolling_total_of_occasional_reports_is_weekly():
    reported = np.random.default_rng(0).random(len(DAILY)) < 0.3
    batches = DAILY.cumsum()[reported].diff().reindex(DAILY.index).fillna(0)
    assert signal(read(batches)).cadence == "daily"
    assert signal(read(batches.rolling(7).sum().dropna())).cadence == "weekly"


def one_series(values):
    return pd.DataFrame({"value": values}, pd.date_range("2025-01-05", periods=len(values), name="date"))


def slow_totals(seed):
    """Totals that gain little: corrected often, wrong for one day, or tiny."""
    random = np.random.default_rng(seed)
    corrected = random.poisson(1.5, 120) - random.poisson(3, 120) * (random.random(120) < 0.3)
    mistyped = 1400 + np.cumsum(random.random(120) < 0.05)
    mistyped[60] += 90
    return [2000 + corrected.cumsum(), mistyped, np.searchsorted(np.sort(random.integers(5, 90, 3)), np.arange(120))]


@pytest.mark.parametrize("seed", range(6))
def test_a_slow_total_is_asked_about_and_never_taken_for_new_counts(seed):
    for totals in slow_totals(seed):
        assert question(one_series(totals)).choices == ("new", "cumulative")


@pytest.mark.parametrize("level", [0.05, 1, 30, 20_000])
def test_level_counts_are_not_asked_about(level):
    for seed in range(6):
        table = one_series(np.random.default_rng(seed).poisson(level, 120))
        assert_reads(read(table), table.set_axis(["All"], axis=1))


def taken_for(table):
    try:
        return read(table).options.values
    except AmbiguousFileError as error:
        return f"a question about {error.option}"


def test_short_rolling_totals_are_recognised_and_short_daily_counts_are_not():
    dailies = [counts(51, level=level, seed=seed)[["Ohio"]] for level in (10, 300) for seed in range(15)]
    assert {taken_for(daily[6:]) for daily in dailies} == {"new"}
    assert sum(taken_for(daily.rolling(7).sum().dropna().astype(int)) != "new" for daily in dailies) >= 24


@pytest.mark.parametrize("week", [[1.3, 1.2, 1.1, 1, 0.9, 0.8, 0.7], [1.2] * 5 + [0.5] * 2, [2, 1, 1, 1, 1, 1, 0]])
def test_a_weekday_pattern_is_not_taken_for_a_rolling_total(week):
    for seed, level in enumerate([20, 200, 5000] * 4):
        expected = level * np.resize(week, 45) * 1.02 ** np.arange(45)
        assert taken_for(one_series(np.random.default_rng(seed).poisson(expected))) == "new"


def test_rolling_totals_said_to_be_new_bring_a_warning():
    assert "may be smoothed" in read(ROLLING, values="new").warnings[0]
    assert read(ROLLING, values="new", cadence="daily").warnings == read(DAILY, values="new").warnings == ()


WEEKS = pd.date_range("2025-01-04", periods=8, freq="7D")
CASES = [31, 22, 45, 38, 27, 51, 33, 40]


def only(reading):
    return next(iter(reading.dataset.signals.values()))


def test_every_vintage_is_in_percent_if_the_newest_is():
    shares = [0.3, 0.4, 0.3, 0.5, 0.7, 0.9, 1.4, 2.5]
    rows = [(WEEKS[week], WEEKS[then], shares[week]) for then in range(4, 8) for week in range(then + 1)]
    vintages = read_frame(pd.DataFrame(rows, columns=["week_ending", "as_of", "positivity"])).vintages
    assert [one["positivity"].values.iloc[0, 0] for one in vintages.values()] == [0.003] * 4


def test_a_databases_decimals_are_numbers_and_its_lists_are_named():
    table = pd.DataFrame({"date": WEEKS, "cases": list(map(Decimal, CASES)), "tags": [["a"]] * 8})
    table.to_parquet(file := io.BytesIO())
    reading = read_file(file.getvalue(), "export")
    assert list(only(reading).values.All) == CASES and "'tags'" in " ".join(reading.summary)


@pytest.mark.parametrize("repeats", [1, 2])
def test_a_sum_of_rows_without_a_suppressed_one_is_a_lower_bound(repeats):
    rows = [*zip(WEEKS[:-1], CASES, strict=False)] * repeats + [(WEEKS[-1], 9), (WEEKS[-1], "<5")]
    found = only(read_frame(pd.DataFrame(rows, columns=["week_ending", "cases"]), ReadOptions(duplicates="sum")))
    assert found.values.iloc[-1, 0] == 9 and list(found.suppressed.All) == [False] * 7 + [True]


@pytest.mark.parametrize(("code", "total"), [(-999, np.nan), (-999999, 40)])
def test_a_code_for_missing_is_a_gap_and_one_for_suppressed_a_lower_bound(code, total):
    rows = pd.DataFrame(
        {"week_ending": WEEKS.repeat(2), "age_group": ["0-64", "65+"] * 8, "cases": np.repeat(CASES, 2)}
    )
    rows.loc[15, "cases"] = code
    found = only(read_frame(rows))
    np.testing.assert_equal(found.values.iloc[-1, 0], total)
    assert len(found.until(WEEKS[3]).strata["65+"].values) == 4
