"""What did an issued report say, and what would be said today of the same weeks?"""

from collections import Counter
from typing import Any, NamedTuple

from dash import html

from mast_dashboard.issued.frozen import FrozenRegion
from mast_dashboard.issued.then_and_now import Cause, Pair, ThenAndNow, compared
from mast_dashboard.text import words
from mast_dashboard.text.labels import ACTIVITIES
from mast_dashboard.web.components.issue_form import copy_links
from mast_dashboard.web.components.sections import block, card_block
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, badge, caption, card_head, csv_button, heading, link_button
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces.workspace_words import moment

MOST_ROWS = 200
_CAUSES = {
    Cause.FIGURES: "revised figures",
    Cause.LATER: "later reports",
    Cause.SETTING: "a setting",
    Cause.EXCLUSION: "an exclusion",
    Cause.RELEASE: "a newer release of MAST",
}


class Shown(NamedTuple):
    context: PageContext
    comparison: ThenAndNow

    @property
    def headline(self) -> str:
        changed, calls = len(self.comparison.changed), len(self.comparison.pairs)
        if calls == 1:
            return f"Its call would {'be different' if changed else 'be the same'} today"
        if not changed:
            return f"All {calls:,} of its calls would be the same today"
        return f"{changed:,} of its {calls:,} calls would be different today"


def page() -> WebPage:
    sections = [block("then-answer", _answer), card_block("then-calls", _calls)]
    return WebPage(
        "then-and-now", "/then-and-now", _load, lambda shown: Margins(shown.headline), sections, effort=Effort.RECORD
    )


def _load(context: PageContext) -> Shown:
    return Shown(context, compared(context.scope))


def _answer(shown: Shown) -> list[Any]:
    comparison, context = shown.comparison, shown.context
    issued, counts = comparison.issued, Counter(cause for pair in comparison.changed for cause in pair.causes)
    causes = words.listing(f"{name} ({counts[cause]:,})" for cause, name in _CAUSES.items() if counts[cause])
    last = max(pair.report.last_date for pair in comparison.pairs)
    sentences = [
        f"On figures to {words.day(last)}, it said: {comparison.copy.headline}.",
        issued.message and f"Its key message: “{' '.join(issued.message)}”",
        causes and f"The changes are down to {causes}.",
    ]
    subject = f"Then and now: report {issued.number}, issued on {moment(issued.issued_at)}"
    every = link_button("All issued reports", context.plain_links.to("workspace"))
    return [
        *heading(subject, shown.headline, map(str, filter(None, sentences))),
        actions(*copy_links(comparison.copy, context.scope, issued.number), every),
    ]


def _calls(shown: Shown) -> list[Any]:
    comparison = shown.comparison
    is_mixed = len({pair.report.subject for pair in comparison.pairs}) > 1

    def listed(label: str, pairs: list[Pair]) -> list[Any]:
        rows = (
            [[pair.region, html.Small(pair.report.measure if is_mixed else "")], _cell(pair.then), _cell(pair.now)]
            + ([list(map(html.Div, pair.causes.values()))] if pair.causes else [])
            for pair in pairs[:MOST_ROWS]
        )
        headings = ["Region", "As issued", "Today, of the same weeks", *(["Why"] if pairs[0].causes else [])]
        more = f"The first {MOST_ROWS} of {len(pairs):,}. The CSV has all." if len(pairs) > MOST_ROWS else ""
        return [table(label, headings, rows), caption(more)]

    changed, same = comparison.changed, [pair for pair in comparison.pairs if not pair.causes]
    download = csv_button(shown.context.plain_links.csv("then-and-now", report=comparison.issued.number), "the calls")
    folded = [html.Summary(f"The same: {words.counted(len(same), 'call')}"), *listed("The same", same)] if same else []
    return [
        card_head("Call by call", download),
        *(listed("Changed calls", changed) if changed else []),
        *([html.Details(folded, open=not changed)] if same else []),
    ]


def _cell(side: FrozenRegion) -> list[Any]:
    call = side.call
    level = f"{ACTIVITIES[call.activity].lower()} activity" if call.activity else ""
    alarm = f"alarm of {words.day(call.alarm)}" if call.alarm else "no alarm"
    return [badge(call.category), html.Small("; ".join(filter(None, [alarm, level, f"latest week {side.latest}"])))]
