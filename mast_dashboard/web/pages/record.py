"""How often was it wrong, how early was it, and against what?"""

from typing import Any

import dash
import pandas as pd
from dash import Dash, html

from mast_dashboard.analysis.result import Result
from mast_dashboard.text import words
from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import comparison_rows, narrowed
from mast_dashboard.text.summary import Summary
from mast_dashboard.track_record import record_words
from mast_dashboard.track_record.backtest import Backtest, backtest
from mast_dashboard.track_record.charts import reliability_figure, risk_figure, tradeoff_figure
from mast_dashboard.track_record.replay import Replay, replay_vintages
from mast_dashboard.track_record.scores import Record, false_alarms, missed_waves, record_of
from mast_dashboard.web.components.charts import Chart
from mast_dashboard.web.components.frame import follow_url, frame, result_margins
from mast_dashboard.web.components.tables import column_defs, grid, row_data, table
from mast_dashboard.web.components.text import caption, card, card_head, csv_button, heading, lead
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.page_context import PageContext

NAME = "record"
# With fewer, next to no call made on the day can be judged yet.
FEWEST_VINTAGES = 20
RELIABILITY, RISK, DELAY, CAUGHT = (Chart(f"record-{name}") for name in ("reliability", "risk", "delay", "caught"))
REGION = Column("region", "Region", 130)
_PARTS = ("answer", "revised", "rivals", "false-head", "missed-head")


def register(app: Dash) -> None:
    dash.register_page(__name__, path="/record", name="Record", order=3, layout=layout, id=NAME)
    outputs = [*(f"record-{part}.children" for part in _PARTS), "false-alarms.rowData", "missed-waves.rowData"]
    follow_url(
        app, NAME, outputs + [key for chart in (RELIABILITY, RISK, DELAY, CAUGHT) for key in chart.outputs], content
    )


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        false = grid("false-alarms", "None.", 320, columnDefs=column_defs([REGION, Column("date", "Alarm", 110)]))
        missed = grid(
            "missed-waves", "None.", 320, columnDefs=column_defs([REGION, Column("dates", "Low point to peak", 210)])
        )
        return [
            html.Div(id="record-answer"),
            RELIABILITY.layout(),
            html.Div(id="record-revised"),
            RISK.layout(),
            card(id="record-rivals"),
            html.Div([DELAY.layout(), CAUGHT.layout()], className="columns"),
            html.Div(
                [card(html.Div(id="record-false-head"), false), card(html.Div(id="record-missed-head"), missed)],
                className="columns",
            ),
        ]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    result, links = narrowed(context.result, context.view), context.links
    record, found, about = record_of(result), backtest(result), picture_caption(result)
    replay = replay_vintages(result) if len(result.inputs.published) >= FEWEST_VINTAGES else None
    scored = words.listing(context.view.region, 4) or words.counted(record.regions, "region")
    subject = f"{Summary(result, context.view).subject}; {scored} scored at R = {words.risk(record.risk)}"
    verdict = record_words.risk_verdict(record.score.false_alarms, record.expected_false_alarms)
    answer, revised = [*heading(subject, verdict), *_in_hindsight(record)], None
    if replay:
        calls = replay.calls
        on_the_day = record_words.risk_verdict(calls.alarms.false_alarms, record.risk * calls.quiet_days)
        answer = heading(
            f"{subject}, as called on the day", on_the_day, record_words.on_the_day_sentences(calls, record.risk)
        )
        revised = card(
            card_head("On revised data"), lead(f"{verdict}."), *_in_hindsight(record), *_revisions(replay, links)
        )

    def chart(which: Chart, figure: Any, title: str, text: str, *tools: Any) -> Updates:
        return which.show(figure, [card_head(title, *tools), caption(text)], title, about)

    return {
        **result_margins("The record", context, result),
        "record-answer.children": answer,
        **chart(
            RELIABILITY,
            replay and reliability_figure(replay.calls),
            "Can the chance of a rise be trusted?",
            "On the dashed line, rises came as often as was stated.",
            csv_button(links.csv("replay", weeks=len(result.inputs.published)), "every call"),
        ),
        "record-revised.children": revised,
        **chart(
            RISK,
            risk_figure(found),
            "Risk asked for, and risk realised",
            "On or under the dashed line, the risk holds. Risks too low to check on these data are left out.",
            csv_button(links.csv("backtest"), "every method and setting"),
        ),
        "record-rivals.children": _rivals(found, links),
        **chart(
            DELAY,
            tradeoff_figure(found, "mean_delay"),
            "Delay against realised risk",
            "Lower is sooner. The dashed line is at R.",
        ),
        **chart(CAUGHT, tradeoff_figure(found, "caught"), "Waves caught against realised risk", "Higher is better."),
        **_mistakes(result, links),
    }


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


def _rivals(found: Backtest, links: Links) -> list[Any]:
    compared = comparison_rows(found)
    rows = (
        [
            [row.name, html.Small(row.description)],
            words.DASH if pd.isna(row.mean_delay) else f"{row.mean_delay:.1f}",
            words.percent(row.caught),
        ]
        for row in compared.itertuples()
    )
    daily_only = f" {words.listing(found.daily_only)} need daily counts." if found.daily_only else ""
    return [
        card_head("Against other rules, at equal risk", csv_button(links.csv("comparison"), "the comparison")),
        *map(lead, filter(None, [record_words.rival_verdict(found), record_words.gain_sentence(found)])),
        table(
            "Methods compared",
            ["Method", "Mean delay, days", "Waves caught"],
            rows,
            list(compared.method).index("realtime"),
        ),
        caption(record_words.RIVALS + daily_only),
    ]


def _mistakes(result: Result, links: Links) -> Updates:
    def region(name: str, day: pd.Timestamp) -> Cell:
        return Cell(name, href=links.region(name, focus=day.date(), start=None))

    false = [
        {"region": region(row.region, row.known_on), "date": Cell(words.day(row.known_on))}
        for row in false_alarms(result).itertuples()
    ]
    missed = [
        {
            "region": region(row.region, row.trough),
            "dates": Cell(words.span(row.trough, row.peak), warning="under an earlier alarm" * row.under_alarm),
        }
        for row in missed_waves(result).itertuples()
    ]
    return {
        "record-false-head.children": card_head(
            f"False alarms ({len(false):,})", csv_button(links.csv("false-alarms"), "false alarms")
        ),
        "false-alarms.rowData": row_data(false),
        "record-missed-head.children": [
            card_head(f"Missed waves ({len(missed):,})", csv_button(links.csv("missed-waves"), "missed waves")),
            caption("A wave that began while an earlier alarm still stood gets no new one, and counts as missed."),
        ],
        "missed-waves.rowData": row_data(missed),
    }
