"""Where does this region stand, and why?"""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.charts.evidence import evidence_figure
from mast_dashboard.charts.groups import groups_figure
from mast_dashboard.charts.region import counts_figure
from mast_dashboard.charts.seasons import seasons_figure
from mast_dashboard.charts.timespan import shown_span
from mast_dashboard.disclosure import (
    RegionDetail,
    at_level,
    groups_of,
    parents_calls,
    weeks_ahead,
)
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.text import explanation, words
from mast_dashboard.text.annotation_words import LEVEL, current_verdicts, level_periods, level_sentence, with_level_on
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.forecast_words import forecast_sentence
from mast_dashboard.text.headlines import measure
from mast_dashboard.text.labels import CATEGORIES
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import wants_parent
from mast_dashboard.text.summary import Summary, change_since
from mast_dashboard.text.why import record_sentence, why
from mast_dashboard.track_record.focus import focus_of
from mast_dashboard.web.components import exclusions, notes, region_tables
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.region_view import RegionView
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, card_box, fold_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    badge,
    caption,
    card_head,
    file_button,
    fold,
    heading,
    link_button,
)
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext
from mast_dashboard.workload import Effort

HOW_TO_READ = (
    "Each report is set against the same days about three weeks earlier. Ratios above δ add to the evidence, and those "
    "below take from it. The alarm comes when it crosses the threshold. Where counts are small, the evidence and the "
    "threshold are those of an excess over the baseline."
)


def page() -> WebPage:
    switches = row_box(
        page_control("region", "history"),
        Filled(
            page_control("region", "counts"), hidden=lambda shown: not has_rates(shown.report, shown.report.regions)
        ),
    )
    under_counts = Box(
        Filled(caption(None, id="region-forecast"), children=_under_counts), block("region-level", _agency_level)
    )
    sections = [
        block("region-answer", _answer),
        Chart("region-counts", _counts, switches, under_counts),
        notes.section(),
        fold_box("In words", block("region-reasons", _in_words), className="card"),
        card_box(
            card_head("Group by group"),
            Chart("region-groups", _groups),
            block("region-group-calls", region_tables.group_calls),
            id="region-groups-box",
            className="card holder",
            shown_if=lambda shown: shown.groups,
        ),
        Chart("region-evidence", _evidence),
        Chart("region-seasons", _seasons),
        Box(
            card_block("region-alarms", region_tables.past_alarms),
            card_box(
                block("region-risks", region_tables.by_risk),
                id="region-risks-card",
                shown_if=lambda shown: shown.detail.shows_evidence,
            ),
            className="columns",
        ),
        card_box(block("region-reports", region_tables.doubtful_reports), exclusions.section()),
    ]
    return WebPage("region", "/region/<region>", _load, _margins, sections, effort=Effort.STATUS)


def _load(context: PageContext) -> RegionView:
    report, view = context.data.report(context.settings, [context.region]), context.view
    return RegionView(
        context,
        RegionDetail(report),
        shown_span(report, view),
        focus_of(report, view.focus),
        weeks_ahead(report, TIMEOUT_BEFORE_DEMO),
        groups_of(report, report.regions[0]),
        context.scope.annotations.level_for(report),
    )


def _margins(shown: RegionView) -> Margins:
    warnings = [Caveat("warning", "", warning) for warning in explanation.warnings(shown.detail.row)]
    return report_margins(shown.headline, shown.context, shown.report, warnings)


def _answer(shown: RegionView) -> list[Any]:
    context, detail, report, links = shown.context, shown.detail, shown.report, shown.context.links
    summary, annotations = Summary(report, context.view), context.scope.annotations
    brief = context.passed_on(links, "brief.html", region=detail.name, search=None, show=None)
    ways = [
        file_button("Open its brief", brief, primary=True),
        link_button("Compare", links.to("compare", region=list(dict.fromkeys([detail.name, *context.view.region])))),
        link_button("Seasons", links.to("season", region=detail.name)),
    ]
    headline = with_level_on(shown.headline, annotations, report, regions=[detail.name])
    return [
        *heading(summary.subject, headline, (), *ways),
        *_at_a_glance(detail, change_since(report), current_verdicts(annotations, report).get(detail.name)),
        *_parents_call(detail, links),
    ]


