"""A made-up region whose decline turns to growth on a known day, put through the real-time method."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.arrays import Floats, Ints
from mast_core.detectors import Detector
from mast_core.realtime.parameters import LAG_DAYS
from mast_dashboard.query.settings import Settings, View

TURN_DAY, GROWTH_DAYS = 120, 90
DAILY_DECLINE, LOWEST_COUNT = 0.015, 100
TYPICAL_DRAWS = 101
TYPICAL_RISKS = (1e-2, 1e-3, 1e-4, 1e-5)


@dataclass(frozen=True, eq=False)
class Example:
    """Arrays run from day 0. `delay` counts from TURN_DAY, and is None if no alarm came after it."""

    expected: Floats
    counts: Floats
    ratios: Floats
    statistic: Floats
    thresholds: Floats
    false_alarms: list[int]
    growing_at_turn: bool
    delay: int | None


def live_settings(settings: Settings) -> Settings:
    """The nearest settings that the real-time method takes."""
    risk = max(settings.risk, realtime.LOWEST_RISK)
    return settings.changed(method="realtime", risk=risk, delta_high=max(settings.delta_high, 1))


def example(view: View, settings: Settings) -> Example:
    counts = _counts(view.example_growth, view.example_noise, [view.example_draw])
    run = realtime.run(_calibrated(counts, settings.make_detector()), settings.risk)
    log_ratio, delay = run.prepared.steps.log_ratio[:, 0], _delays(run)[0]
    is_tested = np.cumsum(~np.isnan(log_ratio)) > 0
    return Example(
        expected=_expected(view.example_growth),
        counts=counts[:, 0],
        ratios=np.exp(log_ratio / LAG_DAYS),
        statistic=np.where(is_tested, run.waves.statistic[:, 0], np.nan),
        thresholds=np.where(is_tested, run.thresholds[:, 0], np.nan),
        false_alarms=np.flatnonzero(_onsets(run)[: TURN_DAY + 1, 0]).tolist(),
        growing_at_turn=bool(run.waves.growing[TURN_DAY, 0]),
        delay=int(delay) if delay <= GROWTH_DAYS else None,
    )


@lru_cache(maxsize=256)
def typical_delays(growth: float, noise: float, detector: Detector) -> tuple[tuple[float, int | None], ...]:
    """Each of TYPICAL_RISKS with its median delay over many draws: None if most had no alarm."""
    calibrated = _calibrated(_counts(growth, noise, range(1, TYPICAL_DRAWS + 1)), detector)
    medians = {risk: int(np.median(_delays(realtime.run(calibrated, risk)))) for risk in TYPICAL_RISKS}
    return tuple((risk, median if median <= GROWTH_DAYS else None) for risk, median in medians.items())


def _expected(growth: float) -> Floats:
    days = np.arange(-TURN_DAY, GROWTH_DAYS + 1)
    return LOWEST_COUNT * np.where(days < 0, 1 - DAILY_DECLINE, 1 + growth / 100) ** days.astype(float)


def _counts(growth: float, noise: float, draws: Iterable[int]) -> Floats:
    """Days by draws. A draw keeps its luck whatever the growth and noise, so a slider changes one thing only."""
    expected = _expected(growth)[:, None]
    luck = np.column_stack([np.random.default_rng(draw).standard_normal(len(expected)) for draw in draws])
    # The second term is the scatter that chance alone gives a count.
    scatter = np.sqrt((noise / 100) ** 2 + 1 / expected)
    return np.round(expected * np.exp(scatter * luck))


def _calibrated(counts: Floats, detector: Detector) -> realtime.Calibrated:
    frame = pd.DataFrame(counts, index=pd.date_range("2001-01-01", periods=len(counts)))
    return realtime.calibrate(realtime.prepare([realtime.Series(frame, step_days=1)]), detector)


def _onsets(run: realtime.Run) -> np.ndarray:
    return np.diff(run.waves.growing, axis=0, prepend=False) & run.waves.growing


def _delays(run: realtime.Run) -> Ints:
    """For each draw; more than GROWTH_DAYS where no alarm came after the turn."""
    later = _onsets(run)[TURN_DAY + 1 :]
    return 1 + np.where(later.any(axis=0), later.argmax(axis=0), GROWTH_DAYS)
