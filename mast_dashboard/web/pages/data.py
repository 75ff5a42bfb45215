"""What is loaded, how fresh is it, and can I bring my own?"""

from datetime import date, datetime
from typing import Any, NamedTuple
from urllib.parse import quote

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html

from data_sources import Dataset, ReadSpec, Signal
from data_sources.registry import SOURCES, source_rows
from mast_dashboard.charts.preview import MOST_REGIONS, preview_figure
from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.resets import OF_ONE_FILE
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, data_caveats
from mast_dashboard.text.credits import credit
from mast_dashboard.text.formats import csv_link
from mast_dashboard.web.components import upload_form
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.edits import asking, sign_in_link
from mast_dashboard.web.components.sections import Box, Filled, Section, block, card_block, card_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    caption,
    card,
    card_head,
    csv_button,
    heading,
    link_button,
    unseen,
)
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import exports, uploads
from mast_dashboard.workspaces.accounts.visitor import visitor


class Loaded(NamedTuple):
    """Where the data cannot be had, there is only the `problem`. An upload has an `account` of its reading."""

    context: PageContext
    dataset: Dataset | None = None
    signal: Signal | None = None
    account: list[Any] | None = None
    problem: str = ""


def page() -> WebPage:
    analyse = link_button("Analyse", "", primary=True, id="data-analyse")
    account = card_box(
        card_head("How the file was read"),
        block("data-account", lambda loaded: loaded.account),
        row_box(
            Filled(
                analyse,
                href=lambda loaded: loaded.context.plain_links.to(
                    loaded.context.first_page, **_realtime(loaded.context)
                ),
            ),
            dmc.Button("Correct the reading", id="upload-correct", variant="outline"),
            asking("Delete", "upload-delete", "Delete this upload? Its link stops working, for everyone."),
        ),
        id="data-account-card",
        shown_if=lambda loaded: loaded.account,
    )
    sections = [
        block("data-answer", _answer),
        account,
        Chart("data-preview", _preview),
        Box(
            Section(upload_form.layout(), upload_form.register),
            id="data-upload",
            shown_if=lambda _: not _must_sign_in(),
        ),
        Box(card_block("data-sign-in", _sign_in), id="data-stranger", shown_if=lambda _: _must_sign_in()),
        block("data-signals", _signals),
        card_block("data-sources", _sources),
    ]
    return WebPage("data", "/data", _load, _margins, sections)


def _must_sign_in() -> bool:
    return config().uploads and visitor.get().is_stranger


def _sign_in(loaded: Loaded) -> list[Any]:
    return [card_head("Your own file"), html.P([sign_in_link(loaded.context), " to upload a file."])]


def _load(context: PageContext) -> Loaded:
    """This page is the way out of trouble with the data, so it is shown even when they cannot be."""
    try:
        dataset, id = context.data.as_of(context.settings.as_of), context.request.origin.upload
        signal = next(
            dataset.signals[name] for name in (*context.settings.signal, *dataset.signals) if name in dataset.signals
        )
        return Loaded(context, dataset, signal, _account(context, uploads.load(id)) if id else None)
    except USER_ERRORS as error:
        return Loaded(context, problem=str(error))


def _margins(loaded: Loaded) -> Margins:
    context, dataset, signal, _, problem = loaded
    if dataset and signal:
        return Margins("Data", data_caveats(dataset, context.settings, [signal.name]) + context.caveats)
    return Margins("Data", [Caveat("warning", "", problem)])


def _answer(loaded: Loaded) -> list[Any]:
    context, dataset, signal, account, _ = loaded
    if not (dataset and signal):
        way = html.P(["Choose a source below, or ", dcc.Link("start afresh", href=f"{context.root}data"), "."])
        return [*heading("Data", "Nothing is loaded"), way]
    title = dataset.provenance.title
    if account:
        return heading("Your file", title, ["Check how it was read, and the preview. Then analyse it."])
    return heading("Loaded now", words.capitalised(title))


def _realtime(context: PageContext) -> dict[str, Any]:
    """The overview has nothing to show for the published method."""
    return {"method": None, "risk": None} if "published" in context.query.get("method", ()) else {}


def _signals(loaded: Loaded) -> html.Section | None:
    _, dataset, signal, account, _ = loaded
    if account or not (dataset and signal):
        return None
    signals = dataset.signals.values()
    facts = [(one.name, one.cadence, one.values.shape[1], *one.values.index[[0, -1]]) for one in signals]
    listed = pd.DataFrame(facts, columns=["signal", "cadence", "regions", "first_date", "last_date"])
    link = csv_link(listed.assign(simulated=True) if dataset.provenance.simulated else listed)
    rows = (
        [
            [one.label, html.Small(cadence)],
            f"{regions:,}",
            words.day(first),
            [words.day(last), html.Small("provisional" if one.provisional else "")],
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
    head = card_head("What is loaded now", csv_button(link, "the signals", "mast-signals.csv"))
    held = table("Signals loaded", ["Signal", "Regions", "First date", "Last date"], rows)
    return card(head, held, *breaks, caption(credit(dataset, signal)))


def _account(context: PageContext, upload: uploads.Upload) -> list[Any]:
    def offer(text: str, label: str, **changes: Any) -> html.P:
        link = dcc.Link(label, href=context.plain_links.here(**changes), scrollToTop=False, className="button small")
        return html.P([f"{text} ", link], className="offer")

    reading = exports.uploaded(upload.workspace)
    children: list[Any] = [html.Ul(list(map(html.Li, reading.summary))), _spec(reading.options)]
    if days := context.settings.incomplete_days:
        left_out = f"The last {words.counted(days, 'day')} will be left out of the test."
        children.append(offer(left_out, "Keep them in", incomplete_days=None))
    elif context.settings.newest == "complete":
        children.append(offer("The newest reports are taken as complete.", "They may not be", newest=None))
    elif complete_to := context.data.complete_to(context.settings):
        bounds = f"Reports after {words.day(complete_to)} may still be coming in, so they cannot lower a call."
        children.append(offer(bounds, "They are complete", newest="complete"))
    kept = f"Kept until {words.day(upload.expires_at)}, {upload.expires_at:%H:%M %Z}."
    rights = "see the counts, and delete them" + ("" if visitor.get().is_operator else " if signed in")
    return [*children, caption(f"{kept} Anyone with this page's address can {rights}.")]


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


def _preview(loaded: Loaded) -> Drawing | None:
    _, dataset, signal, account, _ = loaded
    if not (dataset and signal and account):
        return None
    title, regions = f"Preview: {signal.label}, {signal.cadence}", signal.values.shape[1]
    note = f"The {MOST_REGIONS} largest of {regions:,} regions. " if regions > MOST_REGIONS else ""
    note += "Does this look like your figures? A line that only climbs is probably a running total."
    note += " Choose another column under Signal, in the settings." if len(dataset.signals) > 1 else ""
    return Drawing(preview_figure(signal), [card_head(title), caption(note)], title, [dataset.provenance.title])


def _sources(loaded: Loaded) -> list[Any]:
    context, in_use = loaded.context, loaded.dataset and loaded.dataset.provenance.id
    leaving = dict.fromkeys(OF_ONE_FILE) if context.query.keys() & {"upload", "workspace"} else {}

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
            else ""
            if row["last_date"]
            else "not fetched yet"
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