def _counts(shown: RegionView) -> Drawing:
    context, detail, report, focus = shown.context, shown.detail, shown.report, shown.focus
    head: list[Any] = [card_head(f"{words.capitalised(measure(report))} in {detail.name}")]
    if focus:
        back = dcc.Link("Back to the latest weeks", href=context.links.here(focus=None), scrollToTop=False)
        head.append(html.P([html.Strong(f"{focus.name}: "), f"{focus.text} ", back], className="focus"))
    if report.hides_counts and detail.series()[["reported", "weekly_mean"]].isna().all(axis=None):
        head.append(html.P("This link hides every figure of this region, so none is drawn.", className="focus"))
    figure = counts_figure(detail, context.view, shown.span, focus, shown.ahead, shown.rule)
    return Drawing(figure, head, shown.headline, picture_caption(report, shown.ahead))


def _under_counts(shown: RegionView) -> list[Any]:
    remarks = explanation.band_remark(shown.detail), forecast_sentence(shown.ahead, shown.detail.name)
    return [*(f"{one} " for one in remarks if one), *_whereabouts(shown.detail, shown.context.links)]


def _in_words(shown: RegionView) -> list[Any]:
    row = shown.detail.row
    sentences = [
        CATEGORIES[row.category].meaning,
        *explanation.reasons(row, shown.report),
        explanation.outlook(shown.detail),
    ]
    return list(map(html.P, filter(None, sentences)))


def _groups(shown: RegionView) -> Drawing:
    drawn = {label: report for label, report in shown.groups.items() if not report.withheld}
    return shown.drawing(groups_figure(drawn, shown.detail.name, shown.context.view, shown.span))


def _seasons(shown: RegionView) -> Drawing:
    figure = seasons_figure(shown.report, shown.context.view, level=shown.rule)
    return shown.drawing(figure, card_head("The same weeks in earlier years"))


def _evidence(shown: RegionView) -> Drawing:
    figure = evidence_figure(shown.detail, shown.span, shown.focus)
    return shown.drawing(
        figure, card_head("The evidence behind the alarm"), fold("How to read it", html.P(HOW_TO_READ))
    )


def _whereabouts(detail: RegionDetail, links: Links) -> list[Any]:
    """An area's counties, and the way to its state's page."""
    dataset = detail.report.dataset
    place = dataset.regions[detail.name]
    if place.kind == "total" or dataset.provenance.id not in LIVE_IDS:
        return []
    counties, state = words.counties_of(detail.name, dataset), place.state or place.name
    link = dcc.Link(f"{state}'s three diseases", href=links.state(state))
    return [f"This area is {counties}. " if counties else "", link]


def _at_a_glance(detail: RegionDetail, changed: str, verdict: str | None) -> list[Any]:
    row, report = detail.row, detail.report
    said = " ".join(filter(None, [record_sentence(report), why(row, report)]))
    judged = [html.Strong(f"✎ The team's verdict: {verdict.lower()}.")] if verdict else []
    figures = [
        dmc.Paper([html.Small(one.label), html.Strong(one.value), html.Small(one.note)], withBorder=True, px="sm", py=6)
        for one in explanation.key_figures(detail.row, detail.report)
    ]
    return [
        html.P([badge(row.category, activity=row.call.activity), html.Span(said), *judged], className="standing"),
        html.P([html.Strong("What changed"), f", {changed}"], className="changed"),
        html.Div(figures, className="key-figures"),
    ]


def _agency_level(shown: RegionView) -> list[Any]:
    detail, address = shown.detail, shown.context.links.to("rehearsal", region=shown.detail.name)
    rehearse = [] if shown.report.hides_counts else [caption(dcc.Link("Rehearse a rule on past seasons", href=address))]
    if not (rule := shown.rule):
        return rehearse
    periods = level_periods(rule, detail.report, detail.name)
    headings = ["Season", "On, in the week to", "Off, in the week to"]
    sentence = html.P(level_sentence(rule, detail.report, [detail.name]))
    return [
        html.H3(LEVEL),
        sentence,
        *([table("When the level was on", headings, periods)] if periods else []),
        *rehearse,
    ]


def _parents_call(detail: RegionDetail, links: Links) -> list[html.P]:
    """For a region that cannot be judged by itself."""
    lines = []
    for parent in parents_calls(detail.report, [detail.name] if wants_parent(detail.row.call) else []).itertuples():
        wider = at_level(detail.report, parent.level)
        excluded = [str(one) for one in wider.excluded] if wider else []
        link = dcc.Link(
            parent.region, href=links.region(parent.region, level=parent.level, region=None, exclude=excluded)
        )
        lines.append(
            html.P(
                [
                    html.Span(["It is part of ", link, ", which has enough counts to tell a direction:"]),
                    badge(parent.call.category),
                ],
                className="standing parent",
            )
        )
    return lines
