"""How often was it wrong, how early was it, and against what?"""

from typing import Any, NamedTuple

import pandas as pd
from dash import html

from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.formats import csv_link
from mast_dashboard.text.headlines import signal_label
from mast_dashboard.text.rows import chosen_state, narrowed
from mast_dashboard.track_record import record_words
from mast_dashboard.track_record.backtest import Backtest, backtest, comparison_rows
from mast_dashboard.track_record.charts import reliability_figure, risk_figure, tradeoff_figure
from mast_dashboard.track_record.replay import Replay, has_record_on_the_day, replay_vintages
from mast_dashboard.track_record.scores import Record, false_alarms, missed_waves, record_of
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, card_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data, table
from mast_dashboard.web.components.text import caption, card_head, csv_button, fold, heading, lead
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort

ON_THE_DAY, AS_REVISED = "as called on the day", "on revised data"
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

    @property
    def subject(self) -> str:
        """What was scored."""
        settings, view = self.report.settings, self.context.view
        regions = words.listing(view.region, 4) or words.counted(self.record.regions, "region")
        within = f" in {state}" if not view.region and (state := chosen_state(self.report.dataset, view)) else ""
        dates = f"from {words.day(settings.start)} " if settings.start else ""
        return (
            f"{regions}{within}, scored {dates}to {words.day(self.report.last_date)} at R = {words.risk(settings.risk)}"
        )

    @property
    def basis(self) -> str:
        """Of the figures at the top, and of the lists of mistakes."""
        return ON_THE_DAY if self.replay else AS_REVISED

    @property
    def false_alarms(self) -> pd.DataFrame:
        if not self.replay:
            return false_alarms(self.report)
        return self.replay.calls.alarms.onset_table.query("verdict == 'false'").drop(columns="verdict")

    @property
    def missed_waves(self) -> pd.DataFrame:
        if not self.replay:
            return missed_waves(self.report)
        return self.replay.calls.alarms.wave_table.query("not caught")[["region", "trough", "peak"]]

    def drawing(self, figure: Any, title: str, text: str, *tools: Any, basis: str = AS_REVISED) -> Drawing:
        head = [card_head(title, *tools), caption(f"{words.capitalised(basis)}. {text}")]
        first, *rest = picture_caption(self.report, says_start=False)
        return Drawing(
            figure, head, f"{title} ({basis})", [first, f"{words.capitalised(self.subject)}. {rest[0]}", *rest[1:]]
        )

    def download(self, name: str, rows: pd.DataFrame, what: str) -> html.A:
        """The routes give those on revised data."""
        return (
            csv_button(csv_link(rows), what, f"mast-{name}.csv")
            if self.replay
            else csv_button(self.context.links.csv(name), what)
        )


def page() -> WebPage:
    false = grid("false-alarms", "None.", 320, columnDefs=column_defs([REGION, Column("date", "Alarm", 110)]))
    missed = grid(
        "missed-waves", "None.", 320, columnDefs=column_defs([REGION, Column("dates", "Low point to peak", 210)])
    )
    sections = [
        block("record-answer", _answer),
        Box(Chart("record-risk", _risk), Chart("record-reliability", _reliability), className="columns"),
        Box(
            card_box(block("record-false-head", _false_head), Filled(false, rowData=_false_rows)),
            card_box(block("record-missed-head", _missed_head), Filled(missed, rowData=_missed_rows)),
            className="columns",
        ),
        card_block("record-rivals", _rivals),
        Box(Chart("record-delay", _delay), Chart("record-caught", _caught), className="columns"),
        block("record-revised", _on_revised_data),
    ]
    return WebPage("record", "/record", _load, _margins, sections, effort=Effort.RECORD)


def _load(context: PageContext) -> Scores:
    report = narrowed(context.report, context.view)
    record, rivals = record_of(report), backtest(report)
    return Scores(context, report, record, rivals, replay_vintages(report) if has_record_on_the_day(report) else None)


def _margins(scores: Scores) -> Margins:
    return report_margins("The record", scores.context, scores.report)


def _answer(scores: Scores) -> list[Any]:
    record, verdict = scores.record, scores.verdict
    sentences = _in_hindsight(record)
    if replay := scores.replay:
        verdict = record_words.risk_verdict(replay.calls.alarms.false_alarms, record.risk * replay.calls.quiet_days)
        sentences = record_words.on_the_day_sentences(replay.calls, record.risk)
    more = [*sentences[2:], *([] if replay else [record_words.REVISED]), record_words.IN_VIEW, *record_words.SCORING]
    subject = f"{signal_label(scores.report)}: {scores.subject}, {scores.basis}"
    return [*heading(subject, verdict, sentences[:2]), fold("More, and how it is scored", *map(html.P, more))]


