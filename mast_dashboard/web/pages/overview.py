"""Where does each region stand, and what changed?"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dash
import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from data_sources import InputError
from data_sources.levels import TOTAL
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.drawings import sparklines
from mast_dashboard.charts.maps import Map, map_figure, status_map, why_no_map
from mast_dashboard.disclosure import Report, total_of
from mast_dashboard.query.request import LIVE_IDS, departures
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import LEVEL, current_verdicts, level_sentence, recent_notes, with_level_on
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import Cell, Column, latest_change, latest_figure, status_cells, status_columns
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.labels import CATEGORIES, NO_CHANGE
from mast_dashboard.text.links import Links, merged, search
from mast_dashboard.text.rows import call_rows, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import notes
from mast_dashboard.web.components.chart import Chart, Drawing, activity_key
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, row_box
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
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext, query_of
from mast_dashboard.workload import Effort

ROWS_A_PAGE, MOST_CHANGES, MOST_CHOSEN_TOLD = 60, 60, 4
SPARKLINE = Column("sparkline", "Last 26 weeks", 98)
AT_LEVEL = Column("agency_level", LEVEL, 92)
NOTES = (
    "The chance of a rise is that the next two weeks total more than the last two. Activity runs from the region's own "
    "baseline to its peaks of the last three years."
)


@dataclass(frozen=True, eq=False)
class Overview:
    context: PageContext

    @property
    def report(self) -> Report:
        return self.context.report

    @cached_property
    def summary(self) -> Summary:
        return Summary(self.report, _within_one_state(self.context.view, self.report))

    @cached_property
    def total(self) -> Report | None:
        return None if self.context.view.state else total_of(self.report)

    @cached_property
    def map(self) -> Map | None:
        return status_map(self.report, self.summary.rows)

    @property
    def leads_to_states(self) -> bool:
        return self.report.dataset.provenance.id in LIVE_IDS and not self.report.dataset.gazetteer

    @cached_property
    def sorted_rows(self) -> pd.DataFrame:
        return sorted_calls(call_rows(self.report, self.context.view), self.context.view.sort or "standing")

    @property
    def pages(self) -> int:
        return max(math.ceil(len(self.sorted_rows) / ROWS_A_PAGE), 1)

    @property
    def page(self) -> int:
        return min(self.context.view.page, self.pages)


def page() -> WebPage:
    meanings = [html.P([badge(standing), f" {about.meaning}"]) for standing, about in CATEGORIES.items()]
    filters = (page_control("overview", name) for name in ("search", "show"))
    sections = [
        block("overview-answer", _answer),
        Box(
            Chart("overview-map", _map, foot=block("overview-map-foot", _map_foot), is_map=True),
            Filled(card(id="overview-changes", className="card changes"), children=_changes),
            className="map-and-changes",
        ),
        block("overview-notes", _notes),
        card_box(
            block("overview-table-head", _table_head),
            row_box(*filters, Filled(actions(id="overview-pager"), children=_pager)),
            Filled(grid("regions", "No region fits the filters."), columnDefs=_columns, rowData=_rows),
            Filled(caption(None, id="overview-table-foot"), children=_table_foot),
            html.Details([html.Summary("What each status means"), *meanings], className="caption"),
            callbacks=_follow_sorting,
        ),
    ]
    return WebPage("overview", "/", Overview, _margins, sections, menu="Overview", effort=Effort.STATUS)


def _margins(overview: Overview) -> Margins:
    return report_margins(overview.summary.headline, overview.context, overview.report, view=overview.summary.view)


def _answer(overview: Overview) -> list[Any]:
    context, report, summary, links = overview.context, overview.report, overview.summary, overview.context.links
    files = [
        file_button("Open the brief", context.passed_on(links, "brief.html"), primary=True),
        file_button("Save it", context.passed_on(links, "brief.html", download=1), download=""),
        file_button("PDF", context.passed_on(links, "brief.pdf", download=1), download=""),
        *(
            [file_button("Bulletin", context.passed_on(links, "bulletin.html", state=None))]
            if context.scope.stored
            else []
        ),
        file_button(
            "Weekly feed", context.passed_on(links, "feed.atom", as_of=None, search=None, show=None, sort=None)
        ),
    ]
    reset = dcc.Link("Reset them", href=links.here(**dict.fromkeys(departures(report.settings))))
    unusual = [
        html.P([f"{one.title} {one.text} ", None if report.hides_counts else reset], className="caption flag")
        for one in unusual_settings(report.settings)
    ]
    level = level_sentence(context.scope.annotations.level_for(report), report, summary.regions)
    no_map = "" if overview.map else why_no_map(report, summary.rows)
    return [
        *heading(
            summary.subject, with_level_on(summary.headline, context.scope.annotations, report, regions=summary.regions)
        ),
        *_chosen_lines(summary, links),
        *map(lead, summary.sentences),
        _total_sentence(overview.total, links) if overview.total else None,
        lead(level) if level else None,
        *unusual,
        caption(no_map) if no_map else None,
        actions(*files),
    ]


def _map(overview: Overview) -> Drawing:
    report, links, drawn = overview.report, overview.context.links, overview.map
    figure = drawn and map_figure(drawn, report, links.root, links.state if overview.leads_to_states else links.region)
    return Drawing(figure, card_head("Where each stands"), overview.summary.headline, picture_caption(report))


def _map_foot(overview: Overview) -> list[Any]:
    drawn = overview.map
    foot = [activity_key()] if drawn and drawn.is_shaded else []
    if overview.leads_to_states:
        foot.append(caption("Click a state for its three diseases, its local areas and its bulletin."))
    if drawn and drawn.unmapped:
        foot.append(caption(f"In the table, but with no shape on this map: {words.listing(drawn.unmapped, 30)}."))
    return foot


def _notes(overview: Overview) -> html.Section | None:
    context = overview.context
    noted = recent_notes(context.scope.annotations, overview.report, overview.summary.regions)[:MOST_CHANGES]
    return card(card_head(notes.TITLE), notes.listed(noted, context.links)) if noted else None


def _within_one_state(view: View, report: Report) -> View:
    """Counties or areas that are chosen in one state bring that state's map, headline and changes."""
    states = {report.dataset.regions[name].state for name in view.region}
    return view.model_copy(update={"state": states.pop()}) if len(states) == 1 and not view.state else view


