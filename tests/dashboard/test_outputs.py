"""Every output tells the same story, and users' text stays text in all of them."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from html import unescape
from urllib.parse import quote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from data_sources import read_frame
from mast_dashboard import Settings, analyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.analysis.status import standing
from mast_dashboard.caching import clear_caches
from mast_dashboard.tables.registry import TABLES
from mast_dashboard.text import words
from mast_dashboard.text.labels import CATEGORIES
from mast_dashboard.workspaces import uploads
from tests.dashboard.pages import show

HOSTILE = '=<img src=x onerror="a()">, Añasco/&%{x}'


def text_of(content):
    return content.text


def on_map(html):
    return dict(re.findall(r"<title>([^:<]+): ([^<]+)</title>", html.partition('<svg class="map"')[2]))


def on_page_map(page):
    return dict(
        re.match(r"<b>(.+): (.+)</b>", text).groups()
        for text in page.figures["overview-map"].data[0].text
        if "<b>" in text
    )


def upload_of(frame):
    return f"upload={uploads.save(read_frame(frame)).id}"


def test_map_table_region_brief_feed_command_and_api_agree(client, mast):
    query = "source=demo&risk=3e-3&as_of=2026-06-27"
    rows = client.get(f"/api/v1/status?{query}").json
    assert rows == json.loads(
        mast("status", *(f"--{pair}".replace("_", "-") for pair in query.split("&")), "--format=json").out
    )
    calls = analyse("demo", Settings(risk=3e-3, as_of="2026-06-27")).calls
    assert [row["standing"] for row in rows] == list(map(standing, calls.category))
    labels = {row.region: CATEGORIES[row.category].label for row in calls.itertuples()}
    assert len(set(labels.values())) >= 4
    overview, brief = show(f"/?{query}"), client.get(f"/brief.html?{query}").text
    table = {row["region"]["text"]: row["standing"]["text"] for row in overview.parts["regions.rowData"]}
    assert on_page_map(overview) == table == on_map(brief) == labels
    headline = overview.title
    assert f"rising in {list(labels.values()).count('Growing')} of {len(rows)} states and territories" in headline
    for output in (overview.text, brief, client.get(f"/feed.atom?{query}").text.split("</entry>")[0]):
        assert headline in output
    for row in {row["standing"]: row for row in rows}.values():
        answer = show(f"/region/{quote(row['region'])}?{query}").text
        assert f" {labels[row['region']]} " in answer.partition("Week to")[0]
        assert not row["since"] or words.day(date.fromisoformat(row["since"])) in answer


FIRST_FIGURES = {"": "overview-map", "compare": "compare-statistics", "region": "region-counts", "record": None}


def has_points(trace):
    values = trace.z if trace.type == "choropleth" else getattr(trace, "y", None)
    return values is not None and pd.Series(values).notna().any()


@pytest.mark.parametrize(
    "address",
    [
        "/?source=demo&sort=-latest&show=growing&search=a&page=9",
        "/?source=demo&as_of=2023-07-10",
        "/compare?source=demo&thresholds=pair&scale=linear&counts=per-100k&history=all",
        "/compare?source=demo&method=published&region=TX&region=vt&detector=page",
        "/compare?source=demo&start=2025-01-01&end=2025-06-01&exclude=TX:2025-03-01",
        "/compare?source=demo&as_of=2023-07-10",
        "/region/tx?source=demo&signal=cases&signal=deaths&delta_high=1.02&incomplete_days=5&history=all",
        "/region/Nevada?source=demo&focus=2024-01-01&counts=per-100k&detector=page",
        "/region/Ohio?source=demo&as_of=2023-07-10",
        "/record?source=demo&signal=cases&signal=deaths",
        "/record?source=demo&as_of=2023-09-10",
    ],
)
def test_pages_show_valid_figures_and_no_raw_values(address):
    content = show(address)
    text = text_of(content)
    assert "Simulated data" in text
    assert not re.search(r"\b(nan|NaT|None(?![ .]|$)|inf)\b|cannot be shown|went wrong", text)
    assert content.figures.keys() >= {FIRST_FIGURES[address.partition("?")[0].split("/")[1]]} - {None}
    for id, figure in content.figures.items():
        assert "MAST" in figure.layout.title.text or "Page's test" in figure.layout.title.text, id
        # With no alarm yet, a timeline is bare.
        assert any(map(has_points, figure.data)) or (id == "compare-timeline" and "The CSV has 0 rows" in text), id


@pytest.mark.parametrize("name", [name for name, table in TABLES.items() if table.effort and name != "revisions"])
def test_every_table_downloads_as_csv(name, client):
    query = f"/api/v1/{name}?source=demo&region=Texas&weeks=3"
    rows, download = client.get(query).json, client.get(f"{query}&format=csv")
    assert len(download.text.splitlines()) == len(rows) + 1
    assert download.headers["Content-Disposition"] == f"attachment; filename=mast-demo-{name}.csv"
    assert download.headers["X-Mast-Simulated"] == "true"


def test_an_unknown_api_path_is_a_json_404(client):
    for path in ("/api/v1/nothing", "/api/v2/status", "/api/"):
        assert (client.get(path).status_code, "status" in client.get(path).json["error"]) == (404, True)


@pytest.mark.parametrize(
    ("address", "message", "way"),
    [
        ("/region/Texsa?source=demo", "Texas", "Back to the overview"),
        ("/?source=demo&risk=7", "risk should be from", "Try without risk"),
        ("/nowhere", "no page at /nowhere", "Start afresh"),
        ("/?upload=0", "upload does not exist", "Try without upload"),
        ("/?source=nyt", "cannot be had", "Look at simulated data"),
        ("/?source=demo&method=published&end=2024-01-01", "no status", "Use the real-time method"),
    ],
)
def test_a_bad_link_gives_a_message_and_a_way_back(address, message, way, no_sources):
    text = text_of(show(address))
    assert message in text
    assert way in text


def test_published_on_weekly_data_offers_the_papers_view(counts):
    weekly = upload_of(counts[counts.date.dt.day_of_week == 5])
    links = show(f"/compare?{weekly}&method=published").links
    assert links[0].startswith("/compare?source=nyt&method=published")


def test_with_no_source_named_and_none_to_be_had_the_demo_says_why(no_sources):
    content = show("/?signal=admissions")
    assert "Simulated data." in text_of(content)
    assert "Why simulated data are shown" in text_of(content)
    assert "/brief.html?source=demo" in content.links


def test_the_path_names_the_region_and_a_mistyped_setting_is_pointed_out():
    content = show("/region/Texas?source=demo&name=Ohio&region=Ohio&rsk=1e-4")
    assert "Texas" in content.title
    assert "Did you mean risk?" in text_of(content)


def test_no_region_growing_is_an_answer(counts):
    text = text_of(show(f"/?{upload_of(counts[counts.region != 'Upton'])}"))
    assert "None that can be judged is growing" in text
    assert "These data are old." in text


def test_activity_is_low_in_all_only_if_it_is_known_for_all():
    weeks = pd.date_range("2024-01-06", periods=70, freq="7D", name="date")
    frame = pd.DataFrame(dict.fromkeys(["Upton", "Downham", "Quietly"], (9000 * 0.97 ** np.arange(70)).round()), weeks)
    assert "activity is very low in all." in text_of(show(f"/?{upload_of(frame)}"))
    frame.iloc[-3:, 2] = np.nan
    assert "activity is very low in 2." in text_of(show(f"/?{upload_of(frame)}"))


def test_a_record_with_no_finished_wave_and_few_quiet_days_says_so(counts):
    text = text_of(show(f"/record?{upload_of(counts)}"))
    assert "no finished wave" in text
    assert "model only" in text


def test_a_jump_that_was_set_aside_reaches_the_summary_and_is_not_called_low(counts):
    counts.loc[(counts.region == "Downham") & (counts.date == counts.date.max()), "count"] = 5000
    query = upload_of(counts)
    assert "To verify: an unusual jump in Downham; counts that cannot be tested yet in Newbury." in text_of(
        show(f"/?{query}")
    )
    assert "Of that, 5,000 was an unusual jump" in text_of(show(f"/region/Downham?{query}"))


def test_a_wave_that_turns_down_is_a_change():
    weeks = pd.date_range("2024-01-06", periods=45, freq="7D", name="date")
    wave = np.cumprod([4000, *[0.95] * 34, *[1.3] * 7, 0.9, 0.7, 0.7]).round()
    frame = pd.DataFrame(dict.fromkeys(["Upton", "Downham"], wave), weeks)
    listed = {day: changes(analyse(frame, Settings(as_of=day))).table.change.tolist() for day in weeks[-5:]}
    first = min(day for day in listed if (analyse(frame, Settings(as_of=day)).status.standing == "past-peak").all())
    assert listed[first] == ["past-peak"] * 2
    assert "past-peak" not in listed[first - pd.Timedelta(weeks=1)]


def test_a_sagging_tail_lowers_no_call_in_the_whole_file_or_in_one_region(counts):
    filling = np.clip((counts.date.max() - counts.date).dt.days + 1, 1, 14) / 14
    sagging = counts.assign(count=(counts["count"] * filling**2).round())
    query, said = upload_of(sagging), "set “Advanced › The newest reports are” to “Complete”"
    assert said in text_of(show(f"/?{query}"))
    for settings in ("incomplete_days=14", "as_of=2024-06-01"):
        assert said not in text_of(show(f"/?{query}&{settings}"))
    upton = sagging.query("region == 'Upton'")
    for rows in (sagging, pd.concat([upton, upton.assign(region="Bigly", count=90_000)])):
        assert analyse(rows, regions="Upton").status.standing.item() == "growing"


def test_counties_get_their_states_map_and_none_is_dropped(counts):
    codes = {"Upton": "48201", "Downham": "48113", "Nilford": "48999"}
    counties = counts.assign(fips=counts.region.map(codes), state="Texas").dropna().rename(columns={"region": "county"})
    page = show(f"/?{upload_of(counties)}&newest=complete")
    assert on_page_map(page) == {"Upton, Texas": "Growing", "Downham, Texas": "Declining"}
    assert "Not on this map: Nilford, Texas" in page.text


def test_users_text_stays_text(counts, client):
    query = upload_of(counts.replace({"Upton": HOSTILE}))
    chosen = f"{query}&region={quote(HOSTILE)}"
    pages = [show(f"{path}?{chosen}") for path in ("/", "/compare", f"/region/{quote(HOSTILE, safe='')}")]
    brief, feed = (client.get(f"/{name}?{chosen}").text for name in ("brief.html", "feed.atom"))
    entries = [element.text for element in ElementTree.fromstring(feed).findall(".//{*}content")]
    for html in (brief, entries[0]):
        assert "<img" not in html
        assert HOSTILE in unescape(html)
    assert all(HOSTILE in page.text for page in pages)
    assert not any("<img" in str(figure.to_dict()) for page in pages for figure in page.figures.values())
    assert "\"'=<img" in client.get(f"/api/v1/status?{query}&format=csv").text


def test_the_brief_stands_alone_and_flags_unusual_settings(mast, tmp_path, monkeypatch):
    def brief(*flags):
        assert mast("report", "--source=demo", "--region=VT", "--output", tmp_path / "b.html", *flags).status == 0
        return (tmp_path / "b.html").read_text("utf-8")

    usual = brief("--exclude=VT:2026-05-01..2026-05-09")
    assert not re.search(r"<script|<img|src=|href=\"(?!data:)|@import", usual)
    for part in ("What changed", "Vermont: weekly figures", "The record", "R = 1e-3", "Limits", ">Excluded<"):
        assert part in usual
    assert "default settings" not in usual
    monkeypatch.setenv("MAST_DEFAULTS", "risk=3e-4")
    assert "default settings" not in brief()
    assert "risk is 1e-3, not 3e-4" in brief("--risk=1e-3").partition("<h1>")[0]


@pytest.mark.parametrize(
    ("day", "label"),
    [("2026-01-03", "week 53 of 2025"), ("2026-01-10", "week 1 of 2026"), ("2027-01-02", "week 52 of 2026")],
)
def test_week_labels_across_a_new_year(day, label):
    assert words.week_label(date.fromisoformat(day)) == label


@pytest.mark.parametrize("method", ["realtime", "published"])
def test_the_answer_does_not_depend_on_the_cache_or_on_other_visitors(method):
    def alarms(risk):
        return analyse("demo", Settings(method=method, risk=risk), ["TX", "VT", "OH"]).alarms.to_csv()

    risks = [1e-3, 1e-4, 3e-3, 1e-3] * 3
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(alarms, risks))
    assert together == [clear_caches() or alarms(risk) for risk in risks]
