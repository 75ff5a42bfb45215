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
from mast_dashboard.charts.seasons import small_seasons_figure
from mast_dashboard.disclosure import Report
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.state_report.diseases import diseases_of, state_named
from mast_dashboard.state_report.panels import Panel, panel_links
from mast_dashboard.state_report.state_words import ABOUT_AREAS, ABOUT_FIGURES, StateSummary
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import level_history, recent_notes, with_level_on
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import standing_cell
from mast_dashboard.text.cover import LONGEST_MESSAGE
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.labels import ACTIVITIES
from mast_dashboard.text.links import Links
from mast_dashboard.text.summary import call_news
from mast_dashboard.web.components import edits, notes
from mast_dashboard.web.components.chart import Chart, Drawing, activity_key
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, fold_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    badge,
    card_head,
    csv_button,
    fold,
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
    # By place: the most pressing disease comes first.
    places = range(len(LIVE_IDS))
    diseases = (
        card_box(
            block(f"state-{place}-head", partial(_disease_head, place)),
            Chart(f"state-{place}-curve", partial(_curve, place)),
            block(f"state-{place}-facts", partial(_disease_facts, place)),
            block(f"state-{place}-asides", partial(_asides, place)),
            className="card holder disease",
        )
        for place in places
    )
    maps = (Chart(f"state-{place}-map", partial(_map, place), is_map=True) for place in places)
    head = Box(
        Filled(html.P(id="state-subject", className="eyebrow"), children=lambda shown: shown.summary.subject),
        _bulletin_ways(),
        className="headed",
    )
    sections = [head, block("state-answer", _answer), Box(*diseases, className="panels"), _bulletin_form()]
    below = [
        block("state-missing", _missing),
        card_box(
            block("state-areas-head", _areas_head),
            Box(*maps, className="panels"),
            block("state-areas-table", _areas_table),
            className="card holder",
        ),
        fold_box("The three together, and every change", block("state-changes", _changes), className="card"),
    ]
    return WebPage("state", "/state/<state_name>", _load, _margins, sections, below)


def _load(context: PageContext) -> StateView:
    asked = context.scope.public_request
    together = diseases_of(state_named(context.state), asked, FIRST_DOWNLOAD_TIMEOUT)
    return StateView(context, StateSummary(together, context.scope.annotations))


def _margins(shown: StateView) -> Margins:
    summary, unusual = shown.summary, unusual_settings(shown.context.scope.public_request.settings)
    return Margins(summary.headline, unusual + summary.caveats, [ABOUT_FIGURES, *summary.credits, PROMPT])


def _answer(shown: StateView) -> html.H1:
    reports = (one.report for one in shown.summary.diseases)
    headline = with_level_on(shown.summary.headline, shown.context.scope.annotations, *reports, regions=[shown.state])
    return html.H1(headline, tabIndex=-1)


def _bulletin_ways() -> Box:
    return row_box(
        html.A("Open the bulletin", id="bulletin-open", className="button primary", target="_blank", rel="noopener"),
        html.A("Save it", id="bulletin-save", className="button", download=""),
        html.A("PDF", id="bulletin-pdf", className="button", download=""),
        Filled(link_button("Another state", "", id="state-another"), href=lambda shown: shown.links.to("state")),
        gap=6,
        my=0,
    )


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
        fold_box(
            "Add your key message to the bulletin",
            Filled(html.Div(_message(""), id="bulletin-message-box"), children=_message_box),
            id="bulletin-words",
        ),
        Filled(dcc.Store("bulletin-address"), data=address),
        callbacks=callbacks,
    )


def _message_box(shown: StateView) -> Any:
    if not visitor.get().is_stranger:
        return _message(shown.state)
    way = html.P([edits.sign_in_link(shown.context), " to put a message of your own in the bulletin."])
    return [way, html.Div(_message(""), hidden=True)]


def _message(state: str) -> dmc.Textarea:
    return edits.text_area(
        "bulletin-message",
        "Key message",
        f"It heads the bulletin, and is kept only in this tab. Up to {LONGEST_MESSAGE} characters.",
        LONGEST_MESSAGE,
        value="",
        # By state, so that one state's words never head another's bulletin.
        persistence=state,
        persistence_type="session",
    )


