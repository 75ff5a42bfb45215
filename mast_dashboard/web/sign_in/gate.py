"""What every request passes: whether the site is shared, who is asking, and whether another site's page sent it."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from filelock import FileLock
from flask import Flask, Request, abort, jsonify, redirect, request, session
from flask_login import LoginManager, UserMixin, current_user
from werkzeug import Response

from data_sources.atomic import write_atomically
from mast_dashboard.config import config, is_loopback
from mast_dashboard.errors import USER_ERRORS, SignInError, statuses
from mast_dashboard.text.templates import render
from mast_dashboard.workspaces.accounts import credentials, users
from mast_dashboard.workspaces.accounts.visitor import OPERATOR, STRANGER, Visitor, visitor
from mast_dashboard.workspaces.database import StoreError

# The Data page sends this. No other site's page can, since that takes a permission which is never given.
PAGE_HEADER = "X-Mast-Page"
BLUEPRINT = "sign_in"
_OF_PROXIES = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Forwarded-Host", "X-Real-IP")
_OWN_MACHINE_ONLY = "This server answers only to its own machine, as localhost. To share it, set MAST_PUBLIC_URL."

_is_exposed = False


@dataclass(eq=False)
class SignedIn(UserMixin):
    """Flask-Login keeps `id` in the cookie. It is the session's secret, so that the server can end the session."""

    visitor: Visitor
    id: str = ""


def listen_on(hosts: Iterable[str]) -> None:
    global _is_exposed
    _is_exposed = not all(map(is_loopback, hosts))


def is_shared() -> bool:
    return _is_exposed or config().is_shared


def register(server: Flask, root: str) -> None:
    server.config.update(
        SESSION_COOKIE_NAME="mast-session",
        SESSION_COOKIE_PATH=root,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=config().public_url.startswith("https:"),
    )
    logins = LoginManager(server)
    logins.session_protection = None
    logins.user_loader(_by_session)
    logins.request_loader(_by_header)
    application = server.wsgi_app

    def in_its_own_context(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if is_shared() and not server.secret_key:
            server.secret_key = _cookie_key()
        (context := copy_context()).run(visitor.set, STRANGER)
        return context.run(application, environ, start_response)

    server.wsgi_app = in_its_own_context  # type: ignore[method-assign]

    @server.before_request
    def admit() -> tuple[Response, int] | Response | None:
        if not is_shared() and not _is_from_this_machine():
            abort(400, _OWN_MACHINE_ONLY)
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_from_another_site():
            return jsonify(error="Another site's page cannot change anything here."), 403
        if request.path == "/healthz":
            return None
        try:
            visitor.set(getattr(current_user, "visitor", STRANGER) if is_shared() else OPERATOR)
        except StoreError as error:
            # Public data stay open.
            visitor.set(Visitor(fault=error))
        except USER_ERRORS as error:
            return refusal(error, root)
        if config().require_sign_in == "site" and visitor.get().is_stranger and request.blueprint != BLUEPRINT:
            return refusal(SignInError("Sign in to use this site."), root)
        return None


def sign_in_address(root: str, back_to: str) -> str:
    return f"{root}sign-in?{urlencode({'next': back_to})}"


def refusal(error: Exception, root: str) -> tuple[Response, int] | Response:
    """A browser is shown a page, or is sent to sign in. A script gets JSON."""
    status = statuses(error).http
    if request.accept_mimetypes.best_match(["application/json", "text/html"]) != "text/html":
        return jsonify(error=str(error)), status
    if status == 401 and not (config().user_header or request.authorization):
        return redirect(sign_in_address(root, root + request.full_path[1:].removesuffix("?")))
    return Response(render("refusal.html", message=str(error), root=root), mimetype="text/html"), status


def client_address() -> str:
    """Behind a proxy, the last address that it added."""
    return (request.access_route[-1] if config().is_proxy(request.remote_addr) and request.access_route else None) or (
        request.remote_addr or ""
    )


def form_token() -> str:
    return session.setdefault("form", secrets.token_hex(16))


def _by_session(secret: str) -> SignedIn | None:
    holder = None if config().user_header and not config().oidc_issuer else credentials.holder("session", secret)
    return SignedIn(holder, secret) if holder else None


def _by_header(sent: Request) -> SignedIn | None:
    # A feed reader can give a token only as a password.
    secret = (sent.authorization.token or sent.authorization.get("password") or "") if sent.authorization else ""
    if secret.startswith(credentials.TOKEN_PREFIX):
        if not (holder := credentials.holder("token", secret)):
            raise SignInError("That token has been revoked or has expired, or is incomplete.")
        return SignedIn(holder)
    if not (config().user_header and config().is_proxy(sent.remote_addr)):
        return None
    # A header's bytes arrive as Latin-1, and a proxy sends a name in UTF-8.
    name = sent.headers.get(config().user_header, "").encode("latin-1").decode(errors="replace")
    return SignedIn(Visitor(users.admitted(name))) if name.strip() else None


def _is_from_this_machine() -> bool:
    """A page elsewhere can point its own name at this machine, and a proxy here can pass anyone on."""
    is_direct = is_loopback(request.remote_addr or "localhost") and not any(map(request.headers.get, _OF_PROXIES))
    return is_direct and is_loopback(urlsplit(f"//{request.host}").hostname)


def _is_from_another_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site != "same-origin"
    # Over plain HTTP a browser sends only Origin, and behind a proxy there is no host to compare that with.
    # No other site's page can send JSON either, and an account's forms have a token.
    is_vouched_for = PAGE_HEADER in request.headers or request.is_json or request.blueprint == BLUEPRINT
    return "Origin" in request.headers and not is_vouched_for


def _cookie_key() -> bytes:
    """The workers share it. Where nothing can be stored, nobody can sign in, and any key will do."""
    file, key = config().data / "cookie.key", secrets.token_bytes(32)
    with suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(file.with_suffix(".lock"), mode=0o600):
            if not (file.exists() and file.stat().st_size):
                write_atomically(file, key, 0o600)
            return file.read_bytes()
    return key
