"""Leaving out a region's wrong figures, and putting them back one exclusion at a time."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, ctx, dcc, html

from mast_dashboard.disclosure import Report, SavedExclusion
from mast_dashboard.disclosure.annotations import LONGEST_REASON
from mast_dashboard.errors import SettingError
from mast_dashboard.query.values import EVERY_REGION, Exclusion, parse_day
from mast_dashboard.text.caveats import exclusion, why_excluded
from mast_dashboard.text.links import merged, search
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.sections import Box, block, fold_box, row_box
from mast_dashboard.web.components.text import unseen
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing, store

_FIELDS = ("exclude-first", "exclude-last", "exclude-reason")


def section() -> Box:
    fields = [
        dmc.TextInput(
            id=f"exclude-{end}",
            label=f"{end.capitalize()} date to leave out",
            placeholder="YYYY-MM-DD",
            size="xs",
            value="",
        )
        for end in ("first", "last")
    ]
    reason = dmc.TextInput(
        id="exclude-reason",
        label="Reason, which reading links show",
        inputProps={"maxLength": LONGEST_REASON},
        size="xs",
        value="",
        w=280,
    )
    why = Box(reason, id="exclude-why", shown_if=lambda shown: shown.context.scope.may_edit)
    row = row_box(*fields, why, dmc.Button("Exclude", id="exclude", size="xs", variant="outline"), align="end")
    form = fold_box("Know of wrong figures?", row, edits.status("exclude-error"))
    return Box(
        Box(form, id="exclude-form", shown_if=lambda shown: not shown.report.hides_counts),
        block("region-exclusions", lambda shown: _listed(shown.context, shown.report)),
        callbacks=_register,
    )


def _listed(context: PageContext, report: Report) -> html.Ul:
    """One in the address is undone by a link, and one that a workspace has saved by its editors."""
    given, lines = context.request.settings.exclude, []
    subject = report.subject
    saved = (
        [one for one in context.scope.editable.exclusions if one.subject[:2] == subject[:2]]
        if context.scope.may_edit
        else []
    )
    in_full = {
        kept: context.data.exclusions_here(context.scope.here([kept]))
        for kept in (*given, *(one.exclusion for one in saved))
    }
    for one in dict.fromkeys(one for one in report.excluded if one.region in (EVERY_REGION, *report.regions)):
        label: list[Any] = ["Undo", unseen(f" the exclusion of {exclusion(one)}")]
        undo: list[Any] = []
        others = [str(kept) for kept in given if one not in in_full[kept]]
        if len(others) < len(given):
            undo = [dcc.Link(label, href=context.links.here(exclude=others), scrollToTop=False)]
        elif held := [kept for kept in saved if one in in_full[kept.exclusion]]:
            name = held[0].model_dump_json(include={"subject", "exclusion"}).encode().hex()
            undo = [edits.asking(label, {"undo": name}, f"Put back {exclusion(one)}, for everyone?")]
        why = why_excluded(context.scope.annotations.saved_as(one, report), report.settings.as_of)
        lines.append(html.Li([f"Excluded: {exclusion(one)}{why}. ", *undo]))
    return html.Ul(lines)


def _register(app: Dash) -> None:
    fields = edits.values_of(*_FIELDS)
    for clicks in (Input("exclude", "n_clicks"), *(Input(id, "n_submit") for id in _FIELDS)):
        edits.on_edit(app, clicks, "exclude-error", exclude, fields, [edits.SEARCH])
    edits.on_edit(app, Input({"undo": ALL}, "submit_n_clicks"), "exclude-error", undo)


def exclude(context: PageContext, first: str, last: str, reason: str | None) -> edits.Done:
    try:
        days = sorted(parse_day(text) for text in (first, last or first))
    except ValueError as error:
        raise SettingError(f"Nothing was excluded: what was typed {error}.") from None
    report = context.data.report(context.settings, [context.region])
    if not report.has_reports(new := Exclusion(report.regions[0], *days)):
        raise SettingError(f"Nothing was excluded: there is no report for {exclusion(new)}.")
    if context.scope.may_edit:
        if not (reason or "").strip():
            raise SettingError("Nothing was excluded: give a reason.")
        store.save(context.scope.editable, editing.with_exclusion(context.scope, new, reason))
        return edits.Done("The exclusion is saved in the workspace.")
    given = context.scope.given
    return edits.Done(updates={edits.SEARCH: search(merged(given, exclude=[*given.get("exclude", ()), str(new)]))})


def undo(context: PageContext) -> edits.Done:
    workspace, undone = (
        context.scope.editable,
        SavedExclusion.model_validate_json(bytes.fromhex(ctx.triggered_id["undo"])),
    )
    store.save(
        workspace,
        workspace.changed(exclusions=[one for one in workspace.exclusions if one.identity != undone.identity]),
    )
    return edits.Done()
