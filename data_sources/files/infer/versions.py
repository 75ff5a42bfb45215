"""Whether another column of dates tells versions of a figure apart."""

import numpy as np

from data_sources.files.decode.cells import BATCH
from data_sources.files.infer.dates import Dating
from data_sources.files.read.cross_table import number_cells, target_cells
from data_sources.files.read.series import plan_series
from data_sources.files.read.timeline import Timeline, date_cells
from data_sources.files.read_log import Draft, ReadLog
from data_sources.files.table import Table

_FEWEST_VERSIONS = 10


def propose_versions(table: Table, timeline: Timeline, dating: Dating, draft: Draft) -> None:
    spec = draft.spec
    if spec.version_column and table.find_all(spec.version_column) != dating.stamps:
        return
    if dating.reported and spec.duplicates == "sum":
        draft.propose(report_column=table.label(dating.reported[0]))
    elif dating.later and spec.duplicates in (None, "last"):
        plan = plan_series(table, timeline, aside := ReadLog(spec))
        values, _ = number_cells(table, plan.values).read(spec.decimal, aside)
        published = np.repeat(date_cells(table, dating.later[0]).days(spec.date_order), len(plan.values))
        if _are_versions(target_cells(timeline, plan)[1].ravel(), values.ravel(), published):
            draft.amend(version_column=table.label(dating.later[0]))


def _are_versions(cells: np.ndarray, values: np.ndarray, published: np.ndarray) -> bool:
    """Versions of a figure grow or stand still. Counts by the day on which they were reported tail off."""
    some = np.flatnonzero((cells <= np.quantile(cells[::7], min(1, BATCH / len(published)))) & (values > 0))
    some = some[np.lexsort((published[some], cells[some]))]
    repeats = np.diff(cells[some]) == 0
    older, newer = values[some][:-1][repeats], values[some][1:][repeats]
    if repeats.sum() < _FEWEST_VERSIONS or (np.diff(published[some])[repeats] == 0).any() or newer.max() == 1:
        return False
    return bool(np.mean(newer >= 0.9 * older) >= 0.9)
