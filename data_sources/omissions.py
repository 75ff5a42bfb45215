"""Figures that a publisher gives, and that are known not to measure what they claim to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.regions import Region


@dataclass(frozen=True)
class Omission:
    """Reports from `since` to `until`, of a state and its parts or of all, are left out of every vintage."""

    signal: str
    until: date
    reason: str
    state: str | None = None
    since: date = date.min

    def applies_to(self, history: History, regions: Mapping[str, Region]) -> bool:
        return any(self._cells(one, regions).any(axis=None) for one in history.versions)

    def note(self, history: History) -> str:
        return f"{history.newest.label} ({self.signal}): {self.ending}"

    @property
    def ending(self) -> str:
        whose = f"{self.state}'s figures" if self.state else "figures"
        dates = f"up to {self.until}" if self.since == date.min else f"from {self.since} to {self.until}"
        return f"{whose} {dates} are left out. {self.reason}."

    def applied(self, history: History, regions: Mapping[str, Region]) -> History | None:
        """A vintage with nothing left goes too, and so may the whole history."""
        kept = {place: left for place, one in enumerate(history.versions) if (left := self._without(one, regions))}
        vintages = tuple(day for place, day in enumerate(history.vintages) if place in kept)
        return replace(history, versions=tuple(kept.values()), vintages=vintages) if kept else None

    def _cells(self, signal: Signal, regions: Mapping[str, Region]) -> pd.DataFrame:
        days = signal.values.index.to_numpy("datetime64[D]")[:, None]
        during = (days >= np.datetime64(self.since)) & (days <= np.datetime64(self.until))
        inside = [self.state in (None, name, regions[name].state) for name in signal.values.columns.tolist()]
        return signal.values.notna() & (during & inside)

    def _without(self, signal: Signal, regions: Mapping[str, Region]) -> Signal | None:
        values = signal.values.mask(self._cells(signal, regions))
        first = values.first_valid_index()
        return None if first is None else replace(signal, values=values.loc[first:])
