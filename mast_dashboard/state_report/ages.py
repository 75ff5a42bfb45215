"""Who is being admitted: one disease's age groups in one state, in a line and a small chart."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mast_core.situation import Call, Category, Direction, Flag
from mast_dashboard.charts.drawings import Strip, strip, svg_path
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words

WEEKS = 12
# No panel's scale is under so many admissions, or one or two would look like a wave.
LEAST_TOP = 10
WIDTH, GAP, TOP, FOOT = 400, 12, 18, 52


def rising_ages(groups: Mapping[str, Report], state: str) -> str:
    """In the fewest words."""
    calls = _calls(groups, state)
    if rising := [age for age, call in calls.items() if _is_rising(call)]:
        return "all rising" if len(rising) == len(calls) else f"rising in {', '.join(rising)}"
    return "none seen rising" if any(call.direction for call in calls.values()) else "too few to tell"


def ages_sentence(groups: Mapping[str, Report], state: str) -> str:
    calls = _calls(groups, state)
    rising = [age for age, call in calls.items() if _is_rising(call)]
    unknown = [age for age, call in calls.items() if not call.direction and age not in rising]
    if len(unknown) == len(calls):
        answer = "too little to tell a direction in any age group"
    elif len(rising) == len(calls):
        answer = "rising in every age group"
    else:
        answer = f"rising in ages {words.listing(rising)}" if rising else "no age group is seen to be rising"
        are_the_rest = len(unknown) > 1 and len(unknown) + len(rising) == len(calls)
        answer += (
            f"; too little to tell in {'the others' if are_the_rest else words.listing(unknown)}" if unknown else ""
        )
    report = next(iter(groups.values()))
    revised = ", as since revised" if report.settings.as_of and not report.dataset.vintage else ""
    doubt = " That week looks incomplete." if any(Flag.INCOMPLETE in call.flags for call in calls.values()) else ""
    return f"{words.capitalised(answer)} (to {words.day(report.last_date)}{revised}).{doubt}"


def ages_drawing(groups: Mapping[str, Report], state: str) -> Strip:
    """A panel for each group, each on its own scale from zero."""
    panels, width = [], (WIDTH + GAP) / len(groups) - GAP
    has_rates = all(report.dataset.regions[state].population for report in groups.values())
    for place, (age, report) in enumerate(groups.items()):
        weeks, row = report.weeks([state]).iloc[-WEEKS:, 0].clip(lower=0), _row(report, state)
        left = place * (width + GAP)
        x = left + np.linspace(3, width - 3, WEEKS)[-len(weeks) :]
        y = FOOT - (FOOT - TOP) * weeks.to_numpy(float) / np.fmax(weeks.max(), LEAST_TOP)
        latest = np.nan if pd.isna(weeks.iloc[-1]) else row.per_100k if has_rates else row.latest
        panels.append((_label(age), _is_rising(row.call), left, svg_path(x, y), words.number(latest)))
    unit = "admissions per 100,000 of that age" if has_rates else "admissions"
    told = "; ".join(f"{age}, {latest}" for age, _, _, _, latest in panels)
    return strip(
        "parts/ages.svg", f"The latest week's {unit}: {told}", panels=panels, box=(width, FOOT), weeks=WEEKS, unit=unit
    )


def _calls(groups: Mapping[str, Report], state: str) -> dict[str, Call]:
    return {_label(age): _row(report, state).call for age, report in groups.items()}


def _row(report: Report, state: str) -> pd.Series:
    return report.calls.iloc[report.calls.region.tolist().index(state)]


def _label(age: str) -> str:
    return age.replace("-", "–")


def _is_rising(call: Call) -> bool:
    return call.direction == Direction.RISING or call.category == Category.ABOVE_USUAL
