"""A costly page shows its progress, and then itself, at the reader's place."""

from filelock import FileLock
from playwright.sync_api import expect

from tests.browser.looking import cells, settle, traces
from tests.servers import running


def test_a_page_waits_its_turn_in_view_and_then_comes_whole(page, tmp_path):
    (tmp_path / "work").mkdir()
    with running(MAST_MIRROR=tmp_path, MAST_CACHE=tmp_path) as site:
        with FileLock(tmp_path / "work/turn"):
            page.goto(f"{site}/compare?source=demo&level=county&end=2024-01-31")
            expect(page.locator(".progress")).to_contain_text("Waiting its turn")
            expect(page.locator("#compare-statistics")).to_be_hidden()
        assert len(traces(page, "compare-statistics")) > 4
        expect(page.locator(".progress")).to_have_count(0)
        expect(cells(page, "alarms").first).to_contain_text("Simulated")
        expect(page.locator("#record-note")).to_contain_text("These data are simulated")

        link = page.get_by_role("link", name="CSV of all alarms")
        link.focus()
        with FileLock(tmp_path / "work/turn"):
            # As Back does, it changes the view and leaves the focus where it is.
            page.evaluate("dash_clientside.set_props('url', {search: location.search.replace('01-31', '01-30')})")
            expect(page.locator(".progress")).to_contain_text("Waiting its turn")
        settle(page)
        assert page.locator(".progress").count() == 0
        expect(link).to_be_focused()
        expect(link).to_be_in_viewport()
