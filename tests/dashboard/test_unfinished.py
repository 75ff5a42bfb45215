"""An agency's own data: the newest reports and those of holidays can raise a call, and never lower one."""

import inspect
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from data_sources import ReadOptions, read_frame, read_path
from data_sources.export_archive import archive_of
from mast_core.evaluation import score_calls
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.errors import SettingError
from mast_dashboard.query.settings import View
from mast_dashboard.text.summary import Summary
from tests.dashboard.pages import show
from tests.data.files.samples import SAMPLES

NAMES = [f"{letter}ton" for letter in "ABCDEFGHIJKL"]
RANKS = {"falling": 0, "level": 1, "rising": 2}


def weeks(means, end="2026-05-02", seed=0):
    counts = np.random.default_rng(seed).poisson(np.reshape(means, (-1, 1)), (len(means), len(NAMES)))
    return pd.DataFrame(counts.astype(float), pd.date_range(end=end, periods=len(means), freq="7D", name="date"), NAMES)


def wave(*growth):
    return 300 * np.cumprod([*[0.99] * 60, *growth])


def export(day, level=None):
    return read_path(SAMPLES / f"weekly/export-{day}.csv", ReadOptions(week_date="start")).archive.at(level)


def vintages(final, shares, last=12):
    """As one file. `shares` are those of the newest weeks, by region or for all."""
    tables = []
    for week in final.index[-last:]:
        then = final[:week].copy()
        for back, share in enumerate(shares):
            then.iloc[-1 - back] = (then.iloc[-1 - back] * share).round()
        tables.append(
            then.melt(ignore_index=False, var_name="region", value_name="count").assign(
                as_of=week + pd.Timedelta(days=4)
            )
        )
    return read_frame(pd.concat(tables).reset_index())


@pytest.mark.parametrize("share", [0, 0.3, 0.5, 0.8])
@pytest.mark.parametrize("growth", [0.85, 1, 1.3])
def test_a_newest_week_that_is_short_everywhere_lowers_nothing(growth, share):
    counts = weeks(wave(*[growth] * 7))
    counts.iloc[-1] = (counts.iloc[-1] * share).round()
    now, before = analyse(counts).status, analyse(counts[:-1], Settings(newest="complete")).status
    assert (now.trend.map(RANKS) >= before.trend.map(RANKS)).all() and now.provisional.all()
    assert now.since.notna()[before.since.notna()].all()
    if growth > 1:
        assert set(now.standing) == {"growing"} and list(now.activity_level) == list(before.activity_level)


def test_it_can_raise_an_alarm_and_declared_complete_it_can_show_a_peak():
    assert analyse(weeks(wave(1, 1.3, 1.3))).status.since.notna().all()
    peaked = weeks(wave(*[1.3] * 6, 0.6))
    held, declared = (analyse(peaked, Settings(newest=word)).status for word in ("learnt", "complete"))
    assert (set(held.standing), set(held.warning)) == ({"growing"}, {"last days still being reported"})
    assert set(declared.standing) == {"past-peak"} and not declared.provisional.any()


def test_a_single_file_tells_of_a_peak_when_it_first_calls_it():
    found = changes(analyse(weeks(wave(*[1.3] * 6, 0.7, 0.7)))).table
    assert set(zip(found.standing_was, found.standing_now, strict=True)) == {("growing", "past-peak")}


def test_one_export_alone_calls_birch_growing():
    status = analyse(export("2026-05-06")).status.set_index("region")
    assert list(status.index[status.standing == "growing"]) == ["Alder", "Birch"]


def test_activity_does_not_flicker_on_small_counts():
    days = pd.date_range("2026-04-08", periods=8, freq="7D").date
    levels = pd.DataFrame([analyse(export(day)).status.set_index("region").activity_level for day in days])
    steps = levels.apply(lambda own: own.map(["very-low", "low", "moderate", "high", "very-high"].index)).diff()
    assert steps.Larch.between(0, 1).sum() == 7 and set(levels.Elm) <= {"very-low", "low"}
    assert analyse(export(days[0], "total")).status.activity_level.item() in ("very-low", "low")


