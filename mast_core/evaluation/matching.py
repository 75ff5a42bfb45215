"""Which onsets of two analyses are the same onset."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date

import numpy as np
import pandas as pd

from mast_core.evaluation.events import checked

# Four weekly reports. Any further apart, and staff would have acted on two separate alarms.
MAX_MOVE_DAYS = 28


def match_onsets(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Compare two frames of events. Gives a row per onset: region, change, and its known_on `before` and `after`.

    Within a region, onsets are paired one to one, nearest first, up to 28 days apart. `change` is `kept` for a
    pair with one date, `moved` for any other pair, `withdrawn` if only in `before` and `new` if only in `after`.
    """
    old, new = onsets_by_region(before), onsets_by_region(after)
    rows: list[tuple[Hashable, str, date | None, date | None]] = []
    for region in old | new:
        was, now = old.get(region, []), new.get(region, [])
        pairs = pair(was, now)
        rows += [(region, "kept" if was[i] == now[j] else "moved", was[i], now[j]) for j, i in pairs.items()]
        rows += [(region, "withdrawn", day, None) for i, day in enumerate(was) if i not in pairs.values()]
        rows += [(region, "new", None, day) for j, day in enumerate(now) if j not in pairs]
    rows.sort(key=lambda row: (str(row[0]), row[3] or row[2]))
    table = pd.DataFrame(rows, columns=["region", "change", "before", "after"])
    return table.astype(dict.fromkeys(["before", "after"], "datetime64[us]"))


def onsets_by_region(events: pd.DataFrame) -> dict[Hashable, list[date]]:
    is_onset, known_on = checked(events)
    onsets = defaultdict(list)
    if is_onset.any():
        for region, day in zip(np.asarray(events["region"])[is_onset], known_on[is_onset].tolist(), strict=True):
            onsets[region].append(day)
    return {region: sorted(days) for region, days in onsets.items()}


def pair(before: Sequence[date], after: Sequence[date]) -> dict[int, int]:
    """Positions in `after`, each mapped to its partner's position in `before`."""
    moves = ((abs((now - was).days), j, i) for i, was in enumerate(before) for j, now in enumerate(after))
    pairs: dict[int, int] = {}
    for _, j, i in sorted(move for move in moves if move[0] <= MAX_MOVE_DAYS):
        if j not in pairs and i not in pairs.values():
            pairs[j] = i
    return pairs
