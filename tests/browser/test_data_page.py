"""Bringing a file, in the browser."""

import requests
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.looking import overflows, query, serious_findings, settle, traces, visit
from tests.data.files.samples import DAILY, LONG, SAMPLES, counts, long
from tests.servers import running


def choose(page, table, name="ours.csv"):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    page.set_input_files("#upload-file", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def exists(site, id):
    return requests.get(f"{site}/api/v1/status?upload={id}", timeout=60).ok


def test_a_file_is_previewed_corrected_analysed_and_deleted(page, site):
    visit(page, f"{site}/data?source=demo&region=Utah&risk=0.002")
    choose(page, LONG)
    expect(page.locator("h1:visible")).to_have_text("ours.csv")
    expect(page.locator("h1:visible")).to_be_focused()
    assert traces(page, "data-preview")["Ohio"]["y"] == DAILY["Ohio"].tolist()
    assert query(page).keys() == {"upload", "risk"}
    [first] = query(page)["upload"]

    page.get_by_role("button", name="Correct the reading").click()
    expect(page.locator("#upload-controls input").first).to_be_focused()
    page.get_by_role("combobox", name="Daily or weekly").click()
    page.get_by_role("option", name="Weekly").click()
    page.get_by_role("button", name="Read the file again").click()
    expect(page.get_by_role("heading", name="Preview")).to_contain_text("weekly")
    assert query(page)["upload"] == [first]
    settle(page)
    assert serious_findings(page) == []

    page.get_by_role("link", name="Analyse").click()
    expect(page).to_have_url(f"{site}/?risk=0.002&upload={first}")
    visit(page, f"{site}/data?upload={first}")
    page.get_by_role("button", name="Correct the reading").click()
    expect(page.locator("#upload-status")).to_contain_text("Choose it again")
    expect(page.locator("#upload-status")).to_be_in_viewport()
    choose(page, LONG)
    expect(page.get_by_role("heading", name="Preview")).to_contain_text("daily")
    assert query(page)["upload"] == [first]
    page.once("dialog", lambda question: question.dismiss())
    page.get_by_role("button", name="Delete").click()
    settle(page)
    assert exists(site, first)
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#upload-status")).to_have_text("The upload was deleted.")
    assert not exists(site, first)


def test_a_correction_keeps_the_level_and_the_group(page, site):
    visit(page, f"{site}/data?source=demo")
    page.set_input_files("#upload-file", SAMPLES / "weekly/export-2026-05-27.csv")
    page.get_by_role("radio", name="Its last day").check()
    page.get_by_role("button", name="Read the file this way").click()
    expect(page.locator("h1:visible")).to_have_text("export-2026-05-27.csv")
    looking.choose(page, "level", "District")
    looking.choose(page, "group", "65+")
    before = query(page)
    page.get_by_role("button", name="Correct the reading").click()
    page.get_by_role("combobox", name="Date of a week").click()
    page.get_by_role("option", name="Its first day").click()
    page.get_by_role("button", name="Read the file again").click()
    expect(page.locator("#data-account")).to_contain_text("dates weeks by their first day")
    settle(page)
    assert query(page) == before and (before["level"], before["group"]) == (["district"], ["65+"])


def test_all_questions_are_answered_at_once_and_the_spec_is_saved_and_given_back(page, site):
    visit(page, f"{site}/data?source=demo")
    page.set_input_files("#upload-file", SAMPLES / "list-pertussis.csv")
    expect(page.locator("#upload-question")).to_contain_text("596 in all")
    for group in page.locator("#upload-question").get_by_role("radiogroup").all():
        group.get_by_role("radio").first.check()
    page.get_by_role("button", name="Read the file this way").click()
    expect(page.locator("#data-account")).to_contain_text("each of 596 rows is one case")
    page.get_by_text("The spec: this reading as JSON").click()
    with page.expect_download() as saved:
        page.get_by_role("link", name="Save the spec").click()

    page.set_input_files("#upload-file", SAMPLES / "list-pertussis.csv")
    page.locator("#upload-summary").click()
    expect(page.locator("#upload-question")).to_be_visible()
    page.get_by_label("A saved spec").fill(saved.value.path().read_text())
    page.get_by_label("Age bands").fill("0,1,5,18")
    page.get_by_role("button", name="Read the file again").click()
    expect(page.locator("#data-account")).to_contain_text("'<1', '1-4', '5-17' and '18+'")


def test_a_question_is_answered_by_keyboard_on_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, f"{site}/data?source=demo")
    with page.expect_file_chooser():
        page.get_by_role("button", name="Choose a file").press("Space")
    choose(page, long(DAILY[:15].cumsum()))
    expect(page.locator("#upload legend")).to_be_focused()
    expect(page.locator("#upload legend")).to_contain_text("Kind of values")
    assert (serious_findings(page), overflows(page)) == ([], False)
    for key in ("Tab", "ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    assert traces(page, "data-preview")["Ohio"]["y"] == DAILY["Ohio"][:15].tolist()
    assert not overflows(page)


def test_a_refusal_and_a_files_own_text_stay_text(page, site):
    tag = "<img src=x>"
    visit(page, f"{site}/data?source=demo")
    choose(page, "no table here", f"{tag}.csv")
    expect(page.locator("#upload-error")).to_contain_text(f"{tag}.csv was not read")
    choose(page, long(DAILY.rename(columns={"Ohio": tag}), f"cases {tag}"), f"{tag}.csv")
    expect(page.locator("h1:visible")).to_have_text(f"{tag}.csv")
    expect(page.locator("#data-preview .legend")).to_contain_text(tag)
    expect(page.locator("main img")).to_have_count(0)


def test_a_dropped_file_with_a_sagging_tail_under_a_prefix(page, tmp_path):
    table = counts(110)
    table.iloc[-2:] //= 5
    with running(workers=1, MAST_MIRROR=tmp_path, MAST_CACHE=tmp_path / "cache", MAST_PREFIX="/mast/") as url:
        visit(page, f"{url}/mast/data?source=demo&method=published")
        dragged = page.evaluate_handle(
            "(text) => { const d = new DataTransfer(); d.items.add(new File([text], 'dropped.csv')); return d; }",
            table.to_csv(),
        )
        page.dispatch_event(".drop", "drop", {"dataTransfer": dragged})
        expect(page.locator(".offer")).to_contain_text("cannot lower a call")
        page.get_by_role("link", name="They are complete").click()
        expect(page.locator(".offer")).to_contain_text("taken as complete")
        [id] = query(page)["upload"]
        page.get_by_role("link", name="Analyse").click()
        expect(page).to_have_url(f"{url}/mast/?upload={id}&newest=complete")
        settle(page)
        page.close()
