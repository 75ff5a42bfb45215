"""The same site on the publishers' files."""

from playwright.sync_api import expect

from tests.browser.looking import query, serious_findings, settle, traces, visit


def test_weekly_data_leads_to_the_papers_view_in_one_click(page, real_site):
    visit(page, f"{real_site}/compare?method=published")
    page.get_by_role("link", name="Open the paper's view").click()
    expect(page.locator("h1")).to_contain_text("The paper's figure")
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
    expect(page.locator(".eyebrow")).to_contain_text("Influenza hospital admissions")
    assert query(page) == {"source": ["cdc-flu"], "region": ["Ohio"]}
    page.get_by_role("link", name="Side by side").click()
    expect(page.locator(".panels svg.map")).to_have_count(6)
    assert serious_findings(page) == []


def test_a_states_counties(page, real_site):
    visit(page, f"{real_site}/?source=jhu&level=county")
    page.get_by_label("Counties of").select_option("New Mexico")
    expect(page.locator("h1")).to_contain_text("of 33 counties in New Mexico")
    page.locator("svg.map").get_by_role("link", name="Ana, New Mexico").click()
    expect(page.locator("h1")).to_contain_text("Ana, New Mexico")
    page.locator("#control-level").click()
    page.get_by_role("option", name="Countries").click()
    expect(page.locator("h1")).to_contain_text("countries")
