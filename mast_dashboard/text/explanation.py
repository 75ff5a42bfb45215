"""Why a region got its call, in words."""

from datetime import timedelta
from typing import NamedTuple

import pandas as pd

from mast_core.situation import DEFAULTS, HELD_BACK, Alarm, Flag, Obstacle, Usual
from mast_dashboard.disclosure import RegionDetail, Report
from mast_dashboard.text import words
from mast_dashboard.text.columns import chance_of, latest_change, latest_figure, usual_counts
from mast_dashboard.text.headlines import measure
from mast_dashboard.text.labels import ACTIVITIES, FLAGS, OBSTACLES


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str


def key_figures(row: pd.Series, report: Report) -> list[KeyFigure]:
    """What a reader takes in at a glance. Here and below, `report` holds this region alone."""
    signal, is_suppressed = report.signal, Flag.SUPPRESSED in row.call.flags
    week = (
        "Latest week"
        if is_suppressed or pd.isna(row.last_report)
        else f"Week to {words.short_day(row.last_report, report.last_date)}"
    )
    figures = [KeyFigure(week, latest_figure(row, report), latest_change(row, report, " on the week before"))]
    if pd.notna(row.expected):
        season = "for the time of year" if row.is_seasonal else f"{words.small_mean(row.expected)} on average"
        figures.append(KeyFigure("Usual in a week", usual_counts(row), season))
    if pd.notna(row.nowcast):
        interval = f"90%: {words.figure(row.nowcast_low, signal)} to {words.figure(row.nowcast_high, signal)}"
        figures.append(KeyFigure("Likely once revised", words.figure(row.nowcast, signal), interval))
    if pd.notna(chance := chance_of(row)):
        figures.append(
            KeyFigure("Chance of a rise", words.percent(chance), f"{words.likelihood(chance)}, over two weeks")
        )
    if row.call.activity and row.call.usual != Usual.ABOVE:
        rate = (
            "" if pd.isna(row.per_100k) or row.call.flags & HELD_BACK else f"{words.number(row.per_100k)} per 100,000"
        )
        figures.append(KeyFigure("Activity", ACTIVITIES[row.call.activity], rate))
    return [*figures, alarm_figure(row, report)]


def alarm_figure(row: pd.Series, report: Report) -> KeyFigure:
    if pd.notna(row.since):
        notes = [f"first called {words.short_day(day, report.last_date)}"] if (day := report.first_called) else []
        if pd.notna(row.doubling_days):
            notes.append(f"lately doubling in {words.counted(round(row.doubling_days), 'day')}")
        label = f"{'Decline stalled' if Flag.STALL in row.call.flags else 'Alarm'}, on figures to"
        return KeyFigure(label, words.short_day(row.since, report.last_date), "; ".join(notes))
    if pd.isna(row.nearness):
        return KeyFigure(
            "Alarm", "None", "no reports" if pd.isna(row.last_report) else OBSTACLES.get(row.call.obstacle, "")
        )
    return KeyFigure("Alarm", "None", f"{words.nearness(row.nearness)} of the way to one")


def reasons(row: pd.Series, report: Report) -> list[str]:
    sentences = (
        _level(row, report),
        against_usual(row, report),
        provisional(row, report),
        _direction(row),
        verdict(row, report),
        _pace(row),
    )
    return [sentence for sentence in sentences if sentence]


def warnings(row: pd.Series) -> list[str]:
    figures = {"factor": row.threshold_factor, "share": row.share_reporting}
    return [FLAGS[flag].format(**figures) for flag in row.call.flags if flag in FLAGS]


def hospitals_reporting(row: pd.Series) -> str:
    return "" if pd.isna(row.share_reporting) else f"{row.share_reporting:.0%} of hospitals reported"


def provisional(row: pd.Series, report: Report) -> str:
    if pd.isna(row.nowcast):
        if report.is_incomplete(row.last_report):
            return "More reports may come for that week, so it can raise the call and cannot lower it."
        return "The newest week is provisional, and is often revised upward." if row.provisional else ""
    nowcast, low, high = (words.figure(one, report.signal) for one in (row.nowcast, row.nowcast_low, row.nowcast_high))
    alarm = " At that figure the alarm would be raised." if row.grows_if_revised else ""
    week = f"the week to {words.short_day(row.last_report, report.last_date)}"
    return f"Going by past revisions, {week} will end up at about {nowcast} (90%: {low} to {high}).{alarm}"


