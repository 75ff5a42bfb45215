"""The method page on a server with no source, and the file of the paper's figures."""

import re

import pandas as pd
from playwright.sync_api import expect

from mast_dashboard.cli import main
from tests.browser.looking import overflows, query, serious_findings, settle, slider, traces, unfold, visit


def test_the_page_is_whole_and_accessible_wide_and_narrow(page, site):
    visit(page, f"{site}/method?method=published")
    unfold(page, "The paper's experiments")
    assert traces(page, "method-example").keys() >= {"Count", "Daily ratio", "Evidence", "Threshold", "Alarm"}
    assert traces(page, "method-scenario2").keys() >= {"MAST", "Page, simulated", "MAST, extrapolated"}
    expect(page.locator(".verdict strong")).to_have_text([re.compile(f"^{name}") for name in ("Page", "MAST", "MAST")])
    assert serious_findings(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV of the extrapolation").click()
    assert len(pd.read_csv(download.value.path())) == 6
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    assert not overflows(page)


def test_the_controls_live_in_the_url_and_back_undoes_them(page, site):
    visit(page, f"{site}/method?extrapolation=hidden")
    counts, delays = traces(page, "method-example")["Count"]["y"], traces(page, "method-scenario0")["MAST"]["x"]
    unfold(page, "The paper's experiments")
    page.click("#new-draw")
    settle(page)
    assert traces(page, "method-example")["Count"]["y"] != counts
    slider(page, "Noise in the daily ratio").press("ArrowRight")
    expect(page.locator("#readout-scenario_sigma")).to_contain_text("0.06")
    settle(page)
    assert traces(page, "method-scenario0")["MAST"]["x"][-1] > delays[-1]
    assert query(page).items() >= {"example_draw": ["2"], "scenario_sigma": ["0.06"]}.items()
    page.go_back()
    expect(slider(page, "Noise in the daily ratio")).to_have_attribute("aria-valuenow", "0.05")


def test_an_answer_that_arrives_between_key_presses_undoes_none(page, site):
    visit(page, f"{site}/method?extrapolation=hidden")
    growth, held = page.get_by_role("slider", name="Growth", exact=True), []
    growth.focus()
    # Pauses of many lengths, so that answers land before, during and after a press.
    for pause in (0, 0, 30, 80, 150, 300, 0):
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(pause)
        held.append(float(growth.get_attribute("aria-valuenow")))
    expect(page.locator("#readout-example_growth")).to_contain_text("5.5% a day")
    expect(growth).to_be_focused()
    assert query(page)["example_growth"] == ["5.5"]
    assert held == sorted(held)


def test_the_papers_figures_draw_with_no_request(page, tmp_path):
    path = tmp_path / "paper.html"
    assert main(["paper", "--source", "demo", "--output", str(path)]) == 0
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(path.as_uri())
    expect(page.locator(".js-plotly-plot:has(.scatterlayer .js-line)")).to_have_count(4)
    expect(page.get_by_text("Simulated data.")).to_be_visible()
    assert requested == [path.as_uri()]
    assert serious_findings(page) == []
