"""Ways in which a page could mislead or lose the reader's place."""

import pandas as pd
import requests
from playwright.sync_api import expect

from tests.browser.looking import cells, choose, download, picture_head, plot, query, settle, unfold, visit
from tests.dashboard.workspaces.weekly import DAYS, export
from tests.data.files.samples import LONG


def upload(site, table):
    return requests.post(f"{site}/api/v1/uploads?name=ours.csv", data=table.to_csv(index=False), timeout=60).json()[
        "id"
    ]


def test_a_side_by_side_cell_opens_the_call_that_it_shows(page, real_site):
    settings = "source=cdc-flu&end=2026-01-10&exclude=Minnesota:2026-01-03..2026-01-10&region=MN"
    visit(page, f"{real_site}/side-by-side?{settings}")
    expect(page.get_by_text("To Jan 10, 2026;")).to_have_count(6)
    flu, visits = (cells(page, "signals", f"signal{place}") for place in (2, 3))
    expect(flu).to_contain_text("newest report excluded")
    assert "exclude" not in visits.get_by_role("link").get_attribute("href")
    shown = flu.locator(".badge").text_content()
    flu.get_by_role("link").click()
    expect(page.locator(".standing .badge")).to_have_text(shown)
    assert query(page).keys() >= {"end", "exclude"}


def test_side_by_side_does_not_pass_for_your_file(page, real_site):
    visit(page, f"{real_site}/side-by-side?upload={upload(real_site, LONG)}")
    expect(page.get_by_role("note")).to_contain_text("This page always shows them")
    expect(page.locator("#box-source")).to_be_hidden()
    page.get_by_role("link", name="Overview").click()
    expect(page.locator("#control-source")).to_have_value("Your file")


def test_with_the_server_unreachable_the_old_answer_is_hidden(browser, site):
    # A page of its own, since a failed request is logged as an error.
    with browser.new_context(viewport={"width": 1400, "height": 1000}) as context:
        page = context.new_page()
        notice = page.get_by_text("The server did not answer")
        for link in ("Week back", "Look back", None):
            visit(page, f"{site}/?source=demo")
            page.wait_for_timeout(2000)
            expect(notice).to_be_hidden()
            context.set_offline(True)
            if link:
                page.get_by_role("link", name=link).click()
            else:
                page.locator("#control-source").click()
                page.get_by_role("option", name="Flu (CDC)").click()
            expect(notice).to_be_visible()
            expect(page.locator("h1")).to_be_hidden()
            expect(page.locator("#regions .ag-row").first).to_be_hidden()
            context.set_offline(False)
        page.get_by_role("link", name="Load the page again").click()
        settle(page)
        expect(notice).to_be_hidden()


def test_a_typed_date_is_applied_once_and_an_impossible_one_never(page, site):
    visit(page, f"{site}/?source=demo")
    field, steps = page.locator("#control-as_of"), page.evaluate("history.length")
    field.press_sequentially("2025-12-20", delay=650)
    expect(page.locator(".eyebrow")).to_contain_text("Dec 20, 2025")
    assert page.evaluate("history.length") == steps + 1
    field.fill("2026-02-30")
    expect(page.locator("#box-as_of")).to_contain_text("Not applied")
    expect(field).to_have_value("2026-02-30")
    assert query(page)["as_of"] == ["2025-12-20"]


def test_a_mistake_on_the_record_opens_marked_and_stays_marked(page, real_site):
    visit(page, f"{real_site}/record?source=nyt&risk=1e-2")
    cells(page, "false-alarms").first.get_by_role("link").click()
    expect(page.locator(".focus")).to_contain_text("False alarm:")
    expect(plot(page, "region-counts")).to_contain_text("False alarm")
    focus = query(page)["focus"]
    page.get_by_text("Per 100,000", exact=True).click()
    expect(plot(page, "region-counts")).to_contain_text("per 100,000")
    assert query(page)["focus"] == focus


