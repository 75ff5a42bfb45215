"""One state: its three diseases, the weeks ahead, its local areas, and what changed."""

from collections import defaultdict
from typing import Any
from urllib.parse import unquote

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, Input, Output, dcc, html

from data_sources.regions import find_state
from mast_core.situation import Category, Obstacle
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.maps import map_figure, status_map
from mast_dashboard.charts.seasons import seasons_figure
from mast_dashboard.disclosure.judgement import Judgement
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.bulletin import LONGEST_MESSAGE
from mast_dashboard.state_report.diseases import state_named, state_report
from mast_dashboard.state_report.panels import LIVE
from mast_dashboard.state_report.state_words import ABOUT_AREAS, ABOUT_FIGURES, DiseaseSummary, StateSummary
from mast_dashboard.text import words
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import standing_cell
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.judgement_words import level_history, recent_notes
from mast_dashboard.text.labels import ACTIVITIES
from mast_dashboard.text.links import Links
from mast_dashboard.web.components import notes
from mast_dashboard.web.components.charts import Chart, activity_key
from mast_dashboard.web.components.frame import PROMPT, follow_url, frame, margins
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    badge,
    banner,
    caption,
    card,
    card_head,
    csv_button,
    heading,
    lead,
    link_button,
)
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "state"
# Seconds to wait for a first download. What has not come by then is said to be missing.
DOWNLOAD_TIMEOUT = 15
# Room for the longest key, so that the maps are all of one size. assets/site.css allows for it.
KEY_HEIGHT = 160
CURVES = {source.id: Chart(f"state-{source.id}-curve") for source in LIVE}
MAPS = {source.id: Chart(f"state-{source.id}-map", is_map=True) for source in LIVE}
_PARTS = ("answer", "combined", "areas-head", "areas-table", "changes")
_DISEASE_PARTS = tuple(f"{source.id}-{part}" for source in LIVE for part in ("head", "facts"))
_WITH_MESSAGE = """(address, message) => {
    const link = address + (message?.trim() ? `&${new URLSearchParams({message})}` : "");
    return [link, `${link}&download=1`, message ? true : dash_clientside.no_update];
}"""


def register(app: Dash) -> None:
    dash.register_page(
        __name__, path_template="/state/<state_name>", title="MAST", layout=layout, id=NAME, in_menu=False
    )
    outputs = [f"state-{part}.children" for part in (*_PARTS, *_DISEASE_PARTS)]
    outputs += [key for chart in (*CURVES.values(), *MAPS.values()) for key in chart.outputs]
    follow_url(app, NAME, [*outputs, "bulletin-address.data", "state-another.href"], content)
    for chart in MAPS.values():
        chart.follow_clicks(app)
    app.clientside_callback(
        _WITH_MESSAGE,
        [Output("bulletin-open", "href"), Output("bulletin-save", "href"), Output("bulletin-words", "open")],
        [Input("bulletin-address", "data"), Input("bulletin-message", "value")],
    )


def layout(open_pages: list[Any], state_name: str = "", **_query: Any) -> html.Div:
    def body() -> list[Any]:
        diseases = [
            card(
                html.Div(id=f"state-{source}-head"),
                html.Div([html.Div(id=f"state-{source}-facts"), curve.layout()], className="beside"),
                className="card holder",
            )
            for source, curve in CURVES.items()
        ]
        maps = html.Div([chart.layout() for chart in MAPS.values()], className="panels")
        return [
            html.Div(id="state-answer"),
            _bulletin_form(state_name),
            *diseases,
            card(id="state-combined"),
            card(html.Div(id="state-areas-head"), maps, html.Div(id="state-areas-table"), className="card holder"),
            card(id="state-changes"),
        ]

    return frame(NAME, open_pages, body)


def _bulletin_form(state_name: str) -> html.Div:
    message = dmc.Textarea(
        id="bulletin-message",
        label="Key message",
        description=f"It heads the bulletin, and is kept only in this tab. Up to {LONGEST_MESSAGE} characters.",
        inputProps={"maxLength": LONGEST_MESSAGE},
        autosize=True,
        minRows=2,
        maw=640,
        # By state, so that one state's words never head another's bulletin.
        persistence=str(find_state(unquote(state_name))),
        persistence_type="session",
    )
    buttons = actions(
        html.A("Open the bulletin", id="bulletin-open", className="button primary", target="_blank", rel="noopener"),
        html.A("Save it", id="bulletin-save", className="button", download=""),
        link_button("Another state", "", id="state-another"),
    )
    return html.Div(
        [
            buttons,
            html.Details([html.Summary("Add your key message"), message], id="bulletin-words"),
            dcc.Store("bulletin-address"),
        ]
    )


