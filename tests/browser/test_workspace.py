"""The weekly routine, with a second browser as the colleague."""

from playwright.sync_api import expect

from tests.browser.looking import overflows, serious_findings, settle, visit
from tests.dashboard.workspaces.weekly import DAYS, export


def test_three_weeks_a_note_and_a_colleague(page, browser, site):
    page.on("dialog", lambda question: question.accept())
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
    expect(page.locator("#workspace-answer")).to_contain_text("published on Apr 15, 2026: Alder")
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

    page.get_by_role("link", name="See where things stand").click()
    page.get_by_role("link", name="Alder").first.click()
    page.get_by_label("Confirmed").check()
    page.get_by_label("Reason").fill("The hospital <b>agrees</b>")
    page.get_by_label("Your name").fill("Ana")
    page.get_by_role("button", name="Save the note").click()
    expect(page.locator("#notes-list")).to_contain_text("Confirmed, on the alarm of")

    with browser.new_context(viewport={"width": 390, "height": 800}) as elsewhere:
        visit(colleague := elsewhere.new_page(), reading.replace("/?", "/region/Alder?"))
        expect(colleague.locator("#notes-list")).to_contain_text("The hospital <b>agrees</b>")
        expect(colleague.get_by_role("button", name="Save the note")).to_be_hidden()
        assert not overflows(colleague)
        page.get_by_role("link", name="Workspace", exact=True).click()
        page.locator("#link-chosen").click()
        page.get_by_role("option", name="Alder county").click()
        expect(page.locator("#link-reading")).to_have_value(reading)
        page.get_by_role("button", name="Revoke it").click()
        expect(page.locator("#links-said")).to_contain_text("no longer works")
        colleague.get_by_role("link", name="Overview").click()
        expect(colleague.locator("h1:visible")).to_have_text("This link no longer works")
