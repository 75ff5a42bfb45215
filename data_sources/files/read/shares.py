"""A numerator and its denominator → their share, as a signal that keeps the denominator."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import quote
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.series import choose_signals
from data_sources.files.read.signals import SeriesLayout, build_signal
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import NO_COLUMN, ReadSpec, Rule


def shares_in(cross: CrossTable, spec: ReadSpec) -> dict[str, tuple[str, ...]]:
    """By each share's label, those of its numerator and denominator. `signal` may have left a pair's columns unread."""
    held, shares = cross.signals if spec.shares else [], {}
    for rule in map(Rule.parse, spec.shares or ()):
        if not spec.signal or all(vocabulary.among(part, held) for part in rule.values):
            label = next((one for one in held if vocabulary.same(one, rule.name)), rule.name)
            shares[label] = tuple(choose_signals(held, rule.values).values())
    return shares


def signal_of(
    name: str, label: str, cross: CrossTable, parts: tuple[str, ...], shape: SeriesLayout, log: ReadLog
) -> Signal:
    """One of the file's own, or the share of these `parts`."""
    counts = parts and log.spec.measure(parts[0]).model_copy(update={"unit": "count"})
    if not counts or (not counts.values and label in cross.signals):
        return build_signal(name, _with_values(cross, label), shape, log)
    top, bottom = (build_signal(name, _with_values(cross, part), shape, log, counts) for part in parts)
    stated = None
    # The file's own percentages may not be fit to add up, and are then of no use.
    with suppress(InputError):
        stated = build_signal(name, _with_values(cross, label), shape, ReadLog(log.spec))
    share = _divided(top, bottom, stated if stated and stated.unit == "proportion" else None, label)
    is_known = share.values.notna() if share.suppressed is None else share.values.notna() | share.suppressed
    if not is_known.any(axis=None):
        raise InputError(f"{quote(label)} has no values: {quote(bottom.label)} is always zero or missing.")
    log.say(f"{quote(label)} is the share {quote(top.label)} of {quote(bottom.label)}, with its noise from both.")
    return share.until(is_known.index[is_known.any(axis=1)][-1])


def _with_values(cross: CrossTable, label: str) -> CrossTable:
    if not np.any((part := cross.signal(label)).marks >= Mark.NUMBER):
        raise InputError(f"{quote(label)} has no values.")
    return part


def _divided(top: Signal, bottom: Signal, stated: Signal | None, label: str) -> Signal:
    """The `stated` share serves only where a count is missing."""
    stated = stated if stated and stated.cadence == top.cadence else None
    dates, regions = top.values.index, top.values.columns
    if stated:
        days = dates.union(stated.values.index)
        dates = pd.date_range(days[0], days[-1], freq=f"{top.step_days}D", name="date", unit="us")
        regions = regions.union(stated.values.columns)

    def aligned(frame: pd.DataFrame | None, fill: float) -> pd.DataFrame:
        return (pd.DataFrame() if frame is None else frame).reindex(index=dates, columns=regions, fill_value=fill)

    cases, (is_short, is_unsure) = (
        aligned(top.values, np.nan),
        (aligned(one.suppressed, False) for one in (top, bottom)),
    )
    # A denominator that is only a lower bound would make the share too high.
    sizes = aligned(bottom.values, np.nan).mask(lambda frame: is_unsure | (frame < 0))
    if (over := np.argwhere(cases > sizes)).size:
        row, column = over[0]
        cause = (
            f"{quote(top.label)} is {cases.iat[row, column]:,g} and its denominator {quote(bottom.label)} only "
            f"{sizes.iat[row, column]:,g}, for {quote(regions[column])} on {dates[row].date()}. Correct that, or set "
        )
        raise InputError(Message(cause, Advice("shares", (NO_COLUMN,)), "."))
    values, hidden = cases.where(cases >= 0) / sizes.where(sizes > 0), is_short | is_unsure
    if stated:
        given = aligned(stated.values, np.nan).where((values.isna() | hidden) & (sizes != 0))
        values, hidden = given.fillna(values), hidden & given.isna()
    strata = {
        group: _divided(one, bottom.strata[group], stated and stated.strata.get(group), label)
        for group, one in top.strata.items()
        if group in bottom.strata
    }
    suppressed = hidden if hidden.any(axis=None) else None
    return replace(
        top, label=label, values=values, unit="proportion", suppressed=suppressed, strata=strata, denominator=sizes
    )
