"""The routes that are not pages: JSON and CSV, the brief, the bulletin, the feed, map shapes and the health check."""

import json
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from flask import Blueprint, Response, jsonify, request

from data_sources import Dataset
from mast_dashboard.charts.outlines import geojson
from mast_dashboard.config import home_state
from mast_dashboard.documents.brief import brief
from mast_dashboard.documents.feed import cached_feed
from mast_dashboard.documents.pdf import pdf_of
from mast_dashboard.errors import USER_ERRORS, SettingError, statuses
from mast_dashboard.issued import issuing
from mast_dashboard.query.request import NAMES, Query, mistyped
from mast_dashboard.rehearsal.account import Account
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.tables.openapi import openapi
from mast_dashboard.tables.registry import TABLES, ApiTable
from mast_dashboard.text.cover import Cover, message_paragraphs
from mast_dashboard.text.formats import to_csv, to_json
from mast_dashboard.text.links import Links
from mast_dashboard.web import work_queue
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.receiving import has_hung_up
from mast_dashboard.web.sign_in import gate
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces import publications
from mast_dashboard.workspaces.accounts.visitor import require_sign_in
from mast_dashboard.workspaces.scope import Scope

SHAPES_SECONDS = 86_400


def routes(root: str) -> Blueprint:
    api = Blueprint("api", __name__)

    @api.get("/healthz")
    def health() -> Response:
        return jsonify(status="ok")

    @api.get("/shapes/<area>.json")
    def shapes(area: str) -> Response:
        response = jsonify(geojson(area))
        response.cache_control.max_age = SHAPES_SECONDS
        return response

    @api.get("/api/v1/openapi.json")
    def schema() -> Response:
        return jsonify(openapi(root))

    @api.get("/api/", defaults={"name": ""})
    @api.get("/api/<path:name>")
    def unknown(name: str) -> tuple[Response, int]:
        return jsonify(error=f"There is no such route. Under /api/v1/ there are: {', '.join(TABLES)}."), 404

    for table in TABLES.values():
        api.add_url_rule(f"/api/v1/{table.name}", table.name, partial(_table, table))

    @api.get("/brief.html")
    @api.get("/brief.pdf")
    def the_brief() -> Response:
        scope = Scope(_settings_in_link())

        def written() -> tuple[str, date]:
            report = scope.report()
            return brief(report, scope.request.view, scope.annotations), report.last_date

        text, day = _in_turn(scope, Effort.STATUS, written)
        return _document(text, _file_name(f"brief-{day}.html", scope.data.dataset))

    @api.get("/bulletin.html")
    @api.get("/bulletin.pdf")
    def the_bulletin() -> Response:
        scope, home, cover = Scope(_settings_in_link()), home_state(), Cover(message_paragraphs(_key_message()))
        day = scope.request.settings.as_of or date.today()
        if publications.wants_own_bulletin(scope):
            effort = Effort.SCAN if scope.data.conditions else Effort.STATUS
            text = _in_turn(scope, effort, lambda: publications.own_bulletin_of(scope, cover).html)
            return _document(text, f"mast-bulletin-{day}.html")
        state = state_named(scope.public_request.view.state or (home.name if home else None))
        text = publications.state_bulletin_of(scope, publications.state_summary(scope, state), cover).html
        return _document(text, f"mast-bulletin-{state.postal}-{day}.html")

    @api.get("/issued/<key>.<any(html, pdf):ending>")
    def an_issued_report(key: str, ending: str) -> Response:
        number, copy = issuing.opened(key, Scope.of(request.args.get("workspace", "")))
        response = _file(issuing.document(copy, as_pdf=ending == "pdf"), f"mast-report-{number}.{ending}")
        # Its key is in the path, and it can be withdrawn.
        response.headers.update({"Cache-Control": "no-store", "X-Robots-Tag": "noindex"})
        return response

    @api.get("/rehearsal.html")
    @api.get("/rehearsal.pdf")
    def the_rehearsal() -> Response:
        scope = Scope(_settings_in_link())
        asked = scope.data, scope.settings, scope.request.view, scope.annotations
        text = _in_turn(scope, Effort.RECORD, lambda: Account.of(*asked).document())
        return _document(text, _file_name("rehearsal.html", scope.data.dataset))

    @api.get("/feed.atom")
    def the_feed() -> Response:
        scope = Scope(_settings_in_link())
        links = Links(site_address(root), scope.query, saved=scope.saved)
        links = links.with_key(scope.editable.team_link.key) if scope.may_edit else links
        text = _in_turn(scope, Effort.FEED, lambda: cached_feed(scope.data, scope.settings, scope.request.view, links))
        return Response(text, mimetype="application/atom+xml")

    def refusal(error: Exception) -> Any:
        if not request.path.startswith(("/api/", "/shapes/")):
            return gate.refusal(error, root)
        return jsonify(error=str(error)), statuses(error).http

    for kind in USER_ERRORS:
        api.register_error_handler(kind, refusal)
    return api


