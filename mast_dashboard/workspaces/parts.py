"""A workspace's record as rows, one for each thing that an editor can change by itself."""

import json
from collections.abc import Callable
from typing import Any

from mast_dashboard.workspaces.records import READERS, TEAM, folded, new_link

# By field and item, a value as JSON.
Parts = dict[tuple[str, str], str]

_ITEM_NAMES: dict[str, Callable[[Any], str]] = {
    "exclusions": lambda one: json.dumps({name: one[name] for name in ("subject", "exclusion")}),
    "levels": lambda level: level["subject"][0],
    "links": lambda link: folded(link["name"]),
}


def parts_of(record: dict[str, Any]) -> Parts:
    parts: Parts = {}
    for name, value in record.items():
        if name in _ITEM_NAMES:
            items = {_ITEM_NAMES[name](one): one for one in value}
        else:
            items = value if name == "view" else {"": value}
        parts |= {(name, item): json.dumps(one) for item, one in items.items()}
    return parts


def record_of_parts(parts: Parts) -> dict[str, Any]:
    record: dict[str, Any] = {"view": {}, **{name: [] for name in _ITEM_NAMES}}
    for (name, item), text in parts.items():
        if name in _ITEM_NAMES:
            record[name].append(json.loads(text))
        elif name == "view":
            record[name][item] = json.loads(text)
        else:
            record[name] = json.loads(text)
    return record


def with_links(record: dict[str, Any]) -> dict[str, Any]:
    """Of a record with one reading link, as in schema 1 and in exported files before version 3.

    That link stays as it is. The team's is new, and hides no less than it did.
    """
    record = dict(record)
    readers = {"name": READERS, "key": record.pop("read_key"), **record.pop("sharing", {})}
    team = new_link(TEAM, record["kind"], is_team=True).model_dump(mode="json")
    team["hide_under"] = max(team["hide_under"], readers.get("hide_under", 0))
    return record | {"links": [readers, team]}
