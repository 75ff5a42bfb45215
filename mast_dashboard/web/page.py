"""What every page has: a banner, sections that follow the URL, and a credit, or else an error in their place."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import dash
from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate
from flask import copy_current_request_context

from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import Report
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, caveats
from mast_dashboard.text.credits import credit
from mast_dashboard.web import work_queue
from mast_dashboard.web.components.sections import EDITED, Box, Values
from mast_dashboard.web.components.text import banner, fold, progress_card
from mast_dashboard.web.error_page import ErrorPage, error_page
from mast_dashboard.web.page_context import PageContext, context_at, page_name
from mast_dashboard.web.receiving import has_hung_up
from mast_dashboard.workload import Effort, Workload
from mast_dashboard.workspaces.accounts.visitor import visitor

# Seconds that a page waits for costly work before it shows its progress, and then from one look to the next.
FIRST_WAIT, NEXT_LOOK = 2, 0.6
PROMPT = "An alarm is a prompt to look, not a diagnosis: a change in testing or reporting can look like a wave."
CREDITS = "Sources and limits"
ADDRESS = ("pathname", "search")


class Margins(NamedTuple):
    title: str
    caveats: Sequence[Caveat] = ()
    credits: Sequence[str] = ()


def report_margins(
    title: str, context: PageContext, report: Report, more: Sequence[Caveat] = (), view: View | None = None
) -> Margins:
    every = [*caveats(report, view or context.view, context.scope.annotations), *context.caveats, *more]
    return Margins(title, every, [credit(report.dataset, report.signal), PROMPT])


@dataclass(frozen=True)
class WebPage:
    """`load` makes the subject that `margins` and each section are filled from, and may raise a user's error.

    The sections `below` follow in a call of their own, so that the answer comes first. `effort` is that of the test
    of the data in view, if the page runs it.
    """

    name: str
    path: str
    load: Callable[[PageContext], Any]
    margins: Callable[[Any], Margins]
    sections: Sequence[Any]
    below: Sequence[Any] = ()
    effort: Effort | None = None

    @cached_property
    def body(self) -> Box:
        return Box(*self.sections)

    @cached_property
    def rest(self) -> Box:
        return Box(*self.below, id=f"{self.name}-below", shown_if=lambda _: True)

    def layout(self, place: int, /, open_pages: list[Any], **_query: Any) -> html.Div:
        """Dash asks for it again whenever a link changes the query, and then it must stay as it is."""
        if {"page": self.name} in open_pages:
            raise PreventUpdate
        sections = [*(section.layout() for section in self.body.children), self.rest.layout()]
        children = [
            html.Div(id=f"{self.name}-banner"),
            html.Div(sections, id=f"{self.name}-body", hidden=True),
            html.Footer(id=f"{self.name}-credit", className="credit"),
            dcc.Store(f"{self.name}-title"),
            dcc.Store({"answered": self.name}),
            # It ticks once whenever the page has been told to ask again.
            dcc.Interval(f"{self.name}-again", max_intervals=0),
        ]
        page = html.Div(children, id={"page": self.name}, key=self.name, className=f"page-{self.name}")
        # Dash counts a component's updates by its position. In that of the last page's, its first could be lost.
        return html.Div([*[None] * place, page])

    def values(self, context: PageContext) -> Values:
        """Whatever goes wrong, the last answer must not stay on the screen under new settings."""
        try:
            title, warnings, credits = self.margins(subject := self.load(context))
            above, lines = (
                banner([*context.ignored, *warnings]),
                fold(CREDITS, *map(html.P, credits)) if credits else None,
            )
            return self.body.values(subject) | dict(zip(self._frame, (above, lines, title, False), strict=True))
        except USER_ERRORS as error:
            shown = error_page(error, context.plain_links)
        except Exception:
            logging.getLogger(__name__).exception("The %s page failed", self.name)
            shown = ErrorPage(
                "Something went wrong", "The fault is in the server's log.", {"Start afresh": context.root}
            )
        return self._in_its_place(shown.title, shown.card())

    def values_below(self, context: PageContext) -> Values:
        # The page's own values report any fault.
        with suppress(*USER_ERRORS):
            return self.rest.values(self.load(context)) if self.below else {}
        return {}

    def register(self, app: Dash, place: int) -> None:
        path: Any = {"path_template" if "<" in self.path else "path": self.path}
        # Dash knows the page for any other address by its module's name.
        module = "not_found_404" if self.name == "not-found" else self.name
        dash.register_page(module, layout=partial(self.layout, place), id=self.name, title="MAST: wave onset", **path)
        self.body.register(app)
        self.rest.register(app)
        self._follow_the_address(app)
        app.clientside_callback(
            "(title) => { if (title) document.title = `${title} · MAST`; }", Input(f"{self.name}-title", "data")
        )
        app.clientside_callback(ClientsideFunction("place", "restore"), Input(f"{self.name}-body", "hidden"))

    @property
    def _frame(self) -> list[Output]:
        parts = {"banner": "children", "credit": "children", "title": "data", "body": "hidden"}
        return [Output(f"{self.name}-{part}", name) for part, name in parts.items()]

    def _in_its_place(self, title: str, card: Any) -> Values:
        return dict(zip(self._frame, (card, None, title, True), strict=True))

    def _follow_the_address(self, app: Dash) -> None:
        answered, again = {"answered": self.name}, f"{self.name}-again"
        outputs, timer = [*self._frame, *self.body.outputs], [Output(again, "interval"), Output(again, "max_intervals")]

        @app.callback(
            [*outputs, *timer, Output(answered, "data")],
            [*(Input("url", part) for part in ADDRESS), Input(EDITED, "data"), Input(again, "n_intervals")],
            State(answered, "data"),
        )
        def fill(pathname: str, search: str, _edited: str, looks: int | None, last: dict[str, Any] | None) -> list[Any]:
            context, address = context_at(app, pathname, search), pathname + (search or "")
            # The page that is being left hears of the new address too.
            if ctx.triggered_id and page_name(context) != self.name:
                raise PreventUpdate
            since = last["waiting_since"] if last and last["address"] == address else None
            values, seconds = self._answer_or_progress(context, since)
            state = {"address": address, "waiting_since": seconds and (since or time.time() - FIRST_WAIT)}
            ticks = [1000 * seconds, (looks or 0) + 1] if seconds else [no_update] * 2
            return [*(values.get(output, no_update) for output in outputs), *ticks, state]

        if self.below:

            @app.callback(self.rest.outputs, Input(answered, "data"), *(State("url", part) for part in ADDRESS))
            def fill_below(state: dict[str, Any] | None, pathname: str, search: str) -> list[Any]:
                if not state or state["waiting_since"] or state["address"] != pathname + (search or ""):
                    raise PreventUpdate
                values: Values = {}
                with suppress(work_queue.BusyError):
                    answer = self._in_turn(
                        self.values_below, context_at(app, pathname, search), lambda: not has_hung_up()
                    )
                    values = {} if isinstance(answer, work_queue.Waiting) else answer
                # Those of other settings must not stay on the screen.
                hidden, *rest = self.rest.outputs
                return [values.get(hidden, True), *(values.get(output, no_update) for output in rest)]

    def _in_turn(
        self, work: Callable[[PageContext], Values], context: PageContext, keeps_waiting: Callable[[], bool]
    ) -> Any:
        """Cheap work is done at once."""
        workload = context.workload([context.region] if context.region else []) if self.effort else Workload()
        if not (self.effort and workload.is_costly(self.effort)):
            return work(context)

        @copy_current_request_context
        def whole() -> Values:
            """One run serves both of the page's calls. Its own context lets go of the analysis as it ends."""
            fresh = replace(context)
            return self.values(fresh) | self.values_below(fresh)

        key = (
            context.path,
            repr(context.given),
            context.scope.revision,
            visitor.get().is_stranger,
            visitor.get().is_operator,
        )
        return work_queue.answer(key, whole, workload.cells, keeps_waiting)

    def _answer_or_progress(self, context: PageContext, since: float | None) -> tuple[Values, float | None]:
        """With the seconds to its next look, if it is not ready. `since` is when it first asked."""
        end = time.time() + (0 if since else FIRST_WAIT)
        try:
            answer = self._in_turn(self.values, context, lambda: time.time() < end)
        except work_queue.BusyError:
            title, seconds = "The server is busy", float(work_queue.RETRY_SECONDS)
            text = "Other large views are waiting their turn. This page will try again by itself."
        else:
            if not isinstance(answer, work_queue.Waiting):
                return answer, None
            title, seconds = "This view takes a while", NEXT_LOOK
            step = f"Waiting its turn, behind {answer.ahead}" if answer.ahead else "Working"
            text = f"{step}… {words.counted(round(time.time() - since) if since else FIRST_WAIT, 'second')} so far."
        return self._in_its_place(title, progress_card(title, text, {"Start afresh": context.root})), seconds
