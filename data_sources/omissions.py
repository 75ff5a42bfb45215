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
    if not any(_cells(omission, one, regions).any() for one in history.versions):
        return history
    kept = {place: left for place, one in enumerate(history.versions) if (left := _without(omission, one, regions))}
    vintages = tuple(day for place, day in enumerate(history.vintages) if place in kept)
    return replace(history, versions=tuple(kept.values()), vintages=vintages) if kept else None


def _cells(omission: Omission, signal: Signal, regions: Mapping[str, Region]) -> np.ndarray:
    days = signal.values.index.to_numpy("datetime64[D]")[:, None]
    during = (days >= np.datetime64(omission.since)) & (days <= np.datetime64(omission.until))
    inside = [omission.state in (None, name, regions[name].state) for name in signal.values.columns.tolist()]
    return ~np.isnan(signal.values.to_numpy(float)) & during & inside


def _without(omission: Omission, signal: Signal, regions: Mapping[str, Region]) -> Signal | None:
    def masked(one: Signal) -> np.ndarray:
        return np.where(_cells(omission, one, regions), np.nan, one.values.to_numpy(float))

    if not len(dates := signal.values.index[~np.isnan(masked(signal)).all(axis=1)]):
        return None

    def left(one: Signal) -> Signal:
        values = pd.DataFrame(masked(one), one.values.index, one.values.columns, copy=False).loc[dates[0] :]
        return replace(one, values=values, strata=lazy.mapped(one.strata, left), omissions=(*one.omissions, omission))

    return left(signal)
