"""What every page has: a banner, a body that follows the URL, and a credit, or else an error in their place."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import dash
from dash import Dash, Input, Output, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.present.caveats import Caveat, caveats
from mast_dashboard.present.credits import credit
from mast_dashboard.web.components.text import banner
from mast_dashboard.web.error_page import ErrorPage, error_page
from mast_dashboard.web.page_context import PageContext

# Values by "id.property". Those under MARGINS are of the frame itself.
Updates = dict[str, Any]
MARGINS = ("banner.children", "credit.children", "title.data")
# A store that changes whenever this visitor has changed the workspace.
EDITED = "edited"
PROMPT = "An alarm is a prompt to look, not a diagnosis: a change in testing or reporting can look like a wave."


def frame(name: str, open_pages: Sequence[dict[str, str]], body: Callable[[], list[Any]]) -> html.Div:
    """A page's layout. Dash asks for it again whenever a link changes the query, and then it must stay as it is."""
    if {"page": name} in open_pages:
        raise PreventUpdate
    children = [
        html.Div(id=f"{name}-banner"),
        html.Div(body(), id=f"{name}-body", hidden=True),
        html.Footer(id=f"{name}-credit", className="credit"),
        dcc.Store(f"{name}-title"),
        dcc.Store({"answered": name}),
    ]
    return html.Div(children, id={"page": name}, key=name, className=f"page-{name}")


def margins(title: str, found: Sequence[Caveat] = (), credits: Iterable[str] = ()) -> Updates:
    lines = [html.P(line) for line in credits]
    return dict(zip(MARGINS, (found, lines, title), strict=True))


def result_margins(
    title: str, context: PageContext, result: Result, more: Sequence[Caveat] = (), view: View | None = None
) -> Updates:
    found = [*caveats(result, view or context.view), *context.caveats, *more]
    return margins(title, found, [credit(result.dataset, result.signal), PROMPT])


def updates_of(name: str, content: Callable[[PageContext], Updates], context: PageContext) -> Updates:
    """Whatever goes wrong, the last answer must not stay on the screen under new settings."""
    try:
        found: Updates = {**content(context), "body.hidden": False}
        found["banner.children"] = banner([*context.ignored, *found["banner.children"]])
    except Exception as error:
        if isinstance(error, USER_ERRORS):
            shown = error_page(error, context.plain_links)
        else:
            logging.getLogger(__name__).exception("The %s page failed", name)
            shown = ErrorPage(
                "Something went wrong", "The fault is in the server's log.", {"Start afresh": context.root}
            )
        found = margins(shown.title) | {"banner.children": shown.card(), "body.hidden": True}
    return {f"{name}-{key}" if key in (*MARGINS, "body.hidden") else key: value for key, value in found.items()}


def follow_url(app: Dash, name: str, outputs: Sequence[str], content: Callable[[PageContext], Updates]) -> None:
    """Fill a page's frame and its `outputs` from the URL, and again after a change to its workspace."""
    keys = [*(f"{name}-{key}" for key in (*MARGINS, "body.hidden")), *outputs]

    @app.callback(
        [*map(output_of, keys), Output({"answered": name}, "data")],
        Input("url", "pathname"),
        Input("url", "search"),
        Input(EDITED, "data"),
    )
    def fill(pathname: str, search: str, _edited: str) -> list[Any]:
        context = context_at(app, pathname, search)
        # The page that is being left hears of the new address too.
        if ctx.triggered_id and page_name(context) != name:
            raise PreventUpdate
        found = updates_of(name, content, context)
        return [*(found.get(key, no_update) for key in keys), pathname + (search or "")]

    app.clientside_callback(
        "(title) => { if (title) document.title = `${title} · MAST`; }", Input(f"{name}-title", "data")
    )


def output_of(key: str, allow_duplicate: bool = False) -> Output:
    id, name = key.split(".")
    return Output(id, name, allow_duplicate=allow_duplicate)


def context_at(app: Dash, pathname: str | None, search: str | None) -> PageContext:
    return PageContext.at(app.config.requests_pathname_prefix, pathname, search)


def page_name(context: PageContext) -> str:
    path = "/region/none" if context.region else "/state/none" if context.is_state_page else f"/{context.path}"
    return next((page["id"] for page in dash.page_registry.values() if page["path"] == path), "not-found")
