"""What each report of one signal says about growth, and how surely."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.coverage import Coverage, coverage_of
from mast_core.realtime.lingering import widening
from mast_core.realtime.noise import estimate_noise
from mast_core.realtime.parameters import MONTH, WEEK, Parameters
from mast_core.realtime.ratios import compare
from mast_core.realtime.reports import QualityFlag, read_reports
from mast_core.realtime.series import Series
from mast_core.windows import lagged


@dataclass(frozen=True)
class Evidence:
    """Dates-by-regions arrays. `log_ratio` is NaN where a row adds nothing to the test.

    `span`, `spread` and `resolution` are those of the reports, `dent` that of the ratios, and the rest of the noise.
    """

    log_ratio: Floats
    sd: Floats
    note: Ints
    first_fall: Bools
    collapsed: Bools
    dent: np.ndarray
    span: Ints
    spread: Floats
    resolution: Floats
    scale: np.ndarray
    coverage: Coverage

    @property
    def dropped(self) -> Bools:
        return self.note == QualityFlag.DROP


def weigh(series: Series, parameters: Parameters) -> Evidence:
    reports, periods = read_reports(series, parameters), series.reporting_periods()
    ratios = compare(reports, periods, series.holiday_rows() & series.cleaned, parameters)
    days = np.maximum(reports.span, 1.0) * series.step_days
    coverage = coverage_of(series, parameters)
    noise = estimate_noise(ratios, days, reports.resolution, series.step_days, coverage.has_changed, parameters)
    just_after_break = periods != lagged(periods.astype(float), MONTH // series.step_days, fill=periods[0])
    note = reports.note
    note[just_after_break[:, None] & (reports.span > 0) & np.isnan(ratios.log_ratio)] = QualityFlag.BREAK
    if series.cleaned:
        note[noise.dropped] = QualityFlag.DROP
        note[noise.jumped] = QualityFlag.JUMP
    log_ratio = np.where((note == QualityFlag.JUMP) | np.isnan(noise.sd), np.nan, ratios.log_ratio)
    is_compared, log_ratio = ~np.isnan(log_ratio), coverage.unexplained(log_ratio)
    note[(note == QualityFlag.NONE) & is_compared & np.isnan(log_ratio)] = QualityFlag.COVERAGE
    weekly = np.where(note == QualityFlag.JUMP, np.nan, ratios.count * WEEK / days)
    level = (weekly + parameters.level_pseudocount) * reports.resolution
    return Evidence(
        log_ratio,
        noise.sd * widening(log_ratio / noise.sd, level, series.step_days, parameters),
        note,
        noise.first_fall,
        noise.collapsed,
        ratios.dent,
        reports.span,
        reports.spread,
        reports.resolution,
        noise.scale.astype(np.float32),
        coverage,
    )
