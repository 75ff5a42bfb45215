"""What every page has: a banner, a body that follows the URL, and a credit, or else an error in their place."""

import json
import logging
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate
from flask import copy_current_request_context
from plotly.io.json import to_json_plotly

from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import MOST_CELLS
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, caveats
from mast_dashboard.text.credits import credit
from mast_dashboard.web import work_queue
from mast_dashboard.web.components import record_note
from mast_dashboard.web.components.text import banner, progress_card
from mast_dashboard.web.components.updates import EDITED, Updates, checksum, output_of, show_rest
from mast_dashboard.web.error_page import ErrorPage, error_page
from mast_dashboard.web.page_context import PageContext, context_at, page_name
from mast_dashboard.workload import CostlyWork, cheap_work_only

Content = Callable[[PageContext], Updates]
# These updates are of the frame itself.
MARGINS = ("banner.children", "credit.children", "title.data")
# Seconds that a page waits for costly work before it shows its progress, and then from one look to the next.
FIRST_WAIT, NEXT_LOOK = 2, 0.6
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
        dcc.Store(f"{name}-rest"),
        # It ticks once whenever the page has been told to ask again.
        dcc.Interval(f"{name}-again", max_intervals=0),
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


def updates_of(name: str, content: Content, context: PageContext) -> Updates:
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
    return _named(name, found)


def _named(name: str, found: Updates) -> Updates:
    return {f"{name}-{key}" if key in (*MARGINS, "body.hidden") else key: value for key, value in found.items()}


def follow_url(app: Dash, name: str, outputs: Sequence[str], content: Content, later: Content | None = None) -> None:
    """Fill a page's frame and its `outputs` from the URL, and again after a change to its workspace.

    What `later` gives, and the sidebar's record, follow in a call of their own, so that the answer comes first.
    """
    keys = [*(f"{name}-{key}" for key in (*MARGINS, "body.hidden")), *outputs]
    keys += [f"{name}-again.interval", f"{name}-again.max_intervals"]
    answered, address_parts = {"answered": name}, ("pathname", "search")

    @app.callback(
        [*map(output_of, keys), Output(f"{name}-rest", "data"), Output(answered, "data")],
        [*(Input("url", part) for part in address_parts), Input(EDITED, "data"), Input(f"{name}-again", "n_intervals")],
        State(answered, "data"),
    )
    def fill(pathname: str, search: str, _edited: str, looks: int | None, last: dict[str, Any] | None) -> list[Any]:
        context, address = context_at(app, pathname, search), pathname + (search or "")
        # The page that is being left hears of the new address too.
        if ctx.triggered_id and page_name(context) != name:
            raise PreventUpdate
        rest: Any = no_update
        waiting: dict[str, Any] = {}
        try:
            with cheap_work_only():
                found = updates_of(name, content, context)
            if later or not context.has_own_data:
                rest = address
            else:
                show_rest(address, record_note.BLANK)
        except CostlyWork:
            since = last.get("since") if last and last["address"] == address else None
            found, waiting = _in_turn(name, content, later, context, since)
            found[f"{name}-again.max_intervals"] = (looks or 0) + bool(waiting)
            show_rest(address, {key: value for key, value in found.items() if key not in keys})
        # The browser would draw again each part that it is sent, changed or not.
        held = last["parts"] if last else {}
        parts = {key: checksum(found[key]) for key in keys if key in found and not key.endswith(".figure")}
        changed = {key: value for key, value in found.items() if key not in parts or parts[key] != held.get(key)}
        state = {"address": address, "parts": held | parts, **waiting}
        return [*(changed.get(key, no_update) for key in keys), rest, state]

    @app.callback(
        Input(f"{name}-rest", "data"), *(State("url", part) for part in address_parts), prevent_initial_call=True
    )
    def fill_rest(address: str, pathname: str, search: str) -> None:
        if address == pathname + (search or ""):
            with cheap_work_only(), suppress(CostlyWork):
                context = context_at(app, pathname, search)
                show_rest(address, _later(later, context) | record_note.content(context))

    app.clientside_callback(
        "(title) => { if (title) document.title = `${title} · MAST`; }", Input(f"{name}-title", "data")
    )
    app.clientside_callback(ClientsideFunction("place", "restore"), Input(f"{name}-body", "hidden"))


def _later(later: Content | None, context: PageContext) -> Updates:
    # The page's own content reports any fault.
    with suppress(*USER_ERRORS):
        return later(context) if later else {}
    return {}


def _in_turn(
    name: str, content: Content, later: Content | None, context: PageContext, since: float | None
) -> tuple[Updates, dict[str, Any]]:
    """The whole page; or else its progress, and what its next look must know. `since` is when it first asked."""

    @copy_current_request_context
    def work() -> str:
        found = updates_of(name, content, context) | _later(later, context)
        # The sidebar's record is not worth an analysis that the page did not need, nor more memory beside a huge one.
        is_at_hand = context.has_result and context.result.inputs.cells <= MOST_CELLS
        with nullcontext() if is_at_hand else cheap_work_only():
            return to_json_plotly(found | record_note.content(context))

    end, since = time.time() + FIRST_WAIT * (since is None), since or time.time()
    try:
        key = (context.root, context.path, context.given, context.scope.last_change)
        answer = work_queue.answer(key, work, since, lambda: time.time() < end)
    except work_queue.BusyError:
        title, seconds = "The server is busy", float(work_queue.RETRY_SECONDS)
        text = "Other large views are waiting their turn. This page will try again by itself."
    else:
        if isinstance(answer, str):
            return json.loads(answer), {}
        title, seconds = "This view takes a while", NEXT_LOOK
        step = answer.step or "Waiting its turn" + f", behind {answer.ahead} or more" * bool(answer.ahead)
        text = f"{step}… {words.counted(round(time.time() - since), 'second')} so far."
    card = progress_card(title, text, {"Start afresh": context.root})
    found = _named(name, margins(title) | {"banner.children": card, "body.hidden": True})
    return found | {f"{name}-again.interval": 1000 * seconds} | record_note.BLANK, {"since": since}
