"""One signal's values as the file gives them → new values by day or by week."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from data_sources.dataset import Cadence, Signal, Unit
from data_sources.errors import InputError
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, counted, listing, quote
from data_sources.files.parse.dates import UNIX_EPOCH, show
from data_sources.files.parse.numbers import Mark
from data_sources.files.read import cadence, groups, mergers
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.cumulative import new_counts
from data_sources.files.read.rows import last_day
from data_sources.files.read.sums import without_unfilled_rows
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import Measure, Values, Weekday
from data_sources.levels import lower_bounds
from data_sources.regions import Region

_DESCRIPTIONS = {
    "new": "new {}s",
    "cumulative": "cumulative {}s, turned into new ones",
    "seven-day-total": "seven-day {}s",
    "seven-day-average": "seven-day averages of {}s",
}


@dataclass(frozen=True)
class SeriesLayout:
    """What the earlier stages found. Groups that are tested apart are added to `regions`."""

    regions: dict[str, Region]
    numbered_weeks: bool
    group_headings: tuple[str, ...]


def on_grid(cross: CrossTable, shape: SeriesLayout, measure: Measure, log: ReadLog) -> tuple[CrossTable, int]:
    """The regions' figures as written, a row to a day or a week; and the days between rows."""
    cross = _merged(_regions_only(cross, shape, log), measure.unit == "count", log)
    cross = cadence.join_new_year(without_unfilled_rows(cross, shape.regions, log), measure, shape.numbered_weeks, log)
    return cadence.regularise(cross, measure.cadence, shape.numbered_weeks, log)


def build_signal(
    name: str, cross: CrossTable, shape: SeriesLayout, log: ReadLog, measure: Measure | None = None
) -> Signal:
    """By the spec's measure of it, unless another is given."""
    spec, label = log.spec, cross.series[0].signal
    measure = measure or spec.measure(label)
    kind, unit = measure.values, measure.unit
    if kind is None or unit is None or measure.cadence is None:
        raise InputError(f"The spec does not give the values, unit and cadence of {quote(label)}.")
    cross, step = on_grid(cross, shape, measure, log)
    if spec.absent == "zero" and spec.last_date:
        cross = cadence.extended(cross, step, last_day(spec)[0])
    is_signed = bool((cross.marks == Mark.PERCENTAGE).any())
    if suppressed := int((cross.marks == Mark.SUPPRESSED).sum()):
        log.say(f"{quote(label)} has {counted(suppressed, 'suppressed value')}, read as missing and not as zero.")
    if kind == "cumulative":
        cross = new_counts(cross, step, log)
    if spec.absent == "zero":
        cross = replace(cross, values=np.where(cross.marks == Mark.EMPTY, 0, cross.values))
    if shape.group_headings:
        cross = _grouped(cross, shape, unit, log)
    if step == 7 and not shape.numbered_weeks:
        cross = replace(cross, days=cross.days + cadence.days_to_week_end(log))
    elif step == 1 and kind.startswith("seven-day"):
        cross, step = _weekly(cross, measure, log), 7
    elif step == 1 and measure.cadence == "weekly":
        if unit == "proportion":
            raise InputError(f"{quote(label)} is a daily proportion, which cannot be added up by week.")
        cross, step = cadence.by_week(cross, cadence.last_weekday(spec), log), 7
    cross = _until_the_last_day(cross, log)
    if kind == "seven-day-average" and unit == "count":
        cross = replace(cross, values=(7 * cross.values).round())
    if unit == "proportion":
        cross = _as_fractions(cross, is_signed or measure.proportions == "percent", log)
    columns = defaultdict(list)
    for column, one in enumerate(cross.series):
        columns[one.groups].append(column)
    whole = cross.columns(columns.pop(()))
    _describe(whole, step, kind, unit, log)
    strata = {
        group: _signal(name, cross.columns(group_columns), step, unit) for (group,), group_columns in columns.items()
    }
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
    last, name = last_day(log.spec)
    late = cross.days > last
    if late.all():
        raise InputError(f"Every figure of {quote(cross.series[0].signal)} is dated after {name}.")
    if late.any() and np.isfinite(cross.values[late]).any():
        log.warn(f"Set aside as ending after {name}: the figures from {show(cross.days[late][0])} on.")
    return cross.rows(slice(int((~late).sum())))


