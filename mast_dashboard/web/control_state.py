"""What the controls should show for an address: their values, their choices, and which of them apply."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from dash import html

from data_sources import Dataset
from data_sources.registry import SOURCES
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import Catalogue
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import LIVE, Query, Request
from mast_dashboard.query.settings import CONTROLS, DEFAULT_SOURCE, RISK_RANGES, Origin, Settings, View
from mast_dashboard.text import words
from mast_dashboard.web.components.controls import DATES, IN_SIDEBAR, RISK_PRESETS, options
from mast_dashboard.web.page_context import MOST_PASSED_OVER, PageContext
from mast_dashboard.workspaces.scope import Scope

UPLOAD = "upload:"
SOURCE_NAMES = {
    "cdc-covid": "COVID-19 (CDC)",
    "cdc-flu": "Flu (CDC)",
    "cdc-rsv": "RSV (CDC)",
    "cdc-nhsn": "Admissions by age (CDC)",
    "nyt": "COVID-19, 2020–23 (NYT)",
    "jhu": "COVID-19, 2020–23 (JHU)",
    "demo": "Simulated data",
}
BOXES = (*IN_SIDEBAR, "also", "preset", "note")
# What does nothing on a page that has its own data, and what also does nothing on a state's.
OF_OTHER_DATA, OF_OTHER_REGIONS = ("source", "group", "signal", "also"), ("level", "state", "region")
# What a link that hides small counts keeps as it was saved.
FIXED = (*Settings.model_fields.keys() - {"signal", "as_of"}, "also", "preset", "note")
ADVANCED = [name for name, control in CONTROLS.items() if control.place == "advanced"]


def risk_at(position: float) -> float:
    """R's slider is in powers of ten."""
    return float(f"{10**position:.0e}")


