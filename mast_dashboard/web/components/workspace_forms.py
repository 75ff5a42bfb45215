"""An editor's forms for a workspace: its name, the agency's level, and deleting it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, State, dcc, get_relative_path, html

from mast_dashboard.disclosure.annotations import LONGEST_NAME
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import LIVE
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import LEVEL, level_rule
from mast_dashboard.text.links import merged, search
from mast_dashboard.web.components import edits, rule_form
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.sections import Box, Filled, block, fold_box
from mast_dashboard.web.components.text import actions, caption, link_button
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.saved_levels import level_in_force, saved_report, with_level
from mast_dashboard.workspaces.scope import Scope

# The workspace as this page shows it, so that a save never overwrites what a colleague has changed since.
SEEN, _SEEN_FIELDS = State("workspace-seen", "data"), {"name", "links", "channels", "levels"}


def seen_store() -> Filled:
    def seen(scope: Scope) -> dict[str, Any]:
        return scope.editable.model_dump(mode="json", include=_SEEN_FIELDS)

    return Filled(dcc.Store("workspace-seen"), data=seen)


def level_form() -> Box:
    box = form("level", LEVEL, _level, "level-save", save_level, "level-source", *rule_form.field_ids("level"))
    box.children.append(block("level-rehearse", _to_rehearsal))
    return box


def name_form() -> Box:
    def follow_deletion(app: Dash) -> None:
        edits.on_edit(app, Input("delete", "submit_n_clicks"), "name-said", delete, outputs=[edits.GO])

    return Box(form("name", "Name, and deleting", _name, "name-save", rename, "name-text"), callbacks=follow_deletion)


def form(
    name: str, title: str, fields: Callable[[Workspace], Any], button: str, save: Callable[..., edits.Done], *ids: str
) -> Box:
    def follow_saving(app: Dash) -> None:
        edits.on_edit(app, Input(button, "n_clicks"), f"{name}-said", save, [SEEN, *edits.values_of(*ids)])

    body = block(f"workspace-{name}", lambda scope: fields(scope.editable))
    return fold_box(title, body, edits.status(f"{name}-said"), className="card", callbacks=follow_saving)


def kept(workspace: Workspace) -> dict[str, Any]:
    """What was typed in one form outlasts the saving of another."""
    return {"persistence": str(workspace.created_at), "persistence_type": "memory"}


def as_seen(context: PageContext, seen: dict[str, Any]) -> Workspace:
    return context.scope.editable.changed(**{name: seen[name] for name in _SEEN_FIELDS})


def _level(workspace: Workspace) -> list[Any]:
    diseases = {source.id: words.capitalised(source.disease) for source in LIVE}
    is_state, last = workspace.kind == "state", workspace.levels[-1] if workspace.levels else None
    source = last.subject.source if last and is_state else next(iter(diseases))
    rule, report, held = level_in_force(workspace, last.subject.source) if last else None, None, []
    with suppress(*USER_ERRORS):
        report = saved_report(workspace, source)
        for one in workspace.levels if is_state else ():
            said = level_rule(one.rule, saved_report(workspace, one.subject.source))
            held.append(html.Li(f"{diseases[one.subject.source]}: {said}."))
    disease = edits.choice(
        id="level-source", label="For", data=options(diseases), value=source, display=None if is_state else "none"
    )
    about = "Your own rule, drawn on each region's chart with its dates. Leave “On at” empty for none."
    lapsed = "⚠ The saved level is not in force: it was set for another signal, level or group. Set it again."
    warning = [html.P(lapsed, className="caption flag")] if last and not rule else []
    return [
        caption(about),
        *warning,
        html.Ul(held),
        disease,
        rule_form.fields("level", rule, report, **kept(workspace)),
        edits.button("Save the level", "level-save"),
    ]


def _to_rehearsal(scope: Scope) -> Any:
    last = [one.subject.source for one in scope.editable.levels[-1:] if scope.editable.kind == "state"]
    address = get_relative_path("/rehearsal") + search(merged({}, workspace=scope.key, source=last))
    return actions(link_button("Rehearse rules on past seasons", address))


def save_level(context: PageContext, seen: dict[str, Any], source: str, *values: Any) -> edits.Done:
    workspace, text = as_seen(context, seen), rule_form.typed(*values)
    store.save(workspace, with_level(workspace, source, text))
    return edits.Done("Saved." if text else "Saved, with no level.")


def _name(workspace: Workspace) -> list[Any]:
    field = dmc.TextInput(
        id="name-text",
        label="Name",
        value=workspace.name,
        inputProps={"maxLength": LONGEST_NAME},
        flex="0 1 380px",
        **kept(workspace),
    )
    question = f"Delete “{workspace.name}”, with its exports, notes and issued reports? This cannot be undone."
    return [
        actions(field, edits.button("Rename", "name-save", size="sm"), align="end"),
        edits.asking("Delete this workspace", "delete", question),
    ]


def rename(context: PageContext, seen: dict[str, Any], name: str) -> edits.Done:
    store.save(workspace := as_seen(context, seen), workspace.changed(name=name))
    return edits.Done("Renamed.")


def delete(context: PageContext) -> edits.Done:
    store.remove(context.scope.editable.edit_key)
    return edits.Done(updates={edits.GO: f"{context.root}workspace"})
