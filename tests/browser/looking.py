"""What a browser test does on any page."""

from urllib.parse import parse_qs, urlsplit

from axe_playwright_python.sync_playwright import Axe

MOST_WORDS = 350
WORDS = """() => {
    const texts = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const holder = walker.currentNode.parentElement;
        const isLeftOut = holder.closest("table, .ag-root-wrapper, .js-plotly-plot, .unseen, .skip, script");
        if (!isLeftOut && holder.checkVisibility({visibilityProperty: true})) texts.push(walker.currentNode.data);
    }
    return texts.join(" ").split(/\\s+/).filter((word) => /[\\p{L}\\p{N}]/u.test(word)).length;
}"""


def settle(page):
    """Until no callback has been under way for a moment, and the page is no longer waiting its turn."""
    # Not `expect`, which describes the whole page at each look that fails.
    page.locator("h1:visible").wait_for()
    page.evaluate(
        """async () => {
            const isBusy = () => document.querySelector("._dash-loading-callback, .card.progress");
            const deadline = Date.now() + 120_000;
            for (let calm = 0; calm < 8; calm = isBusy() ? 0 : calm + 1) {
                if (Date.now() > deadline) throw new Error("the page never settled");
                await new Promise((done) => setTimeout(done, 50));
            }
        }"""
    )


def visit(page, url):
    page.goto(url)
    settle(page)


def query(page):
    return parse_qs(urlsplit(page.url).query)


def plot(page, chart):
    page.wait_for_function("(id) => document.querySelector(`#${id} .js-plotly-plot`)?._fullData?.length", arg=chart)
    return page.locator(f"#{chart} .js-plotly-plot")


def traces(page, chart):
    """A drawn chart's traces, by name."""
    return {trace.get("name"): trace for trace in plot(page, chart).evaluate("(plot) => plot.data")}


def point_at(page, chart, code):
    """Move the mouse to a state's label or tile, or to a place's shape if `code` is its number on the map."""
    drawn = plot(page, chart)
    target = (
        drawn.locator(".choroplethlocation").nth(code)
        if isinstance(code, int)
        else drawn.locator(".scattergeo text", has_text=code)
    )
    target.first.scroll_into_view_if_needed()
    box = target.first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    return drawn.locator(".hovertext")


def click_here(page):
    page.mouse.down()
    page.mouse.up()


def cells(page, grid, column="region"):
    return page.locator(f"#{grid} .ag-row [col-id={column}]")


def choose(page, control, option):
    page.locator(f"#control-{control}").click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def slider(page, name):
    return page.get_by_role("slider", name=name)


def press(page, control, key, times):
    control.focus()
    for _ in range(times):
        page.keyboard.press(key)
    settle(page)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value


def picture_head(page, chart):
    """The text that heads a chart's picture, from the picture itself."""
    return plot(page, chart).evaluate(
        """async (plot) => {
            const address = await Plotly.toImage(plot, {format: "svg"});
            const svg = decodeURIComponent(address.slice(address.indexOf(",") + 1));
            return new DOMParser().parseFromString(svg, "image/svg+xml").querySelector(".gtitle").textContent;
        }"""
    )


def serious_findings(page):
    # An old answer is faded on purpose while the new one is on its way. A document has nothing to wait for.
    if page.locator("#react-entry-point").count():
        settle(page)
    violations = Axe().run(page).response["violations"]
    return [(v["id"], v["nodes"][0]["html"][:200]) for v in violations if v["impact"] in ("serious", "critical")]


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def go_to(page, address):
    """As a link in the page would, which spares loading its scripts again."""
    page.evaluate("(href) => dash_clientside.set_props('go', {href})", address)
    page.wait_for_url(f"**{address}")
    settle(page)


def unfold(page, title):
    page.locator("summary", has_text=title).click()
