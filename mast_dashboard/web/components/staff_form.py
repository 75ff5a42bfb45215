"""Who works on a workspace, and who has changed what. Also a user's list of their own."""

from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, ctx, dcc, html

from data_sources import InputError
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text.links import search
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.link_form import editing_link
from mast_dashboard.web.components.sections import Box, Filled, block, fold_box, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption, card, card_head, unseen
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import history, staff, store
from mast_dashboard.workspaces.accounts import users
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import follows, home_of, moment

MOST_LISTED = 200
_CHOSEN, _NEW_LINK = Output("staff-user", "value"), Output("staff-new-link", "children")


def staff_form() -> Box:
    picker = dmc.Select(id="staff-user", label="Add a colleague", data=[], searchable=True, flex="0 1 300px")
    question = "Make a new editing link? The old one stops working, for any script too."
    return fold_box(
        "Colleagues",
        caption("They find this workspace in their own list, and can change everything in it."),
        block("staff-list", _colleagues),
        row_box(Filled(picker, data=_others), edits.button("Add", "staff-add", size="sm"), align="end"),
        caption("Only those who have an account here, or have signed in once, are listed."),
        actions(edits.asking("Make a new editing link", "staff-rekey", question)),
        html.Div(id="staff-new-link"),
        edits.status("staff-said"),
        id="workspace-staff",
        className="card",
        shown_if=lambda _: visitor.get().user,
        callbacks=_register,
    )


def own_workspaces(_scope: Scope) -> Any:
    root = dash.get_relative_path("/")
    if visitor.get().is_stranger:
        return card(html.P([edits.sign_in_link(PageContext(root, "workspace", {})), " to make one, or to see yours."]))
    rows = []
    for key in staff.staff_keys():
        # A damaged one must not hide the others.
        with suppress(*USER_ERRORS):
            workspace = store.by_key(key)
            manage = dcc.Link(["Manage", unseen(f" {workspace.name}")], href=f"{root}workspace?workspace={key}")
            rows.append([dcc.Link(workspace.name, href=home_of(workspace, root, key)), follows(workspace), manage])
    listed = table("Your workspaces", ["Workspace", "Follows", unseen("Manage")], rows) if rows else html.P("None yet.")
    return card(card_head("Your workspaces"), listed) if visitor.get().user else None


def history_table(scope: Scope) -> list[Any]:
    entries = history.entries(scope.editable.edit_key)
    rows = ([moment(one.at), one.who, one.what] for one in entries[:MOST_LISTED])
    older = [caption("The operator can list the earlier ones.")] if len(entries) > MOST_LISTED else []
    return [table("Who changed what", ["When", "Who", "What"], rows), *older]


def _colleagues(scope: Scope) -> Any:
    lines = [
        html.Li(
            [
                f"{one} ",
                edits.asking(
                    ["Remove", unseen(f" {one}")],
                    {"colleague": one.login.encode().hex()},
                    f"Remove {one} from this workspace?",
                ),
            ]
        )
        for one in staff.colleagues(scope.editable.edit_key)
    ]
    return (
        html.Ul(lines, className="colleagues") if lines else html.P("None yet. Add yourself, to have it in your list.")
    )


def _others(scope: Scope) -> list[dict[str, str]]:
    added = staff.colleagues(scope.editable.edit_key)
    return options({one.login: str(one) for one in users.active() if one not in added})


def _register(app: Dash) -> None:
    edits.on_edit(app, Input("staff-add", "n_clicks"), "staff-said", add, edits.values_of("staff-user"), [_CHOSEN])
    edits.on_edit(app, Input({"colleague": ALL}, "submit_n_clicks"), "staff-said", remove)
    edits.on_edit(app, Input("staff-rekey", "submit_n_clicks"), "staff-said", rekey, outputs=[_NEW_LINK, edits.SEARCH])
    # Another workspace's page must not show this one's link.
    app.clientside_callback(
        "() => null",
        Output("staff-new-link", "children", allow_duplicate=True),
        Input("url", "search"),
        prevent_initial_call=True,
    )


def add(context: PageContext, login: str | None) -> edits.Done:
    require_sign_in("add a colleague")
    if not login:
        raise InputError("Choose whom to add.")
    staff.add(context.scope.editable.edit_key, user := users.named(login))
    return edits.Done(f"Added {user}.", {_CHOSEN: None})


def remove(context: PageContext) -> edits.Done:
    require_sign_in("remove a colleague")
    had_key = staff.remove(
        context.scope.editable.edit_key, user := users.named(bytes.fromhex(ctx.triggered_id["colleague"]).decode())
    )
    rekeyed = " They had the editing link, so that no longer works: make a new one for any script." if had_key else ""
    return edits.Done(f"Removed {user}.{rekeyed} Revoke any reading link that they may have copied.")


def rekey(context: PageContext) -> edits.Done:
    old = context.scope.editable.edit_key
    new = staff.replace_editing_key(old)
    if context.scope.key == old:
        return edits.Done("The old editing link no longer works.", {edits.SEARCH: search({"workspace": [new]})})
    shown = editing_link(context.scope, new, "link-editing-new")
    return edits.Done(
        "The old editing link no longer works. Copy the new one: it is not shown again.", {_NEW_LINK: shown}
    )
