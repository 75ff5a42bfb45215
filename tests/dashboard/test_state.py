"""A state's page and bulletin, its local areas and its forecast."""

import re
import shutil
from urllib.parse import parse_qsl

import feedparser
import pandas as pd
import pytest

from data_sources import load
from data_sources.regions import STATES
from mast_dashboard import SettingError, Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.tables.registry import TABLES
from mast_dashboard.text import words
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES
from mast_dashboard.track_record.replay import replayed_status
from mast_dashboard.web.app import create_app
from tests.dashboard.pages import show, text_of
from tests.data.socrata import AREAS_FILE, OLMSTED, area_rows, as_csv

SOURCES = ("cdc-covid", "cdc-flu", "cdc-rsv")


def states_named(text):
    return set(re.findall(rf"\b(?:{'|'.join(state.name for state in STATES)})\b", text))


def rows(client, route):
    answer = client.get(f"/api/v1/{route}")
    assert answer.status_code == 200, answer.text
    return pd.DataFrame(answer.json)


@pytest.mark.parametrize("view", ["as_of=2025-12-11", "as_of=2026-01-15&risk=3e-4&pooling=on", ""])
def test_the_page_and_the_bulletin_give_the_figures_of_the_other_pages(real_data, client, view):
    page, bulletin = show(f"/state/MN?{view}"), text_of(client.get(f"/bulletin.html?state=MN&{view}").text)
    for source in SOURCES:
        every = rows(client, f"status?source={source}&{view}").set_index("region")
        row = every.loc["Minnesota"]
        visits = rows(client, f"status?source={source}&signal=ed-visits&region=MN&{view}").iloc[0]
        week = pd.Timestamp(row.last_report)
        expected = [
            f"Chance of a rise {words.percent(row.chance_of_rise)}",
            f"Activity {ACTIVITIES[row.activity_level]}",
            f"week to {week:%b} {week.day} {words.number(row.latest)}",
            f"The week before {words.number(row.week_before)}",
            f"Per 100,000 {words.number(row.per_100k)}",
            f"revised {words.number(row.nowcast)} (90%: {words.number(row.nowcast_low)} to",
            f"Alarm, on figures to {words.short_day(pd.Timestamp(row.since), week)}"
            if pd.notna(row.since)
            else "Alarm None",
            f"emergency visits {words.number(100 * visits.latest)}%",
        ]
        for figure in expected:
            assert figure.replace("(", "") in page.facts(source) and figure in bulletin
        category = analyse(source, Settings(**dict(parse_qsl(view))), "MN").calls.category.item()
        assert CATEGORIES[category].label in page.text_of(f"{page.disease(source)}-head.children")
        assert page.figures[f"{page.disease(source)}-curve"].data[0].y[-1] == row.latest
    overview = show(f"/?source=cdc-flu&level=hsa&state=MN&{view}")
    assert page.figures[f"{page.disease('cdc-flu')}-map"].data[0].text == overview.figures["overview-map"].data[0].text
    assert overview.title in page.text and overview.title in bulletin


def test_each_figure_has_its_own_date_and_the_combined_rate_is_of_one_week(real_data):
    page = show("/state/Minnesota")
    admissions = sum(analyse(source).signal.values.Minnesota["2026-06-27"] for source in SOURCES)
    assert f"{words.number(admissions / 57.93151)} admissions per 100,000 in the week to Jun 27, 2026" in page.text
    assert "flu (to Jun 27)" in page.title and "week to Aug 15" in page.facts("cdc-covid")
    assert "too old to show" in page.facts("cdc-flu")
    assert not any("orecast" in trace.name for trace in page.figures[f"{page.disease('cdc-flu')}-curve"].data)


def test_a_state_whose_feed_of_visits_has_stopped_is_not_given_a_share_of_zero(real_data):
    page = show("/state/Iowa?as_of=2026-06-11")
    assert all("no usable report since May 9" in page.facts(one) for one in SOURCES)
    assert "Iowa's figures" in page.text and "Iowa's figures" not in show("/state/MN?as_of=2026-06-11").text
    assert "Cannot tell for any area in Iowa" in page.text


