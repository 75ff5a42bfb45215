"""Revised figures: what changed, the nowcast, the replay and the feed."""

from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from data_sources import Archive, Provenance, Region, Signal, load
from data_sources.archive import NO_PREVIOUS, History
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.documents.feed import feed
from mast_dashboard.query.settings import View
from mast_dashboard.text.caveats import caveats
from mast_dashboard.text.links import Links
from mast_dashboard.track_record.replay import replay_vintages
from tests.data.published import flu_csv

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


def hub_rows(weeks):
    return figures(weeks).values.rename_axis(index="date", columns="location").stack().rename("value").reset_index()


@pytest.fixture
def flu_hub(no_sources, tmp_path):
    """Publishes the figures of so many weeks, with the vintages `listed` in the large file and those `archived`."""
    (folder := tmp_path / "cdc-flu").mkdir()
    (folder / "target-ed-visits-prop.csv").write_bytes(flu_csv(0.02))

    def publish(weeks, listed=(), archived=()):
        hub_rows(weeks).to_csv(folder / "target-hospital-admissions.csv", index=False)
        for one in archived:
            hub_rows(one).to_csv(folder / f"target-hospital-admissions_{WEEKS[one - 1].date()}.csv", index=False)
        if listed:
            rows = pd.concat(hub_rows(one).assign(as_of=VINTAGES[one - 31], target="wk inc flu hosp") for one in listed)
            rows = rows.rename(columns={"date": "target_end_date", "value": "observation"})
            rows.to_csv(folder / "time-series.csv", index=False)
        return load("cdc-flu")

    return publish


def says_it_has_no_previous_release(result):
    return any(NO_PREVIOUS in caveat.text for caveat in caveats(disclose(result)))


@pytest.mark.parametrize(
    "releases",
    [
        [(51, [39, 40]), (52, [39, 40])],
        [(52, [39, 40], [51])],
        [(51, [39, 40, 51]), (52, [52])],
        [(52, [52], [51])],
        [(51,), (52,)],
        [(52, [], [51])],
    ],
    ids=["frozen, kept", "frozen, archived", "trimmed, kept", "trimmed, archived", "gone, kept", "gone, archived"],
)
def test_flu_is_compared_with_last_weeks_release_whatever_became_of_the_large_file(flu_hub, releases):
    result = analyse([flu_hub(*release) for release in releases][-1])
    found = changes(result)
    assert (found.since, found.revised, found.week_apart) == (VINTAGES[-2], True, True)
    assert (found.announced, found.regions("withdrawn"), found.regions("ended")) == (
        ["New", "Late"],
        ["Mistaken"],
        ["Over"],
    )
    assert not says_it_has_no_previous_release(result) and result.dataset.provenance.notes == ()


@pytest.mark.parametrize(
    "releases",
    [[(52, [39, 40])], [(40,), (52,)], [(40, [39, 40]), (52, [52])], [(52, [], [40])], [(52,)]],
    ids=["frozen", "kept long ago", "trimmed", "archived long ago", "gone"],
)
def test_without_last_weeks_release_an_older_one_does_not_pass_for_it(flu_hub, releases):
    result = analyse([flu_hub(*release) for release in releases][-1])
    found = changes(result)
    assert (found.since, found.revised) == (WEEKS[-2].date(), False) and says_it_has_no_previous_release(result)


def test_a_replay_inside_the_gap_has_later_figures_and_says_so(flu_hub):
    result = analyse(flu_hub(52, [39, 40]), Settings(as_of=VINTAGES[-4]))
    assert (result.last_date, changes(result).since) == (WEEKS[-4].date(), WEEKS[-5].date())
    assert "no version of that day" in result.dataset.provenance.notes[0]


def test_after_a_pause_that_the_publisher_lists_the_release_before_it_is_the_previous_one(flu_hub):
    result = analyse(flu_hub(52, [39, 40, 52]))
    assert changes(result).since == VINTAGES[40 - 31] and not says_it_has_no_previous_release(result)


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
