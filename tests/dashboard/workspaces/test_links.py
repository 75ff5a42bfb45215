"""What a reading link hides is in nothing that it can open, and the editing key is in nothing that is passed on."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from mast_dashboard import analyse
from mast_dashboard.analysis import result
from mast_dashboard.analysis.calls import calls_table
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.tables.registry import TABLES
from mast_dashboard.web.control_state import ControlState
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import store
from tests.dashboard.pages import show

# The only small count in the data, and as a rate in its region of a million.
SMALL, LEAST = 777, 1000
PAGES = ["/", "/region/Alder", "/region/Birch", "/compare", "/record", "/data", "/workspace", "/side-by-side"]
ROUTES = [f"/api/v1/{name}" for name in TABLES if name != "sources"] + ["/brief.html", "/bulletin.html", "/feed.atom"]
VARIANTS = ["", "&level=district", "&level=total", "&as_of=2026-05-13", "&counts=per-100k&history=all"]


@pytest.fixture
def workspace(run, tmp_path, no_sources):
    """Birch's count is small in every fifth week and in the newest. Yew has a wave, a note and an exclusion."""
    rng, weeks = np.random.default_rng(1), pd.date_range(end="2026-05-16", periods=70, freq="7D", name="week")
    wave = 1.3 ** np.maximum(np.arange(70) - 62, 0)
    wide = pd.DataFrame({"Alder": 5000 * wave, "Birch": 1300.0, "Yew": 9000 * wave}, weeks).apply(rng.poisson)
    wide.iloc[::-5, 1] = SMALL
    rows = wide.melt(var_name="county", value_name="cases", ignore_index=False).reset_index()
    rows = rows.assign(district=rows.county.map({"Alder": "North", "Birch": "North", "Yew": "Far"}), population=10**6)
    for last, command in zip(weeks[-2:], ("create", "add"), strict=True):
        rows[rows.week <= last].to_csv(file := tmp_path / "cases.csv", index=False)
        run(command, "W", "--file", file, "--as-of", (last + pd.Timedelta(days=4)).date())
    run("note", "W", "--region", "Yew", "--verdict", "confirmed", "--reason", "An outbreak", "--author", "Ana")
    run("set", "W", "--exclude", "Yew:2025-06-07", "--region", "Yew", "--region", "Birch", "--region", "Alder")
    return store.by_name("W")


def everything(client, key, variants):
    """By address, all that the server sends for it, with each chart's numbers written out."""
    found = {}
    for more in variants:
        query = f"workspace={key}{more}"
        for path in PAGES:
            page = show(f"{path}?{query}")
            assert "Something went wrong" not in page.text, (path, more)
            parts = {name: part for name, part in page.parts.items() if not name.endswith(".figure")}
            charts = [
                [trace.to_plotly_json() for trace in (*figure.data, figure.layout)] for figure in page.figures.values()
            ]
            found[path + more] = json.dumps([parts, charts], default=lambda value: np.asarray(value).tolist())
        for route in ROUTES:
            alone = "&region=Birch" * route.endswith("by-risk")
            answer = client.get(f"{route}?{query}{alone}" + "&format=csv" * route.startswith("/api"))
            assert answer.status_code in (200, 400) or "is unavailable" in answer.text, (route, more)
            found[route + more] = answer.text.replace(",", " " if answer.mimetype == "text/csv" else ",")
            found[route + more] += str(answer.headers)
        context = PageContext.at("/", "/", query)
        controls = ControlState.at(context, context.given)
        found["controls" + more] = json.dumps([controls.values, controls.options(None), controls.looks])
    return found


def holding(pattern, found):
    return {address: match[0] for address, text in found.items() if (match := re.search(pattern, text))}


def test_a_narrowed_link_names_no_other_region(workspace, run, client):
    assert {"/", "/api/v1/status", "/brief.html", "/feed.atom", "/workspace", "controls"} <= holding(
        "Yew", everything(client, workspace.links[0].key, [""])
    ).keys()
    run("set", "W", "--share-region", "Alder", "--share-region", "Birch")
    found = everything(client, workspace.links[0].key, [*VARIANTS, "&without=region", "&source=demo"])
    assert holding(r".{0,80}(Yew|Far\b|An outbreak).{0,40}", found) == {}
    assert "Alder" in found["/api/v1/status"] and "no other level" in found["/api/v1/status&level=total"]
    assert client.get(f"/api/v1/status?workspace={workspace.links[0].key}&region=Yew").status_code == 400


