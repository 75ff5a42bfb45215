"""One state: its three diseases, the weeks ahead, its local areas, and what changed."""

from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import quote

import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, Input, Output, dcc, html

from mast_core.situation import Category, Obstacle
from mast_dashboard.charts.maps import map_figure, status_map
from mast_dashboard.charts.seasons import seasons_figure
from mast_dashboard.disclosure import Report
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.diseases import diseases_of, state_named
from mast_dashboard.state_report.panels import Panel, panel_links
from mast_dashboard.state_report.state_words import ABOUT_AREAS, ABOUT_FIGURES, StateSummary
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import level_history, recent_notes, with_level_on
from mast_dashboard.text.caveats import Caveat, unusual_settings
from mast_dashboard.text.columns import standing_cell
from mast_dashboard.text.cover import LONGEST_MESSAGE
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.labels import ACTIVITIES
from mast_dashboard.text.links import Links
from mast_dashboard.web.components import notes
from mast_dashboard.web.components.chart import Chart, Drawing, activity_key
from mast_dashboard.web.components.edits import sign_in_link
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, card_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    badge,
    banner,
    caption,
    card_head,
    csv_button,
    heading,
    lead,
    link_button,
)
from mast_dashboard.web.page import PROMPT, Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces.accounts.visitor import visitor

# Seconds to wait for a first download. What has not come by then is said to be missing.
FIRST_DOWNLOAD_TIMEOUT = 15
# Room for the longest key, so that the maps are all of one size. assets/site.css allows for it.
KEY_HEIGHT = 160
_WITH_MESSAGE = """(address, message) => {
    const link = address + (message?.trim() ? `&${new URLSearchParams({message})}` : "");
    const pdf = link.replace("bulletin.html", "bulletin.pdf");
    return [link, `${link}&download=1`, `${pdf}&download=1`, message ? true : dash_clientside.no_update];
}"""


class StateView(NamedTuple):
    context: PageContext
    summary: StateSummary

    @property
    def state(self) -> str:
        return self.summary.together.state.name

    @property
    def links(self) -> Links:
        return self.context.plain_links


def page() -> WebPage:
    diseases = (
        card_box(
            block(f"state-{source}-head", partial(_disease_head, place)),
            Box(
                block(f"state-{source}-facts", partial(_disease_facts, place)),
                Chart(f"state-{source}-curve", partial(_curve, place)),
                className="beside",
            ),
            block(f"state-{source}-asides", partial(_asides, place)),
            className="card holder",
        )
        for place, source in enumerate(LIVE_IDS)
    )
    maps = (Chart(f"state-{source}-map", partial(_map, place), is_map=True) for place, source in enumerate(LIVE_IDS))
    sections = [
        block("state-answer", _answer),
        _bulletin_form(),
        *diseases,
        block("state-missing", lambda shown: banner([Caveat("note", "", text) for text in shown.summary.missing])),
        card_block("state-combined", lambda shown: [card_head("The three together"), html.P(shown.summary.combined)]),
        card_box(
            block("state-areas-head", _areas_head),
            Box(*maps, className="panels"),
            block("state-areas-table", _areas_table),
            className="card holder",
        ),
        card_block("state-changes", _changes),
    ]
    return WebPage("state", "/state/<state_name>", _load, _margins, sections)


def _load(context: PageContext) -> StateView:
    asked = context.scope.public_request
    together = diseases_of(state_named(context.state), asked, FIRST_DOWNLOAD_TIMEOUT)
    return StateView(context, StateSummary(together, context.scope.annotations))


def _margins(shown: StateView) -> Margins:
    summary, unusual = shown.summary, unusual_settings(shown.context.scope.public_request.settings)
    return Margins(summary.headline, unusual + summary.caveats, [ABOUT_FIGURES, *summary.credits, PROMPT])


