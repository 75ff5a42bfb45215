"""The API's OpenAPI document: the registry's tables, and the routes that take files."""

import re
from collections.abc import Collection
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel

from data_sources import ReadSpec
from mast_dashboard.query.settings import OF_REHEARSAL, OF_WATCHLIST, Origin, Settings, View
from mast_dashboard.tables.columns import BOOLEAN, DATE, INTEGER, LIST, OPTIONAL_COLUMNS, TIME, Schema
from mast_dashboard.tables.registry import TABLES, ApiTable

_TEXT: Schema = {"type": "string"}
_FILE = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
# The others are for a page's own charts.
_OF_VIEW = ("region", "state", "show", "search", "sort", "weeks", "season_week", "report", *OF_WATCHLIST, *OF_REHEARSAL)
_REFUSALS = {
    "400": "Bad input, or a question about a file.",
    "401": "It needs a token, or the one sent is no longer good.",
    "503": "The data cannot be had, or the server is busy.",
}
_OF_FILES = _REFUSALS | {
    "403": "Uploads are off, or another site's page sent the request.",
    "408": "The file came too slowly.",
    "413": "The file is over the limit.",
}


def openapi(root: str) -> dict[str, Any]:
    """`root` is the path under which the site is served."""
    return {
        "openapi": "3.1.0",
        "info": {"title": "MAST wave onset", "version": version("mast-dashboard")},
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
        "servers": [{"url": f"{root}api/v1"}],
        "paths": {f"/{name}": {"get": _of_table(table)} for name, table in TABLES.items()} | _of_files(),
    }


def _of_table(table: ApiTable) -> dict[str, Any]:
    columns = {
        name: schema | {"description": _without_links(one.meaning)}
        for one in table.every_column
        for name, schema in one.schemas.items()
    }
    required = [one for one in columns if one not in OPTIONAL_COLUMNS]
    simulated = {"simulated": {"type": "boolean", "description": "Only where the data are made up."}}
    row = {"type": "object", "properties": columns | (simulated if table.effort else {}), "required": required}
    content = {"application/json": {"schema": {"type": "array", "items": row}}, "text/csv": {"schema": _TEXT}}
    settings = [*_parameters(Origin), *_parameters(Settings), *_parameters(View, _OF_VIEW)]
    return {
        "operationId": table.name,
        "summary": table.summary,
        "parameters": [*(settings if table.takes_settings else []), _parameter("format", {"enum": ["json", "csv"]})],
        "responses": {"200": {"description": _without_links(f"A row for each {table.row}."), "content": content}}
        | _refusals(_REFUSALS),
    }


def _of_files() -> dict[str, Any]:
    def taking_a_file(id: str, summary: str, more: list[Any], answers: dict[str, Any]) -> dict[str, Any]:
        parameters = [*more, _parameter("name", _TEXT), _parameter("spec", _TEXT), *_parameters(ReadSpec)]
        responses = answers | _refusals(_OF_FILES)
        return {
            "operationId": id,
            "summary": summary,
            "parameters": parameters,
            "requestBody": _FILE,
            "responses": responses,
        }

    read = {"summary": LIST, "warnings": LIST}
    upload = _json(
        "How it was read.",
        **read,
        id=_TEXT,
        expires_at=TIME,
        suggested_incomplete_days=INTEGER,
        columns=LIST,
        options={"type": "object"},
        signals=LIST,
    )
    export = _json("What became of it.", **read, added=BOOLEAN, as_of=DATE, last_date=DATE, message=_TEXT)
    differs = _json("It differs from the last. Send it again with yes=1.", error=_TEXT, differences=LIST)
    id = {"name": "id", "in": "path", "required": True, "schema": _TEXT}
    of_export = [
        _parameter("workspace", _TEXT) | {"required": True},
        _parameter("as_of", _TEXT),
        _parameter("yes", _TEXT),
    ]
    deleted = {"204": {"description": "It is gone."}} | _refusals(_OF_FILES)
    template = {"200": {"description": "A file to start from.", "content": {"text/csv": {"schema": _TEXT}}}}
    return {
        "/uploads": {"post": taking_a_file("upload", "Upload a file.", [], {"201": upload})},
        "/uploads/{id}": {
            "put": taking_a_file("correct-upload", "Read it anew, under the same id.", [id], {"200": upload}),
            "delete": {"operationId": "delete-upload", "parameters": [id], "responses": deleted},
        },
        "/exports": {
            "post": taking_a_file(
                "add-export", "Add an export.", of_export, {"200": export, "201": export, "409": differs}
            )
        },
        "/template.csv": {"get": {"operationId": "template", "responses": template}},
    }


def _parameters(model: type[BaseModel], names: Collection[str] = ()) -> list[dict[str, Any]]:
    return [
        _parameter(name, _as_query(schema), schema.get("description", ""))
        for name, schema in model.model_json_schema()["properties"].items()
        if name in names or not names
    ]


def _as_query(schema: Schema) -> Schema:
    """A query has no null, and each item of a list is text. A default may be the site's own, so none is given."""
    schema = next(one for one in schema.get("anyOf", [schema]) if one.get("type") != "null")
    return LIST if schema.get("type") == "array" else {k: v for k, v in schema.items() if k not in _ANNOTATIONS}


_ANNOTATIONS = ("title", "description", "default")


def _parameter(name: str, schema: Schema, description: str = "") -> dict[str, Any]:
    return {"name": name, "in": "query", "schema": schema} | ({"description": description} if description else {})


def _json(description: str, /, **properties: Schema) -> dict[str, Any]:
    schema = {"type": "object", "properties": properties, "required": list(properties)}
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _refusals(meanings: dict[str, str]) -> dict[str, Any]:
    return {status: _json(meaning, error=_TEXT) for status, meaning in meanings.items()}


def _without_links(markdown: str) -> str:
    return re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", markdown)
