"""The ways to start the server, and what an operator relies on once it runs."""

import gzip
import json
import mimetypes
import re
import socket
import sys
import zlib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock
from xml.etree import ElementTree

import pytest
import requests
from waitress.adjustments import Adjustments

from data_sources.registry import cached_version, load
from mast_core import realtime, situation
from mast_dashboard.caching import clear_caches
from mast_dashboard.cli import main
from mast_dashboard.web import jobs, receiving, serve, warming
from mast_dashboard.web.app import create_app
from mast_dashboard.web.waitress_limits import BoundedParser
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show
from tests.data.published import hub_rows
from tests.servers import free_port, running

ROOT = Path(__file__).parents[2]
WAITRESS = "import app; from mast_dashboard.web.serve import with_waitress; with_waitress(app.server, '127.0.0.1:PORT')"
STARTS = {
    "script": ["app.py", "--host", "127.0.0.1", "--port", "PORT", "--workers", "1"],
    "gunicorn": ["-m", "gunicorn", "--bind", "127.0.0.1:PORT", "app:server"],
    "waitress": ["-c", WAITRESS],
}
LEFT_BY_ANOTHER_APP = {
    **dict.fromkeys(["DASH_DEBUG", "DASH_UI", "dash_props_check", "DASH_SERVE_DEV_BUNDLES"], "true"),
    **dict.fromkeys(["DASH_HOT_RELOAD", "DASH_MCP_ENABLED", "FLASK_DEBUG"], "true"),
    "DASH_SHARED_STORAGE": "local",
    "DASH_URL_BASE_PATHNAME": "/other/",
}


@pytest.fixture
def client(monkeypatch):
    def make(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return create_app(chores=False).server.test_client()

    return make


def feed_links(response):
    return [link.get("href") for link in ElementTree.fromstring(response.data).findall(".//{*}link")]


@pytest.mark.slow
@pytest.mark.parametrize("start", [name for name in STARTS if name != "gunicorn" or sys.platform != "win32"])
def test_each_way_of_starting_serves_the_site_with_debugging_off(start, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    port = free_port()
    command = [sys.executable, *(word.replace("PORT", str(port)) for word in STARTS[start])]
    with running(command=command, port=port, MAST_MIRROR=tmp_path, MAST_CACHE=tmp_path, **LEFT_BY_ANOTHER_APP) as url:
        page = requests.get(url, timeout=60).text
        config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page)[1])
        assert (config["ui"], config["props_check"], config.get("hot_reload")) == (False, False, None)
        assert "/assets/site.css" in page and ".dev.js" not in page
        assert requests.get(f"{url}/_reload-hash", timeout=60).status_code == 404
        assert requests.post(f"{url}/_mcp", json={}, timeout=60).status_code == 405

        # As long as an address with 1,000 counties.
        long = requests.get(f"{url}/api/v1/status?source=demo{'&region=Texas' * 5000}", timeout=60)
        assert [row["region"] for row in long.json()] == ["Texas"]

        with socket.create_connection(("127.0.0.1", port)) as slow_visitor:
            slow_visitor.sendall(b"GET /healthz HTTP/1.1\r\n")
            assert requests.get(f"{url}/healthz", timeout=20).json() == {"status": "ok"}


@pytest.mark.parametrize("path", ["/", "/assets/site.css", "/api/v1/none", "/brief.html?source=demo"])
def test_every_response_has_the_security_headers(client, path):
    with client().get(path) as response:
        headers = response.headers
    policy = dict(rule.split(" ", 1) for rule in headers["Content-Security-Policy"].split("; "))
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'self'", "'none'")
    assert "unsafe" not in policy["script-src"]
    # nginx takes 4,096 bytes of headers by default, cookies included.
    assert len(str(headers)) < 2048
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "no-referrer")


def test_answers_about_an_upload_are_not_to_be_stored(client):
    assert client().get(f"/api/v1/status?upload={'0' * 32}").headers["Cache-Control"] == "no-store"


def test_a_callback_may_be_neither_huge_nor_compressed(client):
    site, path = client(), "/_dash-update-component"
    assert site.post(path, json="x" * 2**21).status_code == 413
    assert site.post(path, data=gzip.compress(b"{}"), headers={"Content-Encoding": "gzip"}).status_code == 415


@pytest.mark.parametrize("passed_on", ["/tools/mast", ""], ids=["kept", "stripped"])
def test_a_prefix_works_whether_or_not_the_proxy_strips_it(client, passed_on):
    site = client(MAST_PREFIX="tools/mast")
    addresses = re.findall(r'(?:href|src)="([^"]+)"', site.get(f"{passed_on}/region/Texas").text)
    assert addresses and all(address.startswith("/tools/mast/") for address in addresses)
    with site.get(f"{passed_on}/assets/site.css") as style:
        assert style.mimetype == "text/css"
    assert site.get(f"{passed_on}/healthz").json == {"status": "ok"}
    assert site.get(f"{passed_on}/api").location == "http://localhost/tools/mast/api/"
    links = feed_links(site.get(f"{passed_on}/feed.atom?source=demo"))
    assert links and all(link.startswith("http://localhost/tools/mast/") for link in links)


def test_the_feed_links_to_the_public_address(client):
    links = feed_links(client(MAST_PUBLIC_URL="https://example.org/mast").get("/feed.atom?source=demo"))
    assert links and all(link.startswith("https://example.org/mast/") for link in links)


