"""News, sent once, to a real SMTP server and a webhook."""

import logging
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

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
from tests.servers import free_port, running

SITE = "https://mast.example.org/"
TEAM = ("--channel", "team")
# For figures that are dated from today, whatever day that is.
NO_DIPS = ("--holidays", "none", "--newest", "complete")


@pytest.fixture
def channel(request, monkeypatch):
    receiver = getattr(request, "param", Webhook)()
    monkeypatch.setenv("MAST_CHANNEL_TEAM", receiver.url)
    monkeypatch.setenv("MAST_PUBLIC_URL", SITE)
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
    assert "Cedar" in titles["2026-05-13"][0] and titles["2026-05-27"] == ["W: new alarm in Oak"]
    body = channel.messages[-1][1]
    assert "Admissions are rising in 6 of 9 counties" in body and f"?workspace={workspace.team_link.key}" in body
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
    said = "may not have got through" if fault == "hang" else "was not sent"
    assert failed.status == 1 and said in failed.err and said in page.text
    assert SECRET not in repr([failed, page.parts, caplog.text, mast("workspace", "export", "W")])
    channel.fault = None
    assert len(news()) == 1 and news() == []
    assert said not in show(f"/workspace?workspace={workspace.edit_key}").text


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
    with running(
        MAST_MIRROR=tmp_path, MAST_DATA=tmp_path / "data", MAST_CACHE=tmp_path / "cache", MAST_NOTIFY_SECONDS=1
    ):
        wait_until(lambda: channel.messages)
        assert f"{SITE}?workspace=" in channel.messages[0][1]
        run("add", "W", "--file", export(DAYS[3]))
        with ThreadPoolExecutor(3) as schedulers:
            list(schedulers.map(lambda _: list(notify(SITE)), range(3)))
    assert list(notify(SITE)) == []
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


@pytest.mark.parametrize("channel", [Mailbox], indirect=True)
def test_a_refused_recipient_is_named_and_retried_and_the_others_get_each_message_once(
    live, mast, news, channel, monkeypatch
):
    monkeypatch.setenv("MAST_CHANNEL_TEAM", f"{channel.url},bo@example.org&cc=cy@example.org&bcc=di@example.org")
    channel.unknown = {"bo@example.org", "di@example.org"}
    live(520, 700)
    for _ in range(2):
        failed = mast("notify")
        assert failed.status == 1 and SECRET not in failed.err
        assert "to bo@example.org and di@example.org: the mail server refused the recipient (SMTP 550)" in failed.err
    assert channel.recipients == ["epi@example.org", "cy@example.org"]

    channel.unknown = {"bo@example.org"}
    live(520, 700, 1000, 1700, 1750, 1350, 1000)
    assert mast("notify").status == 1
    told = [(to[:2], title) for to, (title, _) in zip(channel.recipients, channel.messages, strict=True)]
    peak, alarm = "W: peak passed in Alder", "W: new alarm in Alder"
    assert told[2:] == [("ep", peak), ("cy", peak), ("di", alarm)]

    # The address that was mistyped is put right.
    monkeypatch.setenv("MAST_CHANNEL_TEAM", f"{channel.url},bob@example.org&cc=cy@example.org&bcc=di@example.org")
    assert news() == [alarm] and channel.recipients[-1] == "bob@example.org" and news() == []


def test_a_url_that_fails_repeats_no_other_and_misses_nothing(live, mast, news, channel, monkeypatch):
    live(520, 700)
    for second in (f"jsno://127.0.0.1/{SECRET}", *[f"json://127.0.0.1:{free_port()}/{SECRET}"] * 2):
        monkeypatch.setenv("MAST_CHANNEL_TEAM", f"{channel.url}, {second}")
        failed = mast("notify")
        assert failed.status == 1 and "URL 2" in failed.err and SECRET not in failed.err
        assert len(channel.messages) == 1
    monkeypatch.setenv("MAST_CHANNEL_TEAM", f"{channel.url}/mended {channel.url}")
    assert news() == ["W: new alarm in Alder"] and news() == []


