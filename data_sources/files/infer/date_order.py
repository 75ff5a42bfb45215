"""Whether dates are written month first, day first or year first."""

import numpy as np

from data_sources.files.errors import AmbiguousFileError
from data_sources.files.parse.dates import ORDERS, DateCells


def date_order(cells: DateCells) -> str | None:
    """None if every date's order is plain."""
    if not (is_open := cells.open_to_order).any():
        return None
    days = dict(zip(ORDERS, cells.readings[is_open].T, strict=True))
    most = max(np.count_nonzero(read) for read in days.values())
    fitting = [order for order, read in days.items() if np.count_nonzero(read) == most]
    if "year-first" in fitting and len(fitting) > 1:
        # Taking days for years scatters a series over decades.
        spans = {order: np.ptp(days[order][days[order] > 0]) for order in fitting}
        others = min(span for order, span in spans.items() if order != "year-first")
        if spans["year-first"] >= others:
            fitting.remove("year-first")
        elif others > 10 * 365 and others > 3 * spans["year-first"]:
            fitting = ["year-first"]
    if most < is_open.sum() or all(np.array_equal(days[order], days[fitting[0]]) for order in fitting):
        return fitting[0]
    differs = cells.readings[:, ORDERS.index(fitting[0])] != cells.readings[:, ORDERS.index(fitting[-1])]
    example = cells.point_at(differs if differs.any() else is_open)
    cause = f"Every date fits more than one order of day and month. {example}."
    raise AmbiguousFileError(cause, "date_order", fitting)
