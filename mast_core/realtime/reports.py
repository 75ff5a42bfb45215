"""From a grid of figures to reports: which days each one covers, and which cannot be used."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.catch_ups import extend_over_gaps
from mast_core.realtime.parameters import Parameters
from mast_core.realtime.series import Series
from mast_core.realtime.shares import first_positive, lone_case, one_in, smallest_step, without_unit
from mast_core.windows import at_rows, carried_forward, lagged, last_row_where, run_length, trailing_mean


class QualityFlag(IntEnum):
    """Why a figure was not taken at face value."""

    NONE = 0
    SPREAD = 1
    SILENT = 2
    MISSING = 3
    NEGATIVE = 4
    AFTER_SILENCE = 5
    JUMP = 6
    DROP = 7
    BREAK = 8
    THIN = 9
    COVERAGE = 10


@dataclass(frozen=True)
class Reports:
    """`span` is the number of rows that a row's report covers, 0 if it has none; `spread` shares it among them.

    Dividing `spread` by `resolution` gives counts. It is 1, except for proportions and rates.
    """

    step_days: int
    span: Ints
    spread: Floats
    resolution: Floats
    note: Ints


def read_reports(series: Series, parameters: Parameters) -> Reports:
    step_days, are_counts = series.step_days, series.are_counts
    values = np.array(series.values, dtype=float, order="C")
    values[np.isinf(values)] = np.nan
    resolution = zero_size = np.broadcast_to(1.0, values.shape)
    thin = np.broadcast_to(False, values.shape)
    if not are_counts:
        shares, values = values, without_unit(values)
        resolution = zero_size = case_size(values, smallest_step(values), step_days, parameters)
        if series.denominator is not None:
            known, thin = one_in(shares, series.sizes(), step_days, parameters)
            resolution = np.where(np.isnan(known), resolution, known / first_positive(shares))
            # A day with a denominator was reported, so its zero is doubted no sooner than a week's.
            patience = parameters.silent_weekly_level / parameters.silent_daily_level if step_days == 1 else 1
            zero_size = resolution * np.where(np.isnan(known), 1, patience)
    if not series.cleaned:
        span = (~np.isnan(values)).astype(np.int8)
        return Reports(step_days, span, np.maximum(values, 0), resolution, np.zeros_like(span))
    missing, negative = np.isnan(values), values < 0
    silent = _silent_zeros(values, zero_size, step_days, parameters)
    reported = ~(missing | negative | silent | thin)

    span = reported.astype(np.int32)
    after_silence = np.zeros_like(reported)
    if are_counts and step_days == 1:
        span[1:] *= 1 + run_length(silent)[:-1]
        after_silence = (span > parameters.longest_report_days) & (values > 0)
        span[span > parameters.longest_report_days] = 0
    if are_counts:
        absent = missing if step_days == 1 else missing | silent
        if series.excluded is not None:
            absent = absent & ~series.excluded.reindex(series.values.index, fill_value=False).to_numpy(bool)
        extend_over_gaps(span, values, absent, step_days, parameters)

    reasons = {
        QualityFlag.MISSING: missing & (last_row_where(~missing) >= 0),
        QualityFlag.NEGATIVE: negative,
        QualityFlag.THIN: thin,
        QualityFlag.AFTER_SILENCE: after_silence,
        QualityFlag.SPREAD: span > 1,
        QualityFlag.SILENT: ~missing & (span == 0),
    }
    note = np.select(list(reasons.values()), [np.int8(reason) for reason in reasons], np.int8(QualityFlag.NONE))
    return Reports(
        step_days, span.astype(np.int8), over_covered_rows(values / np.maximum(span, 1), span), resolution, note
    )


def case_size(shares: Floats, steps: Floats, step_days: int, parameters: Parameters) -> Floats:
    """What one case is worth in a share: its smallest step, or more where the denominator is small."""
    if step_days == 1:
        # Daily zeros also come and go with weekends, which says nothing of the denominator.
        shares = np.where(_silent_zeros(shares, steps, step_days, parameters), np.nan, shares)
    return np.maximum(steps, lone_case(shares, step_days, parameters))


def over_covered_rows(values: Floats, span: Ints) -> Floats:
    """Copy each report's value to all the rows that it covers; other rows are NaN."""
    covered = np.where(span > 0, values, np.nan)
    rows, columns = np.nonzero(span > 1)
    for back in range(1, int(span.max(initial=1))):
        reaching = span[rows, columns] > back
        rows, columns = rows[reaching], columns[reaching]
        covered[rows - back, columns] = values[rows, columns]
    return covered


def _silent_zeros(values: Floats, resolution: Floats, step_days: int, parameters: Parameters) -> Bools:
    """Runs of zeros that began too abruptly to be counts."""
    zero = values == 0
    if not zero.any():
        return zero
    usable = np.where(values >= 0, values, np.nan)
    if step_days == 1:
        level = carried_forward(trailing_mean(usable, parameters.silent_level_days)) / parameters.silent_daily_level
    else:
        latest = carried_forward(usable)
        # The report before may be two rows back, when they come fortnightly.
        level = np.minimum(latest, np.fmax(lagged(latest, 1), lagged(latest, 2))) / parameters.silent_weekly_level
    abrupt = at_rows(level / resolution, last_row_where(~zero)) >= 1 - 1e-6
    return zero & abrupt & (run_length(zero) * step_days <= parameters.longest_silence_days)
