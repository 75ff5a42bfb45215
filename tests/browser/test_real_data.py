"""The same site on the publishers' files."""

from playwright.sync_api import expect

from tests.browser.looking import (
    choose,
    click_here,
    point_at,
    press,
    query,
    serious_findings,
    settle,
    traces,
    unfold,
    visit,
)


def test_weekly_data_leads_to_the_papers_view_in_one_click(page, real_site):
    visit(page, f"{real_site}/compare?method=published")
    page.get_by_role("link", name="Open the paper's view").click()
    expect(page.locator("h1:visible")).to_contain_text("The paper's figure")
    settle(page)
    drawn = traces(page, "compare-statistics")
    assert len(query(page)["region"]) == 10
    assert {*query(page)["region"], "Smallest threshold", "Largest threshold"} <= drawn.keys()
    assert drawn["Florida: alarm"]["x"] == ["2020-05-31"]
    assert drawn["Florida"]["x"][-1] == "2020-11-15"


def test_changing_the_source_and_seeing_all_three_viruses(page, real_site):
    visit(page, f"{real_site}/?signal=ed-visits&region=Ohio")
    page.locator("#control-source").click()
    page.get_by_role("option", name="Flu (CDC)").click()
    expect(page.locator(".eyebrow")).to_contain_text("Influenza share of emergency visits")
    assert query(page) == {"source": ["cdc-flu"], "signal": ["ed-visits"], "region": ["Ohio"]}
    page.get_by_role("link", name="Side by side").click()
    expect(page.locator(".panels .choroplethlayer:has(path)")).to_have_count(6)
    assert serious_findings(page) == []


def test_pooling_is_offered_with_what_it_gains_and_the_nowcast_is_drawn(page, real_site):
    visit(page, f"{real_site}/region/Minnesota?source=cdc-flu&as_of=2026-01-14")
    expect(page.locator("h1:visible")).to_have_text("Flu admissions look past their peak in Minnesota, at a high level")
    expect(page.locator(".key-figures")).to_contain_text("down 37% on the week before")
    assert traces(page, "region-counts")["Nowcast (90%)"]["y"][0] > 666
    expect(page.locator("#region-counts")).to_contain_text("Very high")
    unfold(page, "What these mean")
    expect(page.locator("#record-note")).to_contain_text("days sooner")
    unfold(page, "Advanced")
    choose(page, "pooling", "On")
    assert query(page)["pooling"] == ["on"]


def test_a_states_counties(page, real_site):
    visit(page, f"{real_site}/?source=jhu&level=county")
    press(page, page.get_by_role("link", name="Next"), "Enter", 1)
    page.keyboard.press("Enter")
    expect(page.locator("#overview-pager")).to_contain_text("Page 3 of")
    page.locator("#control-state").press_sequentially("New Me")
    page.get_by_role("option", name="New Mexico").click()
    expect(page.locator("h1:visible")).to_contain_text("of 33 counties in New Mexico")
    settle(page)
    place = next(n for n, text in enumerate(traces(page, "overview-map")["Regions"]["text"]) if "Ana, New" in text)
    expect(point_at(page, "overview-map", place)).to_contain_text("Ana, New Mexico")
    click_here(page)
    expect(page.locator("h1:visible")).to_contain_text("Ana, New Mexico")
    page.locator("#control-level").click()
    page.get_by_role("option", name="Countries").click()
    expect(page.locator("h1:visible")).to_contain_text("countries")
