"""A workspace's issued reports: the list that each reader sees, and an editor's form."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from data_sources import InputError
from mast_dashboard.issued import issuing
from mast_dashboard.query.request import LIVE
from mast_dashboard.text import words
from mast_dashboard.text.cover import LONGEST_MESSAGE
from mast_dashboard.text.links import Links, search
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, fold_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import caption, card_head, unseen
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import issued_store
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.records import Copy, Issued
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import lasting_link, moment

MOST_LISTED, NEW = 60, "new"
_CLEARED = {Output("issue-message", "value"): ""}


def section() -> Box:
    question = "Issue it now? Each reading link gets a copy, which can never be edited."
    form = fold_box(
        "Issue this week's report",
        edits.text_area(
            "issue-message",
            "Key message",
            "Every copy shows it as written. Put in no hidden count.",
            LONGEST_MESSAGE,
            value="",
        ),
        row_box(
            Filled(edits.choice(id="issue-kind", label="Report", data=[], w=170), data=_kinds, value=_usual_kind),
            Filled(edits.choice(id="issue-corrects", label="It is", data=[], w=220), data=_roles, value=lambda _: NEW),
            edits.signature("issue"),
            edits.asking("Issue it", "issue", question),
            align="end",
        ),
        edits.status("issue-said"),
        id="issue-form",
        shown_if=lambda saved: saved.may_edit,
    )
    return card_box(card_head("Issued reports"), block("issued-list", _listed), form, callbacks=_register)


def copy_links(copy: Copy, scope: Scope, number: int) -> list[Any]:
    """The copy that needs a key is downloaded, so that its address is not passed on."""
    root, query = dash.get_relative_path("/"), {"workspace": [scope.key], "download": ["1"]} if copy.needs_key else {}
    return [
        html.A(
            [label, unseen(f" report {number}")],
            href=lasting_link(copy, root, ending) + search(query),
            target=None if copy.needs_key else "_blank",
            className="button small",
        )
        for label, ending in (("Save" if copy.needs_key else "Open", "html"), ("PDF", "pdf"))
    ]


def _listed(saved: Scope) -> list[Any]:
    reports = issued_store.reports(saved.workspace.edit_key) if saved.workspace else []
    copies = {one: issuing.copy_for(saved, one) for one in reports[: -MOST_LISTED - 1 : -1]}
    rows = [_row(one, copy, reports, saved) for one, copy in copies.items() if copy or saved.may_edit]
    if not rows:
        return [html.P("None yet.", className="muted")]
    older = len(reports) - MOST_LISTED
    return [
        table("Issued reports", ["Report", "What it said", "Its copy"], rows),
        *([caption(f"`mast workspace issued` lists the {older:,} before these.")] if older > 0 else []),
        *(_for_each_link(saved, reports[-1]) if saved.may_edit else []),
    ]


def _row(report: Issued, copy: Copy | None, every: list[Issued], saved: Scope) -> list[Any]:
    remarks = [f"Corrects report {report.corrects}."] if report.corrects else []
    remarks += [f"Corrected by report {number}." for number in report.corrected_by(every)]
    name = [
        f"{report.number}. {report.kind.capitalize()}",
        html.Small(moment(report.issued_at)),
        html.Small(report.author),
    ]
    if not copy:
        return [name, f"Withdrawn on {words.day(report.withdrawn_at)}." if report.withdrawn_at else "Damaged.", ""]
    said = [copy.headline, html.Small(" ".join(report.message)), html.Small(" ".join(remarks), className="flag")]
    beside = Links(dash.get_relative_path("/"), saved.given).to("then-and-now", report=report.number)
    ways = [*copy_links(copy, saved, report.number), dcc.Link("Then and now", href=beside, className="button small")]
    return [name, said, dmc.Group(ways, gap=6)]


def _for_each_link(saved: Scope, report: Issued) -> list[html.Details]:
    site = site_address(dash.get_relative_path("/"))
    rows = [
        [name, html.A(address, href=address, target="_blank")]
        for copy in issued_store.copies(saved.editable.edit_key, report.number)
        for name in copy.links
        for address in [lasting_link(copy, site)]
    ]
    summary = html.Summary(f"Report {report.number}'s lasting link, for each reading link")
    return [html.Details([summary, table("Lasting links", ["Reading link", "Its copy"], rows)])] if rows else []


def _kinds(saved: Scope) -> list[dict[str, str]]:
    if saved.editable.kind != "state":
        return options({"brief": "Brief", "bulletin": "Bulletin"})
    return options({"bulletin": "Bulletin"} | {f"brief {one.id}": f"Brief: {one.disease}" for one in LIVE})


def _usual_kind(saved: Scope) -> str:
    return issuing.usual_kind(saved.editable)


def _roles(saved: Scope) -> list[dict[str, str]]:
    reports = issued_store.reports(saved.editable.edit_key)[::-1]
    return options({NEW: "A new report"} | {str(one.number): f"A correction of report {one.number}" for one in reports})


def _register(app: Dash) -> None:
    fields = edits.values_of("issue-kind", "issue-message", "issue-author", "issue-corrects")
    edits.on_edit(app, Input("issue", "submit_n_clicks"), "issue-said", issue, fields, list(_CLEARED))


def issue(context: PageContext, choice: str, message: str | None, author: str | None, role: str) -> edits.Done:
    if visitor.get().is_operator and not (author or "").strip():
        raise InputError("Nothing was issued: give your name.")
    kind, _, source = choice.partition(" ")
    scope, corrects = Scope.of(context.scope.key, source), int(role) if role.isdecimal() else None
    issued, _, failures = issuing.issue(
        scope, "brief" if kind == "brief" else "bulletin", message or "", author, corrects
    )
    return edits.Done(" ".join([f"Issued report {issued.number}.", *failures]), _CLEARED)
