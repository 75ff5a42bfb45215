"""`mast workspace`."""

import sys
from argparse import Namespace
from contextlib import suppress
from datetime import date
from functools import partial

import pandas as pd

from data_sources import DataError
from mast_dashboard.cli import adding
from mast_dashboard.cli.commands import note, out, read_given, reported, show, write
from mast_dashboard.cli.flags import (
    file_options,
    query_of,
)
from mast_dashboard.cli.links import first_links, main_links, print_links
from mast_dashboard.errors import SettingError
from mast_dashboard.query.settings import Settings
from mast_dashboard.text.formats import printable
from mast_dashboard.text.rule_text import amended
from mast_dashboard.workspaces import editing, exports, store, transfer
from mast_dashboard.workspaces.reading_links import link_named, with_link
from mast_dashboard.workspaces.records import READERS, Export, Workspace
from mast_dashboard.workspaces.saved_levels import level_in_force, saved_report, with_level
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import added_sentence, follows


def create(arguments: Namespace) -> None:
    _note_end(arguments)
    query, day = dict(query_of(arguments)), _day(arguments)
    query.pop("as_of", None)
    options, name = file_options(arguments, tuple(query.get("signal", ()))), arguments.name
    editing.known_channels(arguments.channel or ())
    if day and not arguments.file:
        raise SettingError("--as-of is the day of --file. A workspace always follows the newest data.")
    has_options = bool(options.stated().keys() - {"signal"})
    if "source" in query and (arguments.file or has_options):
        raise SettingError("Give --source, or else --file and how to read it.")
    if arguments.file or has_options:
        first = reported(read_given(arguments.file, options)) if arguments.file else options
        workspace = editing.create_from_file(name, query, first, day)
    elif "state" in query and not query.keys() & {"source", "level", "region"}:
        workspace = store.create(editing.following_state(name, query, query["state"][-1]))
    else:
        workspace = store.create(editing.following_source(name, query))
    try:
        signed = editing.with_reason(workspace, (), arguments.reason, arguments.author)
        workspace = store.save(workspace, _with_team_fields(signed, arguments, unset=[], source=None))
    except BaseException:
        store.remove(workspace.edit_key)
        raise
    note(f"Made the workspace {workspace.name!r}. It follows {follows(workspace)}.")
    for held in store.exports(workspace.edit_key):
        note(added_sentence(exports.Added(held, is_new=True)))
    print_links(workspace)


def add(arguments: Namespace) -> None:
    workspace = store.by_name(arguments.name)
    ask = partial(confirm, arguments, "Add it all the same?", "Nothing was added.")
    if arguments.file.is_dir():
        adding.add_folder(workspace, arguments, ask)
    else:
        adding.add_file(workspace, arguments, _day(arguments), ask)


def take_back(arguments: Namespace) -> None:
    key, day = store.by_name(arguments.name).edit_key, _day(arguments)
    if not (held := [one for one in store.exports(key) if day in (None, one.day)]):
        raise SettingError(f"There is no export{f' of {day}' if day else ''} to take back.")
    confirm(arguments, f"Take back {held[-1].title}, the export of {held[-1].day}?", "Nothing was taken back.")
    store.remove_export(key, held[-1].id)
    note(f"Took back {held[-1].title}, the export of {held[-1].day}.")


def set_(arguments: Namespace) -> None:
    _note_end(arguments)
    workspace, unset = store.by_name(arguments.name), [name.lstrip("-").replace("-", "_") for name in arguments.without]
    team_flags = ("channel", "agency_level", "share_region", "hide_under", "exclude")
    if unknown := [name for name in unset if name not in (*team_flags, *workspace.view)]:
        raise SettingError(
            f"--without takes one of {', '.join([*team_flags, *workspace.view])}, not {unknown[0][:80]!r}."
        )
    query = {**query_of(arguments), "without": [name for name in unset if name not in team_flags]}
    if "as_of" in query:
        raise SettingError("--as-of is not saved: a workspace always follows the newest data.")
    changed = workspace.changed(exclusions=()) if "exclude" in unset else workspace
    if any(values for name, values in query.items() if name != "source" or workspace.kind != "state"):
        changed = editing.with_view(Scope.of_draft(changed, **query))
    changed = editing.with_reason(changed, workspace.exclusions, arguments.reason, arguments.author)
    changed = _with_team_fields(changed, arguments, unset, arguments.source[-1] if arguments.source else None)
    if arguments.revoke:
        for name in first_links(changed):
            changed = with_link(changed, name, revoke=True)
    print_links(store.save(workspace, changed if arguments.rename is None else changed.changed(name=arguments.rename)))


