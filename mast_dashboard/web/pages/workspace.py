"""A workspace's own page: its exports, links, alerts and notes. Without one, how to make one."""

from contextlib import suppress
from typing import Any

import dash
from dash import ALL, Dash, Input, Output, ctx, dcc, html

from data_sources.dataset import FILE
from mast_dashboard.analysis.analyse import DOWNLOAD_TIMEOUT
from mast_dashboard.config import config
from mast_dashboard.documents.brief import settings_lines
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, exclusion
from mast_dashboard.text.judgement_words import VERDICTS, NoteLine, signature
from mast_dashboard.text.links import Links, home_of, merged
from mast_dashboard.text.reading_words import for_page
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import edits, notes, upload_form, workspace_forms
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.frame import follow_url, frame, margins
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption, card, card_head, heading, link_button, points, unseen
from mast_dashboard.web.components.updates import Updates
from mast_dashboard.web.components.workspace_bar import KNOWN
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workspaces import database, exports, store
from mast_dashboard.workspaces.records import Note, Subject, Workspace
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import follows, moment

NAME = "workspace"
MOST_NOTES = 200
ABOUT = {
    "Make one": "with “Keep as a workspace”, above any view of a source, a state or your own file.",
    "Add each week's export,": "and what changed, replay and the nowcast work on your own data.",
    "Record what you found": "on a region's page, and draw your agency's own level on its chart.",
    "Share it": "with a link that only reads, and have its news sent by e-mail or chat.",
}
_PARTS = ("answer", "exports", "kept", "notes")
_SECTIONS = ("none", "own", "adding", "editing", "deleting")
# What the page says of the last export that was sent, which a take-back makes untrue.
_LAST_ADD = "upload-answer.data"


def register(app: Dash) -> None:
    dash.register_page(
        __name__, path="/workspace", name="Workspace", order=6, layout=layout, id=NAME, in_menu=config().workspaces
    )
    outputs = [*(f"workspace-{part}.children" for part in _PARTS), *(f"workspace-{one}.hidden" for one in _SECTIONS)]
    follow_url(app, NAME, outputs + workspace_forms.OUTPUTS, content)
    workspace_forms.register(app)
    edits.on_edit(
        app, Input("take-back", "submit_n_clicks"), "exports-said", take_back, ["take-back-export.value"], [_LAST_ADD]
    )
    edits.on_edit(app, Input({"remove-note": ALL}, "submit_n_clicks"), "notes-said", remove_note)

    @app.callback(Output("workspace-known", "children"), Input(KNOWN, "data"), Input("workspace-none", "hidden"))
    def show_known(known: dict[str, str] | None, is_hidden: bool) -> Any:
        links = []
        for key, name in ({} if is_hidden else known or {}).items():
            # One that was deleted or revoked is passed over.
            with suppress(*USER_ERRORS):
                links.append(html.Li(dcc.Link(name, href=home_of(store.by_key(key), dash.get_relative_path("/"), key))))
        forget = html.Button("Forget them in this browser", id="workspace-forget", className="button small")
        return card(card_head("Opened in this browser"), html.Ul(links), forget) if links else None

    app.clientside_callback(
        "(clicks) => clicks ? {} : dash_clientside.no_update",
        Output(KNOWN, "data", allow_duplicate=True),
        Input("workspace-forget", "n_clicks"),
        prevent_initial_call=True,
    )


def layout(open_pages: list[Any], **_query: Any) -> html.Div:
    def body() -> list[Any]:
        held = card(card_head("Exports"), html.Div(id="workspace-exports"), edits.status("exports-said"))
        forms = workspace_forms.layout
        own = [
            html.Div([upload_form.export_layout(), held], id="workspace-adding"),
            html.Div(
                [forms("links"), html.Div([forms("alerts"), forms("level")], className="columns")],
                id="workspace-editing",
            ),
            card(id="workspace-kept"),
            card(card_head(notes.TITLE), html.Div(id="workspace-notes"), edits.status("notes-said")),
            html.Div(forms("name"), id="workspace-deleting"),
            dcc.Store("workspace-seen"),
        ]
        none = [html.Div(id="workspace-known"), card(points(ABOUT))]
        return [
            html.Div(id="workspace-answer"),
            html.Div(none, id="workspace-none", hidden=True),
            html.Div(own, id="workspace-own"),
        ]

    return frame(NAME, open_pages, body)


