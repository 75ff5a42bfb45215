"""From the overview's map to a state's page, its areas and its bulletin on paper."""

import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.browser.looking import (
    choose,
    click_here,
    overflows,
    point_at,
    query,
    serious_findings,
    settle,
    traces,
    visit,
)
from tests.servers import running


def test_from_the_map_to_a_state_its_bulletin_and_a_county(page, real_site):
    visit(page, f"{real_site}/?source=cdc-flu&as_of=2025-12-11")
    point_at(page, "overview-map", "MN")
    click_here(page)
    expect(page.locator("h1:visible")).to_have_text(re.compile("Minnesota: .*flu.* admissions are rising"))
    flu = f"state-{page.locator('.disease h2').all_inner_texts().index('Flu')}"
    settle(page)
    assert {"2024–25", "Forecast", "90% interval"} <= traces(page, f"{flu}-curve").keys()
    assert serious_findings(page) == []

    page.get_by_text("Add your key message").click()
    page.get_by_label("Key message").fill("Vaccinate & <stay> home #1")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the bulletin").click()
    expect(opened.value.locator(".message")).to_contain_text("Vaccinate & <stay> home #1")
    expect(opened.value.locator(".caveat").first).to_contain_text("Dec 11, 2025")

    hovers = traces(page, f"{flu}-map")["Regions"]["text"]
    olmsted = next(place for place, text in enumerate(hovers) if "County: Olmsted" in text)
    expect(point_at(page, f"{flu}-map", olmsted)).to_contain_text("Growing")
    click_here(page)
    expect(page.locator("h1:visible")).to_contain_text("Flu emergency visits are rising in Olmsted (Rochester)")
    settle(page)
    choose(page, "source", "RSV (CDC)")
    expect(page.locator("h1:visible")).to_contain_text(re.compile("RSV emergency visits .* Olmsted"))
    page.go_back()
    page.go_back()
    expect(page.locator("h1:visible")).to_contain_text("Minnesota:")
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    assert not overflows(page) and query(page)["as_of"] == ["2025-12-11"]


def test_the_fullest_bulletin_prints_on_two_pages(page, real_site):
    message = "Hospitals SHOULD keep their surge plans.\n" * 14
    view = {"state": "TX", "as_of": "2026-01-15", "risk": "3e-3", "delta_low": 0.99, "message": message}
    page.goto(f"{real_site}/bulletin.html?{urlencode(view)}")
    assert page.locator("svg.map").count() == 3 and serious_findings(page) == []
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2


def test_the_home_states_page_comes_first_and_the_overview_stays_in_reach(page, shared, tmp_path):
    (tmp_path / "mirror").mkdir()
    (tmp_path / "mirror/cdc-covid").symlink_to(shared / "data/cdc-covid")
    with running(workers=1, MAST_MIRROR=tmp_path / "mirror", MAST_CACHE=tmp_path, MAST_HOME_STATE="OH") as site:
        visit(page, site)
        expect(page.locator("h1:visible")).to_contain_text("Ohio:")
        page.get_by_role("link", name="See this week").click()
        expect(page.locator("#overview-map")).to_be_visible()
        page.reload()
        expect(page.locator("#overview-map")).to_be_visible()
        settle(page)