def test_a_message_that_gets_no_answer_goes_twice_and_the_doubt_stays_in_view(live, mast, news, channel, monkeypatch):
    live(520, 700)
    channel.fault = "late"
    with monkeypatch.context() as patch:
        patch.setenv("MAST_SEND_SECONDS", "0.3")
        assert [mast("notify").status for _ in range(4)] == [1, 1, 0, 0]
    wait_until(lambda: len(channel.messages) == 2)
    page = show(address := f"/workspace?workspace={store.by_name('W').edit_key}").text
    assert "may not have got through" in page and "not sent again" in page and "will be tried again" not in page
    channel.fault = None
    live(410, 390, 400)
    assert news() == ["W: alarm withdrawn in Alder"] and "got through" not in show(address).text


def test_an_end_that_an_earlier_release_saved_mutes_neither_alerts_nor_their_page(live, news, client):
    live(520, 700)
    workspace = store.by_name("W")
    store.save(workspace, workspace.changed(view=workspace.view | {"end": (str(date.today() - timedelta(weeks=14)),)}))
    assert news()[0].startswith("W: new alarm in Alder")
    rows = client.get(f"/api/v1/status?workspace={workspace.team_link.key}").json
    assert [row["region"] for row in rows if row["standing"] == "growing"] == ["Alder"]


def test_an_edit_is_news_at_once_and_is_not_put_down_to_the_figures(live, run, news, channel):
    live(520, 700)
    assert news() == ["W: new alarm in Alder"] and "a change to" not in channel.messages[-1][1]
    last = store.exports(store.by_name("W").edit_key)[-1].last_date
    for flags, title, cause in [
        (["--exclude", f"Alder:{last - timedelta(weeks=1)}..{last}"], "alarm withdrawn", "exclusions"),
        (["--without", "exclude"], "new alarm", "exclusions"),
        (["--agency-level", "600"], "at the agency's level", "agency's level"),
        (["--incomplete-days", "14", "--without", "agency-level"], "alarm withdrawn", "settings and agency's level"),
    ]:
        run("set", "W", *flags)
        assert news() == [f"W: {title} in Alder"] and news() == []
        body = channel.messages[-1][1]
        assert f"This follows from a change to the workspace's {cause}." in body and "figures no longer" not in body
    run("set", "W", "--without", "incomplete-days")
    live(520, 700, 1000)
    assert news() == ["W: new alarm in Alder"] and "from new figures, or from a change" in channel.messages[-1][1]


def test_a_region_that_is_added_is_told_and_one_taken_off_is_not_called_withdrawn(run, news, channel):
    run("create", "W", "--file", export(DAYS[3]), "--week-date", "start", *TEAM, "--region", "Alder")
    news()
    run("set", "W", "--region", "Birch")
    assert news() == ["W: new alarm in Birch; earlier alarm no longer followed in Alder"] and news() == []
    assert "workspace's regions" in channel.messages[-1][1]


def test_alerts_do_not_widen_when_every_saved_region_is_gone(run, mast, channel, tmp_path):
    run("create", "W", "--file", export(DAYS[2]), "--week-date", "start", *TEAM)
    run("add", "W", "--file", rewritten(DAYS[3], lambda rows: rows.replace("Elm", "Zelkova"), tmp_path), "--yes")
    run("set", "W", "--region", "Zelkova")
    run("take-back", "W", "--yes")
    for _ in range(2):
        failed = mast("notify")
        assert failed.status == 1 and "no longer have Zelkova" in failed.err
    [(title, body)] = channel.messages
    assert title.startswith("W: figures missing in Zelkova") and "Alder" not in body and "rising" not in body


def test_a_copy_sends_nothing_until_it_is_given_a_channel(live, run, news, tmp_path):
    live(520, 700)
    run("export", "W", "--output", file := tmp_path / "w.json")
    assert "sends no alerts" in run("import", file, "--name", "Copy").err
    assert news() == ["W: new alarm in Alder"]


def test_a_round_with_no_store_names_the_folder_unless_it_is_the_servers(mast, data):
    failed = mast("notify")
    assert failed.status == 1 and str(data) in failed.err
    assert list(notify("", is_unattended=True)) == [] and not data.exists()


def test_with_no_public_url_a_message_holds_no_link(live, news, channel, monkeypatch):
    monkeypatch.delenv("MAST_PUBLIC_URL")
    live(520, 700)
    assert news() and not re.search("http|127.0.0.1|workspace=", channel.messages[0][1])
