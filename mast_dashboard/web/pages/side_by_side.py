"""COVID, flu and RSV side by side, with ED visits beside admissions."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import dash
from dash import Dash, dcc, html

from data_sources import InputError
from data_sources.registry import SOURCES
from mast_dashboard.analysis.analyse import DOWNLOAD_TIMEOUT
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.maps import map_figure, status_map
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.panels import Panel, panels, shown_level
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, shared_caveats
from mast_dashboard.text.columns import Cell, Column, standing_cell
from mast_dashboard.text.credits import credit, picture_caption
from mast_dashboard.text.headlines import measure, signal_label
from mast_dashboard.text.labels import ACTIVITIES, CHOOSE_A_STATE
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import in_scope
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components.charts import Chart, activity_key
from mast_dashboard.web.components.frame import follow_url, frame, margins
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import caption, card, card_head, csv_button, heading
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext

NAME = "side-by-side"
MAPS = {
    (source.id, signal): Chart(f"side-{source.id}-{signal}", is_map=True)
    for source in SOURCES.values()
    if source.live
    for signal in source.levels["state"].signals
}


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/side-by-side", name="Side by side", order=1, layout=layout, id=NAME)
    outputs = ["side-answer.children", "side-table-head.children", "signals.columnDefs", "signals.rowData"]
    follow_url(app, NAME, outputs + [key for chart in MAPS.values() for key in chart.outputs], content)
    for chart in MAPS.values():
        chart.follow_clicks(app)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        # A row for each signal, and a column for each disease.
        maps = [MAPS[key].layout() for key in sorted(MAPS, key=lambda key: key[1])]
        table = card(html.Div(id="side-table-head"), grid("signals", "There are no figures."))
        return [html.Div(id="side-answer"), html.Div(maps, className="panels"), activity_key(), table]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    asked = context.scope.public_request
    level = shown_level(asked)
    found = panels(asked, TIMEOUT_BEFORE_DEMO if level == "state" else DOWNLOAD_TIMEOUT)
    view = View(state=None if level == "state" else asked.view.state)
    chosen = _chosen(asked.view.region, found)
    results = {
        panel.result: context.plain_links.of_panel(panel, level, region=chosen, state=view.state)
        for panel in found
        if panel.result
    }
    notes = _failures(found)
    if (
        asked.origin.upload
        or context.scope.shows_exports
        or not SOURCES.get(asked.origin.source or "", SOURCES[found[0].source]).live
    ):
        notes.append(Caveat("note", "CDC's data.", "This page always shows them, whatever is chosen on the others."))
    credits = {result.dataset.provenance.id: credit(result.dataset, result.signal) for result in list(results)[::-1]}
    subject = f"CDC's weekly figures, each tested on its own at R = {words.risk(asked.settings.risk)}"
    updates = margins(
        "Side by side", notes + shared_caveats({one: measure(one) for one in results}, view), reversed(credits.values())
    )
    by_key = {(panel.source, panel.signal): panel.result for panel in found}
    for key, chart in MAPS.items():
        updates |= _map(chart, by_key.get(key), view, results)
    download = csv_button(context.plain_links.csv("side-by-side", region=chosen), "this table")
    return (
        updates
        | _table(results, view, chosen)
        | {
            "side-answer.children": heading(
                subject, "COVID-19, flu and RSV side by side", [CHOOSE_A_STATE] * (level != "state" and not view.state)
            ),
            "side-table-head.children": card_head("Region by region", download),
        }
    )


def _failures(found: list[Panel]) -> list[Caveat]:
    """Once for each cause: a source that cannot be had fails all its signals alike."""
    signals: dict[tuple[str, str], list[str]] = {}
    for panel in found:
        if panel.error:
            signals.setdefault((panel.source, str(panel.error)), []).append(panel.signal)
    return [Caveat("warning", f"{source}, {words.listing(own)}:", cause) for (source, cause), own in signals.items()]


def _chosen(wanted: Sequence[str], found: list[Panel]) -> list[str]:
    """Those that these data have. The rest were chosen for other data."""
    names = set()
    for result in (panel.result for panel in found if panel.result):
        for text in wanted:
            with suppress(InputError):
                names.update(result.dataset.find([text]))
    return sorted(names)


def _map(chart: Chart, result: Result | None, view: View, links: dict[Result, Links]) -> Updates:
    if result is None:
        return chart.show(None, None, "", [])
    summary = Summary(result, view)
    drawn = status_map(result, summary.rows)
    head = [
        html.H2(dcc.Link(signal_label(result), href=links[result].to(""))),
        html.P(html.Strong(f"{summary.headline}.")),
        caption(f"To {words.day(result.last_date)}."),
    ]
    return chart.show(
        drawn and map_figure(drawn, result, links[result].root, links[result].region),
        head,
        summary.headline,
        picture_caption(result),
    )


def _table(results: dict[Result, Links], view: View, chosen: list[str]) -> Updates:
    columns, rows = [Column("region", "Region", 130)], {name: {"region": Cell(name)} for name in chosen}
    for place, (result, links) in enumerate(results.items()):
        columns.append(
            Column(f"signal{place}", f"{words.capitalised(measure(result))}, to {words.day(result.last_date)}", 150)
        )
        for row in in_scope(result.calls, result, view).itertuples():
            if row.region in chosen or not chosen:
                cell = standing_cell(row, result)
                level = f"{ACTIVITIES[row.call.activity]} activity" if row.call.activity else cell.note
                own = rows.setdefault(row.region, {"region": Cell(row.region)})
                own[columns[-1].name] = cell._replace(note=level, href=links.region(row.region))
    return {
        "signals.columnDefs": column_defs(columns),
        "signals.rowData": row_data(rows[name] for name in sorted(rows)),
    }
