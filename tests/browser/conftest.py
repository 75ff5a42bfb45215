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
def launch():
    with sync_playwright() as playwright:

        def started(how, *arguments, **options):
            try:
                return getattr(playwright.chromium, how)(
                    *arguments, executable_path=CHROMIUM, args=[*QUIET, OFFLINE], **options
                )
            except Error as error:
                if os.environ.get("CI"):
                    raise
                pytest.skip(f"no Chromium on the PATH, and none of Playwright's own: {error.message.splitlines()[0]}")

        yield started


@pytest.fixture(scope="session")
def browser(launch):
    """For a second visitor."""
    chromium = launch("launch")
    yield chromium
    chromium.close()


@pytest.fixture(scope="session")
def profile(launch, tmp_path_factory):
    """Only a profile on disk keeps compiled scripts, which are a third of each first load."""
    with launch(
        "launch_persistent_context",
        tmp_path_factory.mktemp("profile"),
        viewport={"width": 1400, "height": 1000},
        reduced_motion="reduce",
    ) as context:
        yield context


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
def page(profile):
    page, faults, origins = profile.new_page(), [], set()

    def check_host(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https"):
            origins.add(f"{address.scheme}://{address.netloc}")
            if address.hostname != "127.0.0.1":
                faults.append(request.url)

    listeners = {
        "request": check_host,
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "weberror": lambda error: faults.append(str(error.error)),
    }
    for event, listener in listeners.items():
        profile.on(event, listener)
    yield page
    for event, listener in listeners.items():
        profile.remove_listener(event, listener)
    blank, *opened = profile.pages
    for one in opened:
        one.close()
    tools = profile.new_cdp_session(blank)
    for origin in origins:
        tools.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage"})
    tools.detach()
    assert faults == []
