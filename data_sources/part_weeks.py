"""An export of "the last 30 days", added up by week, has a part week at an end. Its own dates cannot show that."""

from dataclasses import replace
from datetime import date

import pandas as pd

from data_sources.dataset import Signal

# Six days of seven are under this share of a week, even with its late reports.
WHOLE_SHARE = 0.95
# A held week over so many times the weeks around it was itself wrong.
OUT_OF_LINE = 1.5


def part_weeks(old: Signal, new: Signal, day: date) -> list[pd.Timestamp]:
    """The first or last week of an export of `day`, where it would take cases from a week that is already held."""
    old, new = as_counts(old, new)
    if (new.cadence, old.cadence) != ("weekly", "weekly") or new.unit == "proportion":
        return []
    held, (first, last) = old.values.index, new.values.index[[0, -1]]
    # A newest week that had ended is being corrected, and so is the first of an export of all the weeks.
    edges = {first: held[0] < first, last: held[-1] > last or day <= last.date()}
    return [week for week, is_cut in edges.items() if is_cut and week in held and _is_short(old, new, week)]


def as_counts(old: Signal, new: Signal) -> tuple[Signal, Signal]:
    """Their denominators, if both have one; or else themselves."""
    if old.denominator is None or new.denominator is None:
        return old, new
    return replace(old, values=old.denominator, unit="count"), replace(new, values=new.denominator, unit="count")


def _is_short(old: Signal, new: Signal, week: pd.Timestamp) -> bool:
    """In the regions at large: one region's smaller figure is a correction, and so is that of a spike."""
    before = old.values.shift().loc[week]
    after = new.values.shift(-1).loc[week].fillna(before)
    figures = {"was": old.values.loc[week], "now": new.values.loc[week], "around": (before + after) / 2}
    both = pd.DataFrame(figures).dropna(subset=["was", "now"])
    was, now, around = both.sum()
    lower = both.was[both.now < both.was]
    is_widespread = len(lower) >= min((both.was > 0).sum(), 2) and lower.sum() > was / 2
    return bool(is_widespread and now < WHOLE_SHARE * was and not was > OUT_OF_LINE * around > 0)


def without_weeks(signal: Signal, weeks: list[pd.Timestamp]) -> Signal:
    if not weeks:
        return signal
    kept = pd.Series(~signal.values.index.isin(weeks), signal.values.index)
    return replace(
        signal,
        values=signal.values.where(kept, axis=0),
        suppressed=None if signal.suppressed is None else signal.suppressed.where(kept, False, axis=0),
        denominator=None if signal.denominator is None else signal.denominator.where(kept, axis=0),
        strata={group: without_weeks(one, weeks) for group, one in signal.strata.items()},
    )
