"""Issuing a workspace's report: a copy in full, and one for each policy among its reading links."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from data_sources import InputError
from mast_dashboard.disclosure import Report
from mast_dashboard.documents.pdf import pdf_of
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.issued.frozen import FrozenReport, FrozenReports, data_query, frozen
from mast_dashboard.state_report.diseases import state_named
from mast_dashboard.text.cover import Cover, message_paragraphs
from mast_dashboard.workspaces import issued_store, publications, store
from mast_dashboard.workspaces.accounts.visitor import require_sign_in, visitor
from mast_dashboard.workspaces.issued_store import CALLS, HTML, PDF, NotIssuedError
from mast_dashboard.workspaces.publications import Publication
from mast_dashboard.workspaces.records import Copy, Issued, Link, Workspace
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import moment

Kind = Literal["brief", "bulletin"]
# A link to so few regions has each drawn in its brief.
MOST_DRAWN = 12


class Outcome(NamedTuple):
    """`failures` says of each link that has no copy, why."""

    issued: Issued
    copies: list[Copy]
    failures: list[str]


def usual_kind(workspace: Workspace) -> Kind:
    return "bulletin" if workspace.kind == "state" else "brief"


def issue(
    scope: Scope, kind: Kind | None = None, message: str = "", author: str | None = None, corrects: int | None = None
) -> Outcome:
    """On the saved settings and the newest figures. `scope` may name the disease of a state's brief."""
    workspace, revision = scope.editable, scope.revision
    require_sign_in("issue a report")
    earlier = issued_store.reports(workspace.edit_key)
    corrected = None if corrects is None else numbered(earlier, corrects)
    issued = Issued(
        number=1 + max((one.number for one in earlier), default=0),
        kind=kind or (corrected.kind if corrected else usual_kind(workspace)),
        message=message_paragraphs(message),
        author=visitor.get().signature(author),
        corrects=corrects,
    )
    if corrected and workspace.kind == "state" and issued.kind == "brief" and not any(scope.given.get("source", ())):
        scope = replace(scope, given={**scope.given, "source": [corrected.source]})
    if workspace.kind == "state" and (issued.kind == "brief") != any(scope.given.get("source", ())):
        raise InputError(
            "A state's brief is of one disease, and its bulletin of all three. Name a source for a brief alone."
        )
    issued = issued.changed(source=next(iter(scope.given.get("source", ())), ""))
    cover, made, failures = Cover(issued.message, _stamp(issued, corrected)), [], []
    for link, names in _policies(workspace):
        try:
            made.append(_copy(replace(scope, draft=workspace), link, names, issued.kind, cover))
        except USER_ERRORS as error:
            if link is None:
                raise
            failures += [f"“{name}” has no copy. {error}" for name in names]
    if replace(scope).revision != revision:
        raise store.ConflictError("Nothing was issued: the workspace has just been changed. Look at it again first.")
    issued_store.add(workspace.edit_key, issued, made)
    return Outcome(issued, [copy for copy, _ in made], failures)


def numbered(reports: list[Issued], number: int | None) -> Issued:
    """With no number, the newest that has not been withdrawn."""
    matches = [one for one in reports if one.number == number or (number is None and not one.withdrawn_at)]
    if not matches:
        raise InputError("No report has been issued." if number is None else f"There is no report {number}.")
    return matches[-1]


def copy_for(scope: Scope, issued: Issued) -> Copy | None:
    """That of the visitor's own policy, and no other."""
    copies = issued_store.copies(scope.workspace.edit_key, issued.number) if scope.workspace else []
    return next((one for one in copies if one.is_for(scope.link)), None)


def opened(copy_key: str, scope: Scope) -> tuple[int, Copy]:
    """By its lasting link, with its report's number."""
    key, number, copy = issued_store.located(copy_key)
    if copy.needs_key and not (scope.workspace and scope.workspace.edit_key == key and copy.is_for(scope.link)):
        raise NotIssuedError
    return number, copy


def document(copy: Copy, as_pdf: bool = False) -> bytes:
    files = issued_store.unpacked(issued_store.content(copy))
    if not as_pdf:
        return files[HTML]
    return files.get(PDF) or issued_store.keep_pdf(copy, pdf_of(files[HTML].decode()))


def calls_of(copy: Copy) -> tuple[FrozenReport, ...]:
    return FrozenReports.model_validate_json(issued_store.unpacked(issued_store.content(copy))[CALLS]).reports


def _stamp(issued: Issued, corrected: Issued | None) -> str:
    correction = f" It corrects report {corrected.number}, of {moment(corrected.issued_at)}." if corrected else ""
    return f"Report {issued.number}, issued on {moment(issued.issued_at)}. Author: {issued.author}.{correction}"


def _policies(workspace: Workspace) -> Iterator[tuple[Link | None, list[str]]]:
    """One link for each, with the names of all that have it. The first shows everything."""
    yield None, [link.name for link in workspace.links if not link.is_restricted]
    alike: dict[object, list[Link]] = {}
    for link in (link for link in workspace.links if link.is_restricted):
        alike.setdefault(link.policy, []).append(link)
    yield from ((links[0], [one.name for one in links]) for links in alike.values())


def _copy(editors: Scope, link: Link | None, names: list[str], kind: Kind, cover: Cover) -> tuple[Copy, bytes]:
    scope = replace(editors, given={**editors.given, "workspace": [link.key]}) if link else editors
    if link and 0 < len(link.regions) <= MOST_DRAWN and not scope.request.view.region:
        scope = replace(scope, given={**scope.given, "region": link.regions})
    publication = _published(scope, kind, cover)
    calls = FrozenReports(reports=tuple(_frozen(report, editors) for report in publication.reports))
    policy = link.model_dump(include={"regions", "level", "hide_under"}) if link else {}
    copy = Copy(links=tuple(names), needs_key=not names, headline=publication.headline, **policy)
    return copy, issued_store.packed({HTML: publication.html.encode(), CALLS: calls.model_dump_json().encode()})


def _published(scope: Scope, kind: Kind, cover: Cover) -> Publication:
    if kind == "brief":
        return publications.brief_of(scope, cover)
    if scope.workspace and scope.workspace.kind == "state":
        summary = publications.state_summary(scope, state_named(scope.workspace.view["state"][0]))
        return publications.state_bulletin_of(scope, summary, cover)
    return publications.own_bulletin_of(scope, cover)


def _frozen(report: Report, editors: Scope) -> FrozenReport:
    """A narrowed report lacks the other regions' exclusions, which its calls draw on too."""
    same_figures = replace(editors, given={"workspace": [editors.key], **data_query(report.subject)})
    return frozen(report, report.settings.changed(exclude=same_figures.settings.exclude))
