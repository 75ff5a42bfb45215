"""Dates, numbers and settings as a reader would say them. A missing value is a dash."""

import math
from calendar import SATURDAY
from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from epiweeks import Week

from data_sources import Dataset, Signal
from data_sources.regions import find_state

DASH = "–"


def day(value: Any) -> str:
    return DASH if pd.isna(value) else f"{value:%b} {value.day}, {value.year}"


def short_day(value: Any, near: date) -> str:
    """Without the year, when it is that of `near`."""
    return f"{value:%b} {value.day}" if not pd.isna(value) and value.year == near.year else day(value)


def week_label(value: date) -> str:
    """The MMWR week. Around a new year, its year is not the date's."""
    week = Week.fromdate(date(value.year, value.month, value.day))
    return f"week {week.week} of {week.year}"


def period(last: date, signal: Signal) -> str:
    if signal.cadence == "daily":
        return day(last)
    return f"the week ending {day(last)}" + (f" ({week_label(last)})" if last.weekday() == SATURDAY else "")


def number(value: float, digits: int = 2) -> str:
    """Whole numbers in full, and others to about `digits` significant figures."""
    if pd.isna(value):
        return DASH
    if value == round(value) or abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value:.{digits - 1 - math.floor(math.log10(abs(value)))}f}"


def small_mean(value: float) -> str:
    """More digits of a mean that rests on a case or two would be false precision."""
    return "under 0.1" if value < 0.1 else number(value, 1 if value < 1 else 2)


def tenths(value: float) -> str:
    return DASH if pd.isna(value) else f"{value:.1f}"


def figure(value: float, signal: Signal) -> str:
    """A value of the signal. A share is held as a fraction, and written as a percentage."""
    if pd.isna(value) or signal.unit == "count":
        return number(value)
    return f"{number(value * 100)}%" if is_fraction(signal) else number(value, 3)


def is_fraction(signal: Signal) -> bool:
    return signal.unit == "proportion"


def percent(share: float) -> str:
    return DASH if pd.isna(share) else f"{share:.0%}"


def nearness(share: float) -> str:
    """Rounded down, and under 100%: there is no alarm."""
    return f"{min(math.floor(100 * share), 99)}%"


def weekly_change(daily_rate: float) -> str:
    if pd.isna(daily_rate):
        return DASH
    points = round(100 * ((1 + daily_rate) ** 7 - 1))
    return f"{points:+}%".replace("-", "−") if points else "0%"


def change(now: float, before: float) -> str:
    """As in "down 34%"; empty where there is nothing to take a share of."""
    if not (before > 0 and now >= 0):
        return ""
    points = round(100 * (now / before - 1))
    return f"{'up' if points > 0 else 'down'} {abs(points):,}%" if points else "unchanged"


def likelihood(chance: float) -> str:
    """How sure a direction is, given the chance of a rise."""
    if pd.isna(chance):
        return ""
    # By the figure as it is printed, so that one figure never has two wordings.
    points = int(percent(chance).rstrip("%"))
    way, sure = "rise" if points >= 50 else "fall", max(points, 100 - points)
    if sure >= 75:
        return f"{way} {'very likely' if sure >= 90 else 'likely'}"
    return f"leans to a {way}" if sure >= 60 else "about even"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listing(items: Iterable[str], most: int = 12) -> str:
    names = list(items)
    # Names such as "Harris, Texas" would run together.
    comma = "; " if any("," in name for name in names) else ", "
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} others"]
    return f"{comma.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def level_noun(level: str) -> str:
    return "local area" if level == "hsa" else level


def within_state(name: str, state: str) -> str:
    """A county's or an area's name without its state's, or that state's code."""
    code = place.postal if (place := find_state(state)) else state
    return name.removesuffix(f", {state}").replace(f", {code}", "").replace(" - ", "–")


def counties_of(area: str, dataset: Dataset) -> str:
    """As in "Dodge, Olmsted and Winona counties"; empty if it is made of none."""
    names = sorted(county.name.rpartition(",")[0] for county in dataset.members.get(area, []))
    return f"{listing(names, len(names))} counties" if len(names) > 1 else "".join(map(county, names))


def county(name: str) -> str:
    return name if name.endswith((" City", "District of Columbia")) else f"{name} County"


def risk(value: float) -> str:
    """As it is typed: 1e-3, 2.5e-4."""
    if not value > 0:
        return "0" if value == 0 else DASH
    digits, exponent = f"{value:.2e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def weekly_fall(daily_ratio: float) -> str:
    return weekly_change(daily_ratio - 1).lstrip("−")


def risk_meaning(value: float, noun: str = "region") -> str:
    days = 1 / value
    if days < 365:
        return f"about one per {noun} in {days:.0f} quiet days"
    years = float(f"{days / 365.25:.2g}")
    years = round(years) if years >= 2 else years
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if years >= size:
            return f"about one per {noun} in {years / size:g} {name} quiet years"
    return f"about one per {noun} in {counted(years, 'quiet year')}"


def ignored_growth(delta_low: float) -> str:
    growth = "none" if delta_low == 1 else f"up to {weekly_change(delta_low - 1).lstrip('+')} a week"
    return f"Growth to ignore: {growth} (δl = {delta_low:g})"


def wave_growth(delta_high: float) -> str:
    growth = "any" if delta_high == 1 else f"over {weekly_change(delta_high - 1).lstrip('+')} a week"
    return f"Growth that is a wave: {growth} (δu = {delta_high:g})"


def false_alarms(value: float, noun: str = "region", stall_under: float | None = None) -> str:
    """`stall_under` is a δl under 1."""
    only = f", but only while counts fall by {weekly_fall(stall_under)} a week or more" if stall_under else ""
    return f"False alarms: {risk_meaning(value, noun)}{only} (R = {risk(value)})"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def span(first: Any, last: Any) -> str:
    return day(first) + (f" to {day(last)}" if last != first else "")


def ratio_meaning(ratio: float) -> str:
    if ratio == 1:
        return "level counts"
    return f"{'doubling' if ratio > 1 else 'halving'} in {counted(round(math.log(2) / abs(math.log(ratio))), 'day')}"
