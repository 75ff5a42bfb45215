"""The agency's level that a workspace keeps: for its saved view, or for each of a state's three diseases."""

from contextlib import suppress
from typing import Any

from data_sources import InputError
from mast_dashboard.disclosure import AgencyLevel
from mast_dashboard.disclosure.annotations import SavedLevel
from mast_dashboard.errors import USER_ERRORS, SettingError
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.scope import Scope


def with_level(workspace: Workspace, source: str | None, rule: AgencyLevel | None) -> Workspace:
    """None takes the rule away."""
    if workspace.kind == "state" and source not in LIVE_IDS:
        raise SettingError(f"Say which disease the level is for: {', '.join(LIVE_IDS)}.")
    scope = _saved_view(workspace, source)
    has_populations = any(region.population for region in scope.data.dataset.regions.values())
    if rule and rule.per_100k and not (_unit(scope) == "count" and has_populations):
        raise InputError("A level per 100,000 needs counts and populations. Give it in the figures' own unit.")
    others = [one for one in workspace.levels if one.subject.source != scope.subject.source]
    return workspace.changed(levels=[*others, SavedLevel(subject=scope.subject, rule=rule)] if rule else others)


def level_scale(workspace: Workspace) -> int:
    """CDC's shares are fractions, and a level for them is shown and typed in per cent."""
    with suppress(*USER_ERRORS):
        if workspace.kind == "source" and _unit(_saved_view(workspace)) == "proportion":
            return 100
    return 1


def typed_level(workspace: Workspace, **typed: Any) -> AgencyLevel:
    rule = AgencyLevel(**typed)
    return rule.changed(on=rule.on / level_scale(workspace))


def level_in_force(workspace: Workspace, source: str | None) -> AgencyLevel | None:
    with suppress(*USER_ERRORS):
        subject = _saved_view(workspace, source).subject
        return next((one.rule for one in workspace.levels if one.holds_for(subject)), None)
    return None


def _saved_view(workspace: Workspace, source: str | None = None) -> Scope:
    return (
        Scope.of_draft(workspace, source=[source])
        if source and workspace.kind == "state"
        else Scope.of_draft(workspace)
    )


def _unit(scope: Scope) -> str:
    return scope.data.dataset.signals[scope.subject.signal].unit
