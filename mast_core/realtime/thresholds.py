"""A threshold per region and week, from the risk curves of the region's own quiet past.

Most false alarms come from the flattest stretches, so the curves are averaged, not the means.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.parallel import each_block
from mast_core.realtime.increments import onset_increment
from mast_core.realtime.parameters import MONTH, Parameters
from mast_core.realtime.run_lengths import SCORES, THRESHOLDS, risk_curves
from mast_core.windows import carried_forward, trailing_mean, trailing_sum, trailing_z

# The points at which risk curves are computed: mean decline in SDs, days per report, and band width in SDs.
DECLINES = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.2, 3])
SPANS = np.array([1.0, 2, 4, 7, 15])
BANDS = np.array([0, 0.25, 0.6, 1.2, 2, 3, 5, 8])
PRIOR_POINTS = 200


@dataclass(frozen=True)
class RiskCurves:
    """ln of false alarms per day, by week, region and each of THRESHOLDS, and the week of each row."""

    log_risk: np.ndarray
    week: Ints

    def thresholds(self, risk: float) -> Floats:
        """By row and region."""
        return self.weekly_thresholds([risk])[self.week, 0]

    def weekly_thresholds(self, risks: Sequence[float], span: slice = slice(None)) -> Floats:
        """By week, risk and region. A risk beyond either end of a curve gets the threshold at that end."""
        weeks, regions, points = self.log_risk[span].shape
        thresholds = np.empty((weeks, len(risks), regions))

        def fill(block: slice) -> None:
            curves = np.ascontiguousarray(self.log_risk[span, block])
            starts = np.arange(0, curves.size, points).reshape(weeks, -1)
            for place, target in enumerate(np.log(risks)):
                # Far quicker than a sum over so short an axis.
                upper = np.clip(np.einsum("wrt->wr", (curves > target).view(np.uint8)), 1, points - 1).astype(int)
                above, below = curves.take(starts + upper - 1), curves.take(starts + upper)
                fraction = np.clip((above - target) / np.maximum(above - below, 1e-9), 0, 1)
                thresholds[:, place, block] = THRESHOLDS[upper - 1] + fraction * np.diff(THRESHOLDS)[upper - 1]

        each_block(fill, regions)
        return thresholds


def week_numbers(dates: pd.DatetimeIndex) -> Ints:
    """Counted from 0, and changing on Sundays."""
    weeks = (dates.to_numpy("datetime64[D]").astype(int) + 4) // 7
    return weeks - weeks[0]


def usual(values: Floats, present: Bools, step_days: int, otherwise: float) -> Floats:
    """The mean over the steps of the last four weeks that had any."""
    recent = carried_forward(trailing_mean(np.where(present, values, np.nan), MONTH // step_days))
    return np.where(np.isnan(recent), otherwise, recent)


def log_risk_curves(
    score: Floats,
    band: Floats | None,
    days: Floats,
    informative: Bools,
    week: Ints,
    step_days: int,
    parameters: Parameters,
) -> np.ndarray:
    """Each week's curve uses the history before that week, and the span and band usual at its start."""
    present = ~np.isnan(score)
    history = _quiet_history(score, days, informative, week, step_days, parameters)
    week_starts = np.flatnonzero(np.diff(week, prepend=-1))
    span = usual(days, present, step_days, otherwise=step_days)[week_starts]
    width = np.zeros_like(span) if band is None else usual(band, present, step_days, otherwise=0)[week_starts]

    span, width, history = span.ravel(), width.ravel(), history.reshape(span.size, -1)
    log_risk = np.zeros((span.size, len(THRESHOLDS)))
    span_weights = _node_weights(np.log(span), np.log(SPANS))
    for band_node, band_weight in _node_weights(width * parameters.trusted_band, BANDS).items():
        for span_node, span_weight in span_weights.items():
            weight = band_weight * span_weight
            if (used := weight > 0).any():
                table = _table(None if band is None else BANDS[band_node], SPANS[span_node], parameters)
                # Most weeks share one span, and picking them out would take longer than the logs.
                cells = slice(None) if used.mean() > 0.5 else used
                logs = np.log(history[cells] @ table)
                log_risk[cells] += np.multiply(logs, weight[cells, None], out=logs)
    log_risk -= np.log(span)[:, None]
    return log_risk.reshape(len(week_starts), -1, len(THRESHOLDS))


def _quiet_history(
    score: Floats, days: Floats, informative: Bools, week: Ints, step_days: int, parameters: Parameters
) -> Floats:
    """By week and region, the share of the quiet past spent at each of DECLINES."""
    score = np.clip(score, -parameters.largest_z, parameters.largest_z)
    present = ~np.isnan(score)
    month = MONTH // step_days
    monthly_z = trailing_z(score, month)
    quiet = trailing_sum(monthly_z > parameters.growth_sds, parameters.quiet_days // step_days) == 0
    rows, regions = np.nonzero(informative & present & quiet)
    spans = days[rows, regions]
    mean_z = trailing_mean(score, parameters.decline_days // step_days)[rows, regions]
    decline = np.maximum(-mean_z, parameters.level_decline * np.sqrt(spans))

    shape = (week[-1] + 2, score.shape[1])
    cells = np.ravel_multi_index((week[rows] + 1, regions), shape)
    weekly = _histograms(cells, shape[0] * shape[1], decline, spans).reshape(*shape, -1)[:-1]
    prior_declines = np.linspace(*parameters.prior_declines, PRIOR_POINTS)
    prior = _histograms(np.zeros(PRIOR_POINTS, int), 1, prior_declines, parameters.prior_days / PRIOR_POINTS)
    for later in range(1, len(weekly)):
        weekly[later] += (1 - parameters.weekly_fading) * weekly[later - 1]
    history = weekly + prior
    return history / history.sum(axis=2, keepdims=True)


def _histograms(cells: Ints, count: int, decline: Floats, days: Floats | float) -> Floats:
    """For each of `count` cells, the days at each of DECLINES; a decline between two is shared by them."""
    size = len(DECLINES)
    position = np.interp(decline, DECLINES, np.arange(size))
    lower = np.minimum(position.astype(int), size - 2)
    bins, upper_days = cells * size + lower, days * (position - lower)
    totals = np.add(np.bincount(bins, days - upper_days, count * size), np.bincount(bins + 1, upper_days, count * size))
    # With nothing to count, bincount gives integers.
    return totals.astype(float).reshape(count, size)


def _node_weights(values: Floats, nodes: Floats) -> dict[int, Floats]:
    """The weights of linear interpolation, for the nodes that have any."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    reached = range(int(position.min()), int(np.ceil(position.max())) + 1)
    return {node: np.maximum(1 - np.abs(position - node), 0) for node in reached}


@cache
def _table(band: float | None, days: float, parameters: Parameters) -> Floats:
    return risk_curves(onset_increment(SCORES, band, days, parameters), -DECLINES)