def content(context: PageContext) -> Updates:
    asked, links = context.scope.public_request, context.plain_links
    state = state_named(context.state)
    summary = StateSummary(state_report(state, asked, DOWNLOAD_TIMEOUT))
    answers = [
        lead([badge(one.category, one.headline + f" ({one.dated})" * bool(one.dated))]) for one in summary.diseases
    ]
    changes = [
        html.Div([html.P([html.Strong(what), f", {how}"]) for what, how in one.changes] or html.P(f"{one.headline}."))
        for one in summary.diseases
    ]
    updates = margins(
        summary.headline, unusual_settings(asked.settings) + summary.caveats, [ABOUT_FIGURES, *summary.credits, PROMPT]
    )
    judgement = context.scope.judgement
    for one in summary.diseases:
        updates |= _disease(one, links, judgement) | _map(one, links)
    return updates | {
        "state-answer.children": [*heading(summary.subject, summary.headline), *answers],
        "state-another.href": links.to("state"),
        "bulletin-address.data": context.passed_on(links, "bulletin.html", state=state.name, region=None),
        "state-combined.children": [card_head("The three together"), html.P(summary.combined)],
        "state-changes.children": [card_head("What changed"), html.Div(changes, className="panels")],
        **_areas(summary, links),
    }


def _disease(one: DiseaseSummary, links: Links, judgement: Judgement) -> Updates:
    source, state, result = one.disease.admissions.source, one.report.state.name, one.result
    facts = [
        part
        for figure in one.figures
        for part in (
            html.Dt(figure.label),
            html.Dd([html.Strong(figure.value), " ", html.Span(figure.note and f"({figure.note})")]),
        )
    ]
    panels = {"Admissions in detail": one.disease.admissions, "Emergency visits": one.disease.visits}
    ways = [
        dcc.Link(label, href=links.of_panel(panel).region(state), className="button small")
        for label, panel in panels.items()
        if panel.result
    ]
    head = html.Div([html.H2(one.title), badge(one.category)], className="standing")
    figure, judged = None, []
    if result:
        rule = judgement.level_for(result)
        figure = seasons_figure(result, View(), one.disease.ahead, rule)
        level = level_history(rule, result, state)
        judged = [*[html.P(level)] * bool(rule), notes.listed(recent_notes(judgement, result, [state]))]
    return {
        f"state-{source}-head.children": [
            head,
            *(html.P(f"⚠ {text}", className="caption flag") for text in one.warnings),
            *judged,
        ],
        f"state-{source}-facts.children": [
            html.Dl(facts, className="facts"),
            caption(f"{one.forecast} {one.disagreement}"),
            actions(*ways),
        ],
        **CURVES[source].show(figure, None, one.headline, picture_caption(result, one.disease.ahead) if result else []),
    }


def _map(one: DiseaseSummary, links: Links) -> Updates:
    chart, areas = MAPS[one.disease.areas.source], one.areas
    if areas is None:
        return chart.show(None, None, "", [])
    own = links.of_panel(one.disease.areas, "hsa", state=one.report.state.name, region=None)
    drawn = status_map(areas.result, areas.rows)
    head = [
        html.H3(dcc.Link(one.areas_dated, href=own.to(""))),
        caption(f"{areas.headline}. {areas.growing}"),
    ]
    figure = drawn and map_figure(drawn, areas.result, own.root, own.region).update_layout(margin_b=KEY_HEIGHT)
    return chart.show(figure, head, areas.headline, picture_caption(areas.result))


def _areas(summary: StateSummary, links: Links) -> Updates:
    if summary.why_no_areas:
        head = [card_head("Local areas"), html.P(summary.why_no_areas)]
        return {"state-areas-head.children": head, "state-areas-table.children": None}
    state, shown = summary.report.state.name, {one: one.areas for one in summary.diseases if one.areas}
    dataset = next(iter(shown.values())).result.dataset
    cells: dict[str, list[Any]] = defaultdict(list)
    for one, areas in shown.items():
        own = links.of_panel(one.disease.areas, "hsa", state=state, region=None)
        for row in areas.rows.itertuples():
            cells[row.region].append(_area_cell(row, areas.result, own))
    ranks = pd.concat([areas.rows.set_index("region").category.map(list(Category).index) for areas in shown.values()])
    cells = {name: cells[name] for name in ranks.groupby(level=0).min().sort_values(kind="stable").index}
    for name, place in dataset.gazetteer.items():
        if place.kind == "hsa" and place.state == state:
            cells[name] = [["No figures"]] * len(shown)
    rows = (
        [[words.within_state(name, state), html.Small(words.counties_of(name, dataset))], *own]
        for name, own in cells.items()
    )
    download = csv_button(links.csv("side-by-side", level="hsa", state=state, region=None), "the local areas")
    return {
        "state-areas-head.children": [
            card_head("Local areas", download),
            caption(ABOUT_AREAS),
            banner(summary.area_caveats),
        ],
        "state-areas-table.children": [
            activity_key(),
            table("Local areas", ["Area, and its counties", *(one.title for one in shown)], rows),
        ],
    }


def _area_cell(row: Any, result: Result, links: Links) -> list[Any]:
    cell = standing_cell(row, result)
    call = row.call
    level = f"{ACTIVITIES[call.activity].lower()} activity" if call.activity and call.direction else ""
    note = cell.note if call.category == Category.CANNOT_TELL else level
    figure = "" if call.obstacle == Obstacle.STALE else words.figure(row.latest, result.signal)
    notes = ", ".join(filter(None, [figure, note]))
    warning = [html.Small(f"⚠ {cell.warning}", className="flag")] * bool(cell.warning)
    return [dcc.Link(badge(call.category), href=links.region(row.region)), html.Small(notes), *warning]
