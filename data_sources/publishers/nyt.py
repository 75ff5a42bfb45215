"""The New York Times's running totals by state, 2020 to 2023."""

import pandas as pd
import pyarrow as pa

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.publishers import tables
from data_sources.source import GITHUB_RAW, Contents, Level, LevelContents, PublishedFile, Source

LABELS = {"cases": "COVID-19 cases", "deaths": "COVID-19 deaths"}


def read(content: bytes) -> Contents:
    table = tables.read_csv(content, {"date": pa.date32(), "state": tables.TEXT} | dict.fromkeys(LABELS, pa.float64()))
    dates = tables.days(table, "date")
    regions, columns = tables.places(table, "state")
    names = pd.Index(regions)
    first_rows = pd.Series(dates).groupby(columns).min().to_numpy()
    histories, conflicts = [], []
    for name, label in LABELS.items():
        totals, clashes = tables.grid(dates, columns, tables.numbers(table, name), names, step=1)
        # A place is listed from its first case on.
        totals = totals.mask(totals.index.to_numpy()[:, None] < first_rows, 0.0)
        counts = tables.new_counts(totals)
        # The file's first total has no day before it to be new against.
        counts.iloc[0] = counts.iloc[0].where(counts.iloc[0] == 0)
        histories.append(History((Signal(name, label, counts, "daily"),)))
        conflicts += [f"{name} for {cell}" for cell in clashes]
    return Contents({"state": LevelContents(tuple(histories), regions)}, tuple(conflicts))


FILE = PublishedFile((f"{GITHUB_RAW}/nytimes/covid-19-data/master/us-states.csv",), read)
NYT = Source(
    id="nyt",
    title="COVID-19 cases and deaths (The New York Times)",
    credit="Data from The New York Times, based on reports from state and local health agencies",
    licence="Non-commercial use, with credit",
    url="https://github.com/nytimes/covid-19-data",
    cadence="daily",
    live=False,
    levels={"state": Level(tuple(LABELS), (FILE,))},
)
