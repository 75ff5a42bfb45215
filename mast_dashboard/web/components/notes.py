"""The team's notes: listed on any page, and written on a region's."""

from collections.abc import Iterable
from typing import Any

import dash_mantine_components as dmc
import flask
from dash import Dash, Input, dcc, html

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.text import words
from mast_dashboard.text.judgement_words import VERDICTS, NoteLine, note_line
from mast_dashboard.text.links import Links
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.text import actions, card, card_head
from mast_dashboard.web.components.updates import Updates, output_of
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing
from mast_dashboard.workspaces.records import LONGEST_NAME, LONGEST_REASON

TITLE = "The team's notes"
OUTPUTS = ["notes.hidden", "notes-list.children", "notes-form.hidden", "note-about.data", "note-about.value"]
ON_REGION = "region"


def line(note: NoteLine, links: Links | None = None, *more: Any) -> html.Li:
    """With `links`, it begins with its region."""
    region: list[Any] = [dcc.Link(note.region, href=links.region(note.region)), ": "] if links else []
    about = f", on {note.about}" * bool(note.about)
    said: list[Any] = [html.Strong(note.verdict), f"{about}. ", note.reason, html.Small(note.signature)]
    return html.Li([*region, *said, *more])


def listed(notes: Iterable[NoteLine], links: Links | None = None) -> html.Ul:
    return html.Ul([line(note, links) for note in notes], className="notes")


def layout() -> html.Section:
    verdicts = [dmc.Radio(label=label, value=value) for value, label in VERDICTS.items()]
    fields = [
        actions(
            edits.choice(id="note-about", label="About", data=[], w=240),
            dmc.RadioGroup(dmc.Group(verdicts, mt=8, mb=6), id="note-verdict", label="Verdict"),
            align="end",
            gap="xl",
        ),
        dmc.Textarea(
            id="note-reason",
            label="Reason",
            description="The reading link shows it as written. Put in no patient's details, and no hidden count.",
            inputProps={"maxLength": LONGEST_REASON},
            autosize=True,
            minRows=2,
            maw=640,
        ),
        actions(
            dmc.TextInput(
                id="note-author",
                label="Your name",
                inputProps={"maxLength": LONGEST_NAME},
                persistence=True,
                display="none" if config().user_header else None,
            ),
            dmc.Button("Save the note", id="note-save"),
            align="end",
        ),
        edits.status("note-said"),
    ]
    return card(card_head(TITLE), html.Div(id="notes-list"), html.Div(fields, id="notes-form"), id="notes", hidden=True)


def content(context: PageContext, detail: RegionDetail) -> Updates:
    scope, waves = context.scope, detail.waves().iloc[::-1]
    found = [note_line(one) for one in scope.judgement.notes_on(detail.result)]
    about = {str(day.date()): f"The alarm of {words.day(day)}" for day in waves.onset} | {ON_REGION: detail.name}
    is_standing = len(waves) and waves.end.isna().iloc[0]
    in_view = str(context.view.focus) if str(context.view.focus) in about else None
    values = (
        not (found or scope.may_edit),
        listed(found) if found else html.P("None yet.", className="muted"),
        not scope.may_edit,
        options(about),
        in_view or (next(iter(about)) if is_standing else ON_REGION),
    )
    return dict(zip(OUTPUTS, values, strict=True))


def register(app: Dash) -> None:
    fields = [f"note-{name}.value" for name in ("about", "verdict", "reason", "author")]
    edits.on_edit(app, Input("note-save", "n_clicks"), "note-said", save, fields, fields[1:3])
    app.clientside_callback(
        "() => ''",
        output_of("note-said.children", allow_duplicate=True),
        Input("url", "pathname"),
        prevent_initial_call=True,
    )


def save(context: PageContext, about: str, verdict: str | None, reason: str | None, typed: str | None) -> edits.Done:
    header = config().user_header
    # A header's bytes arrive as Latin-1, and a proxy sends a name in UTF-8.
    author = flask.request.headers.get(header, "").encode("latin-1").decode(errors="replace") if header else typed
    if header and not (author or "").strip():
        raise InputError("Nothing was saved: the sign-in did not say who you are. Tell the site's operator.")
    lacking = {"choose a verdict": verdict, "give a reason": reason, "give your name": author}
    if todo := [what for what, value in lacking.items() if not (value or "").strip()]:
        raise InputError(f"Nothing was saved: {words.listing(todo)}.")
    written = {"verdict": verdict, "reason": reason, "author": author, "is_signed_in": bool(header)}
    editing.add_note(context.scope, context.region, None if about == ON_REGION else about, **written)
    in_replay = " A replay of an earlier day does not show it." if context.settings.as_of else ""
    return edits.Done(f"The note is saved.{in_replay}", {"note-verdict.value": None, "note-reason.value": ""})