@pytest.mark.parametrize("day", ["16", "23", "30"])
def test_a_list_by_onset_date_is_never_past_its_peak_while_it_grows(day):
    reading = read_path(SAMPLES / f"onset-lists/onset-2026-12-{day}.csv")
    flu, rsv = (analyse(reading, Settings(signal=name)).status for name in ("Influenza A", "RSV"))
    assert "falling" not in {*flu.trend, *rsv.trend}
    assert day == "16" or set(flu.standing) == {"growing"}
    assert list(rsv.region[rsv.standing == "growing"]) == (["Birch"] if day == "30" else [])


def test_simulated_lists_that_double_in_twelve_days_are_growing():
    rng, days, standings = np.random.default_rng(1), pd.date_range("2026-03-01", periods=201), []
    for _ in range(3):
        means = np.outer(2 ** (np.maximum(np.arange(201) - 165, 0) / 12), [5, 3, 1])
        cases = (
            pd.DataFrame(rng.poisson(means), days, NAMES[:3]).rename_axis(index="onset_date", columns="county").stack()
        )
        cases = cases.index.repeat(cases).to_frame(index=False)
        reported = cases.onset_date + pd.to_timedelta(rng.gamma(2, 2, len(cases)).round(), "D")
        standings += [one for day in days[[-8, -1]] for one in analyse(cases[reported <= day]).status.standing]
    assert standings.count("growing") >= 14 and not {"past-peak", "declining"} & set(standings)


def test_a_list_with_two_dates_learns_its_own_delay():
    spec = ReadOptions(date_column="onset_date", where="case_status=Confirmed,Probable")
    reading = read_path(SAMPLES / "list-pertussis.csv", spec)
    result = analyse(reading.archive.at("district"))
    row = result.status.set_index("region").loc["Southeast"]
    assert (row.standing, row.warning) == ("growing", "last days still being reported")
    assert row.completeness < 0.25 and row.nowcast_low > row.latest
    assert "are rising in 1 of 5 districts" in Summary(disclose(result), View()).headline


def test_vintages_that_are_never_revised_show_the_newest_week_to_be_complete():
    result = analyse(vintages(weeks(wave(*[1.3] * 6, 0.6)), [1]))
    assert set(result.status.standing) == {"past-peak"} and (result.status.nowcast == result.status.latest).all()


@pytest.mark.parametrize("share", [0.5, 0.2])
def test_the_nowcast_has_no_cap(share):
    final = weeks(wave(*[1.3] * 6))
    status = analyse(vintages(final, [share])).status
    assert list(status.nowcast) == pytest.approx(list(final.iloc[-1]), rel=0.03)
    assert list(status.completeness) == pytest.approx([share] * 12, abs=0.01) and set(status.standing) == {"growing"}


def test_the_nowcast_leaves_alone_the_regions_that_it_would_harm():
    status = analyse(vintages(weeks(wave(*[1] * 6)), [np.repeat([0.8, 1], 6)])).status
    assert (status.nowcast[:6] > 1.15 * status.latest[:6]).all() and (status.nowcast[6:] == status.latest[6:]).all()


@pytest.mark.parametrize("end", ["2025-12-27", "2026-01-03"])
def test_a_holiday_is_not_a_peak(end):
    counts = weeks(wave(*[1.4] * 6, *[0.6, 0.8][: 1 + (end > "2026")]), end)
    held, plain = (analyse(counts, Settings(newest="complete", holidays=days)).status for days in ((), "none"))
    assert (set(held.standing), set(held.warning)) == ({"growing"}, {"holiday week: earlier call kept"})
    assert set(plain.trend) == {"falling"}


def test_the_holidays_are_a_setting():
    counts = weeks(wave(*[1.4] * 6, 0.6), "2025-11-29")
    for days, standing in {(): "past-peak", ("2025-11-27",): "growing", ("11-27", "02-29"): "growing"}.items():
        assert set(analyse(counts, Settings(newest="complete", holidays=days)).status.standing) == {standing}
    with pytest.raises(SettingError, match="holidays should be written as 12-25"):
        Settings(holidays="25/12")


def test_data_that_have_never_dipped_over_the_holidays_can_peak_in_them():
    counts = weeks(300 * np.cumprod([*[1] * 200, *[1.4] * 6, 0.6]), "2025-12-27")
    assert set(analyse(counts, Settings(newest="complete")).status.standing) == {"past-peak"}


