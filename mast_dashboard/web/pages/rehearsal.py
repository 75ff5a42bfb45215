"""How would each candidate rule have done in past seasons?"""

from itertools import zip_longest
from typing import Any, NamedTuple

from dash import Dash, Input, html

from mast_dashboard.disclosure import COMBINED
from mast_dashboard.disclosure.past_decisions import has_three_diseases
from mast_dashboard.errors import SettingError
from mast_dashboard.rehearsal.account import LETTERS, Account
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import measure_name
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.links import merged, search
from mast_dashboard.text.rule_text import parse_rule
from mast_dashboard.web.components import edits, rule_form
from mast_dashboard.web.components.chart import Chart, Drawing
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.sections import block, card_block, card_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption, card_head, csv_button, file_button, fold, heading
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.saved_levels import adopting

FORMS = [f"rule-{letter.lower()}" for letter in LETTERS]
USUAL = " "


class Shown(NamedTuple):
    context: PageContext
    account: Account

    @property
    def asked(self) -> dict[str, Any]:
        """So that a file is of these very rules, whatever the workspace adopts later."""
        return {"region": self.account.region, "rule": self.account.rehearsal.texts}


def page() -> WebPage:
    sections = [
        block("rehearsal-answer", _answer),
        Chart("rehearsal-chart", _chart, foot=block("rehearsal-summary", _summary)),
        card_box(
            card_head("Candidates"),
            block("rehearsal-form", _form),
            edits.status("rehearsal-said"),
            callbacks=_follow_the_form,
        ),
        card_box(
            card_head("Adopt one"),
            block("rehearsal-adopting", _adopting),
            edits.status("adopt-said"),
            id="rehearsal-editing",
            shown_if=lambda shown: shown.context.scope.may_edit,
        ),
        card_block("rehearsal-seasons", _seasons),
    ]
    return WebPage("rehearsal", "/rehearsal", _load, _margins, sections, effort=Effort.RECORD)


def _load(context: PageContext) -> Shown:
    return Shown(context, Account.of(context.data, context.settings, context.view, context.scope.annotations))


def _margins(shown: Shown) -> Margins:
    return Margins("Rehearse a rule", [*shown.account.caveats, *shown.context.caveats], shown.account.credits)


def _answer(shown: Shown) -> list[Any]:
    context, account = shown
    start = "These round levels are only a start: set your own below." if account.rehearsal.are_suggested else ""
    document = context.passed_on(context.links, "rehearsal.html", **shown.asked)
    pdf = context.passed_on(context.links, "rehearsal.pdf", download=1, **shown.asked)
    return [
        *heading(
            account.subject,
            account.headline,
            [start],
            file_button("Open the page to print", document, primary=True),
            file_button("PDF", pdf, download=""),
        ),
        caption(account.method[0]),
    ]


def _chart(shown: Shown) -> Drawing:
    account = shown.account
    head = card_head(f"{words.capitalised(account.rehearsal.measure)}, and each rule's weeks in force")
    return Drawing(account.figure(), head, account.subject, picture_caption(account.report))


def _summary(shown: Shown) -> html.Div:
    return table("The rules", *shown.account.summary)


def _seasons(shown: Shown) -> list[Any]:
    csv = csv_button(shown.context.links.csv("rehearsal", **shown.asked), "the seasons")
    return [
        card_head("Season by season", csv),
        table("The seasons", *shown.account.seasons),
        fold("How it is replayed", html.P(shown.account.method[1])),
    ]


def _form(shown: Shown) -> list[Any]:
    context, account, report = shown.context, shown.account, shown.account.report
    rules = zip_longest(FORMS, LETTERS, account.rehearsal.rules)
    names = [*report.dataset.signals, *([COMBINED] if has_three_diseases(report) else [])]
    measures = {USUAL: "What fits the rules"} | {name: words.capitalised(measure_name(name, report)) for name in names}
    regions = list(context.data.dataset.regions)
    return [
        *(rule_form.fields(name, rule, report, f"{letter}: ") for name, letter, rule in rules),
        actions(
            edits.choice(id="rehearsal-region", label="Region", data=regions, value=account.region, searchable=True),
            edits.choice(
                id="rehearsal-against", label="Scored on", data=options(measures), value=context.view.against or USUAL
            ),
            edits.button("Rehearse", "rehearse", size="sm", variant="filled"),
            align="end",
        ),
    ]


def _adopting(shown: Shown) -> list[Any]:
    rules = dict(zip(shown.account.rehearsal.texts, shown.account.names, strict=True))
    choice = edits.choice(id="adopt-rule", label="Rule", data=options(rules), placeholder="Choose", flex="0 1 640px")
    return [
        caption("It replaces the agency's level, in every region and alert."),
        actions(choice, edits.button("Adopt it", "adopt", size="sm"), align="end"),
    ]


def _follow_the_form(app: Dash) -> None:
    ids = ["rehearsal-region", "rehearsal-against", *(id for name in FORMS for id in rule_form.field_ids(name))]
    edits.on_edit(
        app, Input("rehearse", "n_clicks"), "rehearsal-said", try_rules, edits.values_of(*ids), [edits.SEARCH]
    )
    edits.on_edit(app, Input("adopt", "n_clicks"), "adopt-said", adopt, edits.values_of("adopt-rule"))


def try_rules(context: PageContext, region: str | None, against: str | None, *values: Any) -> edits.Done:
    size = len(values) // len(FORMS)
    texts = list(filter(None, (rule_form.typed(*values[at : at + size]) for at in range(0, len(values), size))))
    if not (texts and region):
        raise SettingError("Choose a region, and give at least one rule its figure.")
    report = context.data.report(context.settings, [region])
    for text in texts:
        parse_rule(text, report)
    query = merged(context.given, region=region, rule=texts, against=(against or "").strip())
    return edits.Done(updates={edits.SEARCH: search(query)})


def adopt(context: PageContext, text: str | None) -> edits.Done:
    workspace = context.scope.editable
    if not text:
        raise SettingError("Choose the rule to adopt.")
    store.save(workspace, adopting(context.scope, text))
    return edits.Done("Adopted: it is now the agency's level.")
