"""How a channel's URLs are read, why a send failed, and the test message."""

import os
import re
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote

import pytest
import requests

from data_sources import DataError, InputError
from mast_dashboard.web.components.alerts_form import send_tests
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.alerts import channels
from mast_dashboard.workspaces.alerts.message import Alert
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.workspaces.receivers import SECRET, Mailbox, Webhook
from tests.servers import free_port

ALERT = Alert("W: new_alarm", "# St. Mary's (north).\nAlder-on-Sea.", "https://mast.example-1.org/?workspace=1")
MAIL = "127.0.0.1:9?from=mast@example.org&to=epi@example.org"
MANUAL = dict(
    re.findall(r"^MAST_CHANNEL_(\w+)='(.+)'", (Path(__file__).parents[3] / "docs/alerts.md").read_text("utf-8"), re.M)
)


@pytest.fixture
def mailbox():
    yield (receiver := Mailbox())
    receiver.stop()


@pytest.fixture
def hook():
    yield (receiver := Webhook())
    receiver.stop()


@pytest.fixture
def define(monkeypatch):
    """Sets the channel `team`, and gives its recipients."""

    def recipients(url):
        monkeypatch.setenv("MAST_CHANNEL_TEAM", url)
        return channels.recipients_of("team")

    return recipients


@pytest.mark.parametrize(
    "url",
    [
        *(f"mailto://user:{SECRET}{mark}tail@{MAIL}" for mark in ":@/?# "),
        f"json://user:{SECRET}:tail@127.0.0.1:9",
        f"mailto://{MAIL}&user=me&pass={SECRET}&tail",
        *(f"mailto://{MAIL}{more}" for more in (f",{SECRET}", f";{SECRET}@example.org", f"&cc={SECRET}@")),
        *(
            f"{first}{gap}{second}127.0.0.1:9/{SECRET}"
            for first in ("json://127.0.0.1:9/a", f"mailto://{MAIL}")
            for gap in (",", " ", "\n")
            for second in ("jsno://", "json:/", "json//", "")
        ),
        f"json:/127.0.0.1:9/{SECRET} json://127.0.0.1:9/a",
        f"json://127.0.0.1:9/ajson://127.0.0.1:9/{SECRET}",
        f"json://[{SECRET}",
    ],
)
def test_a_url_that_apprise_would_cut_or_drop_is_refused_without_its_secret(define, url):
    recipients = define(url)
    fault = channels.fault_of("team")
    assert "MAST_CHANNEL_TEAM" in fault and SECRET not in repr([fault, recipients]) and "tail" not in fault


@pytest.mark.parametrize(
    ("url", "names"),
    [
        *((url, ["epi@example.org" if "to=" in url else ""]) for url in MANUAL.values()),
        ("mailtos://user:pass@example.org", [""]),
        ("mailtos://user:pass@example.org?cc=a@example.org", ["recipient 1", "a@example.org"]),
        (f"mailto://{MAIL}, Bo B <bo@example.org>&cc=EPI@example.org", ["epi@example.org", "bo@example.org"]),
        ("mailto://user:12/tail@example.org?smtp=127.0.0.1&from=MAST Alerts <mast@example.org>", [""]),
        ("slack://TokenA/TokenB/TokenC/#one/#two", ["recipient 1", "recipient 2"]),
        ("tgram://123456789:abcdefg_hijklmnop/100/200", ["recipient 1", "recipient 2"]),
        ("json://a:1@127.0.0.1:9,\njson://a:2@127.0.0.1:9", ["URL 1", "URL 2"]),
    ],
)
def test_each_recipient_of_a_sound_url_is_found_and_named(define, url, names):
    assert [one.name for one in define(url)] == names and channels.fault_of("team") == ""


