"""Which state? The way to a state's page from the menu and the keyboard."""

from dash import dcc, html

from data_sources.regions import STATES
from mast_dashboard.text.links import Links
from mast_dashboard.web.components.sections import block
from mast_dashboard.web.components.text import card, heading
from mast_dashboard.web.page import Margins, WebPage

TITLE = "Choose a state"
# The hubs have no figures for the four small territories.
FEWEST_PEOPLE = 500_000


def page() -> WebPage:
    about = "Its page has COVID-19, flu and RSV together, its local areas, the weeks ahead, and a bulletin to print."
    sections = [
        block("states-answer", lambda links: [*heading("CDC's weekly figures", TITLE, [about]), _states(links)])
    ]
    return WebPage("states", "/state", lambda context: context.plain_links, lambda _: Margins(TITLE), sections)


def _states(links: Links) -> html.Section:
    offered = (state for state in STATES if (state.population or 0) >= FEWEST_PEOPLE)
    return card(
        html.Ul([html.Li(dcc.Link(one.name, href=links.state(one.name))) for one in offered], className="states")
    )
