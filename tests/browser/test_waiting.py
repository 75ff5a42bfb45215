"""A costly page shows its progress, and then itself, at the reader's place."""

import sys

from filelock import FileLock
from playwright.sync_api import expect

from tests.browser.looking import cells, settle, traces, unfold
from tests.servers import free_port, running

# Every view is then queued, and waits for the lock that another worker may hold.
ALL_IS_LARGE = """
import sys
from mast_dashboard import workload
from mast_dashboard.cli import main
from mast_dashboard.web import work_queue

workload.COSTLY_CELLS = work_queue.MOST_CELLS = 0
main(sys.argv[1:])
"""


def test_a_page_waits_its_turn_in_view_and_then_comes_whole(page, tmp_path):
    port = free_port()
    with running(
        command=[sys.executable, "-c", ALL_IS_LARGE, "serve", "--port", port],
        port=port,
        MAST_MIRROR=tmp_path,
        MAST_CACHE=tmp_path,
    ) as site:
        with FileLock(tmp_path / "largest.lock"):
            page.goto(f"{site}/compare?source=demo&end=2024-01-31")
            expect(page.locator(".progress")).to_contain_text("so far")
            expect(page.locator("#compare-statistics")).to_be_hidden()
        assert len(traces(page, "compare-statistics")) > 4
        expect(page.locator(".progress")).to_have_count(0)
        expect(cells(page, "alarms").first).to_contain_text("Florida")
        unfold(page, "What these mean")
        expect(page.locator("#record-note")).to_have_text("See the record")

        link = page.get_by_role("link", name="CSV of all alarms")
        link.focus()
        with FileLock(tmp_path / "largest.lock"):
            # As Back does, it changes the view and leaves the focus where it is.
            page.evaluate("dash_clientside.set_props('url', {search: location.search.replace('01-31', '01-30')})")
            expect(page.locator(".progress")).to_contain_text("so far")
        settle(page)
        assert page.locator(".progress").count() == 0
        expect(link).to_be_focused()
        expect(link).to_be_in_viewport()
