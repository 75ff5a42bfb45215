"""What is loaded, how fresh is it, and can I bring my own?"""

from datetime import date, datetime
from typing import Any
from urllib.parse import quote

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, dcc, html

from data_sources import Dataset, ReadSpec, Signal, uploads
from data_sources.registry import SOURCES, source_rows
from mast_dashboard.analysis.inputs import select
from mast_dashboard.charts.preview import MOST_REGIONS, preview_figure
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, data_caveats
from mast_dashboard.text.credits import credit
from mast_dashboard.text.formats import csv_link
from mast_dashboard.web.components import upload_form
from mast_dashboard.web.components.charts import Chart
from mast_dashboard.web.components.frame import follow_url, frame, margins
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    caption,
    card,
    card_head,
    csv_button,
    heading,
    link_button,
    unseen,
)
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "data"
PREVIEW = Chart("data-preview")
_PARTS = ("answer", "account", "sources")


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/data", name="Data", order=5, layout=layout, id=NAME)
    outputs = [*(f"data-{part}.children" for part in _PARTS), "data-account-card.hidden", "data-analyse.href"]
    follow_url(app, NAME, outputs + PREVIEW.outputs, content)
    upload_form.register(app)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        buttons = actions(
            link_button("Analyse", "", primary=True, id="data-analyse"),
            dmc.Button("Correct the reading", id="upload-correct", variant="outline"),
            dmc.Button("Delete", id="upload-delete", variant="outline"),
        )
        account = card(
            card_head("How the file was read"),
            html.Div(id="data-account"),
            buttons,
            id="data-account-card",
            hidden=True,
        )
        return [html.Div(id="data-answer"), account, PREVIEW.layout(), upload_form.layout(), card(id="data-sources")]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    """This page is the way out of trouble with the data, so it is shown even when they cannot be."""
    in_use, updates = None, {"data-account-card.hidden": True} | PREVIEW.show(None, None, "", [])
    try:
        dataset = context.archive.as_of(context.settings.as_of)
        in_use, updates = dataset.provenance.id, updates | _loaded(context, dataset)
    except USER_ERRORS as error:
        way = html.P(["Choose a source below, or ", dcc.Link("start afresh", href=f"{context.root}data"), "."])
        updates |= margins("Data", [Caveat("warning", "", str(error))])
        updates["data-answer.children"] = [*heading("Data", "Nothing is loaded"), way]
    return updates | {"data-sources.children": _sources(context, in_use)}


def _realtime(context: PageContext) -> dict[str, Any]:
    """The overview has nothing to show for the published method."""
    return {"method": None, "risk": None} if "published" in context.query.get("method", ()) else {}


def _loaded(context: PageContext, dataset: Dataset) -> Updates:
    settings, id, title = context.settings, context.request.origin.upload, dataset.provenance.title
    signal = next(dataset.signals[name] for name in (*settings.signal, *dataset.signals) if name in dataset.signals)
    updates = margins("Data", data_caveats(dataset, settings, [signal.name]) + context.caveats)
    if not id:
        return updates | {
            "data-answer.children": [
                *heading("Loaded now", words.capitalised(title)),
                caption(credit(dataset, signal)),
                _signals(dataset),
            ]
        }
    return (
        updates
        | _preview(dataset, signal)
        | {
            "data-answer.children": heading(
                "Your file", title, ["Check how it was read, and the preview. Then analyse it."]
            ),
            "data-account.children": _account(context, uploads.load(id)),
            "data-account-card.hidden": False,
            "data-analyse.href": context.plain_links.to("", **_realtime(context)),
        }
    )


def _signals(dataset: Dataset) -> html.Section:
    signals = dataset.signals.values()
    facts = [(one.name, one.cadence, one.values.shape[1], *one.values.index[[0, -1]]) for one in signals]
    link = csv_link(pd.DataFrame(facts, columns=["signal", "cadence", "regions", "first_date", "last_date"]))
    rows = (
        [
            [one.label, html.Small(cadence)],
            f"{regions:,}",
            words.day(first),
            [words.day(last), html.Small("provisional" * one.provisional)],
        ]
        for one, (_, cadence, regions, first, last) in zip(signals, facts, strict=True)
    )
    breaks = (
        html.P(
            f"Known break in reporting, {one.label}: {words.span(known.start, known.end)}. {known.reason}.",
            className="caption",
        )
        for one in signals
        for known in one.breaks
    )
    head = card_head("What it holds", csv_button(link, "the signals", "mast-signals.csv"))
    return card(head, table("Signals loaded", ["Signal", "Regions", "First date", "Last date"], rows), *breaks)


