"""Alarms as positions on a `Hindsight`'s grid, which is the form that scoring needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Ints
from mast_core.errors import MastError
from mast_core.evaluation.truth import Hindsight


@dataclass(frozen=True, eq=False)
class Events:
    """Onsets and ends, in order of region and then day. A day may lie off the grid."""

    region: Ints
    day: Ints
    is_onset: Bools

    def on(self, mask: Bools) -> Bools:
        """Which events fall on a true cell of a days-by-regions mask."""
        return self.on_each(mask)[0]

    def on_each(self, *masks: Bools) -> list[Bools]:
        """For several masks of one shape."""
        days = len(masks[0])
        day = self.day.clip(0, days - 1)
        cells, is_inside = self.region.astype(int) * days + day, day == self.day
        return [mask.T.take(cells) & is_inside for mask in masks]

    def only(self, places: Ints) -> "Events":
        return Events(self.region[places], self.day[places], self.is_onset[places])


def checked(events: pd.DataFrame) -> tuple[Bools, np.ndarray]:
    """Which rows are onsets, and the day each row was known."""
    if not len(events):
        return np.zeros(0, dtype=bool), np.zeros(0, dtype="datetime64[D]")
    if absent := [name for name in ("region", "event", "known_on") if name not in events]:
        raise MastError(f"Alarms need the column {absent[0]}.")
    is_onset = (events["event"] == "onset").to_numpy(dtype=bool)
    if len(strange := events["event"][~is_onset & (events["event"] != "end")]):
        raise MastError(f"An alarm's event is onset or end, not {strange.iloc[0]!r}.")
    known_on = events["known_on"]
    if not pd.api.types.is_datetime64_dtype(known_on):
        known_on = pd.to_datetime(known_on, format="ISO8601", errors="coerce")
    if known_on.hasnans:
        raise MastError(f"An alarm's known_on must be a date, not {events['known_on'][known_on.isna()].iloc[0]!r}.")
    return is_onset, known_on.to_numpy(dtype="datetime64[D]")


def place(truth: Hindsight, events: pd.DataFrame) -> Events:
    """Put alarms on the grid, leaving out regions it lacks. Alarms of one day keep their order."""
    is_onset, known_on = checked(events)
    if not len(known_on) or truth.days.empty:
        return Events(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0, dtype=bool))
    region = truth.regions.get_indexer(events["region"])
    day = (known_on - np.datetime64(truth.days[0].date())).astype(int)
    order = np.lexsort((day, region))
    return Events(region.astype(np.int32), day.astype(np.int32), is_onset).only(order[region[order] >= 0])
