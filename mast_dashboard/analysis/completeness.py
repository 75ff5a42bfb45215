"""How much of a week's final figure its first report usually holds, from the vintages known by the day."""

from datetime import timedelta

import pandas as pd

from data_sources import Archive
from mast_core.outlook import rounded_like
from mast_dashboard.analysis.cache import Cache
from mast_dashboard.analysis.inputs import Inputs, with_lead_values

RECENT_VINTAGES = 26
# Most revisions come in the first weeks; a younger figure is no stand-in for the final one.
SETTLED_AFTER = timedelta(weeks=3)
FEWEST_WEEKS = 4

_known: Cache[pd.Series] = Cache(entries=32)


def usual_completeness(archive: Archive, inputs: Inputs) -> pd.Series:
    """By region, the median of first figure over present figure; NaN where too few weeks show it."""
    lead = inputs.signals[0]
    known_by = inputs.dataset.vintage
    settled = [day for day in archive.vintages(lead.name) if known_by and day <= known_by - SETTLED_AFTER]
    settled = settled[-RECENT_VINTAGES:]

    def measure() -> pd.Series:
        newest_rows = [archive.as_of(day).signals[lead.name].values.iloc[-1:] for day in settled]
        first = pd.concat(newest_rows) if newest_rows else lead.values.iloc[:0]
        first = first[~first.index.duplicated()]
        shares = first / lead.values.reindex(first.index).where(lambda final: final > 0)
        return shares.median().where(lambda usual: (shares.count() >= FEWEST_WEEKS) & (usual > 0))

    return _known.get((lead.fingerprint, tuple(settled)), 0, measure).reindex(inputs.regions)


def as_usually_revised(inputs: Inputs, completeness: pd.Series) -> Inputs:
    """The same inputs, with the newest week brought up to what it will probably become."""
    values = inputs.signals[0].values.copy()
    revised = values.iloc[-1] / completeness.reindex(values.columns).fillna(1)
    values.iloc[-1] = rounded_like(revised.to_numpy(), values.to_numpy())
    return with_lead_values(inputs, values)