def test_the_catch_up_after_a_holiday_is_no_wave():
    reading = read_path(SAMPLES / "holiday-dip-and-rebound.csv")
    for day in ("2025-12-27", "2026-01-03", "2026-01-10", None):
        result = analyse(reading, Settings(as_of=day))
        assert result.alarms.query("event == 'onset' and date > '2025-12-20'").empty
        assert "falling" not in set(result.status.trend) and "growing" not in set(result.status.standing)
    assert set(result.status.standing) == {"level"}


def test_fortnightly_reports_keep_to_their_risk():
    reading = read_path(SAMPLES / "fortnightly-rows-flat.csv")
    assert (analyse(reading).alarms.event == "onset").sum() <= 11 and not reading.warnings


@pytest.mark.parametrize(
    ("mean", "season", "most"), [(12, 0, 0.24), (100, 0, 0.24), (20, 0.7, 0.252), (60, 0.5, 0.252)]
)
def test_the_chance_is_no_worse_than_a_coin(mean, season, most):
    """A coin's 0.25 is itself measured to about 0.002 here."""
    means = mean * np.exp(season * np.sin(2 * np.pi * np.arange(160) / 52))[:, None]
    final = weeks(np.ones(160))
    final[:] = np.random.default_rng(3).negative_binomial(10, 10 / (10 + means), final.shape)
    calls = pd.concat(analyse(final[:week]).status.assign(as_of=week) for week in final.index[-54:-2:2])
    assert score_calls(final, 7, calls).brier <= most


def test_the_data_page_offers_to_declare_the_newest_week_complete(client):
    upload = client.post("/api/v1/uploads", data=weeks(wave(*[1.3] * 6, 0.6)).to_csv()).json["id"]
    page = show(f"/data?upload={upload}")
    assert "Leave out" not in page.text and any("newest=complete" in link for link in page.links)
    text = show(f"/region/Aton?upload={upload}").text
    assert "are rising in Aton" in text and "so far" in text and "down 4" not in text


def test_a_level_that_is_kept_against_its_band_is_explained(client):
    body = (SAMPLES / "weekly/export-2026-04-29.csv").read_bytes()
    text = show(
        f"/region/Birch?upload={client.post('/api/v1/uploads?week_date=start', data=body).json['id']}&newest=complete"
    ).text
    assert "at a moderate level" in text and "The week lies in the band “High”" in text


def test_a_sag_is_a_lower_bound_though_earlier_exports_were_complete():
    final = weeks(wave(*[1.3] * 6))
    final.iloc[-1] //= 4
    assert set(analyse(vintages(final, [1])).status.standing) == {"growing"}


def test_a_fortnights_report_is_a_lower_bound_as_a_whole():
    counts = weeks(wave(*[1.2] * 12)).rolling(2).sum()[1::2]
    counts.iloc[-1] = (0.4 * counts.iloc[-1]).round()
    assert set(analyse(counts).status.standing) == {"growing"}


def test_a_later_exports_sag_changes_no_replay():
    final = weeks(wave(*[1.3] * 6, 0.7, 0.7, 0.7, 0.1, 0.1))
    first, second = ((own.index[-1].date() + timedelta(4), read_frame(own)) for own in (final[:-2], final))
    alone, replayed = (analyse(archive_of(own, "W"), Settings(as_of=first[0])) for own in ([first], [first, second]))
    pd.testing.assert_frame_equal(alone.status, replayed.status)


def test_a_stalled_decline_is_not_made_growing_by_its_last_days():
    days = pd.date_range(end="2026-05-02", periods=200, name="date")
    level = pd.DataFrame(np.random.default_rng(0).poisson(100, (200, 100)), days).add_prefix("Place ")
    assert "growing" not in set(analyse(level, Settings(delta_low=0.98)).status.standing)


def test_three_days_with_a_gap_are_too_short():
    days = pd.DataFrame(
        {"Aton": [5, np.nan, 7], "Bton": [4, 6, 5]}, pd.date_range("2026-05-01", periods=3, name="date")
    )
    assert set(analyse(days).status.status) == {"too-short"}


def test_what_changed_is_the_same_when_the_earlier_run_is_made_in_parts(monkeypatch):
    result = analyse("demo", Settings(newest="incomplete", end="2024-11-20"))
    whole = changes(result)
    monkeypatch.setattr(inspect.getmodule(changes), "PART_CELLS", result.inputs.cells / 4)
    in_parts = changes(result)
    assert whole.changes and (in_parts.changes, in_parts.calls_were) == (whole.changes, whole.calls_were)
