"""An editor's form for a workspace's links: any number of reading links, each with its own regions and hiding."""

from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html
from dash.exceptions import PreventUpdate

from data_sources import InputError
from mast_dashboard.disclosure.annotations import LONGEST_NAME
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import clearable, options
from mast_dashboard.web.components.sections import Box, block, fold_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption
from mast_dashboard.web.components.workspace_forms import SEEN, as_seen
from mast_dashboard.web.hosting import site_address
from mast_dashboard.web.page_context import PageContext, query_of
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.reading_links import link_named, shared_scope, with_link, without_link
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import home_of, what_it_shows

HIDING = (
    "Where any count is hidden, the others are rounded down, and the link keeps to the saved settings, "
    "so that none can be worked out. 0 hides nothing."
)


def link_form() -> Box:
    number: Any = {"allowNegative": False, "allowDecimal": False, "hideControls": True, "w": 150}
    regions = dmc.MultiSelect(
        id="share-regions",
        placeholder="Add a region",
        searchable=True,
        limit=100,
        flex="1 1 240px",
        **clearable("Show only"),
    )
    limits = Box(
        actions(
            regions,
            dmc.NumberInput(id="share-under", label="Hide counts under", **number),
            edits.button("Save what it shows", "share-save", size="sm"),
            align="end",
        ),
        caption(HIDING),
        id="share-limits",
        shown_if=lambda scope: scope.editable.kind != "state",
    )
    revoking = "Revoke this link? Whoever has it, in a bookmark, a feed or an old message, can no longer read."
    name = dmc.TextInput(
        id="link-name",
        label="Another reading link",
        placeholder="Its name, such as a county's",
        value="",
        inputProps={"maxLength": LONGEST_NAME},
        flex="0 1 300px",
    )
    return fold_box(
        "Links",
        block("workspace-links", _links),
        actions(
            edits.choice(id="link-chosen", label="Link to copy or change", data=[], searchable=True, w=220),
            dmc.TextInput(id="link-reading", label="Its address", readOnly=True, flex="1 1 240px"),
            dmc.CopyButton("Copy", id="link-copy", copiedChildren="Copied", value="", variant="outline"),
            align="end",
        ),
        limits,
        actions(
            edits.asking("Revoke it, and make a new one", "revoke", revoking),
            edits.asking("Remove it", "link-remove", "Remove this link? Whoever has it can no longer read."),
        ),
        actions(name, edits.button("Add the link", "link-add", size="sm"), align="end"),
        edits.status("links-said"),
        className="card",
        callbacks=_register,
    )


def _address(scope: Scope, key: str) -> str:
    return home_of(scope.editable, site_address(dash.get_relative_path("/")), key)


def _links(scope: Scope) -> list[Any]:
    rows = (
        [[link.name, html.Small("In the team's alerts, feed and briefs" if link.is_team else "")], what_it_shows(link)]
        for link in scope.editable.links
    )
    # A colleague is not shown it, so that one who is removed has no way back in.
    is_held = scope.key == scope.editable.edit_key
    return [
        *([editing_link(scope, scope.key)] if is_held else []),
        table("Reading links", ["Reading link", "What it shows"], rows),
    ]


def editing_link(scope: Scope, key: str, id: str = "link-editing") -> dmc.Group:
    address = _address(scope, key)
    about = "Keep it, and give it only to your team. It can change and delete everything."
    field = dmc.TextInput(id=id, label="Editing link", description=about, value=address, readOnly=True, flex=1)
    return actions(
        field, dmc.CopyButton("Copy", copiedChildren="Copied", value=address, variant="outline"), align="end"
    )


def _register(app: Dash) -> None:
    chosen = edits.values_of("link-chosen")
    edits.on_edit(
        app,
        Input("share-save", "n_clicks"),
        "links-said",
        save,
        [SEEN, *chosen, *edits.values_of("share-regions", "share-under")],
    )
    edits.on_edit(app, Input("revoke", "submit_n_clicks"), "links-said", revoke, chosen)
    edits.on_edit(app, Input("link-remove", "submit_n_clicks"), "links-said", remove, chosen)
    edits.on_edit(
        app,
        Input("link-add", "n_clicks"),
        "links-said",
        add,
        edits.values_of("link-name"),
        [Output("link-name", "value")],
    )

    @app.callback(
        [
            Output("link-chosen", "data"),
            Output("link-chosen", "value"),
            Output("link-reading", "value"),
            Output("link-copy", "value"),
            Output("share-regions", "data"),
            Output("share-regions", "value"),
            Output("share-under", "value"),
        ],
        [Input("workspace-seen", "data"), Input("link-chosen", "value")],
        [State("link-chosen", "data"), State("url", "search")],
    )
    def show_chosen(seen: dict[str, Any] | None, name: str | None, offered: list[Any], search: str) -> tuple[Any, ...]:
        try:
            scope = Scope.of(query_of(search).get("workspace", [""])[0])
            workspace = scope.editable
        except USER_ERRORS:
            raise PreventUpdate from None
        names = {link.name: link.name for link in workspace.links}
        # One that has just been added is the one to set up.
        added = [link for link in workspace.links if offered and link.name not in {one["value"] for one in offered}]
        link = next(iter(added), None) or (workspace.link(name) if name else None) or workspace.links[0]
        regions, address = list(link.regions), _address(scope, link.key)
        with suppress(*USER_ERRORS):
            regions += shared_scope(workspace, link).data.dataset.regions
        return options(names), link.name, address, address, sorted(set(regions)), list(link.regions), link.hide_under


def save(context: PageContext, seen: dict[str, Any], name: str, regions: list[str] | None, under: Any) -> edits.Done:
    workspace = as_seen(context, seen)
    if under in (None, ""):
        raise InputError("Nothing was saved: say under which count to hide, or 0 for none.")
    saved = store.save(workspace, with_link(workspace, link_named(workspace, name).name, regions or (), under))
    return edits.Done(f"Saved “{name}”. {what_it_shows(link_named(saved, name))}")


def revoke(context: PageContext, name: str) -> edits.Done:
    workspace = context.scope.editable
    store.save(workspace, with_link(workspace, link_named(workspace, name).name, revoke=True))
    return edits.Done(f"The old address of “{name}” no longer works. The one above is new.")


def remove(context: PageContext, name: str) -> edits.Done:
    store.save(workspace := context.scope.editable, without_link(workspace, name))
    return edits.Done(f"Removed “{name}”.")


def add(context: PageContext, name: str) -> edits.Done:
    workspace = context.scope.editable
    if workspace.link(name):
        raise InputError(f"There is already a link called {name!r}. Choose another name.")
    link = store.save(workspace, with_link(workspace, name)).links[-1]
    return edits.Done(f"Added “{link.name}”. {what_it_shows(link)}", {Output("link-name", "value"): ""})