def test_an_encoded_password_arrives_whole_and_a_wrong_one_is_tried_once(define, mailbox, mast):
    mailbox.password = f"{SECRET}:@/?#&; %41"
    define(mailbox.url.replace("://", f"://me:{quote(mailbox.password, safe='')}@") + ",bo@example.org")
    assert "2 of 2 recipients" in mast("notify", "--test", "team").out
    assert [title for title, _ in mailbox.messages] == ["MAST: test message"] * 2
    mailbox.password, mailbox.sign_ins = "another", 0
    failed = mast("notify", "--test", "team")
    assert failed.status == 1 and "refused the user name or password (SMTP 535)" in failed.err
    assert mailbox.sign_ins == 1 and SECRET not in failed.err
    mailbox.refusal = "535 5.7.139 Authentication unsuccessful, basic authentication is disabled."
    assert "Microsoft 365" in mast("notify", "--test", "team").err
    assert mast("notify", "--test", "other").status == 2


def test_each_failure_has_its_cause_and_only_one_after_sending_may_have_arrived(define, mailbox, hook):
    closed = f"127.0.0.1:{free_port()}"
    for url, fault, status, cause, may_have_arrived in [
        (f"mailto://{closed}?from=mast@example.org", None, 0, "no connection", False),
        (mailbox.url.replace("mailto", "mailtos"), None, 0, "does not offer TLS", False),
        (f"{mailbox.url}&mode=ssl", None, 0, "TLS failed", False),
        (mailbox.url, "refuse", 0, "refused the message (SMTP 554)", False),
        (f"{mailbox.url}&cto=0.3", "stall", 0, "time-out", False),
        (f"json://{closed}?optional=yes", None, 0, "no connection", False),
        (hook.url.replace("json", "jsons"), None, 0, "TLS failed", False),
        (hook.url, "refuse", 401, "HTTP 401", False),
        (hook.url, "refuse", 504, "HTTP 504", True),
    ]:
        mailbox.fault, hook.fault, hook.status = fault, fault, status
        failure = channels.send(*define(url), ALERT)
        assert cause in failure.cause and failure.may_have_arrived == may_have_arrived, url


def test_the_sites_time_limit_replaces_apprises_own(define, monkeypatch):
    monkeypatch.setenv("MAST_SEND_SECONDS", "90")
    services = [one.service for one in define(f"json://127.0.0.1:9 mailto://{MAIL}")]
    assert [one.request_timeout for one in services] == [(90, 90)] * 2
    assert not any(one.asset._service_timeout for one in services)


def test_teams_gets_a_link_that_opens_and_no_backslash(define, hook, monkeypatch):
    asked, post = [], requests.post

    def to_loopback(url, **rest):
        asked.append((url, rest["params"]["sig"]))
        return post(f"http://127.0.0.1:{hook.server_port}", **rest)

    monkeypatch.setattr(requests, "post", to_loopback)
    assert channels.send(*define(MANUAL["TEAMS"]), ALERT) is None
    assert asked == [(MANUAL["TEAMS"].partition("?")[0], "SIGNATURE")]
    [(_, card)] = hook.messages
    assert [block["text"] for block in card["attachments"][0]["content"]["body"]] == [
        "W: new＿alarm",
        f"\u2060# St. Mary's (north).\n\nAlder-on-Sea.\n\n[Open MAST]({ALERT.link})",
    ]


def test_a_service_that_takes_only_html_gets_an_anchor_and_escaped_text():
    _, body = Alert("W", "A & B\nC", "https://example.org/?a=1").written_as("html")
    assert body == 'A &amp; B<br/>C<br/><br/><a href="https://example.org/?a=1">Open MAST</a>'


def test_the_button_is_an_editors_and_a_channel_gets_one_test_a_minute(define, hook, run, data):
    def click(key, names=("team",)):
        return send_tests(SimpleNamespace(scope=Scope.of(key)), names).said

    define(hook.url)
    for name in ("Visitor's words", "X"):
        run("create", name, "--source", "demo")
    first, second = store.every()
    with pytest.raises(InputError, match="editing link"):
        click(first.team_link.key)
    with pytest.raises(InputError, match="Tick a channel"):
        click(first.edit_key, [])
    assert "1 of 1 recipient" in click(first.edit_key)
    with pytest.raises(DataError, match="less than a minute ago"):
        click(second.edit_key)
    [(_, body)] = hook.messages
    assert "no alarm" in body and "Visitor" not in body
    os.utime(data / "test-team.stamp", (0, 0))
    assert click(second.edit_key) and len(hook.messages) == 2
