"""The chance of a rise: that the next two weeks will total more than the last two, in final figures.

A logistic model with no intercept. `python -m fitting` refits its coefficients; docs/situation.md has the terms.
"""

import json
from collections.abc import Mapping
from functools import cache, reduce
from importlib.resources import files

import numpy as np
from scipy.special import expit

from mast_core.arrays import Floats
from mast_core.situation.movement import Movement, Peers
from mast_core.situation.parameters import CallParameters
from mast_core.windows import lagged, or_zero

Terms = dict[str, Floats]
Coefficients = Mapping[str, Mapping[str, float]]

FIRST_SIGNAL = "first signal's log-odds"


@cache
def coefficients() -> Coefficients:
    return json.loads(files(__package__).joinpath("coefficients.json").read_text("utf-8"))


def levelness(local: Movement, parameters: CallParameters) -> Floats:
    """From 0 to 1: how far the counts have only scattered about one level, where a high week foretells a fall."""
    departure = np.abs(or_zero(local.departure))
    is_scatter = np.interp(local.persistence, parameters.persistence_range, (1, 0))
    return is_scatter * np.interp(departure, parameters.departure_range, (1, 0))


def own_terms(local: Movement, others: Peers, parameters: CallParameters) -> Terms:
    level = levelness(local, parameters)
    scale = (1 - level) / local.noise
    changes = _lags("change", local.change, 4, scale)
    return changes | {
        **_lags("small-count change", local.change, 2, scale * local.poisson),
        "height": local.height * scale,
        "season": others.season * scale,
        "departure from level": level * np.clip(local.departure, -1, 1),
    }


def peer_terms(local: Movement, others: Peers, parameters: CallParameters) -> Terms:
    epidemic = 1 - levelness(local, parameters)
    direction = np.tanh((others.change + lagged(others.change, 1)) / 2 / parameters.clear_change)
    return _lags("others' change", others.change, 3, epidemic / local.noise) | {
        "others' direction": epidemic * direction
    }


def second_terms(log_odds: Floats, local: Movement, second: Movement, its_others: Peers) -> Terms:
    return {
        FIRST_SIGNAL: log_odds,
        **_lags("change", second.change, 3, 1 / second.noise),
        **_lags("others' change", its_others.change, 2, its_others.trust / local.noise),
    }


def log_odds(local: Movement, others: Peers, fitted: Coefficients, parameters: CallParameters) -> Floats:
    """From one signal: between the fit for a region alone and that for a region among others."""
    terms = own_terms(local, others, parameters)
    alone = weighted(terms, fitted["alone"])
    among = weighted(terms | peer_terms(local, others, parameters), fitted["among"])
    return alone + others.trust * (among - alone)


def weighted(terms: Terms, weights: Mapping[str, float]) -> Floats:
    """A missing term is 0."""
    return reduce(np.add, (weights[name] * or_zero(term) for name, term in terms.items()))


def as_chance(log_odds: Floats, parameters: CallParameters) -> Floats:
    return parameters.least_chance + (1 - 2 * parameters.least_chance) * expit(log_odds)


def _lags(name: str, values: Floats, weeks: int, scale: Floats) -> Terms:
    return {f"{name}, {back} weeks back": lagged(values, back) * scale for back in range(weeks)}
