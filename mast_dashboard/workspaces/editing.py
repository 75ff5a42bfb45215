"""Making a workspace from a view, and what each change that an editor can make turns it into.

A change stores nothing: `store.save` takes any number of them at once, so they all hold or none does.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from data_sources import InputError, Reading, ReadOptions
from data_sources.dataset import FILE
from data_sources.export_archive import archive_of
from mast_dashboard.config import config
from mast_dashboard.disclosure import Catalogue, Note, SavedExclusion, Subject, alarm_now
from mast_dashboard.disclosure.annotations import now
from mast_dashboard.errors import NeedsRealtimeError, SettingError
from mast_dashboard.query.request import SITE_SETTINGS, Query, Request, parse
from mast_dashboard.query.saved_view import SAVED
from mast_dashboard.query.settings import DEFAULT_SOURCE
from mast_dashboard.query.values import Exclusion
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.workspaces import exports, store
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.scope import Scope

_OF_DATA = ("source", "level", "group", "signal", "region", "state")


def following_source(name: str, query: Query) -> Workspace:
    scope = Scope(query)
    asked = _realtime(scope.request)
    view = _view(query, asked, scope.data) | {"source": (asked.origin.source or DEFAULT_SOURCE,)}
    view |= {"level": (asked.origin.level,), "signal": asked.settings.signal or (scope.subject.signal,)}
    return Workspace(name=name, kind="source", view=view, exclusions=_exclusions(scope))


def following_state(name: str, query: Query, state: str) -> Workspace:
    scope, place = Scope(query), state_named(state).name
    view = {name: values for name, values in _view(query, _realtime(scope.request)).items() if name not in _OF_DATA}
    view |= {"region": (place,), "state": (place,)}
    return Workspace(name=name, kind="state", view=view, exclusions=_exclusions(scope))


def create_from_file(
    name: str, query: Query, first: Reading | ReadOptions, day: date | None = None, may_rename: bool = False
) -> Workspace:
    """Given only how to read it, the workspace waits for its first export."""
    asked, held, data = _realtime(parse(query, own_file=True)), [], None
    if isinstance(first, Reading):
        held = [exports.prepared(first, day, [])]
        scope = Scope(query, file=archive_of([(held[0][0].day, first)], name))
        options, excluded, data = first.options, _exclusions(scope), scope.data
    else:
        subject, options = Subject(FILE, asked.origin.given_level or "", ""), first
        excluded = tuple(_signed(subject, one) for one in asked.settings.exclude)
    workspace = Workspace(
        name=name, kind="exports", view=_view(query, asked, data), options=options, exclusions=excluded
    )
    return store.create(workspace, held, may_rename=may_rename)


def has_unsaved(scope: Scope) -> bool:
    """Whether saving this view would change the workspace."""
    if not (scope.workspace and scope.may_edit and _is_own_data(scope)):
        return False
    saved, asked = Scope.of_draft(scope.workspace).request, scope.request
    now, then = ({**dict(one.origin), **dict(one.settings), **dict(one.view)} for one in (asked, saved))
    names = [name for name in SAVED if scope.workspace.kind != "state" or name not in _OF_DATA]
    return bool(asked.settings.exclude) or any(now[name] != then[name] for name in names)


def with_view(scope: Scope) -> Workspace:
    workspace = scope.editable
    if not _is_own_data(scope):
        raise InputError("Nothing was saved: a workspace follows one source. Keep this view as another workspace.")
    kept = _OF_DATA if workspace.kind == "state" else ("source",)
    view = _view(scope.query, _realtime(scope.request), scope.data)
    view = {name: values for name, values in view.items() if name not in kept}
    view |= {name: workspace.view[name] for name in kept if name in workspace.view}
    return _with_exclusions(workspace, _exclusions(scope)).changed(view=view)


def with_exclusion(scope: Scope, exclusion: Exclusion, reason: str | None = None) -> Workspace:
    return _with_exclusions(scope.editable, [_signed(scope.subject, exclusion, reason)])


def with_reason(
    workspace: Workspace, before: Sequence[SavedExclusion], reason: str | None, author: str | None
) -> Workspace:
    """For the exclusions that were not there `before`."""
    given = {"reason": reason} | ({"author": visitor.get().signature(author)} if author else {})
    if (reason or author) and set(workspace.exclusions) <= set(before):
        raise SettingError(
            "A reason and an author go with a new exclusion. Give --exclude too, or undo a saved one first."
        )
    return workspace.changed(
        exclusions=[one if one in before else one.changed(**given) for one in workspace.exclusions]
    )


def _with_exclusions(workspace: Workspace, new: Sequence[SavedExclusion]) -> Workspace:
    """One that is already there keeps its author."""
    held = {one.identity for one in workspace.exclusions}
    added = {one.identity: one for one in new if one.identity not in held}
    return workspace.changed(exclusions=[*workspace.exclusions, *added.values()])


def _signed(subject: Subject, exclusion: Exclusion, reason: str | None = None) -> SavedExclusion:
    subject, author = subject._replace(group=""), visitor.get().signature()
    return SavedExclusion(subject=subject, exclusion=exclusion, reason=reason, author=author, made_at=now())


def with_channels(workspace: Workspace, names: Sequence[str]) -> Workspace:
    return workspace.changed(channels=known_channels(names))


def add_note(scope: Scope, region: str, day: Any, **written: Any) -> None:
    """On the alarm of that day, or else on the region. `written` are its verdict, reason and author."""
    workspace, report = scope.editable, scope.report([region])
    note = Note(subject=report.subject, region=report.regions[0], alarm=day, **written)
    if note.alarm and not alarm_now(report.alarm_dates.get(note.region, []), note.alarm):
        raise InputError(f"{note.region} has no alarm on or near {note.alarm}.")
    store.add_note(workspace.edit_key, note)


def known_channels(names: Sequence[str]) -> tuple[str, ...]:
    chosen = tuple(sorted({name.strip().lower().replace("-", "_") for name in names}))
    if set(chosen) - config().channel.keys():
        # What was typed is not repeated: it may be an address with a password.
        known = ", ".join(config().channel) or "none"
        raise SettingError(
            f"A channel must be one that the operator defines, as MAST_CHANNEL_<NAME>. There are: {known}."
        )
    return chosen


def _is_own_data(scope: Scope) -> bool:
    workspace = scope.editable
    return workspace.kind == "state" or tuple(scope.query.get("source", ())) == workspace.view.get("source", ())


def _realtime(asked: Request) -> Request:
    if asked.settings.method != "realtime":
        raise NeedsRealtimeError("A workspace follows the data week by week, which takes the realtime method.")
    return asked


def _view(query: Query, asked: Request, data: Catalogue | None = None) -> dict[str, tuple[str, ...]]:
    """The site's defaults are written out, so that a change in them does not move a workspace's calls."""
    fixed = {name: (str(getattr(asked.settings, name)),) for name in SITE_SETTINGS if name not in _OF_DATA}
    view = fixed | {name: tuple(query[name]) for name in SAVED if any(query.get(name, ())) and name not in fixed}
    if data:
        data.check(asked.settings.changed(as_of=None, end=None, exclude=()))
        view["region"] = tuple(data.dataset.find(asked.view.region))
        view |= {name: tuple(data.signals_named(view.get(name, ()))) for name in ("mute", "pin", "any_case")}
    return {name: values for name, values in view.items() if values}


def _exclusions(scope: Scope) -> tuple[SavedExclusion, ...]:
    """Those that the query gives."""
    if not (given := tuple(scope.here(scope.request.settings.exclude))):
        return ()
    scope.data.check(scope.request.settings.changed(as_of=None, exclude=given))
    return tuple(_signed(scope.subject, one) for one in scope.data.exclusions_here(given))
