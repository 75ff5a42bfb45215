"""The routes that take uploads and workspaces' exports."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from threading import Lock

from flask import Blueprint, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from data_sources import InputError, Reading, ReadSpec
from data_sources.files import TEMPLATE, AmbiguousFileError, read_file, title_of
from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS, SettingError, statuses
from mast_dashboard.query.read_request import spec_of
from mast_dashboard.query.values import parse_day
from mast_dashboard.text.reading_words import for_page
from mast_dashboard.web.receiving import BUSY, received
from mast_dashboard.web.sign_in.gate import PAGE_HEADER
from mast_dashboard.workspaces import exports, uploads
from mast_dashboard.workspaces.accounts.visitor import require_sign_in
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import added_sentence

TURN_SECONDS = 60

# A small workbook can unpack to a great deal, so every file takes its turn to be read.
_reading = Lock()


def routes() -> Blueprint:
    api = Blueprint("uploading", __name__)
    api.add_url_rule("/api/v1/uploads", view_func=_upload, methods=["POST"])
    api.add_url_rule("/api/v1/uploads/<id>", "correct", _upload, methods=["PUT"])
    api.add_url_rule("/api/v1/uploads/<id>", view_func=_delete, methods=["DELETE"])
    api.add_url_rule("/api/v1/exports", view_func=_add_export, methods=["POST"])
    api.add_url_rule("/api/v1/template.csv", view_func=_template)
    for kind in (*USER_ERRORS, HTTPException):
        api.register_error_handler(kind, _refusal)
    api.after_request(_never_cached)
    return api


def _upload(id: str = "") -> tuple[Response, int]:
    """With an id, it takes that upload's place."""
    _admit()
    options = _options()
    with _received() as read:
        reading = read(options)
    summary, warnings = (tuple(map(for_page, texts)) for texts in (reading.summary, reading.warnings))
    source = reading.dataset.provenance
    source = replace(source, notes=tuple(for_page(note, is_elsewhere=True) for note in source.notes))
    dataset = replace(reading.dataset, provenance=source)
    worded = replace(reading, dataset=dataset, summary=summary, warnings=warnings)
    upload = uploads.correct(id, worded) if id else uploads.save(worded)
    answer = jsonify(
        id=upload.id,
        expires_at=upload.expires_at.isoformat(timespec="seconds"),
        summary=summary,
        warnings=warnings,
        suggested_incomplete_days=reading.suggested_incomplete_days,
        columns=reading.columns,
        options=reading.options.stated(),
        signals=reading.signals,
    )
    return answer, 200 if id else 201


def _add_export() -> tuple[Response, int]:
    workspace, options = Scope.of(request.args.get("workspace", "")).editable, _options("workspace", "as_of", "yes")
    try:
        day = parse_day(typed) if (typed := request.args.get("as_of", "").strip()) else None
    except ValueError as error:
        raise SettingError(f"The export's day, {typed[:40]!r}, {error}.") from None
    with _received() as read:
        reading = exports.read_next(workspace, read, options, title_of(request.args.get("name", "")))
    added = exports.add(workspace, reading, day, request.args.get("yes", "").lower() in ("1", "true", "yes"))
    answer = jsonify(
        added=added.is_new,
        as_of=str(added.export.day),
        last_date=str(added.export.last_date),
        message=added_sentence(added),
        summary=list(map(for_page, reading.summary)),
        warnings=list(map(for_page, reading.warnings)),
    )
    return answer, 201 if added.is_new else 200


def _delete(id: str) -> tuple[str, int]:
    _admit()
    uploads.delete(id)
    return "", 204


def _template() -> Response:
    response = Response(TEMPLATE, mimetype="text/csv")
    response.headers.set("Content-Disposition", "attachment", filename="mast-template.csv")
    return response


def _admit() -> None:
    if not config().uploads:
        abort(403, "Uploads are turned off on this server.")
    # Before the file is taken in.
    require_sign_in("upload, correct or delete a file")


def _options(*others: str) -> ReadSpec:
    fields = ("spec", *ReadSpec.model_fields)
    for name in request.args.keys() - {"name", *others, *fields}:
        raise SettingError(
            f"There is no option called {name[:80]!r}. There are: {', '.join(('name', *others, *fields))}."
        )
    return spec_of({name: texts for name, texts in request.args.lists() if name in fields})


@contextmanager
def _received() -> Iterator[Callable[[ReadSpec], Reading]]:
    """What reads the file in the request's body, for as long as it is this request's turn."""
    if request.mimetype.startswith("multipart/"):
        raise SettingError("Send the file itself as the body, not a form: with curl, --data-binary @FILE.")
    with received() as content:
        if not _reading.acquire(timeout=TURN_SECONDS):
            abort(503, BUSY)
        try:
            yield partial(read_file, content, request.args.get("name", ""))
        finally:
            _reading.release()


def _refusal(error: Exception) -> tuple[Response, int]:
    if isinstance(error, HTTPException):
        answer, status = jsonify(error=error.description), error.code or 400
    elif isinstance(error, exports.DifferentExportError):
        answer, status = jsonify(error=str(error), differences=error.differences), 409
    elif isinstance(error, AmbiguousFileError):
        questions = [
            {"error": for_page(one.cause), "option": one.option, "choices": one.choices, "outcomes": one.outcomes}
            for one in error.questions
        ]
        answer, status = jsonify(**questions[0], questions=questions, columns=error.columns), 400
    else:
        answer, status = (
            jsonify(error=for_page(error.args[0] if isinstance(error, InputError) else str(error))),
            statuses(error).http,
        )
    # A browser logs every 4xx as a fault, and to the page a question about a file is none.
    return answer, 200 if PAGE_HEADER in request.headers else status


def _never_cached(response: Response) -> Response:
    response.headers["Cache-Control"] = "no-store"
    return response
