"""Compare methods at equal realised risk, from each one's scores over a range of settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Floats
from mast_core.errors import MastError
from mast_core.evaluation.scoring import Score

RESAMPLES = 1000
# An interval from the few resamples that happen to reach the risk would be too narrow.
MIN_SHARE_REACHING = 0.9


@dataclass(frozen=True)
class OperatingPoint:
    """A method's mean delay in days, and its share of waves caught, at one realised risk."""

    delay: float
    caught: float


@dataclass(frozen=True)
class DelayDifference:
    """Days, with a 95% interval. Negative means that the first method is sooner."""

    estimate: float
    low: float
    high: float


def at_risk(scores: Sequence[Score], realised_risk: float) -> OperatingPoint:
    """Read a method's record at a realised risk. NaN unless its settings reach that risk from both sides.

    Each realised risk is given the setting with the shortest mean delay among those with no more false alarms,
    so one unlucky setting cannot count against a method. Between two such risks, delay and share caught are
    interpolated in the square root of the risk, on which scale a count's noise is even and zero has a place.
    """
    _check_risk(realised_risk)
    risk, delay, caught = np.array([(s.realised_risk, s.mean_delay, s.caught) for s in scores]).reshape(-1, 3).T
    return OperatingPoint(*_read_envelope(risk, delay, realised_risk, delay, caught))


def delay_difference(
    scores_a: Sequence[Score], scores_b: Sequence[Score], realised_risk: float, seed: int = 0
) -> DelayDifference:
    """`at_risk`'s delay for a less that for b, with a percentile interval from resampling regions.

    Both methods get the same resamples, and each is read afresh at the risk, so the interval includes the noise
    of the false alarms. Regions are taken as independent: waves that they share make it somewhat too narrow.
    The interval is NaN with under two regions that had a wave, or if a tenth of resamples miss the risk.
    """
    estimate = at_risk(scores_a, realised_risk).delay - at_risk(scores_b, realised_risk).delay
    if math.isnan(estimate):
        return DelayDifference(estimate, math.nan, math.nan)
    truth = scores_a[0].by_region[["quiet_days", "waves"]]
    if not all(s.by_region.quiet_days.equals(truth.quiet_days) for s in (*scores_a, *scores_b)):
        raise MastError("Two methods can be compared only when they are scored against the same counts.")

    regions = len(truth)
    draws = np.random.default_rng(seed).multinomial(regions, np.full(regions, 1 / regions), RESAMPLES).astype(float)
    differences = _delays(scores_a, draws, realised_risk) - _delays(scores_b, draws, realised_risk)
    if (truth.waves > 0).sum() < 2 or np.isfinite(differences).mean() < MIN_SHARE_REACHING:
        return DelayDifference(estimate, math.nan, math.nan)
    return DelayDifference(estimate, *np.nanquantile(differences, [0.025, 0.975]).tolist())


def _check_risk(realised_risk: float) -> None:
    if not 0 <= realised_risk <= 1:
        raise MastError(f"A realised risk lies between 0 and 1, not at {realised_risk}.")


def _read_envelope(risk: Floats, delay: Floats, target: float, *columns: Floats) -> list[float]:
    if not len(risk) or np.isnan(delay).any() or not risk.min() <= target <= risk.max():
        return [math.nan] * len(columns)
    order = np.lexsort((delay, risk))
    is_record = delay[order] < np.append(np.inf, np.minimum.accumulate(delay[order])[:-1])
    best = order[np.maximum.accumulate(np.where(is_record, np.arange(len(order)), 0))]
    return [float(np.interp(math.sqrt(target), np.sqrt(risk[order]), column[best])) for column in columns]


def _delays(scores: Sequence[Score], draws: Floats, target: float) -> Floats:
    """The delay at the target for each row of `draws`, which says how often each region was drawn."""

    def pooled(part: str, whole: str) -> Floats:
        parts = draws @ np.column_stack([s.by_region[part] for s in scores])
        wholes = draws @ scores[0].by_region[[whole]].to_numpy()
        return parts / np.where(wholes > 0, wholes, np.nan)

    resamples = zip(pooled("false_alarms", "quiet_days"), pooled("total_delay", "waves"), strict=True)
    return np.array([_read_envelope(risk, delay, target, delay)[0] for risk, delay in resamples])
