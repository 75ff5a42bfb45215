"""The paper's figure, for any regions, data and method."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from dash import html

from mast_dashboard.caching import cached_property
from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.charts.compare import statistics_figure
from mast_dashboard.charts.timeline import timeline_figure
from mast_dashboard.charts.timespan import Span, shown_span
from mast_dashboard.disclosure import Report
from mast_dashboard.errors import SettingError
from mast_dashboard.query.request import parse
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import signal_label
from mast_dashboard.text.links import PAPER_VIEW
from mast_dashboard.text.rows import chosen_state
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Filled, block, card_box, row_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import caption, card_head, csv_button, fold, heading, link_button
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort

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


@dataclass(frozen=True, eq=False)
class Comparison:
    """`wanted` were asked for, or are the largest. `charted` have evidence to draw, and `listed` get a timeline."""

    context: PageContext
    report: Report
    wanted: list[str]
    charted: list[str]
    listed: list[str]
    span: Span

    @property
    def is_live(self) -> bool:
        return self.report.settings.method == "realtime"

    @cached_property
    def headline(self) -> str:
        is_paper = _is_paper(self.context, self.report)
        if is_paper:
            return "The paper's figure: the second wave of 2020"
        alarmed = [name for name in self.wanted if name in self.alarmed]
        quiet = [name for name in self.wanted if name not in alarmed and name not in self.report.problems]
        what = "An alarm stands in" if self.is_live else "An alarm came in"
        but = f", and none in {words.listing(quiet, 3)}" if quiet else ""
        none = f"No alarm {'stands' if self.is_live else 'came'} in {words.listing(quiet or self.wanted, 4)}"
        return f"{what} {words.listing(alarmed, 3)}{but}" if alarmed else none

    @cached_property
    def alarmed(self) -> set[str]:
        """The regions whose alarm stands on the last date shown. The published method's never end."""
        alarms = self.report.alarms
        shown = (alarms.date <= self.span.last).to_numpy()
        last = dict(zip(alarms.region.to_numpy()[shown], alarms.event.to_numpy()[shown], strict=True))
        return {region for region, event in last.items() if event == "onset"}

    @cached_property
    def onsets(self) -> pd.DataFrame:
        """On the dates shown, those charted first."""
        alarms = self.report.alarms
        onsets = alarms[(alarms.event == "onset") & alarms.date.between(*self.span)]
        onsets = onsets.sort_values(["date", "region"], ascending=[not self.is_live, True])
        return onsets.iloc[(~onsets.region.isin(self.charted)).argsort(kind="stable")]


def page() -> WebPage:
    switches = row_box(
        Filled(page_control("compare", "history"), hidden=lambda shown: not shown.is_live),
        *(page_control("compare", name) for name in ("thresholds", "scale")),
        Filled(page_control("compare", "counts"), hidden=lambda shown: not has_rates(shown.report, shown.charted)),
    )
    sections = [block("compare-answer", _answer), Chart("compare-statistics", _statistics, foot=switches)]
    below = [
        Chart("compare-timeline", _timeline, is_linked=True),
        card_box(
            block("compare-table-head", _table_head),
            Filled(grid("alarms", "No alarm was raised on these dates.", 380), columnDefs=_columns, rowData=_rows),
            block("compare-table-foot", _table_foot),
        ),
    ]
    return WebPage("compare", "/compare", _load, _margins, sections, below, effort=Effort.STATUS)


def _load(context: PageContext) -> Comparison:
    data, settings, view = context.data, context.settings, context.view
    state, every = chosen_state(data.dataset, view), data.by_size(settings)
    largest = [name for name in every if state in (None, data.dataset.regions[name].state)]
    if len(view.region) > TIMELINE_ROWS:
        raise SettingError(f"This page compares at most {TIMELINE_ROWS} regions. The overview takes more.")
    wanted = list(view.region) or largest[:SHOWN_BY_DEFAULT]
    listed = list(dict.fromkeys([*wanted, *largest]))[:TIMELINE_ROWS]
    is_partial = settings.method == "published" and len(every) > MOST_PUBLISHED_REGIONS
    report = data.report(settings, listed) if is_partial else context.report
    tested = set(report.regions)
    charted = [name for name in wanted if name in tested and report.shows_evidence(name)]
    return Comparison(
        context, report, wanted, charted, [name for name in listed if name in tested], shown_span(report, view)
    )


def _margins(shown: Comparison) -> Margins:
    report = shown.report
    untested = [name for name in shown.wanted if name in report.problems or name not in report.regions]
    problems = [Caveat("warning", f"{name}:", report.problems.get(name, "There are no reports.")) for name in untested]
    return report_margins("Compare", shown.context, report, problems)