def test_small_counts_are_in_no_chart_table_or_sentence(workspace, run, client):
    small = rf".{{0,80}}(?<![\w.,-])({SMALL}(\.0)?|77\.7\d*|77\.69\d*)(?![\w,]*\d|[a-z]|\.\d).{{0,20}}"
    assert {"/", "/region/Birch", "/compare", "/api/v1/status", "/api/v1/replay", "/brief.html"} <= holding(
        small, everything(client, workspace.links[0].key, [""])
    ).keys()
    run("set", "W", "--hide-under", LEAST)
    found = everything(client, workspace.links[0].key, VARIANTS)
    assert holding(small, found) == {}
    assert "under 1,000" in found["/region/Birch"]
    # Every address was answered, with figures that are only as fine as the bands.
    for level, regions in {"": 3, "&level=district": 2, "&level=total": 1}.items():
        route = f"/api/v1/status?without=region{level}&workspace="
        true, shown = (
            pd.DataFrame(client.get(route + key).json) for key in (workspace.edit_key, workspace.links[0].key)
        )
        assert len(shown) == regions and shown.latest.fillna(0).tolist() == (true.latest // LEAST * LEAST).tolist()
        assert shown[["statistic", "threshold", "nearness", "growth_rate", "doubling_days"]].isna().all(axis=None)


def test_a_reader_is_told_the_same_calls_as_an_editor(workspace, run, client):
    run("set", "W", "--share-region", "Alder", "--share-region", "Birch", "--hide-under", LEAST)
    calls = [
        pd.DataFrame(client.get(f"/api/v1/status?workspace={key}&region=Alder&region=Birch").json)
        for key in (workspace.edit_key, workspace.links[0].key)
    ]
    columns = ["region", "standing", "status", "trend", "activity_level", "since", "rise_began"]
    assert calls[0][columns].equals(calls[1][columns]) and calls[0].standing[0] == "growing"


def test_a_narrowed_link_to_public_data_draws_no_other_state(run, client):
    run("create", "W", "--source", "demo", "--share-region", "Ohio")
    key = store.by_name("W").links[0].key
    assert [row["region"] for row in client.get(f"/api/v1/status?workspace={key}").json] == ["Ohio"]
    assert "Texas" not in show(f"/?workspace={key}").text
    for other in ("level=county", "source=nyt"):
        assert "only a part" in client.get(f"/api/v1/status?workspace={key}&{other}").json["error"]


def test_the_editing_key_is_never_passed_on(workspace, client):
    assert holding(workspace.edit_key, everything(client, workspace.links[0].key, [""])) == {}
    for route in ("/brief.html", "/feed.atom"):
        answer = client.get(f"{route}?workspace={workspace.edit_key}")
        assert answer.status_code == 200 and workspace.edit_key not in answer.text
    documents = [link for link in show(f"/?workspace={workspace.edit_key}").links if re.search("brief|feed", link)]
    assert documents and all(workspace.team_link.key in link for link in documents)


def test_a_revoked_link_opens_nothing(workspace, run, client):
    assert client.get(f"/feed.atom?workspace={workspace.links[0].key}").status_code == 200
    run("set", "W", "--revoke")
    assert holding("Alder.*Birch|Birch.*Alder", everything(client, workspace.links[0].key, [""])) == {}
    assert client.get(f"/feed.atom?workspace={store.by_name('W').links[0].key}").status_code == 200


@pytest.mark.parametrize(
    "setting",
    ["exclude=Birch:2026-05-16", "risk=2e-3", "delta_high=1.01", "end=2026-05-09", "incomplete_days=1", "pooling=on"],
)
def test_a_reader_cannot_change_the_settings_where_counts_are_hidden(workspace, run, client, setting):
    route, reader = f"/api/v1/status?{setting}&workspace=", workspace.links[0].key
    assert client.get(route + reader).status_code == 200, "no count is under 5"
    run("set", "W", "--hide-under", LEAST)
    assert "keeps to its saved settings" in client.get(route + reader).json["error"]
    assert client.get(route + workspace.edit_key).status_code == 200


def test_each_link_has_its_own_regions_and_hiding_and_is_revoked_alone(workspace, run, mast, client):
    def latest(link):
        answer = client.get(f"/api/v1/status?{link.rpartition('?')[2].strip()}")
        return {row["region"]: row["latest"] for row in answer.json} if answer.status_code == 200 else None

    birch = run("link", "W", "Birch county", "--share-region", "Birch").out
    alder = run("link", "W", "Alder county", "--share-region", "alder", "--hide-under", LEAST).out
    listed = run("links", "W", "--format", "csv").table
    assert list(zip(listed.name, listed.hide_under, strict=True)) == [
        ("Readers", 5),
        ("Team", 5),
        ("Birch county", 5),
        ("Alder county", LEAST),
    ]
    assert latest(birch) == {"Birch": SMALL} and latest(alder) == {"Alder": latest(listed.link[0])["Alder"]}
    renewed = run("link", "W", "birch county", "--revoke").out
    assert (latest(birch), latest(renewed)) == (None, {"Birch": SMALL}) and latest(alder)
    run("link", "W", "Alder county", "--remove")
    assert latest(alder) is None and latest(renewed)
    for name, refusal in {"Team": "cannot be removed", "Nobody": "no link called"}.items():
        assert refusal in mast("workspace", "link", "W", name, "--remove").err


def test_a_column_that_nobody_has_listed_reaches_no_reader(monkeypatch):
    monkeypatch.setattr(result, "calls_table", lambda *given: calls_table(*given).assign(raw=1))
    analysed = analyse("demo", regions="OH")
    assert "raw" in analysed.calls and "raw" not in disclose(analysed).calls


def test_a_name_with_an_invisible_character_means_the_same_link(workspace, run):
    run("link", "W", "Cedar", "--share-region", "Birch")
    before = store.by_name("W")
    for name in ("Team\u200b", " cedar\u200b"):
        run("link", "W", name)
    assert store.by_name("W") == before


def test_set_never_changes_a_countys_link_or_makes_one(workspace, run, mast):
    run("link", "W", "Readers", "--remove")
    run("link", "W", "Birch", "--share-region", "Birch")
    birch = store.by_name("W").link("Birch")
    assert "no link called 'Readers'" in mast("workspace", "set", "W", "--share-region", "Yew").err
    run("set", "W", "--hide-under", "0", "--revoke")
    team, county = store.by_name("W").links
    assert county == birch and (team.hide_under, team.key != workspace.team_link.key) == (0, True)
