"""Which state? The way to a state's page from the menu and the keyboard."""

from typing import Any

import dash
from dash import Dash, dcc, html

from data_sources.regions import STATES
from mast_dashboard.web.components.frame import follow_url, frame, margins
from mast_dashboard.web.components.text import card, heading
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "states"
# The hubs have no figures for the four small territories.
FEWEST_PEOPLE = 500_000


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/state", name="My state", order=0.5, layout=layout, id=NAME)
    follow_url(app, NAME, ["states-answer.children"], content)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    return frame(NAME, open_pages, lambda: [html.Div(id="states-answer")])


def content(context: PageContext) -> Updates:
    offered = (state for state in STATES if (state.population or 0) >= FEWEST_PEOPLE)
    links = [html.Li(dcc.Link(state.name, href=context.plain_links.state(state.name))) for state in offered]
    about = "Its page has COVID-19, flu and RSV together, its local areas, the weeks ahead, and a bulletin to print."
    answer = [*heading("CDC's weekly figures", "Choose a state", [about]), card(html.Ul(links, className="states"))]
    return margins("Choose a state") | {"states-answer.children": answer}
