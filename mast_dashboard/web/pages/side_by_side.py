"""COVID, flu and RSV side by side, with ED visits beside admissions."""

from typing import Any

import dash
from dash import Dash, dcc, html

from data_sources.regions import find_state
from data_sources.registry import SOURCES
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.analysis.side_by_side import Panel, panels
from mast_dashboard.figures.maps import map_figure, status_map
from mast_dashboard.present import words
from mast_dashboard.present.caveats import Caveat, caveats
from mast_dashboard.present.columns import Cell, Column, standing_cell
from mast_dashboard.present.credits import credit, picture_caption
from mast_dashboard.present.headlines import measure, signal_label
from mast_dashboard.present.labels import ACTIVITIES
from mast_dashboard.present.links import Links, merged
from mast_dashboard.present.summary import Summary
from mast_dashboard.web.components.charts import Chart, activity_key
from mast_dashboard.web.components.frame import Updates, follow_url, frame, margins
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import caption, card, card_head, csv_button, heading
from mast_dashboard.web.page_context import PATIENCE_BEFORE_DEMO, PageContext

NAME = "side-by-side"
MAPS = {
    (source.id, signal): Chart(f"side-{source.id}-{signal}", is_map=True)
    for source in SOURCES.values()
    if source.live
    for signal in source.signals["state"]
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
    asked = context.request
    found = panels(asked, PATIENCE_BEFORE_DEMO)
    chosen = sorted({state.name for state in map(find_state, asked.view.region) if state})
    results = {panel.result: _links(panel, context, chosen) for panel in found if panel.result}
    notes = [Caveat("warning", f"{panel.source}, {panel.signal}:", str(panel.error)) for panel in found if panel.error]
    if asked.origin.upload or not SOURCES.get(asked.origin.source or "", SOURCES[found[0].source]).live:
        notes.append(Caveat("note", "CDC's data.", "This page always shows them, whatever is chosen on the others."))
    credits = {result.dataset.provenance.id: credit(result.dataset, result.signal) for result in list(results)[::-1]}
    subject = f"CDC's weekly figures, each tested on its own at R = {words.risk(asked.settings.risk)}"
    updates = margins("Side by side", notes + _shared_caveats(list(results)), reversed(credits.values()))
    for panel in found:
        updates |= _map(MAPS[panel.source, panel.signal], panel.result, results)
    download = csv_button(context.plain_links.csv("side-by-side", region=chosen), "this table")
    return (
        updates
        | _table(results, chosen)
        | {
            "side-answer.children": heading(subject, "COVID-19, flu and RSV side by side"),
            "side-table-head.children": card_head("Region by region", download),
        }
    )


def _links(panel: Panel, context: PageContext, chosen: list[str]) -> Links:
    """With every setting that made the panel, so that a link opens the same call."""
    excluded = [str(one) for one in panel.result.settings.exclude] if panel.result else []
    data = {"source": panel.source, "signal": panel.signal, "exclude": excluded, "region": chosen}
    return Links(context.root, merged(context.query, upload=None, level=None, state=None, **data))


def _map(chart: Chart, result: Result | None, links: dict[Result, Links]) -> Updates:
    if result is None:
        return chart.show(None, None, "", [])
    summary = Summary(result, View())
    drawn = status_map(result, summary.rows)
    head = [
        html.H2(dcc.Link(signal_label(result), href=links[result].to(""))),
        html.P(html.Strong(f"{summary.headline}.")),
        caption(f"To {words.day(result.last_date)}."),
    ]
    return chart.show(
        drawn and map_figure(drawn, result, links[result]), head, summary.headline, picture_caption(result)
    )


def _table(results: dict[Result, Links], chosen: list[str]) -> Updates:
    columns, rows = [Column("region", "Region", 130)], {name: {"region": Cell(name)} for name in chosen}
    for place, (result, links) in enumerate(results.items()):
        columns.append(
            Column(f"signal{place}", f"{words.capitalised(measure(result))}, to {words.day(result.last_date)}", 150)
        )
        for row in result.status.itertuples():
            if row.region in chosen or not chosen:
                cell = standing_cell(row, result)
                level = f"{ACTIVITIES[row.activity_level]} activity" if row.activity_level in ACTIVITIES else cell.note
                own = rows.setdefault(row.region, {"region": Cell(row.region)})
                own[columns[-1].name] = cell._replace(note=level, href=links.region(row.region))
    return {
        "signals.columnDefs": column_defs(columns),
        "signals.rowData": row_data(rows[name] for name in sorted(rows)),
    }


def _shared_caveats(results: list[Result]) -> list[Caveat]:
    """Each caveat once, naming its signals unless it holds for them all."""
    signals: dict[Caveat, list[str]] = {}
    for result in results:
        for caveat in caveats(result):
            signals.setdefault(caveat, []).append(measure(result))
    labels = tuple(result.signal.label for result in results)
    return [
        caveat
        if len(own) == len(results) or caveat.text.startswith(labels)
        else caveat._replace(text=f"({words.listing(own)}) {caveat.text}")
        for caveat, own in signals.items()
    ]
