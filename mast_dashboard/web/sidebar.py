"""The controls, as they are laid out. `controls.py` ties them to the URL."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from mast_dashboard.web.page import slot

Options = Sequence[dict[str, str]]

RISK_STEP = 0.25
DELTA_STEP = 0.005


def control_id(name: str) -> str:
    return f"control-{name}"


def sidebar() -> html.Aside:
    main = [
        *(_boxed(name, picker(name)) for name in ("source", "signal", "level", "region")),
        _slider("risk", "False-alarm risk R", ("Fewer false alarms", "Earlier alarms"), step=RISK_STEP, min=-5, max=-2),
        slot("record"),
        _choice("pooling", "Borrow from other regions", {"off": "Off", "on": "On"}),
        slot("pooling"),
        _slider("delta_low", "Under control: up to δl", step=DELTA_STEP, min=0.97, max=1.05),
        _slider("delta_high", "A wave: above δu", step=DELTA_STEP, min=0.97, max=1.05),
        _date("as_of", "Replay: as it stood on", "Latest"),
        slot("stepper"),
    ]
    exclusions = dmc.TagsInput(
        id=control_id("exclude"),
        description="As Texas:2020-09-21",
        value=[],
        splitChars=[],
        **_clearable("Leave out dates"),
    )
    advanced = [
        _choice("method", "Method", {"realtime": "Real time", "published": "As published in the paper"}),
        _choice("detector", "Test", {"mast": "MAST", "page": "Page's test"}),
        _number("alpha", "Page's α", "It scales statistic and threshold alike, and moves no alarm.", step=0.005),
        _date("start", "Monitor from", "The start"),
        _date("end", "Monitor to", "The end"),
        _boxed("also", picker("also")),
        _boxed("exclude", exclusions),
        _number("incomplete_days", "Incomplete last days", "Left out of the test.", allowDecimal=False),
    ]
    details = html.Details([html.Summary("Advanced"), *advanced], id="advanced")
    label: Any = {"aria-label": "Settings"}
    return html.Aside(html.Details([html.Summary("Data and settings"), *main, details], id="settings"), **label)


def picker(name: str, options: Options = (), value: Any = None) -> dmc.Select | dmc.MultiSelect:
    """A control whose options depend on the data. It is made anew with them, or Mantine would drop its value."""
    shared: Any = {"id": control_id(name), "data": list(options)}
    if name == "region":
        several = {"placeholder": "Add by name", "searchable": True, "limit": 100} | _clearable("Regions")
    elif name == "also":
        several = {"description": "Further signals, joined in one test."} | _clearable("Test together with")
    else:
        wide = {"width": "max-content", "position": "bottom-start", "styles": {"dropdown": {"maxWidth": "92vw"}}}
        label = {"source": "Data", "signal": "Signal", "level": "Level"}[name]
        return dmc.Select(label=label, value=value, allowDeselect=False, comboboxProps=wide, **shared)
    return dmc.MultiSelect(value=value or [], **shared, **several)


def _boxed(name: str, control: Component) -> html.Div:
    return html.Div(control, id=f"box-{name}", className="control")


def _clearable(label: str) -> dict[str, Any]:
    return {"label": label, "clearable": True, "clearButtonProps": {"aria-label": f"Clear {label}"}}


def _choice(name: str, label: str, options: dict[str, str]) -> html.Div:
    data: Any = [{"value": value, "label": text} for value, text in options.items()]
    return _boxed(name, dmc.Select(id=control_id(name), label=label, data=data, allowDeselect=False))


def _number(name: str, label: str, description: str, **limits: Any) -> html.Div:
    plain = {"allowNegative": False, "debounce": 400, "hideControls": True} | limits
    return _boxed(name, dmc.NumberInput(id=control_id(name), label=label, description=description, **plain))


def _date(name: str, label: str, placeholder: str) -> html.Div:
    months: Any = {"nextMonth": "Next month", "previousMonth": "Previous month", "monthLevelControl": "Pick a month"}
    control = dmc.DateInput(
        id=control_id(name),
        placeholder=f"{placeholder} (YYYY-MM-DD)",
        valueFormat="YYYY-MM-DD",
        firstDayOfWeek=0,
        debounce=500,
        ariaLabels=months,
        **_clearable(label),
    )
    return _boxed(name, control)


def _slider(name: str, label: str, ends: tuple[str, ...] = (), **scale: Any) -> html.Div:
    children = [
        html.P(label, className="control-label"),
        html.P(id=f"readout-{name}", className="readout"),
        dmc.Slider(
            id=control_id(name), thumbLabel=label, label=None, showLabelOnHover=False, size="sm", thumbSize=18, **scale
        ),
        html.Div([html.Span(end) for end in ends], className="slider-ends"),
    ]
    return html.Div(children, className="control")
