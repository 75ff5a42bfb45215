"""Leaving out a region's wrong figures, and putting them back one exclusion at a time."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.inputs import select
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import Exclusion, parse_day
from mast_dashboard.present.caveats import exclusion
from mast_dashboard.present.links import Links, merged, search
from mast_dashboard.web.components.frame import context_at
from mast_dashboard.web.components.text import actions, unseen


def form() -> html.Div:
    fields = [
        dmc.TextInput(
            id=f"exclude-{end}",
            label=f"{end.capitalize()} date to leave out",
            placeholder="YYYY-MM-DD",
            size="xs",
            value="",
        )
        for end in ("first", "last")
    ]
    row = actions(*fields, dmc.Button("Exclude", id="exclude", size="xs", variant="outline"), align="end")
    return html.Div(
        [html.H3("Know of wrong figures?"), row, html.P(id="exclude-error", className="flag", role="alert")]
    )


def listed(result: Result, links: Links) -> html.Ul:
    given = [str(one) for one in result.settings.exclude]
    lines = []
    for place, one in enumerate(result.inputs.excluded):
        href = links.here(exclude=given[:place] + given[place + 1 :])
        undo = dcc.Link(["Undo", unseen(f" the exclusion of {exclusion(one)}")], href=href, scrollToTop=False)
        lines.append(html.Li([f"Excluded: {exclusion(one)}. ", undo]))
    return html.Ul(lines)


def register(app: Dash) -> None:
    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Output("exclude-error", "children"),
        Input("exclude", "n_clicks"),
        Input("exclude-first", "n_submit"),
        Input("exclude-last", "n_submit"),
        State("exclude-first", "value"),
        State("exclude-last", "value"),
        State("url", "pathname"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def exclude(clicks: int, in_first: int, in_last: int, first: str, last: str, pathname: str, address: str) -> Any:
        # Dash calls this when the form appears, too.
        if not (clicks or in_first or in_last):
            return no_update, no_update
        context = context_at(app, pathname, address)
        try:
            days = sorted(parse_day(text) for text in (first, last or first))
        except ValueError:
            return no_update, "Nothing was excluded: each should be a real date, written as 2025-01-31."
        try:
            inputs = select(context.archive, context.settings, [context.region])
        except USER_ERRORS as error:
            return no_update, str(error)
        if not inputs.has_reports(new := Exclusion(inputs.regions[0], *days)):
            return no_update, f"Nothing was excluded: there is no report for {exclusion(new)}."
        return search(merged(context.query, exclude=[*context.query.get("exclude", ()), str(new)])), ""
