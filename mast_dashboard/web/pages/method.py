"""How does it work, and what does a lower risk cost in delay?"""

from contextlib import suppress
from typing import Any

import dash
from dash import Dash, dcc, html

from mast_core.scenarios import SCENARIOS
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.paper import example as simulated
from mast_dashboard.paper import method_words as prose
from mast_dashboard.paper.charts import example_figure, operating_figure
from mast_dashboard.paper.experiments import experiments, extrapolation_errors
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, data_caveats
from mast_dashboard.text.credits import settings_line
from mast_dashboard.text.formats import csv_link
from mast_dashboard.web.components.charts import Chart
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.frame import follow_url, frame, margins
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    caption,
    card,
    card_head,
    csv_button,
    heading,
    lead,
    link_button,
    points,
)
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "method"
EXAMPLE = Chart("method-example")
CURVES = [Chart(f"method-scenario{scenario}") for scenario in SCENARIOS]
_TEXTS = (
    *(f"readout-{name}" for name in ("example_growth", "example_noise", "scenario_alpha", "scenario_sigma")),
    *("example-outcome", "example-typical", "method-curves-note", "method-errors"),
)


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/method", name="Method", order=4, layout=layout, id=NAME)
    outputs = [*(f"{id}.children" for id in _TEXTS), "new-draw.href", "method-record.href", "method-paper.href"]
    follow_url(app, NAME, outputs + [key for chart in (EXAMPLE, *CURVES) for key in chart.outputs], content)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def controls(*names: str) -> list[Any]:
        return [page_control(NAME, name) for name in names]

    def body() -> list[Any]:
        formulas = [
            part
            for text, lines in prose.FORMULAS.items()
            for part in (html.P(text), *(html.P(line, className="formula") for line in lines))
        ]
        return [
            *heading("The method", "Evidence of growth adds up until it is too much for chance", prose.INTRODUCTION),
            EXAMPLE.layout(
                actions(
                    *controls("example_growth", "example_noise"),
                    link_button("New random draw", "", id="new-draw", scrollToTop=False),
                ),
                lead(None, id="example-outcome"),
                caption(None, id="example-typical"),
                caption("A ratio of 1.02 is growth of 2% a day. The first month goes to learning what is usual."),
            ),
            card(card_head("Where a region is heading"), points(prose.DIRECTION)),
            card(card_head("Why these calls can differ from those of CDC's trend page"), points(prose.BESIDE_CDC)),
            card(
                card_head("What the real-time method adds to the paper's"),
                html.P(
                    "The paper smooths each day's count with the days after it, so it cannot be run live. The "
                    "dashboard keeps its test, and changes what goes in."
                ),
                points(prose.ADDITIONS),
                html.P([dcc.Link("The record", href="", id="method-record"), " shows whether R holds on real data."]),
                html.Details([html.Summary("The formula"), *formulas, caption(prose.CITATION)]),
            ),
            card(
                card_head("The paper's experiments: risk against delay"),
                html.P(prose.EXPERIMENTS),
                caption(None, id="method-curves-note"),
                actions(*controls("scenario_alpha", "scenario_sigma", "extrapolation")),
            ),
            html.Div([chart.layout() for chart in CURVES], className="panels"),
            html.Div(id="method-errors"),
            actions(link_button("The paper's other figure: ten states in 2020", "", id="method-paper")),
        ]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    links, asked = context.plain_links, context.request.settings
    is_live = simulated.live_settings(asked) == asked
    usual = {} if is_live else dict.fromkeys(("method", "risk", "delta_low", "delta_high"))
    updates = {"method-record.href": links.to("record", **usual), "method-paper.href": links.paper}
    return margins("The method", _data_caveats(context)) | updates | _example(context) | _experiments(context)


def _example(context: PageContext) -> Updates:
    view, asked = context.request.view, context.request.settings
    settings = simulated.live_settings(asked)
    example, growth, noise = simulated.example(view, settings), view.example_growth, view.example_noise
    draws = simulated.TYPICAL_DRAWS
    typical = "; ".join(
        f"{words.counted(delay, 'day') if delay else 'no alarm'} at R = {words.risk(risk)}"
        for risk, delay in simulated.typical_delays(growth, noise, settings.make_detector())
    )
    story = (
        f"These counts are made up: they fall by {100 * simulated.DAILY_DECLINE:g}% a day, and turn to "
        f"growth on day {simulated.TURN_DAY}."
    )
    head = [
        card_head("Try it on a simulated region"),
        caption(f"{story} They are tested with your settings: {settings_line(settings)}"),
        *(html.P(text, className="caveat warning") for text in prose.example_limits(asked, settings)),
    ]
    about = [story, f"Growth {growth:g}% a day, noise {noise:g}%, draw {view.example_draw}. {settings_line(settings)}"]
    return EXAMPLE.show(example_figure(example, settings), head, "MAST on a simulated region", about) | {
        "readout-example_growth.children": f"{growth:g}% a day, {words.ratio_meaning(1 + growth / 100)}",
        "readout-example_noise.children": f"reports stray by about {noise:g}%, besides chance",
        "new-draw.href": context.plain_links.here(example_draw=view.example_draw + 1),
        "example-outcome.children": prose.example_outcome(example, view, settings),
        "example-typical.children": f"What a lower risk costs, as the median delay of {draws} draws: {typical}.",
    }


def _experiments(context: PageContext) -> Updates:
    view = context.request.view
    alpha, sigma, is_shown = view.scenario_alpha, view.scenario_sigma, view.extrapolation == "shown"
    found = experiments(alpha, sigma, is_shown)
    lines = (
        "Solid curves are computed. "
        + "Points and dashed lines are the paper's way: simulate, then extend a straight line. " * is_shown
    )
    ideal = "These are ideal data, with a known noise and no reporting faults. Only α divided by σ matters."
    updates: Updates = {
        "readout-scenario_alpha.children": f"{alpha:g}, or {100 * alpha:g}% a day",
        "readout-scenario_sigma.children": f"{sigma:g}: it strays by about {100 * sigma:g}%",
        "method-curves-note.children": lines + ideal,
        "method-errors.children": None,
    }
    for chart, experiment in zip(CURVES, found, strict=True):
        about = prose.scenario(experiment)
        head = [
            html.H3(about.title),
            caption(about.story),
            html.P([html.Strong(about.verdict), about.delays], className="verdict"),
        ]
        updates |= chart.show(
            operating_figure(experiment), head, about.title, [about.story, f"α = {alpha:g}, σ = {sigma:g}. {lines}"]
        )
    if len(errors := extrapolation_errors(found)):
        download = csv_button(
            csv_link(errors.assign(alpha=alpha, sigma=sigma)), "the extrapolation's error", "mast-extrapolation.csv"
        )
        updates["method-errors.children"] = card(
            card_head("How far the paper's extrapolation is off", download),
            html.P(prose.error_introduction(errors)),
            table("The extrapolation's error", prose.ERROR_HEADINGS, prose.error_rows(errors)),
            caption(prose.ERROR_NOTE),
        )
    return updates


def _data_caveats(context: PageContext) -> list[Caveat]:
    """About the data chosen in the sidebar, which this page can do without."""
    with suppress(*USER_ERRORS):
        return data_caveats(context.archive.as_of(context.settings.as_of), context.settings)
    return []
