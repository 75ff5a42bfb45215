"""The steps that the test takes: one signal's evidence, or several signals' joined into one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.evidence import Evidence
from mast_core.realtime.parameters import Parameters
from mast_core.windows import at_rows, carried_forward, divided, lagged, last_row_where, previous_value


@dataclass(frozen=True)
class Steps:
    """Dates-by-regions arrays; `log_ratio` is NaN where there is no step.

    `span` is each step's in days, `dropped` marks a lone abrupt drop, and `shares` splits
    `log_ratio / sd` among several signals.
    """

    log_ratio: Floats
    sd: Floats
    span: Ints
    dropped: Bools
    shares: tuple[Floats, ...] = ()

    @property
    def days(self) -> Floats:
        return self.span.astype(float)


def steps_of(evidence: Evidence, step_days: int) -> Steps:
    return Steps(evidence.log_ratio, evidence.sd, np.maximum(evidence.span, 1) * step_days, evidence.dropped)


def placed(steps: Steps, own_dates: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> Steps:
    """Each row moved to the first of `dates` on which it is known."""
    rows = dates.searchsorted(own_dates)
    inside = rows < len(dates)

    def moved(values: np.ndarray, fill: float) -> np.ndarray:
        grid = np.full((len(dates), values.shape[1]), fill, dtype=values.dtype)
        grid[rows[inside]] = values[inside]
        return grid

    return Steps(moved(steps.log_ratio, np.nan), moved(steps.sd, np.nan), moved(steps.span, 1), moved(steps.dropped, 0))


def join(signals: Sequence[Steps], step_days: int, parameters: Parameters) -> Steps:
    """A weighted sum of the signals' standardised evidence, scaled back to unit SD by their correlations."""
    lead = signals[0]
    leads = ~np.isnan(lead.log_ratio)
    last_lead = last_row_where(leads)
    lead_silent = (last_lead < 0) | (
        (np.arange(len(leads))[:, None] - last_lead) * step_days > parameters.lead_silent_days
    )
    stepping = leads | (lead_silent & np.any([~np.isnan(signal.log_ratio) for signal in signals], axis=0))
    scores, precisions = zip(*(_gathered(signal, stepping) for signal in signals), strict=True)

    weights = [~np.isnan(score) * (1.0 if place else parameters.lead_weight) for place, score in enumerate(scores)]
    variance = sum(weight**2 for weight in weights)
    for one, other in combinations(range(len(signals)), 2):
        variance = variance + 2 * weights[one] * weights[other] * _correlation(scores[one], scores[other], parameters)
    weights = [divided(weight, np.sqrt(variance)) for weight in weights]
    shares = [weight * np.nan_to_num(score) for weight, score in zip(weights, scores, strict=True)]
    precision = np.sum(
        [
            weight * np.nan_to_num(signal_precision)
            for weight, signal_precision in zip(weights, precisions, strict=True)
        ],
        axis=0,
    )

    # A signal that rises for reasons of its own must not raise the alarm while the first one falls.
    excess = np.fmax(np.sum(shares, axis=0) - scores[0] - parameters.largest_lift, 0)
    rising = [np.maximum(share, 0) for share in shares[1:]]
    cut = np.minimum(np.nan_to_num(divided(excess, np.sum(rising, axis=0))), 1)
    shares[1:] = [share - cut * part for share, part in zip(shares[1:], rising, strict=True)]
    return Steps(
        log_ratio=np.sum(shares, axis=0) / precision,
        sd=1 / precision,
        span=np.where(leads, lead.span, np.max([signal.span for signal in signals], axis=0)),
        dropped=np.any([signal.dropped for signal in signals], axis=0),
        shares=tuple(shares),
    )


def _gathered(signal: Steps, stepping: Bools) -> tuple[Floats, Floats]:
    """A signal's standardised evidence since the step before, and that evidence per unit of log ratio."""
    present = ~np.isnan(signal.log_ratio)
    step_before = lagged(last_row_where(stepping).astype(float), 1, fill=-1).astype(int)

    def since_step(values: Floats) -> Floats:
        totals = np.cumsum(np.where(present, values, 0), axis=0)
        return totals - np.nan_to_num(at_rows(totals, step_before))

    root_reports = np.sqrt(since_step(np.ones(present.shape))) * stepping
    return divided(since_step(signal.log_ratio / signal.sd), root_reports), divided(
        since_step(1 / signal.sd), root_reports
    )


def _correlation(one: Floats, other: Floats, parameters: Parameters) -> Floats:
    """How alike two signals' noise has been so far. Changes from step to step leave out the wave they share."""
    both = ~np.isnan(one + other)
    changes, largest = [], parameters.largest_z_change
    for score in (np.where(both, one, np.nan), np.where(both, other, np.nan)):
        changes.append(np.nan_to_num(np.clip(score - previous_value(score), -largest, largest)))
    spread = np.sqrt((changes[0] ** 2).cumsum(axis=0) * (changes[1] ** 2).cumsum(axis=0))
    measured = np.nan_to_num(carried_forward(divided((changes[0] * changes[1]).cumsum(axis=0), spread)))
    seen, prior = both.cumsum(axis=0), parameters.prior_reports
    return np.clip((seen * measured + prior * parameters.prior_correlation) / (seen + prior), 0, 1)
