"""The one two-way tie between the controls and the URL."""

import math
import zlib
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from data_sources import Dataset
from data_sources.regions import resolve_regions
from data_sources.registry import SOURCES
from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.request import Query, Request, parse
from mast_dashboard.analysis.settings import DEFAULT_SOURCE, RISK_RANGES, Origin, Settings, View
from mast_dashboard.present import words
from mast_dashboard.present.links import DATA_BOUND, PASSING, merged, search
from mast_dashboard.web.sidebar import RISK_STEP, control_id, picker
from mast_dashboard.web.visit import Visit, query_of

AS_IN_SETTINGS = (
    "method",
    "detector",
    "alpha",
    "delta_low",
    "delta_high",
    "as_of",
    "start",
    "end",
    "exclude",
    "incomplete_days",
    "pooling",
)
CONTROLS = ("source", "level", "signal", "also", "region", "risk", *AS_IN_SETTINGS)
WITH_OPTIONS = ("source", "level", "signal", "also", "region")
UPLOAD = "upload:"
SOURCE_NAMES = {
    "cdc-covid": "COVID-19 (CDC)",
    "cdc-flu": "Flu (CDC)",
    "cdc-rsv": "RSV (CDC)",
    "nyt": "COVID-19, 2020–23 (NYT)",
    "jhu": "COVID-19, 2020–23 (JHU)",
    "demo": "Simulated data",
}
LEVELS = {"state": "States", "county": "Counties", "country": "Countries"}


def register(app: Dash, root: str) -> None:
    outputs = {
        "search": Output("url", "search"),
        "pathname": Output("url", "pathname"),
        "seen": Output("controls-seen", "data"),
        "values": {name: Output(control_id(name), "value") for name in CONTROLS},
        "options": {name: Output(f"box-{name}", "children") for name in WITH_OPTIONS},
        "looks": {
            key: Output(key.split(".")[0], key.split(".")[1])
            for key in _looks(Request(Origin(), Settings(), View()), None)
        },
    }
    inputs = {
        "address": Input("url", "search"),
        "values": {name: Input(control_id(name), "value") for name in CONTROLS},
    }

    state = {"seen": State("controls-seen", "data"), "pathname": State("url", "pathname")}

    @app.callback(output=outputs, inputs=inputs, state=state)
    def follow(address: str, values: dict[str, Any], seen: dict[str, Any] | None, pathname: str) -> dict[str, Any]:
        # What differs from the last exchange is the user's doing, even if Dash dropped the call that carried it.
        touched = {name: value for name, value in values.items() if seen and value != seen["values"][name]}
        before = query_of(address)
        query = apply_controls(before, touched, values) if touched else before
        request, dataset = _loaded(Visit(root, "", query))
        wanted = _values(request, dataset)
        # A touched control is left alone, or a slow answer would undo the key presses that came after it.
        moved = {name: value for name, value in wanted.items() if name not in touched and value != values[name]}
        if wanted["delta_high"] > touched.get("delta_high", math.inf):
            moved["delta_high"] = wanted["delta_high"]
        # A file stays on offer after a look at another source.
        upload = request.origin.upload or (seen["upload"] if seen else None)
        options = _options(dataset, wanted, upload)
        marks = {name: _checksum(listed) for name, listed in options.items()}
        outdated = (name for name in options if not seen or seen["options"][name] != marks[name])
        fresh = {name: picker(name, options[name], (values | moved)[name]) for name in outdated}
        looks = _looks(request, dataset)
        now = {"values": values | moved, "options": marks, "looks": looks, "upload": upload}
        if now == seen:
            raise PreventUpdate
        # Only what differs is sent: the browser redraws every control that it hears of.
        return {
            "search": search(query) if query != before else no_update,
            "pathname": root if touched and _lost_region(Visit.at(root, pathname, ""), dataset) else no_update,
            "seen": now,
            "values": dict.fromkeys(CONTROLS, no_update) | moved | dict.fromkeys(fresh, no_update),
            "options": dict.fromkeys(WITH_OPTIONS, no_update) | fresh,
            "looks": {key: no_update if seen and seen["looks"][key] == look else look for key, look in looks.items()},
        }


def apply_controls(query: Query, touched: dict[str, Any], values: dict[str, Any]) -> Query:
    """The query after these controls were changed, without the settings that they outdate."""
    changes = {name: touched[name] for name in (*AS_IN_SETTINGS, "region", "level") if name in touched}
    outdated = list(PASSING)
    if "risk" in touched:
        changes["risk"] = words.risk(_risk_at(touched["risk"]))
    if "method" in touched:
        outdated.append("risk")
        changes |= {name: None for name in ("delta_low", "delta_high") if values["delta_high"] < 1}
    if touched.keys() & {"signal", "also"}:
        changes["signal"] = list(dict.fromkeys([values["signal"], *(values["also"] if "also" in touched else [])]))
    if touched.keys() & {"delta_low", "delta_high"}:
        # The one that was moved pushes the other ahead of it.
        low, high = round(values["delta_low"], 4), round(values["delta_high"], 4)
        high = max(high, 1) if values["method"] == "realtime" else high
        low, high = (low, max(low, high)) if "delta_low" in touched else (min(low, high), high)
        changes |= {"delta_low": f"{low:g}", "delta_high": f"{high:g}"}
    if "level" in touched:
        outdated += ["region", "signal", "state", "exclude", "search"]
    if source := touched.get("source"):
        keeps_states = not ("upload" in query or source.startswith(UPLOAD)) and values["level"] == "state"
        outdated += [*DATA_BOUND, *([] if keeps_states else ["region", "search"])]
        changes |= {"upload": source.removeprefix(UPLOAD)} if source.startswith(UPLOAD) else {"source": source}
    return merged(query, **dict.fromkeys(outdated) | changes)