def test_a_state_or_an_area_with_no_figures_says_so(real_data, client, mast):
    nothing = "CDC publishes no figures for the local areas of California."
    assert nothing in show("/state/CA").text and nothing in text_of(client.get("/bulletin.html?state=CA").text)
    assert "/state/California" in show("/?level=hsa&state=CA").links
    assert nothing in mast("status", "--level=hsa", "--state=CA").err
    assert "No figures are published for Beltrami, Minnesota" in show("/region/Beltrami?level=hsa").text
    assert "Beltrami and Clearwater counties No figures" in show("/state/MN").text
    for name, cause in {"Guam": "no figures for Guam", "US": "no state called", "Narnia": "no state called"}.items():
        assert cause in show(f"/state/{name}").text


def test_a_search_finds_a_countys_area_or_says_why_there_is_none(real_data, client):
    for text in ("Olmsted County", "27109"):
        assert list(rows(client, f"status?level=hsa&search={text}").region) == [OLMSTED]
    assert "No figures are published for Beltrami" in show("/?level=hsa&search=Beltrami").text


def test_a_chosen_county_leads_the_overview_within_its_state(real_data):
    page = show("/?source=cdc-flu&level=hsa&region=Olmsted,+Minnesota")
    assert f"Flu emergency visits are very low in {OLMSTED}" in page.text and "in Minnesota" in page.title


def test_a_source_that_fails_leaves_the_others_standing(real_data, no_sources, tmp_path, mast):
    assert mast("bulletin", "--state=MN", "--output", tmp_path / "bulletin.html").status == 1
    (tmp_path / "cdc-rsv").mkdir()
    shutil.copyfile(real_data / "cdc-rsv/time-series.parquet", tmp_path / "cdc-rsv/time-series.parquet")
    assert mast("bulletin", "--state=MN", "--as-of=2025-12-11", "--output", tmp_path / "bulletin.html").status == 0
    for text in (show("/state/MN?as_of=2025-12-11").text, text_of((tmp_path / "bulletin.html").read_text("utf-8"))):
        assert "Minnesota: RSV admissions are rising" in text and "The source cdc-flu is unavailable" in text
        assert all(said in text for said in ("no combined rate", "areas cannot be shown", "No recent forecast"))


@pytest.mark.parametrize("state", ["Minnesota", "South Carolina"])
def test_the_bulletin_stands_alone_with_no_other_state_and_no_greek_but_in_its_footnote(
    real_data, client, monkeypatch, tmp_path, state
):
    (logo := tmp_path / "logo.svg").write_text("<svg xmlns='http://www.w3.org/2000/svg'/>")
    monkeypatch.setenv("MAST_AGENCY_LOGO", str(logo))
    monkeypatch.setenv("MAST_AGENCY_NAME", "Health <i>&</i> Care")
    view = "as_of=2026-01-15&delta_low=0.99&exclude=Texas:2026-01-03&region=Ohio&message=<script>x</script>"
    document = client.get(f"/bulletin.html?state={state}&{view}").text
    assert states_named(document) == {state}
    assert not re.search("[\u0370-\u03ff]", document.partition("<footer")[0])
    assert "<script" not in document and all(
        to.startswith("data:") for to in re.findall('(?:src|href)="(.*?)"', document)
    )
    assert "<script>x</script>" in text_of(document) and "Health <i>&</i> Care" in text_of(document)
    assert 'src="data:image/svg+xml;base64,' in document


def test_a_message_too_long_for_the_page_is_refused_and_not_cut(real_data, mast, tmp_path):
    done = mast("bulletin", "--state=MN", "--output", tmp_path / "bulletin.html", "--message", "word " * 200)
    assert done.status == 2 and "999 characters" in done.err and not (tmp_path / "bulletin.html").exists()


@pytest.mark.parametrize("name", ["MAST_HOME_STATE", "MAST_AGENCY_LOGO"])
def test_an_operators_mistake_stops_the_server(monkeypatch, name):
    monkeypatch.setenv(name, "nowhere.png")
    with pytest.raises(SettingError, match=name):
        create_app(chores=False)


def test_the_home_state_takes_the_bare_address_alone(monkeypatch):
    monkeypatch.setenv("MAST_HOME_STATE", "nm")
    monkeypatch.setenv("MAST_PREFIX", "/mast/")
    client = create_app(chores=False).server.test_client()
    assert client.get("/mast/?utm_source=mail").location == "/mast/state/New%20Mexico"
    assert client.get("/mast/?source=demo").status_code == 200
    monkeypatch.delenv("MAST_PREFIX")
    # Dash's register of pages is global, and keeps the last prefix.
    create_app(chores=False)


