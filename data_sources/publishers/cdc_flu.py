"""The CDC's FluSight hub: a file per signal, with no past versions."""

from functools import partial

import pandas as pd
import pyarrow as pa

from data_sources.archive import History
from data_sources.publishers import cdc, tables
from data_sources.source import Part, PublishedFile, Reading, Source

REPOSITORY = "cdcepi/FluSight-forecast-hub"


def read(content: bytes, signal: str) -> Reading:
    table = tables.read_csv(content, {"date": pa.date32(), "location": tables.TEXT, "value": pa.float64()})
    regions, columns = tables.places(table, "location")
    weeks, values = tables.days(table, "date"), tables.numbers(table, "value")
    frame, clashes = tables.grid(weeks, columns, values, pd.Index(regions), step=7)
    part = Part((History((cdc.signal(signal, "Influenza", frame),)),), regions)
    return Reading({"state": part}, tuple(f"{signal} for {cell}" for cell in clashes))


def _file(name: str, signal: str) -> PublishedFile:
    return PublishedFile(cdc.urls(REPOSITORY, "cdcepi-flusight-forecast-hub", name), partial(read, signal=signal))


CDC_FLU = Source(
    id="cdc-flu",
    title="Influenza hospital admissions and emergency visits (CDC)",
    credit=cdc.credit("FluSight Forecast Hub"),
    licence="MIT",
    url=f"https://github.com/{REPOSITORY}",
    cadence="weekly",
    live=True,
    signals=cdc.SIGNALS,
    files=(_file("target-hospital-admissions.csv", "admissions"), _file("target-ed-visits-prop.csv", "ed-visits")),
)