def _on_revised_data(scores: Scores) -> html.Details | None:
    if not scores.replay:
        return None
    links, sentences = scores.context.links, [f"{scores.verdict}.", *_in_hindsight(scores.record), record_words.REVISED]
    head = card_head(
        "What revisions did to alarms raised on the day", csv_button(links.csv("revisions"), "alarms raised on the day")
    )
    revisions = map(html.P, record_words.revision_sentences(scores.replay.revisions))
    return fold("The same on revised data", html.P(" ".join(sentences)), head, *revisions, className="card")


def _reliability(scores: Scores) -> Drawing:
    return scores.drawing(
        scores.replay and reliability_figure(scores.replay.calls),
        "Can the chance of a rise be trusted?",
        "On the dashed line, rises came as often as was stated.",
        csv_button(scores.context.links.csv("replay", weeks=len(scores.report.vintages)), "every call"),
        basis=ON_THE_DAY,
    )


def _risk(scores: Scores) -> Drawing:
    return scores.drawing(
        risk_figure(scores.backtest),
        "Risk asked for, and risk realised",
        "On or under the dashed line, the risk holds.",
        csv_button(scores.context.links.csv("backtest"), "every method and setting"),
    )


def _delay(scores: Scores) -> Drawing:
    figure = tradeoff_figure(scores.backtest, "mean_delay") if record_words.can_compare(scores.backtest) else None
    return scores.drawing(figure, "Delay against realised risk", "The dashed line is R.")


def _caught(scores: Scores) -> Drawing:
    figure = tradeoff_figure(scores.backtest, "caught") if record_words.can_compare(scores.backtest) else None
    return scores.drawing(figure, "Waves caught against realised risk", "")


def _in_hindsight(record: Record) -> list[str]:
    """The false alarms and the waves caught come first."""
    *before, caught, a_year = record_words.record_sentences(record)
    return list(filter(None, [record_words.allowance(record), caught, *before, a_year]))


def _rivals(scores: Scores) -> list[Any]:
    contest, links = scores.backtest, scores.context.links
    compared, title = comparison_rows(contest), "Against other rules, at equal risk"
    if not record_words.can_compare(contest):
        return [card_head(title), html.P(record_words.rival_verdict(contest))]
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
        card_head(f"{title}, {AS_REVISED}", csv_button(links.csv("comparison"), "the comparison")),
        lead(record_words.rival_verdict(contest)),
        table(
            "Methods compared",
            ["Method", "Mean delay, days", "Waves caught"],
            rows,
            list(compared.method).index("realtime"),
        ),
        fold("How they are compared", html.P(record_words.RIVALS + daily_only)),
        *(
            [fold("What the further signals gain", html.P(gain))]
            if (gain := record_words.gain_sentence(contest))
            else []
        ),
    ]


def _region(scores: Scores, name: str, day: pd.Timestamp) -> Cell:
    return Cell(name, href=scores.context.links.region(name, focus=day.date(), start=None))


def _false_head(scores: Scores) -> list[Any]:
    rows = scores.false_alarms
    head = card_head(f"False alarms ({len(rows):,})", scores.download("false-alarms", rows, "false alarms"))
    return [head, caption(f"{words.capitalised(scores.basis)}.")]


def _false_rows(scores: Scores) -> list[dict[str, Any]]:
    return row_data(
        {"region": _region(scores, row.region, row.known_on), "date": Cell(words.day(row.known_on))}
        for row in scores.false_alarms.itertuples()
    )


def _missed_head(scores: Scores) -> list[Any]:
    rows = scores.missed_waves
    head = card_head(f"Missed waves ({len(rows):,})", scores.download("missed-waves", rows, "missed waves"))
    return [head, caption(f"{words.capitalised(scores.basis)}.")]


def _missed_rows(scores: Scores) -> list[dict[str, Any]]:
    return row_data(
        {
            "region": _region(scores, row.region, row.trough),
            "dates": Cell(
                words.span(row.trough, row.peak),
                warning="under an earlier alarm" if getattr(row, "under_alarm", False) else "",
            ),
        }
        for row in scores.missed_waves.itertuples()
    )
