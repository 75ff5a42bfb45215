"""The hubs' ensemble forecasts of admissions: a file a week, named for the Saturday after it comes out."""

from datetime import date
from functools import cache, partial

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.publishers import tables
from data_sources.source import GITHUB_RAW, Contents, Ensemble, FormatError, LevelContents, PublishedFile

QUANTILES = {0.05: "low", 0.25: "low_50", 0.5: "median", 0.75: "high_50", 0.95: "high"}


def read(content: bytes, code: str, saturday: date) -> Contents:
    types = dict.fromkeys(["location", "target", "output_type", "output_type_id"], tables.TEXT)
    types |= {"reference_date": pa.date32(), "target_end_date": pa.date32(), "value": pa.float64()}
    target = f"wk inc {code} hosp"
    # Some files also give the week before, which has been reported by then.
    table = tables.read_csv(content, types).filter(
        (pc.field("target") == target)
        & (pc.field("output_type") == "quantile")
        & (pc.field("target_end_date") >= pc.field("reference_date"))
    )
    if not table.num_rows:
        raise FormatError(f"has no quantiles for the target {target!r}")
    if (tables.days(table, "reference_date") != saturday).any():
        raise FormatError(f"is not the forecast for {saturday}")
    regions, columns = tables.places(table, "location")
    rows = {
        "region": pd.Index(regions)[columns],
        "date": tables.days(table, "target_end_date").astype("datetime64[us]"),
        "level": table["output_type_id"].cast(pa.string()).cast(pa.float64()).to_numpy().round(3),
        "value": tables.numbers(table, "value"),
    }
    wide = pd.DataFrame(rows).drop_duplicates().pivot(index=["region", "date"], columns="level", values="value")
    wide = wide.reindex(columns=list(QUANTILES)).rename(columns=QUANTILES).rename_axis(columns=None)
    if not (wide.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None):
        raise FormatError("has quantiles that are missing or out of order")
    return Contents({"state": LevelContents(forecast=wide.reset_index())})


def ensemble(repository: str, team: str, code: str, hub: str) -> Ensemble:
    model = f"{team}-ensemble"

    @cache
    def file_for(saturday: date) -> PublishedFile:
        url = f"{GITHUB_RAW}/{repository}/main/model-output/{model}/{saturday}-{model}.csv"
        return PublishedFile((url,), partial(read, code=code, saturday=saturday), vintages_kept=0)

    return Ensemble("admissions", f"the ensemble of CDC's {hub}", file_for)
