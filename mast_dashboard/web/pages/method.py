"""How does it work, and what does a lower risk cost in delay?"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from dash import dcc, html

from mast_core.scenarios import SCENARIOS
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.paper import example as simulated
from mast_dashboard.paper import method_words as prose
from mast_dashboard.paper.charts import example_figure, operating_figure
from mast_dashboard.paper.experiments import Experiment, experiments, extrapolation_errors
from mast_dashboard.query.settings import CONTROLS, Settings, View
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, data_caveats
from mast_dashboard.text.credits import settings_line
from mast_dashboard.text.formats import csv_link
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Box, Filled, block, fold_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    caption,
    card,
    card_head,
    csv_button,
    fold,
    heading,
    lead,
    link_button,
    points,
)
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext

IDEAL = "These are ideal data, with a known noise and no reporting faults. Only α divided by σ matters."


class Lesson(NamedTuple):
    """`settings` are the nearest to those asked for that the example can take."""

    context: PageContext
    view: View
    settings: Settings
    example: simulated.Example
    experiments: list[Experiment]

    @property
    def lines(self) -> str:
        dashed = "Points and dashed lines are the paper's way: simulate, then extend a straight line. "
        return "Solid curves are computed. " + (dashed if self.view.extrapolation == "shown" else "")


def page() -> WebPage:
    formulas = [
        part
        for text, lines in prose.FORMULAS.items()
        for part in (html.P(text), *(html.P(line, className="formula") for line in lines))
    ]
    another = Filled(
        link_button("New random draw", "", id="new-draw", scrollToTop=False),
        href=lambda lesson: lesson.context.plain_links.here(example_draw=lesson.view.example_draw + 1),
    )
    example = Box(
        row_box(
            _slider("example_growth", lambda growth: f"{growth:g}% a day, {words.ratio_meaning(1 + growth / 100)}"),
            _slider("example_noise", lambda noise: f"reports stray by about {noise:g}%, besides chance"),
            another,
        ),
        Filled(
            lead(None, id="example-outcome"),
            children=lambda lesson: prose.example_outcome(lesson.example, lesson.view, lesson.settings),
        ),
        fold_box(
            "What does a lower risk cost?",
            Filled(html.P(id="example-typical"), children=_typical_delays),
            html.P("A ratio of 1.02 is growth of 2% a day. The first month goes to learning what is usual."),
        ),
    )
    record = Filled(dcc.Link("The record", href="", id="method-record"), href=_record_link)
    paper = link_button("The paper's other figure: ten states in 2020", "", id="method-paper")
    sections = [
        *heading("The method", "Evidence of growth adds up until it is too much for chance", prose.INTRODUCTION[:1]),
        Chart("method-example", _example, example),
        fold(
            "How the threshold is set",
            html.P(prose.INTRODUCTION[1]),
            *formulas,
            caption(prose.CITATION),
            className="card",
        ),
        fold("Where a region is heading", points(prose.DIRECTION), className="card"),
        fold("Why these calls can differ from those of CDC's trend page", points(prose.BESIDE_CDC), className="card"),
        fold_box(
            "What the real-time method adds to the paper's",
            html.P(
                "The paper smooths each day's count with the days after it, so it cannot be run live. The "
                "dashboard keeps its test, and changes what goes in."
            ),
            points(prose.ADDITIONS),
            Box(record, " shows whether R holds on real data.", kind=html.P),
            className="card",
        ),
        fold_box(
            "The paper's experiments: risk against delay",
            html.P(prose.EXPERIMENTS),
            Filled(caption(None, id="method-curves-note"), children=lambda lesson: lesson.lines + IDEAL),
            row_box(
                _slider("scenario_alpha", lambda alpha: f"{alpha:g}, or {100 * alpha:g}% a day"),
                _slider("scenario_sigma", lambda sigma: f"{sigma:g}: it strays by about {100 * sigma:g}%"),
                page_control("method", "extrapolation"),
            ),
            Box(
                *(Chart(f"method-scenario{one}", partial(_scenario, place)) for place, one in enumerate(SCENARIOS)),
                className="panels",
            ),
            block("method-errors", _errors),
            row_box(Filled(paper, href=lambda lesson: lesson.context.plain_links.paper)),
            className="card holder",
        ),
    ]
    return WebPage(
        "method",
        "/method",
        _load,
        lambda lesson: Margins("The method", _data_caveats(lesson.context)),
        sections,
    )


def _load(context: PageContext) -> Lesson:
    view, settings = context.request.view, simulated.live_settings(context.request.settings)
    curves = experiments(view.scenario_alpha, view.scenario_sigma, view.extrapolation == "shown")
    return Lesson(context, view, settings, simulated.example(view, settings), curves)


def _slider(name: str, meaning: Callable[[float], str]) -> Box:
    readout = Filled(html.Span(id=f"readout-{name}"), children=lambda lesson: meaning(getattr(lesson.view, name)))
    label = Box(html.Strong(f"{CONTROLS[name].label}: "), readout, kind=html.P, className="readout")
    return Box(label, page_control("method", name), className="slider")


def _record_link(lesson: Lesson) -> str:
    is_live = lesson.settings == lesson.context.request.settings
    usual = {} if is_live else dict.fromkeys(("method", "risk", "delta_low", "delta_high"))
    return lesson.context.plain_links.to("record", **usual)


def _example(lesson: Lesson) -> Drawing:
    view, settings = lesson.view, lesson.settings
    story = (
        f"These counts are made up: they fall by {100 * simulated.DAILY_DECLINE:g}% a day, and turn to "
        f"growth on day {simulated.TURN_DAY}."
    )
    limits = prose.example_limits(lesson.context.request.settings, settings)
    head = [
        card_head("Try it on a simulated region"),
        caption(f"{story} They are tested with your settings: {settings_line(settings)}"),
        *(html.P(text, className="caveat warning") for text in limits),
    ]
    draw = f"Growth {view.example_growth:g}% a day, noise {view.example_noise:g}%, draw {view.example_draw}."
    about = [story, f"{draw} {settings_line(settings)}"]
    return Drawing(example_figure(lesson.example, settings), head, "MAST on a simulated region", about)


def _typical_delays(lesson: Lesson) -> str:
    view = lesson.view
    typical = "; ".join(
        f"{words.counted(delay, 'day') if delay else 'no alarm'} at R = {words.risk(risk)}"
        for risk, delay in simulated.typical_delays(
            view.example_growth, view.example_noise, lesson.settings.make_detector()
        )
    )
    return f"What a lower risk costs, as the median delay of {simulated.TYPICAL_DRAWS} draws: {typical}."


def _scenario(place: int, lesson: Lesson) -> Drawing:
    about, view = prose.scenario(experiment := lesson.experiments[place]), lesson.view
    head = [
        html.H3(about.title),
        caption(about.story),
        html.P([html.Strong(about.verdict), about.delays], className="verdict"),
    ]
    lines = [about.story, f"α = {view.scenario_alpha:g}, σ = {view.scenario_sigma:g}. {lesson.lines}"]
    return Drawing(operating_figure(experiment), head, about.title, lines)


def _errors(lesson: Lesson) -> html.Section | None:
    if (errors := extrapolation_errors(lesson.experiments)).empty:
        return None
    address = csv_link(errors.assign(alpha=lesson.view.scenario_alpha, sigma=lesson.view.scenario_sigma))
    return card(
        card_head(
            "How far the paper's extrapolation is off",
            csv_button(address, "the extrapolation's error", "mast-extrapolation.csv"),
        ),
        html.P(prose.error_introduction(errors)),
        table("The extrapolation's error", prose.ERROR_HEADINGS, prose.error_rows(errors)),
        caption(prose.ERROR_NOTE),
    )


def _data_caveats(context: PageContext) -> list[Caveat]:
    """About the data chosen in the sidebar, which this page can do without."""
    with suppress(*USER_ERRORS):
        return data_caveats(context.data.as_of(context.settings.as_of), context.settings)
    return []
