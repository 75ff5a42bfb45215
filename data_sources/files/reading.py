"""The stages of reading a file, in order."""

import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_sources.dataset import Dataset, Provenance, Region, Signal
from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.options import ReadOptions

TEMPLATE = """\
date,region,count
2025-01-13,Ohio,120
2025-01-13,Texas,310
2025-01-14,Ohio,134
2025-01-14,Texas,295
2025-01-15,Ohio,128
2025-01-15,Texas,342
"""


@dataclass(frozen=True)
class Reading:
    """A file's data, and an account of how it was read."""

    dataset: Dataset
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    columns: tuple[str, ...]
    options: ReadOptions
    suggested_incomplete_days: int


def read_path(path: str | Path, options: ReadOptions | None = None) -> Reading:
    path = Path(path)
    try:
        limits.check_size(path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read_file(content, path.name, options)


def read_file(content: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    return _read(pd.read_csv(io.BytesIO(content)), name, options)


def read_frame(frame: pd.DataFrame, options: ReadOptions | None = None) -> Reading:
    return _read(frame, "DataFrame", options)


def _read(frame: pd.DataFrame, name: str, options: ReadOptions | None) -> Reading:
    if not {"date", "region", "count"} <= set(frame.columns):
        raise InputError("The file needs the columns date, region and count.")
    values = frame.assign(date=pd.to_datetime(frame["date"])).pivot(index="date", columns="region", values="count")
    signal = Signal("count", "count", values.asfreq("D").astype(float), "daily")
    dataset = Dataset({"count": signal}, {place: Region(place) for place in values}, Provenance("file", name))
    summary = (f"{values.shape[1]} regions, daily.",)
    return Reading(dataset, summary, (), tuple(frame.columns), options or ReadOptions(), 0)
