"""Chromium against a real server. Any console error, or any request to another host, fails the test."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.servers import running

CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# No name resolves, so the browser itself cannot reach anything but the test's own server.
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, OFFLINE])
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"no Chromium on the PATH, and none of Playwright's own: {error.message.splitlines()[0]}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A server whose mirror is empty: it has the simulated data and uploads, and nothing else."""
    with running(MAST_MIRROR=tmp_path_factory.mktemp("mirror"), MAST_CACHE=tmp_path_factory.mktemp("cache")) as url:
        yield url


@pytest.fixture(scope="session")
def real_site(shared, tmp_path_factory):
    with running(MAST_MIRROR=shared / "data", MAST_CACHE=tmp_path_factory.mktemp("cache")) as url:
        yield url


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1400, "height": 1000})
    page, faults = context.new_page(), []

    def check_host(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            faults.append(request.url)

    context.on("request", check_host)
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    yield page
    seen = list(faults)
    context.close()
    assert seen == []
