"""Ages, hospitals' reporting and wastewater, as a reader meets them."""

import json

import numpy as np
import pandas as pd
import pytest

from data_sources.registry import fetch_all
from mast_dashboard import Settings, analyse
from mast_dashboard.workspaces import store
from tests.dashboard.pages import show, text_of
from tests.data.nhsn import NHSN_FILE, NWSS_FILE, nhsn_rows, nwss_rows, releases
from tests.data.socrata import as_csv

RISE = np.r_[np.ones(33), 1.25 ** np.arange(1, 8)]


@pytest.fixture
def publish(no_sources, tmp_path):
    def write(name, content):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)

    return write


@pytest.fixture
def ohio(publish):
    """Publishes hospitals' rows, and the COVID-19 hub's file with the same admissions."""

    def write(rows):
        publish(NHSN_FILE, as_csv(rows))
        states = rows[rows.jurisdiction.isin(["OH", "TX"])]
        hub = {"target_end_date": pd.to_datetime(states.weekendingdate).dt.date, "location": states.jurisdiction}
        hub |= {"observation": states.totalconfc19newadm, "target": "wk inc covid hosp"}
        publish(
            "cdc-covid/time-series.parquet", pd.DataFrame(hub).assign(as_of=pd.Timestamp("2025-08-13")).to_parquet()
        )

    return write


def test_the_page_and_the_bulletin_say_which_ages_are_rising_and_how_many_reported(ohio, publish, client):
    share = np.r_[np.full(39, 0.95), 0.62]
    rows = nhsn_rows(RISE * share / 0.95, 100 * share, ["OH"])
    rows = rows.assign(numconfc19newadmped5to17=1, numconfc19newadmadult18to49=30, numconfc19newadmadult50to64=40)
    ohio(rows)
    publish(NWSS_FILE, as_csv(nwss_rows([3, 3, 3, 4, 7, 9])))
    page, bulletin = show("/state/OH"), client.get("/bulletin.html?state=OH").text
    for text in (page.text, text_of(bulletin)):
        assert "Ohio: COVID-19 admissions are rising" in text and "62% of hospitals reported" in text
        assert "Rising in ages 0–4, 65–74 and 75+; too little to tell in 5–17 (to Aug 9, 2025)." in text
        assert (
            "High and rising (to Aug 9, 2025), at 3 sites serving about 1.2 million people. "
            "That agrees with admissions, which are rising."
        ) in text
        assert "Wastewater Surveillance System" in text and "Healthcare Safety Network" in text
    assert bulletin.count('class="strip"') == str(page.parts).count("data:image/svg+xml") == 6
    assert "62% of hospitals reported" in show("/region/Ohio?source=cdc-nhsn&signal=flu&group=75%2B").text


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            nwss_rows([9, 9, 9, 7, 4, 3]),
            "Low and falling (to Aug 9, 2025), at 3 sites serving about 1.2 million people. That disagrees with",
        ),
        (
            nwss_rows([3] * 6, spread=[1]),
            "at 1 site serving about 400,000 people, which is limited coverage. That differs from",
        ),
        (nwss_rows([3]), "It cannot be compared with admissions: it has no direction."),
        (nwss_rows(last="2025-06-07"), "There are no admissions of those weeks to compare it with."),
        (
            pd.concat([nwss_rows(last="2025-06-07"), nwss_rows(state="Texas")]),
            "No site has reported since the week to Jun 7",
        ),
        (nwss_rows(state="Texas"), "No site has reported a level."),
        (nwss_rows().drop(columns="site"), "Wastewater cannot be shown. The source cdc-nwss is unavailable"),
    ],
    ids=["falling", "level", "one week", "old", "stopped", "no site", "another shape"],
)
def test_wastewater_says_what_it_can_and_changes_no_call(ohio, publish, client, rows, said):
    ohio(nhsn_rows(RISE, places=["OH"]))
    publish(NWSS_FILE, as_csv(rows))
    text = text_of(client.get("/bulletin.html?state=OH").text)
    assert said in text and "Ohio: COVID-19 admissions are rising" in text


def test_what_cannot_be_had_is_named(ohio, tmp_path):
    ohio(nhsn_rows(RISE))
    (tmp_path / NHSN_FILE).unlink()
    text = show("/state/OH").text
    assert "Ohio: COVID-19 admissions are rising" in text
    for part in ("Admissions by age", "The share of hospitals reporting", "Wastewater"):
        assert text.count(f"{part} cannot be shown.") == 1