def band_remark(detail: RegionDetail) -> str:
    """Where the chart shows the latest week in another band than that of its call."""
    row, bands = detail.row, detail.activity_bands()
    if (
        not (bands and row.call.activity and row.call.direction)
        or row.call.usual
        or pd.isna(row.latest)
        or row.call.flags & (HELD_BACK | Flag.LOW_COVERAGE)
    ):
        return ""
    band = list(ACTIVITIES)[sum(row.latest > start for start in bands)]
    if band == row.call.activity or detail.report.signal.unit != "count":
        return ""
    return f"The week lies in the band “{ACTIVITIES[band]}”, but a level moves only when chance cannot explain that."


def outlook(detail: RegionDetail) -> str:
    """What would raise the alarm, where there is none and one is possible."""
    if detail.row.call.obstacle or detail.row.call.alarm == Alarm.RAISED or not detail.shows_evidence:
        return ""
    if detail.row.grows_if_revised:
        # The reports that are still due would, and a figure that leaves them out could only mislead.
        return ""
    trigger, signal = detail.trigger(), detail.report.signal
    if trigger is None:
        return "At this risk, no level of reports in the next three weeks would by itself raise the alarm."
    level = words.figure(float(f"{trigger.weekly:.2g}"), signal)
    if trigger.days == signal.step_days:
        due = detail.report.last_date + timedelta(trigger.days)
        return f"About {level} in the next report, to {words.short_day(due, due)}, would raise the alarm."
    rate = f"about {level} a week" if signal.unit == "count" else f"about {level}"
    return f"Reports running at {rate} would raise the alarm within {words.counted(trigger.days // 7, 'week')}."


def verdict(row: pd.Series, report: Report) -> str:
    call = row.call
    open_alarm = "" if pd.isna(row.since) else f" An alarm raised on figures to {words.day(row.since)} has not ended."
    if Flag.SUPPRESSED in call.flags:
        return f"Its latest week is suppressed, so there is no figure to judge it by.{open_alarm}"
    if (
        call.obstacle == Obstacle.STALE
        and Flag.LOW_COVERAGE in call.flags
        and row.last_report.date() == report.last_date
    ):
        return f"Too few of its hospitals are reporting to judge it by.{open_alarm}"
    if call.obstacle == Obstacle.STALE:
        return f"Its figures since {words.day(row.last_report)} are missing, suppressed or suddenly zero.{open_alarm}"
    if row.region in report.problems:
        return report.problems[row.region]
    if call.usual and call.is_judged and (call.obstacle or row.test == "excess"):
        return _why_alarmed(row, report) if call.alarm == Alarm.RAISED else _against_baseline(row, report)
    if call.obstacle == Obstacle.TOO_SHORT:
        return (
            f"After a gap or a break in reporting, it takes three weeks to have something to compare with.{open_alarm}"
        )
    if call.obstacle == Obstacle.TOO_FEW:
        small = f"It had under {DEFAULTS.fewest_counts} in the last 28 days"
        if report.signal.unit != "count":
            small = "Its last four weeks rest on very few cases"
        return f"{small}, and chance alone moves figures that small.{open_alarm}"
    if call.alarm == Alarm.RAISED:
        return _why_alarmed(row, report)
    if pd.isna(row.nearness):
        return f"No alarm stands.{_last_wave(row, report)}"
    return f"The evidence stands at {words.nearness(row.nearness)} of what an alarm needs.{_last_wave(row, report)}"


def against_usual(row: pd.Series, report: Report) -> str:
    """As in "5 cases in the latest week, where 0 to 1 are usual". Empty where counts are not small, or not shown."""
    if pd.isna(row.expected) or pd.isna(row.latest):
        return ""
    are_cases = "case" in measure(report).lower()
    count, when, each = (
        row.latest,
        "in the latest week" + (" so far" if report.is_incomplete(row.last_report) else ""),
        "",
    )
    if row.call.usual == Usual.ABOVE and row.latest <= row.usual_high:
        # The alarm rests on the weeks before.
        count = report.signal.values[row.region][row.rise_began : row.last_report].sum()
        when, each = f"since {words.short_day(row.rise_began, report.last_date)}", " a week"
    usual = f"{usual_counts(row)}{each} are usual" if row.usual_high else "none is usual"
    season = " for the time of year" if row.is_seasonal else ""
    return f"{words.counted(count, 'case') if are_cases else words.number(count)} {when}, where {usual}{season}."


