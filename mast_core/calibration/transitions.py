"""One day's move of the statistic, as a matrix over an even grid from 0 to the threshold.

This is the chain of Brook and Evans (1972), except that a move ending between grid points is shared among
the nearest six by polynomial interpolation, where they round it. That keeps the increment's moments, so
dozens of points do the work of thousands. The price is that a few entries are slightly negative.
"""

from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from mast_core.arrays import Floats
from mast_core.calibration.regime import Regime

STENCIL = 6
# In σ: a ratio further than this from its mean has a chance of 1e-19.
REACH = 9
PIECES_PER_SIGMA = 3
GAUSS_NODES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


def transitions(regime: Regime, threshold: float, cells: int) -> Floats:
    """Per kind of day, the chance of each move. Points 0 to `cells` are the grid; one more absorbs alarms."""
    moments, below, above = _cell_moments(regime, threshold, cells)
    points = cells + 1
    chances = moments[:, :, 0]
    matrices = np.zeros((len(moments), points + 1, points + 1))
    _share_among_points(moments, out=matrices[:, :points, :points])
    # From point i, the first cells − i of the possible moves end below 0, and the last i above the threshold.
    matrices[:, :points, 0] += np.column_stack([below, chances[:, :cells]]).cumsum(axis=1)[:, ::-1]
    matrices[:, :points, -1] = np.column_stack([above, chances[:, ::-1][:, :cells]]).cumsum(axis=1)
    matrices[:, -1, -1] = 1
    return matrices


def _cell_moments(regime: Regime, threshold: float, cells: int) -> tuple[Floats, Floats, Floats]:
    """Split increments from −threshold to threshold into cells of the grid's width.

    Gives E[position within the cell ** power; in the cell] by kind of day, cell and power, then the chances
    of an increment below and above all the cells.
    """
    width = threshold / cells
    edges = regime.detector.inverse(np.arange(-cells, cells + 1) * width, regime.sigma)
    ratios, weights = _quadrature(regime, edges)
    position = np.clip(regime.detector.increment(ratios, regime.sigma) / width + cells + 1, 0, 2 * cells + 1)
    cell = position.astype(int)
    rows = cell[:, None] * STENCIL + np.arange(STENCIL)
    powers = np.vander(position - cell, STENCIL, increasing=True)
    by_cell = scipy.sparse.csc_array(
        (powers.ravel(), rows.ravel(), np.arange(len(ratios) + 1) * STENCIL),
        shape=((2 * cells + 2) * STENCIL, len(ratios)),
    )
    moments = (by_cell @ weights).T.reshape(-1, 2 * cells + 2, STENCIL)
    return moments[:, 1:-1], moments[:, 0, 0], moments[:, -1, 0]


def _quadrature(regime: Regime, edges: Floats) -> tuple[Floats, Floats]:
    """Ratios, and their chances on each kind of day, for integrals that break at `edges`.

    Integrating over the ratio avoids the pole that the density of MAST's increment has at 0.
    """
    sigma, reach = regime.sigma, REACH * regime.sigma
    # Means far outside the edges all act alike.
    means = np.clip(regime.day_kinds[0], edges[0] - reach, edges[-1] + reach)
    low, high = means.min() - reach, means.max() + reach
    breaks = np.union1d(np.arange(low, high, sigma / PIECES_PER_SIGMA), np.clip(edges, low, high))
    half = np.diff(breaks)[:, None] / 2
    ratios = (breaks[:-1, None] + half * (1 + GAUSS_NODES)).ravel()
    weights = np.exp(-0.5 * np.subtract.outer(ratios / sigma, means / sigma) ** 2).sum(axis=2)
    weights *= (half * GAUSS_WEIGHTS).reshape(-1, 1)
    return ratios, weights / weights.sum(axis=0)


def _share_among_points(moments: Floats, out: Floats) -> None:
    """Fill in the moves that end inside the grid."""
    kinds, cells = len(moments), moments.shape[1] // 2
    middle = STENCIL // 2
    # Away from the ends, a move's chance depends only on its length.
    shares = moments @ _lagrange(1 - middle)
    by_length = np.zeros((kinds, 2 * cells + STENCIL - 1))
    for point in range(STENCIL):
        by_length[:, point : point + 2 * cells] += shares[:, :, point]
    out[:] = sliding_window_view(by_length[:, middle - 1 : 1 - middle], cells + 1, axis=1)[:, ::-1]
    # Near them, the stencils are one-sided.
    bottom, top = _end_weights()
    seen_from = sliding_window_view(moments.reshape(kinds, -1), cells * STENCIL, axis=1)[:, ::-STENCIL]
    out[:, :, :STENCIL] = np.ascontiguousarray(seen_from[:, :, : len(bottom)]) @ bottom
    out[:, :, -STENCIL:] = np.ascontiguousarray(seen_from[:, :, -len(top) :]) @ top


@cache
def _lagrange(first: int) -> Floats:
    """Coefficients, by power and point, of the polynomials that interpolate at first, first + 1, …"""
    return np.linalg.inv(np.vander(np.arange(first, first + STENCIL, dtype=float), increasing=True))


@cache
def _end_weights() -> tuple[Floats, Floats]:
    """What the lowest points of any grid take from the moments of the cells near them; then the highest."""
    cells = 3 * STENCIL
    weights = np.zeros((cells, STENCIL, cells + 1))
    for cell in range(cells):
        first = min(max(cell + 1 - STENCIL // 2, 0), cells + 1 - STENCIL)
        weights[cell, :, first : first + STENCIL] = _lagrange(first - cell)
    near = STENCIL + STENCIL // 2 - 1
    return weights[:near, :, :STENCIL].reshape(-1, STENCIL), weights[-near:, :, -STENCIL:].reshape(-1, STENCIL)
