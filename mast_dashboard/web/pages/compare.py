"""The paper's figure, for any regions, data and method."""

from typing import Any, NamedTuple

import dash
from dash import Dash, html

from mast_dashboard.analysis.analyse import analyse, by_size
from mast_dashboard.analysis.inputs import select
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.charts.compare import statistics_figure
from mast_dashboard.charts.timeline import timeline_figure
from mast_dashboard.charts.timespan import Span, shown_span
from mast_dashboard.errors import SettingError
from mast_dashboard.query.request import parse
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import signal_label
from mast_dashboard.text.links import PAPER_VIEW
from mast_dashboard.text.rows import chosen_state
from mast_dashboard.web.components.charts import Chart
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.frame import follow_url, frame, result_margins
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import actions, caption, card, card_head, csv_button, heading, link_button
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "compare"
STATISTICS, TIMELINE = Chart("compare-statistics"), Chart("compare-timeline")
SHOWN_BY_DEFAULT, TIMELINE_ROWS, TABLE_ROWS = 4, 60, 500
# The published method solves a chain for each region, which is too slow for every county at once.
MOST_PUBLISHED_REGIONS = 300
HOW_TO_READ = (
    "Each line adds up a region's evidence of growth. Its alarm (▲) comes when the line crosses its threshold (dashed)."
)
COLUMNS = (
    Column("region", "Region", 140),
    Column("date", "Alarm", 110),
    Column("known_on", "Could be known on", 110),
    Column("change_date", "Evidence building since", 110),
    *(
        Column(name, title, 85, is_number=True)
        for name, title in (("statistic", "Statistic"), ("threshold", "Threshold"), ("sigma", "Noise, σ"))
    ),
)


class Comparison(NamedTuple):
    """`wanted` were asked for, or are the largest; `charted` are those that have figures; `listed` get a timeline."""

    result: Result
    wanted: list[str]
    charted: list[str]
    listed: list[str]
    span: Span


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/compare", name="Compare", order=2, layout=layout, id=NAME)
    outputs = ["compare-answer.children", "compare-history-switch.hidden", "compare-counts-switch.hidden"]
    follow_url(app, NAME, outputs + STATISTICS.outputs, content, later=content_below)
    TIMELINE.follow_clicks(app)


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        switches = actions(*(page_control(NAME, name) for name in ("history", "thresholds", "scale", "counts")))
        table = card(
            html.Div(id="compare-table-head"),
            grid("alarms", "No alarm was raised on these dates.", 380),
            html.Div(id="compare-table-foot"),
        )
        return [html.Div(id="compare-answer"), STATISTICS.layout(switches), TIMELINE.layout(), table]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    (result, wanted, charted, _, span), view, links = _comparison(context), context.view, context.links
    is_live, is_paper = result.settings.method == "realtime", _is_paper(context, result)
    headline = "The paper's figure: the second wave of 2020" if is_paper else words.listing(wanted, 4)
    answer = heading(f"{signal_label(result)}, {words.span(*span)}", headline, [HOW_TO_READ])
    if not view.region and len(charted) < len(result.inputs.regions):
        size = "the most counties" if result.dataset.members else "the highest figures"
        size = "the most people" if result.dataset.regions[wanted[0]].population else size
        answer.append(
            html.P(f"These are the {len(charted)} with {size}. Pick your own under Regions.", className="muted")
        )
    live = link_button(
        "See what the real-time method calls", links.here(method=None, risk=None, thresholds=None, history="all")
    )
    answer.append(actions(*[live] * (not is_live), *[link_button("The paper's view", links.paper)] * (not is_paper)))
    untested = [name for name in wanted if name in result.problems or name not in charted]
    problems = [Caveat("warning", f"{name}:", result.problems.get(name, "There are no reports.")) for name in untested]
    note = (
        "Counts are dotted on days that were not monitored."
        + " The statistic returns to zero when growth ends." * is_live
    )
    figure = statistics_figure(result, charted, view, span) if charted else None
    return {
        **result_margins("Compare", context, result, problems),
        "compare-answer.children": answer,
        "compare-history-switch.hidden": not is_live,
        "compare-counts-switch.hidden": not has_rates(result, charted),
        **STATISTICS.show(
            figure, [card_head("Evidence against threshold"), caption(note)], headline, picture_caption(result)
        ),
    }


