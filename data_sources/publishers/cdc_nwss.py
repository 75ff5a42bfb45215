"""CDC's wastewater viral activity levels (NWSS). A download's sites are condensed to a row for each state and week.

For a disease such as `flu`, that signal is the median of the sites. `flu category` is its place among `CATEGORIES`,
and `flu sites` and `flu people` say what it rests on.
"""

from collections.abc import Collection
from datetime import timedelta

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.publishers import tables
from data_sources.regions import find_state
from data_sources.source import Contents, FormatError, Level, LevelContents, PublishedFile, SocrataQuery, Source

TARGETS = {"SARS-CoV-2": "covid", "Influenza A virus": "flu", "RSV": "rsv"}
CATEGORIES = ("Very Low", "Low", "Moderate", "High", "Very High")
FIGURES = ("", " category", " sites", " people")
SIGNALS = tuple(disease + figure for disease in TARGETS.values() for figure in FIGURES)
COLUMNS = (
    {"week_end": pa.timestamp("ms")}
    | dict.fromkeys(["state_territory", "site", "pathogen_target", "site_wval_category"], tables.TEXT)
    | dict.fromkeys(["site_wval", "population_served"], pa.float64())
)
# From a week's Saturday to the Friday on which its figures come out.
PUBLICATION_LAG = timedelta(days=6)


def condense(download: bytes) -> bytes:
    sites = _sites(download)
    states = sites.groupby(["pathogen_target", "state_territory", "week_end"], observed=True)
    ranks = {side: states["rank"].quantile(0.5, interpolation=side) for side in ("lower", "higher")}
    table = states.agg(level=("site_wval", "median"), sites=("site", "size"), people=("population_served", "sum"))
    table = table.assign(**ranks).reset_index().sort_values("level")
    # CDC moves its cut-offs each year, so they are read off the sites: a median has its nearest site's category.
    nearest = sites[["pathogen_target", "site_wval", "rank"]].sort_values("site_wval")
    table = pd.merge_asof(
        table, nearest, left_on="level", right_on="site_wval", by="pathogen_target", direction="nearest"
    )
    table["category"] = table["rank"].clip(table.lower, table.higher)
    wide = table.pivot(
        index=["state_territory", "week_end"],
        columns="pathogen_target",
        values=["level", "category", "sites", "people"],
    )
    wide.columns = [f"{TARGETS[target]} {figure}".removesuffix(" level") for figure, target in wide.columns]
    parquet.write_table(pa.Table.from_pandas(wide.reset_index()), condensed := pa.BufferOutputStream())
    return condensed.getvalue().to_pybytes()


def read(content: bytes) -> Contents:
    table = parquet.read_table(tables.stream(content), use_threads=False)
    regions, frames, _ = tables.weekly_frames(table, "week_end", "state_territory", SIGNALS)
    signals = (
        Signal(name, "Wastewater", values, "weekly", "rate", is_condition=True) for name, values in frames.items()
    )
    return Contents({"state": LevelContents(tuple(History((one,), lag=PUBLICATION_LAG) for one in signals), regions)})


def _sites(download: bytes) -> pd.DataFrame:
    """Those with a level, once for each week. No whole copy of this set has been seen, so nothing is let pass."""
    table = tables.read_large_csv(download, COLUMNS)
    for name in ("week_end", "state_territory", "site", "pathogen_target"):
        tables.filled(table, name)
    for name in ("site_wval", "population_served"):
        if (tables.numbers(table, name) < 0).any():
            raise FormatError(f"has a negative value in {name!r}")
    sites = table.to_pandas().dropna(subset="site_wval")
    if missing := TARGETS.keys() - set(sites.pathogen_target):
        raise FormatError(f"has no levels for the 'pathogen_target' {min(missing)!r}")
    sites = sites[sites.pathogen_target.isin(TARGETS)].drop_duplicates()
    _require_among(sites.site_wval_category, CATEGORIES, "CDC's five categories")
    _require_among(sites.state_territory, list(filter(find_state, sites.state_territory.unique())), "the states")
    _require_among(sites.week_end.dt.day_name(), ["Saturday"], "MMWR weeks' last days")
    if len(twice := sites[sites.duplicated(["state_territory", "site", "pathogen_target", "week_end"])]):
        raise FormatError(
            f"has conflicting rows for the site {twice.site.iloc[0]!r} on {twice.week_end.iloc[0].date()}"
        )
    return sites.assign(rank=sites.site_wval_category.astype(str).map(CATEGORIES.index))


def _require_among(column: pd.Series, allowed: Collection[str], what: str) -> None:
    if len(others := column[~column.isin(allowed)]):
        raise FormatError(f"has {str(others.iloc[0])[:40]!r} in {column.name!r}, which is none of {what}")


FILE = PublishedFile(
    ("https://data.cdc.gov/resource/atcp-73re.csv",),
    read,
    query=SocrataQuery(tuple(COLUMNS), "week_end DESC,pathogen_target,site,state_territory"),
    condense=condense,
    vintages_kept=26,
)
CDC_NWSS = Source(
    "cdc-nwss",
    "Wastewater viral activity levels (CDC)",
    "US Centers for Disease Control and Prevention, National Wastewater Surveillance System",
    "Public domain",
    "https://data.cdc.gov/d/atcp-73re",
    "weekly",
    live=True,
    levels={"state": Level(SIGNALS, (FILE,), on_demand=True)},
    feature="wastewater levels",
)
