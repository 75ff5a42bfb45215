"""Where a page's links lead, and what it says of its own view."""

import io
import re

import feedparser
import pandas as pd
import pytest

from mast_dashboard.text.links import PAPER_VIEW, search
from tests.dashboard.pages import show


def link(page, text):
    return next(address for address in page.links if text in address)


def test_the_feeds_ids_are_its_sites_and_do_not_follow_the_table(client):
    def entries(address, site="http://localhost"):
        feed = feedparser.parse(
            io.BytesIO(client.get(f"{link(show(address), 'feed.atom')}&sort=latest", base_url=site).data)
        )
        assert (feed.bozo, feed.version) == (False, "atom10")
        assert all(entry.title and entry.updated_parsed and entry.content for entry in feed.entries)
        return {feed.feed.id, *(entry.id for entry in feed.entries)}

    plain = entries("/?source=demo")
    assert len(plain) == 9
    assert entries("/?sort=-region&search=a&counts=per-100k&source=demo") == plain
    assert not entries("/?source=demo", "http://localhost:9000") & plain


def test_a_missed_wave_opens_marked_and_explained_and_the_record_narrows_to_chosen_regions(real_data):
    missed = show("/record?source=nyt").parts["missed-waves.rowData"]
    opened = show(
        next(row["region"]["href"] for row in missed if row["dates"].get("warning") == "under an earlier alarm")
    )
    assert "Missed wave:" in opened.text and "An earlier alarm still stood" in opened.text
    assert "Missed wave" in [shape.name for shape in opened.figures["region-counts"].layout.shapes]
    narrowed = show("/record?source=nyt&risk=1e-2&region=TX&region=OH")
    assert "Texas and Ohio, scored" in narrowed.text
    assert {row["region"]["text"] for row in narrowed.parts["false-alarms.rowData"]} <= {"Texas", "Ohio"}


def test_compare_names_the_largest_and_counts_its_csv(client):
    days, names = pd.date_range("2025-01-01", periods=60), ["Aa", "Bb", "Cc", "Dd", "Ee", "Ff"]
    table = pd.concat(pd.DataFrame({"date": days, "place": name, "cases": 10 + 10 * n}) for n, name in enumerate(names))
    id = client.post("/api/v1/uploads", data=table.to_csv(index=False)).json["id"]
    assert "Ff, Ee, Dd and Cc" in show(f"/compare?upload={id}").text_of("compare-answer.children")
    page = show("/compare?source=demo")
    rows = len(pd.read_csv(io.BytesIO(client.get(link(page, "api/v1/alarms")).data)))
    assert f"The CSV has {rows:,} rows" in page.text


@pytest.mark.parametrize(
    ("more", "headline"),
    [("", "The paper's figure"), ("&signal=deaths", "An alarm came in"), ("&detector=page", "An alarm came in")],
)
def test_it_is_the_papers_figure_only_with_the_papers_settings(real_data, more, headline):
    assert headline in show(f"/compare{search(PAPER_VIEW)}{more}").text_of("compare-answer.children")


def test_a_region_that_a_source_lacks_is_passed_over_with_a_note(client):
    page = show("/?source=demo&region=Guam&region=Ohio")
    assert [row["region"]["text"] for row in page.parts["regions.rowData"]] == ["Ohio"]
    assert "no figures for Guam" in page.text_of("overview-banner.children")
    assert client.get(link(page, "brief.html")).status_code == 200


def test_a_search_stays_with_its_table():
    address = link(show("/?source=demo&search=dakota&show=all"), "/region/")
    assert "search" not in address + link(show(address), "brief.html")


def test_a_page_has_one_banner_and_no_minus_zero():
    page = show("/region/Nevada?source=demo&as_of=2026-06-29&incomplete_days=2&exclude=NV:2026-01-01&rsk=1")
    assert len(page.parts["region-banner.children"]["props"]["children"]) == 5
    assert str(page.parts).count("'caveat ") == 1
    assert not re.search(r"[−-]0%|100% of", show("/?source=demo&risk=6e-4").text)
