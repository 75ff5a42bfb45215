"""The overview's table of regions, with its filters, its pages and its sorting."""

from collections.abc import Callable
from typing import Any

import dash
import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from data_sources import InputError, Region
from data_sources.registry import SOURCES
from mast_dashboard.charts.county_names import counties_called
from mast_dashboard.charts.drawings import sparklines
from mast_dashboard.charts.maps import why_no_map
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import LEVEL, current_verdicts
from mast_dashboard.text.columns import Cell, Column, status_cells, status_columns
from mast_dashboard.text.labels import CATEGORIES
from mast_dashboard.text.links import merged, search
from mast_dashboard.text.rows import ATTENTION
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.overview_view import ROWS_A_PAGE, Overview, total_link
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, row_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import (
    actions,
    badge,
    caption,
    card_head,
    csv_button,
    fold,
)
from mast_dashboard.web.page_context import PageContext, query_of

SPARKLINE = Column("sparkline", "Last 26 weeks", 94)
AT_LEVEL = Column("agency_level", LEVEL, 86)
HOW_TO_READ = (
    "Each small chart adds up a region's evidence of growth, and its alarm (▲) comes when that crosses the dashed "
    "threshold. R and δ move both. The table has first what needs attention most. A state on the map opens its page."
)
NOTES = (
    "The chance of a rise is that the next two weeks total more than the last two. Activity runs from the region's own "
    "baseline to its peaks of the last three years. The latest week is often revised upward."
)


def section() -> Box:
    meanings = [html.P([badge(standing), f" {about.meaning}"]) for standing, about in CATEGORIES.items()]
    filters = (page_control("overview", name) for name in ("search", "show"))
    return card_box(
        block("overview-table-head", _table_head),
        row_box(*filters, Filled(actions(id="overview-pager"), children=_pager)),
        Filled(grid("regions", "No region fits the filters."), columnDefs=_columns, rowData=_rows),
        block("overview-table-foot", _table_foot),
        fold("How to read this page", html.P(HOW_TO_READ), html.P(NOTES), *meanings),
        callbacks=_follow_sorting,
    )


def _cells(rows: pd.DataFrame, report: Report, link: Callable[[str], str]) -> list[dict[str, Cell]]:
    paths = sparklines(report, list(rows.region))
    cells = [status_cells(row, report) | {SPARKLINE.name: Cell(path=paths[row.region])} for row in rows.itertuples()]
    return [row | {"region": row["region"]._replace(href=link(row["region"].text))} for row in cells]


def _table_head(overview: Overview) -> html.Div:
    title = "The chosen regions" if overview.context.view.region else "Region by region"
    return card_head(title, csv_button(overview.context.links.csv("status"), "this table"))


def _columns(overview: Overview) -> list[dict[str, Any]]:
    """As many as a laptop has room for. A region's page and the CSV have the rest."""
    has_level = bool(overview.context.scope.annotations.level_for(overview.report))
    left_out = ("year_ago", "doubling_days") if has_level else ("year_ago",)
    shown = (one for one in status_columns(overview.report.calls) if one.name not in left_out)
    columns = column_defs(shown, overview.context.view.sort or ATTENTION)
    # Not last: a narrow window would cut off its newest weeks.
    place = [column["field"] for column in columns].index("latest") + 1
    level = column_defs([AT_LEVEL] if has_level else [])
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
            _with_level(_cells(total.calls, total, lambda _: total_link(total, links)), total, overview.context) + cells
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


def _table_foot(overview: Overview) -> list[Any]:
    report, text = overview.report, overview.context.view.search
    no_map = "" if overview.map else why_no_map(report, overview.summary.rows)
    if not (text and overview.sorted_rows.empty):
        return [caption(f"{overview.summary.activity} {no_map}")]
    if (counties := counties_called(text)) and any(place.kind == "state" for place in report.dataset.regions.values()):
        return [html.P(_county_line(name, state, overview)) for name, state in counties]
    try:
        report.dataset.find([text])
    except InputError as error:
        return [caption(str(error))]
    return []


def _county_line(name: str, state: Region, overview: Overview) -> list[Any]:
    """For a county that was looked for among states."""
    links, source = overview.context.links, SOURCES.get(overview.report.dataset.provenance.id)
    level = next((one for one in ("hsa", "county") if source and one in source.levels), None)
    ways = [dcc.Link(state.name, href=links.region(state.name)), ". "]
    if level:
        local = links.region(f"{name}, {state.name}", level=level, region=None, signal=None, exclude=None)
        ways.append(dcc.Link(f"See its {words.level_noun(level)}" if level == "hsa" else "See the county", href=local))
    return [f"{words.county(name)} is in ", *ways]


def _follow_sorting(app: Dash) -> None:
    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Input("regions", "eventData"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def sort(event: dict[str, Any] | None, address: str) -> Any:
        return search(merged(query_of(address), sort=event["data"]["sort"], page=None)) if event else dash.no_update
