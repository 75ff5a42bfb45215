"""The CDC's FluSight hub: a file per signal, its dated copies, and a large file with their past versions."""

from datetime import date
from functools import cache, partial

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from data_sources.archive import History
from data_sources.publishers import cdc, cdc_areas, cdc_ensemble, cdc_vintages, tables
from data_sources.source import GITHUB_RAW, Contents, Level, LevelContents, PublishedFile, Source

REPOSITORY, BUCKET = "cdcepi/FluSight-forecast-hub", "cdcepi-flusight-forecast-hub"
# Before this day, `as_of` is the Saturday on which the figures end, not the day on which they came out.
AS_OF_IS_RELEASE_FROM = np.datetime64("2025-07-05")


def read(content: bytes, signal: str) -> Contents:
    table = tables.read_csv(content, {"date": pa.date32(), "location": tables.TEXT, "value": pa.float64()})
    regions, columns = tables.places(table, "location")
    weeks, values = tables.days(table, "date"), tables.numbers(table, "value")
    frame, clashes = tables.grid(weeks, columns, values, pd.Index(regions), step=7)
    part = LevelContents((History((cdc.signal(signal, "Influenza", frame),), lag=cdc.PUBLICATION_LAG),), regions)
    return Contents({"state": part}, tuple(f"{signal} for {cell}" for cell in clashes))


def condense_vintages(download: bytes) -> bytes:
    """As Parquet, which takes a fiftieth of the room."""
    parquet.write_table(_vintage_rows(download), condensed := pa.BufferOutputStream(), compression="zstd")
    return condensed.getvalue().to_pybytes()


def read_vintages(content: bytes) -> Contents:
    """Earlier releases cached the CSV file itself."""
    table = cdc_vintages.read_table(content) if content.startswith(b"PAR1") else _vintage_rows(content)
    as_of = tables.days(table, "as_of")
    released = np.where(as_of < AS_OF_IS_RELEASE_FROM, as_of + cdc.PUBLICATION_LAG.days, as_of)
    table = table.drop_columns("as_of").append_column("as_of", pa.array(released))
    return cdc_vintages.read_vintages(table, "flu", "Influenza")


def _vintage_rows(download: bytes) -> pa.Table:
    types = {"as_of": pa.date32(), "target_end_date": pa.date32(), "observation": pa.float64()}
    types |= {"target": tables.TEXT, "location": tables.TEXT}
    return tables.read_csv(download, types).select(list(types)).combine_chunks()


def _file(stem: str, signal: str) -> PublishedFile:
    reader = partial(read, signal=signal)

    @cache
    def archived(saturday: date) -> PublishedFile:
        url = f"{GITHUB_RAW}/{REPOSITORY}/main/auxiliary-data/target-data-archive/{stem}_{saturday}.csv"
        return PublishedFile((url,), reader, f"figures as first published for the week to {saturday}", vintages_kept=0)

    return PublishedFile(cdc.urls(REPOSITORY, BUCKET, f"{stem}.csv"), reader, archive=archived)


FILES = (
    _file("target-hospital-admissions", "admissions"),
    _file("target-ed-visits-prop", "ed-visits"),
    PublishedFile(
        cdc.urls(REPOSITORY, BUCKET, "time-series.csv"),
        read_vintages,
        optional="past versions but those fetched week by week, and there may be no nowcast",
        condense=condense_vintages,
    ),
)
CDC_FLU = Source(
    id="cdc-flu",
    title="Influenza hospital admissions and emergency visits (CDC)",
    credit=cdc.credit("FluSight Forecast Hub"),
    licence="MIT",
    url=f"https://github.com/{REPOSITORY}",
    cadence="weekly",
    live=True,
    levels={
        "state": Level(
            cdc.SIGNALS, FILES, (cdc.MISSOURI_VISITS, cdc.IOWA_VISITS), reporters={"admissions": cdc.hospitals("flu")}
        ),
        "hsa": cdc_areas.level("Influenza"),
    },
    ensemble=cdc_ensemble.ensemble(REPOSITORY, "FluSight", "flu", "FluSight Forecast Hub"),
    disease=cdc.SHORT_NAMES["Influenza"],
)
