"""Where does this region stand, and why?"""

from typing import Any

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, dcc, html

from mast_core.situation import Category
from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.forecast import weeks_ahead
from mast_dashboard.analysis.relatives import at_level, groups_of, parents_calls
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.charts.evidence import evidence_figure
from mast_dashboard.charts.groups import groups_figure
from mast_dashboard.charts.region import counts_figure
from mast_dashboard.charts.seasons import seasons_figure
from mast_dashboard.charts.timespan import Span, shown_span
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.state_report.panels import LIVE_IDS
from mast_dashboard.text import explanation, words
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.columns import status_cells
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.forecast_words import forecast_sentence
from mast_dashboard.text.headlines import measure, region_headline
from mast_dashboard.text.judgement_words import LEVEL, current_verdicts, level_periods, level_sentence
from mast_dashboard.text.labels import CATEGORIES, REASONS
from mast_dashboard.text.links import Links
from mast_dashboard.text.summary import Summary
from mast_dashboard.track_record.focus import focus_of
from mast_dashboard.web.components import exclusions, notes
from mast_dashboard.web.components.charts import Chart
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.frame import follow_url, frame, result_margins
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import (
    actions,
    badge,
    caption,
    card,
    card_head,
    csv_button,
    file_button,
    heading,
    link_button,
)
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext

NAME = "region"
COUNTS, SEASONS, EVIDENCE = Chart("region-counts"), Chart("region-seasons"), Chart("region-evidence")
GROUPS = Chart("region-groups")
HOW_TO_READ = (
    "Each report is set against the same days about three weeks earlier. Ratios above δ add to the evidence, and those "
    "below take from it. The alarm comes when it crosses the threshold."
)
_PARTS = ("answer", "forecast", "level", "group-calls", "reasons", "alarms", "risks", "reports", "exclusions")


def register(app: Dash) -> None:
    dash.register_page(__name__, path_template="/region/<region>", title="MAST", layout=layout, id=NAME, in_menu=False)
    outputs = [*(f"region-{part}.children" for part in _PARTS), "region-counts-switch.hidden", "exclude-form.hidden"]
    follow_url(
        app,
        NAME,
        outputs + COUNTS.outputs + GROUPS.outputs + SEASONS.outputs + EVIDENCE.outputs + notes.OUTPUTS,
        content,
    )
    exclusions.register(app)
    notes.register(app)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        return [
            html.Div(id="region-answer"),
            COUNTS.layout(
                actions(page_control(NAME, "history"), page_control(NAME, "counts")),
                foot=html.Div([caption(None, id="region-forecast"), html.Div(id="region-level")]),
            ),
            notes.layout(),
            card(id="region-reasons"),
            GROUPS.layout(foot=html.Div(id="region-group-calls")),
            SEASONS.layout(),
            EVIDENCE.layout(),
            html.Div([card(id="region-alarms"), card(id="region-risks")], className="columns"),
            card(html.Div(id="region-reports"), exclusions.form(), html.Div(id="region-exclusions")),
        ]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    result, view, links = analyse(context.archive, context.settings, [context.region]), context.view, context.links
    detail = RegionDetail(result.inputs.regions[0], result)
    row, span, focus = detail.row, shown_span(result, view), focus_of(result, view.focus)
    headline, about = region_headline(row, result), picture_caption(result)
    warnings = [Caveat("warning", "", warning) for warning in explanation.warnings(row)]
    title = card_head(f"{words.capitalised(measure(result))} in {detail.name}")
    ahead, in_view = weeks_ahead(result, TIMEOUT_BEFORE_DEMO), []
    if focus:
        back = dcc.Link("Back to the latest weeks", href=links.here(focus=None), scrollToTop=False)
        in_view = [html.P([html.Strong(f"{focus.name}: "), f"{focus.text} ", back], className="focus")]
    if result.hides_counts and detail.series().reported.isna().all():
        in_view.append(html.P("This link hides every figure of this region, so none is drawn.", className="focus"))
    ways = actions(
        file_button(
            "Open a brief with this region",
            context.passed_on(links, "brief.html", region=detail.name, search=None, show=None),
            primary=True,
        ),
        link_button(
            "Compare with others", links.to("compare", region=list(dict.fromkeys([detail.name, *view.region])))
        ),
    )
    groups, judgement = groups_of(result, detail.name), context.scope.judgement
    rule, verdict = judgement.level_for(result), current_verdicts(judgement, result).get(detail.name)
    under_chart = explanation.band_remark(detail), forecast_sentence(ahead, detail.name)
    sentences = filter(None, [*explanation.reasons(row, result), explanation.outlook(detail)])
    return {
        **result_margins(headline, context, result, warnings),
        "region-answer.children": [
            *heading(Summary(result, view).subject, headline),
            *_whereabouts(detail, links),
            *_at_a_glance(detail, verdict),
            *_parents_call(detail, links),
        ],
        **COUNTS.show(
            counts_figure(detail, view, span, focus, ahead, rule),
            [title, *in_view],
            headline,
            picture_caption(result, ahead),
        ),
        "region-forecast.children": " ".join(filter(None, under_chart)),
        "region-level.children": _agency_level(rule, detail) if rule else None,
        **notes.content(context, detail),
        "region-counts-switch.hidden": not has_rates(result, [detail.name]),
        "region-reasons.children": [card_head("In words"), *map(html.P, sentences), ways],
        **GROUPS.show(groups_figure(groups, detail.name, view, span), card_head("Group by group"), detail.name, about),
        "region-group-calls.children": _group_calls(groups, links) if groups else [],
        **SEASONS.show(
            seasons_figure(result, view, level=rule), card_head("The same weeks in earlier years"), detail.name, about
        ),
        **EVIDENCE.show(
            evidence_figure(detail, span, focus),
            [card_head("The evidence behind the alarm"), caption(HOW_TO_READ)],
            detail.name,
            about,
        ),
        "region-alarms.children": _past_alarms(detail, links),
        "region-risks.children": _by_risk(detail, links),
        "region-reports.children": _doubtful_reports(detail, span, links),
        "exclude-form.hidden": result.hides_counts,
        "region-exclusions.children": exclusions.listed(context, result),
    }


