"""What a browser test does on any page."""

from urllib.parse import parse_qs, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def settle(page):
    """Until no callback has been under way for a moment."""
    expect(page.locator("h1")).to_be_visible()
    page.evaluate(
        """async () => {
            for (let calm = 0; calm < 6; calm = document.querySelector("._dash-loading-callback") ? 0 : calm + 1)
                await new Promise((done) => setTimeout(done, 50));
        }"""
    )


def visit(page, url):
    page.goto(url)
    settle(page)


def query(page):
    return parse_qs(urlsplit(page.url).query)


def traces(page, chart):
    """A drawn chart's traces, by name."""
    page.locator(f"#{chart} .js-plotly-plot .main-svg").first.wait_for()
    drawn = page.evaluate("(id) => document.querySelector(`#${id} .js-plotly-plot`).data", chart)
    return {trace.get("name"): trace for trace in drawn}


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    return [(v["id"], v["nodes"][0]["html"][:200]) for v in violations if v["impact"] in ("serious", "critical")]


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
