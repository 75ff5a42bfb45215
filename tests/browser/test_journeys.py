"""A visitor's ways through the site, on simulated data."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.looking import (
    cells,
    choose,
    click_here,
    download,
    overflows,
    plot,
    point_at,
    press,
    query,
    serious_findings,
    settle,
    slider,
    traces,
    unfold,
    visit,
)

PNG = b"\x89PNG"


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
    expect(page.locator("#readout-risk")).to_contain_text("3 quiet years")
    assert traces(page, "compare-statistics")["Texas: alarm"]["x"] == before


def test_one_delta_pushes_the_other_and_a_new_method_resets_the_risk(page, site):
    visit(page, f"{site}/compare?source=demo&region=Ohio&risk=1e-4")
    press(page, slider(page, "Growth to ignore"), "ArrowRight", 4)
    assert (query(page)["delta_low"], query(page)["delta_high"]) == (["1.02"], ["1.02"])
    expect(page.locator("#readout-delta_high")).to_contain_text("over 15% a week (δu = 1.02)")
    press(page, slider(page, "Growth that is a wave"), "Home", 1)
    expect(slider(page, "Growth that is a wave")).to_have_attribute("aria-valuenow", "1")
    choose(page, "method", "As published in the paper")
    assert "risk" not in query(page)
    expect(page.locator("#readout-risk")).to_contain_text("1e-9")
    expect(page.locator("main")).to_contain_text("reads 11 days ahead")


def test_from_the_map_to_a_region_and_on_with_the_settings_kept(page, site):
    visit(page, f"{site}/?source=demo&risk=3e-4")
    headline = page.locator("h1:visible").inner_text()
    expect(point_at(page, "overview-map", "DC")).to_contain_text(re.compile("District of Columbia.*Chance of a rise"))
    click_here(page)
    expect(page.locator("h1:visible")).to_contain_text("District of Columbia")
    settle(page)
    last_year = len(traces(page, "region-counts")["Reported"]["x"])
    page.get_by_text("Whole history").click()
    settle(page)
    assert len(traces(page, "region-counts")["Reported"]["x"]) > 2 * last_year
    page.get_by_role("link", name="Check the method").click()
    expect(page.locator(".eyebrow")).to_contain_text("R = 3e-4")
    page.get_by_role("link", name="See this week").click()
    expect(page.locator("h1:visible")).to_have_text(headline)


def test_the_timeline_answers_to_hover_and_click(page, site):
    visit(page, f"{site}/compare?source=demo")
    timeline = plot(page, "compare-timeline")
    timeline.locator(".scatterlayer .point").last.hover(force=True)
    expect(timeline.locator(".hovertext")).to_contain_text("alarm on")
    region = timeline.locator(".hovertext").text_content().partition(":")[0]
    click_here(page)
    expect(page.locator("h1:visible")).to_contain_text(f"in {region}")
    expect(page.locator(".focus")).to_contain_text("larm:")
    page.go_back()
    expect(page.locator("h1:visible")).to_contain_text(re.compile("larm.* California"))


def test_presets_set_r_and_controls_that_do_nothing_are_hidden(page, site):
    visit(page, f"{site}/?source=demo&detector=page")
    page.get_by_text("Cautious").click()
    expect(page.locator("#readout-risk")).to_have_text("False alarms: about one per state in 9 quiet years (R = 3e-4)")
    expect(slider(page, "False-alarm risk R")).to_have_attribute("aria-valuenow", "-3.5")
    page.get_by_text("Advanced").click()
    for name in ("alpha", "delta_low", "delta_high", "pooling"):
        expect(page.locator(f"#box-{name}")).to_be_hidden()
    page.locator("#control-source").click()
    expect(page.get_by_role("listbox")).to_contain_text(re.compile("Simulated data.*No longer updated.*NYT"))


def test_the_table_sorts_filters_and_opens_by_keyboard(page, site):
    visit(page, f"{site}/?source=demo")
    names = cells(page, "regions")
    press(page, page.get_by_role("columnheader", name="Region"), "Enter", 1)
    expect(names.first).to_have_text("Alabama")
    page.keyboard.press("Enter")
    expect(names.first).to_have_text("Wyoming")
    assert query(page)["sort"] == ["-region"]
    page.go_back()
    expect(page.get_by_role("columnheader", name="Region")).to_have_attribute("aria-sort", "ascending")
    expect(names.first).to_have_text("Alabama")
    page.go_forward()
    expect(names.first).to_have_text("Wyoming")
    page.get_by_label("Find a region by name").fill("dakota")
    page.keyboard.press("Enter")
    expect(names).to_have_text(["South Dakota", "North Dakota"])
    assert download(page, page.get_by_role("link", name="CSV of this table")).path().read_text().count("\n") == 3
    press(page, names.first, "Enter", 1)
    expect(page.locator("h1:visible")).to_contain_text("South Dakota")


def test_picking_regions_and_replaying_by_week(page, site):
    visit(page, f"{site}/?source=demo&region=oh")
    page.locator("#control-region").press_sequentially("Uta")
    page.get_by_role("option", name="Utah").click()
    page.keyboard.press("Escape")
    expect(cells(page, "regions")).to_have_count(2)
    page.get_by_role("link", name="Week back").click()
    expect(page.locator(".eyebrow")).to_contain_text("Jun 23, 2026")
    expect(page.locator("#control-as_of")).to_have_value("2026-06-23")
    page.get_by_role("button", name="Calendar for Replay").click()
    expect(page.get_by_role("button", name="13 June 2026")).to_be_in_viewport()
    page.get_by_role("button", name="13 June 2026").click()
    expect(page.locator("#control-as_of")).to_have_value("2026-06-13")
    page.keyboard.press("Escape")
    page.locator("#control-as_of").fill("2025-02-03")
    expect(page.locator(".eyebrow")).to_contain_text("Feb 3, 2025")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Latest", exact=True).click()
    expect(page.locator("#control-as_of")).to_have_value("")
    assert query(page) == {"source": ["demo"], "region": ["Ohio", "Utah"]}


def test_excluding_dates_marks_them_and_adding_a_signal_shows_its_share(page, site):
    visit(page, f"{site}/region/Texas?source=demo")
    unfold(page, "Know of wrong figures?")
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
    assert download(page, page.locator("#overview-map .modebar-btn").first).path().read_bytes().startswith(PNG)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the brief").click()
    expect(opened.value.locator("h1:visible")).to_have_text(page.locator("h1:visible").inner_text())
    assert serious_findings(opened.value) == []
    opened.value.set_viewport_size({"width": 390, "height": 800})
    assert not overflows(opened.value)
    visit(page, f"{site}/region/Ohio?source=demo")
    assert download(page, page.locator("#region-evidence .modebar-btn").first).path().read_bytes().startswith(PNG)


def test_with_nothing_to_be_had_it_opens_on_the_demo_and_a_bad_link_leads_back(page, site):
    visit(page, f"{site}/?risk=7&region=Ohio")
    expect(page.get_by_role("alert").filter(visible=True)).to_contain_text("risk should be from")
    page.get_by_role("link", name="Try without risk").click()
    expect(page.locator("main")).to_contain_text("Why simulated data are shown")
    expect(cells(page, "regions")).to_have_text(["Ohio"])


@pytest.mark.parametrize("path", ["/", "/compare", "/region/Ohio", "/record", "/side-by-side", "/watchlist"])
def test_each_page_is_accessible_and_fits_a_phone(page, site, path):
    visit(page, f"{site}{path}?source=demo&region=TX&region=OH&as_of=2026-06-01&detector=page")
    assert serious_findings(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    settle(page)
    expect(page.locator("h1:visible")).to_be_in_viewport()
    assert not overflows(page)
