"""An editor's form for the channels that a workspace sends to, and how each stands."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, html

from data_sources import DataError, InputError
from mast_dashboard.config import config
from mast_dashboard.text import words
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.sections import Box
from mast_dashboard.web.components.text import actions, caption
from mast_dashboard.web.components.workspace_forms import as_seen, form, kept
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing, store
from mast_dashboard.workspaces.accounts.visitor import require_sign_in
from mast_dashboard.workspaces.alerts.trial import claim_test, send_test
from mast_dashboard.workspaces.records import Delivery, Workspace
from mast_dashboard.workspaces.workspace_words import moment


def alerts_form() -> Box:
    def follow_test(app: Dash) -> None:
        edits.on_edit(app, Input("channels-test", "n_clicks"), "alerts-said", send_tests, edits.values_of("channels"))

    return Box(form("alerts", "Alerts", _alerts, "channels-save", save_channels, "channels"), callbacks=follow_test)


def _alerts(workspace: Workspace) -> list[Any]:
    about = caption(
        "One message for each new week with news: a new or withdrawn alarm, a peak passed, or the agency's level "
        "crossed. One more says when the data stop arriving. "
        + ("Each holds the team's link." if config().public_url else "They hold no link: MAST_PUBLIC_URL is not set.")
    )
    if not (names := list(dict.fromkeys([*config().channel, *workspace.channels]))):
        return [about, html.P("This site has no channels. Its operator can add e-mail, Teams, Slack or a webhook.")]
    sent, boxes = store.deliveries(workspace.edit_key), []
    for name in names:
        is_chosen = name in workspace.channels
        failure = failure_sentence(sent[name]) if is_chosen and name in sent else ""
        boxes.append(
            dmc.Checkbox(
                label=name, value=name, description=delivery_sentence(sent.get(name)) if is_chosen else "", mt="xs"
            )
        )
        boxes += [html.P(f"⚠ {failure}", className="caption flag")] if failure else []
    simulated = [caption("Simulated data never send a message.")] if workspace.view.get("source") == ("demo",) else []
    chosen = dmc.CheckboxGroup(boxes, id="channels", label="Send to", value=list(workspace.channels), **kept(workspace))
    buttons = edits.button("Save the channels", "channels-save"), edits.button("Send a test", "channels-test")
    return [about, *simulated, chosen, actions(*buttons)]


def save_channels(context: PageContext, seen: dict[str, Any], names: list[str]) -> edits.Done:
    saved = store.save(workspace := as_seen(context, seen), editing.with_channels(workspace, names or ()))
    return edits.Done(
        "Saved. The first message tells of every alarm that stands." if saved.channels else "Saved. No alert is sent."
    )


def send_tests(context: PageContext, names: list[str]) -> edits.Done:
    """To the channels that are ticked, saved or not."""
    require_sign_in("send a test")
    if not (ticked := editing.with_channels(context.scope.editable, names or ()).channels):
        raise InputError("Tick a channel to test.")
    said, has_failed = [], False
    for name in ticked:
        try:
            claim_test(name)
            said.append(send_test(name))
        except DataError as error:
            said.append(str(error))
            has_failed = True
    if has_failed:
        raise DataError(" ".join(said))
    return edits.Done(" ".join(said))


def delivery_sentence(delivery: Delivery | None) -> str:
    if delivery is None or delivery.sent_at is None:
        return "Nothing has been sent yet."
    return f"Last sent on {moment(delivery.sent_at)}: “{delivery.sent_title}”."


def failure_sentence(delivery: Delivery) -> str:
    if not (delivery.problem and delivery.failed_at):
        return ""
    if not delivery.failures:
        return f"{delivery.problem} That was on {moment(delivery.failed_at)}."
    tries = words.counted(delivery.failures, "try", "tries")
    return f"{delivery.problem} That was on {moment(delivery.failed_at)}, after {tries}. It will be tried again."
