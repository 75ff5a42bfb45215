"""CDC's weekly hospital data (NHSN): admissions by age, and the share of hospitals that reported them."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.publishers import cdc, tables
from data_sources.regions import Region, with_ages
from data_sources.source import Contents, FormatError, Level, LevelContents, PublishedFile, SocrataQuery, Source

# By signal, how the fields spell its disease; and by group, how they end.
CODES = {"covid": "c19", "flu": "flu", "rsv": "rsv"}
AGES = {
    **{"0-4": "ped0to4", "5-17": "ped5to17", "18-49": "adult18to49"},
    **{"50-64": "adult50to64", "65-74": "adult65to74", "75+": "adult75plus"},
}
TOTALS = {name: f"totalconf{code}newadm" for name, code in CODES.items()}
GROUPS = {name: {age: f"numconf{code}newadm{end}" for age, end in AGES.items()} for name, code in CODES.items()}
SHARES = {name: f"{total}perchosprep" for name, total in TOTALS.items()}
COUNTS = (*TOTALS.values(), *(column for ages in GROUPS.values() for column in ages.values()))
# The first week of the form with these six groups. Before it, some were filled for COVID-19 alone.
FIRST_BY_AGE = pd.Timestamp(date(2024, 10, 12))
# A hospital that has closed or merged can take a share past one.
HIGHEST_SHARE = 1.5


def read(content: bytes) -> Contents:
    regions, frames, conflicts = _weeks(content, COUNTS)
    histories = []
    for name, disease in cdc.DISEASES.items():
        total = replace(cdc.signal("admissions", disease, frames[TOTALS[name]]), name=name, is_condition=True)
        by_age = {
            age: frames[column].reindex(total.values.index)[FIRST_BY_AGE:] for age, column in GROUPS[name].items()
        }
        strata = {age: replace(total, values=values) for age, values in by_age.items() if len(values)}
        histories.append(History((replace(total, strata=strata),), lag=cdc.PUBLICATION_LAG))
    places = {name: with_ages(region) for name, region in regions.items()}
    return Contents({"state": LevelContents(tuple(histories), places)}, conflicts)


def read_shares(content: bytes) -> Contents:
    """They have been fractions in some releases, and percentages in others."""
    regions, frames, conflicts = _weeks(content, tuple(SHARES.values()))
    every = pd.concat(frames, axis=1, sort=True)
    unit = (every.max(axis=1) > HIGHEST_SHARE).map({True: 100, False: 1})
    every = every.div(unit, axis=0)
    if ((every < 0) | (every > HIGHEST_SHARE)).any(axis=None):
        raise FormatError("has shares of hospitals that are neither fractions nor percentages")
    signals = (
        Signal(name, "Share of hospitals reporting", every[column].clip(upper=1).asfreq("7D"), "weekly", "proportion")
        for name, column in SHARES.items()
    )
    histories = tuple(History((signal,), lag=cdc.PUBLICATION_LAG) for signal in signals)
    return Contents({"state": LevelContents(histories, regions)}, conflicts)


def _weeks(
    content: bytes, columns: tuple[str, ...]
) -> tuple[dict[str, Region], dict[str, pd.DataFrame], tuple[str, ...]]:
    """Without the ten federal regions, which are sums of states."""
    types = {"weekendingdate": pa.timestamp("ms"), "jurisdiction": pa.string()} | dict.fromkeys(columns, pa.float64())
    table = tables.read_csv(content, types).filter(~pc.starts_with(pc.field("jurisdiction"), "Region "))
    return tables.weekly_frames(table, "weekendingdate", "jurisdiction", columns)


def _query(*columns: str) -> SocrataQuery:
    return SocrataQuery(("weekendingdate", "jurisdiction", *columns), "weekendingdate DESC,jurisdiction")


FILE = PublishedFile(
    ("https://data.cdc.gov/resource/mpgq-jmmr.csv",), read, folder="cdc-nhsn", query=_query(*COUNTS), vintages_kept=52
)
CDC_NHSN = Source(
    "cdc-nhsn",
    "Hospital admissions by age (CDC)",
    "US Centers for Disease Control and Prevention, National Healthcare Safety Network",
    "Public domain",
    "https://data.cdc.gov/d/mpgq-jmmr",
    "weekly",
    live=True,
    levels={
        "state": Level(
            tuple(CODES),
            (FILE,),
            (replace(cdc.VOLUNTARY_RSV, signal="rsv"),),
            on_demand=True,
            reporters={name: cdc.hospitals(name, [("cdc-nhsn", other) for other in CODES]) for name in CODES},
        )
    },
)
# A query of its own, since the hubs' admissions need it too, and the ages must not fail with it.
SHARES_FILE = replace(FILE, read=read_shares, query=_query(*SHARES.values()), extract="share-reporting.csv")
CDC_HOSPITALS = replace(
    CDC_NHSN,
    id=cdc.HOSPITALS,
    title="Share of hospitals reporting (CDC)",
    levels={"state": Level(tuple(CODES), (SHARES_FILE,), on_demand=True)},
    feature="shares of hospitals reporting",
)