def _against_baseline(row: pd.Series, report: Report) -> str:
    near = "" if pd.isna(row.nearness) else f" The evidence is at {words.nearness(row.nearness)} of an alarm."
    return f"Counts this small are tested against the region's own baseline.{near}{_last_wave(row, report)}"


def _why_alarmed(row: pd.Series, report: Report) -> str:
    if row.test != "excess":
        return _why_raised(row, report)
    called = f" It could first be called on {words.day(day)}." if (day := report.first_called) else ""
    return (
        f"The alarm was raised on figures to {words.day(row.since)}, when the counts since {words.day(row.rise_began)} "
        f"had run above the region's baseline by more than chance explains.{called} It stands until they are back."
    )


def _why_raised(row: pd.Series, report: Report) -> str:
    raised = f"The alarm was raised on figures to {words.day(row.since)}"
    called = f" It could first be called on {words.day(day)}." if (day := report.first_called) else ""
    if Flag.STALL in row.call.flags:
        decline = words.weekly_fall(report.settings.delta_low)
        return f"{raised}. By itself, it says only that reports no longer fall by {decline} a week.{called}"
    return (
        f"{raised}, when reports had run above those of three weeks earlier for longer than noise explains.{called} "
        f"The rise began about {words.day(row.rise_began)}."
    )


def _last_wave(row: pd.Series, report: Report) -> str:
    if pd.isna(row.last_end):
        return ""
    peak = None if report.settings.is_stall_test else report.last_peak
    highest = f" That wave peaked in the week to {words.day(peak)}." if peak else ""
    return f" Its last alarm ended on figures to {words.day(row.last_end)}.{highest}"


def _direction(row: pd.Series) -> str:
    if pd.isna(chance := chance_of(row)):
        return ""
    return (
        f"The chance that the next two weeks total more than the last two is {chance:.0%} ({words.likelihood(chance)})."
    )


def _pace(row: pd.Series) -> str:
    if pd.isna(row.doubling_days):
        return ""
    change, low, high = (words.weekly_change(rate) for rate in (row.growth_rate, row.growth_low, row.growth_high))
    days = words.counted(round(row.doubling_days), "day")
    rose = f"The last few weeks rose by {change.lstrip('+')} a week"
    return f"{rose} (95% interval {low} to {high}), doubling in about {days}."


def _level(row: pd.Series, report: Report) -> str:
    if pd.isna(row.latest):
        return f"The latest week's figure is {latest_figure(row, report)}." if Flag.HIDDEN in row.call.flags else ""
    rate = "" if pd.isna(row.per_100k) else f" ({words.number(row.per_100k)} per 100,000)"
    year_ago = "" if pd.isna(row.year_ago) else f", against {words.figure(row.year_ago, report.signal)} a year earlier"
    moved = f", {change}" if (change := latest_change(row, report, " on the week before")) else ""
    sentences = [f"The latest week had {latest_figure(row, report)}{rate}{moved}{year_ago}."]
    if reporting := hospitals_reporting(row):
        sentences.append(f"{reporting}.")
    if row.set_aside > 0:
        part = "That" if row.set_aside >= row.latest else f"Of that, {words.number(row.set_aside)}"
        sentences.append(f"{part} was an unusual jump, which the test set aside.")
    if row.call.activity and row.call.usual != Usual.ABOVE:
        level = ACTIVITIES[row.call.activity].lower()
        if row.call.flags & (Flag.STILL_REPORTING | Flag.HOLIDAY):
            sentences.append(f"Going by the weeks before, activity is {level}.")
        elif (row.set_aside > 0 and report.signal.cadence == "daily") or Flag.INCOMPLETE in row.call.flags:
            sentences.append(f"Without the doubtful report, activity is {level}.")
        elif Flag.LOW_COVERAGE in row.call.flags:
            sentences.append(f"Allowing for the others, activity is {level}.")
        else:
            sentences.append(f"For this region, that is {level}.")
    return " ".join(sentences)
