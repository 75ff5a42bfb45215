"""What a workspace follows, shares and has sent, in words."""

from datetime import datetime

from data_sources.registry import SOURCES
from mast_dashboard.text import words
from mast_dashboard.text.links import Links
from mast_dashboard.workspaces.exports import Added
from mast_dashboard.workspaces.records import Copy, Link, Workspace


def follows(workspace: Workspace) -> str:
    if workspace.kind == "state":
        return f"COVID-19, flu and RSV in {workspace.view['state'][0]}"
    if workspace.kind == "exports":
        return "its own exports"
    source = workspace.view["source"][0]
    return SOURCES[source].title if source in SOURCES else source


def added_sentence(added: Added) -> str:
    export = added.export
    if not added.is_new:
        said = f"Nothing was changed: these figures are already here, as the export of {words.day(export.day)}."
        if added.is_overlaid:
            return f"{said} A later export's figures stand over them, unless you take that back."
        return f"{said} If it is a later export with no new case, give its day." if added.is_list else said
    said = (
        f"Added {export.title} as the export of {words.day(export.day)}, with figures to {words.day(export.last_date)}."
    )
    if weeks := words.listing(map(words.day, added.part_weeks)):
        said += f" It seems to cover only part of the week to {weeks}, so the earlier figures for that stand."
    return said


def what_it_shows(link: Link) -> str:
    shown = f"only {words.listing(link.regions, 8)}" if link.regions else "every region"
    hidden = f"hides counts under {link.hide_under:,}" if link.hide_under else "hides no count"
    return f"It shows {shown}, and {hidden}."


def moment(when: datetime) -> str:
    local = when.astimezone()
    return f"{words.day(local)}, {local:%H:%M %Z}"


def home_of(workspace: Workspace, root: str, key: str) -> str:
    """The page that one of its links opens."""
    links = Links(root, {"workspace": [key]})
    return links.state(workspace.view["state"][0]) if workspace.kind == "state" else links.to("")


def lasting_link(copy: Copy, root: str, ending: str = "html") -> str:
    return f"{root}issued/{copy.key}.{ending}"
