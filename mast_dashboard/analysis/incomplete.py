"""Whether the last days of a user's data, as tested, look as if they were still filling."""

from dataclasses import replace

import pandas as pd

from data_sources.dataset import FILE
from data_sources.files.values.incomplete_reports import incomplete_days_of
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.status import tested_incomplete_days

# The regions checked one by one, largest first.
MOST_REGIONS = 100


def incomplete_last_days(result: Result) -> tuple[int, list[str]]:
    """The days that sag, and the regions in which they do; no regions means the data as a whole."""
    if result.dataset.provenance.id != FILE or result.settings.method != "realtime":
        return 0, []
    tested = replace(result.signal, values=result.inputs.series[0].values)
    # What shows in a whole file holds for a disease, a district or an age that is too small to show it.
    if days := max(incomplete_days_of(tested), tested_incomplete_days(result.inputs)):
        return days, []
    # Only where it matters: a sag that has turned a call.
    status = result.status
    falling = status[status.trend == "falling"].nlargest(MOST_REGIONS, "latest").region
    by_region = pd.Series(
        {name: incomplete_days_of(replace(tested, values=tested.values[[name]])) for name in falling}, dtype=int
    )
    return (int(by_region.max()), list(by_region.index[by_region > 0])) if by_region.any() else (0, [])
