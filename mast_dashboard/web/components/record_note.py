"""What the settings mean, and how they have done on these data. It is worked out only while it is open."""

from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, dcc, html

from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import CONTROLS
from mast_dashboard.track_record.record_words import allowance_a_year, pooling_sentence, record_sentences
from mast_dashboard.track_record.replay import has_record_on_the_day
from mast_dashboard.track_record.scores import record_of
from mast_dashboard.web.page_context import PageContext, context_at
from mast_dashboard.workload import Effort

# A click on its summary is all that Dash hears of a disclosure.
_WANTED = """(clicks, [answer]) =>
    clicks % 2 && answer && !answer.waiting_since ? answer.address : dash_clientside.no_update"""


def layout() -> html.Details:
    hints = (html.P([html.Strong(f"{one.label}. "), one.hint]) for one in CONTROLS.values() if one.slider and one.hint)
    title = html.Summary("What these mean", id="record-note-title")
    return html.Details(
        [title, *hints, html.Div(id="record-note"), dcc.Store("record-note-of")], className="record-note"
    )


def register(app: Dash) -> None:
    clicks, answers = Input("record-note-title", "n_clicks"), Input({"answered": ALL}, "data")
    app.clientside_callback(_WANTED, Output("record-note-of", "data"), clicks, answers)

    @app.callback(Output("record-note", "children"), Input("record-note-of", "data"), prevent_initial_call=True)
    def follow(address: str) -> list[Any]:
        path, _, search = address.partition("?")
        return record_note(context_at(app, path, search))


def record_note(context: PageContext) -> list[html.P]:
    # The page itself reports any fault. The record is of one signal, and the watchlist says what R allows over all.
    with suppress(*USER_ERRORS):
        if context.path != "watchlist" and not context.has_own_data:
            return list(map(html.P, _paragraphs(context)))
    return []


def _paragraphs(context: PageContext) -> list[Any]:
    if context.settings.method == "published":
        return ["Model only. The published method's R is nominal, and does not hold on real counts."]
    link = dcc.Link("See the record", href=context.plain_links.to("record"))
    # They are not worth a place in the queue.
    if context.workload().is_costly(Effort.STATUS):
        return [link]
    report = context.report
    record, simulated = record_of(report), "These data are simulated. " if report.dataset.provenance.simulated else ""
    if has_record_on_the_day(report):
        # Revised figures would flatter it.
        said = f"{allowance_a_year(record)} The record shows how the calls did on the day."
    else:
        said = f"On revised figures, which flatter it: {' '.join(record_sentences(record))}"
    pooling = [pooling_sentence(report)] if report.signal.cadence == "weekly" else []
    return [[f"{simulated}{said} ", link], *pooling]
