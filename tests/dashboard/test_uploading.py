"""The upload routes, and the Data page's content."""

import io
import json
import re
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from data_sources import ReadOptions, files
from data_sources.files.advice import Advice, Message
from mast_dashboard.query import settings
from mast_dashboard.text.reading_words import CONTROLS, for_page
from mast_dashboard.web import receiving
from mast_dashboard.web.app import create_app
from mast_dashboard.web.components import upload_form
from tests.dashboard.pages import show
from tests.data.files.samples import DAILY, LONG, counts, long
from tests.servers import running

UPLOADS = "/api/v1/uploads"
CSV = LONG.to_csv(index=False).encode()
EITHER_ORDER = "date,count\n" + "".join(f"01/{day:02}/2025,{20 + day % 3}\n" for day in range(1, 13))


@pytest.fixture(scope="module")
def server():
    return create_app(chores=False).server


@pytest.fixture
def client(server, tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path))
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    return server.test_client()


def page(query):
    return show(f"/data?{query}")


def test_an_upload_is_described_used_and_deleted(client):
    answer = client.post(f"{UPLOADS}?name=ours.csv", data=CSV, content_type="application/x-www-form-urlencoded")
    assert answer.status_code == 201
    assert {"id", "expires_at", "summary", "warnings", "suggested_incomplete_days"} <= answer.json.keys()
    assert (answer.json["columns"], answer.headers["Cache-Control"]) == (["date", "region", "count"], "no-store")
    id = answer.json["id"]
    assert [row["region"] for row in client.get(f"/api/v1/status?upload={id}").json] == list(DAILY.columns)
    assert "Kept until" in page(f"upload={id}").text
    assert id not in str(page("source=demo").parts) + client.get(UPLOADS).text + client.get("/api/v1/sources").text
    assert client.delete(f"{UPLOADS}/{id}").status_code == 204
    assert client.get(f"/api/v1/status?upload={id}").status_code == 400


@pytest.mark.slow
def test_one_servers_upload_gives_the_commands_alarms_on_another(tmp_path):
    """Two servers of one worker share a cache as two workers do, and each can be asked by name."""
    file = tmp_path / "ours.csv"
    long(counts(300)).to_csv(file, index=False)
    command = [sys.executable, "-m", "mast_dashboard", "detect", "--file", file, "--format", "json"]
    expected = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert expected
    places = {"workers": 1, "MAST_MIRROR": tmp_path, "MAST_CACHE": tmp_path / "cache"}
    with running(**places) as first, running(**places) as second:
        id = requests.post(first + UPLOADS, data=iter([file.read_bytes()]), timeout=60).json()["id"]
        alarms = [f"{url}/api/v1/alarms?upload={id}" for url in (first, second)]
        assert [requests.get(url, timeout=60).json() for url in alarms] == [expected, expected]
        requests.delete(f"{second}{UPLOADS}/{id}", timeout=60)
        assert [requests.get(url, timeout=60).status_code for url in alarms] == [400, 400]


def test_a_question_names_its_option_and_is_settled_by_it(client):
    answer = client.post(UPLOADS, data=EITHER_ORDER)
    assert (answer.status_code, answer.json["option"]) == (400, "date_order")
    assert "month-first" in answer.json["choices"]
    assert "--" not in answer.json["error"]
    assert client.post(f"{UPLOADS}?date_order=month-first&values=", data=EITHER_ORDER).status_code == 201


def test_a_refusal_speaks_of_controls_and_a_question_lists_the_columns(client):
    answer = client.post(UPLOADS, data=LONG.assign(date="soon").to_csv(index=False))
    assert "“Date column”" in answer.json["error"]
    answer = client.post(
        UPLOADS, data=LONG.assign(other=LONG["count"] + 3).rename(columns={"count": "a"}).to_csv(index=False)
    )
    assert answer.json["columns"] == ["date", "region", "a", "other"]