def content_below(context: PageContext) -> Updates:
    (result, wanted, charted, listed, span), links = _comparison(context), context.links
    is_live, regions = result.settings.method == "realtime", len(result.dataset.regions)
    note = "A bar runs for as long as the alarm stood, and opens that region's page. " * is_live
    note += f"These are {len(listed)} of {regions:,} regions: those chosen, and the largest." * (
        regions > TIMELINE_ROWS
    )
    onsets = result.alarms[(result.alarms.event == "onset") & result.alarms.date.between(*span)]
    onsets = onsets.sort_values(["date", "region"], ascending=[not is_live, True])
    onsets = onsets.iloc[(~onsets.region.isin(charted)).argsort(kind="stable")]
    rows = (
        {"region": Cell(row.region, href=links.region(row.region, focus=row.date.date()) if is_live else "")}
        | {name: Cell(words.day(getattr(row, name))) for name in ("date", "known_on", "change_date")}
        | {
            "statistic": Cell(f"{row.statistic:.1f}"),
            "threshold": Cell(f"{row.threshold:.1f}"),
            "sigma": Cell(words.number(row.sigma)),
        }
        for row in onsets.head(TABLE_ROWS).itertuples()
    )
    told = {*onsets.region, *result.problems}
    quiet = [name for name in result.inputs.regions if name not in told]
    foot = [
        f"These are {min(len(onsets), TABLE_ROWS):,} of the {len(onsets):,} alarms on these dates. "
        * (len(onsets) > TABLE_ROWS)
        + f"The CSV has {words.counted(len(result.alarms), 'row')}: every onset{' and end' * is_live}, on any date.",
        f"No alarm: {words.listing(quiet, 30)}." * bool(quiet),
        *[f"{name}: {problem}" for name, problem in result.problems.items() if name not in wanted][:TIMELINE_ROWS],
    ]
    title = "When each alarm came"
    download = csv_button(links.csv("alarms", region=result.inputs.only, state=None), "all alarms")
    return {
        **TIMELINE.show(
            timeline_figure(result, listed, charted, span, links),
            [card_head(title), caption(note)],
            title,
            picture_caption(result),
        ),
        "compare-table-head.children": card_head("Alarms, those charted first", download),
        "alarms.columnDefs": column_defs(column for column in COLUMNS if column.name != "known_on" or not is_live),
        "alarms.rowData": row_data(rows),
        "compare-table-foot.children": list(map(caption, filter(None, foot))),
    }


def _comparison(context: PageContext) -> Comparison:
    inputs = select(context.archive, context.settings)
    largest = by_size(inputs.dataset, inputs.signals[0])
    state = chosen_state(inputs.dataset, context.view)
    largest = [name for name in largest if state in (None, inputs.dataset.regions[name].state)]
    if len(context.view.region) > TIMELINE_ROWS:
        raise SettingError(f"This page compares at most {TIMELINE_ROWS} regions. The overview takes more.")
    wanted = list(context.view.region) or largest[:SHOWN_BY_DEFAULT]
    listed = list(dict.fromkeys([*wanted, *largest]))[:TIMELINE_ROWS]
    is_partial = context.settings.method == "published" and len(inputs.regions) > MOST_PUBLISHED_REGIONS
    result = analyse(context.archive, context.settings, listed) if is_partial else context.result
    tested = set(result.inputs.regions)
    charted, listed = ([name for name in names if name in tested] for names in (wanted, listed))
    return Comparison(result, wanted, charted, listed, shown_span(result, context.view))


def _is_paper(context: PageContext, result: Result) -> bool:
    paper, is_first_signal = parse(PAPER_VIEW), result.signal.name == next(iter(result.dataset.signals))
    same_view = (context.request.origin, set(context.view.region)) == (paper.origin, set(paper.view.region))
    return same_view and is_first_signal and result.settings.changed(signal=()) == paper.settings.changed(signal=())
