"""Where does this region stand, and why?"""

from typing import Any, NamedTuple

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html

from mast_core.situation import Category
from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.charts.evidence import evidence_figure
from mast_dashboard.charts.groups import groups_figure
from mast_dashboard.charts.region import counts_figure
from mast_dashboard.charts.seasons import seasons_figure
from mast_dashboard.charts.timespan import Focus, Span, shown_span
from mast_dashboard.disclosure import (
    AgencyLevel,
    RegionDetail,
    Report,
    WeeksAhead,
    at_level,
    groups_of,
    parents_calls,
    weeks_ahead,
)
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.text import explanation, words
from mast_dashboard.text.annotation_words import LEVEL, current_verdicts, level_periods, level_sentence
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.columns import status_cells
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.forecast_words import forecast_sentence
from mast_dashboard.text.headlines import measure, region_headline
from mast_dashboard.text.labels import CATEGORIES, REASONS
from mast_dashboard.text.links import Links
from mast_dashboard.text.summary import Summary
from mast_dashboard.track_record.focus import focus_of
from mast_dashboard.web.components import exclusions, notes
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, card_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    badge,
    caption,
    card_head,
    csv_button,
    file_button,
    heading,
    link_button,
)
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext
from mast_dashboard.workload import Effort

HOW_TO_READ = (
    "Each report is set against the same days about three weeks earlier. Ratios above δ add to the evidence, and those "
    "below take from it. The alarm comes when it crosses the threshold."
)