def _checksum(options: list[dict[str, str]]) -> int:
    """The same in every worker, so that thousands of counties are sent once."""
    return zlib.crc32(repr(options).encode())


def _lost_region(visit: Visit, dataset: Dataset | None) -> bool:
    """Whether this is the page of a region that the data now chosen do not have."""
    return bool(dataset and visit.region and _full_name(visit.region, dataset) not in dataset.regions)


def _risk_at(position: float) -> float:
    return float(f"{10**position:.0e}")


def _loaded(visit: Visit) -> tuple[Request, Dataset | None]:
    """As much as can be had. The page says what is wrong; the controls stay usable, to put it right."""
    query: Query = {}
    request = Request(Origin(), Settings(), View())
    for attempt in [visit.query, *({name: values} for name, values in visit.query.items())]:
        with suppress(*USER_ERRORS):
            request, query = parse({**query, **attempt}), {**query, **attempt}
        if query == visit.query:
            break
    with suppress(*USER_ERRORS):
        return request, Visit(visit.root, "", query).archive.as_of(None)
    return request, None


def _values(request: Request, dataset: Dataset | None) -> dict[str, Any]:
    origin, settings = request.origin, request.settings.model_dump(mode="json")
    signals = settings["signal"] or list(dataset.signals if dataset else [None])[:1]
    source = dataset.provenance.id if dataset else origin.source or DEFAULT_SOURCE
    position = math.log10(settings["risk"])
    notch = round(position / RISK_STEP) * RISK_STEP
    return {name: settings[name] for name in AS_IN_SETTINGS} | {
        "source": UPLOAD + origin.upload if origin.upload else source,
        "level": origin.level,
        "signal": signals[0],
        "also": signals[1:],
        "region": list(dict.fromkeys(_full_name(text, dataset) for text in request.view.region)),
        "risk": notch if _risk_at(notch) == settings["risk"] else position,
    }


def _full_name(text: str, dataset: Dataset | None) -> str:
    with suppress(*USER_ERRORS):
        return resolve_regions([text], dataset.regions if dataset else {})[0]
    return text


def _options(dataset: Dataset | None, values: dict[str, Any], upload: str | None) -> dict[str, list[dict[str, str]]]:
    source = SOURCES.get(values["source"])
    signals = {name: signal.label for name, signal in dataset.signals.items()} if dataset else {}
    offered = {
        "source": {id: SOURCE_NAMES.get(id, source.title) for id, source in SOURCES.items()}
        | ({UPLOAD + upload: "Your file"} if upload else {}),
        "level": {level: LEVELS[level] for level in (source.levels if source else ["state"])},
        "signal": signals,
        "also": {name: label for name, label in signals.items() if name != values["signal"]},
        "region": {name: name for name in sorted(dataset.regions if dataset else [])},
    }
    options = {}
    for name, labels in offered.items():
        # Mantine silently drops a value that is not on offer, which would rewrite a bad link.
        held = values[name] if isinstance(values[name], list) else filter(None, [values[name]])
        strays = {value: value for value in held if value not in labels}
        options[name] = [{"value": value, "label": label} for value, label in (labels | strays).items()]
    return options


def _looks(request: Request, dataset: Dataset | None) -> dict[str, Any]:
    settings = request.settings
    source = SOURCES.get(dataset.provenance.id) if dataset else None
    is_live, is_page = settings.method == "realtime", settings.detector == "page"
    low, high = (f"{delta:g} ({words.ratio_meaning(delta)})" for delta in (settings.delta_low, settings.delta_high))
    return {
        "readout-risk.children": f"{words.risk(settings.risk)}: {words.risk_meaning(settings.risk)}",
        "readout-delta_low.children": "Not used by Page's test."
        if is_page and is_live
        else f"A daily ratio of {low} or less is no wave.",
        "readout-delta_high.children": "Not used by Page's test." if is_page else f"A daily ratio above {high} is one.",
        "control-risk.min": math.log10(RISK_RANGES[settings.method][0]),
        "control-delta_low.disabled": is_page and is_live,
        "control-delta_high.disabled": is_page,
        "box-pooling.hidden": settings.pooling == "off" and not (source.cadence == "weekly" if source else True),
        "box-alpha.hidden": not is_page,
        "box-level.hidden": request.origin.level == "state" and not (source and len(source.levels) > 1),
        "box-also.hidden": not (is_live and dataset and len(dataset.signals) > 1) and len(settings.signal) < 2,
    }