@pytest.mark.parametrize(
    ("query", "body", "cause"),
    [
        ("", b"", "empty"),
        ("", b"\x1f\x8b\x08", "compressed"),
        ("layout=tall", CSV, "layout should be"),
        ("file=ours.csv", CSV, "no option called 'file'"),
        ("unit=rate&unit=count", CSV, "more than once"),
        ("encoding=rot13", CSV, "rot13"),
        ("encoding=%00", CSV, "ncoding"),
        ("date_column=when", CSV, "when"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(client, query, body, cause):
    answer = client.post(f"{UPLOADS}?{query}", data=body)
    assert answer.status_code == 400
    assert cause in answer.json["error"]


def test_a_form_is_refused(client):
    assert "not a form" in client.post(UPLOADS, data={"file": (io.BytesIO(CSV), "ours.csv")}).json["error"]


def test_the_route_has_its_own_size_limit(client, monkeypatch):
    assert client.post(UPLOADS, data=LONG.assign(note="x" * 4000).to_csv(index=False)).status_code == 201
    monkeypatch.setattr(receiving, "MAX_BYTES", len(CSV) - 1)
    body = io.BytesIO(CSV)
    answer = client.post(UPLOADS, input_stream=body)
    assert (answer.status_code, body.tell()) == (413, 0)
    assert "limit" in answer.json["error"]
    chunked = {"headers": {"Transfer-Encoding": "chunked"}, "environ_overrides": {"wsgi.input_terminated": True}}
    assert client.post(UPLOADS, data=CSV, **chunked).status_code == 413


def test_past_the_bound_on_files_in_memory_the_answer_is_to_try_again(client, monkeypatch):
    monkeypatch.setattr(receiving, "MOST_HELD_BYTES", len(CSV) - 1)
    refused = client.post(UPLOADS, data=CSV)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "10")
    assert client.post(UPLOADS, data=files.TEMPLATE).status_code == 201


def test_a_sender_that_drips_is_given_up(client, monkeypatch):
    monkeypatch.setattr(receiving, "CHUNK_SECONDS", 0.05)
    # Else the overall pace may be found too slow first.
    monkeypatch.setattr(receiving, "SLOWEST_BYTES_A_SECOND", 1)
    ours, theirs = socket.socketpair()
    with ours, theirs, ours.makefile("rb") as body:
        theirs.sendall(CSV[:20])
        stated = {"gunicorn.socket": ours, "wsgi.input": body, "CONTENT_LENGTH": str(len(CSV))}
        assert "stopped arriving" in client.post(UPLOADS, environ_overrides=stated).json["error"]


@pytest.mark.slow
def test_a_slow_sender_holds_up_nobody_and_one_that_stops_stores_nothing(tmp_path):
    padded = LONG.assign(note="x" * 15_000).to_csv(index=False).encode()
    head = f"POST {UPLOADS} HTTP/1.1\r\nHost: localhost\r\n"
    with running(MAST_MIRROR=tmp_path, MAST_CACHE=tmp_path, MAST_DATA=tmp_path / "data", workers=1) as site:
        slow, chunked = (socket.create_connection(("127.0.0.1", urlsplit(site).port), 60) for _ in range(2))
        slow.sendall(f"{head}Content-Length: {len(padded)}\r\n\r\n".encode() + CSV)
        chunked.sendall(f"{head}Transfer-Encoding: chunked\r\n\r\n{len(CSV):x}\r\n".encode() + CSV + b"\r\n")
        assert requests.post(site + UPLOADS, data=padded, timeout=20).status_code == 201
        for sender in (slow, chunked):
            with sender, sender.makefile("rb") as answer:
                sender.shutdown(socket.SHUT_WR)
                assert b" 400 " in answer.readline()
    assert len(stored_uploads(tmp_path / "data")) == 1


@pytest.mark.parametrize(
    "headers", [{"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}, {"Origin": "null"}]
)
def test_another_sites_page_is_refused(client, headers):
    id = client.post(UPLOADS, data=CSV).json["id"]
    assert client.post(UPLOADS, data=CSV, headers=headers).status_code == 403
    assert client.delete(f"{UPLOADS}/{id}", headers=headers).status_code == 403
    assert "Access-Control-Allow-Origin" not in client.options(UPLOADS, headers=headers).headers


def test_uploads_can_be_turned_off(client, monkeypatch):
    monkeypatch.setenv("MAST_UPLOADS", "off")
    assert client.post(UPLOADS, data=CSV).status_code == client.delete(f"{UPLOADS}/{'0' * 32}").status_code == 403
    assert "turned off" in str(upload_form.layout())
    assert "upload-choose" not in str(upload_form.layout())


def test_the_template_can_be_uploaded(client):
    assert client.post(UPLOADS, data=client.get("/api/v1/template.csv").data).status_code == 201


@pytest.mark.parametrize("value", ["inf", "-inf", "nan", "1e999", "1.7e308", "-1e308", "1e15", "9" * 30, "1e-320"])
@pytest.mark.parametrize("every", [1, 50])
def test_extreme_values_are_read_or_refused(client, value, every):
    table = LONG.astype({"count": str})
    table.loc[::every, "count"] = value
    answer = client.post(UPLOADS, data=table.to_csv(index=False))
    assert answer.status_code in (201, 400)
    if answer.status_code == 201:
        assert "Kept until" in page(f"upload={answer.json['id']}").text
        assert client.get(f"/api/v1/status?upload={answer.json['id']}").status_code in (200, 400)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("source=nyt", "Nothing is loaded"),
        (f"upload={'0' * 32}", "expired"),
        ("risk=7", "Nothing is loaded"),
        ("source=demo&method=published", "Simulated data."),
        ("", "Why simulated data are shown"),
    ],
)
def test_the_page_offers_sources_and_the_upload_whatever_is_wrong(client, query, said):
    shown = page(query)
    assert said in shown.text
    assert not shown.parts["data-body.hidden"] and "upload-choose" in str(upload_form.layout())
    assert any("source=cdc-flu" in link for link in shown.links)


def test_a_source_shows_its_credit_dates_and_breaks(client, real_data):
    shown = page("source=cdc-flu").text
    assert all(text in shown for text in ("Licence:", "Weekly", "fetched", "Known break"))


def test_the_signals_download_as_csv(client):
    assert "cases%2Cdaily%2C52%2C" in " ".join(page("source=demo").links)


def test_every_option_has_a_control_and_no_advice_names_a_flag():
    assert CONTROLS.keys() - ReadOptions.model_fields.keys() == {"spec"}
    source = "".join(
        path.read_text("utf-8") for path in Path(files.__file__).parent.rglob("*.py") if path.stem != "advice"
    )
    assert not re.findall(r".*--[a-z].*", source)
    asked = {option for option in ReadOptions.model_fields if re.search(rf'Error\(\s*.*,\s*"{option}",', source)}
    assert {"where", "merged", "week_date", "zero_flags"} < asked <= CONTROLS.keys()
    assert set(re.findall(r'Advice\("(\w+)"', source)) <= {*CONTROLS, *settings.CONTROLS}
    assert for_page(Message("Set ", Advice("values", ("new",)), ".")) == "Set “Kind of values” to “New counts”."
    assert for_page(Message("Set ", Advice("signal"), " for one.")) == "Set “Column or disease to test” for one."


def test_a_name_that_looks_like_a_flag_stays_as_it_is(client):
    answer = client.post(UPLOADS, data=LONG.replace("Ohio", "a --values new").to_csv(index=False))
    assert "'a --values new'" in " ".join(answer.json["summary"])


def stored_uploads(folder):
    with closing(sqlite3.connect(folder / "workspaces.sqlite3")) as db:
        return db.execute("SELECT edit_key FROM workspace WHERE expires_at IS NOT NULL").fetchall()


def test_a_corrected_reading_keeps_its_link_and_a_refused_one_changes_nothing(client):
    first = client.post(UPLOADS, data=CSV).json
    address, status = f"{UPLOADS}/{first['id']}", f"/api/v1/status?upload={first['id']}"
    before = client.get(status).json
    assert client.put(address, data="nothing").status_code == 400 and client.get(status).json == before
    corrected = client.put(address, data=LONG.assign(count=2 * LONG["count"]).to_csv(index=False))
    assert (corrected.status_code, corrected.json["id"], corrected.json["expires_at"]) == (
        200,
        first["id"],
        first["expires_at"],
    )
    assert [row["latest"] for row in client.get(status).json] == [2 * row["latest"] for row in before]
    assert client.put(f"{UPLOADS}/{'0' * 32}", data=CSV).status_code == 400
