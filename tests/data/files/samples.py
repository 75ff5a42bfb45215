"""One small epidemic, and ways to write it down."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from data_sources.exports import digest
from data_sources.files import AmbiguousFileError, ReadOptions, read_file
from data_sources.files.read import read as read_by_spec
from data_sources.files.read_log import Draft
from data_sources.files.reading import cells_of

SAMPLES = Path(__file__).parents[2] / "samples"
STATES = ["Alabama", "Ohio", "Texas"]


def counts(days=120, start="2024-10-06", freq="D", level=900, seed=1):
    wave = level * np.exp(0.6 * np.sin(np.arange(days) / 14))[:, None] * [0.3, 1, 2]
    values = np.random.default_rng(seed).poisson(wave)
    return pd.DataFrame(values, pd.date_range(start, periods=days, freq=freq, name="date"), STATES)


def long(wide, value="count"):
    return wide.rename_axis(columns="region").stack().rename(value).reset_index()


DAILY = counts()
WEEKLY = counts(70, "2024-11-02", "7D")
LONG = long(DAILY)


def read(table, **options):
    if isinstance(table, pd.DataFrame):
        table = table.to_csv(index=table.index.name is not None)
    content = table.encode() if isinstance(table, str) else table
    reading = read_file(content, "sample.csv", ReadOptions(**options))
    # Whatever is read, its saved spec reads the same with no guessing.
    spec = ReadOptions.model_validate_json(reading.options.to_json())
    assert digest(read_by_spec(cells_of(content, Draft(spec)), spec)) == digest(reading)
    return reading


def sample(name, **options):
    return read((SAMPLES / name).read_bytes(), **options)


def cases(table):
    """A row for each case that a wide table counts."""
    rows = long(table)
    return rows.loc[rows.index.repeat(rows["count"])].drop(columns="count").reset_index(drop=True)


def signal(reading):
    return next(iter(getattr(reading, "dataset", reading).signals.values()))


def assert_reads(reading, expected):
    values = signal(reading).values
    assert list(values.columns) == sorted(expected.columns)
    assert list(values.index) == list(expected.index)
    np.testing.assert_allclose(values, expected[values.columns].to_numpy(float), rtol=1e-12)


def question(table, **options):
    with pytest.raises(AmbiguousFileError) as caught:
        read(table, **options)
    assert f"--{caught.value.option.replace('_', '-')}" in str(caught.value)
    return caught.value


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=table.index.name is not None, startrow=2, startcol=1)
    return file.getvalue()
