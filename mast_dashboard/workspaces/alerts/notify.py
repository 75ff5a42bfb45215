"""One round of alerts: each workspace's news, to each of its channels, once."""

import logging
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Literal, NamedTuple

from filelock import FileLock, Timeout

from data_sources import InputError
from data_sources.registry import refresh_if_due
from mast_dashboard.config import config
from mast_dashboard.disclosure import Report
from mast_dashboard.disclosure.annotations import now
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import in_scope
from mast_dashboard.watchlist.entries import Watchlist
from mast_dashboard.workspaces import database, exports, store
from mast_dashboard.workspaces.alerts.delivery import Draft, deliver, drafts
from mast_dashboard.workspaces.alerts.message import Alert, SubjectNews, message
from mast_dashboard.workspaces.alerts.news import Followed, News, news_of
from mast_dashboard.workspaces.alerts.watchlist_news import list_lines, list_news
from mast_dashboard.workspaces.records import Delivery, SubjectSent, Workspace
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import home_of

# The server waits this long after a failure, twice as long after the next, and so on.
FIRST_WAIT, LONGEST_WAIT = timedelta(minutes=1), timedelta(hours=1)
TURN_SECONDS = 600

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    workspace: str
    channel: str
    outcome: Literal["sent", "due", "failed"]
    problem: str = ""
    message: Alert | None = None


def notify(site: str, *, dry_run: bool = False, is_unattended: bool = False) -> Iterator[Outcome]:
    """`site` is where the links lead; without it there are none. One round runs at a time, across processes.

    The server's own round `is_unattended`: it gives way to any other, and waits before it tries a channel again.
    """
    if not (keys := store.keys()):
        if not (is_unattended or database.path().exists()):
            folder = database.path().parent
            raise database.StoreError(f"There is no store in {folder}. Set MAST_DATA to the server's folder.")
        return
    try:
        turn = FileLock(database.path().with_name("notify.lock"), mode=0o600).acquire(
            0 if is_unattended else TURN_SECONDS
        )
    except Timeout:
        if is_unattended:
            return
        raise database.StoreError(f"Another process has been sending for over {TURN_SECONDS // 60} minutes.") from None
    except OSError as error:
        raise database.StoreError(f"The MAST_DATA folder cannot be written: {error.strerror}.") from error
    with turn:
        for key in keys:
            name = ""
            try:
                name = (workspace := store.by_key(key)).name
                yield from _of_workspace(workspace, site, dry_run, is_unattended)
            except Exception as error:
                # One workspace's fault must not silence the others.
                if not isinstance(error, USER_ERRORS):
                    log.exception("The alerts of the workspace %r failed", name)
                yield Outcome(
                    name, "", "failed", str(error) if isinstance(error, USER_ERRORS) else "an unexpected fault"
                )


def _of_workspace(workspace: Workspace, site: str, dry_run: bool, is_unattended: bool) -> Iterator[Outcome]:
    key, known = workspace.edit_key, store.deliveries(workspace.edit_key)
    due = [known.get(name, Delivery(channel=name)) for name in workspace.channels]
    if not (due := [one for one in due if not (is_unattended and _is_waiting(one))]):
        return
    followed, watchlist, problems = _followed(workspace, refreshes=not is_unattended)
    draft_for = partial(_draft, workspace, site, followed, watchlist)
    for delivery in due:
        if dry_run:
            written = [draft for *_, draft in drafts(delivery, draft_for)]
            alerts = list(dict.fromkeys(draft.alert for draft in written if draft.alert))
            problem = " ".join([*problems, *{draft.problem for draft in written if draft.problem}])
        else:
            alerts, problem = deliver(key, delivery, draft_for, problems)
        for alert in alerts:
            yield Outcome(workspace.name, delivery.channel, "due" if dry_run else "sent", message=alert)
        if problem:
            yield Outcome(workspace.name, delivery.channel, "failed", problem)


def _draft(
    workspace: Workspace,
    site: str,
    followed: dict[str, Followed],
    watchlist: Watchlist | None,
    known: tuple[SubjectSent, ...],
) -> Draft:
    by_source = {source: news_of(one, known) for source, one in followed.items()}
    checked = [news.once_sent for news in by_source.values()]
    listed = list_news(watchlist, known) if watchlist else None
    checked += [] if listed is None else [listed.once_sent]
    # Of a source that cannot be had just now, what was told still stands.
    kept = (one for one in known if one.subject.source not in {sent.subject.source for sent in checked})
    try:
        parts = [_part(workspace, source, news) for source, news in by_source.items() if news]
        link = site and home_of(workspace, site, workspace.team_link.key)
        lines: tuple[list[str], list[str]] = ([], [])
        if listed:
            team = Scope.of(workspace.team_link.key)
            lines = list_lines(listed, team.watchlist, team.data.policy.shows)
            link = site and Links(site, team.given).to("watchlist")
        return Draft(message(workspace.name, parts, link, lines) if parts or listed else None, (*kept, *checked))
    except USER_ERRORS as error:
        return Draft(None, known, f"The message was not sent, as the team's link shows nothing. {error}")


def _is_waiting(delivery: Delivery) -> bool:
    wait = min(FIRST_WAIT * 2 ** min(max(delivery.failures - 1, 0), 10), LONGEST_WAIT)
    wait = min(wait, timedelta(seconds=12 * config().notify_seconds))
    return bool(delivery.failures and delivery.failed_at and delivery.failed_at <= now() < delivery.failed_at + wait)


def _view(scope: Scope, report: Report) -> tuple[View, tuple[str, ...]]:
    """Without any saved region that the data no longer have; and those regions."""
    view, regions, missing = scope.request.view, [], []
    for name in view.region:
        try:
            regions += report.dataset.find([name])
        except InputError:
            missing.append(name)
    return View(region=tuple(regions), state=view.state), tuple(missing)


def _followed(workspace: Workspace, refreshes: bool) -> tuple[dict[str, Followed], Watchlist | None, list[str]]:
    """By source, or under "" for its only one; the watchlist of several conditions; and why any went unchecked."""
    by_source, watchlist, problems = {}, None, []
    newest = exports.by_day(store.exports(workspace.edit_key))[-1:]
    if workspace.kind == "exports" and not newest:
        return {}, None, []
    for source in LIVE_IDS if workspace.kind == "state" else [""]:
        try:
            scope = Scope.of(workspace.edit_key, source, timeout=None)
            if refreshes and (origin := scope.request.origin).source:
                refresh_if_due(origin.source, origin.level)
            report = scope.report()
            if not report.dataset.provenance.simulated:
                view, missing = _view(scope, report)
                regions = list(view.region if view.region or missing else in_scope(report.calls, report, view).region)
                level = scope.annotations.level_for(report)
                watchlist = scope.watchlist if scope.data.conditions else None
                export = next(iter(newest), None)
                by_source[source] = Followed(report, regions, level, export, scope.saved, missing, not watchlist)
                if missing and not regions:
                    problems.append(f"No alarm can come: the data no longer have {words.listing(missing, 8)}.")
        except USER_ERRORS as error:
            problems.append(f"The data could not be checked. {error}")
    return by_source, watchlist, problems


def _part(workspace: Workspace, source: str, news: News) -> SubjectNews:
    scope = Scope.of(workspace.team_link.key, source)
    shown = scope.report()
    return SubjectNews(news, shown, _view(scope, shown)[0])
