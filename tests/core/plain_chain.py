"""Slow, plain answers to check the calibrator against. They share no code with it but the increments."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import ndtr


def chain_risk(detector, sigma, means, threshold, cells=600):
    """Brook and Evans's chain: round the statistic to a grid, and push it through the means until it repeats."""
    width = threshold / (cells - 0.5)
    edges = detector.inverse((np.arange(-cells, cells) + 0.5) * width, sigma)
    tails = [ndtr((mean - edges) / sigma) for mean in np.atleast_1d(means)]
    if len(tails) == 1:
        return _constant_risk(tails[0], cells)
    state, previous = np.eye(cells)[0], np.inf
    while True:
        alarms = 0
        for tail in tails:
            alarms += state @ tail[cells:][::-1]
            state = np.convolve(state, -np.diff(tail), "valid")
            state[0] = 1 - state[1:].sum()
        if abs(alarms - previous) < 1e-6 * alarms:
            return alarms / len(tails)
        previous = alarms


def _constant_risk(tail, cells):
    moves = -np.diff(tail)
    matrix = toeplitz(moves[:cells][::-1], moves[cells - 1 :])
    visits = np.append(1, np.linalg.solve(np.eye(cells - 1) - matrix[1:, 1:].T, matrix[0, 1:]))
    return visits @ tail[cells:][::-1] / visits.sum()


def gives_risk(detector, sigma, means, threshold, risk, *, within, cells=600):
    """Whether the plain chain's threshold for `risk` is within this share of `threshold`."""
    high, low = (chain_risk(detector, sigma, means, threshold * (1 + side * within), cells) for side in (-1, 1))
    return high > risk > low


def run_lengths(detector, sigma, means, threshold, runs, seed):
    """Simulated days to the first alarm, each run from 0 on a random day of the cycle."""
    rng = np.random.default_rng(seed)
    means = np.atleast_1d(means)
    phase, level, lengths = rng.integers(len(means), size=runs), np.zeros(runs), []
    day = 0
    while len(level):
        day += 1
        level = np.maximum(level + detector.increment(rng.normal(means[(phase + day) % len(means)], sigma), sigma), 0)
        quiet = level <= threshold
        lengths += [day] * int((~quiet).sum())
        phase, level = phase[quiet], level[quiet]
    return np.array(lengths)