def _answer(shown: StateView) -> list[Any]:
    summary = shown.summary
    lines = (
        lead([badge(one.category, f"{one.headline} ({one.dated})" if one.dated else one.headline)])
        for one in summary.diseases
    )
    reports = (one.report for one in summary.diseases)
    headline = with_level_on(summary.headline, shown.context.scope.annotations, *reports, regions=[shown.state])
    return [*heading(summary.subject, headline), *lines]


def _bulletin_form() -> Box:
    def address(shown: StateView) -> str:
        return shown.context.passed_on(shown.links, "bulletin.html", state=shown.state, region=None)

    def callbacks(app: Dash) -> None:
        app.clientside_callback(
            _WITH_MESSAGE,
            [*(Output(f"bulletin-{way}", "href") for way in ("open", "save", "pdf")), Output("bulletin-words", "open")],
            [Input("bulletin-address", "data"), Input("bulletin-message", "value")],
        )

    return Box(
        row_box(
            html.A(
                "Open the bulletin", id="bulletin-open", className="button primary", target="_blank", rel="noopener"
            ),
            html.A("Save it", id="bulletin-save", className="button", download=""),
            html.A("PDF", id="bulletin-pdf", className="button", download=""),
            Filled(link_button("Another state", "", id="state-another"), href=lambda shown: shown.links.to("state")),
        ),
        Box(
            html.Summary("Add your key message"),
            Filled(html.Div(_message(""), id="bulletin-message-box"), children=_message_box),
            kind=html.Details,
            id="bulletin-words",
        ),
        Filled(dcc.Store("bulletin-address"), data=address),
        callbacks=callbacks,
    )


def _message_box(shown: StateView) -> Any:
    if not visitor.get().is_stranger:
        return _message(shown.state)
    way = html.P([sign_in_link(shown.context), " to put a message of your own in the bulletin."])
    return [way, html.Div(_message(""), hidden=True)]


def _message(state: str) -> dmc.Textarea:
    return dmc.Textarea(
        id="bulletin-message",
        label="Key message",
        description=f"It heads the bulletin, and is kept only in this tab. Up to {LONGEST_MESSAGE} characters.",
        inputProps={"maxLength": LONGEST_MESSAGE},
        autosize=True,
        minRows=2,
        maw=640,
        value="",
        # By state, so that one state's words never head another's bulletin.
        persistence=state,
        persistence_type="session",
    )


def _disease_head(place: int, shown: StateView) -> list[Any]:
    one, annotations = shown.summary.diseases[place], shown.context.scope.annotations
    head = [
        html.Div([html.H2(one.title), badge(one.category)], className="standing"),
        *(html.P(f"⚠ {text}", className="caption flag") for text in one.warnings),
    ]
    if not (report := one.report):
        return head
    rule = annotations.level_for(report)
    level = html.P(level_history(rule, report, shown.state)) if rule else None
    return [*head, level, notes.listed(recent_notes(annotations, report, [shown.state]))]


def _disease_facts(place: int, shown: StateView) -> list[Any]:
    one = shown.summary.diseases[place]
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
        dcc.Link(label, href=panel_links(shown.links, panel).region(shown.state), className="button small")
        for label, panel in panels.items()
        if panel.report
    ]
    if ages := next(iter(one.disease.ages.values()), None):
        by_age = panel_links(shown.links, Panel(ages.dataset.provenance.id, ages.signal.name, ages))
        ways.append(dcc.Link("Ages", href=by_age.region(shown.state), className="button small"))
    if panel := next((panel for panel in panels.values() if panel.report), None):
        by_season = panel_links(shown.links, panel).to("season", region=shown.state)
        ways.append(dcc.Link("Season by season", href=by_season, className="button small"))
    return [html.Dl(facts, className="facts"), caption(f"{one.forecast} {one.disagreement}"), actions(*ways)]