def _account(context: PageContext, upload: uploads.Upload) -> list[Any]:
    def offer(text: str, label: str, **changes: Any) -> html.P:
        link = dcc.Link(label, href=context.plain_links.here(**changes), scrollToTop=False, className="button small")
        return html.P([f"{text} ", link], className="offer")

    children: list[Any] = [html.Ul(list(map(html.Li, upload.reading.summary))), _spec(upload.reading.options)]
    if days := context.settings.incomplete_days:
        left_out = f"The last {words.counted(days, 'day')} will be left out of the test."
        children.append(offer(left_out, "Keep them in", incomplete_days=None))
    elif context.settings.newest == "complete":
        children.append(offer("The newest reports are taken as complete.", "They may not be", newest=None))
    elif complete_to := select(context.archive, context.settings).complete_to:
        bounds = f"Reports after {words.day(complete_to)} may still be coming in, so they cannot lower a call."
        children.append(offer(bounds, "They are complete", newest="complete"))
    kept = f"Kept until {words.day(upload.expires_at)}, {upload.expires_at:%H:%M %Z}."
    return [*children, caption(f"{kept} Anyone with this page's address can see the counts, and delete them.")]


def _spec(spec: ReadSpec) -> html.Details:
    text = spec.to_json()
    save = html.A(
        "Save the spec",
        href=f"data:application/json,{quote(text)}",
        download="mast-spec.json",
        className="button small",
    )
    use = caption(
        "Give it back with next week's file, under “Correct the reading” or with --spec, to read that the same way."
    )
    return html.Details([html.Summary("The spec: this reading as JSON"), html.Pre(text), use, save], id="data-spec")


def _preview(dataset: Dataset, signal: Signal) -> Updates:
    title, regions = f"Preview: {signal.label}, {signal.cadence}", signal.values.shape[1]
    note = f"The {MOST_REGIONS} largest of {regions:,} regions. " * (regions > MOST_REGIONS)
    note += "Does this look like your figures? A line that only climbs is probably a running total."
    note += " Choose another column under Signal, in the settings." * (len(dataset.signals) > 1)
    return PREVIEW.show(preview_figure(signal), [card_head(title), caption(note)], title, [dataset.provenance.title])


def _sources(context: PageContext, in_use: str | None) -> list[Any]:
    leaving = dict.fromkeys(upload_form.FILE_BOUND) if context.query.keys() & {"upload", "workspace"} else {}

    def cells(row: dict[str, Any]) -> list[Any]:
        levels = words.listing(words.level_noun(level) for level in row["levels"])
        about = (
            f"{row['cadence'].capitalize()}, by {levels}. {row['credit'].rstrip('.')}. "
            f"Licence: {row['licence'].rstrip('.')}."
        )
        problem = [html.Small(f"⚠ {row['problem']}", className="flag")] if row["problem"] else []
        fetched = row["fetched_at"] and datetime.fromisoformat(row["fetched_at"])
        when = (
            f"fetched {words.day(fetched)}, {fetched:%H:%M %Z}"
            if fetched
            else "not fetched yet" * (not row["last_date"])
        )
        href = context.plain_links.other_data("", **leaving | _realtime(context) | {"source": row["id"]})
        use = dcc.Link(["Use", unseen(f" {row['title']}")], href=href, className="button small")
        last = words.day(row["last_date"] and date.fromisoformat(row["last_date"]))
        return [
            [row["title"], html.Small(about), *problem],
            [last, html.Small(when)],
            "In use" if row["id"] == in_use else use,
        ]

    groups: dict[str, list[list[Any]]] = {"Updated weekly": [], "No longer updated": [], "Simulated": []}
    for row in source_rows():
        groups[
            "Updated weekly" if row["live"] else "No longer updated" if SOURCES[row["id"]].files else "Simulated"
        ].append(cells(row))
    headings = ["Source, credit and licence", "Last date", unseen("Use")]
    tables = (part for title, rows in groups.items() for part in (html.H3(title), table(title, headings, rows)))
    return [card_head("Public sources", csv_button(f"{context.root}api/v1/sources?format=csv", "the sources")), *tables]
