"""What a reading link hides is in nothing that it can open, and the editing key is in nothing that is passed on."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from mast_dashboard.text.rows import TABLES
from mast_dashboard.web.control_state import ControlState
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import store
from tests.dashboard.pages import show

# The only small count in the data, and as a rate in its region of a million.
SMALL, LEAST = 777, 1000
PAGES = ["/", "/region/Alder", "/region/Birch", "/compare", "/record", "/data", "/workspace", "/side-by-side"]
ROUTES = [f"/api/v1/{name}" for name in (*TABLES, "side-by-side")] + ["/brief.html", "/bulletin.html", "/feed.atom"]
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
        "Yew", everything(client, workspace.read_key, [""])
    ).keys()
    run("set", "W", "--share-region", "Alder", "--share-region", "Birch")
    found = everything(client, workspace.read_key, [*VARIANTS, "&without=region", "&source=demo"])
    assert holding(r".{0,80}(Yew|Far\b|An outbreak).{0,40}", found) == {}
    assert "Alder" in found["/api/v1/status"] and "no other level" in found["/api/v1/status&level=total"]
    assert client.get(f"/api/v1/status?workspace={workspace.read_key}&region=Yew").status_code == 400


def test_small_counts_are_in_no_chart_table_or_sentence(workspace, run, client):
    small = rf".{{0,80}}(?<![\w.,-])({SMALL}(\.0)?|77\.7\d*|77\.69\d*)(?![\w,]*\d|[a-z]|\.\d).{{0,20}}"
    assert {"/", "/region/Birch", "/compare", "/api/v1/status", "/api/v1/replay", "/brief.html"} <= holding(
        small, everything(client, workspace.read_key, [""])
    ).keys()
    run("set", "W", "--hide-under", LEAST)
    found = everything(client, workspace.read_key, VARIANTS)
    assert holding(small, found) == {}
    assert "under 1,000" in found["/region/Birch"]


def test_a_reader_is_told_the_same_calls_as_an_editor(workspace, run, client):
    run("set", "W", "--share-region", "Alder", "--share-region", "Birch", "--hide-under", LEAST)
    calls = [
        pd.DataFrame(client.get(f"/api/v1/status?workspace={key}&region=Alder&region=Birch").json)
        for key in (workspace.edit_key, workspace.read_key)
    ]
    columns = ["region", "standing", "since", "chance_of_rise", "statistic"]
    assert calls[0][columns].equals(calls[1][columns]) and calls[0].standing[0] == "growing"


def test_a_narrowed_link_to_public_data_draws_no_other_state(run, client):
    run("create", "W", "--source", "demo", "--share-region", "Ohio")
    key = store.by_name("W").read_key
    assert [row["region"] for row in client.get(f"/api/v1/status?workspace={key}").json] == ["Ohio"]
    assert "Texas" not in show(f"/?workspace={key}").text
    for other in ("level=county", "source=nyt"):
        assert "only a part" in client.get(f"/api/v1/status?workspace={key}&{other}").json["error"]


def test_the_editing_key_is_never_passed_on(workspace, client):
    assert holding(workspace.edit_key, everything(client, workspace.read_key, [""])) == {}
    for route in ("/brief.html", "/feed.atom"):
        answer = client.get(f"{route}?workspace={workspace.edit_key}")
        assert answer.status_code == 200 and workspace.edit_key not in answer.text
    documents = [link for link in show(f"/?workspace={workspace.edit_key}").links if re.search("brief|feed", link)]
    assert documents and all(workspace.read_key in link for link in documents)


def test_a_revoked_link_opens_nothing(workspace, run, client):
    assert client.get(f"/feed.atom?workspace={workspace.read_key}").status_code == 200
    run("set", "W", "--revoke")
    assert holding("Alder.*Birch|Birch.*Alder", everything(client, workspace.read_key, [""])) == {}
    assert client.get(f"/feed.atom?workspace={store.by_name('W').read_key}").status_code == 200


def test_a_reader_cannot_leave_out_a_hidden_count_to_learn_it(workspace, run, client):
    run("set", "W", "--hide-under", LEAST)
    route = "/api/v1/status?exclude=Birch:2026-05-16&workspace="
    assert "cannot leave out dates" in client.get(route + workspace.read_key).json["error"]
    assert client.get(route + workspace.edit_key).status_code == 200
