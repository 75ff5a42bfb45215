"""The brief and the bulletin that a scope asks for, each with the reports that it is made from."""

from dataclasses import replace
from typing import NamedTuple

from data_sources.regions import Region
from mast_dashboard.disclosure import Report
from mast_dashboard.documents.brief import brief
from mast_dashboard.documents.own_bulletin import MOST_CONDITIONS, own_bulletin
from mast_dashboard.errors import NeedsRealtimeError
from mast_dashboard.state_report.bulletin import bulletin
from mast_dashboard.state_report.diseases import diseases_of
from mast_dashboard.state_report.state_words import StateSummary
from mast_dashboard.text.cover import NO_COVER, Cover
from mast_dashboard.text.rows import narrowed
from mast_dashboard.text.summary import Summary
from mast_dashboard.workspaces.scope import Scope


class Publication(NamedTuple):
    html: str
    headline: str
    reports: list[Report]


def brief_of(scope: Scope, cover: Cover = NO_COVER) -> Publication:
    report, view = scope.report(), scope.request.view
    html, shown = brief(report, view, scope.annotations, cover), narrowed(report, view)
    return Publication(html, Summary(shown, view, chosen_only=True).headline, [shown])


def wants_own_bulletin(scope: Scope) -> bool:
    """On one's own data, unless a state is named: then it is CDC's three diseases there."""
    return bool(scope.file or scope.stored) and not any(scope.given.get("state", ()))


def state_summary(scope: Scope, state: Region) -> StateSummary:
    return StateSummary(diseases_of(state, scope.public_request, scope.timeout), scope.annotations)


def state_bulletin_of(scope: Scope, summary: StateSummary, cover: Cover = NO_COVER) -> Publication:
    return Publication(bulletin(summary, scope.public_request.settings, cover), summary.headline, summary.reports)


def own_bulletin_of(scope: Scope, cover: Cover = NO_COVER) -> Publication:
    """Of the signal that is chosen; or else of the conditions, the most pressing where there are many."""
    if scope.request.settings.method != "realtime":
        raise NeedsRealtimeError("The published method gives no status. Use the realtime method for that.")
    conditions = [] if scope.request.settings.signal else scope.data.conditions
    if len(conditions) > MOST_CONDITIONS:
        conditions = list(dict.fromkeys([*(entry.signal for entry in scope.watchlist.entries), *conditions]))
    scopes = [_of_signal(scope, name) for name in conditions[:MOST_CONDITIONS]] or [scope]
    reports = [narrowed(one.report(), one.request.view) for one in scopes]
    html = own_bulletin(reports, conditions[MOST_CONDITIONS:], scope.annotations, cover)
    return Publication(html, "; ".join(Summary(one, scope.request.view).headline for one in reports), reports)


def _of_signal(scope: Scope, name: str) -> Scope:
    """The dates that a query excludes are of the signal in view."""
    given = {**scope.given, "signal": [name]}
    return replace(scope, given=given if name == scope.subject.signal else given | {"exclude": []})
