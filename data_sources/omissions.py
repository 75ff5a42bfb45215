"""Figures that a publisher gives, and that are known not to measure what they claim to."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.archive import History
from data_sources.dataset import Omission, Signal
from data_sources.regions import Region


def applied(omission: Omission, history: History, regions: Mapping[str, Region]) -> History | None:
    """A vintage with nothing left goes too, and so may the whole history."""
    if not any(_cells(omission, one, regions).any(axis=None) for one in history.versions):
        return history
    kept = {place: left for place, one in enumerate(history.versions) if (left := _without(omission, one, regions))}
    vintages = tuple(day for place, day in enumerate(history.vintages) if place in kept)
    return replace(history, versions=tuple(kept.values()), vintages=vintages) if kept else None


def _cells(omission: Omission, signal: Signal, regions: Mapping[str, Region]) -> pd.DataFrame:
    days = signal.values.index.to_numpy("datetime64[D]")[:, None]
    during = (days >= np.datetime64(omission.since)) & (days <= np.datetime64(omission.until))
    inside = [omission.state in (None, name, regions[name].state) for name in signal.values.columns.tolist()]
    return signal.values.notna() & (during & inside)


def _without(omission: Omission, signal: Signal, regions: Mapping[str, Region]) -> Signal | None:
    if (first := signal.values.mask(_cells(omission, signal, regions)).first_valid_index()) is None:
        return None

    def left(one: Signal) -> Signal:
        values = one.values.mask(_cells(omission, one, regions)).loc[first:]
        return replace(one, values=values, strata=lazy.mapped(one.strata, left), omissions=(*one.omissions, omission))

    return left(signal)
