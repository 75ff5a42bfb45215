"""A control that changes a workspace: it says how that went, and has the page drawn again."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import uuid4

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from mast_dashboard.disclosure.annotations import LONGEST_NAME
from mast_dashboard.errors import USER_ERRORS, SignInError
from mast_dashboard.web.components.sections import EDITED, Box
from mast_dashboard.web.page_context import PageContext, context_at
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.store import ConflictError

# To another page, and to other settings on this one.
GO, SEARCH = Output("go", "href"), Output("url", "search")


def values_of(*ids: str) -> list[State]:
    return [State(id, "value") for id in ids]


class Done(NamedTuple):
    """`updates` go to the outputs that were named for it."""

    said: str = ""
    updates: Mapping[Output, Any] = {}


def status(id: str) -> html.P:
    return html.P(id=id, role="status", className="said")


def sign_in_link(context: PageContext, label: str = "Sign in") -> html.A:
    return html.A(label, href=context.sign_in)


def button(label: str, id: Any, **more: Any) -> dmc.Button:
    return dmc.Button(label, id=id, **{"size": "xs", "variant": "outline"} | more)


def choice(**given: Any) -> dmc.Select:
    return dmc.Select(allowDeselect=False, **given)


def text_area(id: str, label: str, description: str, longest: int, **more: Any) -> dmc.Textarea:
    looks: dict[str, Any] = {"autosize": True, "minRows": 2, "maw": 640}
    return dmc.Textarea(id=id, label=label, description=description, inputProps={"maxLength": longest}, **looks, **more)


def signature(form: str) -> Box:
    """For the operator, who has no account. Its field is `<form>-author`."""
    field = dmc.TextInput(
        id=f"{form}-author", label="Your name", inputProps={"maxLength": LONGEST_NAME}, persistence=True
    )
    return Box(field, id=f"{form}-signature", shown_if=lambda _: visitor.get().is_operator)


def asking(label: Any, id: Any, question: str) -> dcc.ConfirmDialogProvider:
    """A button that asks first. Its clicks are its `submit_n_clicks`."""
    return dcc.ConfirmDialogProvider(html.Button(label, className="button small"), id=id, message=question)


def on_edit(
    app: Dash,
    clicks: Input,
    said: str,
    edit: Callable[..., Done],
    fields: Sequence[State] = (),
    outputs: Sequence[Output] = (),
) -> None:
    """`edit` gets the page's context, then the values of `fields`. A refusal leaves what was typed in place."""

    every = [Output(EDITED, "data"), Output(said, "children"), *outputs]

    @app.callback(
        [Output(one.component_id, one.component_property, allow_duplicate=True) for one in every],
        clicks,
        [State("url", "pathname"), State("url", "search"), *fields],
        prevent_initial_call=True,
    )
    def apply(_clicks: Any, pathname: str, address: str, *values: Any) -> list[Any]:
        # Dash calls this when a button appears, too.
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
            raise PreventUpdate
        context = context_at(app, pathname, address)
        try:
            done = edit(context, *values)
        except USER_ERRORS as error:
            again = uuid4().hex if isinstance(error, ConflictError) else no_update
            way: list[Any] = [" ", sign_in_link(context)] if isinstance(error, SignInError) else []
            return [again, html.Span([f"⚠ {error}", *way], className="flag"), *[no_update] * len(outputs)]
        # A new address has the page drawn anyway.
        is_leaving = done.updates.keys() & {GO, SEARCH}
        return [
            no_update if is_leaving else uuid4().hex,
            done.said,
            *(done.updates.get(key, no_update) for key in outputs),
        ]
