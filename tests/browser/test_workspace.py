"""The weekly routine, with a second browser as the colleague."""

import re

import pandas as pd
from playwright.sync_api import expect

from tests.browser.looking import MOST_WORDS, WORDS, go_to, overflows, query, serious_findings, settle, unfold, visit
from tests.dashboard.workspaces.weekly import DAYS, export


def test_three_weeks_a_note_and_a_colleague(page, browser, site):
    asked = []
    page.on("dialog", lambda question: asked.append(question.message) or question.accept())
    visit(page, f"{site}/data?source=demo")
    page.set_input_files("#upload-file", export(DAYS[0]))
    page.get_by_role("radio", name="Its first day").check()
    page.get_by_role("button", name="Read the file this way").click()
    expect(page.locator("h1:visible")).to_have_text(export(DAYS[0]).name)
    settle(page)
    page.get_by_role("button", name="Keep as a workspace").click()
    expect(page.get_by_role("heading", name="Add an export")).to_be_visible()
    for day in DAYS[1:4]:
        page.set_input_files("#upload-file", export(day))
        expect(page.locator("#upload-added")).to_contain_text(export(day).name)
    expect(page.locator("#workspace-exports")).to_contain_text(export(DAYS[3]).name)
    settle(page)
    page.get_by_role("button", name="Take it back").click()
    expect(page.locator("#exports-said")).to_contain_text(f"Took back {export(DAYS[3]).name}")
    expect(page.locator("#upload-added")).to_have_count(0)
    assert asked[0].startswith(f"Take back {export(DAYS[3]).name}, of Apr 29, 2026?")
    expect(page.locator("#workspace-answer")).to_contain_text("published on Apr 15, 2026: Alder")
    unfold(page, "Links")
    unfold(page, "Name, and deleting")
    page.get_by_label("Another reading link").fill("Alder county")
    page.get_by_role("button", name="Add the link").click()
    expect(page.locator("#link-chosen")).to_have_value("Alder county")
    expect(page.get_by_label("Hide counts under")).to_have_value("5")
    settle(page)
    page.get_by_label("Name", exact=True).fill("Not saved yet")
    page.locator("#share-regions").click()
    page.get_by_role("option", name="Alder", exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_label("Hide counts under").fill("10")
    page.get_by_role("button", name="Save what it shows").click()
    expect(page.locator("#links-said")).to_contain_text("only Alder, and hides counts under 10")
    settle(page)
    expect(page.get_by_label("Name", exact=True)).to_have_value("Not saved yet")
    assert serious_findings(page) == []
    reading = page.locator("#link-reading").input_value()

    unfold(page, "Issue this week's report")
    page.get_by_label("Key message").fill("Alder is <rising>")
    page.get_by_label("Your name").fill("Ana")
    page.get_by_role("button", name="Issue it").click()
    expect(page.locator("#issue-said")).to_have_text("Issued report 1.")
    page.get_by_role("link", name="Then and now").click()
    expect(page.locator("h1:visible")).to_have_text("All 9 of its calls would be the same today")
    assert serious_findings(page) == []

    page.get_by_role("link", name="See this week").click()
    page.get_by_role("link", name="Alder").first.click()
    unfold(page, "Add a note")
    page.get_by_label("Confirmed").check()
    page.get_by_label("Reason", exact=True).fill("The hospital <b>agrees</b>")
    page.get_by_label("Your name").fill("Ana")
    page.get_by_role("button", name="Save the note").click()
    expect(page.locator("#notes-list")).to_contain_text("Confirmed, on the alarm of")
    page.reload()
    settle(page)
    assert page.evaluate(WORDS) <= MOST_WORDS

    with browser.new_context(viewport={"width": 390, "height": 800}) as elsewhere:
        visit(colleague := elsewhere.new_page(), reading.replace("/?", "/region/Alder?"))
        expect(colleague.locator("#notes-list")).to_contain_text("The hospital <b>agrees</b>")
        expect(colleague.get_by_role("button", name="Save the note")).to_be_hidden()
        assert not overflows(colleague)
        colleague.get_by_role("link", name="Use my data").click()
        with colleague.expect_popup() as opened:
            colleague.get_by_role("link", name="Open report 1").click()
        expect(opened.value.locator(".message")).to_contain_text("Alder is <rising>")
        expect(opened.value.locator("main")).not_to_contain_text("Birch")
        page.get_by_role("link", name="Use my data").click()
        unfold(page, "Links")
        page.locator("#link-chosen").click()
        page.get_by_role("option", name="Alder county").click()
        expect(page.locator("#link-reading")).to_have_value(reading)
        page.get_by_role("button", name="Revoke it").click()
        expect(page.locator("#links-said")).to_contain_text("no longer works")
        colleague.get_by_role("link", name="See this week").click()
        expect(colleague.locator("h1:visible")).to_have_text("This link no longer works")


def test_an_exports_day_and_warnings_its_name_and_each_regions_own_exclusions(page, site):
    def send(day, change=lambda table: table):
        table = pd.read_csv(export(day)).rename(columns={"week": "week_starting", "admissions": "Influenza A"})
        file = {"name": "ours.csv", "mimeType": "text/csv", "buffer": change(table).to_csv(index=False).encode()}
        page.set_input_files("#upload-file", file)

    visit(page, f"{site}/data?source=demo")
    send(DAYS[-2])
    expect(page.locator("h1:visible")).to_have_text("ours.csv")
    settle(page)
    page.get_by_role("button", name="Keep as a workspace").click()
    expect(page.locator("h1:visible")).to_have_text("Influenza A")
    page.locator("#export-day").fill("5/6/2026")
    send(DAYS[-1])
    expect(page.locator("#upload-error")).to_contain_text("either of two days: write 2026-05-06 or 2026-06-05")
    page.locator("#export-day").fill("5/27/2026")
    send(DAYS[-1], lambda table: pd.concat([table, table.head(1).assign(week_starting="2062-05-17")]))
    expect(page.locator("#upload-added")).to_contain_text(re.compile("export of May 27, 2026.*⚠"))

    [key] = query(page)["workspace"]
    go_to(page, f"/region/Elm?workspace={key}")
    unfold(page, "Know of wrong figures?")
    page.get_by_label("First date to leave out").fill("3/14/2026")
    page.get_by_label("Reason, which").fill("Entered twice")
    page.get_by_role("button", name="Exclude").click()
    expect(page.locator("#region-exclusions")).to_contain_text(
        re.compile("Elm on Mar 14, 2026 .The operator.*Entered twice")
    )
    go_to(page, f"/region/Alder?workspace={key}")
    expect(page.locator("#region-exclusions")).to_be_empty()