def test_the_forecast_is_the_hubs_own_as_published_by_the_day(real_data, client, mast):
    given = pd.read_csv(
        real_data / "cdc-flu/2026-01-17-FluSight-ensemble.csv.gz", dtype={"location": str, "output_type_id": str}
    )
    given = given.query("location == '27' and target == 'wk inc flu hosp'")
    given = given.pivot(index="target_end_date", columns="output_type_id", values="value")
    table = mast("forecast", "--source=cdc-flu", "--region=MN", "--as-of=2026-01-15", "--format=csv").table
    assert list(table.columns[:6]) == ["region", "date", "median", "low", "high", "published"]
    quantiles = table[["median", "low", "high", "low_50", "high_50"]].to_numpy()
    assert (quantiles == given[["0.5", "0.05", "0.95", "0.25", "0.75"]].to_numpy()).all() and list(table.date) == list(
        given.index
    )
    assert set(rows(client, "forecast?source=cdc-flu&as_of=2026-01-14").published) == {"2026-01-08"}
    drawn = {
        trace.name: trace for trace in show("/region/MN?source=cdc-flu&as_of=2026-01-14").figures["region-counts"].data
    }
    assert drawn["Forecast of Jan 8"].x == ("2026-01-17", "2026-01-24", "2026-01-31") and "50% interval" in drawn


@pytest.mark.parametrize(
    ("view", "said"),
    [("as_of=2026-03-05", "is old"), ("as_of=2025-12-10", "No recent"), ("source=demo", "no forecast of these")],
)
def test_an_old_or_missing_forecast_is_said_to_be_so(real_data, client, mast, view, said):
    answer = client.get(f"/api/v1/forecast?{view}")
    assert said in answer.headers["X-Mast-Warnings"] and bool(answer.json) == (said == "is old")
    assert said in mast("forecast", f"--{view.replace('_', '-')}").err


def test_every_route_and_page_works_on_areas(real_data, client):
    view = "source=cdc-rsv&level=hsa&region=Olmsted,+Minnesota&weeks=2"
    for name in TABLES.keys() - {"revisions", "sources", "side-by-side", "then-and-now"}:
        assert set(rows(client, f"{name}?{view}").get("region", [])) <= {OLMSTED}, name
    assert list(rows(client, f"side-by-side?{view}").source) == list(SOURCES)
    assert list(rows(client, "status?level=hsa&search=fillmore, minn").region) == [OLMSTED]
    for path in ("/", "/region/27109", "/compare", "/side-by-side"):
        assert OLMSTED in show(f"{path}?{view}").text, path
    assert "21 regions in Minnesota, scored" in show("/record?source=cdc-rsv&level=hsa&state=MN").text
    assert OLMSTED in text_of(client.get(f"/brief.html?{view}").text)


def test_areas_are_compared_with_the_download_of_the_week_before(no_sources, tmp_path, client):
    (path := tmp_path / AREAS_FILE).parent.mkdir()
    first, later = area_rows(30), area_rows(31)
    first.loc[first.buildnumber >= 26, "percent_visits_covid"] *= 1.5 ** (first.buildnumber - 25)
    for download in (first, later):
        path.write_bytes(as_csv(download))
        result = analyse(load("cdc-covid", "hsa"), Settings(risk=1e-4))
    found = changes(result)
    assert (found.revised, str(found.since)) == (True, "2025-07-30")
    assert "withdrawn" in set(found.table.change[found.table.region == OLMSTED])
    replayed = replayed_status(disclose(result), 4).query("region == @OLMSTED")
    assert list(replayed.last_report.dt.day) == [12, 19, 26, 2] and list(replayed.as_of.dt.day) == [16, 23, 30, 6]
    assert "Scored on revised data" in show("/record?level=hsa").text
    assert len(feedparser.parse(client.get("/feed.atom?level=hsa").data).entries) == 8


def test_a_brief_and_a_feed_for_chosen_regions_lead_with_them(real_data, client):
    view = "source=cdc-flu&as_of=2025-12-11&region=MN"
    brief = client.get(f"/brief.html?{view}").text
    assert re.search("<h1>(.*)</h1>", brief)[1] == "Flu admissions are rising in Minnesota, from a low level"
    assert states_named(brief) == {"Minnesota"} and brief.count("<svg") == 1
    feed = feedparser.parse(client.get(f"/feed.atom?{view}&region=Iowa").data)
    assert all("Minnesota and Iowa" in one.title for one in (feed.feed, *feed.entries))
