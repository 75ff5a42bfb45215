"""What hosting needs: security headers, host names, media types and a path prefix."""

import mimetypes
import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Response, abort, has_request_context, request

from mast_dashboard.config import agency, check_provider, config
from mast_dashboard.web.work_queue import RETRY_SECONDS

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # An upload's id, or a workspace's key, is in the URL.
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".json": "application/json", ".svg": "image/svg+xml"}


def forget_framework_variables() -> None:
    """Left by another app, these would turn on debugging, hot reload or an MCP endpoint, or move the routes."""
    for name in [name for name in os.environ if name.upper().startswith(("DASH_", "FLASK_"))]:
        del os.environ[name]


def register_media_types() -> None:
    """Windows takes them from its registry, where .js may be text/plain; with nosniff, no script would then run."""
    for extension, kind in _MEDIA_TYPES.items():
        mimetypes.add_type(kind, extension)


def site_address(root: str) -> str:
    """For the links that a visitor copies, or follows from a feed."""
    return config().public_url or (request.host_url.rstrip("/") if has_request_context() else "") + root


def check_settings() -> None:
    """A mistake should stop the server as it starts, not wait for the visitor who happens on it."""
    check_provider()
    agency()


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
    app.server.config["TRUSTED_HOSTS"] = config().trusted_hosts

    @app.server.before_request
    def refuse_unused() -> None:
        if request.path == "/_reload-hash":
            abort(404)
        # Dash would unpack a compressed callback to far beyond the limit on a request's size.
        if request.content_encoding:
            abort(415, "Send the request uncompressed.")

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        # Dash repeats them, and a proxy has little room for headers.
        scripts = " ".join(dict.fromkeys(app.csp_hashes()))
        policy = (
            f"default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; "
            "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )
        response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
        if request.args.keys() & {"upload", "workspace", "message"}:
            response.headers["Cache-Control"] = "no-store"
        if response.status_code == 401:
            response.headers["WWW-Authenticate"] = 'Basic realm="MAST"' if request.path == "/feed.atom" else "Bearer"
        if response.status_code == 503:
            response.headers.setdefault("Retry-After", str(RETRY_SECONDS))
        return response
