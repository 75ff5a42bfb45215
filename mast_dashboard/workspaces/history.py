"""Who changed what in a workspace, and when. An entry is written in the same transaction as its change."""

from collections.abc import Iterator
from datetime import datetime
from sqlite3 import Connection
from typing import NamedTuple

from mast_dashboard.disclosure.annotations import now
from mast_dashboard.text import words
from mast_dashboard.text.caveats import exclusion
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.database import transaction
from mast_dashboard.workspaces.records import Link, Workspace

MOST_ENTRIES = 20_000


class Entry(NamedTuple):
    at: datetime
    who: str
    what: str


def record(db: Connection, key: str, what: str) -> None:
    db.execute("INSERT INTO history VALUES (?, ?, ?, ?)", (key, now().isoformat(), str(visitor.get()), what))
    oldest = "SELECT rowid FROM history WHERE workspace = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?"
    db.execute(f"DELETE FROM history WHERE rowid IN ({oldest})", (key, MOST_ENTRIES))


def entries(key: str) -> list[Entry]:
    """Newest first."""
    with transaction() as db:
        rows = db.execute("SELECT at, who, what FROM history WHERE workspace = ? ORDER BY rowid DESC", (key,))
        return [Entry(datetime.fromisoformat(at), who, what) for at, who, what in rows]


def differences(before: Workspace, after: Workspace) -> Iterator[str]:
    """In words, and with no link's key."""
    if before.name != after.name:
        yield f"Renamed it from “{before.name}” to “{after.name}”."
    for name in before.view | after.view:
        if (old := before.view.get(name, ())) != (new := after.view.get(name, ())):
            yield f"Changed {name} from {_listed(old)} to {_listed(new)}."
    for one in (one for one in after.exclusions if one not in before.exclusions):
        yield f"Excluded {exclusion(one.exclusion)}" + (f": “{one.reason}”." if one.reason else ".")
    yield from (f"Put back {exclusion(one.exclusion)}." for one in before.exclusions if one not in after.exclusions)
    for saved in (one for one in after.levels if one not in before.levels):
        yield f"Set the agency's level for {saved.subject.source}: {saved.in_words}."
    for source in {one.subject.source for one in before.levels} - {one.subject.source for one in after.levels}:
        yield f"Removed the agency's level for {source}."
    for link in after.links:
        yield from _of_link(before.link(link.name), link)
    yield from (f"Removed the link “{one.name}”." for one in before.links if not after.link(one.name))
    if before.channels != after.channels:
        yield f"Changed the channels from {_listed(before.channels)} to {_listed(after.channels)}."


def _of_link(before: Link | None, after: Link) -> Iterator[str]:
    if before and before.key != after.key:
        yield f"Revoked the link “{after.name}”, and made a new one."
    if not before or before.changed(key=after.key) != after:
        shown = words.listing(after.regions, 8) or "every region"
        hidden = f"counts under {after.hide_under:,}" if after.hide_under else "no count"
        yield f"{'Changed' if before else 'Added'} the link “{after.name}”: it shows {shown}, and hides {hidden}."


def _listed(values: tuple[str, ...]) -> str:
    return words.listing(values, 8) or "none"
