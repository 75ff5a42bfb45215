"""A whole workspace as one JSON file, to back it up or move it."""

import json
from datetime import date
from sqlite3 import Connection
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from data_sources import InputError
from mast_dashboard.disclosure import Note
from mast_dashboard.disclosure.annotations import new_key
from mast_dashboard.errors import SettingError
from mast_dashboard.workspaces import issued_store, store
from mast_dashboard.workspaces.parts import with_links
from mast_dashboard.workspaces.records import Copy, Delivery, EarlierSettings, Export, Issued, Workspace
from mast_dashboard.workspaces.salvage import is_whole

FORMAT, VERSION = "mast-workspace", 5
_NOT_WHOLE = "The file is not a whole workspace, as `mast workspace export` writes it."


class Bundle(BaseModel):
    """Each export goes with its figures. Notes are oldest first."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64", extra="forbid")

    format: Literal["mast-workspace"]
    version: int
    workspace: Workspace
    exports: list[tuple[Export, bytes]]
    notes: list[Note]
    deliveries: list[Delivery]
    issued: list[tuple[Issued, list[tuple[Copy, bytes]]]] = []
    earlier: list[EarlierSettings] = []


def exported(workspace: Workspace) -> tuple[str, list[Export]]:
    """With the exports that are left out, since they are damaged."""
    key = workspace.edit_key
    whole, damaged = _sorted_out([(one, store.figures(key, one)) for one in store.exports(key)])
    bundle = Bundle(
        format="mast-workspace",
        version=VERSION,
        workspace=workspace,
        exports=whole,
        notes=store.notes(key)[::-1],
        deliveries=list(store.deliveries(key).values()),
        issued=[
            (one, [(copy, issued_store.content(copy)) for copy in issued_store.copies(key, one.number)])
            for one in issued_store.reports(key)
        ],
        earlier=store.earlier_settings(key),
    )
    return bundle.model_dump_json(indent=1), damaged


def _sorted_out(held: list[tuple[Export, bytes]]) -> tuple[list[tuple[Export, bytes]], list[Export]]:
    whole = set[str]()
    for export, figures in held:
        if is_whole(export, figures, whole):
            whole.add(export.id)
    return [one for one in held if one[0].id in whole], [export for export, _ in held if export.id not in whole]


def imported(content: bytes, name: str | None = None) -> tuple[Workspace, list[Export]]:
    """It keeps its links, unless it is given another `name`: then it is a copy, with its own links and no channel."""
    try:
        head = json.loads(content)
        if head["format"] == FORMAT and head["version"] > VERSION:
            raise InputError(f"The file is of a newer release (version {head['version']}). Upgrade to import it.")
        if head["version"] < 3:
            head["workspace"] = with_links(head["workspace"])
        bundle = Bundle.model_validate_json(json.dumps(head))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError, ValidationError, SettingError):
        raise InputError(_NOT_WHOLE) from None
    whole, damaged = _sorted_out(bundle.exports)
    workspace = bundle.workspace
    if workspace.expires_at:
        raise InputError(_NOT_WHOLE)
    if name is not None and name != workspace.name:
        links = [link.changed(key=new_key()) for link in workspace.links]
        workspace = workspace.changed(name=name, edit_key=new_key(), links=links, channels=())
        bundle.deliveries = []
        bundle.issued = [
            (one, [(copy.changed(key=new_key()), content) for copy, content in made]) for one, made in bundle.issued
        ]

    def put_the_rest(db: Connection) -> None:
        for issued, copies in bundle.issued:
            issued_store.insert(db, workspace.edit_key, issued, copies)
        # An older file does not say what was saved before.
        for earlier in bundle.earlier if bundle.version >= 5 else [EarlierSettings(day=date.today())]:
            store.put_earlier(db, workspace.edit_key, earlier)

    return store.create(workspace, whole, bundle.notes, bundle.deliveries, more=put_the_rest), damaged
