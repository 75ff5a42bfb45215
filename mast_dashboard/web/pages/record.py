"""How often was it wrong, how early was it, and against what?"""

from typing import Any, NamedTuple

import pandas as pd
from dash import html

from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import narrowed
from mast_dashboard.text.summary import Summary
from mast_dashboard.track_record import record_words
from mast_dashboard.track_record.backtest import Backtest, backtest, comparison_rows
from mast_dashboard.track_record.charts import reliability_figure, risk_figure, tradeoff_figure
from mast_dashboard.track_record.replay import Replay, replay_vintages
from mast_dashboard.track_record.scores import Record, false_alarms, missed_waves, record_of
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, card_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data, table
from mast_dashboard.web.components.text import caption, card, card_head, csv_button, heading, lead
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort

# With fewer, next to no call made on the day can be judged yet.
FEWEST_VINTAGES = 20
REGION = Column("region", "Region", 130)


class Scores(NamedTuple):
    """`replay` is of the calls as they were made on the day, where there are enough vintages."""

    context: PageContext
    report: Report
    record: Record
    backtest: Backtest
    replay: Replay | None

    @property
    def verdict(self) -> str:
        return record_words.risk_verdict(self.record.score.false_alarms, self.record.expected_false_alarms)

    def drawing(self, figure: Any, title: str, text: str, *tools: Any) -> Drawing:
        return Drawing(figure, [card_head(title, *tools), caption(text)], title, picture_caption(self.report))


def page() -> WebPage:
    false = grid("false-alarms", "None.", 320, columnDefs=column_defs([REGION, Column("date", "Alarm", 110)]))
    missed = grid(
        "missed-waves", "None.", 320, columnDefs=column_defs([REGION, Column("dates", "Low point to peak", 210)])
    )
    sections = [
        block("record-answer", _answer),
        Chart("record-reliability", _reliability),
        block("record-revised", _on_revised_data),
        Chart("record-risk", _risk),
        card_block("record-rivals", _rivals),
        Box(Chart("record-delay", _delay), Chart("record-caught", _caught), className="columns"),
        Box(
            card_box(block("record-false-head", _false_head), Filled(false, rowData=_false_rows)),
            card_box(block("record-missed-head", _missed_head), Filled(missed, rowData=_missed_rows)),
            className="columns",
        ),
    ]
    return WebPage("record", "/record", _load, _margins, sections, menu="Record", effort=Effort.RECORD)


def _load(context: PageContext) -> Scores:
    report = narrowed(context.report, context.view)
    record, rivals = record_of(report), backtest(report)
    return Scores(
        context, report, record, rivals, replay_vintages(report) if len(report.vintages) >= FEWEST_VINTAGES else None
    )


def _margins(scores: Scores) -> Margins:
    return report_margins("The record", scores.context, scores.report)


def _answer(scores: Scores) -> list[Any]:
    record, view = scores.record, scores.context.view
    scored = words.listing(view.region, 4) or words.counted(record.regions, "region")
    subject = f"{Summary(scores.report, view).subject}; {scored} scored at R = {words.risk(record.risk)}"
    if not scores.replay:
        return [*heading(subject, scores.verdict), *_in_hindsight(record)]
    calls = scores.replay.calls
    on_the_day = record_words.risk_verdict(calls.alarms.false_alarms, record.risk * calls.quiet_days)
    return heading(
        f"{subject}, as called on the day", on_the_day, record_words.on_the_day_sentences(calls, record.risk)
    )


def _on_revised_data(scores: Scores) -> html.Section | None:
    if not scores.replay:
        return None
    revisions = _revisions(scores.replay, scores.context.links)
    return card(card_head("On revised data"), lead(f"{scores.verdict}."), *_in_hindsight(scores.record), *revisions)


def _reliability(scores: Scores) -> Drawing:
    return scores.drawing(
        scores.replay and reliability_figure(scores.replay.calls),
        "Can the chance of a rise be trusted?",
        "On the dashed line, rises came as often as was stated.",
        csv_button(scores.context.links.csv("replay", weeks=len(scores.report.vintages)), "every call"),
    )


def _risk(scores: Scores) -> Drawing:
    return scores.drawing(
        risk_figure(scores.backtest),
        "Risk asked for, and risk realised",
        "On or under the dashed line, the risk holds. Risks too low to check on these data are left out.",
        csv_button(scores.context.links.csv("backtest"), "every method and setting"),
    )


def _delay(scores: Scores) -> Drawing:
    figure = tradeoff_figure(scores.backtest, "mean_delay")
    return scores.drawing(figure, "Delay against realised risk", "Lower is sooner. The dashed line is at R.")


def _caught(scores: Scores) -> Drawing:
    figure = tradeoff_figure(scores.backtest, "caught")
    return scores.drawing(figure, "Waves caught against realised risk", "Higher is better.")


def _in_hindsight(record: Record) -> list[Any]:
    how = html.Details(
        [html.Summary("How the record is scored"), *map(html.P, record_words.SCORING)], className="caption"
    )
    sentences = filter(None, [record_words.allowance(record), *record_words.record_sentences(record)])
    return [*map(lead, sentences), html.P(f"{record_words.REVISED} {record_words.IN_VIEW}", className="muted"), how]


def _revisions(replay: Replay, links: Links) -> list[Any]:
    head = card_head(
        "What revisions did to alarms raised on the day", csv_button(links.csv("revisions"), "alarms raised on the day")
    )
    return [head, *map(html.P, record_words.revision_sentences(replay.revisions))]


def _rivals(scores: Scores) -> list[Any]:
    contest, links = scores.backtest, scores.context.links
    compared = comparison_rows(contest)
    rows = (
        [
            [row.name, html.Small(row.description)],
            words.tenths(row.mean_delay),
            words.percent(row.caught),
        ]
        for row in compared.itertuples()
    )
    daily_only = f" {words.listing(contest.daily_only)} need daily counts." if contest.daily_only else ""
    return [
        card_head("Against other rules, at equal risk", csv_button(links.csv("comparison"), "the comparison")),
        *map(lead, filter(None, [record_words.rival_verdict(contest), record_words.gain_sentence(contest)])),
        table(
            "Methods compared",
            ["Method", "Mean delay, days", "Waves caught"],
            rows,
            list(compared.method).index("realtime"),
        ),
        caption(record_words.RIVALS + daily_only),
    ]


def _region(scores: Scores, name: str, day: pd.Timestamp) -> Cell:
    return Cell(name, href=scores.context.links.region(name, focus=day.date(), start=None))


def _false_head(scores: Scores) -> html.Div:
    download = csv_button(scores.context.links.csv("false-alarms"), "false alarms")
    return card_head(f"False alarms ({len(false_alarms(scores.report)):,})", download)


def _false_rows(scores: Scores) -> list[dict[str, Any]]:
    return row_data(
        {"region": _region(scores, row.region, row.known_on), "date": Cell(words.day(row.known_on))}
        for row in false_alarms(scores.report).itertuples()
    )


def _missed_head(scores: Scores) -> list[Any]:
    download = csv_button(scores.context.links.csv("missed-waves"), "missed waves")
    return [
        card_head(f"Missed waves ({len(missed_waves(scores.report)):,})", download),
        caption("A wave that began while an earlier alarm still stood gets no new one, and counts as missed."),
    ]


def _missed_rows(scores: Scores) -> list[dict[str, Any]]:
    return row_data(
        {
            "region": _region(scores, row.region, row.trough),
            "dates": Cell(
                words.span(row.trough, row.peak), warning="under an earlier alarm" if row.under_alarm else ""
            ),
        }
        for row in missed_waves(scores.report).itertuples()
    )
