"""What a signal measures: new or running counts, seven-day values, a rate or a proportion."""

import numpy as np

from data_sources.dataset import Unit
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.options import Values
from data_sources.files.read_log import ReadLog
from data_sources.files.values import cadence, seven_day, value_type
from data_sources.files.values.cross_table import CrossTable
from data_sources.files.values.value_type import Hints


def hints_of(name: str, title: str) -> Hints:
    """A title speaks of the whole file, so it only supports what the values themselves suggest."""
    said = value_type.hints(name)
    return said._replace(total=said.total or value_type.hints(title).cumulative)


def kind_of(cross: CrossTable, step: int, name: str, said: Hints, log: ReadLog) -> Values:
    if value_type.is_cumulative(cross.values, name, said, log):
        return "cumulative"
    fractional = value_type.share_of_fractions(value_type.sample(cross.values)) > 0.05
    counts = said.unit is None and log.options.unit in (None, "count")
    averaged = said.average or (fractional and counts and value_type.are_sevenths(cross.values))
    if step == 7:
        return "seven-day-average" if averaged and counts and (said.seven_day or not said.average) else "new"
    if log.options.cadence == "daily":
        return "new"
    repeated = seven_day.repeating_weekday(cross.values, cadence.weekday(cross.days)) is not None
    overlapping = repeated or seven_day.is_held(cross.values) or seven_day.is_rolling(cross.values)
    if said.seven_day or overlapping or (averaged and not said.average):
        too_smooth = not fractional and not repeated and not said.total and seven_day.is_smooth(cross.values, 0.3)
        if not averaged and not said.total:
            log.say(
                "Whether seven-day values are totals or averages was judged from their size: see ",
                Advice("values"),
                ".",
            )
        return "seven-day-average" if averaged or too_smooth else "seven-day-total"
    lasting = seven_day.could_be_rolling(cross.values)
    if lasting and not vocabulary.of(name) & vocabulary.NEW:
        cause = f"{quote(name)} is smoother than daily figures usually are, as one that covers seven days would be."
        raise AmbiguousFileError(cause, "values", ("new", "seven-day-total", "seven-day-average"))
    lasting = lasting or seven_day.wanders(cross.values)
    if said.average or lasting or (not fractional and seven_day.is_smooth(cross.values)):
        warn_of_smoothing(name, log)
    return "new"


def warn_of_smoothing(name: str, log: ReadLog) -> None:
    log.warn(
        f"{quote(name)} was read as daily values, but may be smoothed, which makes false alarms far more frequent. "
        "If it covers seven days, set ",
        Advice("values", ("seven-day-total", "seven-day-average")),
        ".",
    )


def unit_of(cross: CrossTable, kind: Values, said: Hints, percent: bool, log: ReadLog) -> Unit:
    label, largest = cross.series[0].signal, np.nanmax(cross.values, initial=0)
    if percent or said.unit == "proportion":
        return "proportion" if largest <= 100 else "rate"
    if said.unit:
        return said.unit
    fractions = value_type.share_of_fractions(cross.values)
    if kind == "seven-day-average" or fractions == 0:
        return "count"
    if fractions <= 0.05:
        log.warn(f"A few values of {quote(label)} are not whole numbers. They were read as counts all the same.")
        return "count"
    if largest <= 1:
        return "proportion"
    log.warn(
        f"{quote(label)} is not whole numbers, so it was read as a rate. If it is not one, set ", Advice("unit"), "."
    )
    return "rate"


def in_percent(values: np.ndarray, label: str, name: str, signed: bool, typed: bool, log: ReadLog) -> bool:
    """`signed` cells bear a per cent sign. A `typed` cell that a workbook shows as 3% holds 0.03."""
    largest, given = np.nanmax(values, initial=0), log.options.proportions
    if given == "fractions" and largest > 1 and not signed:
        cause = f"{quote(label)} was to be read as fractions, but reaches {largest:g}."
        raise AmbiguousFileError(cause, "proportions", ("percent",))
    is_named = bool(vocabulary.of(name) & vocabulary.PERCENT) and not typed
    is_percent = signed or (given == "percent" if given else largest > 1 or is_named)
    # A later export, or an earlier vintage, may hold only the weeks under 1%.
    log.settle("proportions", "percent" if is_percent else "fractions")
    if is_percent:
        log.say(f"{quote(label)} is in percent.")
    elif not given:
        log.say(f"{quote(label)} is in fractions: 0.03 is 3%. If not, set ", Advice("proportions", ("percent",)), ".")
    return is_percent
