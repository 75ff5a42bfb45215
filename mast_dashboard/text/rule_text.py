"""A rule as it is written in an address or a flag, such as "combined at 10 per 100k or alarm, off after 3"."""

import re
from collections.abc import Mapping
from typing import Any

from data_sources import InputError, Signal
from mast_dashboard.disclosure import COMBINED, AgencyLevel, Condition, Report
from mast_dashboard.errors import SettingError
from mast_dashboard.text import words

_FIGURE = r"[-+]?[\d.]+(?:e[-+]?\d+)?"
_LEVEL = rf"(?:(.+?) at )??({_FIGURE}) ?(%|per 100k|per 100,?000)?"
_RULE = re.compile(rf"{_LEVEL}(?: (and|or) (?:alarm(?: in (.+?))?|{_LEVEL}))?(?:,? off after (\d+)(?: weeks?)?)?", re.I)
LONGEST = 500


def parse_rule(text: str, report: Report) -> AgencyLevel:
    if len(text) > LONGEST or not (parts := _RULE.fullmatch(" ".join(text.split()))):
        raise SettingError(
            f"A rule is written as “3 per 100k” or “combined at 10 per 100k or alarm, off after 3”, not {text[:80]!r}."
        )
    signal, on, unit, join, alarm_in, second_signal, second_on, second_unit, weeks = parts.groups()
    second = join and Condition(**_condition(report, alarm_in or second_signal, second_on, second_unit))
    rest: dict[str, Any] = {"join": (join or "and").lower(), "second": second, "weeks_below": weeks or 2}
    return AgencyLevel(**_condition(report, signal, on, unit), **rest)


def _condition(report: Report, name: str | None, on: Any, unit: str | None) -> dict[str, Any]:
    name, signals = signal_named(report, name or ""), report.dataset.signals
    signal = signals.get(name or report.signal.name)
    typed = Condition(on=on, per_100k=unit not in (None, "%"), signal=name)
    is_count = signal is None or signal.unit == "count"
    if unit == "%" and is_count:
        raise SettingError("A level in per cent needs a share, and these figures are counts.")
    if typed.per_100k and not (is_count and any(place.population for place in report.dataset.regions.values())):
        raise InputError("A level per 100,000 needs counts and populations. Give it in the figures' own unit.")
    return dict(typed.changed(on=typed.on and typed.on / _typed_scale(signal, typed.on, unit)))


def signal_named(report: Report, text: str) -> str:
    """As a condition holds it: empty for the signal in view."""
    parts = Condition(signal=text).parts(report)
    return COMBINED if len(parts) > 1 else "" if parts[0].signal == report.signal.name else parts[0].signal


def scale(signal: Signal | None) -> int:
    """A share is held as a fraction, and its level is shown in per cent."""
    return 100 if signal and words.is_fraction(signal) else 1


def _typed_scale(signal: Signal | None, figure: float, unit: str | None) -> int:
    """A bare figure is in per cent too, but for a file's own column of shares it is a fraction if it can be one."""
    is_own = signal and not signal.provisional and signal.denominator is None
    return 1 if is_own and unit != "%" and figure <= 1 else scale(signal)


def typed_figure(condition: Condition, signals: Mapping[str, Signal], in_view: str) -> float:
    return float(f"{(condition.on or 0) * scale(signals.get(condition.signal or in_view)):.12g}")


def written(signal: str, on: Any, per_100k: bool, is_share: bool = False) -> str:
    """One condition. With no figure it is a standing alarm."""
    if on is None:
        return f"alarm in {signal}" if signal else "alarm"
    unit = " per 100k" if per_100k else "%" if is_share else ""
    return f"{f'{signal} at ' if signal else ''}{str(on).removesuffix('.0')}{unit}"


def rule_text(rule: AgencyLevel, report: Report) -> str:
    """What `parse_rule` reads back."""
    signals, in_view = report.dataset.signals, report.signal.name
    texts = (
        written(one.signal, figure, one.per_100k, is_share=scale(signals.get(one.signal or in_view)) > 1)
        for one in rule.conditions
        for figure in [one.on and typed_figure(one, signals, in_view)]
    )
    return f"{f' {rule.join} '.join(texts)}, off after {rule.weeks_below}"


def amended(saved: AgencyLevel | None, report: Report, text: Any, per_100k: bool | None, weeks: Any) -> str:
    """`text` is a whole rule, or a bare figure for the saved one's first condition. What is not given stays."""
    rule = saved or AgencyLevel(on=1)
    if text and re.fullmatch(_FIGURE, text.strip()):
        signal = report.dataset.signals.get(rule.signal or report.signal.name)
        on = AgencyLevel(on=text).on
        rule = rule.changed(on=on / _typed_scale(signal, on, None))
    elif text:
        whole = parse_rule(text, report)
        rule = whole if "off after" in text.lower() else whole.changed(weeks_below=rule.weeks_below)
    per_100k = rule.per_100k if per_100k is None else per_100k
    return rule_text(rule.changed(per_100k=per_100k, weeks_below=weeks or rule.weeks_below), report)