def content(context: PageContext) -> Updates:
    """This page is the way out of trouble with a workspace's data, so it is shown even when they cannot be."""
    database.require_enabled()
    scope = context.scope
    workspace, may_edit = scope.workspace, scope.may_edit
    shown = (not workspace, workspace, workspace and may_edit and workspace.kind == "exports", may_edit, may_edit)
    updates: Updates = {f"workspace-{one}.hidden": not is_shown for one, is_shown in zip(_SECTIONS, shown, strict=True)}
    if workspace is None:
        about = "A workspace is a view that lasts: it remembers each week, keeps your team's notes, and sends the news."
        return (
            updates
            | margins("Workspaces")
            | {"workspace-answer.children": heading("Workspaces", "Keep a view", [about])}
        )
    saved, problems, latest = Scope.of(scope.key), [], []
    if workspace.kind != "state":
        try:
            summary = Summary(saved.result(timeout=DOWNLOAD_TIMEOUT), PageContext(context.root, "", saved.given).view)
            latest = [f"{summary.headline}, in the data to {words.day(summary.result.last_date)}. {summary.news}"]
        except USER_ERRORS as error:
            problems.append(Caveat("warning", "", str(error)))
    way = actions(link_button("See where things stand", home_of(workspace, context.root, scope.key), primary=True))
    return {
        **updates,
        **margins(workspace.name, problems),
        **(workspace_forms.content(context, workspace) if may_edit else {}),
        "workspace-answer.children": [
            *heading(f"A workspace that follows {follows(workspace)}", workspace.name, latest),
            way,
        ],
        "workspace-exports.children": _exports(workspace) if may_edit else None,
        "workspace-kept.children": _kept(saved, workspace),
        "workspace-notes.children": _notes(saved, context.root),
    }


def _exports(workspace: Workspace) -> list[Any]:
    as_added = store.exports(workspace.edit_key)
    held = exports.by_day(as_added)[::-1]
    if not held:
        return [html.P("None yet.")]
    rows = ([words.day(one.day), one.title, words.day(one.last_date), moment(one.added_at)] for one in held)
    choices = {one.id: f"{words.day(one.day)}: {one.title[:40]}" for one in held}
    newest = as_added[-1]
    question = "Take this export back? Its figures are deleted, and the calls are made again without them."
    read_log = []
    with suppress(*USER_ERRORS):
        reading = exports.reading_of(workspace.edit_key, newest)
        lines = [html.Li(for_page(line)) for line in (*reading.warnings, *reading.summary)]
        read_log = [html.Details([html.Summary(f"How {newest.title} was read"), html.Ul(lines)])]
    return [
        table("Exports", ["Export of", "File", "Figures to", "Added"], rows),
        *read_log,
        actions(
            edits.choice(
                id="take-back-export", label="A wrong export", data=options(choices), value=newest.id, size="xs", w=320
            ),
            edits.asking("Take it back", "take-back", question),
            align="end",
        ),
    ]


def take_back(context: PageContext, id: str) -> edits.Done:
    key = context.scope.editable.edit_key
    if not (held := [one for one in store.exports(key) if one.id == id]):
        raise store.ConflictError("That export has already been taken back.")
    store.remove_export(key, id)
    return edits.Done(f"Took back {held[0].title}, the export of {words.day(held[0].day)}.", {_LAST_ADD: None})


def _kept(saved: Scope, workspace: Workspace) -> list[Any]:
    view = saved.saved
    named = {"signal": "Signal", "level": "Level", "group": "Group", "region": "Regions", "state": "Within"}
    lines = [f"{label}: {words.listing(view[name], 30)}." for name, label in named.items() if name in view]
    with suppress(*USER_ERRORS):
        settings = saved.request.settings
        lines += settings_lines(settings)
        lines += [f"The last {words.counted(settings.incomplete_days, 'day')} are left out."] * bool(
            settings.incomplete_days
        )
        lines += [] if settings.newest == "learnt" else [f"The newest reports are taken as {settings.newest}."]
        lines += [f"Holidays: {words.listing(settings.holidays)}."] if settings.holidays else []
    if saved.may_edit:
        lines += [f"Excluded: {exclusion(one.exclusion)}{_of_what(one.subject)}." for one in workspace.exclusions]
    how = "To change these, move any page's controls and press “Save these settings”. Exclude dates on a region's page."
    return [card_head("What it keeps"), html.Ul(list(map(html.Li, lines))), *[caption(how)] * saved.may_edit]


def _of_what(subject: Subject) -> str:
    return f" ({', '.join(filter(None, [subject.source * (subject.source != FILE), subject.signal, subject.group]))})"


def _notes(saved: Scope, root: str) -> list[Any]:
    def line(note: Note) -> html.Li:
        source, level, signal, group = note.subject
        data = {"source": source * (source != FILE), "level": level, "signal": signal, "group": group}
        links = Links(root, merged(saved.query, **data, focus=note.alarm), saved=saved.saved)
        about = (f"the alarm then dated {words.day(note.alarm)}" if note.alarm else "the region") + _of_what(
            note.subject
        )
        label, question = ["Remove", unseen(f" this note on {note.region}")], "Remove this note for everyone?"
        remove = [edits.asking(label, {"remove-note": note.id}, question)] * saved.may_edit
        return notes.line(
            NoteLine(note.region, VERDICTS[note.verdict], about, note.reason, signature(note)), links, *remove
        )

    found = []
    with suppress(*USER_ERRORS):
        found = saved.notes
    if not found:
        return [html.P("None yet. " + "Write one on a region's page." * saved.may_edit, className="muted")]
    older = [caption(f"The {len(found) - MOST_NOTES:,} before these are on their regions' pages.")] * (
        len(found) > MOST_NOTES
    )
    return [html.Ul(list(map(line, found[:MOST_NOTES])), className="notes"), *older]


def remove_note(context: PageContext) -> edits.Done:
    store.remove_note(context.scope.editable.edit_key, ctx.triggered_id["remove-note"])
    return edits.Done("The note was removed.")
