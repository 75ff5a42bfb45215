"""The agency's level that a workspace keeps: for its saved view, or for each of a state's three diseases."""

from contextlib import suppress

from mast_dashboard.disclosure import AgencyLevel, Report
from mast_dashboard.disclosure.annotations import SavedLevel
from mast_dashboard.errors import USER_ERRORS, SettingError
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.text.annotation_words import level_rule
from mast_dashboard.text.rule_text import parse_rule
from mast_dashboard.workspaces.records import Workspace
from mast_dashboard.workspaces.scope import Scope


def with_level(workspace: Workspace, source: str | None, text: str | None) -> Workspace:
    """`text` is a rule as it is written. None takes the rule away."""
    if workspace.kind == "state" and source not in LIVE_IDS:
        raise SettingError(f"Say which disease the level is for: {', '.join(LIVE_IDS)}.")
    subject = _saved_view(workspace, source).subject
    levels = [one for one in workspace.levels if one.subject.source != subject.source]
    if text is not None:
        rule = parse_rule(text, report := saved_report(workspace, source))
        levels.append(SavedLevel(subject=subject, rule=rule, in_words=level_rule(rule, report)))
    return workspace.changed(levels=levels)


def adopting(scope: Scope, text: str) -> Workspace:
    """With a rule that was rehearsed on the data in view, which must be those that the workspace follows."""
    workspace, subject = scope.editable, scope.subject
    if workspace.kind != "state" or subject.source in LIVE_IDS:
        rehearsed = SavedLevel(subject=subject, rule=parse_rule(text, scope.chosen))
        if rehearsed.holds_for(_saved_view(workspace, subject.source).subject):
            return with_level(workspace, subject.source, text)
    raise SettingError("Nothing was adopted: the workspace follows another signal, level or group than this.")


def level_in_force(workspace: Workspace, source: str | None) -> AgencyLevel | None:
    with suppress(*USER_ERRORS):
        subject = _saved_view(workspace, source).subject
        return next((one.rule for one in workspace.levels if one.holds_for(subject)), None)
    return None


def saved_report(workspace: Workspace, source: str | None) -> Report:
    """On one region: a rule is read and worded by its signals alone."""
    scope = _saved_view(workspace, source)
    return scope.report(list(scope.data.dataset.regions)[:1])


def _saved_view(workspace: Workspace, source: str | None = None) -> Scope:
    return (
        Scope.of_draft(workspace, source=[source])
        if source and workspace.kind == "state"
        else Scope.of_draft(workspace)
    )