def _level(workspace: Workspace, arguments: Namespace, source: str | None) -> str:
    saved = level_in_force(workspace, source)
    if not arguments.agency_level and (saved is None or arguments.per_100k is not None):
        raise SettingError("Give --agency-level too.")
    given = arguments.agency_level, arguments.per_100k, arguments.weeks_below
    return amended(saved, saved_report(workspace, source), *given)


def _with_team_fields(workspace: Workspace, arguments: Namespace, unset: list[str], source: str | None) -> Workspace:
    if arguments.channel or "channel" in unset:
        workspace = editing.with_channels(workspace, arguments.channel or ())
    if arguments.agency_level or arguments.weeks_below or arguments.per_100k is not None:
        workspace = with_level(workspace, source, _level(workspace, arguments, source))
    elif "agency_level" in unset:
        workspace = with_level(workspace, source, None)
    if arguments.share_region or "share_region" in unset:
        workspace = with_link(workspace, link_named(workspace, READERS).name, arguments.share_region or ())
    if arguments.hide_under or "hide_under" in unset:
        for name in first_links(workspace):
            workspace = with_link(workspace, name, hide_under=arguments.hide_under or 0)
    return workspace


def write_note(arguments: Namespace) -> None:
    written = {name: getattr(arguments, name) for name in ("verdict", "reason", "author")}
    workspace = store.by_name(arguments.name)
    if workspace.kind == "state" and not arguments.source:
        raise SettingError("The workspace follows three diseases. Say which the note is on, with --source.")
    scope = Scope({**query_of(arguments), "workspace": [workspace.edit_key]})
    editing.add_note(scope, arguments.region[-1], arguments.alarm, **written)
    note("The note is saved.")


def list_(arguments: Namespace) -> None:
    columns = ["name", "follows", "exports", "newest_export", "channels", "problem", "editing_link", "reading_link"]
    rows = []
    for one in store.every():
        days = [str(export.day) for export in store.exports(one.edit_key)]
        problems = [
            delivery.problem for name, delivery in store.deliveries(one.edit_key).items() if name in one.channels
        ]
        problem = " ".join(dict.fromkeys(filter(None, problems))) or None
        rows.append(
            (one.name, follows(one), len(days), max(days, default=None), list(one.channels), problem, *main_links(one))
        )
    show(pd.DataFrame(rows, columns=columns), arguments.format)


def list_exports(arguments: Namespace) -> None:
    held = exports.by_day(store.exports(store.by_name(arguments.name).edit_key))
    rows = [(str(one.day), one.title, str(one.last_date), one.added_at.isoformat()) for one in held]
    show(pd.DataFrame(rows, columns=["as_of", "file", "last_date", "added_at"]), arguments.format)


def export(arguments: Namespace) -> None:
    text, damaged = transfer.exported(store.by_name(arguments.name))
    if arguments.output is None:
        out(f"{text}\n")
    elif damaged and arguments.output.is_file():
        raise DataError(
            f"{_damaged(damaged)} So {arguments.output} was not replaced. To save the rest, name a new file."
        )
    else:
        write(arguments.output, text, mode=0o600)
        note("It holds the editing link, so keep it as you would the data.")
    if damaged:
        raise DataError(f"{_damaged(damaged)} All the rest was written.")


def _damaged(damaged: list[Export]) -> str:
    return " ".join(f"The export of {one.day} is damaged." for one in damaged)


def import_(arguments: Namespace) -> None:
    if not (path := arguments.path or arguments.file):
        raise SettingError("Name the file to import.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SettingError(f"Cannot read {path}: {error.strerror}.") from None
    workspace, damaged = transfer.imported(content, arguments.name)
    note(f"Imported the workspace {workspace.name!r}.")
    print_links(workspace)
    if damaged:
        raise DataError(f"{_damaged(damaged)} All the rest was imported. Add the original file again.")


def remove(arguments: Namespace) -> None:
    workspace = store.by_name(arguments.name)
    confirm(
        arguments,
        f"Delete {workspace.name!r}, with its exports, notes and issued reports, for good?",
        "Nothing was deleted.",
    )
    store.remove(workspace.edit_key)
    note(f"Deleted the workspace {workspace.name!r}.")


def _note_end(arguments: Namespace) -> None:
    if arguments.end:
        note("--end is not saved: a workspace always follows the newest data.")


def _day(arguments: Namespace) -> date | None:
    return Settings(as_of=arguments.as_of[-1]).as_of if arguments.as_of else None


def confirm(arguments: Namespace, question: str, otherwise: str) -> None:
    if arguments.yes:
        return
    answer = ""
    print(printable(question), "[y/N] ", end="", file=sys.stderr, flush=True)
    with suppress(EOFError, OSError):
        answer = input()
    if answer.strip().lower() not in ("y", "yes"):
        print(file=sys.stderr)
        raise SettingError(f"{otherwise} To go ahead without being asked, give --yes.")
