"""What a tired reader sees before opening anything, on the publishers' files."""

import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.looking import (
    MOST_WORDS,
    WORDS,
    cells,
    choose,
    go_to,
    picture_head,
    press,
    query,
    settle,
    slider,
    traces,
    unfold,
    visit,
)

LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}
HIDDEN_WIDTH = "(grid) => grid.scrollWidth - grid.clientWidth"


@pytest.fixture
def page(page):
    page.set_viewport_size(LAPTOP)
    return page


def test_each_page_says_little_and_has_its_answer_its_picture_and_the_sliders_in_view(page, real_site):
    visit(page, f"{real_site}/?as_of=2026-01-12")
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_count(6)
    ways = {
        "/": "#overview-map, #overview-changes, #overview-test",
        "/side-by-side": "#side-cdc-flu-admissions",
        "/state/Minnesota": "#state-0-curve, #state-2-curve",
        "/region/Minnesota": "#region-counts, .changed",
        "/compare": "#compare-statistics",
        "/season": "#season-overlay",
        "/rehearsal": "#rehearsal-chart",
        "/record": "#record-reliability",
        "/method": "#method-example",
        "/data": "#data-upload, #data-signals table",
    }
    for path, parts in ways.items():
        go_to(page, f"{path}?as_of=2026-01-12")
        assert page.evaluate(WORDS) <= MOST_WORDS, path
        for part in page.locator(f"h1:visible, aside [role=slider], {parts}").all():
            expect(part).to_be_in_viewport()
        drawn = "(plots) => plots.every((plot) => plot.data?.length)"
        assert page.locator(".js-plotly-plot:visible").evaluate_all(drawn), path
        for grid in page.locator(".ag-center-cols-viewport:visible").all():
            assert grid.evaluate(HIDDEN_WIDTH) <= 1, path


def test_the_overview_draws_the_test_and_it_moves_with_r_and_delta(page, real_site):
    visit(page, f"{real_site}/")
    assert {"Kentucky: alarm", "Nevada: threshold"} <= traces(page, "overview-test").keys()
    assert cells(page, "regions", "activity_level").all_inner_texts()[1:4] == ["Low"] * 3
    expect(cells(page, "regions", "standing").locator(".glyph.growing:not(.quiet)")).to_have_count(0)
    for code in ("TX", "27"):
        page.locator("#control-region").press_sequentially(code)
        expect(page.get_by_role("option").first).to_have_text(re.compile("Texas|Minnesota"))
        page.keyboard.press("Enter")
        settle(page)
    page.keyboard.press("Escape")
    assert query(page)["region"] == ["Texas", "Minnesota"]
    drawn = [traces(page, "overview-test")]
    assert drawn[0]["Texas: alarm"]["text"][-1] == "Jul 11" and len(drawn[0]) == 8
    standing = drawn[0]["Texas: in alarm"]
    assert min(day for day, value in zip(standing["x"], standing["y"], strict=True) if value) == "2026-07-11"
    for name, key in (("False-alarm risk R", "Home"), ("Growth that is a wave", "End")):
        press(page, slider(page, name), key, 1)
        drawn.append(traces(page, "overview-test"))
    assert drawn[0]["Texas: threshold"]["y"][-1] < drawn[1]["Texas: threshold"]["y"][-1]
    assert drawn[1]["Texas"]["y"][-1] != drawn[2]["Texas"]["y"][-1]
    assert "Texas and Minnesota" in picture_head(page, "overview-test")
    slider(page, "False-alarm risk R").hover()
    page.mouse.down()
    expect(page.locator(".mantine-Slider-label")).to_have_text("R = 1e-5")
    page.mouse.up()


def test_a_county_in_the_search_leads_to_its_area_and_a_phones_table_keeps_its_names(page, real_site):
    page.set_viewport_size(PHONE)
    visit(page, f"{real_site}/")
    cells(page, "regions").nth(30).scroll_into_view_if_needed()
    page.locator("#regions .ag-body-horizontal-scroll-viewport").evaluate("(grid) => grid.scrollTo(1000, 0)")
    expect(cells(page, "regions", "since").nth(30)).to_be_in_viewport()
    expect(cells(page, "regions").nth(30)).to_be_in_viewport()
    expect(page.get_by_role("columnheader", name="Alarm, on figures to")).to_be_in_viewport()
    page.get_by_label("Find a region by name").fill("olmsted county")
    expect(page.locator("#overview-table-foot")).to_contain_text("Olmsted County is in Minnesota")
    page.get_by_role("link", name="See its local area").click()
    expect(page.locator("h1:visible")).to_contain_text("Olmsted (Rochester)")


