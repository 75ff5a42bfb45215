"""The one two-way tie between the controls and the URL."""

import math
from contextlib import suppress
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx
from dash.exceptions import PreventUpdate

from data_sources.dataset import FILE
from mast_dashboard.query.request import LIVE_IDS, Query
from mast_dashboard.query.resets import ORIGINS, reset_by
from mast_dashboard.query.saved_view import contracted, expanded
from mast_dashboard.query.settings import CONTROLS, DEFAULT_SOURCE, FIELDS
from mast_dashboard.query.values import parse_day
from mast_dashboard.text import words
from mast_dashboard.text.links import merged, search
from mast_dashboard.web.components.controls import DATES, IN_SIDEBAR, control_id, picker
from mast_dashboard.web.components.sections import EDITED
from mast_dashboard.web.control_state import UPLOAD, ControlState, risk_at
from mast_dashboard.web.page_context import context_at

CALENDARS = {f"{name}-calendar": name for name in DATES}
SIDEBAR = (*IN_SIDEBAR, "also", "preset", *CALENDARS)
ON_PAGE = {"setting": ALL, "on": ALL}
# A longer list of choices is not sent back with each move, but known by the data that it is of.
FEW_OPTIONS = 60
_OF_ITS_DATA = ("start", "end", "incomplete_days", "newest", "group")
NO_DATE = "Not applied. Write a real date, as 2025-01-31."


def register(app: Dash) -> None:
    inputs = {
        "_moved_to": Input("controls-address", "data"),
        "edited": Input(EDITED, "data"),
        "values": {name: Input(control_id(name), "value") for name in SIDEBAR},
        "on_page": Input(ON_PAGE, "value"),
    }

    # The controls are no outputs: Dash draws each of those again as a call starts, and again as it ends.
    app.clientside_callback(ClientsideFunction("updates", "apply"), Input("controls-changes", "data"))

    # An address that the controls wrote themselves is no news to them.
    app.clientside_callback(
        "(path, query, seen) => seen?.address === path + (query ?? '') ? dash_clientside.no_update : Date.now()",
        Output("controls-address", "data"),
        [Input("url", "pathname"), Input("url", "search")],
        State("controls-seen", "data"),
    )
    states = {"pathname": State("url", "pathname"), "address": State("url", "search")}

    @app.callback(
        Output("controls-changes", "data"), inputs=inputs, state=states | {"seen": State("controls-seen", "data")}
    )
    def follow(
        _moved_to: int,
        edited: str | None,
        pathname: str,
        address: str,
        values: dict[str, Any],
        on_page: list[Any],
        seen: dict[str, Any] | None,
    ) -> list[Any]:
        page_ids = {one["id"]["setting"]: dict(one["id"]) for one in ctx.args_grouping["on_page"]}
        page_names = list(page_ids)
        values = values | dict(zip(page_names, on_page, strict=True))
        if seen and (seen["address"], seen["values"], seen["edited"]) == (pathname + (address or ""), values, edited):
            raise PreventUpdate
        # What differs from the last exchange is the user's doing, even if Dash dropped the call that carried it.
        before = seen["values"] if seen else {}
        touched = {name: value for name, value in values.items() if value != before.get(name, value)}
        touched = {name: value for name, value in touched.items() if value is not None or name not in page_names}
        mistyped = [name for name in DATES if touched.get(name) and not _is_day(touched[name])]
        here = context_at(app, pathname, address)
        applied = {name: value for name, value in touched.items() if name not in mistyped}
        in_force = expanded(here.given, here.saved)
        query = contracted(apply_controls(in_force, applied, values), here.saved) if applied else here.given
        state = ControlState.at(here, query)
        wanted = state.values | {calendar: state.values[name] or None for calendar, name in CALENDARS.items()}
        # A touched control is left alone, or a slow answer would undo the key presses that came after it.
        moved = {name: wanted[name] for name in values if name not in touched and wanted[name] != values[name]}
        if wanted["delta_high"] > touched.get("delta_high", math.inf):
            moved["delta_high"] = wanted["delta_high"]
        # A file stays on offer after a look at another source.
        upload = state.request.origin.upload or (seen["upload"] if seen else None)
        options = state.options(upload)
        offered = {name: listed if len(listed) <= FEW_OPTIONS else state.identity for name, listed in options.items()}
        outdated = (name for name in options if not seen or seen["options"][name] != offered[name])
        fresh = {name: picker(name, options[name], (values | moved)[name]) for name in outdated}
        looks = state.looks | {"dropped": {"children": dropped(in_force, state.context.query, applied)}}
        looks |= {control_id(name): {"error": name in mistyped and NO_DATE} for name in DATES}
        is_lost = bool(applied) and state.lacks_region
        target = search(query) if query != here.given and not is_lost else address or ""
        now = {"address": pathname + target, "values": values | moved, "options": offered, "looks": looks}

        # Only what differs is sent: the browser redraws every control that it hears of.
        changes: list[tuple[Any, dict[str, Any]]] = [
            ("controls-seen", {"data": now | {"upload": upload, "edited": edited}})
        ]
        if target != (address or ""):
            changes.append(("url", {"search": target}))
        if is_lost:
            changes.append(("go", {"href": here.root + search(query)}))
        changes += [(id, look) for id, look in looks.items() if not seen or seen["looks"][id] != look]
        changes += [
            (page_ids.get(name, control_id(name)), {"value": moved[name]}) for name in moved if name not in fresh
        ]
        return changes + [(f"box-{name}", {"children": control}) for name, control in fresh.items()]


