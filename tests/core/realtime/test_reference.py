import numpy as np
import pytest
from scipy.signal import lfilter

from data_sources import load
from tests.core.realtime.reference import events_of
from tests.core.realtime.simulated import run, series


@pytest.mark.parametrize("risk", [3e-3, 1e-4])
@pytest.mark.parametrize("step_days", [1, 7])
def test_the_fast_method_agrees_with_the_plain_one(step_days, risk):
    # The demo has dumps, silent days, corrections and weekly reporters.
    counts = load("demo").as_of(None).signals["cases"].values.iloc[:1050, ::3].fillna(0).to_numpy()
    # Level counts with lingering noise bring unconfirmed waves.
    wander = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 0.05, (1050, 4)), axis=0)
    counts = np.hstack([counts, np.round(500 * np.exp(wander))])
    if step_days == 7:
        counts = np.maximum(counts.reshape(-1, 7, counts.shape[1]).sum(axis=1), 1)
    signal = series(counts, step_days)
    events = run(signal, risk=risk).events
    assert len(events) > 100
    for region, own in signal.values.items():
        rows, kinds, statistics, thresholds = list(zip(*events_of(own, step_days, risk), strict=True)) or [()] * 4
        fast = events[events.region == region]
        assert (list(fast.date), tuple(fast.event)) == (list(own.index[list(rows)]), kinds)
        assert list(fast.statistic) == pytest.approx(statistics, rel=1e-6)
        assert list(fast.threshold) == pytest.approx(thresholds, rel=1e-4)
