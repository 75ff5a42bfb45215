"""How high the latest week is, in five levels, between the region's own baseline and its past peaks."""

import numpy as np
from scipy.special import gammaincinv, pdtrik

from mast_core.arrays import Bools, Floats
from mast_core.windows import divided

LEVELS = ("very-low", "low", "moderate", "high", "very-high")
PAST_WEEKS, FEWEST_WEEKS = 156, 52
# The newest weeks are left out where a year remains without them, so that a wave is not measured against itself.
RECENT_WEEKS = 13
WEEKS_NEEDED = PAST_WEEKS + RECENT_WEEKS
# The baseline is the mean plus two SD of this lowest share of weeks, and the top is this quantile.
QUIET_SHARE, TOP_QUANTILE = 0.35, 0.98
# A week that Poisson noise around the baseline reaches this often is never above low.
BY_CHANCE = 0.01
# A proportion of few cases is low only if, with this confidence, its last two weeks are under this part of the top.
SURELY, LOW_PART = 0.9, 0.25


def activity_bands(totals: Floats) -> Floats:
    """Where low, moderate, high and very high begin: four rows by region, NaN without a year of past weeks."""
    age = np.arange(len(totals))[::-1, None]
    earlier = np.where(age >= RECENT_WEEKS, totals, np.nan)
    past = np.where((~np.isnan(earlier)).sum(axis=0) >= FEWEST_WEEKS, earlier, np.where(age > 0, totals, np.nan))
    ordered, weeks = np.sort(past, axis=0), (~np.isnan(past)).sum(axis=0)
    quiet = ordered <= _quantile(ordered, weeks, QUIET_SHARE)
    mean = divided(np.where(quiet, ordered, 0).sum(axis=0), quiet.sum(axis=0))
    sd = np.sqrt(divided(np.where(quiet, (ordered - mean) ** 2, 0).sum(axis=0), quiet.sum(axis=0)))
    baseline = np.where(weeks >= FEWEST_WEEKS, np.maximum(mean + 2 * sd, 1), np.nan)
    top = np.maximum(_quantile(ordered, weeks, TOP_QUANTILE), baseline)
    bands = np.linspace(baseline, top, len(LEVELS) - 1)
    bands[1:] = np.maximum(bands[1:], np.ceil(pdtrik(1 - BY_CHANCE, baseline)))
    return bands


def activity_level(latest: Floats, bands: Floats) -> np.ndarray:
    """One of LEVELS, or empty where it cannot be said."""
    level = np.array(LEVELS)[(latest.round(6) > bands.round(6)).sum(axis=0)]
    return np.where(np.isnan(latest + bands[0]), "", level)


def is_surely_low(totals: Floats, bands: Floats) -> Bools:
    """Few cases are low in themselves. A proportion may not be: 2 visits in 20 are the share of a season's peak."""
    return gammaincinv(totals[-2:].sum(axis=0) + 1, SURELY) / 2 <= LOW_PART * bands[-1]


def _quantile(ordered: Floats, count: np.ndarray, share: float) -> Floats:
    """Of columns that are sorted, with NaN last. NumPy's own would loop over them."""
    position = share * np.maximum(count - 1, 0)
    below, above = (np.take_along_axis(ordered, end(position).astype(int)[None], 0)[0] for end in (np.floor, np.ceil))
    return below + (above - below) * (position % 1)