def test_site_defaults_apply_until_a_visitor_chooses_otherwise(client):
    plain = client()
    strict, usual = (plain.get(f"/api/v1/alarms?source=demo&risk={risk}").json for risk in ("1e-5", "1e-3"))
    site = client(MAST_DEFAULTS="source=demo&risk=1e-5")
    assert site.get("/api/v1/alarms").json == strict != usual
    assert site.get("/api/v1/alarms?risk=1e-3").json == usual


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAST_PREFIX", "https://example.org/mast"),
        ("MAST_PREFIX", "/mast/../other"),
        ("MAST_PUBLIC_URL", "example.org/mast"),
        ("MAST_ALLOWED_HOSTS", "https://example.org"),
        ("MAST_DEFAULTS", "risk=5"),
        ("MAST_OIDC_ISSUER", "http://provider.example"),
        ("MAST_TRUSTED_PROXIES", "the proxy"),
        ("MAST_REQUIRE_SIGN_IN", "yes"),
        ("MAST_REFRESH_SECONDS", "hourly"),
        ("MAST_UPLOAD_HOURS", "a day"),
        ("MAST_UPLOAD_QUOTA_MB", "-1"),
    ],
)
def test_a_bad_variable_stops_the_server_as_it_starts(name, value, monkeypatch, capsys):
    monkeypatch.setenv(name, value)
    monkeypatch.setattr("mast_dashboard.web.serve.serve", lambda *_: pytest.fail("the server started"))
    assert main(["serve"]) == 2
    assert name in capsys.readouterr().err


def test_the_site_answers_only_to_the_operators_host_names_and_its_own(client):
    own = client()
    for host, status in {
        "localhost:8050": 200,
        "[::1]:8050": 200,
        "any.example": 400,
        "127.0.0.1.example": 400,
    }.items():
        assert own.get("/healthz", headers={"Host": host}).status_code == status
    assert "MAST_PUBLIC_URL" in own.get("/", headers={"X-Forwarded-For": "192.0.2.1"}).text
    assert own.get("/", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 400
    site = client(MAST_ALLOWED_HOSTS="Mast.example.org, .health.example", MAST_PUBLIC_URL="https://public.example/")
    hosts = ["mast.example.org:8050", "a.health.example", "public.example", "127.0.0.1:8050", "localhost", "x.example"]
    for path in ("/healthz", "/", "/api/v1/template.csv"):
        assert [site.get(path, headers={"Host": host}).status_code for host in hosts] == [200] * 5 + [400]


def test_scripts_are_served_as_scripts_whatever_the_system_calls_them(client):
    for extension in (".js", ".css", ".svg"):
        mimetypes.add_type("text/plain", extension)
    site = client()
    addresses = re.findall(r'(?:href|src)="(/(?:assets|_dash)[^"]+)"', site.get("/").text)
    kinds = set()
    for address in addresses:
        with site.get(address) as response:
            kinds.add(response.mimetype)
    assert kinds == {"text/javascript", "text/css", "image/svg+xml"}


@pytest.mark.parametrize(("system", "server"), [("linux", "gunicorn"), ("darwin", "waitress"), ("win32", "waitress")])
def test_each_system_gets_a_server_that_works_there(system, server, monkeypatch):
    started = []
    monkeypatch.setattr(serve, "sys", SimpleNamespace(platform=system, stderr=sys.stderr))
    monkeypatch.setattr(serve, "with_waitress", lambda *_: started.append("waitress"))
    monkeypatch.setattr(serve, "_with_gunicorn", lambda *_: started.append("gunicorn"))
    serve.serve(None, port=free_port())
    assert started == [server]


def test_a_background_job_that_fails_runs_again(caplog):
    run = Mock(side_effect=[zlib.error, None])
    job = jobs.Job("fragile", run, seconds=0)
    for _ in range(2):
        job.start_if_due()
        job.thread.join()
    assert run.call_count == 2 and "fragile" in caplog.text


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    assert f"Cannot listen on 127.0.0.1:{port}" in capsys.readouterr().err


def test_waitress_holds_only_so_many_bytes_of_all_bodies(monkeypatch):
    monkeypatch.setattr(receiving, "MOST_HELD_BYTES", 3 * 2**20)

    def sending(size):
        parser = BoundedParser(Adjustments(inbuf_overflow=2**30))
        parser.received(b"POST / HTTP/1.1\r\nContent-Length: 9999999\r\n\r\n")
        parser.received(bytes(size))
        return parser

    first, second, small = sending(2 * 2**20), sending(2 * 2**20), sending(1000)
    assert (first.error, second.error.code, small.error) == (None, 503, None)
    first.close()
    assert sending(2 * 2**20).error is None


def test_a_worker_prepares_what_is_cached_before_its_first_visitor_and_fetches_nothing(monkeypatch, tmp_path):
    file = tmp_path / "mirror/cdc-covid/time-series.parquet"
    file.parent.mkdir(parents=True)
    hub_rows(3).to_parquet(file)
    monkeypatch.setenv("MAST_MIRROR", str(file.parents[1]))
    for name in ("MAST_CACHE", "MAST_DATA"):
        monkeypatch.setenv(name, str(tmp_path / name))
    clear_caches()
    warming.warm()
    assert cached_version("cdc-covid") is None
    load("cdc-covid")
    warming.warm()
    assert cached_version("cdc-covid") and cached_version("cdc-covid", "hsa") is None
    monkeypatch.setattr(realtime, "prepare", None)
    assert Scope({"risk": ["2e-3"]}).report().changes.revised


def test_a_warm_worker_has_done_what_every_states_page_shares(real_data, monkeypatch):
    show("/state/Texas")
    clear_caches()
    warming.warm()
    monkeypatch.setattr(situation, "context_of", None)
    page = show("/state/Minnesota")
    assert "By age" in page.text and "Hennepin" in page.text
