"""One ranked list over every condition, place and group."""

import io
import math
from contextlib import ExitStack
from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.conditions import PLANTED, line_list
from mast_dashboard import Settings, analyse
from mast_dashboard.charts.maps import status_map
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.alerts.notify import notify
from tests.dashboard.pages import show
from tests.dashboard.workspaces.receivers import Webhook
from tests.data.files.samples import SAMPLES

LAST = date(2026, 6, 27)
ROWS = line_list(LAST, weeks=70, counties=10, conditions=6)


@pytest.fixture(scope="module")
def upload(client):
    return "upload=" + client.post("/api/v1/uploads?name=cases.csv", data=ROWS.to_csv(index=False)).json["id"]


def listed(client, query):
    return pd.read_csv(io.BytesIO(client.get(f"/api/v1/watchlist?{query}&format=csv").data))


def test_planted_outbreaks_lead_as_one_entry_each_and_open_pages_that_agree(client, upload):
    table, page = listed(client, upload), show(f"/watchlist?{upload}")
    assert set(table.signal[:3]) == PLANTED.keys() and list(table["rank"]) == list(range(1, len(table) + 1))
    first = table.iloc[0]
    assert (first.region, first.group, first.latest) == ("Olmsted, Minnesota", "0-4", 12) and first.expected < 0.5
    assert first.regions == "Olmsted, Minnesota; Dodge, Minnesota" and "cases" not in set(table.signal)
    assert "First in Olmsted, among 0-4" in page.text and "then Dodge (" in page.text
    region = show(next(link for link in page.links if link.startswith("/region/")))
    assert "12 cases in the latest week so far, where" in region.text
    assert "Baseline" in [trace.name for trace in region.figures["region-counts"].data]
    assert (
        client.get(f"/?{upload}").location == f"/watchlist?{upload}"
        and f"/watchlist?{upload}" in show(f"/data?{upload}").links
    )


def test_the_false_alarms_a_week_are_told_and_can_be_set(client, upload):
    def allowance(query):
        return client.get(f"/api/v1/watchlist?{upload}{query}").headers["X-Mast-Warnings"]

    counted = int(allowance("").split()[2])
    assert f"allows up to {7e-3 * counted:.1f} false alarms a week" in allowance("")
    risk = float(allowance("&false_alarms=0.5").split("R = ")[1].split()[0])
    assert 0.45 < 7 * risk * counted <= 0.5 and "can go no lower" in allowance("&false_alarms=0.0001")
    assert any(
        f"risk={risk:.1e}".replace("e-0", "e-") in link for link in show(f"/watchlist?{upload}&false_alarms=0.5").links
    )


def test_conditions_can_be_muted_pinned_or_news_at_any_case(client, upload):
    table = listed(client, f"{upload}&mute=shigellosis&pin=Measles")
    assert table.signal[0] == "Measles" and "Shigellosis" not in set(table.signal)
    table = listed(client, f"{upload}&any_case=Giardiasis")
    recent = ROWS[(ROWS.disease == "Giardiasis") & (ROWS.onset_date > pd.Timestamp(LAST) - pd.Timedelta(weeks=8))]
    named = {name for names in table.regions[table.signal == "Giardiasis"] for name in names.split("; ")}
    assert table.signal[0] == "Giardiasis" and named >= set(recent.county + ", Minnesota")
    assert (
        "no condition 'measels'. Choose from: " in client.get(f"/api/v1/watchlist?{upload}&mute=measels").json["error"]
    )


def test_the_pertussis_outbreak_is_one_entry_that_says_how_it_spread(mast):
    reading = ["--file", SAMPLES / "list-pertussis.csv", "--date-column", "onset_date"]
    table = mast("watchlist", *reading, "--where", "case_status=Confirmed,Probable", "--format", "csv").table
    [entry] = table[table.standing != "near"].itertuples()
    assert (entry.region, entry.group, entry.standing) == ("Olmsted, Minnesota", "5-17", "continuing")
    assert entry.regions.replace(", Minnesota", "") == "Olmsted; Dodge; Fillmore; Winona"


