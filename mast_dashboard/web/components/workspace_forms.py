"""An editor's forms for a workspace: its name, its links, its alerts, the agency's level, and deleting it."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, html

from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.state_report.panels import LIVE
from mast_dashboard.text import words
from mast_dashboard.text.judgement_words import LEVEL
from mast_dashboard.text.links import home_of
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import clearable, options
from mast_dashboard.web.components.text import actions, caption, card, card_head
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing, store
from mast_dashboard.workspaces.records import LONGEST_NAME, Workspace
from mast_dashboard.workspaces.workspace_words import (
    delivery_sentence,
    ending_sentences,
    failure_sentence,
    sharing_sentence,
)

FORMS = {"links": "Links", "alerts": "Alerts", "level": LEVEL, "name": "Name, and deleting"}
# The workspace as this page shows it, so that a save never overwrites what a colleague has changed since.
SEEN, _SEEN_FIELDS = "workspace-seen.data", {"name", "sharing", "channels", "levels"}
OUTPUTS = [*(f"workspace-{name}.children" for name in FORMS), SEEN]
_UNITS = {"rate": "per 100,000 a week", "own": "a week, as reported"}


def layout(name: str) -> html.Section:
    return card(card_head(FORMS[name]), html.Div(id=f"workspace-{name}"), edits.status(f"{name}-said"))


def content(context: PageContext, workspace: Workspace) -> Updates:
    forms = (_links(context, workspace), _alerts(workspace), _level(workspace), _name(workspace))
    return dict(zip(OUTPUTS, (*forms, workspace.model_dump(mode="json", include=_SEEN_FIELDS)), strict=True))


def register(app: Dash) -> None:
    def on_click(id: str, form: str, edit: Any, *fields: str) -> None:
        edits.on_edit(app, Input(id, "n_clicks"), f"{form}-said", edit, [SEEN, *(f"{one}.value" for one in fields)])

    on_click("share-save", "links", save_sharing, "share-regions", "share-under")
    on_click("channels-save", "alerts", save_channels, "channels")
    on_click("level-save", "level", save_level, "level-source", "level-on", "level-unit", "level-weeks")
    on_click("name-save", "name", rename, "name-text")
    edits.on_edit(app, Input("revoke", "submit_n_clicks"), "links-said", revoke)
    edits.on_edit(app, Input("delete", "submit_n_clicks"), "name-said", delete, outputs=["go.href"])


def _as_seen(context: PageContext, seen: dict[str, Any]) -> Workspace:
    return context.scope.editable.changed(**{name: seen[name] for name in _SEEN_FIELDS})


def _links(context: PageContext, workspace: Workspace) -> list[Any]:
    site = site_address(context.root)

    def link(label: str, key: str, about: str) -> html.Div:
        address, id = home_of(workspace, site, key), label.split()[0].lower()
        field = dmc.TextInput(id=f"link-{id}", label=label, description=about, value=address, readOnly=True, flex=1)
        return actions(
            field, dmc.CopyButton("Copy", copiedChildren="Copied", value=address, variant="outline"), align="end"
        )

    sharing, regions = workspace.sharing, list(workspace.sharing.regions)
    with suppress(*USER_ERRORS):
        regions += editing.shared_archive(workspace).regions
    limits = [
        actions(
            dmc.MultiSelect(
                id="share-regions",
                data=sorted(set(regions)),
                value=list(sharing.regions),
                placeholder="" if sharing.regions else "Every region",
                searchable=True,
                limit=100,
                flex="1 1 240px",
                **clearable("Show only"),
            ),
            dmc.NumberInput(
                id="share-under",
                label="Hide counts under",
                value=sharing.hide_under or "",
                allowNegative=False,
                allowDecimal=False,
                hideControls=True,
                w=150,
            ),
            edits.button("Save what it shows", "share-save", size="sm"),
            align="end",
        ),
        caption(
            "Hiding does not stop subtraction: a total, less the parts that are shown, gives the part that is not."
        ),
    ]
    question = "Revoke the reading link? Whoever has it, in a bookmark, a feed or an old message, can no longer read."
    return [
        link(
            "Editing link",
            workspace.edit_key,
            "Bookmark it, and give it only to your team. It can change and delete everything.",
        ),
        link("Reading link", workspace.read_key, f"For everyone else. It changes nothing. {sharing_sentence(sharing)}"),
        *limits * (workspace.kind != "state"),
        edits.asking("Revoke the reading link, and make a new one", "revoke", question),
    ]


def save_sharing(context: PageContext, seen: dict[str, Any], regions: list[str], under: Any) -> edits.Done:
    workspace = _as_seen(context, seen)
    saved = editing.set_fields(workspace, sharing=editing.sharing_of(workspace, regions or (), under or 0))
    return edits.Done(f"Saved. {sharing_sentence(saved.sharing)}")


def revoke(context: PageContext) -> edits.Done:
    editing.revoke(context.scope.editable)
    return edits.Done("The old reading link no longer works. The one above is new.")


def _alerts(workspace: Workspace) -> list[Any]:
    about = caption(
        "One message for each new week with news: a new or withdrawn alarm, a peak passed, or the agency's level "
        "crossed. One more says when the data stop arriving. Each holds the reading link."
    )
    if not (names := list(dict.fromkeys([*config().channel, *workspace.channels]))):
        return [about, html.P("This site has no channels. Its operator can add e-mail, Teams, Slack or a webhook.")]
    sent, boxes = store.deliveries(workspace.edit_key), []
    for name in names:
        is_chosen = name in workspace.channels
        failure = failure_sentence(sent[name]) if is_chosen and name in sent else ""
        boxes.append(
            dmc.Checkbox(label=name, value=name, description=delivery_sentence(sent.get(name)) * is_chosen, mt="xs")
        )
        boxes += [html.P(f"⚠ {failure}", className="caption flag")] * bool(failure)
    simulated = [caption("Simulated data never send a message.")] * (workspace.view.get("source") == ("demo",))
    chosen = dmc.CheckboxGroup(boxes, id="channels", label="Send to", value=list(workspace.channels))
    ended = [html.P(f"⚠ {text}", className="caption flag") for text in ending_sentences(workspace)]
    return [about, *simulated, *ended, chosen, actions(edits.button("Save the channels", "channels-save"))]


def save_channels(context: PageContext, seen: dict[str, Any], names: list[str]) -> edits.Done:
    saved = editing.set_fields(_as_seen(context, seen), channels=editing.known_channels(names or ()))
    return edits.Done(
        "Saved. The first message tells of every alarm that stands." if saved.channels else "Saved. No alert is sent."
    )


def _level(workspace: Workspace) -> list[Any]:
    diseases = {source.id: words.capitalised(source.disease) for source in LIVE}
    is_state, last = workspace.kind == "state", workspace.levels[-1] if workspace.levels else None
    rule, scale = last and editing.level_in_force(workspace, last.subject.source), editing.level_scale(workspace)
    is_rate = rule.per_100k if rule else scale == 1
    units = {"own": "% of visits"} if scale > 1 else _UNITS
    number: Any = {"allowNegative": False, "hideControls": True}
    held = [
        html.Li(
            f"{diseases[one.subject.source]}: on at {one.rule.on:g} {_UNITS['rate' if one.rule.per_100k else 'own']}."
        )
        for one in workspace.levels
        if is_state
    ]
    fields = [
        edits.choice(
            id="level-source",
            label="For",
            data=options(diseases),
            value=last.subject.source if last and is_state else next(iter(diseases)),
            display=None if is_state else "none",
        ),
        dmc.NumberInput(id="level-on", label="On at", value=round(scale * rule.on, 9) if rule else "", w=90, **number),
        edits.choice(id="level-unit", label="Unit", data=options(units), value="rate" if is_rate else "own"),
        dmc.NumberInput(
            id="level-weeks",
            label="Weeks below, to go off",
            value=rule.weeks_below if rule else 2,
            allowDecimal=False,
            w=190,
            **number,
        ),
    ]
    about = "Your own rule, drawn on each region's chart with its dates. Leave “On at” empty for none."
    lapsed = "⚠ The saved level is not in force: it was set for another signal, level or group. Set it again."
    warning = [html.P(lapsed, className="caption flag")] * bool(last and not rule)
    return [
        caption(about),
        *warning,
        html.Ul(held),
        actions(*fields, align="end"),
        edits.button("Save the level", "level-save"),
    ]


def save_level(context: PageContext, seen: dict[str, Any], source: str, on: Any, unit: str, weeks: Any) -> edits.Done:
    workspace = _as_seen(context, seen)
    rule = (
        None if on in (None, "") else editing.typed_level(workspace, on=on, per_100k=unit == "rate", weeks_below=weeks)
    )
    editing.set_fields(workspace, levels=editing.levels_with(workspace, source, rule))
    return edits.Done("Saved." if rule else "Saved, with no level.")


def _name(workspace: Workspace) -> list[Any]:
    field = dmc.TextInput(
        id="name-text", label="Name", value=workspace.name, inputProps={"maxLength": LONGEST_NAME}, flex="0 1 380px"
    )
    question = f"Delete “{workspace.name}”, with its exports and notes? This cannot be undone."
    return [
        actions(field, edits.button("Rename", "name-save", size="sm"), align="end"),
        edits.asking("Delete this workspace", "delete", question),
    ]


def rename(context: PageContext, seen: dict[str, Any], name: str) -> edits.Done:
    editing.set_fields(_as_seen(context, seen), name=name)
    return edits.Done("Renamed.")


def delete(context: PageContext) -> edits.Done:
    store.remove(context.scope.editable.edit_key)
    return edits.Done(updates={"go.href": f"{context.root}workspace"})
