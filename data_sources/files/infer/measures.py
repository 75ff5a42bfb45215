"""What each signal measures: new or running counts, seven-day values, a rate or a proportion."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from data_sources.dataset import Unit
from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.infer import seven_day, value_type
from data_sources.files.infer.dates import Dating, propose_week_date
from data_sources.files.infer.value_type import Hints
from data_sources.files.infer.weeks import check_whole_weeks
from data_sources.files.parse.numbers import Mark
from data_sources.files.read import cadence
from data_sources.files.read.columns import value_columns
from data_sources.files.read.counts import Gathered, signal_names
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.series import choose_signals
from data_sources.files.read.shares import shares_in
from data_sources.files.read.signals import SeriesLayout, on_grid
from data_sources.files.read.timeline import Timeline
from data_sources.files.read_log import Draft, ReadLog
from data_sources.files.spec import Measure, Values, Weekday
from data_sources.files.table import Table

# Few shares of tests or visits have a higher median, or a higher peak.
_USUAL_FRACTION, _HIGHEST_FRACTION = 0.2, 0.5


@dataclass(frozen=True)
class Clues:
    """What a file says of its values, apart from the figures. `typed` cells come from a workbook or a frame."""

    title: str
    heading: str
    typed: bool
    dating: Dating


def clues_of(table: Table, timeline: Timeline, dating: Dating, draft: Draft) -> Clues:
    headings = [table.label(column) for column in value_columns(table, timeline, draft.spec)]
    heading = headings[0] if draft.spec.signal_columns and len(headings) == 1 else ""
    if draft.spec.layout == "wide" and not timeline.across and len(headings) > 1 and not dating.is_essence:
        heading = " ".join(sorted(vocabulary.QUANTITY.intersection(*map(vocabulary.of, headings))))
    return Clues(table.title, heading, table.grid.delimiter is None, dating)


def propose_measures(gathered: Gathered, clues: Clues, draft: Draft) -> None:
    """A signal that nobody asked for is left open rather than let it stop the one that is wanted."""
    chosen = choose_signals(signal_names(gathered.cross, draft), draft.spec.signal).values()
    shares, proposals = shares_in(gathered.cross, draft.spec), {}
    # A share is measured as its numerator is.
    needed = dict.fromkeys(one for label in chosen for one in (*shares.get(label, ())[:1], label))
    labels = [label for label in needed if label in gathered.cross.signals]
    for place, label in enumerate(labels):
        part = gathered.cross.signal(label)
        try:
            if not np.any(part.marks >= Mark.NUMBER):
                raise InputError(f"{quote(label)} has no values.")
            proposals[label] = _measure(part, gathered.shape, clues, draft).model_dump(exclude_none=True)
        except InputError as error:
            if not place or draft.spec.signal:
                raise
            draft.say(error.cause if isinstance(error, AmbiguousFileError) else error.args[0])
    for field in Measure.model_fields if len(proposals) == len(labels) else ():
        if len(values := {fields[field] for fields in proposals.values() if field in fields}) == 1:
            draft.propose(**{field: values.pop()})
    apart = {
        label: {k: v for k, v in fields.items() if getattr(draft.spec, k) is None}
        for label, fields in proposals.items()
    }
    draft.amend(
        measures={
            label: fields for label, fields in (draft.spec.stated().get("measures", {}) | apart).items() if fields
        }
    )


def _measure(cross: CrossTable, shape: SeriesLayout, clues: Clues, draft: Draft) -> Measure:
    label = cross.series[0].signal
    given, name = draft.spec.measure(label), f"{label} {clues.heading}".strip()
    # ESSENCE heads a percentage as it does a count.
    is_fractional = value_type.share_of_fractions(value_type.sample(cross.values)) > 0.05
    is_unnamed_percent = clues.dating.is_essence and is_fractional and not value_type.hints(name).unit
    said = value_type.hints(f"{name} percent" if is_unnamed_percent else name)
    # A title speaks of the whole file, so it only supports what the values themselves suggest.
    said = said._replace(total=said.total or value_type.hints(clues.title).cumulative)
    if parts := cadence.new_year_parts(cross.days, shape.numbered_weeks):
        cross = cross.rows(np.delete(np.arange(len(cross.days)), [*parts, *parts.values()]))
    cross, step = on_grid(cross, shape, given, ReadLog(draft.spec))
    is_signed = bool((cross.marks == Mark.PERCENTAGE).any())
    kind = given.values or _kind(cross, step, name, said, given, draft)
    # Asked whether values are new or cumulative, whoever has rolling totals answers "new".
    if given.values == "new" and step == 1 and not given.cadence and seven_day.rolling_evidence(cross.values) == "sure":
        _warn_of_smoothing(name, draft)
    unit = given.unit or _unit(cross, kind, said, is_signed, draft)
    if kind != "cumulative" and unit == "count":
        check_whole_weeks(cross, clues.dating.last_weeks, draft.spec.week_system or "")
        _check_absent_rows(cross, step, draft)
    if step == 7 and not shape.numbered_weeks:
        propose_week_date(int(cross.days[-1]), clues.dating, draft)
    is_rolling = step == 1 and kind.startswith("seven-day")
    is_percent = (
        is_signed
        or is_unnamed_percent
        or np.nanmax(cross.values) > 1
        or (vocabulary.of(name) & vocabulary.PERCENT and not clues.typed)
    )
    if unit == "proportion" and not (given.proportions or is_percent):
        _check_fractions(cross, name)
    return Measure(
        values=kind,
        unit=unit,
        cadence="weekly" if step == 7 or is_rolling or given.cadence == "weekly" else "daily",
        proportions=given.proportions or ("percent" if is_percent else "fractions") if unit == "proportion" else None,
        weekday=given.weekday or get_args(Weekday)[_weekday(cross, draft)] if is_rolling else None,
    )


def _check_fractions(cross: CrossTable, name: str) -> None:
    """Small percentages never pass 1 either, and as fractions they would be written a hundred times too large."""
    median, highest = np.nanmedian(cross.values), np.nanmax(cross.values)
    if (median > _USUAL_FRACTION or highest > _HIGHEST_FRACTION) and not vocabulary.of(name) & vocabulary.FRACTION:
        cause = f"{quote(name)} reaches {highest:.2g}, which may be {highest:.0%} or {highest:.2g}%."
        raise AmbiguousFileError(cause, "proportions", ("fractions", "percent"))


def _kind(cross: CrossTable, step: int, name: str, said: Hints, given: Measure, draft: Draft) -> Values:
    if value_type.is_cumulative(cross.values, name, said, draft):
        return "cumulative"
    fractional = value_type.share_of_fractions(value_type.sample(cross.values)) > 0.05
    counts = said.unit is None and given.unit in (None, "count")
    averaged = said.average or (fractional and counts and value_type.are_sevenths(cross.values))
    if step == 7:
        return "seven-day-average" if averaged and counts and (said.seven_day or not said.average) else "new"
    if given.cadence == "daily":
        return "new"
    repeated = seven_day.repeating_weekday(cross.values, cadence.weekday(cross.days)) is not None
    evidence = "sure" if repeated or said.seven_day else seven_day.rolling_evidence(cross.values)
    if evidence == "sure" or (averaged and not said.average):
        too_smooth = not fractional and not repeated and not said.total and seven_day.is_smooth(cross.values, 0.3)
        if too_smooth and not averaged:
            cause = f"{quote(name)} covers seven days, and is so smooth that it may be an average and not a total."
            raise AmbiguousFileError(cause, "values", ("seven-day-total", "seven-day-average"))
        return "seven-day-average" if averaged else "seven-day-total"
    is_lasting = evidence == "plausible"
    if said.average or (is_lasting and "daily" not in vocabulary.of(name)):
        sign = "is named as an average" if said.average else "is smoother than daily figures usually are"
        cause = f"{quote(name)} {sign}, and may cover seven days. As daily figures, those raise far too many alarms."
        raise AmbiguousFileError(cause, "values", ("new", "seven-day-total", "seven-day-average"))
    return "new"


def _warn_of_smoothing(name: str, draft: Draft) -> None:
    draft.warn(
        f"{quote(name)} was read as daily values, but may be smoothed, which makes false alarms far more frequent. "
        "If it covers seven days, set ",
        Advice("values", ("seven-day-total", "seven-day-average")),
        ".",
    )


def _unit(cross: CrossTable, kind: Values, said: Hints, is_signed: bool, draft: Draft) -> Unit:
    label, largest = quote(cross.series[0].signal), np.nanmax(cross.values, initial=0)
    if is_signed or said.unit == "proportion":
        return "proportion" if largest <= 100 else "rate"
    if said.unit:
        return said.unit
    fractions = value_type.share_of_fractions(value_type.sample(cross.values))
    if kind == "seven-day-average" or fractions == 0:
        return "count"
    if fractions <= 0.05:
        draft.warn(f"A few values of {label} are not whole numbers. They were read as counts all the same.")
        return "count"
    if largest <= 1:
        return "proportion"
    draft.warn(f"{label} is not whole numbers, so it was read as a rate. If it is not one, set ", Advice("unit"), ".")
    return "rate"


def _weekday(cross: CrossTable, draft: Draft) -> int:
    """The one whose seven-day value stands for its week."""
    days = cadence.weekday(cross.days)
    if (changes_on := seven_day.repeating_weekday(cross.values, days)) is None:
        reports, usual = (
            np.bincount(days, np.isfinite(cross.values).sum(axis=1), minlength=7),
            cadence.last_weekday(draft.spec),
        )
        return usual if reports[usual] >= 0.8 * reports.max() else int(reports.argmax())
    # A figure that appears on a Saturday, or whose seven days are not over, is of the week before it.
    is_carried = changes_on == cadence.SATURDAY or cross.days[days == changes_on][-1] + 6 > cross.days[-1]
    return changes_on if (draft.spec.week_date or ("end" if is_carried else "start")) == "end" else (changes_on + 6) % 7


def _check_absent_rows(cross: CrossTable, step: int, draft: Draft) -> None:
    """An export may leave out its zeros. Read as gaps, they make an alarm late."""
    if draft.spec.absent or (cross.values == 0).any():
        return
    absent = cross.marks == Mark.EMPTY
    beside = np.append(cross.values[1:][absent[:-1]], cross.values[:-1][absent[1:]])
    beside = beside[~np.isnan(beside)]
    if len(beside) >= 4 and np.median(beside) <= 4 and (cadence.steps_between(cross) > step).sum() >= 2:
        cause = "The file has no zeros, and lacks figures where counts are small. They may be zeros, or not reported."
        raise AmbiguousFileError(cause, "absent", ("zero", "gap"))
