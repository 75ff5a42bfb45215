"""The real-time method's realised risk and delay in simulation. Run `python -m benchmarks.simulations`."""

import numpy as np
from scipy.signal import lfilter

from mast_core.realtime.level_risk import realised_risk
from tests.core.realtime.simulated import median_delay, overdispersed, run, series, with_weekdays

DAYS, SERIES = 1092, {1: 400, 7: 1000}
RANDOM = np.random.default_rng(0)


def level_series(shape: tuple[int, int]) -> dict[str, tuple[np.ndarray, bool]]:
    """By name, the values and whether they are counts."""
    wander = lfilter([np.sqrt(1 - 0.5**2)], [1, -0.5], RANDOM.normal(0, 0.13, shape), axis=0)
    shares = RANDOM.binomial(20_000, 0.004, shape) / RANDOM.normal(20_000, 200, shape)
    fortnightly, span = np.full(shape, np.nan), 14 * shape[0] // DAYS
    fortnightly[::span] = overdispersed(RANDOM, np.full(DAYS // 14, 2800), shape[1])
    return {f"Poisson, mean {mean}": (RANDOM.poisson(mean, shape), True) for mean in (0.3, 2, 20, 500)} | {
        "negative binomial, mean 500, size 60": (overdispersed(RANDOM, np.full(shape[0], 500), shape[1]), True),
        "as noisy, but correlated 0.5 from report to report": (RANDOM.poisson(500 * np.exp(wander)), True),
        "as noisy, reported fortnightly": (fortnightly, True),
        "proportion, to four decimals": (shares.round(4), False),
        "proportion, unrounded": (shares, False),
    }


if __name__ == "__main__":
    print("| level series | daily, 1e-3 | daily, 1e-4 | weekly, 1e-3 | weekly, 1e-4 |\n|---|---|---|---|---|")
    cases = {step: level_series((DAYS // step, count)) for step, count in SERIES.items()}
    for name in cases[1]:
        signals = [series(own[name][0], step, are_counts=own[name][1]) for step, own in cases.items()]
        multiples = (realised_risk(run(signal, risk=risk)) / risk for signal in signals for risk in (1e-3, 1e-4))
        print(f"| {name} | {' | '.join(f'{multiple:.1f}' for multiple in multiples)} |", flush=True)
    days = np.arange(230)
    turn = with_weekdays(3000 * 0.985 ** np.minimum(days, 150) * 1.04 ** np.maximum(days - 150, 0))
    outbreak = RANDOM.poisson(np.where(days < 200, 0, 1.2 ** (days - 200))[:, None], (230, 400))
    print(f"Median delay after a turn to 4% daily growth: {median_delay(overdispersed(RANDOM, turn, 400), 150)} days")
    print(f"Median delay after an outbreak from nothing: {median_delay(outbreak, 200)} days")
