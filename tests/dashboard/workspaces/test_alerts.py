"""News, sent once, to a real SMTP server and a webhook."""

import logging
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from mast_dashboard import analyse
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.alerts import channels
from mast_dashboard.workspaces.alerts.news import Followed, news_of
from mast_dashboard.workspaces.alerts.notify import notify
from mast_dashboard.workspaces.records import SubjectSent
from tests.dashboard.pages import show
from tests.dashboard.workspaces.receivers import SECRET, Mailbox, Webhook
from tests.dashboard.workspaces.weekly import DAYS, export, rewritten
from tests.data.servers import wait_until
from tests.servers import running

TEAM = ("--channel", "team")
# For figures that are dated from today, whatever day that is.
NO_DIPS = ("--holidays", "none", "--newest", "complete")


@pytest.fixture
def channel(request, monkeypatch):
    receiver = getattr(request, "param", Webhook)()
    monkeypatch.setenv("MAST_CHANNEL_TEAM", receiver.url)
    yield receiver
    receiver.stop()


@pytest.fixture
def news(mast, channel):
    """The titles that a run of `mast notify` sends."""

    def send():
        sent = len(channel.messages)
        assert (outcome := mast("notify")).status == 0, outcome.err
        return [title for title, _ in channel.messages[sent:]]

    return send


@pytest.fixture
def live(run, tmp_path):
    """Adds these weeks of one region, after a level year, as an export. The first ends ten weeks ago."""
    start = pd.Timestamp.today().normalize() - pd.Timedelta(weeks=62)
    level = np.random.default_rng(0).poisson(400, 52)

    def add(*latest, flags=TEAM):
        cases = [*level, *latest]
        rows = {"week_ending": pd.date_range(start, periods=len(cases), freq="7D"), "region": "Alder", "cases": cases}
        pd.DataFrame(rows).to_csv(file := tmp_path / "live.csv", index=False)
        day = ["--as-of", pd.Timestamp.today().date()]
        run("add", "W", "--file", file, *day) if store.every() else run(
            "create", "W", "--file", file, *day, *flags, *NO_DIPS
        )

    return add


@pytest.mark.parametrize("channel", [Mailbox, Webhook], indirect=True)
def test_each_export_with_news_sends_one_message(weekly, run, news, channel):
    workspace = weekly(1, *TEAM)
    assert news() == ["W: data have stopped arriving"]
    titles = {}
    for day in DAYS[1:]:
        run("add", "W", "--file", export(day))
        titles[day] = news()
        assert news() == []
    assert titles["2026-04-15"] == titles["2026-05-06"] == []
    assert titles["2026-04-22"] == ["W: new alarm in Alder"]
    assert titles["2026-05-27"] == ["W: new alarm in Cedar and Oak"]
    body = channel.messages[-1][1]
    assert "Admissions are rising in 5 of 9 counties" in body and f"?workspace={workspace.team_link.key}" in body
    assert workspace.edit_key not in repr(channel.messages)


def test_news_is_measured_against_what_was_last_sent(weekly, run, news):
    weekly(2, *TEAM)
    news()
    for day in DAYS[2:5]:
        run("add", "W", "--file", export(day))
    assert news() == ["W: new alarm in Alder and Birch"]


def test_an_alarm_its_withdrawal_its_peak_and_the_agencys_level(live, news):
    live(flags=(*TEAM, "--agency-level", "1500"))
    assert news() == []
    live(520, 700)
    assert news() == ["W: new alarm in Alder"]
    live(410, 390, 400)
    assert news() == ["W: alarm withdrawn in Alder"]
    wave = (410, 390, 400, 600, 1000, 1700)
    live(*wave)
    assert news() == ["W: new alarm in Alder; at the agency's level in Alder"]
    live(*wave, 1750, 1350, 1000)
    assert news() == ["W: peak passed in Alder; below the agency's level in Alder"]


@pytest.mark.parametrize("fault", ["refuse", "hang"])
@pytest.mark.parametrize("channel", [Mailbox, Webhook], indirect=True)
def test_a_failure_is_shown_and_tried_again_and_gives_no_secret_away(
    weekly, mast, news, channel, fault, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.ERROR, "mail.log")
    caplog.handler.setLevel(logging.DEBUG)
    workspace, channel.fault = weekly(3, *TEAM), fault
    with monkeypatch.context() as patch:
        patch.setenv("MAST_SEND_SECONDS", "0.5")
        failed = mast("notify")
    page = show(f"/workspace?workspace={workspace.edit_key}")
    assert failed.status == 1 and "was not sent" in failed.err and "was not sent" in page.text
    assert SECRET not in repr([failed, page.parts, caplog.text, mast("workspace", "export", "W")])
    channel.fault = None
    assert len(news()) == 1 and news() == []
    assert "was not sent" not in show(f"/workspace?workspace={workspace.edit_key}").text


