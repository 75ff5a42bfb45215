"""The CDC's COVID-19 and RSV hubs, whose one file holds every version ever published."""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from data_sources.archive import History
from data_sources.dataset import Omission
from data_sources.publishers import cdc, cdc_areas, cdc_ensemble, tables
from data_sources.regions import Region
from data_sources.source import Contents, FormatError, Level, LevelContents, PublishedFile, Source
from data_sources.vintages import with_earlier_weeks

TARGETS = {"admissions": "wk inc {} hosp", "ed-visits": "wk inc {} prop ed visits"}


def read(content: bytes, code: str, disease: str) -> Contents:
    return read_vintages(read_table(content), code, disease)


def read_vintages(table: pa.Table, code: str, disease: str) -> Contents:
    """From a hub's columns: as_of, target, target_end_date, location and observation."""
    histories: list[History] = []
    regions: dict[str, Region] = {}
    conflicts: list[str] = []
    # By their codes: comparing millions of texts takes as long as all the rest.
    targets, figures = table["target"].cast(tables.TEXT).combine_chunks(), table.drop_columns("target")
    is_finite = np.isfinite(table["observation"].cast(pa.float64()).to_numpy())
    for name, target in TARGETS.items():
        place = targets.dictionary.index(target.format(code)).as_py()
        rows = figures.filter(pa.array(is_finite & (targets.indices.fill_null(-2).to_numpy() == place)))
        if not rows.num_rows:
            continue
        target_regions, frames, clashes = _by_vintage(rows)
        histories.append(History(tuple(cdc.signal(name, disease, frame) for frame in frames.values()), tuple(frames)))
        regions |= target_regions
        conflicts += [f"{name} for {cell}" for cell in clashes]
    if not histories:
        raise FormatError(f"has no figures for the target {TARGETS['admissions'].format(code)!r}")
    return Contents({"state": LevelContents(tuple(histories), regions)}, tuple(conflicts))


def read_table(content: bytes) -> pa.Table:
    headings = parquet.read_schema(tables.stream(content)).names
    # The hubs renamed `date` in 2026.
    week = "date" if "date" in headings and "target_end_date" not in headings else "target_end_date"
    needed = [week, "as_of", "location", "target", "observation"]
    tables.require_columns(headings, needed)
    file = parquet.ParquetFile(tables.stream(content), read_dictionary=["location", "target"])
    return file.read(needed, use_threads=False).rename_columns({week: "target_end_date"})


def _by_vintage(rows: pa.Table) -> tuple[dict[str, Region], dict[date, pd.DataFrame], list[str]]:
    regions, columns = tables.places(rows, "location")
    names = pd.Index(regions)
    weeks, values = tables.days(rows, "target_end_date"), tables.numbers(rows, "observation")
    published = tables.days(rows, "as_of")
    order = np.argsort(published.view(np.int64), kind="stable")
    frames: dict[date, pd.DataFrame] = {}
    conflicts = []
    previous = None
    for vintage_rows in np.split(order, np.flatnonzero(np.diff(published[order])) + 1):
        vintage = published[vintage_rows[0]].item()
        frame, clashes = tables.grid(weeks[vintage_rows], columns[vintage_rows], values[vintage_rows], names, step=7)
        frames[vintage] = previous = frame if previous is None else with_earlier_weeks(frame, previous)
        conflicts += [f"{cell}, as published on {vintage}" for cell in clashes]
    return regions, frames, conflicts


def _hub(code: str, disease: str, hub: str, model: str, omissions: tuple[Omission, ...] = ()) -> Source:
    file = PublishedFile(
        cdc.urls(f"CDCgov/{hub}", hub, "time-series.parquet"), partial(read, code=code, disease=disease)
    )
    return Source(
        id=f"cdc-{code}",
        title=f"{disease} hospital admissions and emergency visits (CDC)",
        credit=cdc.credit(f"{disease} Forecast Hub"),
        licence="CC0",
        url=f"https://github.com/CDCgov/{hub}",
        cadence="weekly",
        live=True,
        levels={
            "state": Level(cdc.SIGNALS, (file,), omissions, reporters={"admissions": cdc.hospitals(code)}),
            "hsa": cdc_areas.level(disease),
        },
        ensemble=cdc_ensemble.ensemble(f"CDCgov/{hub}", model, code, f"{disease} Forecast Hub"),
        disease=disease,
    )


CDC_COVID = _hub("covid", "COVID-19", "covid19-forecast-hub", "CovidHub", (cdc.MISSOURI_VISITS,))
CDC_RSV = _hub("rsv", "RSV", "rsv-forecast-hub", "RSVHub", (cdc.VOLUNTARY_RSV, cdc.MISSOURI_VISITS, cdc.IOWA_VISITS))
