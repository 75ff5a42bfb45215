"""Making a workspace from a view, and each change that an editor can make to it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from data_sources import Archive, InputError, Reading, ReadOptions
from data_sources.dataset import FILE
from data_sources.export_archive import archive_of
from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.analyse import DOWNLOAD_TIMEOUT, open_origin
from mast_dashboard.analysis.changes import alarm_now, event_dates
from mast_dashboard.analysis.inputs import select
from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS, NeedsRealtimeError, SettingError
from mast_dashboard.query.request import SITE_SETTINGS, Query, Request, parse
from mast_dashboard.query.saved_view import SAVED, contracted, expanded
from mast_dashboard.query.settings import DEFAULT_SOURCE, Exclusion
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.state_report.panels import LIVE_IDS
from mast_dashboard.workspaces import exports, store
from mast_dashboard.workspaces.records import Note, SavedExclusion, SavedLevel, Sharing, Subject, Workspace, new_key
from mast_dashboard.workspaces.scope import Scope

_OF_DATA = ("source", "level", "group", "signal", "region", "state")


def following_source(name: str, query: Query) -> Workspace:
    asked = _realtime(parse(query))
    archive = open_origin(asked.origin, timeout=DOWNLOAD_TIMEOUT)
    view = _view(query, asked, archive) | {"source": (asked.origin.source or DEFAULT_SOURCE,)}
    view |= {"level": (asked.origin.level,), "signal": asked.settings.signal or (Scope(query).subject(archive).signal,)}
    return Workspace(name=name, kind="source", view=view, exclusions=_exclusions(asked, archive))


def following_state(name: str, query: Query, state: str) -> Workspace:
    asked, place = _realtime(parse(query)), state_named(state).name
    view = {name: values for name, values in _view(query, asked).items() if name not in _OF_DATA}
    excluded = _exclusions(asked, open_origin(asked.origin, timeout=DOWNLOAD_TIMEOUT)) if asked.settings.exclude else ()
    return Workspace(name=name, kind="state", view=view | {"region": (place,), "state": (place,)}, exclusions=excluded)


def create_from_file(
    name: str, query: Query, first: Reading | ReadOptions, day: date | None = None, may_rename: bool = False
) -> Workspace:
    """Given only how to read it, the workspace waits for its first export."""
    asked, held, archive = _realtime(parse(query, own_file=True)), [], None
    if isinstance(first, Reading):
        held = [exports.prepared(first, day, [])]
        archive = archive_of([(held[0][0].day, first)], name).at(asked.origin.given_level, asked.origin.group)
        options, excluded = first.options, _exclusions(asked, archive)
    else:
        subject = Subject(FILE, asked.origin.given_level or "", "")
        options, excluded = (
            first,
            tuple(SavedExclusion(subject=subject, exclusion=one) for one in asked.settings.exclude),
        )
    view = _view(query, asked, archive)
    workspace = Workspace(name=name, kind="exports", view=view, options=options, exclusions=excluded)
    return store.create(workspace, held, may_rename=may_rename)


def has_unsaved(scope: Scope) -> bool:
    """Whether saving this view would change the workspace."""
    if not (scope.workspace and scope.may_edit and _is_own_data(scope)):
        return False
    saved, asked = Scope.of(scope.key).request, scope.request
    now, then = ({**dict(one.origin), **dict(one.settings), **dict(one.view)} for one in (asked, saved))
    names = [name for name in SAVED if scope.workspace.kind != "state" or name not in _OF_DATA]
    return bool(asked.settings.exclude) or any(now[name] != then[name] for name in names)


def save_view(scope: Scope) -> None:
    """Only what this visitor changed is saved, over whatever a colleague has saved meanwhile."""
    workspace = scope.editable
    if not _is_own_data(scope):
        raise InputError("Nothing was saved: a workspace follows one source. Keep this view as another workspace.")
    own = {name: values for name, values in contracted(scope.query, scope.saved).items() if name in (*SAVED, "without")}
    archive = scope.archive(DOWNLOAD_TIMEOUT)
    excluded = _exclusions(_realtime(scope.request), archive)

    def change(now: Workspace) -> Workspace:
        query = expanded(own, now.view)
        view = _view(query, parse(query, own_file=scope.shows_exports), archive)
        kept = _OF_DATA if now.kind == "state" else ("source",)
        view = {name: values for name, values in view.items() if name not in kept}
        view |= {name: now.view[name] for name in kept if name in now.view}
        return now.changed(view=view, exclusions=dict.fromkeys([*now.exclusions, *excluded]).keys())

    store.edit(workspace.edit_key, change)


def exclude(scope: Scope, archive: Archive, exclusion: Exclusion) -> None:
    new = SavedExclusion(subject=scope.subject(archive)._replace(group=""), exclusion=exclusion)
    store.edit(
        scope.editable.edit_key, lambda now: now.changed(exclusions=dict.fromkeys([*now.exclusions, new]).keys())
    )


def undo_exclusion(scope: Scope, saved: SavedExclusion) -> None:
    store.edit(scope.editable.edit_key, lambda now: now.changed(exclusions=[o for o in now.exclusions if o != saved]))


def add_note(scope: Scope, region: str, day: Any, **written: Any) -> None:
    """On the alarm of that day, or else on the region. `written` are its verdict, reason and author."""
    workspace, result = scope.editable, scope.result([region], DOWNLOAD_TIMEOUT)
    note = Note(subject=Subject.of_result(result), region=result.inputs.regions[0], alarm=day, **written)
    if note.alarm and not alarm_now(event_dates(result).get(note.region, []), note.alarm):
        raise InputError(f"{note.region} has no alarm on or near {note.alarm}.")
    store.add_note(workspace.edit_key, note)


def set_fields(workspace: Workspace, **values: Any) -> Workspace:
    """`workspace` is as the editor saw it. A field that someone else has changed since is not overwritten."""

    def change(now: Workspace) -> Workspace:
        if any(getattr(now, name) not in (getattr(workspace, name), value) for name, value in values.items()):
            raise store.ConflictError(
                "Nothing was saved: someone else changed this since you opened it. Their version is now shown."
            )
        return now.changed(**values)

    return store.edit(workspace.edit_key, change)


def known_channels(names: Sequence[str]) -> tuple[str, ...]:
    chosen = tuple(sorted({name.strip().lower().replace("-", "_") for name in names}))
    if set(chosen) - config().channel.keys():
        # What was typed is not repeated: it may be an address with a password.
        known = ", ".join(config().channel) or "none"
        raise SettingError(
            f"A channel must be one that the operator defines, as MAST_CHANNEL_<NAME>. There are: {known}."
        )
    return chosen


def sharing_of(workspace: Workspace, regions: Sequence[str], hide_under: Any) -> Sharing:
    if workspace.kind == "state" and (regions or hide_under):
        raise InputError("A state's page holds only public figures, so its link cannot be narrowed or hide any.")
    if not regions:
        return Sharing(hide_under=hide_under)
    archive = shared_archive(workspace)
    subject = Subject.of(archive, "")
    return Sharing(regions=tuple(archive.as_of(None).find(regions)), level=subject.level, hide_under=hide_under)


def shared_archive(workspace: Workspace) -> Archive:
    """At the level of the regions that the reading link is narrowed to, or else at the saved one."""
    level = [workspace.sharing.level] if workspace.sharing.regions else workspace.view.get("level", ())
    return Scope({"workspace": [workspace.edit_key], "level": level, "without": ["group"]}).archive(DOWNLOAD_TIMEOUT)


def levels_with(workspace: Workspace, source: str | None, rule: AgencyLevel | None) -> tuple[SavedLevel, ...]:
    """With this rule for the saved view, or for one `source` of a state's three. None takes the rule away."""
    if workspace.kind == "state" and source not in LIVE_IDS:
        raise SettingError(f"Say which disease the level is for: {', '.join(LIVE_IDS)}.")
    archive, subject = _saved_data(workspace, source)
    if rule and rule.per_100k:
        is_count = archive.as_of(None).signals[subject.signal].unit == "count"
        if not (is_count and any(region.population for region in archive.regions.values())):
            raise InputError("A level per 100,000 needs counts and populations. Give it in the figures' own unit.")
    others = tuple(one for one in workspace.levels if one.subject.source != subject.source)
    return (*others, SavedLevel(subject=subject, rule=rule)) if rule else others