def _disease_head(place: int, shown: StateView) -> list[Any]:
    one, annotations = shown.summary.diseases[place], shown.context.scope.annotations
    head = [
        html.Div([html.H2(one.title), badge(one.category, activity=one.activity)], className="standing"),
        html.P(one.why, className="why"),
        *(html.P(f"⚠ {text}", className="flag") for text in one.warnings),
    ]
    if not (report := one.report):
        return head
    changed = "; ".join(call_news(report)) or "nothing" if one.dated else ""
    rule = annotations.level_for(report)
    level = html.P(level_history(rule, report, shown.state)) if rule else None
    noted = notes.listed(recent_notes(annotations, report, [shown.state]))
    return [
        *head,
        html.P(
            [html.Strong(f"Changed since {words.short_day(report.changes.since, report.last_date)}: "), f"{changed}."]
        )
        if changed
        else None,
        level,
        noted,
    ]


def _disease_facts(place: int, shown: StateView) -> list[Any]:
    one = shown.summary.diseases[place]
    facts = ([figure.label, [html.Strong(figure.value), html.Small(figure.note)]] for figure in one.figures)
    panels = {"Admissions": one.disease.admissions, "Visits": one.disease.visits}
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
        ways.append(dcc.Link("Seasons", href=by_season, className="button small"))
    ahead = fold("Forecast", html.P(f"{one.forecast} {one.disagreement}")) if one.forecast else None
    return [table(f"{one.title}, in figures", (), facts), ahead, actions(*ways, gap=4, my=6)]


def _asides(place: int, shown: StateView) -> list[Any]:
    parts: list[Any] = []
    for one in shown.summary.diseases[place].asides:
        parts.append(fold(one.gist, html.P([html.Strong(f"{one.title}. "), one.text])))
        if one.drawing:
            parts.append(
                html.Img(
                    src=f"data:image/svg+xml,{quote(one.drawing.svg)}", alt=one.drawing.description, className="strip"
                )
            )
    return parts


def _missing(shown: StateView) -> html.Details | None:
    summary = shown.summary
    parts = [words.listing(summary.together.missing).lower()] if summary.together.missing else []
    title = f"Not shown: {', '.join(parts or ['the share of hospitals reporting'])}"
    return fold(title, *map(html.P, summary.missing)) if summary.missing else None


def _curve(place: int, shown: StateView) -> Drawing | None:
    one = shown.summary.diseases[place]
    if not (report := one.report):
        return None
    figure = small_seasons_figure(report, one.disease.ahead, shown.context.scope.annotations.level_for(report))
    return Drawing(figure, None, one.headline, picture_caption(report, one.disease.ahead))


def _map(place: int, shown: StateView) -> Drawing | None:
    one = shown.summary.diseases[place]
    if not (areas := one.areas):
        return None
    links = panel_links(shown.links, one.disease.areas, "hsa", state=shown.state, region=None)
    drawn = status_map(areas.report, areas.rows)
    head = html.H3(dcc.Link(one.areas_dated, href=links.to("")))
    figure = drawn and map_figure(drawn, areas.report, links.root, links.region, key_height=KEY_HEIGHT)
    return Drawing(figure, head, areas.headline, picture_caption(areas.report))


def _changes(shown: StateView) -> list[Any]:
    changes = [
        html.Div([html.P([html.Strong(what), f", {how}"]) for what, how in one.changes] or html.P(f"{one.headline}."))
        for one in shown.summary.diseases
    ]
    return [html.P(shown.summary.combined), html.Div(changes, className="panels")]


def _areas_head(shown: StateView) -> list[Any]:
    if why := shown.summary.why_no_areas:
        return [card_head("Local areas"), html.P(why)]
    download = csv_button(
        shown.links.csv("side-by-side", level="hsa", state=shown.state, region=None), "the local areas"
    )
    told = [html.P(f"{one.areas.headline}. {one.areas.growing}") for one in shown.summary.diseases if one.areas]
    warned = [html.P([html.Strong(one.title), f" {one.text}"]) for one in shown.summary.area_caveats]
    title = "In words" + (f", with ⚠ {words.counted(len(warned), 'caveat')}" if warned else "")
    return [
        card_head("Local areas: share of emergency visits", download),
        fold(title, html.P(ABOUT_AREAS), *warned, *told),
    ]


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
    return [
        dcc.Link(badge(call.category, activity=call.activity), href=links.region(row.region)),
        html.Small(notes),
        *warning,
    ]
