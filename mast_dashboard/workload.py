"""Telling costly work from cheap before it starts. A server queues the costly kind."""

from enum import Enum, auto
from typing import NamedTuple

# Dates by regions: about half a second of the onset test, and 50 MB.
COSTLY_CELLS = 400_000
# In cells of the onset test: one region's Markov chain in the published method, and one replayed day's calls.
CHAIN_CELLS, DAY_CELLS = 6000, 40_000
# The record and the feed each run the test several times over.
RUNS = 4


class Effort(Enum):
    STATUS = auto()
    FEED = auto()
    RECORD = auto()
    REPLAY = auto()
    SCAN = auto()


class Workload(NamedTuple):
    """`cells` are those tested, and `all_cells` those of every region, which inform each call.

    `weeks` are those that a replay would go through, and `tables` the signals and groups that a scan would.
    """

    cells: int = 0
    all_cells: int = 0
    chains: int = 0
    vintages: int = 0
    weeks: int = 0
    tables: int = 1

    def is_costly(self, effort: Effort) -> bool:
        once = max(self.cells, self.all_cells / 4, CHAIN_CELLS * self.chains)
        days = {Effort.RECORD: self.vintages, Effort.REPLAY: self.weeks}.get(effort, 0)
        runs = RUNS if effort in (Effort.FEED, Effort.RECORD) else self.tables if effort == Effort.SCAN else 1
        return max(runs * once, days * (DAY_CELLS + self.all_cells / 4)) > COSTLY_CELLS