def _in_turn(scope: Scope, effort: Effort, work: Callable[[], Any], regions: Sequence[str] = ()) -> Any:
    """Cheap work is done at once."""
    workload = scope.data.workload(scope.settings, regions, scope.request.view.weeks)
    if not workload.is_costly(effort):
        return work()
    answer = work_queue.answer((request.url, scope.revision), work, workload.cells, lambda: not has_hung_up())
    if isinstance(answer, work_queue.Waiting):
        raise work_queue.BusyError
    return answer


def _key_message() -> str:
    """It is printed under the agency's logo, so it must be a user's own words, and not those of a link sent to them."""
    if (message := request.args.get("message", "")).strip():
        require_sign_in("put a key message in the bulletin")
        if gate.is_shared() and request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
            raise SettingError("A key message cannot come from a link. Write it on the state's page.")
    return message


def _settings_in_link() -> Query:
    """For what people open from mail, which adds names of its own. A mistyped setting is still refused."""
    return {name: values for name, values in request.args.lists() if name in NAMES or mistyped(name)}


def _query(*others: str) -> Query:
    return {name: values for name, values in request.args.lists() if name not in others}


def _document(text: str, name: str) -> Response:
    """As the address ends."""
    if request.path.endswith(".pdf"):
        return _file(pdf_of(text), f"{name.removesuffix('.html')}.pdf")
    return _file(text.encode(), name)


def _file(content: bytes, name: str) -> Response:
    response = Response(content, mimetype="application/pdf" if name.endswith(".pdf") else "text/html")
    response.headers.set(
        "Content-Disposition", "attachment" if request.args.get("download") else "inline", filename=name
    )
    return response


def _table(table: ApiTable) -> Response:
    form = request.args.get("format") or "json"
    if form not in ("json", "csv"):
        raise SettingError(f"format should be json or csv, not {form[:80]!r}.")
    scope, dataset, notes = Scope(_query("format")), None, []
    if table.effort:
        regions = scope.request.view.region
        rows, notes = _in_turn(scope, table.effort, lambda: (table.rows(scope), table.notes(scope)), regions)
        dataset = scope.data.as_of(scope.settings.as_of)
    else:
        rows = table.rows(scope)
    if form == "json":
        response = Response(to_json(rows), mimetype="application/json")
    else:
        text = to_csv(rows)
        # Without a byte-order mark, Excel garbles accents.
        response = Response(text.encode("utf-8" if text.isascii() else "utf-8-sig"), mimetype="text/csv")
        response.headers.set("Content-Disposition", "attachment", filename=_file_name(f"{table.name}.csv", dataset))
    if dataset:
        response.headers["X-Mast-Simulated"] = str(dataset.provenance.simulated).lower()
        response.headers["X-Mast-Warnings"] = json.dumps(
            [note[:400] for note in (*notes, *dataset.provenance.notes)[:5]]
        )
    return response


def _file_name(ending: str, dataset: Dataset | None) -> str:
    """Made of nothing that a user wrote."""
    return f"mast-{dataset.provenance.id}-{ending}" if dataset else f"mast-{ending}"
