"""When a region cannot be judged: its reports are late, too recent or too few."""

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Ints
from mast_core.realtime import Prepared, QualityFlag
from mast_core.realtime.parameters import MONTH
from mast_core.situation.call import Obstacle
from mast_core.situation.parameters import CallParameters
from mast_core.situation.weeks import count_size
from mast_core.windows import at_rows, last_row, last_row_where, run_length


def obstacles(prepared: Prepared, has_report: Bools, last: Ints, due: Ints, parameters: CallParameters) -> np.ndarray:
    """An `Obstacle`, or empty. `has_report` marks the rows with any report, and `last` the newest of them."""
    # Lower bounds cannot make a region too small to judge.
    ends = np.maximum(last, due), last_row(~prepared.lower_bounds())
    too_few = np.all([_too_few(prepared, np.minimum(end, ends[0]), parameters) for end in ends], axis=0)
    is_unusable = at_rows(prepared.evidence.coverage.is_unusable, last[None])[0] == 1
    is_stale = _stale(prepared, has_report, last, due, parameters) | is_unusable
    return np.select([is_stale, _too_short(prepared), too_few], list(Obstacle), "")


def due_rows(prepared: Prepared, reported_to: pd.Timestamp, parameters: CallParameters) -> tuple[Ints, Bools]:
    """The row by which each region should have reported, and whether an exclusion has moved it back."""
    lead = prepared.lead
    # Another signal may be published a little ahead of the first.
    ahead = len(prepared.dates) - 1 - prepared.parameters.lead_silent_days // lead.step_days
    due = np.full(len(prepared.regions), max(prepared.dates.get_loc(reported_to), ahead))
    if lead.excluded is None:
        return due, np.zeros(len(due), bool)
    left_out = run_length(lead.excluded.reindex(prepared.dates, fill_value=False).to_numpy(bool))[due[0]]
    carried = (left_out > 0) & (left_out * lead.step_days <= parameters.longest_exclusion_days) & (left_out <= due)
    return due - left_out * carried, carried


def _stale(prepared: Prepared, has_report: Bools, last: Ints, due: Ints, parameters: CallParameters) -> Bools:
    """Silent for longer than the region's rhythm: the second longest wait between its recent reports."""
    step_days = prepared.lead.step_days
    rows = np.maximum(last + np.arange(-parameters.rhythm_days // step_days, 1)[:, None], 0)
    waits = np.diff(np.take_along_axis(last_row_where(has_report), rows, axis=0), axis=0)
    rhythm = np.clip(np.sort(waits, axis=0)[-2] * step_days, step_days, prepared.parameters.longest_report_days)
    return (last >= 0) & ((due - last) * step_days >= rhythm + (parameters.grace_days if step_days == 1 else 0))


def _too_short(prepared: Prepared) -> Bools:
    """Nothing to compare the last week's reports with: at the start, and after a long gap or a break."""
    last_report = last_row(prepared.evidence.span > 0)
    last_compared = last_row(~np.isnan(prepared.evidence.sd) | ~np.isnan(prepared.steps.sd))
    returning = last_row(prepared.evidence.note == QualityFlag.AFTER_SILENCE) > last_compared
    return (last_compared < 0) | returning | ((last_report - last_compared) * prepared.lead.step_days >= 7)


def _too_few(prepared: Prepared, end: Ints, parameters: CallParameters) -> Bools:
    recent = at_rows(prepared.evidence.spread, end - np.arange(MONTH // prepared.lead.step_days)[:, None])
    return np.round(np.nansum(recent, axis=0) / count_size(prepared, end), 3) < parameters.fewest_counts