def test_a_workspace_alerts_on_the_whole_list_once_and_hides_small_counts(mast, client, tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("MAST_CHANNEL_TEAM", "json://127.0.0.1:9/")
    for name, day in (("early", "2026-06-13"), ("late", str(LAST))):
        ROWS[ROWS.onset_date <= day].to_csv(tmp_path / f"{name}-{day}.csv", index=False)
    choices = ["--mute", "Hepatitis A", "--false-alarms", "0.5", "--channel", "team"]
    assert mast("workspace", "create", "W", "--file", next(tmp_path.glob("early*")), *choices).status == 0
    with ExitStack() as stack:
        stack.callback((hook := Webhook()).stop)
        monkeypatch.setenv("MAST_CHANNEL_TEAM", hook.url)
        [first] = [one.message for one in notify("https://mast.example/")]
        assert (
            "new: Shigellosis in Olmsted" in first.title and "Measles" not in first.text and "/watchlist?" in first.link
        )
        assert mast("workspace", "add", "W", "--file", next(tmp_path.glob("late*")), "--yes").status == 0
        [second] = [one.message for one in notify("")]
        assert "new: Measles in Hennepin" in second.title and "Hepatitis" not in second.text
        assert "expected" not in second.text and not list(notify(""))

    workspace = store.by_name("W")
    note = ["--region", "Hennepin, MN", "--signal", "Measles", "--verdict", "confirmed", "--reason", "One school"]
    assert mast("workspace", "note", "W", *note, "--author", "Ana").status == 0
    assert "One school" in show(f"/watchlist?workspace={workspace.edit_key}").text
    own, read = (listed(client, f"workspace={key}") for key in (workspace.edit_key, workspace.links[0].key))
    assert own.standing[own.signal == "Measles"].iloc[0] == "new"
    assert set(read.signal) == set(own.signal[own.standing != "near"]) and "near" not in set(read.standing)
    assert read[["latest", "expected", "strength"]].isna().all(axis=None)
    assert listed(client, f"workspace={workspace.links[0].key}&false_alarms=9").equals(read)
    assert client.get(f"/api/v1/watchlist?workspace={workspace.links[0].key}&risk=1e-2").status_code == 400
    mast("workspace", "link", "W", "Dodge", "--share-region", "Dodge, MN", "--hide-under", "0")
    narrowed = f"workspace={store.by_name('W').link('Dodge').key}"
    assert (
        set(listed(client, narrowed).region) == {"Dodge, Minnesota"}
        and "Olmsted" not in show(f"/watchlist?{narrowed}").text
    )

    mast("workspace", "set", "W", "--signal", "Measles", "--exclude", "Hennepin, MN:2026-06-01..2026-06-27")
    assert "Measles" not in set(listed(client, f"workspace={workspace.edit_key}").query("standing != 'near'").signal)


def test_small_counts_get_a_call(tmp_path):
    counts = {"Alder": [*[0, 0, 1, 0] * 20, 5], "Elm": [*[0, 0, 1, 0] * 20, 0]}
    frame = pd.DataFrame(counts, pd.date_range(end=LAST, periods=81, freq="7D", name="date"))
    status = analyse(frame.reset_index(), Settings(newest="complete")).status.set_index("region")
    assert status[["status", "standing"]].to_numpy().tolist() == [["growing", "above-usual"], ["not-growing", "level"]]
    assert (status.test.Alder, status.usual_low.Alder) == ("excess", 0) and math.isclose(
        status.expected.Alder, 0.25, rel_tol=0.4
    )


def test_measles_outbreaks_are_flagged_by_the_week_of_the_third_case(real_data):
    result = analyse("cdc-nndss", Settings(signal=("Measles",)))
    onsets, flagged = result.alarms.query("event == 'onset'"), []
    for region in result.status.region[result.status.kind != "total"]:
        cases, last = result.signal.values[region].fillna(0).clip(lower=0), -math.inf
        for week in range(8, len(cases)):
            if cases.iloc[week] and cases.iloc[week : week + 8].sum() >= 10 and cases.iloc[week - 8 : week].sum() < 3:
                third = cases.index[week + np.argmax(cases.iloc[week:].cumsum() >= 3)]
                if week - last > 8:
                    flagged.append(onsets.date[onsets.region == region].between(cases.index[week - 2], third).any())
                last = week
    assert len(flagged) == 47 and sum(flagged) >= 42


def test_minnesotas_flu_of_0_2_3_2_raises_no_alarm(real_data):
    result = analyse("cdc-flu", Settings(end=date(2025, 9, 6)), ["Minnesota"])
    assert list(result.signal.values.Minnesota[:"2025-09-06"].tail(4)) == [0, 2, 3, 2]
    assert result.status.since.isna().all()


def test_a_state_that_reports_in_parts_is_drawn_as_its_most_pressing(real_data):
    report = disclose(analyse("cdc-nndss"))
    drawn = status_map(report, report.calls)
    [new_york] = [place for place in drawn.places if place.outline.code == "NY"]
    assert (new_york.name, new_york.label) == ("New York (excluding New York City)", "Above usual")
    assert drawn.unmapped == ["New York City"]