def _asides(place: int, shown: StateView) -> html.Div:
    parts = [
        html.Div(
            [
                html.P([html.Strong(f"{one.title}. "), one.text]),
                one.drawing
                and html.Img(
                    src=f"data:image/svg+xml,{quote(one.drawing.svg)}", alt=one.drawing.description, className="strip"
                ),
            ]
        )
        for one in shown.summary.diseases[place].asides
    ]
    return html.Div(parts, className="asides")


def _curve(place: int, shown: StateView) -> Drawing | None:
    one = shown.summary.diseases[place]
    if not (report := one.report):
        return None
    figure = seasons_figure(report, View(), one.disease.ahead, shown.context.scope.annotations.level_for(report))
    return Drawing(figure, None, one.headline, picture_caption(report, one.disease.ahead))


def _map(place: int, shown: StateView) -> Drawing | None:
    one = shown.summary.diseases[place]
    if not (areas := one.areas):
        return None
    links = panel_links(shown.links, one.disease.areas, "hsa", state=shown.state, region=None)
    drawn = status_map(areas.report, areas.rows)
    head = [html.H3(dcc.Link(one.areas_dated, href=links.to(""))), caption(f"{areas.headline}. {areas.growing}")]
    figure = drawn and map_figure(drawn, areas.report, links.root, links.region).update_layout(margin_b=KEY_HEIGHT)
    return Drawing(figure, head, areas.headline, picture_caption(areas.report))


def _changes(shown: StateView) -> list[Any]:
    changes = [
        html.Div([html.P([html.Strong(what), f", {how}"]) for what, how in one.changes] or html.P(f"{one.headline}."))
        for one in shown.summary.diseases
    ]
    return [card_head("What changed"), html.Div(changes, className="panels")]


def _areas_head(shown: StateView) -> list[Any]:
    if why := shown.summary.why_no_areas:
        return [card_head("Local areas"), html.P(why)]
    download = csv_button(
        shown.links.csv("side-by-side", level="hsa", state=shown.state, region=None), "the local areas"
    )
    return [card_head("Local areas", download), caption(ABOUT_AREAS), banner(shown.summary.area_caveats)]


def _areas_table(view: StateView) -> list[Any]:
    summary, links = view.summary, view.links
    if summary.why_no_areas:
        return []
    state, shown = summary.together.state.name, {one: one.areas for one in summary.diseases if one.areas}
    dataset = next(iter(shown.values())).report.dataset
    cells: dict[str, list[Any]] = defaultdict(list)
    for one, areas in shown.items():
        area_links = panel_links(links, one.disease.areas, "hsa", state=state, region=None)
        for row in areas.rows.itertuples():
            cells[row.region].append(_area_cell(row, areas.report, area_links))
    ranks = pd.concat([areas.rows.set_index("region").category.map(list(Category).index) for areas in shown.values()])
    cells = {name: cells[name] for name in ranks.groupby(level=0).min().sort_values(kind="stable").index}
    for name, place in dataset.gazetteer.items():
        if place.kind == "hsa" and place.state == state:
            cells[name] = [["No figures"]] * len(shown)
    rows = (
        [[words.within_state(name, state), html.Small(words.counties_of(name, dataset))], *of_area]
        for name, of_area in cells.items()
    )
    return [activity_key(), table("Local areas", ["Area, and its counties", *(one.title for one in shown)], rows)]


def _area_cell(row: Any, report: Report, links: Links) -> list[Any]:
    cell = standing_cell(row, report)
    call = row.call
    level = f"{ACTIVITIES[call.activity].lower()} activity" if call.activity and call.direction else ""
    note = cell.note if call.category == Category.CANNOT_TELL else level
    figure = "" if call.obstacle == Obstacle.STALE else words.figure(row.latest, report.signal)
    notes = ", ".join(filter(None, [figure, note]))
    warning = [html.Small(f"⚠ {cell.warning}", className="flag")] if cell.warning else []
    return [dcc.Link(badge(call.category), href=links.region(row.region)), html.Small(notes), *warning]
