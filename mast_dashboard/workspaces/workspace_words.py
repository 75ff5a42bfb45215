"""What a workspace follows, shares and has sent, in words."""

from datetime import datetime

from data_sources.registry import SOURCES
from mast_dashboard.text import words
from mast_dashboard.workspaces.exports import Added
from mast_dashboard.workspaces.records import Delivery, Sharing, Workspace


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


def ending_sentences(workspace: Workspace) -> list[str]:
    ends = workspace.view.get("end", ())
    return [f"Its saved dates end on {end}, so later figures are not tested, and bring no alert." for end in ends]


def sharing_sentence(sharing: Sharing) -> str:
    shown = f"only {words.listing(sharing.regions, 8)}" if sharing.regions else "every region"
    return f"It shows {shown}" + f", and hides counts under {sharing.hide_under:,}" * bool(sharing.hide_under) + "."


def moment(when: datetime) -> str:
    local = when.astimezone()
    return f"{words.day(local)}, {local:%H:%M %Z}"


def delivery_sentence(delivery: Delivery | None) -> str:
    if delivery is None or delivery.sent_at is None:
        return "Nothing has been sent yet."
    return f"Last sent on {moment(delivery.sent_at)}: “{delivery.sent_title}”."


def failure_sentence(delivery: Delivery) -> str:
    if not (delivery.problem and delivery.failed_at):
        return ""
    tries = words.counted(delivery.failures, "try", "tries")
    return f"{delivery.problem} That was on {moment(delivery.failed_at)}, after {tries}. It will be tried again."
