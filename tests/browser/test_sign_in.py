"""Signing in to a shared site: with a provider on loopback, and with the first start's link."""

import re
import sqlite3
from contextlib import closing
from operator import attrgetter

import pytest
import requests
from authlib.oauth2 import OAuth2Request
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from mast_dashboard.cli import main
from tests.browser.looking import overflows, serious_findings, settle, unfold, visit
from tests.dashboard.workspaces.visitors import PASSWORD
from tests.servers import free_port, running

PEOPLE = {
    "ana": {"email": "ana@health.example", "name": "Ana Díaz", "groups": ["epi"]},
    "bo": {"email": "bo@health.example", "name": "Bo", "groups": ["epi"]},
    "eve": {"email": "eve@health.example", "groups": ["payroll"]},
}


@pytest.fixture
def page(browser):
    """Refusals are logged as errors, and the provider's page names another host, which never resolves."""
    with browser.new_context() as context:
        yield context.new_page()


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    return {
        "MAST_MIRROR": tmp_path,
        "MAST_DATA": tmp_path / "data",
        "MAST_CACHE": tmp_path / "cache",
        "MAST_NOTIFY_SECONDS": 0,
    }


@pytest.fixture
def issuer(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    # The provider's newest release for Python 3.11 was written for an earlier Authlib.
    for name in ("redirect_uri", "data"):
        monkeypatch.setattr(OAuth2Request, name, property(attrgetter(f"payload.{name}")), raising=False)
    hooks = {
        "get_client_claims": lambda grant, _: {"iss": grant.get_jwt_config(grant)["iss"]},
        "resolve_client_private_key": lambda grant, _: grant.get_jwt_config(grant)["key"],
    }
    for name, hook in hooks.items():
        monkeypatch.setattr(f"oidc_provider_mock._app.OpenIDCode.{name}", hook, raising=False)
    with run_server_in_thread() as provider:
        address = f"http://127.0.0.1:{provider.server_port}"
        for subject, claims in PEOPLE.items():
            requests.put(f"{address}/users/{subject}", json=claims, timeout=30).raise_for_status()
        yield address


def test_the_whole_flow_with_a_provider(page, issuer, folders, tmp_path):
    port = free_port()
    oidc = {"ISSUER": issuer, "CLIENT_ID": "mast", "CLIENT_SECRET": "secret", "GROUPS": "epi"}
    oidc = {f"MAST_OIDC_{name}": value for name, value in oidc.items()}
    with running(port=port, MAST_PUBLIC_URL=f"http://127.0.0.1:{port}", **oidc, **folders) as site:

        def sign_in(subject):
            page.get_by_role("link", name="Sign in with").click()
            page.get_by_placeholder("sub").fill(subject)
            page.get_by_role("button", name="Authorize").click()

        page.goto(f"{site}/account")
        sign_in("eve")
        expect(page.get_by_role("alert")).to_contain_text("not in a group")
        page.goto(f"{site}/account")
        sign_in("bo")
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("status")).to_have_text("You are signed out.")

        visit(page, f"{site}/data?source=demo")
        page.get_by_role("button", name="Keep as a workspace").click()
        page.locator("#bar-said").get_by_role("link", name="Sign in").click()
        sign_in("ana")
        expect(page.locator("#account")).to_contain_text("Ana Díaz")
        assert page.url == f"{site}/data?source=demo"
        page.get_by_role("button", name="Keep as a workspace").click()
        unfold(page, "Colleagues")
        page.get_by_label("Add a colleague").first.click()
        page.get_by_role("option", name="Bo (bo@health.example)").click()
        page.get_by_role("button", name="Add", exact=True).click()
        expect(page.locator("#workspace-history tbody tr").first).to_contain_text(
            "Ana Díaz (ana@health.example)Added Bo"
        )
        assert serious_findings(page) == []

        # The provider's page is another origin on the same host, so the browser sends the cookie.
        other = page.context.new_page()
        other.goto(issuer)
        other.set_content(f'<form method="post" action="{site}/sign-out"><button>Win</button></form>')
        other.get_by_role("button").click()
        expect(other.locator("body")).to_contain_text("Another site's page cannot")

        with closing(sqlite3.connect(tmp_path / "data/workspaces.sqlite3")) as db, db:
            db.execute("UPDATE credential SET expires_at = expires_at - 12 * 3600")
        unfold(page, "Name, and deleting")
        page.get_by_label("Name", exact=True).fill("Too late")
        page.get_by_role("button", name="Rename").click()
        page.locator("#name-said").get_by_role("link", name="Sign in").click()
        sign_in("bo")
        expect(page.locator("#account")).to_contain_text("Bo")
        expect(page.locator("#workspace-history")).not_to_contain_text("Too late")
        settle(page)

        assert main(["user", "remove", "bo@health.example"]) == 0
        page.goto(f"{site}/account")
        sign_in("bo")
        expect(page.get_by_role("alert")).to_contain_text("has been removed")


def test_a_first_start_on_every_address_prints_a_link_and_stops_guessing(page, folders, capfd):
    with running(host="0.0.0.0", workers=1, **folders) as site:
        assert requests.post(f"{site}/api/v1/uploads", data=b"x", timeout=30).status_code == 401
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(re.search(r"http\S+/invitation/\w+", capfd.readouterr().err)[0])
        page.get_by_label("User name").fill("ana")
        page.get_by_label("New password").fill(PASSWORD)
        page.get_by_label("The same again").fill(PASSWORD)
        page.get_by_role("button", name="Save, and sign in").click()
        page.get_by_role("link", name="Your account").click()
        expect(page.locator("h1")).to_have_text("Your account")
        assert (serious_findings(page), overflows(page)) == ([], False)
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("User name").fill("ana")
        for password in [*"abcde", PASSWORD]:
            page.get_by_label("Password").fill(password)
            with page.expect_navigation():
                page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("alert")).to_contain_text("too many wrong passwords")
