"""Which way each region is heading, and whether to believe a drop in its newest week."""

from dataclasses import dataclass
from typing import NamedTuple

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import DEFAULTS as ONSET
from mast_core.situation import chance
from mast_core.situation.context import WEEKS_KEPT, Context, recent
from mast_core.situation.movement import movement
from mast_core.situation.parameters import HALF_YEAR, CallParameters
from mast_core.situation.weeks import repaired
from mast_core.windows import at_rows, carried_forward, last_row


@dataclass(frozen=True)
class Heading:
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


def heading(totals: Floats, week: NewestWeek, context: Context) -> Heading:
    """From the weekly totals of the context's regions."""
    parameters = context.parameters
    totals = np.pad(totals, ((WEEKS_KEPT, 0), (0, 0)), constant_values=np.nan)
    filled, shared_fall = carried_forward(totals), _shared_fall(context)
    change = np.log((filled[-1] + parameters.pseudocount) / (filled[-2] + parameters.pseudocount))
    corroborated = (shared_fall < 0) & (change > 2 * shared_fall + np.log(parameters.deepest_shared))
    # A fall that grew day by day is no lone fault, unless the regions that this one moves with are still rising.
    doubtful = week.one_report | ((context.peers.trust[-1] > 0.5) & (context.peers.change[-1] > parameters.shared_fall))
    incomplete = (
        week.abrupt | (doubtful & _dropped(filled, parameters) & ~_dropped(filled[:-1], parameters))
    ) & ~corroborated
    # The fall that others show stands in for the report. With none, the call is that of the report before.
    held = incomplete & ((shared_fall != np.clip(shared_fall, *parameters.stand_in_range)) | (week.weeks_covered > 1))
    totals[-1] = np.where(incomplete, filled[-2] * np.exp(shared_fall), totals[-1])
    totals[held & (np.arange(len(totals))[::-1, None] < week.weeks_covered)] = np.nan
    totals = repaired(totals, parameters)
    call_week = last_row(~np.isnan(totals[-WEEKS_KEPT:]))[None]

    local, others, fitted = recent(movement(totals, parameters)), context.peers, chance.coefficients()
    log_odds = chance.log_odds(local, others, fitted, parameters)
    if second := context.second:
        terms = chance.second_terms(log_odds, local, second.movement, second.peers)
        joint = chance.weighted(terms, fitted["leading second signal" if second.leads else "other second signal"])
        log_odds = np.where(np.isnan(second.movement.change), log_odds, joint)

    def then(values: Floats, back: int = 0) -> Floats:
        return at_rows(values[-WEEKS_KEPT:], call_week - back)[0]

    newest, before, earlier = (then(totals, back) for back in range(3))
    # A quiet past shows how the chance fares on noise, and says nothing of a move far beyond that.
    changes = [np.zeros(totals.shape[1]), *(then(local.change, back) for back in range(parameters.move_weeks))]
    move = np.ptp(np.nancumsum(changes, axis=0), axis=0)
    is_beyond = np.interp(np.nan_to_num(move / then(local.noise)), parameters.beyond_noise, (0, 1))
    lead = np.clip(context.skill, is_beyond, 1) * (chance.as_chance(then(log_odds), parameters) - 0.5)
    # A first sharp fall that nothing corroborates may be incomplete too, even within the noise.
    unconfirmed = (
        doubtful
        & ~corroborated
        & (newest < ONSET.drop_factor * before)
        & (before > (1 - parameters.least_move) * earlier)
    )
    return Heading(
        chance=np.where(np.isnan(newest), np.nan, 0.5 + lead),
        looks_incomplete=incomplete,
        scattering=then(chance.levelness(local, parameters)) > 0.5,
        newest_rose=newest > (1 + parameters.least_move) * before,
        rose=newest > (1 + parameters.least_move) * np.fmin(before, earlier),
        fell=(newest < (1 - parameters.least_move) * np.fmax(before, earlier)) & ~unconfirmed,
    )


def _dropped(totals: Floats, parameters: CallParameters) -> Bools:
    """Well under what the weeks before led one to expect, where the last of those had not fallen already."""
    earlier, before, newest = totals[-3:]
    # Medians of the four weeks before, so that a return to normal after a spike is no drop.
    logs = np.log1p(totals[-5:-1])
    growth = np.nan_to_num(bottleneck.nanmedian(np.diff(logs, axis=0), axis=0))
    expected = np.expm1(bottleneck.nanmedian(logs[1:] + growth * np.array([[3], [2], [1]]), axis=0))
    fell = (newest < (1 - parameters.least_drop) * before) & (
        before - newest > parameters.drop_sds * np.sqrt(before + newest)
    )
    lowest_usual = np.fmin(
        parameters.dip_share,
        np.exp(-parameters.drop_noises * movement(totals[-HALF_YEAR - 3 : -1], parameters).noise[-1]),
    )
    return fell & (newest < lowest_usual * expected) & ~(before < parameters.first_drop_share * earlier)


def _shared_fall(context: Context) -> Floats:
    """The larger clear fall of the other regions and of the second signal, as a log change, or 0."""
    parameters = context.parameters
    witnesses = [(context.peers.change[-1], parameters.peers_errors * context.peers.error[-1])]
    if context.second:
        witnesses.append(
            (context.second.movement.change[-1], parameters.second_noises * context.second.movement.noise[-1])
        )
    return np.min(
        [np.where(change < -np.maximum(noise, parameters.shared_fall), change, 0) for change, noise in witnesses],
        axis=0,
    )
