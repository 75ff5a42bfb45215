"""The fields of one rule, which need no syntax: for the agency's level, and for each candidate in a rehearsal."""

from typing import Any

import dash_mantine_components as dmc

from mast_dashboard.disclosure import COMBINED, AgencyLevel, Condition, Report
from mast_dashboard.disclosure.past_decisions import has_three_diseases
from mast_dashboard.errors import SettingError
from mast_dashboard.text import words
from mast_dashboard.text.rule_text import scale, typed_figure, written
from mast_dashboard.web.components import edits
from mast_dashboard.web.components.controls import options
from mast_dashboard.web.components.text import actions

_PARTS = ("on", "unit", "join", "second-on", "second-unit", "weeks")
_JOINS = {"none": "alone", "and": "and", "or": "or"}


def field_ids(name: str) -> list[str]:
    return [f"{name}-{part}" for part in _PARTS]


def choices(report: Report | None) -> dict[str, str]:
    """Each is a kind of condition and its signal, as "rate:combined". The signal in view has no name."""
    if report is None:
        return {"own:": "a week, as reported", "alarm:": "a standing alarm"}
    has_rates = any(place.population for place in report.dataset.regions.values())
    signals: dict[str, Any] = {"": report.signal, **({COMBINED: None} if has_three_diseases(report) else {})}
    signals |= {name: one for name, one in report.dataset.signals.items() if name != report.signal.name}
    levels, alarms = {}, {}
    for name, signal in signals.items():
        noun = signal.name if signal else "COVID-19 + flu + RSV"
        if has_rates and (not signal or signal.unit == "count"):
            levels[f"rate:{name}"] = f"{noun} per 100,000"
        levels |= {f"share:{name}": f"% {noun}"} if scale(signal) > 1 else {f"own:{name}": f"{noun}, as reported"}
        alarms[f"alarm:{name}"] = "a standing alarm" + (f" in {noun if signal else 'any of the three'}" if name else "")
    return levels | alarms


def fields(name: str, rule: AgencyLevel | None, report: Report | None, title: str = "", **kept: Any) -> dmc.Group:
    offered, ids = choices(report), dict(zip(_PARTS, field_ids(name), strict=True))
    levels = {key: label for key, label in offered.items() if not key.startswith("alarm:")}
    first, second = rule, rule and rule.second

    def number(part: str, label: str, value: Any, width: int = 84, **more: Any) -> dmc.NumberInput:
        return dmc.NumberInput(
            id=ids[part], label=label, value=value, w=width, allowNegative=False, hideControls=True, **more, **kept
        )

    def figure(one: Condition | None) -> float | str:
        return typed_figure(one, report.dataset.signals, report.signal.name) if one and one.on and report else ""

    def unit(part: str, label: str, data: dict[str, str], one: Condition | None, usual: str) -> dmc.Select:
        value = f"{'alarm' if one.on is None else 'rate' if one.per_100k else 'own'}:{one.signal}" if one else usual
        value = value if value in data else value.replace("own:", "share:", 1)
        return edits.choice(id=ids[part], label=label, data=options(data), value=value, flex="1 1 215px", **kept)

    join = rule.join if rule and second else "none"
    return actions(
        number("on", words.capitalised(f"{title}on at"), figure(first)),
        unit("unit", "Weekly figure", levels, first, next(iter(levels))),
        edits.choice(id=ids["join"], label="Joined", data=options(_JOINS), value=join, w=88, **kept),
        unit("second-unit", "With", offered, second, "alarm:"),
        number("second-on", "At", figure(second), 64),
        number("weeks", "Weeks below", rule.weeks_below if rule else 2, 96, allowDecimal=False),
        align="end",
        className="rule-fields",
    )


def typed(
    on: Any, unit: str | None, join: str | None, second_on: Any, second_unit: str | None, weeks: Any
) -> str | None:
    """The rule that the fields hold, as it is written; None if they are empty."""

    def condition(figure: Any, choice: str | None) -> str:
        kind, _, signal = (choice or "").partition(":")
        if kind != "alarm" and figure in (None, ""):
            raise SettingError("Give the second condition its figure, under “At”.")
        return written(signal, None if kind == "alarm" else figure, kind == "rate", kind == "share")

    if on in (None, ""):
        return None
    if weeks in (None, ""):
        raise SettingError("Say after how many weeks below the rule goes off.")
    if join not in ("and", "or") and second_on not in (None, ""):
        raise SettingError("Join the second condition by “and” or “or”, or empty its figure.")
    second = f" {join} {condition(second_on, second_unit)}" if join in ("and", "or") else ""
    return f"{condition(on, unit)}{second}, off after {weeks}"
