"""Why a region got its call, in words."""

from typing import NamedTuple

import pandas as pd

from data_sources.dataset import FILE
from mast_core.situation import FEWEST_COUNTS
from mast_core.situation.standing import FALLING_WITH_ALARM, RISING
from mast_dashboard.analysis import status
from mast_dashboard.analysis.region import RegionDetail
from mast_dashboard.analysis.result import Result
from mast_dashboard.present import words
from mast_dashboard.present.columns import is_suppressed, latest_figure
from mast_dashboard.present.labels import ACTIVITIES, DOUBTS, shown_as

_WARNINGS = {
    status.INCOMPLETE: "The newest report looks incomplete. The call does not rest on it.",
    status.EXCLUDED: "The newest report was excluded by the analyst, so the call is that of the report before.",
    status.JUMP: "The newest report is an unusual jump: verify it. It can raise no alarm, unless the next is high too.",
    status.CORRECTION: "The newest report is a negative correction, and is set aside.",
    status.RETURN: "The newest report ends a long silence, and is set aside.",
    status.UNCOMPARED: "There are too few earlier counts to test these against. Check them by eye.",
    status.BACKLOG: "The alarm was raised just after an abrupt jump. That may be a backlog of late reports: verify it.",
    status.LOWER_BOUND: "The latest week leaves out suppressed or missing cells, so it is a lower bound.",
    status.IN_BREAK: "The alarm was raised during a break in reporting, and may only show more places reporting.",
}
# Calls that late reports alone can bring about.
TURNED = ("levelling-off", "past-peak", "declining")
ASSUMED_COMPLETE = "This takes the latest week to be complete. If reports are still coming in, it understates growth."


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str


def key_figures(row: pd.Series, result: Result) -> list[KeyFigure]:
    """What a reader takes in at a glance."""
    signal = result.signal
    moved = f"{change} on the week before" if (change := words.change(row.latest, row.week_before)) else ""
    week = "Latest week" if is_suppressed(row) else f"Week to {words.short_day(row.last_report, result.last_date)}"
    found = [KeyFigure(week, latest_figure(row, result), moved)]
    if pd.notna(row.nowcast):
        interval = f"90%: {words.figure(row.nowcast_low, signal)} to {words.figure(row.nowcast_high, signal)}"
        found.append(KeyFigure("Likely once revised", words.figure(row.nowcast, signal), interval))
    if pd.notna(row.chance_of_rise):
        sure = f"{words.likelihood(row.chance_of_rise)}, over two weeks"
        found.append(KeyFigure("Chance of a rise", words.percent(row.chance_of_rise), sure))
    if pd.notna(row.activity_level):
        rate = "" if pd.isna(row.per_100k) else f"{words.number(row.per_100k)} per 100,000"
        found.append(KeyFigure("Activity", ACTIVITIES[row.activity_level], rate))
    return [*found, alarm_figure(row, result)]


def alarm_figure(row: pd.Series, result: Result) -> KeyFigure:
    if pd.notna(row.since):
        doubling = (
            "" if pd.isna(row.doubling_days) else f"lately doubling in {words.counted(round(row.doubling_days), 'day')}"
        )
        return KeyFigure("Alarm raised", words.short_day(row.since, result.last_date), doubling)
    nearness = (
        DOUBTS.get(row.status, "") if pd.isna(row.nearness) else f"{words.nearness(row.nearness)} of the way to one"
    )
    return KeyFigure("Alarm", "None", nearness)


def reasons(row: pd.Series, result: Result) -> list[str]:
    sentences = (_level(row, result), provisional(row, result), _direction(row), verdict(row, result), _pace(row))
    return [sentence for sentence in sentences if sentence]


def warnings(row: pd.Series) -> list[str]:
    given = row.warning.split("; ") if isinstance(row.warning, str) else []
    found = [_WARNINGS[warning] for warning in given if warning in _WARNINGS]
    if status.RAISED in given:
        found.append(
            f"The threshold is {row.threshold_factor:g} times its usual height, as the last alarms here came to little."
        )
    return found


def is_assumed_complete(result: Result) -> bool:
    is_learnt = result.status.completeness.notna().any()
    return result.dataset.provenance.id == FILE and not (result.settings.incomplete_days or is_learnt)