def test_doctor_proves_the_shape_of_wastewater(mast, publish):
    def verdict():
        found = pd.DataFrame(json.loads(mast("doctor", "--format", "json").out))
        return found[found.check.str.contains("atcp-73re")].iloc[0]

    assert verdict().verdict == "warning" and "no wastewater levels" in verdict().found
    publish(NWSS_FILE, as_csv(nwss_rows().replace("RSV", "RSV A")))
    assert verdict().verdict == "problem" and "'pathogen_target' 'RSV'" in verdict().found
    publish(NWSS_FILE, as_csv(nwss_rows()))
    assert "columns expected, with figures to 2025-08-09" in verdict().found


def test_every_table_and_page_takes_a_group(publish, client, mast, tmp_path):
    publish(NHSN_FILE, as_csv(nhsn_rows(RISE)))
    view = "source=cdc-nhsn&signal=flu&group=0-4"
    [row] = client.get(f"/api/v1/status?{view}&region=OH").json
    assert (row["latest"], row["standing"], row["share_reporting"]) == (48, "growing", 0.9)
    assert 6.5 < row["per_100k"] < 8
    for route in ("api/v1/alarms", "api/v1/replay", "api/v1/backtest", "api/v1/watchlist", "brief.html", "feed.atom"):
        assert client.get(f"/{route}?{view}").status_code == 200, route
    for path in ("", "region/Ohio", "compare", "record"):
        assert "(0-4)" in show(f"/{path}?{view}").text, path


def test_a_fall_in_all_three_diseases_is_doubted_in_each(real_data):
    for source in ("cdc-covid", "cdc-flu", "cdc-rsv"):
        before, row = (
            analyse(source, Settings(as_of=day), "MN").status.iloc[0] for day in ("2026-03-30", "2026-04-06")
        )
        assert row.warning == "looks incomplete; the other diseases fell at once too"
        assert (row.standing, row.activity_level) == (before.standing, before.activity_level)


def test_releases_are_kept_so_that_the_nowcast_and_what_changed_begin_to_work(shared, publish, client):
    view, nowcasts = "source=cdc-nhsn&signal=flu&group=75%2B&region=CT", {}
    for day, rows in releases(shared / "data", ["CT", "MN", "OH", "TX"], "2025-11-26", "2026-01-14"):
        publish(NHSN_FILE, as_csv(rows))
        assert fetch_all(["cdc-nhsn"])[0].outcome != "failed"
        nowcasts[day] = client.get(f"/api/v1/status?{view}").json[0]
    first, *_, last = nowcasts.values()
    assert first["nowcast"] is None and last["nowcast_low"] <= last["nowcast"] <= last["nowcast_high"]
    [then] = client.get(f"/api/v1/status?{view}&as_of=2025-12-14").json
    assert then["latest"] == nowcasts["2025-12-12"]["latest"]
    text = show("/?source=cdc-nhsn&signal=flu&group=75%2B").text
    assert "No earlier release" not in text and "as published on Jan 14, 2026" in text


def test_the_watchlist_raises_no_alarm_on_a_return_either(publish, client):
    share = np.r_[np.ones(28), np.full(10, 0.5), np.ones(2)]
    for written, listed in ((share, set()), (np.ones(40), {"Ohio"})):
        publish(NHSN_FILE, as_csv(nhsn_rows(share, written)))
        assert {row["region"] for row in client.get("/api/v1/watchlist?source=cdc-nhsn").json} == listed


def test_a_workspace_keeps_its_group_and_its_notes_are_of_that_group(publish, mast):
    publish(NHSN_FILE, as_csv(nhsn_rows(RISE)))
    view = ("--source", "cdc-nhsn", "--signal", "flu", "--group", "0-4")
    assert mast("workspace", "create", "Infants", *view).status == 0
    note = ("--region", "OH", "--verdict", "confirmed", "--reason", "Two nurseries", "--author", "Epi")
    assert mast("workspace", "note", "Infants", *note).status == 0
    rows = mast("status", "--workspace", "Infants", "--region", "OH", "--format", "csv").table
    assert rows.latest.tolist() == [48]
    assert [one.subject.group for one in store.notes(store.by_name("Infants").edit_key)] == ["0-4"]
