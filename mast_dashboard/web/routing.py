"""From the URL to what is on the screen. Pages listen to nothing else."""

import difflib
import logging
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.request import NAMES
from mast_dashboard.present.caveats import Caveat, caveats, why_simulated
from mast_dashboard.present.reading_words import without_flags
from mast_dashboard.present.summary import picture_caption
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Content, Page
from mast_dashboard.web.pages import ALL_PAGES, page_at
from mast_dashboard.web.surround import surround
from mast_dashboard.web.trouble import Trouble, trouble_with
from mast_dashboard.web.visit import Visit

_PLACE = ClientsideFunction("mast", "place")


def register(app: Dash, root: str) -> None:
    @app.callback(Output("page", "children"), Output("advanced", "open"), Input("url", "pathname"))
    def turn_page(pathname: str) -> tuple[Any, Any]:
        page = page_at(Visit.at(root, pathname, "").path)
        return page.layout(), page.path == "compare" or no_update

    @app.callback(Output("surround", "data"), Input("url", "pathname"), Input("url", "search"))
    def show_surround(pathname: str, search: str) -> dict[str, Any]:
        return {"html": surround(Visit.at(root, pathname, search))}

    app.clientside_callback(_PLACE, Input("surround", "data"))
    app.clientside_callback(ClientsideFunction("mast", "isWide"), Output("settings", "open"), Input("settings", "id"))
    for page in ALL_PAGES:
        _register_page(app, root, page)


def _register_page(app: Dash, root: str, page: Page) -> None:
    outputs = [Output(page.id("content"), "data")]
    for chart in map(page.id, page.charts):
        outputs += [Output(chart, "figure"), Output(chart, "style"), Output(f"{chart}-card", "hidden")]

    @app.callback(outputs, Input("url", "search"), State("url", "pathname"))
    def fill(search: str, pathname: str) -> list[Any]:
        visit = Visit.at(root, pathname, search)
        if page_at(visit.path) is not page:
            raise PreventUpdate
        content = content_of(page, visit)
        html = {page.id(name): content.html.get(name, "") for name in page.slots}
        caption = picture_caption(content.result) if content.result else ""
        values: list[Any] = [{"html": html, "title": f"{content.title} · MAST", "caption": caption}]
        for figure in map(content.figures.get, page.charts):
            values += (
                [figure, {"height": figure["layout"]["height"]}, False] if figure else [no_update, no_update, True]
            )
        return values

    app.clientside_callback(_PLACE, Input(page.id("content"), "data"))


def content_of(page: Page, visit: Visit) -> Content:
    """Whatever goes wrong, the last answer must not stay on the screen under new settings."""
    try:
        content = page.show(visit)
        result = content.result
        found = [*_ignored(visit), *content.caveats, *(caveats(result) if result else ())]
        if result and visit.why_demo:
            found.insert(1, why_simulated(visit.why_demo))
        margins = _margins(found, dataset=result and result.dataset, signal=result and result.signal)
        return Content(content.title, {**content.html, **margins}, content.figures, result)
    except USER_ERRORS as error:
        trouble = trouble_with(error, visit.plain_links)
    except Exception:
        logging.getLogger(__name__).exception("The page /%s failed", page.path)
        trouble = Trouble("Something went wrong", "The fault is in the server's log.", {"Start afresh": visit.root})
    return Content(trouble.title, _margins([], trouble=trouble))


def _margins(found: list[Caveat], **values: Any) -> dict[str, Any]:
    found = [caveat._replace(text=without_flags(caveat.text)) for caveat in found]
    return render_blocks("pages/margins.html", **{"caveats": found, "trouble": None, "dataset": None} | values)


def _ignored(visit: Visit) -> list[Caveat]:
    """A mistyped setting must not pass for one that was applied."""
    unknown = visit.given.keys() - visit.query.keys()
    nearest = {name: difflib.get_close_matches(name.lower(), NAMES, n=1, cutoff=0.7) for name in sorted(unknown)}
    return [
        Caveat("warning", "Ignored:", f"there is no setting called {name!r}. Did you mean {like[0]}?")
        for name, like in nearest.items()
        if like
    ]
