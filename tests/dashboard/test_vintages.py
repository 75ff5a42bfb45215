"""Revised figures: what changed, the nowcast, the replay and the feed."""

from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from data_sources import Archive, Provenance, Region, Signal
from data_sources.archive import History
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.documents.feed import feed
from mast_dashboard.query.settings import View
from mast_dashboard.text.links import Links
from mast_dashboard.track_record.replay import replay_vintages

WEEKS = pd.date_range("2025-01-04", periods=52, freq="7D")
VINTAGES = tuple(day.date() + timedelta(4) for day in WEEKS[30:])
ATOM = {"": "http://www.w3.org/2005/Atom"}


def figures(weeks):
    """As published after this many weeks. All decline steadily until the last few."""
    values = pd.DataFrame(
        {name: 3000 * 0.95 ** np.arange(52) for name in ("Steady", "New", "Late", "Mistaken", "Over", "Slow")}, WEEKS
    )
    values.loc[WEEKS[-1], "New"] *= 1.7
    values.loc[WEEKS[-2:], "Late"] *= 1.7 if weeks == 52 else 1
    values.loc[WEEKS[-2], "Mistaken"] *= 1.7 if weeks == 51 else 1
    values.loc[WEEKS[-8:], "Over"] *= [1.5, 2, 3, 4, 5, 4.6, 4.2, 3.8]
    values.loc[WEEKS[-1], "Slow"] *= 1.7
    values.loc[WEEKS[weeks - 1], "Slow"] *= 0.7
    return Signal(
        "admissions", "admissions", values.iloc[:weeks].round(), "weekly", provisional=True, dips_on_holidays=False
    )


@pytest.fixture(scope="module")
def archive():
    history = History(tuple(figures(weeks) for weeks in range(31, 53)), VINTAGES)
    regions = {name: Region(name) for name in history.newest.values}
    return Archive({"admissions": history}, regions, Provenance("hub", "A hub", credit="The hub"))


def test_new_back_dated_withdrawn_and_ended_calls_are_all_listed(archive):
    found = changes(analyse(archive))
    assert (found.since, found.revised) == (VINTAGES[-2], True)
    assert dict(zip(found.table.region, found.table.change, strict=True)) == {
        "New": "new",
        "Late": "back-dated",
        "Mistaken": "withdrawn",
        "Over": "ended",
        "Slow": "rising",
    }
    assert found.announced == ["New", "Late"]


def test_the_nowcast_learns_each_regions_revisions(archive):
    status = analyse(archive).status.set_index("region")
    assert status.provisional.all()
    assert status.completeness.to_dict() == pytest.approx(dict.fromkeys(status.index, 1) | {"Slow": 0.7}, abs=0.01)
    assert status.if_revised.dropna().to_dict() == {"Slow": "growing"}
    assert status.nowcast["Slow"] == pytest.approx(status.latest["Slow"] / 0.7, rel=0.06)
    assert status.nowcast["Steady"] == pytest.approx(status.latest["Steady"], rel=0.02)
    assert status.nowcast.between(status.nowcast_low, status.nowcast_high).all()


def test_completeness_uses_only_the_vintages_known_by_the_day(archive):
    second, fourth = (analyse(archive, Settings(as_of=VINTAGES[place])).status for place in (1, 3))
    assert second.completeness.isna().all() and fourth.completeness.notna().all() and fourth.nowcast.isna().all()


def test_the_replay_follows_each_call(archive):
    table = replay_vintages(disclose(analyse(archive))).revisions.table.set_index("region")
    assert table.fate[["Over", "Mistaken"]].tolist() == ["kept", "withdrawn"]
    assert table.backdated["Late"]


def entries(archive, **settings):
    links = Links("http://127.0.0.1/", {name: [str(value)] for name, value in settings.items()})
    document = ElementTree.fromstring(feed(disclose(analyse(archive, Settings(**settings))), View(), links))
    return {
        entry.findtext("id", "", ATOM): entry.findtext("content", "", ATOM) for entry in document.findall("entry", ATOM)
    }


def test_the_feed_has_an_entry_a_week_that_later_revisions_leave_alone(archive):
    now, before = entries(archive), entries(archive, as_of=VINTAGES[-2])
    assert [id[-10:] for id in now] == list(WEEKS[:-9:-1].strftime("%Y-%m-%d"))
    assert list(now.items())[1:] == list(before.items())[:-1]
    newest = next(iter(now.values()))
    assert "Newly growing since last week: Late and New." in newest
    assert "Alarms withdrawn (1)" in newest
    assert not entries(archive, risk=3e-3).keys() & now.keys()


def test_the_feed_names_the_last_week_tested(archive):
    id, content = next(iter(entries(archive, incomplete_days=7).items()))
    assert id.endswith("2025-12-20")
    assert "week ending Dec 20, 2025" in content
    assert "Newly growing since the figures published on Dec 24, 2025: Late." in content
