"""The risk and the delay of one threshold, on a grid of a given size."""

from functools import reduce

import numpy as np

from mast_core.arrays import Floats
from mast_core.calibration.regime import Regime
from mast_core.calibration.transitions import transitions

SETTLED = 1e-4
# Following the distribution is cheaper than solving for it, if it settles within so many cycles.
MAX_CYCLES = 10
SHORT_CYCLE = 16
# In days.
STRETCH = 32


def alarm_rate(regime: Regime, threshold: float, cells: int) -> float:
    """Alarms per day in the long run, with the statistic reset to 0 at each."""
    matrices = transitions(regime, threshold, cells)
    # The last state now only counts the alarms: what crosses also starts again from 0.
    matrices[:, :-1, 0] += matrices[:, :-1, -1]
    days = _cycle(regime, matrices)
    alarms = _follow_until_settled(days) if len(days) > SHORT_CYCLE else None
    return (_solve_for_alarms(days) if alarms is None else alarms) / len(days)


def mean_delay(regime: Regime, threshold: float, cells: int) -> float:
    """Mean days from a statistic of 0 to the alarm, which counts as 1, from a random day of the cycle."""
    days = _cycle(regime, transitions(regime, threshold, cells)[:, :-1, :-1])
    within_cycle = np.zeros(cells + 1)
    for day in reversed(days):
        within_cycle = 1 + day @ within_cycle
    try:
        remaining = np.linalg.solve(np.eye(cells + 1) - reduce(np.matmul, days), within_cycle)
    except np.linalg.LinAlgError:
        return np.inf
    total = 0.0
    for day in reversed(days):
        remaining = 1 + day @ remaining
        total += remaining[0]
    return float(total / len(days))


def _cycle(regime: Regime, matrices: Floats) -> list[Floats]:
    """Each day's matrix, ending on the day of lowest mean, when the statistic is likeliest to be 0."""
    by_kind = list(matrices)
    order = regime.day_kinds[1].tolist()
    first = int(regime.means[:, 0].argmin()) + 1
    return [by_kind[kind] for kind in order[first:] + order[:first]]


def _follow_until_settled(days: list[Floats]) -> float | None:
    """Alarms per cycle. Once a stretch ends as it did a cycle ago, the rest of that cycle would repeat too."""
    stretches = [days[first : first + STRETCH] for first in range(0, len(days), STRETCH)]
    state = np.zeros(len(days[0]))
    state[0] = 1
    ends, alarms = [state] * len(stretches), [np.inf] * len(stretches)
    for _ in range(MAX_CYCLES):
        for place, stretch in enumerate(stretches):
            before, previous, state = ends[place], alarms[place], reduce(np.ndarray.dot, stretch, state)
            ends[place], alarms[place], state[-1] = state, float(state[-1]), 0
            # Neither test is enough: the alarms come from a tail too small to show in the distribution, and
            # their number can stand still while the distribution drifts.
            if abs(alarms[place] - previous) < SETTLED * alarms[place] and np.abs(state - before).max() < SETTLED:
                return sum(alarms)
    return None


def _solve_for_alarms(days: list[Floats]) -> float:
    """Alarms per cycle, from one excursion between cycles that begin at 0.

    The system for the whole time to an alarm is singular in doubles near a risk of 1e-12; this one is not.
    """
    cycle = reduce(np.matmul, days)
    inner = cycle[1:-1, 1:-1]
    visits = np.linalg.solve(np.eye(len(inner)) - inner.T, cycle[0, 1:-1])
    return float((cycle[0, -1] + visits @ cycle[1:-1, -1]) / (1 + visits.sum()))
