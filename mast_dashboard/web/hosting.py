"""What hosting needs: security headers, a path prefix, and each worker's background chores."""

import logging
import os
import re
import time
from collections.abc import Iterable
from functools import cache
from threading import Thread
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Response, abort, request

from data_sources import DataError, uploads
from data_sources.fetching.refresh import refresh_interval
from data_sources.registry import start_refresher
from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.config import agency, home_state

PURGE_SECONDS = 600
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # An upload's id is in the URL.
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


def forget_framework_variables() -> None:
    """Left by another app, these would turn on debugging, hot reload or an MCP endpoint, or move the routes."""
    for name in [name for name in os.environ if name.upper().startswith(("DASH_", "FLASK_"))]:
        del os.environ[name]


def path_prefix() -> str | None:
    """MAST_PREFIX, with a slash at each end."""
    prefix = os.environ.get("MAST_PREFIX", "").strip("/ ")
    if prefix and not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in prefix.split("/")):
        raise SettingError(f"MAST_PREFIX should be a path such as /mast/, not {prefix!r}.")
    return f"/{prefix}/" if prefix else None


def check_settings() -> None:
    """A mistake should stop the server as it starts, not wait for the visitor who happens on it."""
    address = os.environ.get("MAST_PUBLIC_URL")
    if address and not re.fullmatch(r"https?://[^\s/?#@]+[^\s?#]*", address):
        raise SettingError(f"MAST_PUBLIC_URL should be an address such as https://example.org/mast/, not {address!r}.")
    agency()
    home_state()
    try:
        refresh_interval()
        uploads.lifetime()
        uploads.quota()
    except DataError as error:
        raise SettingError(str(error)) from None


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Some proxies pass the prefix on and some strip it, so both are served."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :] or "/"
        # Flask's own redirects start from this.
        environ["SCRIPT_NAME"] = prefix.rstrip("/")
        return application(environ, start_response)

    return serve


def secure(app: Dash) -> None:
    check_settings()

    @app.server.before_request
    def refuse_unused() -> None:
        if request.path == "/_reload-hash":
            abort(404)
        # Dash would unpack a compressed callback to far beyond the limit on a request's size.
        if request.content_encoding:
            abort(415, "Send the request uncompressed.")

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        policy = (
            f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; style-src 'self' 'unsafe-inline'; "
            "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )
        response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
        if "upload" in request.args:
            response.headers["Cache-Control"] = "no-store"
        return response


def start_chores() -> None:
    """Call it in each worker, never before a fork: a thread, and any lock it holds, would stay behind."""
    _start_chores(os.getpid())


@cache
def _start_chores(_process: int) -> None:
    start_refresher()
    Thread(target=_purge_uploads, name="purge-uploads", daemon=True).start()


def _purge_uploads() -> None:
    while True:
        try:
            uploads.purge_expired()
        except OSError:
            logging.getLogger(__name__).exception("Expired uploads could not be removed")
        time.sleep(PURGE_SECONDS)
