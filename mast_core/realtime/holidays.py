"""Reports dip over a holiday and catch up after it. Neither is a change in the epidemic."""

from typing import NamedTuple

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.realtime.parameters import LAG_DAYS, WEEK


class Evened(NamedTuple):
    """`own` is each figure less its catch-up. `filled` raises a holiday's to the week before the holidays.

    `baseline` raises it no higher than the week after them, since a fall that lasts was real. It reads two weeks ahead.
    """

    own: Floats
    filled: Floats
    baseline: Floats


def evened(values: Floats, is_holiday: Bools, step_days: int, catch_up_days: int) -> Evened:
    """What a holiday's reports fall short of the week before it is owed, and the next reports' excess repays that.

    >>> weeks = np.array([[200.0], [110], [150], [260], [330]])
    >>> own, _, baseline = evened(weeks, np.array([0, 1, 1, 0, 0], bool), 7, 14)
    >>> own.ravel().tolist(), baseline.ravel().tolist()
    ([200.0, 110.0, 150.0, 200.0, 250.0], [200.0, 200.0, 200.0, 200.0, 250.0])
    """
    if not is_holiday.any():
        return Evened(values, values, values)
    week, own, filled, baseline = WEEK // step_days, values.copy(), values.copy(), values.copy()
    runs = np.flatnonzero(np.diff(is_holiday, prepend=False, append=False)).reshape(-1, 2)
    for first, end in runs[runs[:, 0] >= week]:
        week_before, owed = filled[first - week : first], np.zeros(values.shape[1])
        for row in range(first, min(end + catch_up_days // step_days, len(values))):
            excess = np.nan_to_num(own[row] - week_before[(row - first) % week])
            repaid, short = np.clip(excess, 0, owed), np.maximum(-excess, 0) * (row < end)
            owed += short - repaid
            own[row] -= repaid
            filled[row] = baseline[row] = own[row] + short
            after = end + (row - end) % week
            if row < after and (after - row) * step_days <= LAG_DAYS - WEEK:
                later = values[after] if after < len(values) else np.nan
                baseline[row] = own[row] + np.nan_to_num(np.clip(later - own[row], 0, short))
    return Evened(own, filled, baseline)