@dataclass(frozen=True, eq=False)
class ControlState:
    context: PageContext
    request: Request
    data: Catalogue | None

    @classmethod
    def at(cls, page: PageContext, query: Query) -> "ControlState":
        """As much as can be had. The page says what is wrong; the controls stay usable, to put it right."""
        asked = replace(page, given=query).scope.given
        valid: Query = {}
        request = Request(Origin(), Settings(), View())
        for attempt in [asked, *({name: values} for name, values in asked.items())]:
            with suppress(*USER_ERRORS):
                request, valid = Scope({**valid, **attempt}).request, {**valid, **attempt}
            if valid == asked:
                break
        context = replace(page, given=valid)
        with suppress(*USER_ERRORS):
            return cls(context, request, context.data)
        return cls(context, request, None)

    @property
    def dataset(self) -> Dataset | None:
        return self.data.dataset if self.data else None

    @property
    def identity(self) -> list[Any]:
        """It changes whenever the regions on offer may have."""
        revision = self.context.scope.revision if self.data else ""
        others = [name for name in self.values["region"] if not self.dataset or name not in self.dataset.regions]
        return [
            self.request.origin.model_dump(mode="json"),
            self.values["source"],
            self.values["signal"],
            revision,
            others,
        ]

    @property
    def lacks_region(self) -> bool:
        """Whether this is the page of a region that the data now chosen do not have."""
        region = self.context.region
        return bool(self.dataset and region and self._full_name(region) not in self.dataset.regions)

    @cached_property
    def values(self) -> dict[str, Any]:
        origin, dataset, risk = self.request.origin, self.dataset, self.request.settings.risk
        parts = (origin, self.request.settings, self.request.view)
        given = {name: value for part in parts for name, value in part.model_dump(mode="json").items()}
        signals = given["signal"] or list(dataset.signals if dataset else [None])[:1]
        source = dataset.provenance.id if dataset else origin.source or DEFAULT_SOURCE
        notch = round(4 * math.log10(risk)) / 4
        return given | {
            **{name: given[name] or "" for name in DATES},
            "source": UPLOAD + origin.upload if origin.upload else source,
            "level": (dataset and dataset.provenance.level) or origin.level,
            "group": (dataset and dataset.provenance.group) or origin.group,
            "signal": signals[0],
            "also": signals[1:],
            "region": self._full_names(given["region"]),
            "risk": notch if risk_at(notch) == risk else math.log10(risk),
            "preset": words.risk(risk) if words.risk(risk) in RISK_PRESETS else "",
        }

    def options(self, upload: str | None) -> dict[str, list[Any]]:
        values, dataset = self.values, self.dataset
        signals = {name: signal.label for name, signal in dataset.signals.items()} if dataset else {}
        sources = {id: SOURCE_NAMES.get(id, one.title) for id, one in SOURCES.items()}
        ended = {id: sources[id] for id, one in SOURCES.items() if one.files and not one.live}
        offered = {
            "source": sources | ({UPLOAD + upload: "Your file"} if upload else {}),
            "level": self._level_labels,
            "group": {group: group for group in self._groups},
            "signal": signals,
            "also": {name: label for name, label in signals.items() if name != values["signal"]},
            "region": self._region_labels,
            "state": {name: name for name in self._states},
        }
        by_picker = {}
        for name, labels in offered.items():
            # Mantine silently drops a value that is not on offer, which would rewrite a bad link.
            held = values[name] if isinstance(values[name], list) else filter(None, [values[name]])
            by_picker[name] = options(labels | {value: value for value in held if value not in labels})
        for option in by_picker["region"]:
            if place := dataset and dataset.regions.get(option["value"]):
                option["codes"] = " ".join(filter(None, [place.postal, place.fips, place.code])).lower()
        current = [option for option in by_picker["source"] if option["value"] not in ended]
        return by_picker | {"source": [*current, {"group": "No longer updated", "items": options(ended)}]}

    @property
    def looks(self) -> dict[str, dict[str, Any]]:
        """By component, the properties that follow the address."""
        settings, dataset, values = self.request.settings, self.dataset, self.values
        source = SOURCES.get(values["source"])
        signal = dataset.signals.get(values["signal"]) if dataset else None
        has_own_data, is_live = self.context.has_own_data, settings.method == "realtime"
        cadence = signal.cadence if signal and not has_own_data else "weekly"
        shown = {name: CONTROLS[name].applies(settings, cadence) for name in IN_SIDEBAR} | {
            "level": len({values["level"], *self._level_labels}) > 1,
            "group": bool(values["group"] or self._groups),
            "state": bool(values["state"]) or len(self._states) > 1,
            "also": bool(values["also"]) or bool(is_live and dataset and len(dataset.signals) > 1),
            "preset": is_live,
            "note": True,
        }
        with suppress(*USER_ERRORS):
            if workspace := self.context.scope.workspace:
                shown["source"] = workspace.kind == "state"
                shown["level"] &= not self.context.scope.shown_regions
            if self.data and self.data.fixes_settings(settings):
                shown |= dict.fromkeys(FIXED, False)
        if self.context.path == "watchlist":
            shown |= dict.fromkeys(
                ("group", "signal", "also", *(["level"] if self.data and self.data.levels else [])), False
            )
            shown |= dict.fromkeys(("risk", "preset"), False) if self.request.view.false_alarms else {}
        if has_own_data:
            idle = (
                (("level", "state") if source not in LIVE else ())
                if self.context.path == "side-by-side"
                else OF_OTHER_REGIONS
            )
            shown |= dict.fromkeys((*OF_OTHER_DATA, *idle), False)
        newest = str(signal.values.index[-1].date()) if signal else None
        level = values["level"] if shown["level"] or not has_own_data else "state"
        noun = words.level_noun(level) if source or has_own_data else "region"
        return {f"box-{name}": {"hidden": not shown[name]} for name in BOXES} | {
            "readout-risk": {"children": _readout(words.false_alarms(settings.risk, noun, settings.stall_under))},
            "readout-delta_low": {"children": _readout(words.ignored_growth(settings.delta_low))},
            "readout-delta_high": {"children": _readout(words.wave_growth(settings.delta_high))},
            **{f"control-{name}-calendar": {"defaultDate": values[name] or newest} for name in DATES},
            "advanced": {"hidden": not any(shown[name] for name in BOXES if name in ADVANCED)},
            "control-risk": {"min": math.log10(RISK_RANGES[settings.method][0])},
        }

    @property
    def _level_labels(self) -> dict[str, str]:
        if self.data and self.data.levels:
            return {level: words.capitalised(level) for level in self.data.levels}
        source = SOURCES.get(self.values["source"])
        return {level: CONTROLS["level"].choices[level] for level in (source.levels if source else ["state"])}

    @property
    def _groups(self) -> list[str]:
        return self.data.groups if self.data else []

    @property
    def _region_labels(self) -> dict[str, str]:
        """A county is offered too where it stands for its area."""
        if self.dataset is None:
            return {}
        labels = {
            name: f"{words.county(name.rpartition(',')[0])}, {place.state} ({place.fips})"
            for name, place in sorted(self.dataset.gazetteer.items())
            if place.kind == "county"
        }
        return {name: name for name in sorted(self.dataset.regions)} | labels

    @cached_property
    def _states(self) -> list[str]:
        places = [*self.dataset.regions.values(), *self.dataset.gazetteer.values()] if self.dataset else []
        return sorted({place.state for place in places if place.state})

    def _full_names(self, texts: list[str]) -> list[str]:
        return list(dict.fromkeys([*map(self._full_name, texts[:MOST_PASSED_OVER]), *texts[MOST_PASSED_OVER:]]))

    def _full_name(self, text: str) -> str:
        with suppress(*USER_ERRORS):
            return self.dataset.find([text])[0] if self.dataset else text
        return text


def _readout(text: str) -> list[Any]:
    """The setting's own value, in its closing brackets, stays on one line."""
    meaning, bracket, value = text.rpartition("(")
    return [meaning, html.Span(bracket + value, className="value").to_plotly_json()]
