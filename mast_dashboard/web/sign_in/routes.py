"""The pages for signing in and out, for choosing a password, and for an account's tokens. They need no script."""

import secrets
from typing import Any

from flask import Blueprint, Flask, abort, redirect, request, session
from flask_login import current_user, login_user, logout_user
from werkzeug import Response

from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS, SettingError, SignInError, statuses
from mast_dashboard.text.templates import render
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.sign_in import gate
from mast_dashboard.web.sign_in.provider import Provider
from mast_dashboard.workspaces.accounts import credentials, passwords
from mast_dashboard.workspaces.accounts.visitor import User, visitor

# A longer address would not fit in the cookie.
LONGEST_RETURN = 1500


def routes(server: Flask, root: str) -> Blueprint:
    pages = Blueprint(gate.BLUEPRINT, __name__)
    provider = Provider(server) if config().oidc_issuer else None

    def page(template: str, error: Exception | None = None, **values: Any) -> Response:
        shared = {"root": root, "site": config(), "form_token": gate.form_token(), "shortest": passwords.SHORTEST}
        text = render(f"account/{template}.html", problem=str(error or ""), typed=request.form, **shared | values)
        status = 429 if isinstance(error, passwords.TooManyAttemptsError) else statuses(error).http if error else 200
        return Response(text, status, {"Cache-Control": "no-store"}, "text/html")

    def back_to(address: str | None) -> str:
        """Never another site."""
        is_local = address and address.startswith(root) and address.isprintable() and address[1:2] not in ("/", "\\")
        return address if address and is_local else f"{root}workspace" if config().workspaces else root

    def sign_in_page(error: Exception | None = None) -> Response:
        return page("sign_in", error, next=back_to(request.values.get("next")), has_left="left" in request.args)

    def start_session(user: User, address: str | None) -> Response:
        session.clear()
        login_user(gate.SignedIn(visitor.get(), credentials.new_session(user)))
        return redirect(back_to(address), 303)

    @pages.before_request
    def check_form() -> Response | None:
        if not gate.is_shared():
            return redirect(root)
        sent, expected = request.form.get("form_token", "").encode(), gate.form_token().encode()
        if request.method == "POST" and not secrets.compare_digest(sent, expected):
            abort(403, "This form is out of date, or cookies are blocked. Go back, load it again, and try once more.")
        return None

    @pages.get("/sign-in")
    def ask() -> Response:
        return redirect(back_to(request.args.get("next"))) if visitor.get().user else sign_in_page()

    @pages.post("/sign-in")
    def by_password() -> Response:
        if not config().has_local_accounts:
            raise SignInError("This site takes no passwords.")
        user = passwords.verified(request.form["login"], request.form["password"], gate.client_address())
        return start_session(user, request.form.get("next"))

    @pages.get("/sign-in/provider")
    def to_provider() -> Response:
        address = request.args.get("next", "")
        session["next"] = address if len(address) <= LONGEST_RETURN else None
        # Or else the next person at this computer would be let in as the last.
        return (provider or abort(404)).redirect(f"{site_address(root)}sign-in/callback", "has_left" in session)

    @pages.get("/sign-in/callback")
    def from_provider() -> Response:
        return start_session((provider or abort(404)).user(), session.get("next"))

    @pages.route("/invitation/<secret>", methods=["GET", "POST"])
    def invitation(secret: str) -> Response:
        """Opening it uses nothing up: mail scanners open links too."""
        if not config().has_local_accounts:
            raise SignInError("This site takes no passwords.")
        login, form = passwords.invited(secret), request.form
        if request.method != "POST":
            return page("invitation", login=login)
        try:
            user = passwords.accept_invitation(secret, _new_password(), form.get("login", ""), form.get("name", ""))
        except USER_ERRORS as error:
            return page("invitation", error, login=login)
        return start_session(user, None)

    @pages.post("/sign-out")
    def sign_out() -> Response:
        if secret := current_user.get_id():
            credentials.end_session(secret)
        logout_user()
        session.clear()
        session["has_left"] = True
        return redirect(f"{root}sign-in?left=1", 303)

    @pages.route("/account", methods=["GET", "POST"])
    def account() -> Response:
        if not (user := visitor.get().user):
            return redirect(gate.sign_in_address(root, f"{root}account"), 303)
        # It could otherwise make its own successor.
        if visitor.get().token:
            abort(403, "A token cannot manage an account.")
        form, said, token, problem = request.form, "", "", None
        try:
            if "label" in form:
                token = credentials.new_token(user, form["label"])
            elif "revoke" in form:
                credentials.revoke_token(user, form["revoke"])
                said = f"The token “{form['revoke']}” no longer works."
            elif "old" in form:
                passwords.change(user, form["old"], _new_password(), gate.client_address())
                return start_session(user, f"{root}account?changed=1")
        except USER_ERRORS as error:
            problem = error
        said = said or (
            "The password is changed, and other browsers are signed out."
            if "changed" in request.args and not form
            else ""
        )
        values = {"user": user, "tokens": credentials.tokens(user), "token": token, "said": said}
        return page("account", problem, has_session=bool(current_user.get_id()), **values)

    for kind in USER_ERRORS:
        pages.register_error_handler(kind, sign_in_page)
    return pages


def _new_password() -> str:
    if request.form["password"] != request.form["again"]:
        raise SettingError("The two passwords differ.")
    return request.form["password"]