def _whereabouts(detail: RegionDetail, links: Links) -> list[html.P]:
    """An area's counties, and the way to its state's page."""
    dataset = detail.result.dataset
    place = dataset.regions[detail.name]
    if place.kind == "total" or dataset.provenance.id not in LIVE_IDS:
        return []
    counties, state = words.counties_of(detail.name, dataset), place.state or place.name
    link = dcc.Link(f"{state}'s three diseases", href=links.state(state))
    return [caption([f"This area is {counties}. " * bool(counties), link])]


def _at_a_glance(detail: RegionDetail, verdict: str | None) -> list[Any]:
    category = detail.row.category
    meaning = CATEGORIES[category].meaning
    if category == Category.CANNOT_TELL:
        meaning = explanation.verdict(detail.row, detail.result)
    judged = [html.Strong(f"✎ The team's verdict: {verdict.lower()}.")] if verdict else []
    figures = [
        dmc.Paper([html.Small(one.label), html.Strong(one.value), html.Small(one.note)], withBorder=True, p="sm")
        for one in explanation.key_figures(detail.row, detail.result)
    ]
    return [
        html.P([badge(category), html.Span(meaning, className="muted"), *judged], className="standing"),
        html.Div(figures, className="key-figures"),
    ]


def _agency_level(rule: AgencyLevel, detail: RegionDetail) -> list[Any]:
    periods = level_periods(rule, detail.result, detail.name)
    headings = ["Season", "On, in the week to", "Off, in the week to"]
    sentence = html.P(level_sentence(rule, detail.result, [detail.name]))
    return [html.H3(LEVEL), sentence, *[table("When the level was on", headings, periods)] * bool(periods)]


def _parents_call(detail: RegionDetail, links: Links) -> list[html.P]:
    """For a region that cannot be judged by itself."""
    lines = []
    for parent in parents_calls(detail.result, [detail.name] if detail.row.call.obstacle else []).itertuples():
        wider = at_level(detail.result, parent.level)
        excluded = [str(one) for one in wider.inputs.excluded] if wider else []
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


def _group_calls(groups: dict[str, Result], links: Links) -> list[Any]:
    columns = {
        "chance_of_rise": "Chance of a rise",
        "latest": "Latest week",
        "per_100k": "Per 100,000",
        "since": "Alarm, on figures to",
    }
    rows = []
    for label, result in groups.items():
        cells = status_cells(result.calls.iloc[0], result)
        call, category = cells["standing"], result.calls.call.iloc[0].category
        standing = [badge(category), html.Small(call.note), html.Small(call.warning, className="flag")]
        figures = ([cells[name].text, html.Small(cells[name].note)] for name in columns)
        rows.append([dcc.Link(label, href=links.here(group=label)), standing, *figures])
    note = "Each group is tested on its own, so each has the false-alarm risk of a region."
    return [table("The groups' calls", ["Group", "Status", *columns.values()], rows), caption(note)]


def _past_alarms(detail: RegionDetail, links: Links) -> list[Any]:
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


def _by_risk(detail: RegionDetail, links: Links) -> list[Any]:
    found = detail.by_risk()
    rows = (
        [
            [
                dcc.Link(words.risk(one.risk), href=links.here(risk=words.risk(one.risk)), scrollToTop=False),
                html.Small(words.risk_meaning(one.risk)),
            ],
            "none" if pd.isna(one.latest_onset) else words.day(one.latest_onset),
            "yes" if one.open else "no",
        ]
        for one in found.itertuples()
    )
    chosen = list(found.risk).index(detail.result.settings.risk)
    return [
        card_head("How the alarm moves with R", csv_button(links.csv("by-risk", region=detail.name), "alarms by risk")),
        table("Alarms by risk", ["False-alarm risk R", "Latest alarm", "Still standing"], rows, chosen),
        caption(
            "A higher risk can show a later date: it may have called an earlier rise, ended it, and called "
            "this one anew."
        ),
    ]


def _doubtful_reports(detail: RegionDetail, span: Span, links: Links) -> list[Any]:
    """Newest first, with a run of days that share a reason as one row."""
    found = detail.result.notes.join(detail.series().reported, on="date")
    found = found[found.date.between(*span)]
    follows = (found.date.diff().dt.days == detail.result.signal.step_days) & (found.reason == found.reason.shift())
    runs = found.groupby((~(follows & found.reason.isin(["silent", "missing"]))).cumsum()).agg(
        first=("date", "min"), last=("date", "max"), reason=("reason", "first"), reported=("reported", "first")
    )
    rows = (
        [
            words.span(run.first, run.last),
            words.figure(run.reported, detail.result.signal),
            words.capitalised(REASONS[run.reason]),
        ]
        for run in runs.iloc[::-1].itertuples()
    )
    head = card_head(
        "Reports not taken at face value", csv_button(links.csv("notes", region=detail.name), "these reports")
    )
    return [head, table("Doubtful reports", ["Date", "Reported", "Why"], rows)]