def test_a_states_page_gives_each_reason_and_leads_with_what_matters(page, real_site):
    visit(page, f"{real_site}/state/Texas")
    expect(page.locator("#state-0-facts")).to_contain_text("down 5%")
    expect(page.locator(".why").first).to_contain_text("late reports should undo the latest week's dip")
    go_to(page, "/state/Minnesota?as_of=2026-01-12")
    expect(page.locator("h1:visible")).to_contain_text("Minnesota: flu admissions are the highest on record")
    expect(page.locator("#state-0-head .glyph:not(.quiet)")).to_be_visible()
    go_to(page, "/region/Puerto%20Rico?signal=ed-visits")
    expect(page.locator(".key-figures")).to_contain_text("Latest week")
    go_to(page, "/region/Kentucky?exclude=KY:2026-08-15")
    unfold(page, "In words")
    expect(page.locator("#region-reasons").get_by_text(re.compile("would (raise|be raised)"))).to_have_count(1)
    page.goto(f"{real_site}/bulletin.html?state=MN&as_of=2026-01-12")
    expect(page.locator("section").first).to_contain_text("The week to Jan 3, at 1,063, is the highest on record")
    page.goto(f"{real_site}/bulletin.html?state=MN&as_of=2026-01-05")
    expect(page.locator("section").first).to_contain_text(re.compile("Flu.*865.*overtaken the newest forecast", re.S))
    expect(page.locator("section").first).not_to_contain_text("226")


def test_the_record_says_what_it_scored(page, real_site):
    def counted(text):
        return int(re.search(r"(\d+) false alarm", text)[1])

    visit(page, f"{real_site}/record")
    whole = counted(page.locator("#record-answer").inner_text())
    expect(page.locator("#record-false-head")).to_contain_text(
        f"False alarms ({whole})CSV of false alarmsAs called on the day"
    )
    unfold(page, "What these mean")
    expect(page.locator("#record-note")).to_contain_text("R allows")
    expect(page.locator("#record-note")).not_to_contain_text("waves")
    go_to(page, "/record?end=2025-10-01")
    assert counted(page.locator("#record-answer").inner_text()) < whole
    go_to(page, "/record?source=nyt&region=OH&region=TX")
    before = page.locator("#record-answer .lead").first.inner_text()
    expect(page.locator("#record-rivals")).to_contain_text("too few waves")
    go_to(page, "/record?source=nyt&region=OH&region=TX&start=2021-06-01&risk=1e-2")
    assert (
        before.split(" in ")[1].split(",")[:2]
        != page.locator("#record-answer .lead").first.inner_text().split(" in ")[1].split(",")[:2]
    )
    assert "Ohio and Texas, scored from Jun 1, 2021" in picture_head(page, "record-risk")


def test_compare_knows_of_earlier_alarms_and_a_change_of_disease_keeps_or_names_what_it_had(page, real_site):
    visit(
        page, f"{real_site}/compare?source=cdc-flu&as_of=2026-01-28&history=quarter&signal=admissions&signal=ed-visits"
    )
    foot = page.locator("#compare-table-foot")
    expect(foot).to_contain_text("Under an alarm from before these dates")
    expect(foot).not_to_contain_text("No alarm")
    choose(page, "source", "RSV (CDC)")
    assert query(page)["signal"] == ["admissions", "ed-visits"]
    choose(page, "source", "Simulated data")
    expect(page.locator("#dropped")).to_contain_text("the second signal, ed-visits")
    go_to(page, "/compare?source=demo&region=OH&method=published&delta_low=0.98&delta_high=0.99")
    page.get_by_role("link", name="See what the real-time method calls").click()
    expect(page.locator("h1:visible")).to_contain_text("stands in Ohio")


def test_no_heading_is_stranded_at_the_foot_of_a_sheet(page, real_site, tmp_path):
    def last_lines(pdf):
        return [sheet.extract_text().strip().splitlines()[-1].strip() for sheet in PdfReader(io.BytesIO(pdf)).pages]

    for view in ("state=MN&as_of=2026-01-12", "state=TX&as_of=2025-12-11&risk=3e-3", "state=PR"):
        page.goto(f"{real_site}/bulletin.html?{view}")
        headings = [" ".join(text.split()[-3:]) for text in page.locator("h2, h3").all_inner_texts()]
        for pdf in (page.pdf(format="Letter"), page.request.get(f"{real_site}/bulletin.pdf?{view}").body()):
            assert not [line for line in last_lines(pdf) if line.endswith(tuple(headings))], view
