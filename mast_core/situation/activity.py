"""How high the latest week is, in five levels, between the region's own baseline and its past peaks."""

import numpy as np
from scipy.special import gammaincinv, pdtrik

from mast_core.arrays import Bools, Floats, Ints
from mast_core.situation.call import Activity
from mast_core.situation.parameters import YEAR, CallParameters
from mast_core.windows import divided

UNKNOWN = -1


def activity_bands(totals: Floats, parameters: CallParameters) -> tuple[Floats, Floats]:
    """Where low, moderate, high and very high begin, and the past peaks: NaN without a year of past weeks."""
    age = np.arange(len(totals))[::-1, None]
    earlier = np.where(age >= parameters.recent_weeks, totals, np.nan)
    past = np.where((~np.isnan(earlier)).sum(axis=0) >= YEAR, earlier, np.where(age > 0, totals, np.nan))
    ordered, weeks = np.sort(past, axis=0), (~np.isnan(past)).sum(axis=0)
    quiet = ordered <= _quantile(ordered, weeks, parameters.quiet_share)
    mean = divided(np.where(quiet, ordered, 0).sum(axis=0), quiet.sum(axis=0))
    sd = np.sqrt(divided(np.where(quiet, (ordered - mean) ** 2, 0).sum(axis=0), quiet.sum(axis=0)))
    baseline = np.where(weeks >= YEAR, np.maximum(mean + 2 * sd, 1), np.nan)
    top = np.maximum(_quantile(ordered, weeks, parameters.top_quantile), parameters.least_top * baseline)
    bands = np.linspace(baseline, top, len(Activity) - 1)
    bands[1] = np.maximum(bands[1], np.ceil(pdtrik(1 - parameters.by_chance, baseline)))
    for band in range(2, len(bands)):
        bands[band] = np.maximum(bands[band], bands[band - 1] + parameters.narrowest_band * np.sqrt(bands[band - 1]))
    return bands, np.maximum(top, bands[1])


def activity_level(totals: Floats, bands: Floats, are_counts: bool, parameters: CallParameters) -> Ints:
    """The last week's place among the levels, or UNKNOWN. A count's level moves only when chance cannot explain it."""
    weeks = totals[-parameters.recent_weeks :]
    margin = parameters.steady_sds * np.sqrt(weeks) if are_counts else 0
    lowest, highest = (
        (edge.round(6)[:, None] > bands.round(6)).sum(axis=1) for edge in (weeks - margin, weeks + margin)
    )
    level = lowest[0]
    for low, high in zip(lowest, highest, strict=True):
        level = np.clip(level, low, high)
    return np.where(np.isnan(weeks[-1] + bands[0]), UNKNOWN, level)


def is_surely_low(totals: Floats, top: Floats, parameters: CallParameters) -> Bools:
    """Few cases are low in themselves. A proportion may not be: 2 visits in 20 are the share of a season's peak."""
    return gammaincinv(totals[-2:].sum(axis=0) + 1, parameters.surely_low) / 2 <= parameters.low_share * top


def _quantile(ordered: Floats, count: np.ndarray, share: float) -> Floats:
    """Of columns that are sorted, with NaN last. NumPy's own would loop over them."""
    position = share * np.maximum(count - 1, 0)
    below, above = (np.take_along_axis(ordered, end(position).astype(int)[None], 0)[0] for end in (np.floor, np.ceil))
    return below + (above - below) * (position % 1)