def _answer(shown: Comparison) -> list[Any]:
    report, links = shown.report, shown.context.links
    hidden = [name for name in shown.wanted if not report.shows_evidence(name)]
    sentences = [
        _news(shown),
        f"The evidence for {words.listing(hidden, 4)} is not drawn: it would give hidden counts away."
        if hidden
        else "",
    ]
    # The real-time method has no test for a wave that is a decline.
    unfit = dict.fromkeys(("delta_low", "delta_high")) if report.settings.delta_high < 1 else {}
    live = links.here(method=None, risk=None, thresholds=None, history="all", **unfit)
    ways = [
        *([] if shown.is_live else [link_button("See what the real-time method calls", live)]),
        *([] if _is_paper(shown.context, report) else [link_button("The paper's view", links.paper)]),
    ]
    answer = heading(f"{signal_label(report)}, {words.span(*shown.span)}", shown.headline, sentences, *ways)
    if not shown.context.view.region and len(shown.wanted) < len(report.regions):
        size = "the most counties" if report.dataset.members else "the highest figures"
        size = "the most people" if report.dataset.regions[shown.wanted[0]].population else size
        text = f"These are the {len(shown.wanted)} with {size}. Pick your own under Regions."
        answer.append(caption(text))
    return answer


def _news(shown: Comparison) -> str:
    """The last onset or end among those charted. The overview has what changed since the last release."""
    alarms = shown.report.alarms
    events = alarms[alarms.region.isin(shown.charted) & alarms.date.between(*shown.span)].sort_values("date")
    return "".join(
        f"The latest change: {last.region}'s alarm {'came' if last.event == 'onset' else 'ended'} "
        f"on {words.day(last.date)}."
        for last in events.tail(1).itertuples()
    )


def _statistics(shown: Comparison) -> Drawing | None:
    if not shown.charted:
        return None
    note = "Counts are dotted on days that were not monitored."
    note += " The statistic returns to zero when growth ends." if shown.is_live else ""
    figure = statistics_figure(shown.report, shown.charted, shown.context.view, shown.span)
    return Drawing(
        figure,
        [card_head("Evidence against threshold", fold("How to read it", html.P(f"{HOW_TO_READ} {note}")))],
        shown.headline,
        picture_caption(shown.report),
    )


def _timeline(shown: Comparison) -> Drawing:
    report, title, regions = shown.report, "When each alarm came", len(shown.report.dataset.regions)
    note = "A bar runs for as long as the alarm stood, and opens that region's page. " if shown.is_live else ""
    if regions > TIMELINE_ROWS:
        note += f"These are {len(shown.listed)} of {regions:,} regions: those chosen, and the largest."
    figure = timeline_figure(report, shown.listed, shown.charted, shown.span, shown.context.links)
    return Drawing(figure, [card_head(title), caption(note)], title, picture_caption(report))


def _table_head(shown: Comparison) -> html.Div:
    download = csv_button(shown.context.links.csv("alarms", region=shown.report.only, state=None), "all alarms")
    return card_head("Alarms, those charted first", download)


def _columns(shown: Comparison) -> list[dict[str, Any]]:
    return column_defs(column for column in COLUMNS if column.name != "known_on" or not shown.is_live)


def _rows(shown: Comparison) -> list[dict[str, Any]]:
    links = shown.context.links
    return row_data(
        {"region": Cell(row.region, href=links.region(row.region, focus=row.date.date()) if shown.is_live else "")}
        | {name: Cell(words.day(getattr(row, name))) for name in ("date", "known_on", "change_date")}
        | {name: Cell(words.tenths(getattr(row, name))) for name in ("statistic", "threshold")}
        | {"sigma": Cell(words.number(row.sigma))}
        for row in shown.onsets.head(TABLE_ROWS).itertuples()
    )


def _table_foot(shown: Comparison) -> html.Details:
    report, onsets = shown.report, shown.onsets
    told = {*onsets.region, *report.problems}
    alarms = report.alarms
    # One that began before the dates shown may stand on them, or end on them.
    stood = {*shown.alarmed, *alarms.region[alarms.date.between(*shown.span)]}
    earlier, quiet = (
        [name for name in report.regions if name not in told and (name in stood) == did] for did in (True, False)
    )
    part = (
        f"These are {TABLE_ROWS:,} of the {len(onsets):,} alarms on these dates. " if len(onsets) > TABLE_ROWS else ""
    )
    events = "every onset and end" if shown.is_live else "every onset"
    lines = [
        f"{part}The CSV has {words.counted(len(report.alarms), 'row')}: {events}, on any date.",
        f"Under an alarm from before these dates: {words.listing(earlier, 30)}." if earlier else "",
        f"No alarm: {words.listing(quiet, 30)}." if quiet else "",
        *[f"{name}: {problem}" for name, problem in report.problems.items() if name not in shown.wanted][
            :TIMELINE_ROWS
        ],
    ]
    return fold("The other regions, and the CSV", *map(html.P, filter(None, lines)))


def _is_paper(context: PageContext, report: Report) -> bool:
    paper, is_first_signal = parse(PAPER_VIEW), report.signal.name == next(iter(report.dataset.signals))
    same_view = (context.request.origin, set(context.view.region)) == (paper.origin, set(paper.view.region))
    return same_view and is_first_signal and report.settings.changed(signal=()) == paper.settings.changed(signal=())
