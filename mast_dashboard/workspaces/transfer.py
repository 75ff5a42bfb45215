"""A whole workspace as one JSON file, to back it up or move it."""

import json
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from data_sources import InputError
from mast_dashboard.disclosure import Note
from mast_dashboard.disclosure.annotations import new_key
from mast_dashboard.errors import SettingError
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.parts import with_links
from mast_dashboard.workspaces.records import Delivery, Export, Workspace
from mast_dashboard.workspaces.salvage import is_whole

FORMAT, VERSION = "mast-workspace", 4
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
    )
    return bundle.model_dump_json(indent=1), damaged


def _sorted_out(held: list[tuple[Export, bytes]]) -> tuple[list[tuple[Export, bytes]], list[Export]]:
    damaged = [export for export, figures in held if not is_whole(export, figures)]
    return [one for one in held if one[0] not in damaged], damaged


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
    return store.create(workspace, whole, bundle.notes, bundle.deliveries), damaged
