"""For any other address. Dash knows this page by its module's name."""

from typing import Any

import dash
from dash import Dash, html

from mast_dashboard.errors import SettingError
from mast_dashboard.web.components.frame import follow_url, frame
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "not-found"


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/not-found", title="MAST", layout=layout, id=NAME, in_menu=False)
    follow_url(app, NAME, [], content)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    return frame(NAME, open_pages, list)


def content(context: PageContext) -> Updates:
    raise SettingError(f"There is no page at /{context.path[:80]}.")
