"""New values for components' properties, by "id.property", and the ways that they reach the browser."""

import zlib
from collections import defaultdict
from typing import Any

from dash import Output, State, set_props
from plotly.io.json import to_json_plotly

Updates = dict[str, Any]

# A store that changes whenever this visitor has changed the workspace.
EDITED = "edited"
# A store for the parts of a page that come after its answer.
REST = "rest"


def show_rest(address: str, found: Updates) -> None:
    """The browser drops it if the address has changed meanwhile: see assets/updates.js."""
    set_props(REST, {"data": {"address": address, "updates": as_updates(found)}})


def checksum(value: Any) -> int:
    """The same in every worker."""
    return zlib.crc32(to_json_plotly(value).encode())


def as_updates(found: Updates) -> list[tuple[Any, dict[str, Any]]]:
    """Each component's id, with its new properties."""
    by_id = defaultdict[str, dict[str, Any]](dict)
    for key, value in found.items():
        id, name = key.split(".")
        by_id[id][name] = value
    return list(by_id.items())


def output_of(key: str, allow_duplicate: bool = False) -> Output:
    id, name = key.split(".")
    return Output(id, name, allow_duplicate=allow_duplicate)


def state_of(key: str) -> State:
    id, name = key.split(".")
    return State(id, name)
