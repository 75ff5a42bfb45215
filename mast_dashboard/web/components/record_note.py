"""Beside R in the sidebar: the record at these settings, what pooling would do, and the risk on level counts."""

from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text.caveats import level_risk_sentence
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.track_record.record_words import REVISED, pooling_sentence, record_sentences
from mast_dashboard.track_record.scores import record_of
from mast_dashboard.web.page_context import PageContext, context_at
from mast_dashboard.workload import Effort


def register(app: Dash) -> None:
    """It follows the page's own answer."""

    @app.callback(
        [Output(id, "children") for id in ("record-note", "pooling-note", "level-risk-note")],
        Input({"answered": ALL}, "data"),
        State("url", "pathname"),
        State("url", "search"),
    )
    def follow(answers: list[dict[str, Any] | None], pathname: str, search: str) -> tuple[Any, ...]:
        if not (answers and answers[0]):
            raise PreventUpdate
        return (
            (None, None, None) if answers[0]["waiting_since"] else notes_beside_risk(context_at(app, pathname, search))
        )


def notes_beside_risk(context: PageContext) -> tuple[Any, ...]:
    # The page itself reports any fault.
    with suppress(*USER_ERRORS):
        if context.path == "watchlist":
            # These are of one signal, and that page says what R allows over them all.
            return None, None, None
        # They are not worth a place in the queue.
        is_cheap = not (context.has_own_data or context.workload().is_costly(Effort.STATUS))
        settings = context.request.settings
        level = level_risk_sentence(settings, context.report if is_cheap else None) if settings.is_stall_test else ""
        return *((None, None) if context.has_own_data else _notes(context, is_cheap)), level
    return None, None, None


def _notes(context: PageContext, is_cheap: bool) -> tuple[html.Div, str]:
    if context.settings.method == "published":
        text = " The published method's R is nominal, and does not hold on real counts."
        return html.Div(html.P([html.Strong("Model only."), text]), className="record-note"), ""
    if context.data.fixes_settings(context.settings):
        text = " ".join(settings_lines(context.settings))
        return html.Div(
            html.P([html.Strong("This link keeps to its saved settings. "), text]), className="record-note"
        ), ""
    title = html.Strong("The record at this setting. ")
    link = dcc.Link("Full record", href=context.plain_links.to("record"))
    if not is_cheap:
        return html.Div(html.P([title, "It takes a while for so many regions. ", link]), className="record-note"), ""
    report = context.report
    sentences = record_sentences(record_of(report))
    pooling = pooling_sentence(report) if report.signal.cadence == "weekly" else ""
    sentences = (["These data are simulated."] if report.dataset.provenance.simulated else []) + sentences
    note = [html.P([title, " ".join(sentences)]), html.P([f"{REVISED} ", link], className="muted")]
    return html.Div(note, className="record-note"), pooling
