"""How much a workspace, a user and the whole site may keep. A workspace counts against the user who made it."""

from sqlite3 import Connection

from data_sources import InputError
from mast_dashboard.config import config
from mast_dashboard.workspaces.records import Workspace

MOST_EXPORTS, MOST_NOTES, MOST_EXCLUSIONS, MOST_LINKS, LARGEST_MB = 2000, 5000, 500, 1000, 256


def check_new_workspace(db: Connection, owner: str | None) -> None:
    query = "SELECT count(*), total(owner = ?) FROM workspace WHERE expires_at IS NULL"
    in_all, owned = db.execute(query, (owner,)).fetchone()
    if owned >= config().user_workspaces:
        raise InputError(f"Each user may make at most {config().user_workspaces:,} workspaces. Delete one first.")
    if in_all >= config().most_workspaces:
        raise InputError(f"This server keeps at most {config().most_workspaces:,} workspaces. Delete one first.")


def check_record(workspace: Workspace) -> None:
    if len(workspace.exclusions) > MOST_EXCLUSIONS:
        raise InputError(f"A workspace keeps at most {MOST_EXCLUSIONS:,} exclusions. Undo some first.")
    if len(workspace.links) > MOST_LINKS:
        raise InputError(f"A workspace keeps at most {MOST_LINKS:,} links. Remove some first.")


def check_new_note(db: Connection, key: str) -> None:
    if db.execute("SELECT count(*) FROM note WHERE workspace = ?", (key,)).fetchone()[0] >= MOST_NOTES:
        raise InputError(f"A workspace keeps at most {MOST_NOTES:,} notes. Remove some old ones.")


def check_new_export(db: Connection, key: str, size: int) -> None:
    query = (
        "SELECT count(*) FROM export JOIN workspace ON workspace = edit_key WHERE edit_key = ? AND expires_at IS NULL"
    )
    if db.execute(query, (key,)).fetchone()[0] >= MOST_EXPORTS:
        raise InputError(f"A workspace keeps at most {MOST_EXPORTS:,} exports. Take back some old ones.")
    check_room(db, key, size, "export", "Take back some old ones")


def check_room(db: Connection, key: str, size: int, what: str, remedy: str) -> None:
    """Uploads and lasting workspaces are counted apart, so that neither can crowd the other out."""
    about = "SELECT expires_at IS NOT NULL, owner FROM workspace WHERE edit_key = ?"
    is_upload, owner = db.execute(about, (key,)).fetchone()
    query = """SELECT total(size * (workspace = ?1)), total(size * (owner = ?2)), total(size)
        FROM (SELECT workspace, length(figures) AS size FROM export
            UNION ALL SELECT workspace, length(content) FROM copy)
        JOIN workspace ON workspace = edit_key WHERE (expires_at IS NOT NULL) = ?3"""
    held_mb, owners_mb, sites_mb = (
        (one + size) / 2**20 for one in db.execute(query, (key, owner, is_upload)).fetchone()
    )
    if not is_upload and held_mb > LARGEST_MB:
        raise InputError(f"A workspace keeps at most {LARGEST_MB} MB of exports and issued reports. {remedy}.")
    no_room = (
        "uploads has no room for this one. Delete an earlier upload, or try again when some have expired."
        if is_upload
        else f"workspaces has no room for this {what}. {remedy}, or ask the operator for more."
    )
    if owner and owners_mb > config().user_quota_mb:
        raise InputError(f"The {config().user_quota_mb:,.4g} MB that {owner} has for {no_room}")
    if sites_mb > (quota := config().upload_quota_mb if is_upload else config().workspace_quota_mb):
        raise InputError(f"The {quota:,.4g} MB that this server keeps for {no_room}")
