"""The team's notes: listed on any page, and written on a region's."""

from collections.abc import Iterable
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from data_sources import InputError
from mast_dashboard.disclosure.annotations import LONGEST_REASON
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import VERDICTS, NoteLine, note_line
from mast_dashboard.text.links import Links
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.region_view import RegionView
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, fold_box, row_box
from mast_dashboard.web.components.text import card_head
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import editing
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor

TITLE = "The team's notes"
ON_REGION = "region"
_CLEARED = {Output("note-verdict", "value"): None, Output("note-reason", "value"): ""}


def line(note: NoteLine, links: Links | None = None, *more: Any) -> html.Li:
    """With `links`, it begins with its region."""
    region: list[Any] = [dcc.Link(note.region, href=links.region(note.region)), ": "] if links else []
    about = f", on {note.about}" if note.about else ""
    said: list[Any] = [html.Strong(note.verdict), f"{about}. ", note.reason, html.Small(note.signature)]
    return html.Li([*region, *said, *more])


def listed(notes: Iterable[NoteLine], links: Links | None = None) -> html.Ul:
    return html.Ul([line(note, links) for note in notes], className="notes")


def section() -> Box:
    verdicts = [dmc.Radio(label=label, value=value) for value, label in VERDICTS.items()]
    fields = [
        row_box(
            Filled(
                edits.choice(id="note-about", label="About", data=[], w=240), data=_subjects, value=_likeliest_subject
            ),
            dmc.RadioGroup(dmc.Group(verdicts, mt=8, mb=6), id="note-verdict", label="Verdict"),
            align="end",
            gap="xl",
        ),
        edits.text_area(
            "note-reason",
            "Reason",
            "Reading links show it as written. Put in no patient's details, and no hidden count.",
            LONGEST_REASON,
        ),
        row_box(
            edits.signature("note"),
            dmc.Button("Save the note", id="note-save"),
            align="end",
        ),
        edits.status("note-said"),
    ]
    return card_box(
        card_head(TITLE),
        block("notes-list", _list),
        Box(
            fold_box("Add a note", *fields),
            id="notes-form",
            shown_if=lambda shown: shown.context.scope.may_edit and not visitor.get().is_stranger,
        ),
        id="notes",
        shown_if=lambda shown: shown.context.scope.may_edit or shown.context.scope.annotations.notes_on(shown.report),
        callbacks=_register,
    )


def _list(shown: RegionView) -> Any:
    lines = [note_line(one) for one in shown.context.scope.annotations.notes_on(shown.report)]
    must_sign_in = shown.context.scope.may_edit and visitor.get().is_stranger
    way = [html.P([edits.sign_in_link(shown.context), " to write one."])] if must_sign_in else []
    return [listed(lines) if lines else html.P("None yet.", className="muted"), *way]


def _subjects(shown: RegionView) -> list[dict[str, str]]:
    onsets = shown.detail.waves().onset.iloc[::-1]
    return options(
        {str(day.date()): f"The alarm of {words.day(day)}" for day in onsets} | {ON_REGION: shown.detail.name}
    )


def _likeliest_subject(shown: RegionView) -> str:
    """The alarm in view, or else the one that stands."""
    dates, focus = shown.report.alarm_dates.get(shown.detail.name, []), shown.context.view.focus
    return str(focus if focus in dates[::2] else dates[-1] if len(dates) % 2 else ON_REGION)


def _register(app: Dash) -> None:
    fields = edits.values_of("note-about", "note-verdict", "note-reason", "note-author")
    edits.on_edit(app, Input("note-save", "n_clicks"), "note-said", save, fields, list(_CLEARED))
    app.clientside_callback(
        "() => ''",
        Output("note-said", "children", allow_duplicate=True),
        Input("url", "pathname"),
        prevent_initial_call=True,
    )


def save(context: PageContext, about: str, verdict: str | None, reason: str | None, typed: str | None) -> edits.Done:
    require_sign_in("sign a note")
    author = user.name if (user := visitor.get().user) else typed
    lacking = {"choose a verdict": verdict, "give a reason": reason, "give your name": author}
    if todo := [what for what, value in lacking.items() if not (value or "").strip()]:
        raise InputError(f"Nothing was saved: {words.listing(todo)}.")
    written = {"verdict": verdict, "reason": reason, "author": author, "is_signed_in": bool(user)}
    editing.add_note(context.scope, context.region, None if about == ON_REGION else about, **written)
    in_replay = " A replay of an earlier day does not show it." if context.settings.as_of else ""
    return edits.Done(f"The note is saved.{in_replay}", _CLEARED)
