"""Risk curves of the capped statistic, for standardised evidence with a constant mean."""

import numpy as np
from scipy.linalg import lapack

from mast_core.arrays import Floats

CELL = 0.125
# Far enough for level counts at the lowest risk on offer.
THRESHOLDS = np.geomspace(0.5, 400, 28)
_CELLS_SOLVED = 640
# Every run is given this small chance of ending at each step, which keeps the matrix regular.
_LEAK = 1e-11
SCORES = np.linspace(-10, 7, 1701)


def risk_curves(increments: Floats, means: Floats) -> Floats:
    """Alarms per step for each mean and each of THRESHOLDS, given the increment at each of SCORES."""
    return np.array([_risk_curve(increments, mean) for mean in means])


def _risk_curve(increments: Floats, mean: float) -> Floats:
    density = np.exp(-((SCORES - mean) ** 2) / 2)
    steps = _run_lengths(_cell_moves(increments, density / density.sum()))
    solved = (np.arange(len(steps)) + 0.5) * CELL
    log_steps = np.interp(THRESHOLDS, solved, np.log(steps))
    # Further out, a run is taken to lengthen as a driftless one does, which can only overstate the risk.
    log_steps += 2 * np.log(np.maximum(THRESHOLDS / solved[-1], 1))
    return np.exp(-log_steps)


def _cell_moves(increments: Floats, chances: Floats) -> Floats:
    """The chance of moving -n … n cells. Each increment is shared by its two nearest cells, to keep the drift."""
    reach = int(np.abs(increments).max() / CELL) + 1
    cell, fraction = np.divmod(increments / CELL + reach, 1)
    lower, size = cell.astype(int), 2 * reach + 1
    return np.add(np.bincount(lower, chances * (1 - fraction), size), np.bincount(lower + 1, chances * fraction, size))


def _run_lengths(moves: Floats) -> Floats:
    """The mean steps from zero until the statistic leaves its first 1, 2, 3 … cells.

    Each of those Markov chains is a leading block of the largest, so one LU factorisation solves them all.
    The matrix is diagonally dominant by columns, so LAPACK never has to swap its rows.
    """
    reach = len(moves) // 2
    band = np.zeros((3 * reach + 1, _CELLS_SOLVED), order="F")
    band[reach:] = -moves[:, None]
    sources = np.arange(reach + 1)
    band[2 * reach - sources, sources] = -np.cumsum(moves)[reach - sources]
    band[2 * reach] += 1 + _LEAK
    factors, _, _ = lapack.dgbtrf(band, reach, reach)
    from_zero = np.zeros((_CELLS_SOLVED, 1))
    from_zero[0] = 1
    forward, _ = lapack.dtbtrs(factors[2 * reach :], from_zero, uplo="L", diag="U")
    backward, _ = lapack.dtbtrs(factors[: 2 * reach + 1], np.ones_like(from_zero), uplo="U", trans="T")
    return np.cumsum(forward * backward)
