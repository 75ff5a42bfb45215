"""Beside R in the sidebar: the record at these settings, what pooling would do, and the risk on level counts."""

from contextlib import suppress
from typing import Any

from dash import dcc, html

from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text.caveats import level_risk_sentence
from mast_dashboard.track_record.record_words import REVISED, pooling_sentence, record_sentences
from mast_dashboard.track_record.scores import record_of
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import CostlyWork

BLANK = dict.fromkeys(("record-note.children", "pooling-note.children", "level-risk-note.children"))


def content(context: PageContext) -> dict[str, Any]:
    # The page itself reports any fault.
    with suppress(*USER_ERRORS):
        notes = (None, None) if context.has_own_data else _notes(context)
        return dict(zip(BLANK, (*notes, _level_risk(context)), strict=True))
    return BLANK


def _level_risk(context: PageContext) -> str:
    if not context.settings.is_stall_test:
        return ""
    with suppress(CostlyWork):
        if not context.has_own_data:
            return level_risk_sentence(context.settings, context.result)
    return level_risk_sentence(context.settings)


def _notes(context: PageContext) -> tuple[html.Div, str]:
    if context.settings.method == "published":
        text = " The published method's R is nominal, and does not hold on real counts."
        return html.Div(html.P([html.Strong("Model only."), text]), className="record-note"), ""
    title = html.Strong("The record at this setting. ")
    link = dcc.Link("Full record", href=context.plain_links.to("record"))
    try:
        result = context.result
        sentences = record_sentences(record_of(result))
        pooling = pooling_sentence(result) if result.signal.cadence == "weekly" else ""
    except CostlyWork:
        return html.Div(html.P([title, "It takes a while for so many regions. ", link]), className="record-note"), ""
    sentences = ["These data are simulated."] * result.dataset.provenance.simulated + sentences
    note = [html.P([title, " ".join(sentences)]), html.P([f"{REVISED} ", link], className="muted")]
    return html.Div(note, className="record-note"), pooling
