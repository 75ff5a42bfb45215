"""Which way each region is heading, and whether to believe a drop in its newest week."""

from dataclasses import dataclass
from typing import NamedTuple

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import DEFAULTS
from mast_core.situation import chance
from mast_core.situation.context import WEEKS_KEPT, Context, recent
from mast_core.situation.movement import HALF_YEAR, PSEUDOCOUNT, movement
from mast_core.situation.weeks import DIP, repaired
from mast_core.windows import at_rows, carried_forward, last_row_where

# A fall of this much, in the other regions or in the second signal, vouches for a drop. It must also be clear of
# their noise: so many standard errors of the others' mean, and such a share of the second signal's noise.
SHARED_FALL, OTHERS_ERRORS, SECOND_NOISE = 0.05, 1.5, 0.75
# It vouches only for a drop of twice their own fall, and down to this share of that.
DEEPEST_SHARED = 0.75
# Their fall stands in for a deeper drop if it lies in this range. If they halved too, the feed is at fault.
STAND_IN_RANGE = (-0.6, -0.1)
# A drop is at least this many Poisson SDs, and this share, under the week before. It is also so many times the
# region's noise under what was expected.
DROP_SDS, LEAST_FALL, DROP_NOISES = 1.5, 0.1, 1.25
# After a drop, or a week under this share of the one before, it is the second in a row, and is believed.
FIRST_DROP = 0.75
# The figures have risen, or fallen, when the newest week is this far from either of the two before.
LEAST_MOVE = 0.05


@dataclass(frozen=True)
class Direction:
    """By region. A newest week that `looks_incomplete` plays no part in the rest.

    `scattering` marks level counts, whose chance of a rise speaks of their noise and not of a trend.
    `rose` and `fell` say whether the figures themselves have lately done so, and `newest_rose` in the last week.
    """

    chance: Floats
    looks_incomplete: Bools
    scattering: Bools
    newest_rose: Bools
    rose: Bools
    fell: Bools


class NewestWeek(NamedTuple):
    """By region: whether the onset test calls it a drop, whether one fault can sink it, and its report's weeks."""

    abrupt: Bools
    one_report: Bools
    weeks_covered: Ints


def direction(totals: Floats, week: NewestWeek, context: Context) -> Direction:
    """From the weekly totals of the context's regions."""
    totals = np.pad(totals, ((WEEKS_KEPT, 0), (0, 0)), constant_values=np.nan)
    filled, shared_fall = carried_forward(totals), _shared_fall(context)
    change = np.log((filled[-1] + PSEUDOCOUNT) / (filled[-2] + PSEUDOCOUNT))
    vouched = (shared_fall < 0) & (change > 2 * shared_fall + np.log(DEEPEST_SHARED))
    # A fall that grew day by day is no lone fault, unless the regions that this one moves with are still rising.
    doubtful = week.one_report | ((context.peers.trust[-1] > 0.5) & (context.peers.change[-1] > SHARED_FALL))
    incomplete = (week.abrupt | (doubtful & _dropped(filled) & ~_dropped(filled[:-1]))) & ~vouched
    # The fall that others show stands in for the report. With none, the call is that of the report before.
    held = incomplete & ((shared_fall != np.clip(shared_fall, *STAND_IN_RANGE)) | (week.weeks_covered > 1))
    totals[-1] = np.where(incomplete, filled[-2] * np.exp(shared_fall), totals[-1])
    totals[held & (np.arange(len(totals))[::-1, None] < week.weeks_covered)] = np.nan
    totals = repaired(totals)
    call_week = last_row_where(~np.isnan(totals[-WEEKS_KEPT:]))[-1:]

    own, others, fitted = recent(movement(totals)), context.peers, chance.coefficients()
    log_odds = chance.log_odds(own, others, fitted)
    if second := context.second:
        terms = chance.second_terms(log_odds, own, second.own, second.peers)
        joint = chance.weighted(terms, fitted["leading second signal" if second.leads else "other second signal"])
        log_odds = np.where(np.isnan(second.own.change), log_odds, joint)

    def then(values: Floats, back: int = 0) -> Floats:
        return at_rows(values[-WEEKS_KEPT:], call_week - back)[0]

    newest, before, earlier = (then(totals, back) for back in range(3))
    # A first sharp fall that nothing vouches for may be incomplete too, even within the noise.
    unconfirmed = doubtful & ~vouched & (newest < DEFAULTS.drop_factor * before) & (before > (1 - LEAST_MOVE) * earlier)
    return Direction(
        chance=np.where(np.isnan(newest), np.nan, chance.as_chance(then(log_odds))),
        looks_incomplete=incomplete,
        scattering=then(chance.levelness(own)) > 0.5,
        newest_rose=newest > (1 + LEAST_MOVE) * before,
        rose=newest > (1 + LEAST_MOVE) * np.fmin(before, earlier),
        fell=(newest < (1 - LEAST_MOVE) * np.fmax(before, earlier)) & ~unconfirmed,
    )


def _dropped(totals: Floats) -> Bools:
    """Well under what the weeks before led one to expect, where the last of those had not fallen already."""
    earlier, before, newest = totals[-3:]
    # Medians of the four weeks before, so that a return to normal after a spike is no drop.
    logs = np.log1p(totals[-5:-1])
    growth = np.nan_to_num(bottleneck.nanmedian(np.diff(logs, axis=0), axis=0))
    expected = np.expm1(bottleneck.nanmedian(logs[1:] + growth * np.array([[3], [2], [1]]), axis=0))
    fell = (newest < (1 - LEAST_FALL) * before) & (before - newest > DROP_SDS * np.sqrt(before + newest))
    lowest_usual = np.fmin(DIP, np.exp(-DROP_NOISES * movement(totals[-HALF_YEAR - 3 : -1]).noise[-1]))
    return fell & (newest < lowest_usual * expected) & ~(before < FIRST_DROP * earlier)


def _shared_fall(context: Context) -> Floats:
    """The larger clear fall of the other regions and of the second signal, as a log change, or 0."""
    witnesses = [(context.peers.change[-1], OTHERS_ERRORS * context.peers.error[-1])]
    if context.second:
        witnesses.append((context.second.own.change[-1], SECOND_NOISE * context.second.own.noise[-1]))
    return np.min(
        [np.where(change < -np.maximum(noise, SHARED_FALL), change, 0) for change, noise in witnesses], axis=0
    )
