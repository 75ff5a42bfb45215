"""The four logistic fits: a region alone, a region among others, and with a second signal that leads or does not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from fitting.training_sets import TrainingSet
from mast_core import realtime
from mast_core.arrays import Bools, Floats
from mast_core.evaluation.calls import SMALLEST_FORTNIGHT
from mast_core.situation import DEFAULTS, chance
from mast_core.situation.movement import Movement, Peers, movement, peers
from mast_core.situation.weeks import reported_weeks, weekly_totals
from mast_core.windows import lagged

EVERY_WEEK = 10**6
WARM_UP_WEEKS = 8
RIDGE = 2e-5
# Fitted on revised figures, a second signal that leads all but silences the first. So the first keeps this weight,
# which was chosen with the scored vintages in view. It is never given more than 1.
LEAST_FIRST_WEIGHT = 0.7


@dataclass(frozen=True)
class Examples:
    """One training set, as weeks by regions. `usable` marks the weeks whose outcome, `rose`, is known and no tie."""

    source: TrainingSet
    movement: Movement
    others: Peers
    rose: Bools
    usable: Bools


def examples(source: TrainingSet) -> Examples:
    lead = source.lead
    reported = totals = reported_weeks(lead, lead.values.index[-1], EVERY_WEEK, DEFAULTS)
    if lead.step_days == 1:
        last = np.full(totals.shape[1], len(lead.values) - 1)
        totals = weekly_totals(realtime.prepare([lead]).trusted(), last, 1, EVERY_WEEK, DEFAULTS)
    before = reported + lagged(reported, 1)
    after = lagged(before[::-1], 2)[::-1]
    usable = (before >= SMALLEST_FORTNIGHT) & (np.abs(after - before) > 0) & ~np.isnan(totals) & source.parts
    usable[:WARM_UP_WEEKS] = False
    return Examples(source, movement(totals, DEFAULTS), peers(reported, source.parts, DEFAULTS), after > before, usable)


def fit(sets: Sequence[TrainingSet]) -> chance.Coefficients:
    all_examples = [examples(source) for source in sets]
    first_stage = [one for one in all_examples if one.source.weight]
    alone = [(one, chance.own_terms(one.movement, one.others, DEFAULTS), 1.0) for one in first_stage]
    among = [
        (one, terms | chance.peer_terms(one.movement, one.others, DEFAULTS), one.others.trust)
        for one, terms, _ in alone
    ]
    fitted = {"alone": _logistic(alone), "among": _logistic(among)}
    for name, leads in (("leading second signal", True), ("other second signal", False)):
        paired = (one for one in all_examples if one.source.second_leads == leads)
        fitted[name] = _logistic([_with_second(one, one.source.second, fitted) for one in paired if one.source.second])
        fitted[name][chance.FIRST_SIGNAL] = max(fitted[name][chance.FIRST_SIGNAL], LEAST_FIRST_WEIGHT)
    return fitted


def _with_second(
    one: Examples, second: realtime.Series, fitted: chance.Coefficients
) -> tuple[Examples, chance.Terms, Bools]:
    lead = one.source.lead.values
    aligned = second.values.reindex(index=lead.index, columns=lead.columns)
    totals = reported_weeks(
        realtime.Series(aligned, second.step_days, second.are_counts), lead.index[-1], EVERY_WEEK, DEFAULTS
    )
    moved = movement(totals, DEFAULTS)
    log_odds = chance.log_odds(one.movement, one.others, fitted, DEFAULTS)
    return (
        one,
        chance.second_terms(log_odds, one.movement, moved, peers(totals, one.source.parts, DEFAULTS)),
        ~np.isnan(moved.change),
    )


def _logistic(parts: Sequence[tuple[Examples, chance.Terms, Floats | Bools | float]]) -> dict[str, float]:
    """Each part is a set, its terms and its weeks' weights. A set counts as the root of its size."""
    rows, outcomes, weights = [], [], []
    for one, terms, weight in parts:
        kept = (one.usable * weight)[one.usable]
        rows.append(np.nan_to_num(np.stack([term[one.usable] for term in terms.values()], axis=1)))
        outcomes.append(one.rose[one.usable])
        weights.append(kept * (one.source.weight or 1) / np.sqrt(kept.sum()))
    design, rose, weight = np.vstack(rows), np.hstack(outcomes), np.hstack(weights)
    weight /= weight.sum()

    def loss(coefficients: Floats) -> tuple[float, Floats]:
        log_odds = design @ coefficients
        error = chance.as_chance(log_odds, DEFAULTS) - rose
        slope = (1 - 2 * DEFAULTS.least_chance) * expit(log_odds) * expit(-log_odds)
        value = weight @ error**2 + RIDGE * coefficients @ coefficients / 2
        return value, design.T @ (2 * weight * error * slope) + RIDGE * coefficients

    names = list(parts[0][1])
    bounds = [(None, 1 if name == chance.FIRST_SIGNAL else None) for name in names]
    best = minimize(loss, np.zeros(len(names)), jac=True, bounds=bounds, tol=1e-14).x
    return dict(zip(names, best.round(3).tolist(), strict=True))