def _chosen_lines(summary: Summary, links: Links) -> list[html.P]:
    rows = summary.report.calls[summary.report.calls.region.isin(summary.view.region[:MOST_CHOSEN_TOLD])]
    return [
        lead(dcc.Link(badge(row.category, region_headline(row, summary.report)), href=links.region(row.region)))
        for row in rows.itertuples()
        if len(summary.rows) > 1
    ]


def _changes(overview: Overview) -> list[Any]:
    summary, links = overview.summary, overview.context.links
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


def _total_link(total: Report, links: Links) -> str:
    excluded = [str(one) for one in total.excluded]
    return links.region(total.regions[0], level=TOTAL, region=None, exclude=excluded)


def _total_sentence(total: Report, links: Links) -> html.P:
    row = total.calls.iloc[0]
    moved = f", {change}" if (change := latest_change(row, total)) else ""
    latest = f" The latest week had {latest_figure(row, total)}{moved}." if pd.notna(row.latest) else ""
    link = dcc.Link("All of them together", href=_total_link(total, links))
    return lead([link, f": {CATEGORIES[row.category].label.lower()}.{latest}"])


def _cells(rows: pd.DataFrame, report: Report, link: Callable[[str], str]) -> list[dict[str, Cell]]:
    paths = sparklines(report, list(rows.region))
    cells = [status_cells(row, report) | {SPARKLINE.name: Cell(path=paths[row.region])} for row in rows.itertuples()]
    return [row | {"region": row["region"]._replace(href=link(row["region"].text))} for row in cells]


def _why_not_found(report: Report, text: str) -> str:
    try:
        report.dataset.find([text])
    except InputError as error:
        return str(error)
    return ""


def _table_head(overview: Overview) -> html.Div:
    title = "The chosen regions" if overview.context.view.region else "Region by region"
    return card_head(title, csv_button(overview.context.links.csv("status"), "this table"))


def _columns(overview: Overview) -> list[dict[str, Any]]:
    columns = column_defs(status_columns(overview.report.calls), overview.context.view.sort or "standing")
    # Not last: a narrow window would cut off its newest weeks.
    place = [column["field"] for column in columns].index("latest") + 1
    level = column_defs([AT_LEVEL] if overview.context.scope.annotations.level_for(overview.report) else [])
    return [*columns[:2], *level, *columns[2:place], *column_defs([SPARKLINE]), *columns[place:]]


def _with_level(cells: list[dict[str, Cell]], report: Report, context: PageContext) -> list[dict[str, Cell]]:
    if not (rule := context.scope.annotations.level_for(report)):
        return cells
    states = dict.fromkeys(rule.judged(report).met, Cell("Off"))
    states |= {
        name: Cell("On", f"since {words.short_day(day, report.last_date)}") for name, day in rule.since(report).items()
    }
    return [row | {AT_LEVEL.name: states.get(row["region"].text, Cell(words.DASH, "not judged"))} for row in cells]


def _rows(overview: Overview) -> list[dict[str, Any]]:
    report, total, view, links = overview.report, overview.total, overview.context.view, overview.context.links
    rows = overview.sorted_rows.iloc[(overview.page - 1) * ROWS_A_PAGE : overview.page * ROWS_A_PAGE]
    cells, verdicts = _cells(rows, report, links.region), current_verdicts(overview.context.scope.annotations, report)
    for row in (row for row in cells if row["region"].text in verdicts):
        row["region"] = row["region"]._replace(note=f"✎ {verdicts[row['region'].text]}")
    cells = _with_level(cells, report, overview.context)
    if total and overview.page == 1 and not (view.region or view.search or view.show != "all"):
        cells = (
            _with_level(_cells(total.calls, total, lambda _: _total_link(total, links)), total, overview.context)
            + cells
        )
    return row_data(cells)


def _pager(overview: Overview) -> list[Any]:
    page, pages, links = overview.page, overview.pages, overview.context.links

    def link(label: str, is_shown: bool, **changes: Any) -> dcc.Link:
        # Hidden, not left out, so that the keyboard's place survives a turn of the page.
        style = {} if is_shown else {"display": "none"}
        return dcc.Link(label, href=links.here(**changes), scrollToTop=False, className="button small", style=style)

    is_filtered = bool(overview.context.view.region) or overview.sorted_rows.empty
    return [
        link("Previous", page > 1, page=page - 1),
        html.Span(f"Page {page} of {pages}", hidden=pages == 1),
        link("Next", page < pages, page=page + 1),
        link("Show all regions", is_filtered, region=None, show=None, search=None),
    ]


def _table_foot(overview: Overview) -> str:
    if overview.sorted_rows.empty and (text := overview.context.view.search):
        return _why_not_found(overview.report, text)
    is_provisional = overview.report.calls.provisional.any()
    return f"The latest week is provisional, and is often revised upward. {NOTES}" if is_provisional else NOTES


def _follow_sorting(app: Dash) -> None:
    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Input("regions", "eventData"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def sort(event: dict[str, Any] | None, address: str) -> Any:
        return search(merged(query_of(address), sort=event["data"]["sort"], page=None)) if event else dash.no_update
