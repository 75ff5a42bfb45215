"""How often was it wrong, how early was it, and against what?"""

from mast_dashboard.analysis.backtest import backtest
from mast_dashboard.analysis.record import record_of
from mast_dashboard.analysis.replay import replay_vintages
from mast_dashboard.figures.record import reliability_figure, risk_figure, tradeoff_figure
from mast_dashboard.present import record_words
from mast_dashboard.present.summary import Summary
from mast_dashboard.present.tables import comparison_rows, false_alarms, missed_waves
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Chart, Content, Page, Slot
from mast_dashboard.web.visit import Visit


def show(visit: Visit) -> Content:
    result = visit.result
    record, found, replay = record_of(result), backtest(result), replay_vintages(result)
    html = render_blocks(
        "pages/record.html",
        links=visit.links,
        subject=Summary(result, visit.request.view).subject,
        record=record,
        found=found,
        verdict=record_words.risk_verdict(record.score.false_alarms, record.expected_false_alarms),
        on_the_day=record_words.on_the_day_sentences(replay.calls, record.risk) if replay else [],
        verdict_on_the_day=replay
        and record_words.risk_verdict(replay.calls.alarms.false_alarms, record.risk * replay.calls.quiet_days),
        sentences=record_words.record_sentences(record),
        revised=record_words.REVISED,
        rival_verdict=record_words.rival_verdict(found),
        gain=record_words.gain_sentence(found),
        comparison=comparison_rows(found),
        revisions=record_words.revision_sentences(replay.revisions) if replay else [],
        false_alarms=false_alarms(result),
        missed=missed_waves(result),
    )
    figures = {
        "reliability": reliability_figure(replay.calls) if replay else None,
        "risk": risk_figure(found),
        "delay": tradeoff_figure(found, "mean_delay"),
        "caught": tradeoff_figure(found, "caught"),
    }
    return Content("The record", html, figures, result)


_BLOCKS = (
    Slot("answer"),
    Chart("reliability"),
    Slot("revised"),
    Chart("risk"),
    Slot("rivals"),
    Chart("delay", half_width=True),
    Chart("caught", half_width=True),
    Slot("lists"),
)
PAGE = Page("record", "Record", _BLOCKS, show)
