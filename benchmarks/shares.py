"""What a share's denominator is worth to the real-time method, in simulation. Run `python -m benchmarks.shares`."""

import numpy as np

from mast_core.realtime.level_risk import realised_risk
from tests.core.realtime.simulated import binomial_share, onset_days, run

DAYS, SERIES, SHARE, RISK = 1092, {7: 1000, 1: 300}, 0.05, 1e-3
# The rise begins after the change of denominators, and the share doubles in three weeks.
RISE_DAY, DOUBLING_DAYS, LONGEST_DELAY = 420, 21, 84


def denominators(random: np.random.Generator, step_days: int) -> dict[str, np.ndarray]:
    """By name, the mean of each report's. The names give a week's."""
    shape = DAYS // step_days, SERIES[step_days]
    level, is_late = np.full(shape, step_days / 7), np.arange(shape[0])[:, None] * step_days >= 364
    return {
        "20": 20 * level,
        "200": 200 * level,
        "2,000": 2000 * level,
        "20,000": 20_000 * level,
        "about 500, varying twofold": 500 * level * random.lognormal(0, 0.7, shape),
        "2,000, but 20 in one report of ten": np.where(random.random(shape) < 0.1, 20, 2000) * level,
        "200, then 2,000": np.where(is_late, 2000, 200) * level,
        "2,000, then 200": np.where(is_late, 200, 2000) * level,
    }


def measured(means: np.ndarray, step_days: int, is_known: bool) -> tuple[float, float]:
    """The realised risk over R on a level share, and the median delay in days on a rising one."""
    level = binomial_share(np.random.default_rng(1), SHARE, means, step_days, is_known)
    days = np.arange((RISE_DAY + LONGEST_DELAY) // step_days)[:, None] * step_days
    shares = SHARE * 2 ** (np.maximum(days - RISE_DAY, 0) / DOUBLING_DAYS)
    onsets = onset_days(run(binomial_share(np.random.default_rng(2), shares, means[: len(days)], step_days, is_known)))
    first = onsets[onsets > RISE_DAY].groupby("region").min().reindex(range(means.shape[1])).fillna(np.inf)
    return realised_risk(run(level, risk=RISK)) / RISK, first.median() - RISE_DAY


if __name__ == "__main__":
    print("| reports | denominator a week | risk / R, without | with | delay, without | with |\n" + "|---" * 6 + "|")
    for step_days, cadence in ((7, "weekly"), (1, "daily")):
        for name, means in denominators(np.random.default_rng(0), step_days).items():
            risks, delays = zip(*(measured(means, step_days, is_known) for is_known in (False, True)), strict=True)
            cells = [cadence, name, *(f"{risk:.1f}" for risk in risks), *(f"{delay:.0f}" for delay in delays)]
            print(f"| {' | '.join(cells)} |", flush=True)
