"""A workspace's own page: its exports, links, alerts and notes. Without one, how to make one."""

from contextlib import suppress
from typing import Any

import dash
from dash import ALL, Dash, Input, Output, ctx, dcc, html

from data_sources.dataset import FILE
from mast_dashboard.disclosure import Note, Subject
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import VERDICTS, NoteLine, signature
from mast_dashboard.text.caveats import Caveat, exclusion, why_excluded
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.text.links import Links, merged
from mast_dashboard.text.reading_words import for_page
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import edits, issue_form, notes, staff_form, upload_form, workspace_forms
from mast_dashboard.web.components.alerts_form import alerts_form
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.link_form import link_form
from mast_dashboard.web.components.sections import Box, Section, block, card_box, fold_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import actions, caption, card, card_head, heading, link_button, points, unseen
from mast_dashboard.web.components.workspace_bar import KNOWN
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces import database, exports, store
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import follows, home_of, moment

MOST_NOTES = 200
ABOUT = {
    "Make one": "with “Keep as a workspace”, above any view of a source, a state or your own file.",
    "Add each week's export,": "and what changed, replay and the nowcast work on your own data.",
    "Record what you found": "on a region's page, and draw your agency's own level on its chart.",
    "Share it": "with a link that only reads, and have its news sent by e-mail or chat.",
}
_TAKE_BACK = """(id, offered) => `Take back ${offered.find((one) => one.value === id)?.label}? ` +
    "Its figures are deleted, and the calls are made again without them." """
# What the page says of the last export that was sent, which a take-back makes untrue.
_LAST_ADD = Output("upload-answer", "data")


def page() -> WebPage:
    """Its subject is the workspace's saved view."""
    known = Section(html.Div(id="workspace-known"), _follow_known)
    held = card_box(
        card_head("Exports"),
        block("workspace-exports", _exports),
        edits.status("exports-said"),
        callbacks=_follow_taking_back,
    )
    of_workspace = (
        Box(
            upload_form.export_layout(),
            held,
            id="workspace-adding",
            shown_if=lambda saved: saved.may_edit and saved.editable.kind == "exports",
        ),
        issue_form.section(),
        Box(
            staff_form.staff_form(),
            link_form(),
            alerts_form(),
            workspace_forms.level_form(),
            workspace_forms.seen_store(),
            id="workspace-editing",
            shown_if=lambda saved: saved.may_edit,
        ),
        fold_box("What it keeps", block("workspace-kept", _kept), className="card"),
        fold_box(
            notes.TITLE,
            block("workspace-notes", _notes),
            edits.status("notes-said"),
            className="card",
            callbacks=_follow_removing,
        ),
        Box(
            fold_box("Who changed what", block("workspace-history", staff_form.history_table), className="card"),
            workspace_forms.name_form(),
            id="workspace-deleting",
            shown_if=lambda saved: saved.may_edit,
        ),
    )
    sections = [
        block("workspace-answer", _answer),
        Box(
            block("workspace-mine", staff_form.own_workspaces),
            known,
            card(points(ABOUT)),
            id="workspace-none",
            shown_if=lambda saved: not saved.workspace,
        ),
        Box(*of_workspace, id="workspace-own", shown_if=lambda saved: saved.workspace),
    ]
    return WebPage("workspace", "/workspace", _load, _margins, sections)


def _load(context: PageContext) -> Scope:
    database.require_enabled()
    return Scope.of(context.scope.key)


def _margins(saved: Scope) -> Margins:
    """This page is the way out of trouble with a workspace's data, so it is shown even when they cannot be."""
    if not (workspace := saved.workspace):
        return Margins("Workspaces")
    try:
        if workspace.kind != "state":
            saved.data.check(saved.settings)
    except USER_ERRORS as error:
        return Margins(workspace.name, [Caveat("warning", "", str(error))])
    return Margins(workspace.name)


def _answer(saved: Scope) -> list[Any]:
    if not (workspace := saved.workspace):
        about = "A workspace is a view that lasts: it remembers each week, keeps your team's notes, and sends the news."
        return heading("Workspaces", "Keep a view", [about])
    context, latest = PageContext(dash.get_relative_path("/"), "", saved.given), []
    with suppress(*USER_ERRORS):
        # One sentence is not worth a place in the queue.
        if workspace.kind != "state" and not context.first_page and not context.workload().is_costly(Effort.STATUS):
            summary = Summary(context.report, context.view)
            latest = [f"{summary.headline}, in the data to {words.day(summary.report.last_date)}. {summary.news}"]
    is_list = workspace.kind != "state" and context.first_page
    home = context.plain_links.to("watchlist") if is_list else home_of(workspace, context.root, saved.key)
    way = link_button("See where things stand", home, primary=True)
    return [*heading(f"A workspace that follows {follows(workspace)}", workspace.name, latest), actions(way)]