def level_scale(workspace: Workspace) -> int:
    """CDC's shares are fractions, and a level for them is shown and typed in per cent."""
    with suppress(*USER_ERRORS):
        if workspace.kind == "source":
            archive, subject = _saved_data(workspace)
            return 100 if archive.as_of(None).signals[subject.signal].unit == "proportion" else 1
    return 1


def typed_level(workspace: Workspace, **typed: Any) -> AgencyLevel:
    rule = AgencyLevel(**typed)
    return rule.changed(on=rule.on / level_scale(workspace))


def level_in_force(workspace: Workspace, source: str | None) -> AgencyLevel | None:
    """For the saved view, or for one `source` of a state's three."""
    with suppress(*USER_ERRORS):
        _, subject = _saved_data(workspace, source)
        return next((one.rule for one in workspace.levels if one.holds_for(subject)), None)
    return None


def revoke(workspace: Workspace) -> Workspace:
    return store.edit(workspace.edit_key, lambda now: now.changed(read_key=new_key()))


def _saved_data(workspace: Workspace, source: str | None = None) -> tuple[Archive, Subject]:
    scope = Scope.of(workspace.edit_key, (source or "") * (workspace.kind == "state"))
    archive = scope.archive(DOWNLOAD_TIMEOUT)
    return archive, scope.subject(archive)


def _is_own_data(scope: Scope) -> bool:
    workspace = scope.editable
    return workspace.kind == "state" or tuple(scope.query.get("source", ())) == workspace.view.get("source", ())


def _realtime(asked: Request) -> Request:
    if asked.settings.method != "realtime":
        raise NeedsRealtimeError("A workspace follows the data week by week, which takes the realtime method.")
    return asked


def _view(query: Query, asked: Request, archive: Archive | None = None) -> dict[str, tuple[str, ...]]:
    """The site's defaults are written out, so that a change in them does not move a workspace's calls."""
    fixed = {name: (str(getattr(asked.settings, name)),) for name in SITE_SETTINGS if name not in _OF_DATA}
    view = fixed | {name: tuple(query[name]) for name in SAVED if any(query.get(name, ())) and name not in fixed}
    if archive:
        view["region"] = select(archive, asked.settings.changed(as_of=None), asked.view.region).only
    return {name: values for name, values in view.items() if values}


def _exclusions(asked: Request, archive: Archive) -> tuple[SavedExclusion, ...]:
    inputs = select(archive, asked.settings.changed(as_of=None))
    subject = Subject.of(archive, inputs.signals[0].name)._replace(group="")
    return tuple(SavedExclusion(subject=subject, exclusion=one) for one in inputs.excluded)
