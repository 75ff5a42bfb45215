"""What a reader should be told about a cached copy."""

from datetime import datetime

from data_sources.fetching.cache import SlotRecord
from data_sources.fetching.checks import describe_conflicts
from data_sources.fetching.refresh import CachedFile, now

MOST_REFUSALS_NAMED = 3


def problem_of(file: CachedFile, record: SlotRecord) -> str | None:
    """Why the last attempt on the present origin failed, if it did."""
    attempt = record.attempt
    return attempt.problem if attempt and attempt.origin == file.origin.id else None


def notes_on(file: CachedFile, record: SlotRecord) -> list[str]:
    problem, copy = problem_of(file, record), record.good
    if copy is None and file.file.optional:
        cause = f"could not be fetched: {problem}" if problem else "has not been fetched yet"
        return [f"There are no {file.file.optional}, as {file.file.name} {cause}."]
    if copy is None:
        return [f"Could not fetch: {problem}."] if problem else []
    notes = file.slot.notes()
    foreign = copy.origin != file.origin.id
    if problem or foreign:
        cause = f"Could not refresh: {problem}. " if problem else ""
        place = ", from another mirror or publisher than the one now set" if foreign else ""
        fetched = f"{copy.fetched_at:%Y-%m-%d %H:%M} UTC ({_age(copy.fetched_at)} old)"
        notes.append(f"{cause}Using the cached copy of {file.file.name}, fetched {fetched}{place}.")
    notes += [
        f"The figures for {signal} stay as they were, to {copy.extent.last_dates[signal]}: {file.file.name} {fault}."
        for signal, fault in list(copy.refused.items())[:MOST_REFUSALS_NAMED]
    ]
    if (unnamed := len(copy.refused) - MOST_REFUSALS_NAMED) > 0:
        notes[-1] += f" The same goes for {unnamed} more, which `mast doctor` lists."
    if copy.extent.conflicts:
        notes.append(
            f"{file.file.name} has {describe_conflicts(copy.extent.conflicts)}. Those figures are left missing."
        )
    return notes


def _age(fetched_at: datetime) -> str:
    hours = int((now() - fetched_at).total_seconds() // 3600)
    if hours >= 48:
        return f"{hours // 24} days"
    if hours >= 2:
        return f"{hours} hours"
    return "1 hour" if hours == 1 else "under an hour"
