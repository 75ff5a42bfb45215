"""Which onsets of two analyses are the same onset."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date

import numpy as np
import pandas as pd

from mast_core.evaluation.events import checked

# Four weekly reports. Any further apart, and staff would have acted on two separate alarms.
MAX_MOVE_DAYS = 28


def onsets_by_region(events: pd.DataFrame) -> dict[Hashable, list[date]]:
    is_onset, known_on = checked(events)
    onsets = defaultdict(list)
    if is_onset.any():
        for region, day in zip(np.asarray(events["region"])[is_onset], known_on[is_onset].tolist(), strict=True):
            onsets[region].append(day)
    return {region: sorted(days) for region, days in onsets.items()}


def pair(before: Sequence[date], after: Sequence[date]) -> dict[int, int]:
    """Positions in `after`, each mapped to its partner's in `before`: one to one, and the nearest first."""
    moves = ((abs((now - was).days), j, i) for i, was in enumerate(before) for j, now in enumerate(after))
    pairs: dict[int, int] = {}
    for _, j, i in sorted(move for move in moves if move[0] <= MAX_MOVE_DAYS):
        if j not in pairs and i not in pairs.values():
            pairs[j] = i
    return pairs