class RegionView(NamedTuple):
    context: PageContext
    detail: RegionDetail
    span: Span
    focus: Focus | None
    ahead: WeeksAhead
    groups: dict[str, Report]
    rule: AgencyLevel | None

    @property
    def report(self) -> Report:
        return self.detail.report

    @property
    def headline(self) -> str:
        return region_headline(self.detail.row, self.report)

    def drawing(self, figure: Any, *head: Any) -> Drawing:
        return Drawing(figure, list(head), self.detail.name, picture_caption(self.report))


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
        card_block("region-reasons", _in_words),
        card_box(
            card_head("Group by group"),
            Chart("region-groups", _groups),
            block("region-group-calls", _group_calls),
            id="region-groups-box",
            className="card holder",
            shown_if=lambda shown: shown.groups,
        ),
        Chart("region-seasons", _seasons),
        Chart("region-evidence", _evidence),
        Box(
            card_block("region-alarms", _past_alarms),
            card_box(
                block("region-risks", _by_risk),
                id="region-risks-card",
                shown_if=lambda shown: shown.detail.shows_evidence,
            ),
            className="columns",
        ),
        card_box(block("region-reports", _doubtful_reports), exclusions.section()),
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
    context, detail = shown.context, shown.detail
    return [
        *heading(Summary(shown.report, context.view).subject, shown.headline),
        *_whereabouts(detail, context.links),
        *_at_a_glance(detail, current_verdicts(context.scope.annotations, shown.report).get(detail.name)),
        *_parents_call(detail, context.links),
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


def _under_counts(shown: RegionView) -> str:
    remarks = explanation.band_remark(shown.detail), forecast_sentence(shown.ahead, shown.detail.name)
    return " ".join(filter(None, remarks))


def _in_words(shown: RegionView) -> list[Any]:
    context, detail, links = shown.context, shown.detail, shown.context.links
    sentences = filter(None, [*explanation.reasons(detail.row, shown.report), explanation.outlook(detail)])
    brief = context.passed_on(links, "brief.html", region=detail.name, search=None, show=None)
    compare = links.to("compare", region=list(dict.fromkeys([detail.name, *context.view.region])))
    ways = actions(
        file_button("Open a brief with this region", brief, primary=True), link_button("Compare with others", compare)
    )
    return [card_head("In words"), *map(html.P, sentences), ways]


def _groups(shown: RegionView) -> Drawing:
    drawn = {label: report for label, report in shown.groups.items() if not report.withheld}
    return shown.drawing(groups_figure(drawn, shown.detail.name, shown.context.view, shown.span))


def _seasons(shown: RegionView) -> Drawing:
    figure = seasons_figure(shown.report, shown.context.view, level=shown.rule)
    return shown.drawing(figure, card_head("The same weeks in earlier years"))


def _evidence(shown: RegionView) -> Drawing:
    figure = evidence_figure(shown.detail, shown.span, shown.focus)
    return shown.drawing(figure, card_head("The evidence behind the alarm"), caption(HOW_TO_READ))


def _whereabouts(detail: RegionDetail, links: Links) -> list[html.P]:
    """An area's counties, and the way to its state's page."""
    dataset = detail.report.dataset
    place = dataset.regions[detail.name]
    if place.kind == "total" or dataset.provenance.id not in LIVE_IDS:
        return []
    counties, state = words.counties_of(detail.name, dataset), place.state or place.name
    link = dcc.Link(f"{state}'s three diseases", href=links.state(state))
    return [caption([f"This area is {counties}. " if counties else "", link])]


def _at_a_glance(detail: RegionDetail, verdict: str | None) -> list[Any]:
    category = detail.row.category
    meaning = CATEGORIES[category].meaning
    if category == Category.CANNOT_TELL:
        meaning = explanation.verdict(detail.row, detail.report)
    judged = [html.Strong(f"✎ The team's verdict: {verdict.lower()}.")] if verdict else []
    figures = [
        dmc.Paper([html.Small(one.label), html.Strong(one.value), html.Small(one.note)], withBorder=True, p="sm")
        for one in explanation.key_figures(detail.row, detail.report)
    ]
    return [
        html.P([badge(category), html.Span(meaning, className="muted"), *judged], className="standing"),
        html.Div(figures, className="key-figures"),
    ]


def _agency_level(shown: RegionView) -> list[Any]:
    if not (rule := shown.rule):
        return []
    detail = shown.detail
    periods = level_periods(rule, detail.report, detail.name)
    headings = ["Season", "On, in the week to", "Off, in the week to"]
    sentence = html.P(level_sentence(rule, detail.report, [detail.name]))
    return [html.H3(LEVEL), sentence, *([table("When the level was on", headings, periods)] if periods else [])]


def _parents_call(detail: RegionDetail, links: Links) -> list[html.P]:
    """For a region that cannot be judged by itself."""
    lines = []
    for parent in parents_calls(detail.report, [detail.name] if detail.row.call.obstacle else []).itertuples():
        wider = at_level(detail.report, parent.level)
        excluded = [str(one) for one in wider.excluded] if wider else []
        link = dcc.Link(
            parent.region, href=links.region(parent.region, level=parent.level, region=None, exclude=excluded)
        )
        lines.append(
            html.P(
                [
                    html.Span(["It is part of ", link, ", which has enough counts to tell:"]),
                    badge(parent.call.category),
                ],
                className="standing parent",
            )
        )
    return lines


def _group_calls(shown: RegionView) -> list[Any]:
    groups, links = shown.groups, shown.context.links
    columns = {
        "chance_of_rise": "Chance of a rise",
        "latest": "Latest week",
        "per_100k": "Per 100,000",
        "since": "Alarm, on figures to",
    }
    rows = []
    for label, report in groups.items():
        cells = status_cells(report.calls.iloc[0], report)
        call, category = cells["standing"], report.calls.call.iloc[0].category
        standing = [badge(category), html.Small(call.note), html.Small(call.warning, className="flag")]
        figures = ([cells[name].text, html.Small(cells[name].note)] for name in columns)
        rows.append([dcc.Link(label, href=links.here(group=label)), standing, *figures])
    note = "Each group is tested on its own, so each has the false-alarm risk of a region."
    return [table("The groups' calls", ["Group", "Status", *columns.values()], rows), caption(note)]


def _past_alarms(shown: RegionView) -> list[Any]:
    detail, links = shown.detail, shown.context.links
    rows = (
        [
            [
                dcc.Link(words.day(wave.onset), href=links.here(focus=wave.onset.date())),
                html.Small(wave.warning and f"⚠ {wave.warning}", className="flag"),
            ],
            words.day(wave.rise_began),
            "not yet" if pd.isna(wave.end) else words.day(wave.end),
        ]
        for wave in detail.waves().iloc[::-1].itertuples()
    )
    head = card_head("Past alarms", csv_button(links.csv("alarms", region=detail.name), "past alarms"))
    return [head, table("Past alarms", ["Raised on figures to", "Rise began about", "Ended on figures to"], rows)]


def _by_risk(shown: RegionView) -> list[Any]:
    detail, links = shown.detail, shown.context.links
    risks = detail.by_risk()
    rows = (
        [
            [
                dcc.Link(words.risk(one.risk), href=links.here(risk=words.risk(one.risk)), scrollToTop=False),
                html.Small(words.risk_meaning(one.risk)),
            ],
            "none" if pd.isna(one.latest_onset) else words.day(one.latest_onset),
            "yes" if one.open else "no",
        ]
        for one in risks.itertuples()
    )
    chosen = list(risks.risk).index(detail.report.settings.risk)
    return [
        card_head("How the alarm moves with R", csv_button(links.csv("by-risk", region=detail.name), "alarms by risk")),
        table("Alarms by risk", ["False-alarm risk R", "Latest alarm", "Still standing"], rows, chosen),
        caption(
            "A higher risk can show a later date: it may have called an earlier rise, ended it, and called "
            "this one anew."
        ),
    ]


def _doubtful_reports(shown: RegionView) -> list[Any]:
    """Newest first, with a run of days that share a reason as one row."""
    detail, span, links = shown.detail, shown.span, shown.context.links
    noted = detail.report.notes.join(detail.series().reported, on="date")
    noted = noted[noted.date.between(*span)]
    follows = (noted.date.diff().dt.days == detail.report.signal.step_days) & (noted.reason == noted.reason.shift())
    runs = noted.groupby((~(follows & noted.reason.isin(["silent", "missing"]))).cumsum()).agg(
        first=("date", "min"), last=("date", "max"), reason=("reason", "first"), reported=("reported", "first")
    )
    rows = (
        [
            words.span(run.first, run.last),
            words.figure(run.reported, detail.report.signal),
            words.capitalised(REASONS[run.reason]),
        ]
        for run in runs.iloc[::-1].itertuples()
    )
    head = card_head(
        "Reports not taken at face value", csv_button(links.csv("notes", region=detail.name), "these reports")
    )
    return [head, table("Doubtful reports", ["Date", "Reported", "Why"], rows)]
