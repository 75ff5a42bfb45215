"""`mast workspace link` and `links`, and how the other commands print a workspace's links."""

from argparse import Namespace

import pandas as pd

from mast_dashboard.cli.commands import note, out, show
from mast_dashboard.config import config
from mast_dashboard.text.formats import printable
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.reading_links import link_named, with_link, without_link
from mast_dashboard.workspaces.records import READERS, Workspace
from mast_dashboard.workspaces.workspace_words import home_of, what_it_shows


def set_link(arguments: Namespace) -> None:
    workspace, name = store.by_name(arguments.name), arguments.link
    if arguments.remove:
        store.save(workspace, without_link(workspace, name))
        note(f"Removed the link {name!r}.")
        return
    if arguments.revoke:
        link_named(workspace, name)
    regions = [] if arguments.every_region else arguments.share_region
    saved = store.save(workspace, with_link(workspace, name, regions, arguments.hide_under, arguments.revoke))
    link = link_named(saved, name)
    note(what_it_shows(link))
    out(f"{printable(link.name)}: {_address(saved, link.key)}\n")


def list_links(arguments: Namespace) -> None:
    workspace = store.by_name(arguments.name)
    rows = [
        (one.name, "; ".join(one.regions) or None, one.hide_under, one.is_team, _address(workspace, one.key))
        for one in workspace.links
    ]
    show(pd.DataFrame(rows, columns=["name", "regions", "hide_under", "team", "link"]), arguments.format)


def first_links(workspace: Workspace) -> list[str]:
    """The names of the two that a workspace starts with, which `create` and `set` act on."""
    return [link.name for link in workspace.links if link.is_team or link is workspace.link(READERS)]


def _address(workspace: Workspace, key: str) -> str:
    return home_of(workspace, config().site(), key)


def main_links(workspace: Workspace) -> list[str | None]:
    """The editing link, and that of Readers unless it was removed."""
    readers = workspace.link(READERS)
    return [_address(workspace, workspace.edit_key), _address(workspace, readers.key) if readers else None]


def print_links(workspace: Workspace) -> None:
    if config().channel and not workspace.channels:
        note("It sends no alerts. To choose a channel, give --channel to `mast workspace set`.")
    editing_link, reading_link = main_links(workspace)
    out(f"Editing link: {editing_link}\n" + (f"Reading link: {reading_link}\n" if reading_link else ""))
