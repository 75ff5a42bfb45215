"""The real-time method, in three stages that can be cached apart: the data, then δ, then R."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector
from mast_core.errors import MastError
from mast_core.realtime.evidence import REGIONS_AT_ONCE, Evidence, weigh
from mast_core.realtime.increments import end_increment, end_threshold, held_back, onset_increment, standardise
from mast_core.realtime.noise import DROP_FACTOR
from mast_core.realtime.ratios import LAG_DAYS
from mast_core.realtime.reports import Note, over_covered_rows
from mast_core.realtime.series import Series, no_finer_than, shared_dates
from mast_core.realtime.steps import Steps, join, placed, steps_of
from mast_core.realtime.thresholds import RiskCurves, log_risk_curves, usual, week_numbers
from mast_core.realtime.waves import Waves, follow_waves
from mast_core.windows import lagged, last_row_where, trailing_sum

# Below this, real data has too few quiet days to check R, and level stretches push thresholds past whole waves.
LOWEST_RISK, HIGHEST_RISK = 1e-5, 1e-2


@dataclass(frozen=True, eq=False)
class Prepared:
    """All that depends on the data alone. `lead` is the first signal, on the dates of them all.

    `lead_rows` counts the rows up to the first signal's own last date. `level` is the log level that the steps
    add up to.
    """

    lead: Series
    lead_rows: int
    evidence: Evidence
    steps: Steps
    restarts: Bools
    held_back: Bools
    end_steps: Floats
    end_thresholds: Floats
    level: Floats

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.lead.values.index

    @property
    def regions(self) -> pd.Index:
        return self.lead.values.columns

    def cleaned(self) -> Floats:
        """The first signal with backlogs spread, and NaN for gaps and jumps. Proportions are in arbitrary units."""
        evidence = self.evidence
        return over_covered_rows(np.where(evidence.note == Note.JUMP, np.nan, evidence.spread), evidence.span)

    def trusted(self) -> Floats:
        """`cleaned`, without the abrupt drops too, unless the figure a week later was as low."""
        cleaned = self.cleaned()
        week_later = lagged(cleaned[::-1], 7 // self.lead.step_days)[::-1]
        unconfirmed = self.evidence.dropped & ~(week_later * DROP_FACTOR <= cleaned)
        return over_covered_rows(np.where(unconfirmed, np.nan, cleaned), self.evidence.span)


@dataclass(frozen=True, eq=False)
class Calibrated:
    """All that depends on the detector too."""

    prepared: Prepared
    onset_steps: Floats
    curves: RiskCurves


@dataclass(frozen=True, eq=False)
class Run:
    """`events` has a row per onset and end, in order of date."""

    prepared: Prepared
    thresholds: Floats
    waves: Waves
    events: pd.DataFrame


def prepare(signals: Sequence[Series]) -> Prepared:
    """The regions are those of the first signal."""
    dates, regions, step_days = shared_dates(signals), signals[0].values.columns, signals[0].step_days
    lead = replace(signals[0], values=signals[0].values.reindex(dates))
    evidence = weigh(lead)
    alone = steps = steps_of(evidence, step_days)
    if len(signals) > 1:
        others = [
            no_finer_than(replace(s, values=s.values.reindex(columns=regions)), dates, step_days) for s in signals[1:]
        ]
        steps = join(
            [alone, *(placed(steps_of(weigh(s), s.step_days), s.values.index, dates) for s in others)], step_days
        )
    usual_days = usual(steps.days, ~np.isnan(steps.log_ratio), step_days, otherwise=step_days)
    # A correction that takes back more than the last week's reports takes back the evidence they gave.
    last_week = trailing_sum(np.nan_to_num(evidence.spread), 7 // step_days + 1)
    restarts = (evidence.note == Note.NEGATIVE) & (lead.values.to_numpy(float) < -last_week) & lead.are_counts
    lead_rows = dates.get_loc(signals[0].values.index[-1]) + 1
    return Prepared(
        lead=lead,
        lead_rows=lead_rows,
        evidence=evidence,
        steps=steps,
        restarts=restarts,
        held_back=held_back(steps, usual_days, step_days),
        end_steps=end_increment(steps),
        end_thresholds=end_threshold(usual_days),
        level=np.nancumsum(steps.log_ratio * steps.days / LAG_DAYS, axis=0, dtype=np.float32),
    )


def calibrate(prepared: Prepared, detector: Detector) -> Calibrated:
    steps, week = prepared.steps, week_numbers(prepared.dates)
    score, band = standardise(steps, detector)
    # Zeros beside zeros would pass for the flattest of histories, though they can raise no alarm.
    informative = steps.log_ratio != 0
    blocks = (np.s_[:, first : first + REGIONS_AT_ONCE] for first in range(0, score.shape[1], REGIONS_AT_ONCE))
    log_risk = [
        log_risk_curves(
            score[block],
            None if band is None else band[block],
            steps.days[block],
            informative[block],
            week,
            prepared.lead.step_days,
        )
        for block in blocks
    ]
    onset_steps = np.where(prepared.restarts, -np.inf, onset_increment(score, band, steps.days))
    np.minimum(onset_steps, 0, out=onset_steps, where=prepared.held_back)
    return Calibrated(prepared, onset_steps, RiskCurves(np.hstack(log_risk), week))


def run(calibrated: Calibrated, risk: float, start: date | None = None) -> Run:
    """The statistic starts from 0 on `start`; earlier reports still serve as baselines and history."""
    if not LOWEST_RISK <= risk <= HIGHEST_RISK:
        raise MastError(f"The realtime method takes a risk from {LOWEST_RISK:g} to {HIGHEST_RISK:g}, not {risk:g}.")
    prepared, onset_steps = calibrated.prepared, calibrated.onset_steps
    if start:
        onset_steps = np.where((prepared.dates < pd.Timestamp(start))[:, None], np.nan, onset_steps)
    thresholds = calibrated.curves.thresholds(risk)
    waves = follow_waves(onset_steps, thresholds, prepared.end_steps, prepared.end_thresholds, prepared.level)
    return Run(prepared, thresholds, waves, _events(prepared, thresholds, waves))


def _events(prepared: Prepared, thresholds: Floats, waves: Waves) -> pd.DataFrame:
    at = rows, columns = np.nonzero(np.diff(waves.growing, axis=0, prepend=False))
    onset = waves.growing[at]
    last_zero = np.where(onset, last_row_where(waves.statistic == 0)[at], last_row_where(waves.end_statistic == 0)[at])
    return pd.DataFrame(
        {
            "region": prepared.regions[columns],
            "event": np.where(onset, "onset", "end"),
            "date": prepared.dates[rows],
            "known_on": prepared.dates[rows],
            "change_date": prepared.dates[last_zero] + pd.Timedelta(days=1),
            "statistic": np.where(onset, waves.statistic[at], waves.end_statistic[at]),
            "threshold": np.where(onset, thresholds[at], prepared.end_thresholds[at]),
            "sigma": prepared.steps.sd[at] / LAG_DAYS,
        }
    )
