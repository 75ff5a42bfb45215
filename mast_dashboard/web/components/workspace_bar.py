"""The line above every page: which workspace this is, or the one click that makes one."""

from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from mast_dashboard.config import config
from mast_dashboard.disclosure.annotations import LONGEST_NAME
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.saved_view import SAVED
from mast_dashboard.query.settings import Settings
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.text import words
from mast_dashboard.text.headlines import measure
from mast_dashboard.text.links import Links, merged, search
from mast_dashboard.web.components import edits
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing, exports, staff, store
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.workspace_words import home_of

# The workspaces that this browser has opened, as names by key. It stays in the browser.
KNOWN = "known-workspaces"
_MOVING_CALLS = Settings.model_fields.keys() - {"as_of", "signal"}
_WITHOUT_A_VIEW = ("workspace", "method", "state", "side-by-side")
OUTPUTS = [
    Output("bar-text", "children"),
    Output("bar", "className"),
    Output("bar-opened", "data"),
    Output("bar-save", "hidden"),
    Output("bar-keep", "hidden"),
    Output("bar-said", "children"),
]


def layout() -> html.Div:
    parts = [
        html.Span(id="bar-text"),
        html.Button("Save these settings", id="bar-save", className="button small primary", hidden=True),
        html.Button("Keep as a workspace", id="bar-keep", className="button small", hidden=True),
        edits.status("bar-said"),
        dcc.Store(KNOWN, storage_type="local"),
        dcc.Store("bar-opened"),
    ]
    return html.Div(parts, id="bar", className="bar")


def state(context: PageContext) -> tuple[Any, ...]:
    """For `OUTPUTS`."""
    # The page itself reports any fault.
    with suppress(*USER_ERRORS):
        if workspace := context.scope.workspace:
            is_changed = False
            with suppress(*USER_ERRORS):
                is_changed = editing.has_unsaved(context.scope)
            opened = [
                context.scope.key,
                workspace.name if context.scope.may_edit else f"{workspace.name} (reading only)",
            ]
            # A user has a list of their own, and the next person at this computer must not find their keys.
            known = no_update if visitor.get().user else opened
            return _text(context, workspace, is_changed), "bar in-workspace", known, not is_changed, True, ""
    can_keep = config().workspaces and context.path not in _WITHOUT_A_VIEW and not context.scope.key
    return None, "bar", no_update, True, not can_keep, ""


def register(app: Dash) -> None:
    app.clientside_callback(
        "(opened, known) => opened ? {...known, [opened[0]]: opened[1]} : dash_clientside.no_update",
        Output(KNOWN, "data"),
        Input("bar-opened", "data"),
        State(KNOWN, "data"),
    )
    edits.on_edit(app, Input("bar-keep", "n_clicks"), "bar-said", keep, outputs=[edits.GO])
    edits.on_edit(app, Input("bar-save", "n_clicks"), "bar-said", save, outputs=[edits.SEARCH])


def _text(context: PageContext, workspace: Workspace, is_changed: bool) -> list[Any]:
    scope, saved_view = context.scope, Links(context.root, {"workspace": [context.scope.key]})
    home = home_of(workspace, context.root, scope.key)
    parts: list[Any] = ["Workspace ", dcc.Link(html.Strong(workspace.name), href=home)]
    if not scope.may_edit:
        parts.append(" · reading only" + (", and only chosen regions" if scope.shown_regions else ""))
    else:
        if workspace.kind == "exports" and context.path != "workspace":
            parts += [" · ", dcc.Link("Add an export", href=saved_view.to("workspace"))]
        sent = store.deliveries(workspace.edit_key)
        if any(sent[name].problem for name in workspace.channels if name in sent):
            parts += [
                " · ",
                dcc.Link("⚠ An alert may not have been sent", href=saved_view.to("workspace"), className="flag"),
            ]
    if is_changed or (not scope.may_edit and context.given.keys() & _MOVING_CALLS):
        parts += [
            " · These are not its saved settings: ",
            dcc.Link("go back to them", href=saved_view.to(context.path)),
        ]
    return [*parts, " · ", dcc.Link("Leave", href=context.root)]


def keep(context: PageContext) -> edits.Done:
    require_sign_in("keep a workspace")
    query = merged(context.query, upload=None, as_of=None, region=context.query.get("region") or context.region)
    if context.is_state_page:
        state = state_named(context.state).name
        made = store.create(editing.following_state(state, query, state), may_rename=True)
    elif upload := context.scope.stored:
        made = editing.create_from_file(_name(context, query), query, exports.uploaded(upload), may_rename=True)
    else:
        query = merged(query, **context.links.stand_in)
        made = store.create(editing.following_source(_name(context, query), query), may_rename=True)
    return edits.Done(
        updates={edits.GO: Links(context.root, {"workspace": [staff.key_for_visitor(made.edit_key)]}).to("workspace")}
    )


def _name(context: PageContext, query: Any) -> str:
    # One region says as much of what is measured, and is quick.
    report = context.data.report(context.settings, context.data.by_size(context.settings)[:1])
    places = report.dataset.find(query.get("region", ())) or query.get("state", ())
    # A name is put in quotes of its own.
    what = measure(report).removeprefix("figures for ").replace("“", "").replace("”", "")
    return (words.capitalised(what) + (f" in {words.listing(places, 2)}" if places else ""))[:LONGEST_NAME]


def save(context: PageContext) -> edits.Done:
    store.save(context.scope.editable, editing.with_view(context.scope))
    passing = {name: values for name, values in context.given.items() if name not in (*SAVED, "without", "exclude")}
    return edits.Done(updates={edits.SEARCH: search(passing)})
