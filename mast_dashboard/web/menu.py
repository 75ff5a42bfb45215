"""The menu: what a user wants to do, and under each entry the pages for it."""

from contextlib import suppress
from typing import Any
from urllib.parse import unquote

import dash
from dash import dcc, html

from data_sources.regions import NATION, find_state
from mast_dashboard.config import config, home_state
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.web.page_context import PageContext

# By entry, each page's path and name. An entry opens its first.
MENU = {
    "See this week": {"": "Overview", "side-by-side": "Side by side"},
    "Follow my state": {"state": "State"},
    "Spot outbreaks": {"watchlist": "Watchlist"},
    "Look back": {"compare": "Compare", "season": "Seasons", "rehearsal": "Rehearse a rule"},
    "Check the method": {"record": "Record", "method": "Method"},
    "Use my data": {"data": "Data", "workspace": "Workspace"},
}
_UNDER = {"region": "", "then-and-now": "workspace"}


def plain_entries() -> list[dcc.Link]:
    """Until the address has been read."""
    return [dcc.Link(entry, href=dash.get_relative_path(f"/{next(iter(pages))}")) for entry, pages in MENU.items()]


def entries_and_tabs(context: PageContext) -> tuple[list[Any], list[Any]]:
    """With the settings in view. The tabs are the pages of the entry that is open."""
    hrefs, here = _addresses(context), context.path.partition("/")[0]
    entries, tabs = [], []
    for entry, pages in MENU.items():
        if not (paths := [path for path in pages if path in hrefs]):
            continue
        first = "workspace" if "workspace" in paths and context.scope.key else paths[0]
        entries.append(_link(entry, hrefs[first], is_open := _UNDER.get(here, here) in pages))
        if is_open and len(paths) > 1:
            tabs = [_link(pages[path], hrefs[path], path == here) for path in paths]
    return entries, tabs


def _link(label: str, href: str, is_current: bool) -> html.Span:
    current: dict[str, Any] = {"aria-current": "page"} if is_current else {}
    return html.Span(dcc.Link(label, href=href), **current)


def _addresses(context: PageContext) -> dict[str, str]:
    """By path, of the pages that this visitor can open."""
    links, closed = context.plain_links, set() if config().workspaces else {"workspace"}
    hrefs = {path: links.to(path) for pages in MENU.values() for path in pages}
    # The bare address is the watchlist's, or the home state's.
    if context.given.keys() & {"upload", "workspace"} and context.first_page:
        hrefs[""] = links.to("", show="all")
    named = (unquote(context.path.partition("/")[2]), *context.query.get("state", ()), *context.query.get("region", ()))
    if home := home_state():
        hrefs |= {"": links.to("", show=None if "?" in hrefs[""] else "all"), "state": links.state(home.name)}
    elif (state := next(filter(None, map(find_state, named)), NATION)) is not NATION:
        hrefs["state"] = links.state(state.name)
    # The page itself reports any fault.
    with suppress(*USER_ERRORS):
        closed |= {"state", "side-by-side"} if context.scope.is_restricted else set()
        closed |= {"record", "rehearsal"} if context.data.fixes_settings(context.settings) else set()
    return {path: href for path, href in hrefs.items() if path not in closed}
