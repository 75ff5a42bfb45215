"""A visitor's ways through the site, on simulated data."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.looking import overflows, query, serious_findings, settle, traces, visit

PNG = b"\x89PNG"


def slider(page, name):
    return page.get_by_role("slider", name=name)


def choose(page, control, option):
    page.locator(f"#control-{control}").click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def press(page, control, key, times):
    control.focus()
    for _ in range(times):
        page.keyboard.press(key)
    settle(page)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path().read_bytes()


def test_moving_the_risk_slider_moves_an_alarm_and_back_restores_it(page, site):
    visit(page, f"{site}/compare?source=demo&region=TX&history=all")
    before = traces(page, "compare-statistics")["Texas: alarm"]["x"]
    press(page, slider(page, "False-alarm risk R"), "ArrowLeft", 8)
    assert query(page) == {"source": ["demo"], "region": ["TX"], "history": ["all"], "risk": ["1e-5"]}
    expect(page.locator("#readout-risk")).to_contain_text("270 quiet years")
    assert traces(page, "compare-statistics")["Texas: alarm"]["x"][0] > before[0]
    while "risk" in query(page):
        page.go_back()
    settle(page)
    expect(page.locator("#readout-risk")).to_contain_text("2.7 quiet years")
    assert traces(page, "compare-statistics")["Texas: alarm"]["x"] == before


def test_one_delta_pushes_the_other_and_a_new_method_resets_the_risk(page, site):
    visit(page, f"{site}/compare?source=demo&region=Ohio&risk=1e-4")
    press(page, slider(page, "Under control"), "ArrowRight", 4)
    assert (query(page)["delta_low"], query(page)["delta_high"]) == (["1.02"], ["1.02"])
    expect(page.locator("#readout-delta_high")).to_contain_text("doubling in 35 days")
    press(page, slider(page, "A wave"), "Home", 1)
    expect(slider(page, "A wave")).to_have_attribute("aria-valuenow", "1")
    choose(page, "method", "As published in the paper")
    assert "risk" not in query(page)
    expect(page.locator("#readout-risk")).to_contain_text("1e-9")
    expect(page.locator("main")).to_contain_text("reads 11 days ahead")


def test_from_the_map_to_a_region_and_on_with_the_settings_kept(page, site):
    visit(page, f"{site}/?source=demo&risk=3e-4")
    headline = page.locator("h1").inner_text()
    page.locator("svg.map").get_by_role("link", name="District of Columbia").locator("rect").click(
        position={"x": 4, "y": 9}
    )
    expect(page.locator("h1")).to_contain_text("District of Columbia")
    settle(page)
    last_year = len(traces(page, "region-evidence")["Reported"]["x"])
    page.get_by_role("link", name="Whole history").click()
    settle(page)
    assert len(traces(page, "region-evidence")["Reported"]["x"]) > 2 * last_year
    page.get_by_role("link", name="Record", exact=True).click()
    expect(page.locator(".eyebrow")).to_contain_text("R = 3e-4")
    page.get_by_role("link", name="Overview").click()
    expect(page.locator("h1")).to_have_text(headline)


def test_the_table_sorts_filters_and_opens_by_keyboard(page, site):
    visit(page, f"{site}/?source=demo")
    names = page.locator("#slot-overview-table tbody th")
    press(page, page.locator("#sort-region"), "Enter", 1)
    expect(names.first).to_have_text("Alabama")
    page.keyboard.press("Enter")
    expect(names.first).to_have_text("Wyoming")
    page.get_by_label("Find a region by name").fill("dakota")
    page.keyboard.press("Enter")
    expect(names).to_have_text(["South Dakota", "North Dakota"])
    assert download(page, page.get_by_role("link", name="CSV of this table")).decode().count("\n") == 3
    press(page, names.first.get_by_role("link"), "Enter", 1)
    expect(page.locator("h1")).to_contain_text("South Dakota")


def test_picking_regions_and_replaying_by_week(page, site):
    visit(page, f"{site}/?source=demo&region=oh")
    page.locator("#control-region").press_sequentially("Uta")
    page.get_by_role("option", name="Utah").click()
    page.keyboard.press("Escape")
    expect(page.locator("#slot-overview-table tbody th")).to_have_count(2)
    page.get_by_role("link", name="Week back").click()
    expect(page.locator(".eyebrow")).to_contain_text("Jun 23, 2026")
    expect(page.locator("#control-as_of")).to_have_value("2026-06-23")
    page.locator("#control-as_of").click()
    expect(page.get_by_role("button", name="13 June 2026")).to_be_in_viewport()
    page.locator("#control-as_of").fill("2025-02-03")
    expect(page.locator(".eyebrow")).to_contain_text("Feb 3, 2025")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Latest", exact=True).click()
    expect(page.locator("#control-as_of")).to_have_value("")
    assert query(page) == {"source": ["demo"], "region": ["Ohio", "Utah"]}


def test_excluding_dates_marks_them_and_adding_a_signal_shows_its_share(page, site):
    visit(page, f"{site}/region/Texas?source=demo")
    page.get_by_label("First date to leave out").fill("2026-03-01")
    page.get_by_role("button", name="Exclude").click()
    expect(page.locator("#region-evidence")).to_contain_text("Excluded")
    page.get_by_text("Advanced").click()
    page.locator("#box-also .mantine-MultiSelect-input").click()
    page.get_by_role("option", name=re.compile("deaths")).click()
    expect(page.locator("#region-evidence")).to_contain_text("What each signal contributed")
    assert query(page) == {"source": ["demo"], "exclude": ["Texas:2026-03-01"], "signal": ["cases", "deaths"]}


def test_the_map_and_the_charts_download_as_png_and_the_brief_opens(page, site):
    visit(page, f"{site}/?source=demo")
    assert download(page, page.get_by_role("button", name="PNG of the map")).startswith(PNG)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the brief").click()
    expect(opened.value.locator("h1")).to_have_text(page.locator("h1").inner_text())
    assert serious_findings(opened.value) == []
    visit(page, f"{site}/region/Ohio?source=demo")
    assert download(page, page.locator("#region-evidence .modebar-btn").first).startswith(PNG)


def test_with_nothing_to_be_had_it_opens_on_the_demo_and_a_bad_link_leads_back(page, site):
    visit(page, f"{site}/?risk=7&region=Ohio")
    expect(page.get_by_role("alert")).to_contain_text("risk should be from")
    page.get_by_role("link", name="Try without risk").click()
    expect(page.locator("main")).to_contain_text("Why simulated data are shown")
    expect(page.locator("#slot-overview-table tbody th")).to_have_text(["Ohio"])


@pytest.mark.parametrize("path", ["/", "/compare", "/region/Ohio", "/record", "/side-by-side", "/nowhere"])
def test_each_page_is_accessible_and_fits_a_phone(page, site, path):
    visit(page, f"{site}{path}?source=demo&region=TX&region=OH&as_of=2026-06-01&detector=page")
    assert serious_findings(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    settle(page)
    expect(page.locator("h1")).to_be_in_viewport()
    assert not overflows(page)