def test_exclusions_are_checked_undone_singly_captioned_and_kept_to_their_signal(page, site):
    visit(page, f"{site}/region/Texas?source=demo&exclude=TX:2026-03-01&exclude=TX:2026-04-01")
    unfold(page, "Know of wrong figures?")
    for day, said in (("2031-01-01", "no report for Texas on Jan 1, 2031"), ("2026-02-30", "should be a date")):
        page.get_by_label("First date to leave out").fill(day)
        page.get_by_role("button", name="Exclude").click()
        expect(page.locator("#exclude-error")).to_contain_text(said)
    page.get_by_role("link", name="Undo the exclusion of Texas on Mar 1").click()
    expect(page.get_by_role("link", name="Undo")).to_have_count(1)
    settle(page)
    assert query(page)["exclude"] == ["TX:2026-04-01"]
    assert "Excluded: Texas on Apr 1, 2026." in picture_head(page, "region-counts")
    choose(page, "signal", "Simulated deaths")
    assert query(page) == {"source": ["demo"], "signal": ["deaths"]}
    expect(page.locator("#dropped")).to_contain_text("the exclusion TX:2026-04-01")
    visit(page, f"{site}/?source=demo&exclude=TX:2031-01-01")
    expect(page.get_by_role("note")).to_contain_text("No report to exclude: Texas on Jan 1, 2031.")


def test_the_brief_takes_a_mail_clients_names_and_refuses_in_words(page, browser, site):
    page.goto(f"{site}/brief.html?source=demo&utm_source=mail&fbclid=1")
    expect(page.locator("h1:visible")).to_contain_text("Simulated cases")
    with browser.new_context() as context:
        other = context.new_page()
        assert other.goto(f"{site}/brief.html?source=demo&rsk=<b>").status == 400
        expect(other.locator("main")).to_contain_text("Did you mean risk?")
    assert "error" in requests.get(f"{site}/brief.html?source=demo&rsk=1", timeout=60).json()


def test_the_methods_pictures_have_their_own_names_and_settings(page, site):
    visit(page, f"{site}/method?extrapolation=hidden&scenario_alpha=0.015&risk=3e-4")
    unfold(page, "The paper's experiments")
    charts = ("method-example", "method-scenario0", "method-scenario1")
    names = {download(page, plot(page, chart).locator(".modebar-btn").first).suggested_filename for chart in charts}
    assert len(names) == 3
    assert "R = 3e-4" in picture_head(page, "method-example")
    assert "α = 0.015" in picture_head(page, "method-scenario1")
    expect(page.locator("main")).not_to_contain_text("with fast growth")
    expect(page.locator("main")).to_contain_text("differ from those of CDC's trend page")


def test_an_exclusion_outlasts_a_change_of_level_and_a_brief_names_another_regions(page, site):
    table = pd.read_csv(export(DAYS[-1])).rename(columns={"week": "week_starting"})
    table.loc[(table.county == "Elm") & (table.week_starting >= "2026-04-26"), "admissions"] *= 4
    view = f"upload={upload(site, table)}&exclude=Elm:2026-05-02..2026-05-23"
    visit(page, f"{site}/?{view}")
    choose(page, "level", "District")
    expect(page.get_by_role("note")).to_contain_text("South on May 2, 2026")
    south = page.locator("#regions .ag-row", has=page.locator("[col-id=region]", has_text="South")).get_attribute(
        "row-id"
    )
    expect(page.locator(f"#regions [row-id='{south}'] [col-id=standing]")).not_to_contain_text("Growing")
    choose(page, "level", "County")
    assert query(page)["exclude"] == ["Elm:2026-05-02..2026-05-23"]
    page.goto(f"{site}/brief.html?{view}&region=Alder")
    expect(page.locator("main")).to_contain_text("Excluded in other regions")


def test_a_csv_of_simulated_data_says_so(page, site):
    visit(page, f"{site}/?source=demo&region=OH")
    assert pd.read_csv(download(page, page.get_by_role("link", name="CSV of this table")).path()).simulated.all()
