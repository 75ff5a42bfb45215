"""One signal's vintages from several places, joined into one history that knows where releases may be missing."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.source import FormatError

_WEEK = timedelta(weeks=1)


class Vintage(NamedTuple):
    """`follows` is the last date in the release before it, where that is known to be the one before."""

    day: date
    signal: Signal
    follows: date | None = None

    @property
    def first(self) -> date:
        return self.signal.values.index[0].date()

    @property
    def last(self) -> date:
        return self.signal.values.index[-1].date()


def vintages_of(history: History) -> list[Vintage]:
    """A lone version with no date is taken to have come out after the usual lag."""
    ends = [signal.values.index[-1].date() for signal in history.versions]
    days = history.vintages or (ends[0] + history.lag,)
    return [
        Vintage(day, signal, None if day in history.after_gaps else follows)
        for day, signal, follows in zip(days, history.versions, [None, *ends], strict=False)
    ]


def history_of(vintages: Sequence[Vintage], lag: timedelta) -> History:
    after_gaps = frozenset(
        one.day for before, one in pairwise(vintages) if one.last - before.last > _WEEK and one.follows != before.last
    )
    # One download alone has nothing to be compared with.
    days = tuple(one.day for one in vintages) if len(vintages) > 1 or not lag else ()
    return History(tuple(one.signal for one in vintages), days, lag, after_gaps)


def filled(listed: Sequence[Vintage], others: Iterable[Vintage]) -> list[Vintage]:
    """With those of the others that end on a date on which none of the listed does."""
    joined, ends = list(listed), [one.last for one in listed]
    taken = set(ends)
    for one in (one for one in others if one.last not in taken):
        place = max((place + 1 for place, end in enumerate(ends) if end <= one.last), default=0)
        day = max(one.day, joined[place - 1].day + timedelta(1)) if place else one.day
        if place == len(joined) or day < joined[place].day:
            joined.insert(place, one._replace(day=day))
            ends.insert(place, one.last)
    return joined


def combined(current: History, past: Sequence[History]) -> History:
    """The current file's history, with files of past releases. The publisher's own dates of release come first."""
    own = vintages_of(current)
    dated = [one for history in past if history.vintages for one in vintages_of(history)]
    archived = [one for history in past if not history.vintages for one in vintages_of(history)]
    archived = list({one.last: one for one in archived if one.last < own[-1].last}.values())
    if not (dated or archived):
        return current
    if dated and dated[-1].last >= own[-1].last:
        # The current file has the newest figures, unless it is the one that lags.
        *own, newest = own
        if newest.last == dated[-1].last:
            dated[-1] = dated[-1]._replace(signal=newest.signal)
    return history_of(filled(filled(dated, own), archived), timedelta(0) if dated else current.lag)


def with_earlier_weeks(frame: pd.DataFrame, previous: pd.DataFrame) -> pd.DataFrame:
    """Weeks before a vintage's first stand as they were last published."""
    if (frame.index[0] - previous.index[0]).days % 7:
        raise FormatError("has vintages whose weeks end on different weekdays")
    if frame.index[0] <= previous.index[0]:
        return frame
    return pd.concat([previous[previous.index < frame.index[0]], frame]).asfreq("7D")
