"""The API's schema is valid, and the replies obey it."""

import io

import jsonschema
import pandas as pd
import pytest
from openapi_spec_validator import validate

from mast_dashboard.tables.registry import TABLES
from mast_dashboard.workspaces import store
from tests.dashboard.workspaces.weekly import DAYS, export


@pytest.fixture(scope="module")
def schema(client):
    return client.get("/api/v1/openapi.json").json


def obeys(schema, path, answer):
    """With no property that the schema leaves out, in a table."""
    described = schema["paths"][path][answer.request.method.lower()]["responses"][str(answer.status_code)]
    shape = described["content"][answer.mimetype]["schema"]
    jsonschema.validate(answer.json, shape, format_checker=jsonschema.FormatChecker())
    if "items" in shape:
        assert {name for row in answer.json for name in row} <= shape["items"]["properties"].keys()
    return answer.status_code


def test_a_validator_accepts_it_and_it_has_every_route(schema, client):
    validate(schema)
    rules = (rule for rule in client.application.url_map.iter_rules() if rule.rule.startswith("/api/v1/"))
    served = {
        (rule.rule.removeprefix("/api/v1").replace("<id>", "{id}"), method.lower())
        for rule in rules
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    described = {(path, method) for path, methods in schema["paths"].items() for method in methods}
    assert served - described == {("/openapi.json", "get")} and described <= served


@pytest.mark.parametrize("name", TABLES)
def test_each_table_obeys_it_and_its_command_gives_the_same(schema, client, mast, real_data, name):
    given = {
        "sources": {},
        "missed-waves": {"risk": "1e-5"},
        "replay": {"region": "Ohio", "weeks": 2},
        "forecast": {"as_of": "2026-01-14"},
    }.get(name)
    if name == "then-and-now":
        assert mast("workspace", "create", "Issued", "--source=demo", "--region=OH").status == 0
        assert mast("workspace", "issue", "Issued").status == 0
        given = {"workspace": store.by_name("Issued").edit_key}
    if given is None:
        early = {"as_of": "2025-08-01", "risk": "1e-2"}
        given = early | {"region": "Ohio"} if name in ("by-risk", "backtest", "comparison", "side-by-side") else early
    answer = client.get(f"/api/v1/{name}", query_string=given)
    assert obeys(schema, f"/{name}", answer) == 200 and answer.json
    named = given | {"workspace": "Issued"} if "workspace" in given else given
    flags = (f"--{setting.replace('_', '-')}={value}" for setting, value in named.items())
    printed = mast(TABLES[name].command or name, *flags, "--format=csv").table
    downloaded = pd.read_csv(io.BytesIO(client.get(f"/api/v1/{name}", query_string=given | {"format": "csv"}).data))
    pd.testing.assert_frame_equal(printed, downloaded)


def test_files_and_refusals_obey_it(schema, client, mast):
    content, read = export(DAYS[0]).read_bytes(), "?week_date=start"
    assert obeys(schema, "/uploads", client.post("/api/v1/uploads", data=content)) == 400
    assert obeys(schema, "/uploads", upload := client.post(f"/api/v1/uploads{read}", data=content)) == 201
    assert obeys(schema, "/uploads/{id}", client.put(f"/api/v1/uploads/{upload.json['id']}{read}", data=content)) == 200
    assert obeys(schema, "/status", client.get(f"/api/v1/status?upload={upload.json['id']}")) == 200
    assert obeys(schema, "/status", client.get("/api/v1/status?risk=often")) == 400
    assert obeys(schema, "/alarms", client.get("/api/v1/alarms?source=demo&method=published&region=OH")) == 200
    links = mast("workspace", "create", "Schema", "--file", export(DAYS[0]), "--week-date=start").out
    editing, reading = (line.rpartition("?")[2] for line in links.splitlines())
    assert (
        obeys(schema, "/exports", client.post(f"/api/v1/exports?{editing}", data=export(DAYS[1]).read_bytes())) == 201
    )
    for name in ("status", "alarms", "replay", "changes"):
        assert obeys(schema, f"/{name}", client.get(f"/api/v1/{name}?{reading}&weeks=2")) == 200
