"""COVID, flu and RSV side by side, with ED visits beside admissions."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from dash import dcc, html

from data_sources import InputError
from data_sources.registry import SOURCES
from mast_dashboard.charts.maps import map_figure, status_map
from mast_dashboard.config import DOWNLOAD_TIMEOUT
from mast_dashboard.disclosure import Report
from mast_dashboard.query.request import LIVE
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.panels import Panel, panel_links, panels, shown_level
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, shared_caveats
from mast_dashboard.text.columns import Cell, Column, standing_cell
from mast_dashboard.text.credits import credit, picture_caption
from mast_dashboard.text.headlines import measure, signal_label
from mast_dashboard.text.labels import ACTIVITIES, CHOOSE_A_STATE
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import in_scope
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components.chart import Chart, Drawing, activity_key
from mast_dashboard.web.components.sections import Box, Filled, block, card_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import caption, card_head, csv_button, heading
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext


class Panels(NamedTuple):
    """`links` are those of each report that could be had. `chosen` are the regions asked for."""

    context: PageContext
    panels: list[Panel]
    links: dict[Report, Links]
    view: View
    chosen: list[str]


def page() -> WebPage:
    # A row for each signal, and a column for each disease.
    keys = sorted(
        ((source.id, signal) for source in LIVE for signal in source.levels["state"].signals), key=lambda key: key[1]
    )
    sections = [
        block("side-answer", _answer),
        Box(*(Chart("side-{}-{}".format(*key), partial(_map, key), is_map=True) for key in keys), className="panels"),
        activity_key(),
        card_box(
            block("side-table-head", _table_head),
            Filled(grid("signals", "There are no figures."), columnDefs=_columns, rowData=_rows),
        ),
    ]
    return WebPage("side-by-side", "/side-by-side", _load, _margins, sections, menu="Side by side")


def _load(context: PageContext) -> Panels:
    asked = context.scope.public_request
    level = shown_level(asked)
    every = panels(asked, TIMEOUT_BEFORE_DEMO if level == "state" else DOWNLOAD_TIMEOUT)
    view, chosen = View(state=None if level == "state" else asked.view.state), _chosen(asked.view.region, every)
    links = {
        panel.report: panel_links(context.plain_links, panel, level, region=chosen, state=view.state)
        for panel in every
        if panel.report
    }
    return Panels(context, every, links, view, chosen)


def _margins(shown: Panels) -> Margins:
    scope, notes = shown.context.scope, _failures(shown.panels)
    source = SOURCES.get(scope.request.origin.source or "")
    if scope.request.origin.upload or scope.shows_exports or (source and source not in LIVE):
        notes.append(Caveat("note", "CDC's data.", "This page always shows them, whatever is chosen on the others."))
    credits = {one.dataset.provenance.id: credit(one.dataset, one.signal) for one in reversed(shown.links)}
    shared = shared_caveats(
        {one: measure(one) for one in shown.links}, shown.view, annotations=shown.context.scope.annotations
    )
    return Margins("Side by side", notes + shared, list(reversed(credits.values())))


def _answer(shown: Panels) -> list[Any]:
    asked = shown.context.scope.public_request
    subject = f"CDC's weekly figures, each tested on its own at R = {words.risk(asked.settings.risk)}"
    has_no_map = shown_level(asked) != "state" and not shown.view.state
    return heading(subject, "COVID-19, flu and RSV side by side", [CHOOSE_A_STATE if has_no_map else ""])


def _failures(every: list[Panel]) -> list[Caveat]:
    """Once for each cause: a source that cannot be had fails all its signals alike."""
    signals: dict[tuple[str, str], list[str]] = {}
    for panel in every:
        if panel.error:
            signals.setdefault((panel.source, str(panel.error)), []).append(panel.signal)
    return [
        Caveat("warning", f"{source}, {words.listing(names)}:", cause) for (source, cause), names in signals.items()
    ]


def _chosen(wanted: Sequence[str], every: list[Panel]) -> list[str]:
    """Those that these data have. The rest were chosen for other data."""
    names = set()
    for report in (panel.report for panel in every if panel.report):
        for text in wanted:
            with suppress(InputError):
                names.update(report.dataset.find([text]))
    return sorted(names)


def _map(key: tuple[str, str], shown: Panels) -> Drawing | None:
    if not (report := next((one.report for one in shown.panels if (one.source, one.signal) == key), None)):
        return None
    summary, links = Summary(report, shown.view), shown.links[report]
    drawn = status_map(report, summary.rows)
    head = [
        html.H2(dcc.Link(signal_label(report), href=links.to(""))),
        html.P(html.Strong(f"{summary.headline}.")),
        caption(f"To {words.day(report.last_date)}."),
    ]
    figure = drawn and map_figure(drawn, report, links.root, links.region)
    return Drawing(figure, head, summary.headline, picture_caption(report))


def _table_head(shown: Panels) -> html.Div:
    download = csv_button(shown.context.plain_links.csv("side-by-side", region=shown.chosen), "this table")
    return card_head("Region by region", download)


def _columns(shown: Panels) -> list[dict[str, Any]]:
    titles = (f"{words.capitalised(measure(report))}, to {words.day(report.last_date)}" for report in shown.links)
    return column_defs(
        [Column("region", "Region", 130), *(Column(f"signal{place}", title, 150) for place, title in enumerate(titles))]
    )


def _rows(shown: Panels) -> list[dict[str, Any]]:
    rows = {name: {"region": Cell(name)} for name in shown.chosen}
    for place, (report, links) in enumerate(shown.links.items()):
        for row in in_scope(report.calls, report, shown.view).itertuples():
            if row.region in shown.chosen or not shown.chosen:
                cell = standing_cell(row, report)
                level = f"{ACTIVITIES[row.call.activity]} activity" if row.call.activity else cell.note
                cells = rows.setdefault(row.region, {"region": Cell(row.region)})
                cells[f"signal{place}"] = cell._replace(note=level, href=links.region(row.region))
    return row_data(rows[name] for name in sorted(rows))
