"""Where does each region stand, and what changed?"""

from typing import Any

import pandas as pd
from dash import dcc, html

from mast_dashboard.charts.maps import map_figure
from mast_dashboard.charts.multiples import COLUMNS, multiples_figure, pressing, with_evidence
from mast_dashboard.disclosure import Report
from mast_dashboard.query.request import departures
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import level_sentence, recent_notes, with_level_on
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import latest_change, latest_figure
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.labels import CATEGORIES, NO_CHANGE
from mast_dashboard.text.links import Links
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import notes, overview_table
from mast_dashboard.web.components.chart import Chart, Drawing, Multiples, activity_key
from mast_dashboard.web.components.overview_view import ROWS_A_PAGE, Overview, total_link
from mast_dashboard.web.components.sections import Box, Filled, block
from mast_dashboard.web.components.text import (
    aria,
    badge,
    caption,
    card,
    card_head,
    csv_button,
    file_button,
    fold,
    heading,
    lead,
)
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.workload import Effort

MOST_CHANGES, MOST_NAMED_CHANGES, MOST_CHOSEN_TOLD = 60, 20, 3


def page() -> WebPage:
    sections = [
        block("overview-answer", _answer),
        Box(
            Chart("overview-map", _map, foot=block("overview-map-foot", _map_foot), is_map=True),
            Filled(card(id="overview-changes", className="card changes"), children=_changes),
            Multiples("overview-test", _test, is_linked=True),
            className="first-screen",
        ),
    ]
    below = [block("overview-notes", _notes), overview_table.section()]
    return WebPage("overview", "/", Overview, _margins, sections, below, effort=Effort.STATUS)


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
        file_button("Feed", context.passed_on(links, "feed.atom", as_of=None, search=None, show=None, sort=None)),
    ]
    reset = dcc.Link("Reset them", href=links.here(**dict.fromkeys(departures(report.settings))))
    unusual = [
        html.P([f"{one.title} {one.text} ", None if report.hides_counts else reset], className="caption flag")
        for one in unusual_settings(report.settings)
    ]
    level = level_sentence(context.scope.annotations.level_for(report), report, summary.regions)
    headline = with_level_on(summary.headline, context.scope.annotations, report, regions=summary.regions)
    total = _total_sentence(overview.total, links) if overview.total else []
    rest = [" ".join(filter(None, [summary.pace, summary.whole, summary.to_check])), " ", *total]
    return [*heading(summary.subject, headline, [rest, level], *files), *_chosen_lines(summary, links), *unusual]


def _map(overview: Overview) -> Drawing:
    report, links, drawn = overview.report, overview.context.links, overview.map
    figure = drawn and map_figure(drawn, report, links.root, links.state if overview.leads_to_states else links.region)
    return Drawing(figure, html.H2("Map", className="unseen"), overview.summary.headline, picture_caption(report))


def _test(overview: Overview) -> Drawing | None:
    report, chosen = overview.report, overview.context.view.region
    rows = with_evidence(report, report.calls if chosen else overview.summary.rows)
    by_name = {row.region: row for row in rows}
    if not (rows := [by_name[name] for name in chosen if name in by_name] if chosen else pressing(rows)):
        return None
    title, which = (
        "Evidence of growth, against its threshold",
        "Red while an alarm stands." if chosen else "Newest in an alarm (red), and nearest to one.",
    )
    if len(rows) > ROWS_A_PAGE:
        rows, which = rows[:ROWS_A_PAGE], f"The first {ROWS_A_PAGE} chosen."
    figure = multiples_figure(report, rows, overview.context.links, COLUMNS if overview.map else COLUMNS // 2)
    names = words.listing((row.region for row in rows), 6)
    return Drawing(figure, card_head(title, caption(which)), f"{title}: {names}", picture_caption(report))


def _map_foot(overview: Overview) -> list[Any]:
    drawn = overview.map
    foot = [activity_key()] if drawn and drawn.is_shaded else []
    if drawn and drawn.unmapped:
        foot.append(caption(f"Not on this map: {words.listing(drawn.unmapped, 5)}."))
    return foot


def _notes(overview: Overview) -> html.Details | None:
    context = overview.context
    noted = recent_notes(context.scope.annotations, overview.report, overview.summary.regions)[:MOST_CHANGES]
    title = f"{notes.TITLE} ({len(noted)})"
    return fold(title, notes.listed(noted, context.links), className="card", open=len(noted) == 1) if noted else None


def _chosen_lines(summary: Summary, links: Links) -> list[html.P]:
    rows = summary.report.calls[summary.report.calls.region.isin(summary.view.region)]
    return [
        lead(
            dcc.Link(
                badge(row.category, region_headline(row, summary.report), row.call.activity),
                href=links.region(row.region),
            )
        )
        for row in rows.itertuples()
        if len(summary.rows) > 1 and len(rows) <= MOST_CHOSEN_TOLD
    ]


def _changes(overview: Overview) -> list[Any]:
    """The names alone, the most pressing kinds first, until the reader opens the rest."""
    summary, links = overview.summary, overview.context.links
    brief, in_full, room = [], [], MOST_NAMED_CHANGES
    for about, regions in summary.change_groups:
        title = html.H3([html.Span(f"{about.glyph} ", **aria(hidden="true")), f"{about.label} ({len(regions):,})"])
        named = [dcc.Link(summary.listing([name], 1), href=links.region(name)) for name, _ in regions[: min(room, 8)]]
        room -= len(named)
        rest = f" and {len(regions) - len(named):,} more" if named and len(regions) > len(named) else ""
        parted = [part for link in named for part in (" · ", link)]
        brief += [title, html.P([*parted[1:], rest])]
        lines = [
            html.Li([dcc.Link(region, href=links.region(region)), html.Span(f" {happened}", className="muted")])
            for region, happened in regions[:MOST_CHANGES]
        ]
        if more := regions[MOST_CHANGES:]:
            lines.append(html.Li(f"and {len(more):,} more", className="muted"))
        in_full += [title, html.Small(about.meaning), html.Ul(lines)]
    told = [*brief, fold("Each change, with its dates", *in_full)] if brief else [html.P(NO_CHANGE)]
    download = csv_button(links.csv("changes", region=None, state=summary.view.state), "what changed")
    return [
        card_head("What changed", download),
        html.Div(
            [caption(summary.compared_with), *told],
            className="scroll",
            role="region",
            tabIndex=0,
            **aria(label="Changes"),
        ),
    ]


def _total_sentence(total: Report, links: Links) -> list[Any]:
    row = total.calls.iloc[0]
    moved = f", {change}" if (change := latest_change(row, total)) else ""
    latest = f" The latest week had {latest_figure(row, total)}{moved}." if pd.notna(row.latest) else ""
    link = dcc.Link("All of them together", href=total_link(total, links))
    return [link, f": {CATEGORIES[row.category].label.lower()}.{latest}"]
