"""No page contradicts itself, its dates say what they are, and a replay knows nothing later."""

from datetime import date

import pytest

from data_sources import load
from mast_core.situation import Category
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.analysis.level_risk import level_risk
from mast_dashboard.text.labels import CATEGORIES
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.web.shell import STEPS, _steps
from tests.dashboard.pages import show

pytestmark = pytest.mark.usefixtures("real_data")
STALL = "source=cdc-covid&delta_low=0.98&delta_high=1&as_of=2026-04-29"


def test_every_category_has_words_of_its_own():
    assert list(CATEGORIES) == list(Category)
    assert all(len(set(column)) == len(Category) for column in zip(*CATEGORIES.values(), strict=True))


def test_an_alarm_is_dated_by_its_figures_and_by_the_day_it_could_be_called():
    text = show("/state/Minnesota?as_of=2025-12-10").facts("cdc-rsv")
    assert "Alarm, on figures to Oct 18" in text and "first called Nov 19" in text


def test_an_alarms_end_is_not_told_as_the_peak():
    text = show("/region/Minnesota?source=cdc-flu&as_of=2026-02-04").text
    assert "alarm ended on figures to Jan 24, 2026. That wave peaked in the week to Jan 3, 2026." in text


def test_no_chance_is_shown_beside_cannot_tell():
    rows = show("/?source=cdc-covid&as_of=2025-01-08").parts["regions.rowData"]
    assert {(row["standing"]["text"], row["chance_of_rise"]["text"]) for row in rows} == {("Cannot tell", "–")}


@pytest.mark.parametrize("source", ["cdc-covid", "cdc-flu", "cdc-rsv"])
def test_missouris_faulty_shares_are_set_aside(source):
    values = load(source).as_of(None).signals["ed-visits"].values.Missouri
    assert values.first_valid_index().date() == date(2025, 3, 8)


def test_an_old_alarms_withdrawal_is_no_news_beside_one_that_stands():
    assert changes(analyse("cdc-covid", Settings(as_of="2026-07-27"), "TX")).table.empty
    text = show("/state/Texas?as_of=2026-07-27").text
    assert "the alarm of Jul 11 stands" in text and "withdrawn" not in text


def test_a_replay_steps_from_release_to_release():
    def step(day, label):
        return str(_steps(PageContext.at("/", "/", f"source=cdc-covid&as_of={day}"))[label])

    assert [step(day, STEPS[1]) for day in ("2025-12-24", "2025-12-29")] == ["2025-12-29", "2025-12-31"]
    assert [step(day, STEPS[0]) for day in ("2025-12-31", "2025-12-30")] == ["2025-12-29", "2025-12-17"]


def test_a_replay_tells_of_no_fault_that_was_still_to_come():
    before, during, after = (
        show(f"/state/Iowa?as_of={day}").text for day in ("2026-01-15", "2026-06-20", "2026-08-20")
    )
    assert "feed had stopped" not in before
    assert "from 2026-05-16 on are left out" in during and "2026-08-08" not in during
    assert "from 2026-05-16 to 2026-08-08 are left out" in after


def test_with_delta_low_under_one_an_alarm_is_a_decline_that_has_stalled(client):
    page = show(f"/?{STALL}")
    assert "Decline stalled" in {row["standing"]["text"] for row in page.parts["regions.rowData"]}
    assert "Level counts as noisy as these raise an alarm in about" in page.text
    assert not any(said in page.text for said in ("New alarms", "levelling off", "past the peak"))
    onsets = [row for row in client.get(f"/api/v1/alarms?{STALL}").json if row["event"] == "onset"]
    assert onsets and all("a decline that has stalled" in row["warning"] for row in onsets)
    assert "but only while counts fall by 13% a week" in client.get(f"/brief.html?{STALL}").text


def test_the_risk_on_level_counts_grows_as_delta_low_falls():
    plain, lower, lowest = (level_risk(Settings(delta_low=low)) for low in (1, 0.99, 0.98))
    assert plain < 2e-3 < lower < lowest