def apply_controls(query: Query, touched: dict[str, Any], values: dict[str, Any]) -> Query:
    """The query after these controls were changed, without the settings that they outdate."""
    changes = {name: value for name, value in touched.items() if name in CONTROLS and name != "source"}
    outdated = ["page", *reset_by(touched, is_file="upload" in query or values["source"] == FILE)]
    changes |= {name: touched[calendar] for calendar, name in CALENDARS.items() if calendar in touched}
    changes |= {
        name: None for name in changes if CONTROLS[name].place == "page" and changes[name] == FIELDS[name].default
    }
    changes |= {name: parse_day(touched[name]) for name in DATES if touched.get(name)}
    if "risk" in touched or touched.get("preset"):
        changes["risk"] = touched.get("preset") or words.risk(risk_at(touched["risk"]))
    if "method" in touched and values["delta_high"] < 1:
        outdated += ["delta_low", "delta_high"]
    if touched.keys() & {"signal", "also"}:
        changes["signal"] = list(dict.fromkeys([values["signal"], *(values["also"] if "also" in touched else [])]))
    if touched.keys() & {"delta_low", "delta_high"}:
        # The one that was moved pushes the other ahead of it.
        low, high = round(values["delta_low"], 4), round(values["delta_high"], 4)
        high = max(high, 1) if values["method"] == "realtime" else high
        low, high = (low, max(low, high)) if "delta_low" in touched else (min(low, high), high)
        changes |= {"delta_low": f"{low:g}", "delta_high": f"{high:g}"}
    if source := touched.get("source"):
        keeps_states = not ("upload" in query or source.startswith(UPLOAD)) and values["level"] == "state"
        # The three diseases share their local areas.
        keeps_areas = values["level"] == "hsa" and source in LIVE_IDS
        kept = ["region", "level", "state"] if keeps_areas else ["region"] if keeps_states else []
        # They share their signals too.
        kept += (
            ["signal"]
            if {source, *query.get("source", [DEFAULT_SOURCE])} <= set(LIVE_IDS) and "upload" not in query
            else []
        )
        # Only a state's workspace offers a choice of source, and it holds for all three.
        kept += [] if source.startswith(UPLOAD) else ["workspace"]
        outdated = [name for name in (*outdated, *ORIGINS) if name not in kept]
        changes |= {"upload": source.removeprefix(UPLOAD)} if source.startswith(UPLOAD) else {"source": source}
    return merged(query, **dict.fromkeys(outdated) | changes)


def dropped(before: Query, after: Query, touched: dict[str, Any]) -> str:
    """Says which settings that move a call went with a change of the data."""
    if not touched.keys() & {"source", "level", "signal"}:
        return ""
    lost = [f"the exclusion {one}" for one in before.get("exclude", ()) if one not in after.get("exclude", ())]
    lost += [f"the second signal, {one}" for one in before.get("signal", ())[1:] if one not in after.get("signal", ())]
    lost += [f"“{CONTROLS[name].label}”" for name in _OF_ITS_DATA if before.get(name) and not after.get(name)]
    return f"⚠ Dropped, as belonging to the other data: {words.listing(lost, 4)}." if lost else ""


def _is_day(text: str) -> bool:
    """Written in full, so that a half-typed one is not applied."""
    with suppress(ValueError):
        return str(parse_day(text)) == text.strip() or "/" in text
    return False
