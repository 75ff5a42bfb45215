"""A file's signals as they stood on each earlier day of publication that it records."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from data_sources.archive import MOST_CELLS, MOST_VINTAGES, Vintages, cells_of
from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files.errors import counted
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable, Publications
from data_sources.files.read.shares import shares_in, signal_of
from data_sources.files.read.signals import SeriesLayout
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import ReadSpec


def vintages_of(
    cross: CrossTable, newest: Mapping[str, Signal], shape: SeriesLayout, stamp: int, log: ReadLog
) -> Vintages:
    """Oldest first, and ending with `newest`. A file that only bears the day of its export has one."""
    if (published := cross.publications) is None:
        return {date.fromordinal(stamp): newest} if stamp else {}
    days = np.unique(published.days[(published.days > 0) & (published.days <= date.today().toordinal())])
    if len(days) < 2:
        return {}
    if published.are_additions:
        days = np.arange(days[-1], days[0] - 1, -7)[::-1]
    room = min(MOST_VINTAGES, max(MOST_CELLS // max(cells_of(newest), cross.values.size), 1))
    kept = days[-room:]
    by_day: dict[date, Mapping[str, Signal]] = {}
    for day, then in zip(kept[:-1].tolist(), _tables(published, kept[:-1]), strict=True):
        if signals := _read_alike(then, newest, shape, log.spec):
            by_day[date.fromordinal(day)] = signals
    by_day[date.fromordinal(int(days[-1]))] = newest
    left_out = f" The {len(days) - room:,} before those were left out, for want of room." if len(days) > room else ""
    log.say(f"Its days of publication give {counted(len(by_day), 'vintage')}, the last of {max(by_day)}.{left_out}")
    return by_day


def _tables(published: Publications, days: np.ndarray) -> Iterator[CrossTable]:
    """Each day's table is that of the day before, with what has been published since."""
    order = np.argsort(published.days, kind="stable")
    ends = np.searchsorted(published.days[order], days, side="right")
    table = None
    for part in np.split(order, ends)[:-1]:
        news = published.table_of(part)
        if table is not None:
            values, is_new = news.values, news.marks != Mark.EMPTY
            if published.are_additions:
                values = np.where(table.marks == Mark.EMPTY, values, table.values + values)
            marks = np.where(is_new, news.marks, table.marks)
            news = replace(news, values=np.where(is_new, values, table.values), marks=marks)
        yield (table := news)


def _read_alike(
    cross: CrossTable, newest: Mapping[str, Signal], shape: SeriesLayout, spec: ReadSpec
) -> dict[str, Signal]:
    """Without any signal that had not begun, or that was too short to be read as it is now."""
    signals, shares = {}, shares_in(cross, spec)
    for name, now in newest.items():
        with suppress(InputError):
            then = signal_of(name, now.label, cross, shares.get(now.label, ()), shape, ReadLog(spec))
            if then.cadence == now.cadence and then.values.index[-1] in now.values.index:
                signals[name] = then
    return signals
