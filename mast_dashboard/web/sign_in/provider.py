"""Signing in with the agency's OpenID Connect provider, such as Entra ID or Okta."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import Flask
from werkzeug import Response

from mast_dashboard.config import config, items
from mast_dashboard.errors import SignInError
from mast_dashboard.workspaces.accounts import users
from mast_dashboard.workspaces.accounts.visitor import User

TIMEOUT_SECONDS = 15
_SCOPES = "openid email profile"

log = logging.getLogger(__name__)


class Provider:
    """The authorization code flow, with PKCE, a state and a nonce."""

    def __init__(self, server: Flask) -> None:
        site = config()
        self._client: Any = OAuth(server).register(
            "agency",
            client_id=site.oidc_client_id,
            client_secret=site.oidc_client_secret.get_secret_value(),
            server_metadata_url=site.oidc_metadata_url,
            client_kwargs={"scope": _SCOPES, "code_challenge_method": "S256", "default_timeout": TIMEOUT_SECONDS},
        )

    def redirect(self, callback: str, asks_again: bool) -> Response:
        with _as_refusal():
            # Okta gives groups only for this scope, and Entra ID has no such scope.
            has_groups = config().oidc_groups and "groups" in self._client.load_server_metadata().get(
                "scopes_supported", ()
            )
            more = {"prompt": "login"} if asks_again else {}
            return self._client.authorize_redirect(
                callback, scope=f"{_SCOPES} groups" if has_groups else _SCOPES, **more
            )

    def user(self) -> User:
        with _as_refusal():
            token = self._client.authorize_access_token()
            if not (claims := token.get("userinfo")):
                raise SignInError("The provider did not say who you are. Tell the site's operator.")
            # Okta may leave the groups out of the token itself. Entra ID says so when there are too many.
            if objection(claims) and "_claim_names" not in claims:
                claims = {**self._client.userinfo(token=token), **claims}
        subject = f"{claims['iss']} {claims['sub']}"
        if reason := objection(claims):
            users.shut_out(subject)
            raise SignInError(reason)
        return users.admitted(_address(claims) or claims["sub"], str(claims.get("name") or ""), subject)


def objection(claims: Mapping[str, Any]) -> str:
    """Why this person is not let in, or empty. Where both groups and domains are set, both must hold."""
    domains = [one.lstrip("@") for one in items(config().oidc_domains.lower())]
    _, at, domain = _address(claims).lower().rpartition("@")
    if domains and not (at and domain in domains):
        return "Your account has no confirmed address in a domain that this site admits. Ask its operator."
    allowed = set(items(config().oidc_groups.casefold()))
    if allowed and not allowed & {*_listed(claims.get("groups")), *_listed(claims.get("roles"))}:
        if "groups" in claims.get("_claim_names", ()):
            return "You are in too many groups for the provider to list. The site's operator should admit an app role."
        return "Your account is not in a group that this site admits. Ask its operator."
    return ""


def _address(claims: Mapping[str, Any]) -> str:
    """None that the provider calls unconfirmed. Entra ID may give no `email` at all."""
    if any(str(claims.get(name)).lower() in ("false", "0") for name in ("email_verified", "xms_edov")):
        return ""
    return str(claims.get("email") or claims.get("preferred_username") or "")


def _listed(claim: Any) -> list[str]:
    return [str(one).casefold() for one in (claim if isinstance(claim, list) else [claim] if claim else [])]


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, requests.RequestException) as error:
        log.warning("A sign-in failed: %r", str(error)[:300])
        if isinstance(error, requests.RequestException):
            raise SignInError("The provider could not be reached. Try again, or tell the site's operator.") from None
        raise SignInError("The sign-in was refused, cancelled or took too long. Try again.") from None
