"""Risk and delay by Monte Carlo counting, for thresholds low enough to be crossed often."""

import math

import numpy as np

from mast_core.arrays import Floats, Ints
from mast_core.calibration.regime import Regime
from mast_core.errors import MastError

LANES = 500
BLOCK_DAYS = 100
# Not counted: every lane starts at 0, from where an alarm takes longer than usual.
WARM_UP_BLOCKS = 5
MAX_DELAY_BLOCKS = 200


def simulate_risks(regime: Regime, thresholds: Floats, days: int, rng: np.random.Generator) -> Floats:
    """Alarms per day at each threshold, over at least `days` days, with a reset to 0 at each alarm."""
    blocks = math.ceil(days / (LANES * BLOCK_DAYS))
    phases = rng.integers(len(regime.means), size=LANES)
    levels = np.zeros((len(thresholds), LANES))
    crossed = np.empty((BLOCK_DAYS, *levels.shape), dtype=bool)
    alarms = np.zeros(len(thresholds))
    for block in range(-WARM_UP_BLOCKS, blocks):
        for today, increments in zip(crossed, _draw_block(regime, phases + block * BLOCK_DAYS, rng), strict=True):
            levels += increments
            np.greater(levels, thresholds[:, None], out=today)
            levels *= (levels > 0) & ~today
        if block >= 0:
            alarms += [np.count_nonzero(crossed[:, column]) for column in range(len(thresholds))]
    return alarms / (blocks * BLOCK_DAYS * LANES)


def simulate_delays(regime: Regime, thresholds: Floats, runs: int, rng: np.random.Generator) -> Floats:
    """Mean days from 0 to each threshold, over `runs` changes that each come on a random day of the cycle."""
    phases = rng.integers(len(regime.means), size=runs)
    level, peak = np.zeros((2, runs))
    quiet_days = np.zeros(len(thresholds))
    for block in range(MAX_DELAY_BLOCKS):
        for increments in _draw_block(regime, phases + block * BLOCK_DAYS, rng):
            level = np.maximum(level + increments, 0)
            peak = np.maximum(peak, level)
            waiting = (peak <= thresholds[:, None]).sum(axis=1)
            if not waiting.any():
                return 1 + quiet_days / runs
            quiet_days += waiting
    raise MastError("The delay is too long to simulate: raise alpha or lower sigma.")


def _draw_block(regime: Regime, first_days: Ints, rng: np.random.Generator) -> Floats:
    """Increments, days by lanes."""
    period, choices = regime.means.shape
    days = (np.arange(period + BLOCK_DAYS) % period)[first_days % period + np.arange(BLOCK_DAYS)[:, None]]
    means = regime.means.take(days * choices + rng.integers(choices, size=days.shape))
    return regime.detector.increment(means + regime.sigma * rng.standard_normal(days.shape), regime.sigma)