def provisional(row: pd.Series, result: Result) -> str:
    if pd.isna(row.nowcast):
        if shown_as(row) in TURNED and is_assumed_complete(result):
            return ASSUMED_COMPLETE
        return "The newest week is provisional, and is often revised upward." if row.provisional else ""
    nowcast, low, high = (words.figure(one, result.signal) for one in (row.nowcast, row.nowcast_low, row.nowcast_high))
    alarm = " At that figure the alarm would be raised." if isinstance(row.if_revised, str) else ""
    return f"Going by past revisions, the latest week will end up at about {nowcast} (90%: {low} to {high}).{alarm}"


def outlook(detail: RegionDetail) -> str:
    """What would raise the alarm, where there is none and one is possible."""
    if detail.row.status not in ("watch", "not-growing"):
        return ""
    trigger, signal = detail.trigger(), detail.result.signal
    if trigger is None:
        return "At this risk, no level of reports in the next three weeks would by itself raise the alarm."
    level = words.figure(float(f"{trigger.weekly:.2g}"), signal)
    if trigger.days == signal.step_days:
        return f"About {level} in the next report would raise the alarm."
    rate = f"about {level} a week" if signal.unit == "count" else f"about {level}"
    return f"Reports running at {rate} would raise the alarm within {words.counted(trigger.days // 7, 'week')}."


def verdict(row: pd.Series, result: Result) -> str:
    open_alarm = "" if pd.isna(row.since) else f" An alarm raised on {words.day(row.since)} has not ended."
    if is_suppressed(row):
        return f"Its latest week is suppressed, so there is no figure to judge it by.{open_alarm}"
    if row.status == "stale":
        return f"Its figures since {words.day(row.last_report)} are missing, suppressed or suddenly zero.{open_alarm}"
    if row.region in result.problems:
        return result.problems[row.region]
    if row.status == "too-short":
        return (
            f"After a gap or a break in reporting, it takes three weeks to have something to compare with.{open_alarm}"
        )
    if row.status == "too-few":
        small = f"It had under {FEWEST_COUNTS} in the last 28 days"
        if result.signal.unit != "count":
            small = "Its last four weeks rest on very few cases"
        return f"{small}, and chance alone moves figures that small.{open_alarm}"
    if row.status == "growing":
        return (
            f"The alarm was raised on {words.day(row.since)}, when reports had run above those of three weeks "
            f"earlier for longer than noise explains. The rise began about {words.day(row.rise_began)}."
        )
    ended = "" if pd.isna(row.last_end) else f" Its last wave stopped growing on {words.day(row.last_end)}."
    return f"The evidence of growth stands at {words.nearness(row.nearness)} of what an alarm needs.{ended}"


def _direction(row: pd.Series) -> str:
    if pd.isna(row.chance_of_rise):
        return ""
    chance = f"The chance that the next two weeks total more than the last two is {row.chance_of_rise:.0%}"
    # Scatter about one level makes a high week foretell a fall, with no trend behind it.
    if row.trend == "level" and not FALLING_WITH_ALARM < row.chance_of_rise < RISING:
        return f"{chance}, but the figures themselves show no such trend."
    return f"{chance} ({words.likelihood(row.chance_of_rise)})."


def _pace(row: pd.Series) -> str:
    if pd.isna(row.doubling_days):
        return ""
    change, low, high = (words.weekly_change(rate) for rate in (row.growth_rate, row.growth_low, row.growth_high))
    days = words.counted(round(row.doubling_days), "day")
    rose = f"The last few weeks rose by {change.lstrip('+')} a week"
    return f"{rose} (95% interval {low} to {high}), doubling in about {days}."


def _level(row: pd.Series, result: Result) -> str:
    if pd.isna(row.latest):
        return ""
    rate = "" if pd.isna(row.per_100k) else f" ({words.number(row.per_100k)} per 100,000)"
    year_ago = "" if pd.isna(row.year_ago) else f", against {words.figure(row.year_ago, result.signal)} a year earlier"
    moved = f", {change} on the week before" if (change := words.change(row.latest, row.week_before)) else ""
    sentences = [f"The latest week had {latest_figure(row, result)}{rate}{moved}{year_ago}."]
    if row.set_aside > 0:
        part = "That" if row.set_aside >= row.latest else f"Of that, {words.number(row.set_aside)}"
        sentences.append(f"{part} was an unusual jump, which the test set aside.")
    if not pd.isna(row.activity_level):
        doubted = (row.set_aside > 0 and result.signal.cadence == "daily") or status.INCOMPLETE in str(row.warning)
        level = ACTIVITIES[row.activity_level].lower()
        sentences.append(
            f"Without the doubtful report, activity is {level}." if doubted else f"For this region, that is {level}."
        )
    return " ".join(sentences)
