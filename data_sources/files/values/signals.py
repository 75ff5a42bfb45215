"""One signal's values as the file gives them → new values by day or by week."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data_sources.dataset import Cadence, Signal, Unit
from data_sources.errors import InputError
from data_sources.files.errors import counted, listing, quote
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.rows import last_day
from data_sources.files.options import Values
from data_sources.files.parse.dates import UNIX_EPOCH, show
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values import cadence, groups, measures, seven_day
from data_sources.files.values.cross_table import CrossTable
from data_sources.files.values.cumulative import new_counts
from data_sources.files.values.totals import without_unfilled_rows
from data_sources.levels import lower_bounds
from data_sources.regions import Region

_DESCRIPTIONS = {
    "new": "new {}s",
    "cumulative": "cumulative {}s, turned into new ones",
    "seven-day-total": "seven-day {}s",
    "seven-day-average": "seven-day averages of {}s",
}


@dataclass(frozen=True)
class Shape:
    """What the earlier stages found. `typed` cells come from a workbook or a frame, not from text.

    `are_columns` says that the signals are, and not labels. `region_level` is what the file calls its regions.
    """

    timeline: Timeline
    line_list: bool
    group_headings: tuple[str, ...]
    typed: bool
    heading: str
    are_columns: bool
    region_level: str


def build_signal(name: str, cross: CrossTable, shape: Shape, regions: dict[str, Region], log: ReadLog) -> Signal:
    options, label = log.options, cross.series[0].signal
    described = f"{label} {shape.heading}".strip()
    said = measures.hints_of(described, log.title)
    zero = options.implies_zeros(shape.line_list)
    cross = cross if shape.line_list else without_unfilled_rows(cross, regions, log)
    cross, step = cadence.regularise(cross, zero or shape.line_list, shape.timeline.numbered_weeks, log)
    if zero and options.last_date:
        cross = cadence.extended(cross, step, last_day(options)[0])
    given_weekly, percent = step == 7, bool((cross.marks == Mark.PERCENTAGE).any())
    if suppressed := int((cross.marks == Mark.SUPPRESSED).sum()):
        log.say(f"{quote(label)} has {counted(suppressed, 'suppressed value')}, read as missing and not as zero.")
    kind = "new" if shape.line_list else options.values or measures.kind_of(cross, step, described, said, log)
    # Asked whether values are new or cumulative, whoever has rolling totals answers "new".
    if options.values == "new" and step == 1 and not options.cadence and seven_day.is_rolling(cross.values):
        measures.warn_of_smoothing(described, log)
    unit = "count" if shape.line_list else options.unit or measures.unit_of(cross, kind, said, percent, log)
    if kind == "cumulative":
        cross = new_counts(cross, step, log)
    elif not shape.line_list and unit == "count":
        cadence.warn_of_absent_rows(cross, step, log)
    if zero:
        cross = replace(cross, values=np.where(cross.marks == Mark.EMPTY, 0, cross.values))
    if shape.group_headings:
        cross = _grouped(cross, shape, unit, regions, log)
    if shape.line_list and not zero:
        cross = replace(cross, values=np.where(cross.values == 0, np.nan, cross.values))
    if step == 1 and kind.startswith("seven-day"):
        cross, step = _weekly(cross, log), 7
    elif step == 1 and options.cadence == "weekly":
        if unit == "proportion":
            raise InputError(f"{quote(label)} is a daily proportion, which cannot be added up by week.")
        cross, step = cadence.by_week(cross, _last_weekday(log), log), 7
    if given_weekly and not shape.timeline.numbered_weeks:
        cross = _dated_by_end(cross, shape.timeline.week_starts, log)
    cross = _until_the_last_day(cross, log)
    values = cross.values
    if kind == "seven-day-average" and unit == "count":
        values = (7 * values).round()
    if unit == "proportion" and measures.in_percent(values, label, described, percent, shape.typed, log):
        values = values / 100
    cross = replace(cross, values=values)
    columns = defaultdict(list)
    for column, one in enumerate(cross.series):
        columns[one.groups].append(column)
    whole = cross.columns(columns.pop(()))
    _describe(whole, step, kind, unit, log)
    strata = {group: _signal(name, cross.columns(own), step, unit) for (group,), own in columns.items()}
    return replace(_signal(name, whole, step, unit), strata=strata)


def _signal(name: str, cross: CrossTable, step: int, unit: Unit) -> Signal:
    dates = pd.to_datetime(cross.days.astype(np.int64) - UNIX_EPOCH, unit="D").as_unit("us")
    index = pd.DatetimeIndex(dates, freq=f"{step}D", name="date")

    def frame(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, index, [one.region for one in cross.series], copy=False).sort_index(axis=1)

    hidden = (cross.marks == Mark.SUPPRESSED) | (cross.marks == Mark.AT_LEAST)
    rhythm: Cadence = "weekly" if step == 7 else "daily"
    return Signal(
        name,
        cross.series[0].signal,
        frame(cross.values),
        rhythm,
        unit,
        suppressed=frame(hidden) if hidden.any() else None,
    )


def _until_the_last_day(cross: CrossTable, log: ReadLog) -> CrossTable:
    """Rows are cut earlier. This is for dates that run across, and for a week that has begun but not ended."""
    last, name = last_day(log.options)
    late = cross.days > last
    if late.all():
        raise InputError(f"Every figure of {quote(cross.series[0].signal)} is dated after {name}.")
    if late.any() and np.isfinite(cross.values[late]).any():
        log.warn(f"Set aside as ending after {name}: the figures from {show(cross.days[late][0])} on.")
    return cross.rows(slice(int((~late).sum())))


def _grouped(cross: CrossTable, shape: Shape, unit: Unit, regions: dict[str, Region], log: ReadLog) -> CrossTable:
    log.settle("groups", log.options.groups or "sum")
    if log.options.groups != "separate":
        return _added_up(cross, shape, unit, log)
    log.say("Each group is tested on its own, as if it were a region.")
    return groups.separate(cross, regions)


def _added_up(cross: CrossTable, shape: Shape, unit: Unit, log: ReadLog) -> CrossTable:
    if shape.line_list:
        return groups.count_up(cross, shape.group_headings)
    totals = groups.total_labels(cross, unit == "count")
    cross = groups.add_up(cross, shape.group_headings, totals, unit == "count")
    own = ", using the file's own totals where it has them" * any(totals)
    log.say(f"Rows split by {listing(shape.group_headings)} were added up{own}.")
    marks = cross.marks[:, [not one.groups for one in cross.series]]
    if bounds := int((marks == Mark.AT_LEAST).sum()):
        log.warn(f"{quote(cross.series[0].signal)}: {lower_bounds(bounds)}")
    if (gaps := int((marks == Mark.MISSING).sum())) > 0.02 * marks.size:
        log.warn(f"{gaps:,} sums are gaps because a group's value is missing. Add rows of totals.")
    return cross


def _last_weekday(log: ReadLog) -> int:
    return cadence.SUNDAY if log.options.week_system == "iso" else cadence.SATURDAY


def _weekly(cross: CrossTable, log: ReadLog) -> CrossTable:
    """Seven-day values given daily overlap, so only every seventh is news."""
    changes_on = seven_day.repeating_weekday(cross.values, cadence.weekday(cross.days))
    if changes_on is None:
        reports = np.bincount(cadence.weekday(cross.days), np.isfinite(cross.values).sum(axis=1), minlength=7)
        usual = _last_weekday(log)
        log.say("Rolling seven-day values were read as weekly, from one day in seven.")
        return cadence.every_seventh(cross, usual if reports[usual] >= 0.8 * reports.max() else int(reports.argmax()))
    log.say("Each value is repeated for seven days, and was read once.")
    first_days = cadence.every_seventh(cross, changes_on)
    # A figure that appears on a Saturday, or whose seven days are not over, is of the week before it.
    carried = changes_on == cadence.SATURDAY or first_days.days[-1] + 6 > cross.days[-1]
    if (log.options.week_date or ("end" if carried else "start")) == "end":
        return first_days
    return cadence.every_seventh(cross, (changes_on + 6) % 7)


def _dated_by_end(cross: CrossTable, says_start: bool, log: ReadLog) -> CrossTable:
    if (log.options.week_date or ("start" if says_start else "end")) == "end":
        log.say("Each date was taken as the last day of its week.")
        return cross
    log.settle("week_date", "start")
    log.say("The file dates weeks by their first day. Here they are dated by their last, six days later.")
    return replace(cross, days=cross.days + 6)


def _describe(cross: CrossTable, step: int, kind: Values, unit: Unit, log: ReadLog) -> None:
    label, rhythm = quote(cross.series[0].signal), "weekly" if step == 7 else "daily"
    for option, value in (("values", kind), ("unit", unit), ("cadence", rhythm)):
        log.settle(option, value)
    known = np.isfinite(cross.values)
    inside = np.maximum.accumulate(known, axis=0) & np.maximum.accumulate(known[::-1], axis=0)[::-1]
    gaps, negative = int((inside & ~known).sum()), int((cross.values < 0).sum())
    first, last = map(show, cross.days[[0, -1]])
    log.say(
        f"{label} holds {_DESCRIPTIONS[kind].format(unit)}, read as {rhythm}, from {first} to {last}, "
        f"with {counted(gaps, 'gap') if gaps else 'no gaps'}"
        + (f" and {counted(negative, 'negative correction')}." if negative else ".")
    )