def _follow_known(app: Dash) -> None:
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


def _follow_taking_back(app: Dash) -> None:
    app.clientside_callback(
        _TAKE_BACK,
        Output("take-back", "message"),
        Input("take-back-export", "value"),
        Input("take-back-export", "data"),
    )
    clicks = Input("take-back", "submit_n_clicks")
    edits.on_edit(app, clicks, "exports-said", take_back, edits.values_of("take-back-export"), [_LAST_ADD])


def _follow_removing(app: Dash) -> None:
    edits.on_edit(app, Input({"remove-note": ALL}, "submit_n_clicks"), "notes-said", remove_note)


def _exports(saved: Scope) -> list[Any]:
    workspace = saved.editable
    as_added = store.exports(workspace.edit_key)
    held = exports.by_day(as_added)[::-1]
    if not held:
        return [html.P("None yet.")]
    rows = ([words.day(one.day), one.title, words.day(one.last_date), moment(one.added_at)] for one in held)
    choices = {one.id: f"{one.title[:60]}, of {words.day(one.day)}" for one in held}
    newest = as_added[-1]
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
            edits.asking("Take it back", "take-back", ""),
            align="end",
        ),
    ]


def take_back(context: PageContext, id: str) -> edits.Done:
    key = context.scope.editable.edit_key
    if not (held := [one for one in store.exports(key) if one.id == id]):
        raise store.ConflictError("That export has already been taken back.")
    store.remove_export(key, id)
    return edits.Done(f"Took back {held[0].title}, the export of {words.day(held[0].day)}.", {_LAST_ADD: None})


def _kept(saved: Scope) -> list[Any]:
    view = saved.saved
    named = {"signal": "Signal", "level": "Level", "group": "Group", "region": "Regions", "state": "Within"}
    named |= {"pin": "Pinned", "mute": "Muted", "any_case": "Any case is news", "false_alarms": "False alarms a week"}
    lines = [f"{label}: {words.listing(view[name], 30)}." for name, label in named.items() if name in view]
    with suppress(*USER_ERRORS):
        settings = saved.request.settings
        lines += settings_lines(settings)
        lines += (
            [f"The last {words.counted(settings.incomplete_days, 'day')} are left out."]
            if settings.incomplete_days
            else []
        )
        lines += [] if settings.newest == "learnt" else [f"The newest reports are taken as {settings.newest}."]
        lines += [f"Holidays: {words.listing(settings.holidays)}."] if settings.holidays else []
    if saved.may_edit:
        lines += [
            f"Excluded: {exclusion(one.exclusion)}{_of_what(one.subject)}{why_excluded(one)}."
            for one in saved.editable.exclusions
        ]
    how = "To change these, move any page's controls and press “Save these settings”. Exclude dates on a region's page."
    return [html.Ul(list(map(html.Li, lines))), *([caption(how)] if saved.may_edit else [])]


def _of_what(subject: Subject) -> str:
    parts = ("" if subject.source == FILE else subject.source, subject.signal, subject.group)
    return f" ({', '.join(filter(None, parts))})"


def _notes(saved: Scope) -> list[Any]:
    def line(note: Note) -> html.Li:
        source, level, signal, group = note.subject
        data = {"source": "" if source == FILE else source, "level": level, "signal": signal, "group": group}
        links = Links(dash.get_relative_path("/"), merged(saved.query, **data, focus=note.alarm), saved=saved.saved)
        about = (f"the alarm then dated {words.day(note.alarm)}" if note.alarm else "the region") + _of_what(
            note.subject
        )
        label, question = ["Remove", unseen(f" this note on {note.region}")], "Remove this note for everyone?"
        remove = (
            [edits.asking(label, {"remove-note": note.id}, question)]
            if saved.may_edit and not visitor.get().is_stranger
            else []
        )
        return notes.line(
            NoteLine(note.region, VERDICTS[note.verdict], about, note.reason, signature(note)), links, *remove
        )

    written = []
    with suppress(*USER_ERRORS):
        written = saved.notes
    if not written:
        return [html.P("None yet. " + ("Write one on a region's page." if saved.may_edit else ""), className="muted")]
    older = [caption(f"The {len(written) - MOST_NOTES:,} before these are on their regions' pages.")] * (
        len(written) > MOST_NOTES
    )
    return [html.Ul(list(map(line, written[:MOST_NOTES])), className="notes"), *older]


def remove_note(context: PageContext) -> edits.Done:
    store.remove_note(context.scope.editable.edit_key, ctx.triggered_id["remove-note"])
    return edits.Done("The note was removed.")
