"""The routes that are not pages: JSON and CSV, the brief, the bulletin, the feed, map shapes and the health check."""

import json
import time
from collections.abc import Callable, Sequence
from datetime import date
from functools import wraps
from typing import Any

import pandas as pd
from flask import Blueprint, Response, copy_current_request_context, current_app, jsonify, make_response, request

from data_sources import Dataset
from data_sources.registry import source_rows
from mast_dashboard.analysis.analyse import DOWNLOAD_TIMEOUT
from mast_dashboard.analysis.forecast import weeks_ahead
from mast_dashboard.charts.outlines import geojson
from mast_dashboard.config import home_state
from mast_dashboard.documents.brief import brief
from mast_dashboard.documents.feed import cached_feed
from mast_dashboard.errors import USER_ERRORS, SettingError, statuses
from mast_dashboard.query.request import NAMES, Query, mistyped
from mast_dashboard.state_report.bulletin import bulletin
from mast_dashboard.state_report.diseases import state_named, state_report
from mast_dashboard.state_report.panels import panels
from mast_dashboard.text.forecast_words import forecast_warnings
from mast_dashboard.text.formats import to_csv, to_json
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import TABLES, side_by_side_table
from mast_dashboard.text.templates import render
from mast_dashboard.web import work_queue
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.receiving import has_hung_up
from mast_dashboard.workload import CostlyWork, cheap_work_only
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

    @api.get("/api/v1/sources")
    def sources() -> Response:
        return _table(pd.DataFrame(source_rows()), "sources")

    @api.get("/api/v1/side-by-side")
    @_taking_turns
    def side_by_side() -> Response:
        asked = Scope(_query("format")).public_request
        return _table(side_by_side_table(panels(asked, DOWNLOAD_TIMEOUT), asked.view), "side-by-side")

    @api.get("/api/", defaults={"name": ""})
    @api.get("/api/<path:name>")
    @_taking_turns
    def table(name: str) -> Response | tuple[Response, int]:
        if not name.startswith("v1/") or (name := name.removeprefix("v1/")) not in TABLES:
            known = ", ".join([*TABLES, "side-by-side", "sources"])
            return jsonify(error=f"There is no such route. Under /api/v1/ there are: {known}."), 404
        scope = Scope(_query("format"))
        result = scope.result(scope.request.view.region, DOWNLOAD_TIMEOUT)
        rows = TABLES[name](result, scope.request.view)
        notes = forecast_warnings(weeks_ahead(result)) if name == "forecast" else []
        return _table(rows, name, result.dataset, notes)

    @api.get("/brief.html")
    @_taking_turns
    def the_brief() -> Response:
        scope = Scope(_settings_in_link())
        result = scope.result(timeout=DOWNLOAD_TIMEOUT)
        text = brief(result, scope.request.view, scope.judgement)
        return _document(text, _file_name(f"brief-{result.last_date}.html", result.dataset))

    @api.get("/bulletin.html")
    @_taking_turns
    def the_bulletin() -> Response:
        scope, home = Scope(_settings_in_link()), home_state()
        asked = scope.public_request
        state = state_named(asked.view.state or (home.name if home else None))
        report, message = state_report(state, asked, DOWNLOAD_TIMEOUT), request.args.get("message", "")
        text = bulletin(report, asked.settings, message, scope.judgement)
        return _document(text, f"mast-bulletin-{state.postal}-{asked.settings.as_of or date.today()}.html")

    @api.get("/feed.atom")
    @_taking_turns
    def the_feed() -> Response:
        scope = Scope(_settings_in_link())
        links = Links(site_address(root), scope.query, saved=scope.saved)
        links = links.with_key(scope.workspace.read_key) if scope.workspace else links
        archive = scope.archive(DOWNLOAD_TIMEOUT)
        text = cached_feed(archive, scope.settings(archive), scope.request.view, links)
        return Response(text, mimetype="application/atom+xml")

    def refusal(error: Exception) -> tuple[Response, int]:
        is_browser = request.accept_mimetypes.best_match(["application/json", "text/html"]) == "text/html"
        if is_browser and request.endpoint in ("api.the_brief", "api.the_bulletin", "api.the_feed"):
            return Response(render("refusal.html", message=str(error), root=root)), statuses(error).http
        return jsonify(error=str(error)), statuses(error).http

    for kind in USER_ERRORS:
        api.register_error_handler(kind, refusal)
    return api


def _taking_turns(view: Callable[..., Any]) -> Callable[..., Any]:
    """A request that proves costly is made again from the queue."""

    @wraps(view)
    def answer(**path: str) -> Any:
        since = time.time()
        try:
            with cheap_work_only():
                return view(**path)
        except CostlyWork:
            pass

        @copy_current_request_context
        def work() -> str:
            try:
                response = make_response(view(**path))
            except USER_ERRORS as error:
                response = make_response(current_app.handle_user_exception(error))
            return json.dumps([response.get_data(as_text=True), response.status_code, list(response.headers)])

        key = (request.url, Scope(_query()).last_change)
        found = work_queue.answer(key, work, since, lambda: not has_hung_up())
        if isinstance(found, work_queue.Progress):
            raise work_queue.BusyError
        return Response(*json.loads(found))

    return answer


def _settings_in_link() -> Query:
    """For what people open from mail, which adds names of its own. A mistyped setting is still refused."""
    return {name: values for name, values in request.args.lists() if name in NAMES or mistyped(name)}


def _query(*others: str) -> Query:
    return {name: values for name, values in request.args.lists() if name not in others}


def _document(text: str, name: str) -> Response:
    response = Response(text, mimetype="text/html")
    response.headers.set(
        "Content-Disposition", "attachment" if request.args.get("download") else "inline", filename=name
    )
    return response


def _table(table: pd.DataFrame, name: str, dataset: Dataset | None = None, notes: Sequence[str] = ()) -> Response:
    form = request.args.get("format") or "json"
    if form not in ("json", "csv"):
        raise SettingError(f"format should be json or csv, not {form[:80]!r}.")
    if form == "json":
        response = Response(to_json(table), mimetype="application/json")
    else:
        text = to_csv(table)
        # Without a byte-order mark, Excel garbles accents.
        response = Response(text.encode("utf-8" if text.isascii() else "utf-8-sig"), mimetype="text/csv")
        response.headers.set("Content-Disposition", "attachment", filename=_file_name(f"{name}.csv", dataset))
    if dataset:
        response.headers["X-Mast-Simulated"] = str(dataset.provenance.simulated).lower()
        response.headers["X-Mast-Warnings"] = json.dumps(
            [note[:400] for note in (*notes, *dataset.provenance.notes)[:5]]
        )
    return response


def _file_name(ending: str, dataset: Dataset | None) -> str:
    """Made of nothing that a user wrote."""
    return f"mast-{dataset.provenance.id}-{ending}" if dataset else f"mast-{ending}"
