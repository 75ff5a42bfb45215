"""How much of its final figure a week has when it is first published, going by earlier vintages."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.realtime import Series
from mast_core.realtime.parameters import WEEK
from mast_core.situation.parameters import DEFAULTS, CallParameters
from mast_core.situation.weeks import resolution


def to_learn_from(vintages: Sequence[date], parameters: CallParameters = DEFAULTS) -> tuple[list[date], bool]:
    """Given all that are known: the settled ones, and True; or while those are too few, all the earlier ones."""
    settled = [day for day in vintages if day <= vintages[-1] - timedelta(parameters.settled_days)]
    is_enough = len(settled) >= parameters.fewest_settled
    return list(settled if is_enough else vintages[:-1])[-parameters.recent_vintages :], is_enough


def first_and_final(present: Series, earlier: Sequence[pd.DataFrame], weeks: int) -> tuple[Floats, Floats]:
    """Each earlier vintage's last weeks, as it had them and as they stand now: weeks by vintages by regions.

    Of vintages that end on one date, the first is used.
    """
    first_of_each = list({frame.index[-1]: frame for frame in reversed(earlier)}.values())[::-1]
    unit = resolution(present)
    first, final = np.empty((2, weeks, len(first_of_each), len(unit)))
    for place, frame in enumerate(first_of_each):
        first[:, place] = last_weeks(present, frame, frame.index[-1], weeks) / unit
        final[:, place] = last_weeks(present, present.values, frame.index[-1], weeks) / unit
    return first, final


def last_weeks(present: Series, frame: pd.DataFrame, end: pd.Timestamp, weeks: int) -> Floats:
    """A vintage's weekly totals up to `end`, for the present regions."""
    per_week, regions = WEEK // present.step_days, present.values.columns
    rows = np.arange(1 - weeks * per_week, 1) + (end - frame.index[0]).days // present.step_days
    inside = (rows >= 0) & (rows < len(frame))
    aligned = frame if frame.columns.equals(regions) else frame.reindex(columns=regions)
    values = np.where(inside[:, None], aligned.to_numpy(float)[rows * inside], np.nan)
    return np.maximum(values.reshape(weeks, per_week, -1).sum(axis=1), 0)


def incomplete_weeks(
    present: Series, earlier: Sequence[pd.DataFrame], parameters: CallParameters = DEFAULTS
) -> int | None:
    """How many of the newest weeks are usually far from complete. None until the vintages show it.

    It goes by all regions together, since the delay is the reporting system's and small counts cannot show it.
    """
    first, final = first_and_final(present, earlier, parameters.longest_delay_weeks)
    both = ~np.isnan(first + final)
    first, final = (np.where(both, figures, 0).sum(axis=(1, 2)) for figures in (first, final))
    if both[-1].any(axis=1).sum() < parameters.fewest_vintages or final[-1] < parameters.fewest_counts:
        return None
    return int(np.cumprod((first < parameters.complete_share * final)[::-1]).sum())
