"""Figures that a publisher gives, and that are known not to measure what they claim to."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from data_sources.archive import History
from data_sources.dataset import Signal


@dataclass(frozen=True)
class Omission:
    """A signal's reports dated up to `until`, for one region or for all, are left out of every vintage."""

    signal: str
    until: date
    reason: str
    region: str | None = None

    def applies_to(self, history: History) -> bool:
        return any(self._cells(one).any(axis=None) for one in history.versions)

    def note(self, history: History) -> str:
        whose = f"{self.region}'s figures" if self.region else "figures"
        return f"{history.newest.label} ({self.signal}): {whose} up to {self.until} are left out. {self.reason}."

    def applied(self, history: History) -> History | None:
        """A vintage with nothing left goes too, and so may the whole history."""
        kept = {place: left for place, one in enumerate(history.versions) if (left := self._without(one))}
        vintages = tuple(day for place, day in enumerate(history.vintages) if place in kept)
        return History(tuple(kept.values()), vintages) if kept else None

    def _cells(self, signal: Signal) -> pd.DataFrame:
        early = signal.values.index.to_numpy()[:, None] <= pd.Timestamp(self.until)
        columns = signal.values.columns
        return signal.values.notna() & (early & columns.isin([self.region] if self.region else columns))

    def _without(self, signal: Signal) -> Signal | None:
        values = signal.values.mask(self._cells(signal))
        first = values.first_valid_index()
        return None if first is None else replace(signal, values=values.loc[first:])
