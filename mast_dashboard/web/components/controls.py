"""A control for each row of the table of settings. `settings_sync.py` ties them to the URL."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from mast_dashboard.query.request import REPEATABLE
from mast_dashboard.query.settings import CONTROLS, FIELDS
from mast_dashboard.query.values import Day
from mast_dashboard.web.components.text import aria

# Their choices depend on the data. `also` holds the signals after the first.
PICKERS = ("source", "level", "group", "signal", "also", "region", "state")
# A longer list of signals is searched by typing.
MOST_UNSEARCHED = 8
RISK_PRESETS = {"3e-4": "Cautious", "1e-3": "Standard", "3e-3": "Early"}
_LABELS = {"risk": "risk", "delta_low": "ratio", "delta_high": "ratio"}
DATES = tuple(name for name in CONTROLS if FIELDS[name].annotation == Day | None)
IN_SIDEBAR = tuple(name for name, control in CONTROLS.items() if control.place != "page")


def control_id(name: str) -> str:
    return f"control-{name}"


def sidebar_control(name: str) -> html.Div:
    about, id = CONTROLS[name], control_id(name)
    if name in PICKERS:
        return boxed(name, picker(name))
    if about.slider:
        readout = html.P(html.Span(id=f"readout-{name}"), className="readout")
        return boxed(name, [readout, _slider(name, id)])
    if name in DATES:
        return boxed(name, _date(name))
    shared: Any = {"id": id, "label": about.label, "description": about.hint or None}
    if about.choices:
        return boxed(name, dmc.Select(data=options(about.choices), allowDeselect=False, **shared))
    if name in REPEATABLE:
        return boxed(name, dmc.TagsInput(value=[], splitChars=[], **shared | clearable(about.label)))
    if FIELDS[name].annotation is str:
        return boxed(name, dmc.TextInput(debounce=500, **shared))
    is_whole = FIELDS[name].annotation is int
    return boxed(
        name, dmc.NumberInput(allowNegative=False, allowDecimal=not is_whole, debounce=400, hideControls=True, **shared)
    )


def page_control(page: str, name: str) -> Component:
    """It has no value until the URL gives it one."""
    about, id = CONTROLS[name], {"setting": name, "on": page}
    if about.slider:
        return _slider(name, id)
    if FIELDS[name].annotation in (int, float | None):
        number: Any = {"allowNegative": False, "hideControls": True, "debounce": True}
        return dmc.NumberInput(id=id, label=about.label, size="xs", w=170, **number)
    if not about.choices:
        return dmc.TextInput(
            id=id,
            placeholder=about.label,
            debounce=400,
            size="xs",
            w=190,
            inputProps={"maxLength": 100},
            **aria(label=about.label),
        )
    if len(about.choices) > 3:
        return dmc.Select(
            id=id,
            data=options(about.choices),
            allowDeselect=False,
            size="xs",
            leftSection=about.label,
            leftSectionWidth=48,
            w=230,
            **aria(label=about.label),
        )
    switch = dmc.SegmentedControl(id=id, data=options(about.choices), size="xs", **aria(label=about.label))
    return html.Div([html.Span(about.label, className="muted"), switch], id=f"{page}-{name}-switch", className="switch")


def picker(name: str, data: Sequence[Any] = (), value: Any = None) -> dmc.Select | dmc.MultiSelect:
    """It is made anew with its choices, or Mantine would drop its value."""
    shared: Any = {"id": control_id(name), "data": list(data)}
    if name == "also":
        further = {"description": "Further signals, joined in one test."} | clearable("Test together with")
        return dmc.MultiSelect(value=value or [], searchable=True, **shared, **further)
    about = CONTROLS[name]
    if name == "region":
        shared |= {"filter": {"function": "regions"}, "selectFirstOptionOnChange": True, "limit": 100}
        shared |= {"nothingFoundMessage": "No such region", "searchable": True, **clearable(about.label)}
        return dmc.MultiSelect(value=value or [], placeholder=about.hint, **shared)
    if name in ("state", "group"):
        return dmc.Select(value=value, placeholder=about.hint, searchable=True, **shared, **clearable(about.label))
    wide = {"width": "max-content", "position": "bottom-start", "styles": {"dropdown": {"maxWidth": "92vw"}}}
    shared["searchable"] = shared["clearSearchOnFocus"] = name == "signal" and len(data) > MOST_UNSEARCHED
    return dmc.Select(
        label=about.label, value=value, allowDeselect=False, comboboxProps=wide, maxDropdownHeight=360, **shared
    )


def risk_presets() -> html.Div:
    switch = dmc.SegmentedControl(
        id=control_id("preset"), data=options(RISK_PRESETS), size="xs", fullWidth=True, **aria(label="Presets for R")
    )
    return boxed("preset", switch)


def boxed(name: str, control: Any) -> html.Div:
    return html.Div(control, id=f"box-{name}", className="control")


def options(labels: Any) -> Any:
    return [{"value": value, "label": label} for value, label in labels.items()]


def clearable(label: str) -> dict[str, Any]:
    return {"label": label, "clearable": True, "clearButtonProps": aria(label=f"Clear {label}")}


def _date(name: str) -> dmc.TextInput:
    """Plain text beside a calendar: Mantine's own date field applies a guess at every half-typed date."""
    about = CONTROLS[name]
    months: Any = {"nextMonth": "Next month", "previousMonth": "Previous month", "monthLevelControl": "Pick a month"}
    button = dmc.ActionIcon("▦", variant="subtle", **aria(label=f"Calendar for {about.label}"))
    days = dmc.DatePicker(id=control_id(f"{name}-calendar"), firstDayOfWeek=0, ariaLabels=months)
    calendar = dmc.Popover(
        [dmc.PopoverTarget(button), dmc.PopoverDropdown(days)],
        shadow="md",
        withRoles=False,
        trapFocus=True,
        returnFocus=True,
    )
    return dmc.TextInput(
        id=control_id(name),
        label=about.label,
        placeholder=f"{about.hint} (YYYY-MM-DD)",
        debounce=500,
        rightSection=calendar,
        autoComplete="off",
    )


def _slider(name: str, id: Any) -> dmc.Slider:
    about = CONTROLS[name]
    scale: Any = dict(zip(("min", "max", "step"), about.slider or (), strict=True))
    # While it is dragged. assets/controls.js words it.
    scale |= {"label": {"function": _LABELS[name]}} if name in _LABELS else {}
    return dmc.Slider(id=id, thumbLabel=about.label, showLabelOnHover=False, size="sm", thumbSize=18, **scale)
