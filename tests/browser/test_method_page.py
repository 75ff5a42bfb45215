"""The method page on a server with no source, and the file of the paper's figures."""

import re

import pandas as pd
from playwright.sync_api import expect

from mast_dashboard.cli import main
from tests.browser.looking import overflows, query, serious_findings, settle, traces, visit


def test_the_page_is_whole_and_accessible_wide_and_narrow(page, site):
    visit(page, f"{site}/method?method=published")
    assert traces(page, "method-example").keys() >= {"Count", "Daily ratio", "Evidence", "Threshold", "Alarm"}
    assert traces(page, "method-scenario2").keys() >= {"MAST", "Page, simulated", "MAST, extrapolated"}
    expect(page.locator(".verdict strong")).to_have_text([re.compile(f"^{name}") for name in ("Page", "MAST", "MAST")])
    assert serious_findings(page) == []
    with page.expect_download() as download:
        page.click("#errors-csv")
    assert len(pd.read_csv(download.value.path())) == 6
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    assert not overflows(page)


def test_the_controls_live_in_the_url_and_back_undoes_them(page, site):
    visit(page, f"{site}/method?extrapolation=hidden")
    counts, delays = traces(page, "method-example")["Count"]["y"], traces(page, "method-scenario0")["MAST"]["x"]
    page.click("#new-draw")
    settle(page)
    assert traces(page, "method-example")["Count"]["y"] != counts
    page.press("#scenario_sigma", "ArrowRight")
    expect(page.locator("#scenario_sigma-readout")).to_contain_text("0.06")
    settle(page)
    assert traces(page, "method-scenario0")["MAST"]["x"][-1] > delays[-1]
    assert query(page).items() >= {"example_draw": ["2"], "scenario_sigma": ["0.06"]}.items()
    page.go_back()
    expect(page.locator("#scenario_sigma")).to_have_value("0.05")


def test_an_answer_that_arrives_between_key_presses_undoes_none(page, site):
    visit(page, f"{site}/method?extrapolation=hidden")
    # Each answer is met by one more press, at the moment before it is placed.
    page.evaluate(
        """() => {
            const { place } = dash_clientside.mast;
            let presses = 3;
            dash_clientside.mast.place = (content) => {
                if (content?.html["method-example_head"] && presses-- > 0) {
                    document.activeElement.stepUp();
                    document.activeElement.dispatchEvent(new Event("change", { bubbles: true }));
                }
                place(content);
                window.held = [...(window.held ?? []), +document.activeElement.value];
            };
        }"""
    )
    page.focus("#example_growth")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#example_growth-readout")).to_contain_text("5.5% a day")
    expect(page.locator("#example_growth")).to_be_focused()
    assert query(page)["example_growth"] == ["5.5"]
    held = page.evaluate("held")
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