def _regions_only(cross: CrossTable, shape: SeriesLayout, log: ReadLog) -> CrossTable:
    """A subtotal is shown as a total only where a column says whose it is."""
    subtotals = [
        name for name in log.spec.subtotals or () if (one := shape.regions.get(name)) and not (one.parents or one.state)
    ]
    if subtotals:
        log.say(f"Left out as subtotals of other regions: {listing(subtotals)}.")
    if not (kept := [column for column, one in enumerate(cross.series) if one.region not in subtotals]):
        raise InputError("Every region is named as a subtotal.")
    return cross.columns(kept)


def _merged(cross: CrossTable, summable: bool, log: ReadLog) -> CrossTable:
    if not (names := mergers.successors(log)):
        return cross
    parts = defaultdict(list)
    for column, one in enumerate(cross.series):
        parts[one._replace(region=names.get(one.region, one.region))].append(column)
    values, marks = (array[:, [members[0] for members in parts.values()]] for array in (cross.values, cross.marks))
    for at, members in enumerate(parts.values()):
        if len(members) > 1:
            values[:, at], marks[:, at] = mergers.joined(cross.values[:, members], cross.marks[:, members], summable)
    return CrossTable(cross.days, list(parts), values, marks)


def _grouped(cross: CrossTable, shape: SeriesLayout, unit: Unit, log: ReadLog) -> CrossTable:
    if log.spec.groups == "separate":
        log.say("Each group is tested on its own, as if it were a region.")
        return groups.separate(cross, shape.regions)
    totals = groups.total_labels(cross, unit == "count")
    cross = groups.add_up(cross, shape.group_headings, totals, unit == "count")
    aside = ", using the file's own totals where it has them" if any(totals) else ""
    log.say(f"Rows split by {listing(shape.group_headings)} were added up{aside}.")
    marks = cross.marks[:, [not one.groups for one in cross.series]]
    if bounds := int((marks == Mark.AT_LEAST).sum()):
        log.warn(f"{quote(cross.series[0].signal)}: {lower_bounds(bounds)}")
    if (gaps := int((marks == Mark.MISSING).sum())) > 0.02 * marks.size:
        log.warn(f"{gaps:,} sums are gaps because a group's value is missing. Add rows of totals.")
    return cross


def _weekly(cross: CrossTable, measure: Measure, log: ReadLog) -> CrossTable:
    """Seven-day values given daily overlap, so only every seventh is news."""
    if measure.weekday is None:
        raise AmbiguousFileError("The spec does not say which day's value is a week's.", "weekday", get_args(Weekday))
    log.say(f"Seven-day values that are given daily were read as weekly, from each {measure.weekday.title()}.")
    return cadence.every_seventh(cross, get_args(Weekday).index(measure.weekday))


def _as_fractions(cross: CrossTable, is_percent: bool, log: ReadLog) -> CrossTable:
    label = quote(cross.series[0].signal)
    if is_percent:
        log.say(f"{label} is in percent.")
        return replace(cross, values=cross.values / 100)
    if (largest := np.nanmax(cross.values, initial=0)) > 1:
        raise AmbiguousFileError(
            f"{label} was to be read as fractions, but reaches {largest:g}.", "proportions", ("percent",)
        )
    log.say(f"{label} is in fractions: 0.03 is 3%. If not, set ", Advice("proportions", ("percent",)), ".")
    return cross


def _describe(cross: CrossTable, step: int, kind: Values, unit: Unit, log: ReadLog) -> None:
    label, rhythm = quote(cross.series[0].signal), "weekly" if step == 7 else "daily"
    known = np.isfinite(cross.values)
    inside = np.maximum.accumulate(known, axis=0) & np.maximum.accumulate(known[::-1], axis=0)[::-1]
    gaps, negative = int((inside & ~known).sum()), int((cross.values < 0).sum())
    first, last = map(show, cross.days[[0, -1]])
    log.say(
        f"{label} holds {_DESCRIPTIONS[kind].format(unit)}, read as {rhythm}, from {first} to {last}, "
        f"with {counted(gaps, 'gap') if gaps else 'no gaps'}"
        + (f" and {counted(negative, 'negative correction')}." if negative else ".")
    )
