"""The stages after `prepare`, each of which can be cached apart: `calibrate` for δ, then `run` for R."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector
from mast_core.errors import MastError
from mast_core.parallel import each_block
from mast_core.realtime.blocks import columns_of, first_rows
from mast_core.realtime.events import events_table, turning_points
from mast_core.realtime.excess import excess_steps, excess_threshold, follow_excess
from mast_core.realtime.increments import onset_increment, standardise
from mast_core.realtime.prepared import Prepared
from mast_core.realtime.run_lengths import THRESHOLDS
from mast_core.realtime.thresholds import RiskCurves, log_risk_curves, week_numbers
from mast_core.realtime.waves import Waves, WaveTest, follow_waves, rows_of

# Below this, real data has too few quiet days to check R, and level stretches push thresholds past whole waves.
LOWEST_RISK, HIGHEST_RISK = 1e-5, 1e-2


@dataclass(frozen=True, eq=False)
class Calibrated:
    """All that depends on the detector too."""

    prepared: Prepared
    onset_steps: Floats
    curves: RiskCurves


@dataclass(frozen=True, eq=False)
class Run:
    """Both tests together: an alarm stands while either's does. `events` has a row per onset and end, in order of date.

    The statistic and `thresholds` are those of the test for small counts where `by_baseline`, and elsewhere MAST's.
    `in_excess` says where that test's own alarm stands.
    """

    prepared: Prepared
    thresholds: Floats
    waves: Waves
    events: pd.DataFrame
    by_baseline: Bools
    in_excess: Bools

    def until(self, day: date) -> "Run":
        """As it stood on a day, which needs no second run."""
        prepared = self.prepared.until(day)
        rows = len(prepared.dates)
        events = self.events[self.events.date <= prepared.dates[-1]]
        return Run(
            prepared,
            self.thresholds[:rows],
            first_rows(self.waves, rows),
            events,
            self.by_baseline[:rows],
            self.in_excess[:rows],
        )


def calibrate(prepared: Prepared, detector: Detector, borrowed: Floats | None = None) -> Calibrated:
    """`borrowed` is added to each z, before the increment and the risk curves."""
    week, parameters = week_numbers(prepared.dates), prepared.parameters
    onset_steps = np.empty(prepared.steps.sd.shape)
    log_risk = np.empty((week[-1] + 1, len(prepared.regions), len(THRESHOLDS)), np.float32)

    def fill(block: slice) -> None:
        steps = columns_of(prepared.steps, block)
        score, band = standardise(steps.log_ratio, steps.sd, detector)
        if borrowed is not None:
            score += borrowed[:, block]
        onset_steps[:, block] = onset_increment(score, band, steps.days, parameters)
        # Zeros beside zeros would pass for the flattest of histories, though they can raise no alarm.
        informative = steps.log_ratio != 0
        log_risk[:, block] = log_risk_curves(
            score, band, steps.days, informative, week, prepared.lead.step_days, parameters
        )

    each_block(fill, len(prepared.regions))
    np.minimum(onset_steps, 0, out=onset_steps, where=prepared.held_back)
    onset_steps[prepared.restarts] = -np.inf
    if borrowed is not None:
        # While the other regions rise, a dip in a few counts is no reason to wait.
        too_few = prepared.baseline.too_few & (prepared.baseline.is_chance | (borrowed <= 0))
        prepared = replace(prepared, baseline=replace(prepared.baseline, too_few=too_few))
    return Calibrated(prepared, onset_steps, RiskCurves(log_risk, week))


def run(calibrated: Calibrated, risk: float, start: date | None = None) -> Run:
    """The statistic starts from 0 on `start`; earlier reports still serve as baselines and history."""
    if not LOWEST_RISK <= risk <= HIGHEST_RISK:
        raise MastError(f"The realtime method takes a risk from {LOWEST_RISK:g} to {HIGHEST_RISK:g}, not {risk:g}.")
    prepared, onset_steps = calibrated.prepared, calibrated.onset_steps
    if start:
        onset_steps = np.where((prepared.dates < pd.Timestamp(start))[:, None], np.nan, onset_steps)
    thresholds = calibrated.curves.thresholds(risk)
    waves, end_statistic = follow_waves(prepared, onset_steps, thresholds)
    limit = excess_threshold(risk, prepared.parameters)
    [excess] = follow_excess(prepared, excess_steps(prepared, start), [limit])
    events = events_table(prepared, thresholds, waves, end_statistic, excess, limit)
    by_baseline = (prepared.baseline.are_few | excess.stands) & ~waves.growing
    np.copyto(waves.statistic, excess.statistic, where=by_baseline)
    thresholds[by_baseline] = limit
    waves.growing[excess.stands] = True
    return Run(prepared, thresholds, waves, events, by_baseline, excess.stands)


def alarms_by_risk(calibrated: Calibrated, risks: Sequence[float]) -> list[pd.DataFrame]:
    """The region, event and known_on of each risk's `run`, with MAST's all in one pass."""
    prepared, growing = calibrated.prepared, _growing_by_risk(calibrated, risks)
    tables, limits = [], [excess_threshold(risk, prepared.parameters) for risk in risks]
    for stands, excess in zip(growing, follow_excess(prepared, excess_steps(prepared), limits), strict=True):
        stands |= excess.stands
        at = rows, columns = turning_points(stands)
        table = {
            "region": pd.Categorical.from_codes(columns, prepared.regions),
            "event": pd.Categorical.from_codes(stands[at].astype(int), ["end", "onset"]),
            "known_on": prepared.dates[rows],
        }
        tables.append(pd.DataFrame(table))
    return tables


def _growing_by_risk(calibrated: Calibrated, risks: Sequence[float]) -> Bools:
    prepared, curves = calibrated.prepared, calibrated.curves
    # A year at a time: every week's, for every risk and county, would set the record's peak memory.
    thresholds = lru_cache(1)(lambda year: curves.weekly_thresholds(risks, slice(52 * year, 52 * (year + 1))))
    test = WaveTest((len(risks), len(prepared.regions)), prepared.parameters)
    growing = np.empty((len(risks), *calibrated.onset_steps.shape), bool)
    for place, row in enumerate(rows_of(prepared, calibrated.onset_steps)):
        year, week = divmod(int(curves.week[place]), 52)
        test.turn(test.advance(row, thresholds(year)[week]), row)
        growing[:, place] = test.growing
    return growing