def test_a_crash_after_sending_repeats_rather_than_loses(weekly, news, channel, monkeypatch):
    weekly(3, *TEAM)

    def send_and_die(*arguments, send=channels.send):
        send(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(channels, "send", send_and_die)
        list(notify("http://site/"))
    assert len(channel.messages) == len(news()) == 1 and news() == []


def test_a_dry_run_sends_and_records_nothing(weekly, mast, news, channel):
    weekly(3, *TEAM)
    assert "New alarms: Alder" in mast("notify", "--dry-run").out and not channel.messages
    assert len(news()) == 1


@pytest.mark.slow
def test_two_workers_and_a_scheduler_send_once(weekly, run, channel, tmp_path):
    weekly(3, *TEAM)
    with running(MAST_MIRROR=tmp_path, MAST_CACHE=tmp_path / "cache", MAST_NOTIFY_SECONDS=1) as site:
        wait_until(lambda: channel.messages)
        assert f"{site}/?workspace=" in channel.messages[0][1]
        run("add", "W", "--file", export(DAYS[3]))
        with ThreadPoolExecutor(3) as schedulers:
            list(schedulers.map(lambda _: list(notify(site)), range(3)))
    assert list(notify(site)) == []
    assert [title.partition(";")[0] for title, _ in channel.messages] == [
        "W: new alarm in Alder",
        "W: new alarm in Birch",
    ]


def test_simulated_data_never_send(run, news):
    run("create", "W", "--source", "demo", *TEAM)
    assert news() == []


def test_a_visitor_never_supplies_an_address(mast, channel):
    refused = mast("workspace", "create", "W", "--source", "demo", "--channel", channel.url)
    assert refused.status == 2 and SECRET not in refused.err and not store.every()


def test_narrowing_a_reading_link_leaves_the_teams_alerts_whole(weekly, news, channel, client):
    workspace = weekly(4, *TEAM, "--share-region", "Birch")
    [title] = news()
    [key] = re.findall(r"workspace=(\w+)", repr(channel.messages))
    assert "Alder and Birch" in title and key == workspace.team_link.key and workspace.team_link.hide_under == 5
    assert len(client.get(f"/api/v1/status?workspace={key}").json) == 9


def test_a_message_shows_no_more_than_its_link_and_names_stay_text(weekly, run, news, channel):
    weekly(4, *TEAM)
    run("link", "W", "Team", "--share-region", "Birch")
    run("set", "W", "--rename", "<!channel> [x](http://a) @all")
    [title] = news()
    assert "Birch" in title and "Alder" not in repr(channel.messages)
    assert not any(markup in repr(channel.messages) for markup in ("<!", "](", "@all"))


def test_a_new_vintage_of_a_public_source_is_sent_once(shared, run, news, tmp_path, monkeypatch):
    shutil.copytree(shared / "data/cdc-covid", folder := tmp_path / "mirror/cdc-covid")
    monkeypatch.setenv("MAST_MIRROR", str(folder.parent))
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    rows = pd.read_parquet(file := folder / "time-series.parquet")

    def publish(day):
        rows[pd.to_datetime(rows.as_of) <= day].to_parquet(file)
        return news()

    rows[pd.to_datetime(rows.as_of) <= "2026-07-08"].to_parquet(file)
    run("create", "W", "--source", "cdc-covid", "--region", "California", *TEAM)
    assert publish("2026-07-08") == ["W: data have stopped arriving"]
    assert publish("2026-07-15") == ["W: new alarm in California"]
    assert publish("2026-07-15") == []


def test_a_reading_link_that_shows_nothing_is_a_failure_in_view(weekly, run, mast, channel, tmp_path):
    weekly(3, *TEAM)
    run("add", "W", "--file", rewritten(DAYS[3], lambda rows: rows.replace("Elm", "Zelkova"), tmp_path), "--yes")
    run("link", "W", "Team", "--share-region", "Zelkova")
    run("take-back", "W", "--yes")
    assert mast("notify").status == 1 and not channel.messages
    assert "team's link shows nothing" in run("list", "--format", "csv").table.problem[0]


def test_what_release_c247bfc_had_told_of_an_ended_alarm_brings_no_news():
    """It kept an ended alarm as past its peak."""
    level = pd.DataFrame({"Alder": 400}, pd.date_range(end="2026-05-02", periods=60, freq="7D", name="date"))
    result = disclose(analyse(level))
    stored = {"figures": "", "calls": {"Alder": {"alarm": "2026-01-17", "stage": "past-peak", "is_at_level": False}}}
    assert news_of(Followed(result, ["Alder"]), (SubjectSent(subject=result.subject, **stored),)).changes == []
