"""How well the chance of a rise has done on the data's own past."""

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.situation.parameters import CallParameters
from mast_core.windows import lagged


def skill(chances: Floats, totals: Floats, parts: Bools, parameters: CallParameters) -> Floats:
    """By region, the share of its lead over a half that a chance keeps, by the share that scored best in the past.

    Both arrays are weeks by regions. A total has its own score, and does not count in that of all regions.
    """
    before = totals + lagged(totals, 1)
    after = lagged(before[::-1], 2)[::-1]
    outcome = np.sign(after - before)[-parameters.skill_weeks :] / 2
    lead = np.where(np.abs(outcome) > 0, chances[-parameters.skill_weeks :] - 0.5, 0)
    right, stated = np.nansum(lead * outcome, axis=0), np.nansum(lead**2, axis=0)
    prior, own_prior = parameters.pooled_skill_prior, parameters.own_skill_prior
    pooled = (right[parts].sum() + prior) / (stated[parts].sum() + prior)
    best_share = (right + own_prior * pooled) / (stated + own_prior)
    return np.interp(best_share, parameters.best_shares, parameters.kept_shares)
