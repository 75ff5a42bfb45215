"""One signal's values as the file gives them → new values by day or by week."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data_sources.dataset import Signal, Unit
from data_sources.errors import InputError
from data_sources.files import cadence, groups, kinds, seven_day, words
from data_sources.files.account import Account
from data_sources.files.cumulative import new_counts
from data_sources.files.dates import UNIX_EPOCH
from data_sources.files.errors import counted, quote
from data_sources.files.kinds import Hints
from data_sources.files.numbers import Mark
from data_sources.files.options import Values
from data_sources.files.panel import Panel
from data_sources.files.timeline import Timeline
from data_sources.regions import Region

_DESCRIPTIONS = {
    "new": "new {}s",
    "cumulative": "cumulative {}s, turned into new ones",
    "seven-day-total": "seven-day {}s",
    "seven-day-average": "seven-day averages of {}s",
}


@dataclass(frozen=True)
class Shape:
    """What the earlier stages found. `typed` cells come from a workbook or a frame, not from text."""

    timeline: Timeline
    line_list: bool
    group_headings: tuple[str, ...]
    typed: bool
    heading: str


def build_signal(name: str, panel: Panel, shape: Shape, regions: dict[str, Region], account: Account) -> Signal:
    options, label = account.options, panel.series[0].signal
    described = f"{label} {shape.heading}".strip()
    said = _hints(described, account.title)
    zero = (options.absent or ("zero" if shape.line_list else "gap")) == "zero"
    panel, step = cadence.regularise(panel, zero or shape.line_list, shape.timeline.numbered_weeks, account)
    given_weekly, percent = step == 7, bool((panel.marks == Mark.PERCENTAGE).any())
    if suppressed := int((panel.marks == Mark.SUPPRESSED).sum()):
        account.say(f"{quote(label)} has {counted(suppressed, 'suppressed value')}, read as missing and not as zero.")
    kind = "new" if shape.line_list else options.values or _kind(panel, step, described, said, account)
    # Asked whether values are new or cumulative, whoever has rolling totals answers "new".
    if options.values == "new" and step == 1 and not options.cadence and seven_day.is_rolling(panel.values):
        _warn_of_smoothing(described, account)
    unit = "count" if shape.line_list else options.unit or _unit(panel, kind, said, percent, account)
    if kind == "cumulative":
        panel = new_counts(panel, step, account)
    if zero:
        panel = replace(panel, values=np.where(panel.marks == Mark.EMPTY, 0, panel.values))
    if shape.group_headings:
        panel = _grouped(panel, shape, unit, regions, account)
    if step == 1 and kind.startswith("seven-day"):
        panel, step = _weekly(panel, account), 7
    elif step == 1 and options.cadence == "weekly":
        if unit == "proportion":
            raise InputError(f"{quote(label)} is a daily proportion, which cannot be added up by week.")
        panel, step = cadence.by_week(panel, _last_weekday(account), account), 7
    if given_weekly and not shape.timeline.numbered_weeks:
        panel = _dated_by_end(panel, shape.timeline.week_starts, account)
    values = panel.values
    if kind == "seven-day-average" and unit == "count":
        values = (7 * values).round()
    if unit == "proportion" and _in_percent(values, described, percent, shape.typed):
        values = values / 100
        account.say(f"{quote(label)} is in percent.")
    _describe(panel, step, kind, unit, account)
    dates = pd.to_datetime(panel.days.astype(np.int64) - UNIX_EPOCH, unit="D").as_unit("us")
    index = pd.DatetimeIndex(dates, freq=f"{step}D", name="date")
    frame = pd.DataFrame(values, index, [one.region for one in panel.series], copy=False)
    return Signal(name, label, frame.sort_index(axis=1), "weekly" if step == 7 else "daily", unit)


def _hints(name: str, title: str) -> Hints:
    """A title speaks of the whole file, so it only supports what the values themselves suggest."""
    said = kinds.hints(name)
    return said._replace(total=said.total or kinds.hints(title).cumulative)


def _kind(panel: Panel, step: int, name: str, said: Hints, account: Account) -> Values:
    if kinds.is_cumulative(panel.values, name, said, account):
        return "cumulative"
    fractional = kinds.share_of_fractions(kinds.sample(panel.values)) > 0.05
    counts = said.unit is None and account.options.unit in (None, "count")
    averaged = said.average or (fractional and counts and kinds.are_sevenths(panel.values))
    if step == 7:
        return "seven-day-average" if averaged and counts and (said.seven_day or not said.average) else "new"
    if account.options.cadence == "daily":
        return "new"
    repeated = seven_day.repeating_weekday(panel.values, cadence.weekday(panel.days)) is not None
    overlapping = repeated or seven_day.is_held(panel.values) or seven_day.is_rolling(panel.values)
    if said.seven_day or overlapping or (averaged and not said.average):
        too_smooth = not fractional and not repeated and not said.total and seven_day.is_smooth(panel.values, 0.3)
        if not averaged and not said.total:
            account.say("Whether seven-day values are totals or averages was judged from their size: see --values.")
        return "seven-day-average" if averaged or too_smooth else "seven-day-total"
    lasting = seven_day.wanders(panel.values) or seven_day.fits_rolling(panel.values, log_odds=1)
    if said.average or lasting or (not fractional and seven_day.is_smooth(panel.values)):
        _warn_of_smoothing(name, account)
    return "new"


def _warn_of_smoothing(name: str, account: Account) -> None:
    account.warn(
        f"{quote(name)} was read as daily values, but may be smoothed, which makes false alarms far more frequent. "
        "If it covers seven days, set --values to seven-day-total or seven-day-average."
    )


def _unit(panel: Panel, kind: Values, said: Hints, percent: bool, account: Account) -> Unit:
    label, largest = panel.series[0].signal, np.nanmax(panel.values, initial=0)
    if percent or said.unit == "proportion":
        return "proportion" if largest <= 100 else "rate"
    if said.unit:
        return said.unit
    fractions = kinds.share_of_fractions(panel.values)
    if kind == "seven-day-average" or fractions == 0:
        return "count"
    if fractions <= 0.05:
        account.warn(f"A few values of {quote(label)} are not whole numbers. They were read as counts all the same.")
        return "count"
    if largest <= 1:
        return "proportion"
    account.warn(f"{quote(label)} is not whole numbers, so it was read as a rate. If it is not one, set --unit.")
    return "rate"


def _in_percent(values: np.ndarray, name: str, signed: bool, typed: bool) -> bool:
    """A workbook holds a cell shown as 3% as 0.03."""
    return signed or np.nanmax(values, initial=0) > 1 or (bool(words.of(name) & words.PERCENT) and not typed)


def _grouped(panel: Panel, shape: Shape, unit: Unit, regions: dict[str, Region], account: Account) -> Panel:
    account.settle("groups", account.options.groups or "sum")
    if account.options.groups != "separate":
        return groups.add_up(panel, shape.group_headings, unit == "count", account)
    account.say("Each group is tested on its own, as if it were a region.")
    return groups.separate(panel, regions)


def _last_weekday(account: Account) -> int:
    return cadence.SUNDAY if account.options.week_system == "iso" else cadence.SATURDAY


def _weekly(panel: Panel, account: Account) -> Panel:
    """Seven-day values given daily overlap, so only every seventh is news."""
    changes_on = seven_day.repeating_weekday(panel.values, cadence.weekday(panel.days))
    if changes_on is None:
        reports = np.bincount(cadence.weekday(panel.days), np.isfinite(panel.values).sum(axis=1), minlength=7)
        usual = _last_weekday(account)
        account.say("Rolling seven-day values were read as weekly, from one day in seven.")
        return cadence.every_seventh(panel, usual if reports[usual] >= 0.8 * reports.max() else int(reports.argmax()))
    account.say("Each value is repeated for seven days, and was read once.")
    first_days = cadence.every_seventh(panel, changes_on)
    # A figure that appears on a Saturday, or whose seven days are not over, is of the week before it.
    carried = changes_on == cadence.SATURDAY or first_days.days[-1] + 6 > panel.days[-1]
    if (account.options.week_date or ("end" if carried else "start")) == "end":
        return first_days
    return cadence.every_seventh(panel, (changes_on + 6) % 7)


def _dated_by_end(panel: Panel, says_start: bool, account: Account) -> Panel:
    if (account.options.week_date or ("start" if says_start else "end")) == "end":
        account.say("Each date was taken as the last day of its week.")
        return panel
    account.settle("week_date", "start")
    account.say("The file dates weeks by their first day. Here they are dated by their last, six days later.")
    return replace(panel, days=panel.days + 6)


def _describe(panel: Panel, step: int, kind: Values, unit: Unit, account: Account) -> None:
    label, rhythm = quote(panel.series[0].signal), "weekly" if step == 7 else "daily"
    for option, value in (("values", kind), ("unit", unit), ("cadence", rhythm)):
        account.settle(option, value)
    known = np.isfinite(panel.values)
    inside = np.maximum.accumulate(known, axis=0) & np.maximum.accumulate(known[::-1], axis=0)[::-1]
    gaps, negative = int((inside & ~known).sum()), int((panel.values < 0).sum())
    first, last = (pd.Timestamp.fromordinal(int(day)).date() for day in panel.days[[0, -1]])
    account.say(
        f"{label} holds {_DESCRIPTIONS[kind].format(unit)}, read as {rhythm}, from {first} to {last}, "
        f"with {counted(gaps, 'gap') if gaps else 'no gaps'}"
        + (f" and {counted(negative, 'negative correction')}." if negative else ".")
    )


def is_unrounded(signal: Signal) -> bool:
    """The method judges the noise of a rate from its rounding."""
    if signal.unit == "count":
        return False
    values = signal.values.to_numpy()
    places = kinds.decimals(values)
    return places is None or np.nanmax(values, initial=0) * 10**places > 1e5
