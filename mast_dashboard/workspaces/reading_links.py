"""Adding, changing and removing a workspace's reading links. Like any edit, each is then given to `store.save`."""

from collections.abc import Sequence
from typing import Any

from data_sources import InputError
from mast_dashboard.disclosure.annotations import new_key
from mast_dashboard.text import words
from mast_dashboard.workspaces.records import Link, Workspace, new_link
from mast_dashboard.workspaces.scope import Scope


def with_link(
    workspace: Workspace, name: str, regions: Sequence[str] | None = None, hide_under: Any = None, revoke: bool = False
) -> Workspace:
    """The link of that name is made if there is none. What is not given stays; to `revoke` gives it a new key."""
    old = workspace.link(name)
    link = old or new_link(name, workspace.kind)
    if hide_under is not None:
        link = link.changed(hide_under=hide_under)
    if regions is not None and tuple(regions) != link.regions:
        scope = shared_scope(workspace, link)
        level = scope.subject.level if regions else ""
        link = link.changed(regions=scope.data.dataset.find(regions) if regions else (), level=level)
    if workspace.kind == "state" and link.is_restricted:
        raise InputError("A state's page holds only public figures, so its links cannot be narrowed or hide any.")
    link = link.changed(key=new_key()) if revoke else link
    return workspace.changed(links=[link if one is old else one for one in workspace.links] + ([] if old else [link]))


def without_link(workspace: Workspace, name: str) -> Workspace:
    link = link_named(workspace, name)
    if link.is_team:
        raise InputError("The team's link goes in its alerts, so it cannot be removed. Revoke it for a new one.")
    return workspace.changed(links=[one for one in workspace.links if one is not link])


def link_named(workspace: Workspace, name: str) -> Link:
    if not (link := workspace.link(name)):
        known = words.listing(repr(one.name) for one in workspace.links)
        raise InputError(f"There is no link called {name[:80]!r}. There are: {known}.")
    return link


def shared_scope(workspace: Workspace, link: Link) -> Scope:
    """At the level of the regions that the link is narrowed to, or else at the saved one."""
    level = [link.level] if link.regions else workspace.view.get("level", ())
    return Scope.of_draft(workspace, level=level, without=["group"])
