"""How did this season go, beside the earlier ones?"""

from typing import Any, NamedTuple

import pandas as pd
from dash import dcc, html

from mast_dashboard.charts.amounts import has_rates
from mast_dashboard.disclosure import Report
from mast_dashboard.errors import SettingError
from mast_dashboard.season import season_words
from mast_dashboard.season.account import season_figures, season_table
from mast_dashboard.season.chart import overlay_figure
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import measure
from mast_dashboard.text.rows import narrowed
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Filled, block, card_block, card_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption, card_head, csv_button, fold, heading, link_button
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort

MOST_REGIONS = 100
# On a phone, a table of dates reads better scrolled than wrapped.
UNBROKEN = {"whiteSpace": "nowrap"}


class Account(NamedTuple):
    """`report` and `seasons` are of one region, and `row` is the season told. `others` has every region in view."""

    context: PageContext
    report: Report
    seasons: pd.DataFrame
    row: Any
    others: pd.DataFrame

    @property
    def headline(self) -> str:
        return season_words.headline(self.row, self.seasons, measure(self.report))


def page() -> WebPage:
    rates = Filled(
        page_control("season", "counts"), hidden=lambda shown: not has_rates(shown.report, shown.report.regions)
    )
    sections = [
        block("season-answer", _answer),
        Chart("season-overlay", _overlay, row_box(page_control("season", "season_week"), rates, align="end")),
        card_block("season-table", _seasons),
        card_block("season-alarms", _alarms),
        card_box(block("season-regions", _regions), id="season-others", shown_if=lambda shown: len(shown.others) > 1),
    ]
    return WebPage("season", "/season", _load, _margins, sections, effort=Effort.RECORD)


def _load(context: PageContext) -> Account:
    view = context.view
    in_view = narrowed(context.report, view)
    figures = season_figures(in_view, view.season_week)
    if figures.empty:
        raise SettingError(f"There are no figures for {words.listing(in_view.regions, 4)}, and so no seasons.")
    places = in_view.dataset.regions
    report = in_view.of_regions([min(figures.region.unique(), key=lambda name: places[name].kind != "total")])
    seasons = season_table(report, view.season_week)
    begun = seasons[seasons.first_day <= pd.Timestamp(view.focus or pd.Timestamp.max)]
    *_, row = (begun if len(begun) else seasons.head(1)).itertuples()
    return Account(context, report, seasons, row, figures[figures.season == row.season])


def _margins(shown: Account) -> Margins:
    row = shown.row
    doubts = [] if pd.isna(row.warning) else [Caveat("warning", "", f"{words.capitalised(row.warning)}.")]
    return report_margins(shown.headline, shown.context, shown.report, doubts)


def _answer(shown: Account) -> list[Any]:
    row, report = shown.row, shown.report
    sentences = [season_words.wave_sentences(row, report), season_words.total_sentences(row)]
    marks = season_words.marks(row)
    unranked = " So it is not ranked by its total." if pd.notna(row.total) else ""
    return [
        *heading(Summary(report, shown.context.view).subject, shown.headline, sentences),
        *([caption(f"This season: {marks}.{unranked}")] if marks else []),
    ]


def _overlay(shown: Account) -> Drawing:
    report, row = shown.report, shown.row
    figure = overlay_figure(report, shown.context.view, shown.seasons, row.season)
    head = card_head(f"{words.capitalised(measure(report))} in {row.region}, season over season")
    return Drawing(figure, head, shown.headline, picture_caption(report))


def _cell(figure: Any, *notes: Any) -> list[Any]:
    return [figure, *(html.Small(note) for note in notes if isinstance(note, str) and note)]


def _peak_and_total(row: Any, report: Report) -> list[Any]:
    rank = season_words.ranked(row.peak_rank, row.peak_rank_of, "highest")
    cells = [
        _cell(season_words.peak_figure(row, report), rank, season_words.PEAK_MARKS.get(row.peak_status)),
        _cell(
            words.day(row.peak_date), pd.notna(row.peak_date) and words.week_label(row.peak_date - pd.Timedelta(days=3))
        ),
    ]
    rank = season_words.ranked(row.rank, row.rank_of, "largest")
    rank = "not ranked" if pd.notna(row.total) and pd.isna(row.rank) else rank
    return [*cells, _cell(words.number(row.total), rank)] if report.signal.unit == "count" else cells


def _headings(first: str, report: Report) -> list[str]:
    return [first, "Peak", "In the week to", *(["Total"] if report.signal.unit == "count" else [])]


def _season_table(label: str, shown: Account, headings: list[str], cells: Any) -> html.Div:
    """Newest first. Each season's name leads to its own account."""
    newest_first, links = list(shown.seasons[::-1].itertuples()), shown.context.links
    rows = [
        [dcc.Link(season_words.name(row.season), href=links.here(focus=row.first_day.date())), *cells(row)]
        for row in newest_first
    ]
    chosen = [row.season for row in newest_first].index(shown.row.season)
    return html.Div(table(label, headings, rows, chosen), style=UNBROKEN)


def _seasons(shown: Account) -> list[Any]:
    report, context = shown.report, shown.context

    def cells(row: Any) -> list[Any]:
        return [*_peak_and_total(row, report), words.capitalised(season_words.marks(row) or "complete")]

    return [
        card_head("Season by season", csv_button(context.links.csv("season", region=shown.row.region), "the seasons")),
        _season_table("Seasons", shown, [*_headings("Season", report), "Reporting"], cells),
        fold("How seasons are ranked", html.P(season_words.about_the_table(context.view.season_week))),
    ]


def _alarms(shown: Account) -> list[Any]:
    def cells(row: Any) -> list[Any]:
        lead, is_called = season_words.lead(row), pd.notna(row.first_called)
        return [
            words.day(row.rise_began),
            _cell(words.day(row.onset), not is_called and lead, pd.notna(row.warning) and "⚠ see this season"),
            _cell(words.day(row.first_called), is_called and lead),
            _cell(str(row.alarms), pd.notna(row.false_alarms) and row.false_alarms and f"{row.false_alarms} false"),
            f"{row.waves_caught} of {row.waves}" if pd.notna(row.waves) and row.waves else words.DASH,
        ]

    headings = ["Season", "Rise began", "Alarm, on figures to", "First called", "All alarms", "Waves caught"]
    region = shown.row.region
    return [
        card_head("How the alarms did"),
        html.P(season_words.alarms_sentence(shown.seasons)),
        _season_table("Alarms by season", shown, headings, cells),
        fold("What is a first call?", html.P(season_words.about_first_calls(shown.report))),
        actions(link_button(f"{region} now", shown.context.links.region(region))),
    ]


def _regions(shown: Account) -> list[Any]:
    links, others = shown.context.links, shown.others
    rows = (
        [
            dcc.Link(row.region, href=links.here(region=row.region)),
            *_peak_and_total(row, shown.context.report),
            words.day(row.onset),
            words.capitalised(season_words.marks(row) or "complete"),
        ]
        for row in others.head(MOST_REGIONS).itertuples()
    )
    title = f"{season_words.name(shown.row.season)}, region by region"
    return [
        card_head(title, csv_button(links.csv("season"), "every region's seasons")),
        html.Div(table(title, [*_headings("Region", shown.report), "Alarm", "Reporting"], rows), style=UNBROKEN),
        caption(f"The first {MOST_REGIONS} of {len(others):,}. The CSV has all." if len(others) > MOST_REGIONS else ""),
    ]
