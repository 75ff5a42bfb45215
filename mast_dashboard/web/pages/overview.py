"""Where does each region stand, and what changed?"""

import math
from collections.abc import Callable
from typing import Any

import dash
import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from data_sources import InputError
from data_sources.levels import TOTAL
from mast_dashboard.analysis.relatives import total_of
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.drawings import sparklines
from mast_dashboard.charts.maps import map_figure, status_map, why_no_map
from mast_dashboard.query.request import departures
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.panels import LIVE_IDS
from mast_dashboard.text import words
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import Cell, Column, latest_change, latest_figure, status_cells, status_columns
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.judgement_words import current_verdicts, level_sentence, recent_notes
from mast_dashboard.text.labels import CATEGORIES, NO_CHANGE
from mast_dashboard.text.links import Links, merged, search
from mast_dashboard.text.rows import call_rows, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import notes
from mast_dashboard.web.components.charts import Chart, activity_key
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.frame import follow_url, frame, result_margins
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import (
    actions,
    aria,
    badge,
    caption,
    card,
    card_head,
    csv_button,
    file_button,
    heading,
    lead,
)
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext, query_of

NAME = "overview"
MAP = Chart("overview-map", is_map=True)
ROWS_A_PAGE, MOST_CHANGES, MOST_CHOSEN_TOLD = 60, 60, 4
SPARKLINE = Column("sparkline", "Last 26 weeks", 98)
NOTES = (
    "The chance of a rise is that the next two weeks total more than the last two. Activity runs from the region's own "
    "baseline to its peaks of the last three years."
)
_PARTS = ("answer", "map-foot", "changes", "notes", "table-head", "pager", "table-foot")


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/", name="Overview", title="MAST: wave onset", order=0, layout=layout, id=NAME)
    outputs = [*(f"overview-{part}.children" for part in _PARTS), "regions.columnDefs", "regions.rowData", *MAP.outputs]
    follow_url(app, NAME, outputs, content)
    MAP.follow_clicks(app)

    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Input("regions", "eventData"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def sort(event: dict[str, Any] | None, address: str) -> Any:
        return search(merged(query_of(address), sort=event["data"]["sort"], page=None)) if event else dash.no_update


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        meanings = [html.P([badge(standing), f" {about.meaning}"]) for standing, about in CATEGORIES.items()]
        return [
            html.Div(id="overview-answer"),
            html.Div(
                [
                    MAP.layout(foot=html.Div(id="overview-map-foot")),
                    card(id="overview-changes", className="card changes"),
                ],
                className="map-and-changes",
            ),
            html.Div(id="overview-notes"),
            card(
                html.Div(id="overview-table-head"),
                actions(page_control(NAME, "search"), page_control(NAME, "show"), actions(id="overview-pager")),
                grid("regions", "No region fits the filters."),
                caption(None, id="overview-table-foot"),
                html.Details([html.Summary("What each status means"), *meanings], className="caption"),
            ),
        ]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    result, links = context.result, context.links
    summary = Summary(result, _within_one_state(context.view, result))
    total = None if context.view.state else total_of(result)
    drawn = status_map(result, summary.rows)
    leads_to_states = result.dataset.provenance.id in LIVE_IDS and not result.dataset.gazetteer
    files = [
        file_button("Open the brief", context.passed_on(links, "brief.html"), primary=True),
        file_button("Save it", context.passed_on(links, "brief.html", download=1), download=""),
        file_button(
            "Weekly feed", context.passed_on(links, "feed.atom", as_of=None, search=None, show=None, sort=None)
        ),
    ]
    reset = dcc.Link("Reset them", href=links.here(**dict.fromkeys(departures(result.settings))))
    unusual = [
        html.P([f"{one.title} {one.text} ", reset], className="caption flag")
        for one in unusual_settings(result.settings)
    ]
    foot = [activity_key()] if drawn and drawn.is_shaded else []
    if leads_to_states:
        foot.append(caption("Click a state for its three diseases, its local areas and its bulletin."))
    no_map = "" if drawn else why_no_map(result, summary.rows)
    if drawn and drawn.unmapped:
        foot.append(caption(f"In the table, but with no shape on this map: {words.listing(drawn.unmapped, 30)}."))
    judgement = context.scope.judgement
    level = level_sentence(judgement.level_for(result), result, summary.regions)
    noted = recent_notes(judgement, result, summary.regions)[:MOST_CHANGES]
    return {
        **result_margins(summary.headline, context, result, view=summary.view),
        "overview-answer.children": [
            *heading(summary.subject, summary.headline),
            *_chosen_lines(summary, links),
            *map(lead, summary.sentences),
            *([_total_sentence(total, links)] if total else []),
            *[lead(level)] * bool(level),
            *unusual,
            *[caption(no_map)] * bool(no_map),
            actions(*files),
        ],
        **MAP.show(
            drawn and map_figure(drawn, result, links.root, links.state if leads_to_states else links.region),
            card_head("Where each stands"),
            summary.headline,
            picture_caption(result),
        ),
        "overview-map-foot.children": foot,
        "overview-changes.children": _changes(summary, links),
        "overview-notes.children": card(card_head(notes.TITLE), notes.listed(noted, links)) if noted else None,
        **_table(context, total, current_verdicts(judgement, result)),
    }


def _within_one_state(view: View, result: Result) -> View:
    """Counties or areas that are chosen in one state bring that state's map, headline and changes."""
    states = {result.dataset.regions[name].state for name in view.region}
    return view.model_copy(update={"state": states.pop()}) if len(states) == 1 and not view.state else view


def _chosen_lines(summary: Summary, links: Links) -> list[html.P]:
    rows = summary.result.calls[summary.result.calls.region.isin(summary.view.region[:MOST_CHOSEN_TOLD])]
    return [
        lead(dcc.Link(badge(row.category, region_headline(row, summary.result)), href=links.region(row.region)))
        for row in rows.itertuples()
        if len(summary.rows) > 1
    ]


def _changes(summary: Summary, links: Links) -> list[Any]:
    children: list[Any] = [caption(summary.compared_with)]
    for about, regions in summary.change_groups:
        lines = [
            html.Li([dcc.Link(region, href=links.region(region)), html.Span(f" {happened}", className="muted")])
            for region, happened in regions[:MOST_CHANGES]
        ]
        if more := regions[MOST_CHANGES:]:
            lines.append(html.Li(f"and {len(more):,} more", className="muted"))
        title = html.H3([html.Span(f"{about.glyph} ", **aria(hidden="true")), f"{about.label} ({len(regions):,})"])
        children += [title, html.Small(about.meaning), html.Ul(lines)]
    if len(children) == 1:
        children.append(html.P(NO_CHANGE))
    return [
        card_head(
            "What changed", csv_button(links.csv("changes", region=None, state=summary.view.state), "what changed")
        ),
        html.Div(children, className="scroll tall", role="region", tabIndex=0, **aria(label="Changes")),
    ]


def _total_link(total: Result, links: Links) -> str:
    excluded = [str(one) for one in total.inputs.excluded]
    return links.region(total.inputs.regions[0], level=TOTAL, region=None, exclude=excluded)


def _total_sentence(total: Result, links: Links) -> html.P:
    row = total.calls.iloc[0]
    moved = f", {change}" if (change := latest_change(row, total)) else ""
    latest = f" The latest week had {latest_figure(row, total)}{moved}." if pd.notna(row.latest) else ""
    link = dcc.Link("All of them together", href=_total_link(total, links))
    return lead([link, f": {CATEGORIES[row.category].label.lower()}.{latest}"])


def _cells(rows: pd.DataFrame, result: Result, link: Callable[[str], str]) -> list[dict[str, Cell]]:
    paths = sparklines(result, list(rows.region))
    cells = [status_cells(row, result) | {SPARKLINE.name: Cell(path=paths[row.region])} for row in rows.itertuples()]
    return [row | {"region": row["region"]._replace(href=link(row["region"].text))} for row in cells]


def _why_not_found(result: Result, text: str) -> str:
    try:
        result.dataset.find([text])
    except InputError as error:
        return str(error)
    return ""


def _table(context: PageContext, total: Result | None, verdicts: dict[str, str]) -> Updates:
    result, view, links = context.result, context.view, context.links
    sort = view.sort or "standing"
    table = sorted_calls(call_rows(result, view), sort)
    pages = max(math.ceil(len(table) / ROWS_A_PAGE), 1)
    page = min(view.page, pages)
    rows = table.iloc[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]
    cells = _cells(rows, result, links.region)
    for row in (row for row in cells if row["region"].text in verdicts):
        row["region"] = row["region"]._replace(note=f"✎ {verdicts[row['region'].text]}")
    if total and page == 1 and not (view.region or view.search or view.show != "all"):
        cells = _cells(total.calls, total, lambda _: _total_link(total, links)) + cells

    def link(label: str, is_shown: bool, **changes: Any) -> dcc.Link:
        # Hidden, not left out, so that the keyboard's place survives a turn of the page.
        style = {} if is_shown else {"display": "none"}
        return dcc.Link(label, href=links.here(**changes), scrollToTop=False, className="button small", style=style)

    pager = [
        link("Previous", page > 1, page=page - 1),
        html.Span(f"Page {page} of {pages}", hidden=pages == 1),
        link("Next", page < pages, page=page + 1),
        link("Show all regions", bool(view.region) or rows.empty, region=None, show=None, search=None),
    ]
    provisional = "The latest week is provisional, and is often revised upward. " * bool(result.calls.provisional.any())
    columns = column_defs(status_columns(result.calls), sort)
    # Not last: a narrow window would cut off its newest weeks.
    place = [column["field"] for column in columns].index("latest") + 1
    title = "The chosen regions" if view.region else "Region by region"
    return {
        "overview-table-head.children": card_head(title, csv_button(links.csv("status"), "this table")),
        "regions.columnDefs": [*columns[:place], *column_defs([SPARKLINE]), *columns[place:]],
        "regions.rowData": row_data(cells),
        "overview-pager.children": pager,
        "overview-table-foot.children": (
            _why_not_found(result, view.search) if rows.empty and view.search else provisional + NOTES
        ),
    }
