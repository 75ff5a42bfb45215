"""Data and settings in, a Result out."""

import math
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from data_sources import Archive, Dataset, Reading, ReadOptions, load, read_frame, read_path
from mast_core import realtime
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import select
from mast_dashboard.analysis.result import Result
from mast_dashboard.query.settings import DEFAULT_SOURCE, Settings

Data: TypeAlias = str | PathLike[str] | pd.DataFrame | Reading | Dataset | Archive


def analyse(data: Data = DEFAULT_SOURCE, settings: Settings | None = None, regions: Sequence[str] = ()) -> Result:
    """Test a source (by its id), a file (as a Path), a DataFrame, or data already loaded.

    `regions` saves work and changes nothing: what a call draws from other regions, it draws from all of them.
    """
    settings = settings or Settings()
    archive = _archive(data, settings)
    inputs = select(archive, settings, [regions] if isinstance(regions, str) else regions)
    run = stages.realtime_run if settings.method == "realtime" else stages.published_run
    return Result(settings, archive, inputs, run(inputs, settings))


def reanalyse(result: Result, regions: Sequence[str] | None = None, **changes: Any) -> Result:
    """The same data, with other settings or other regions."""
    return analyse(
        result.archive, result.settings.changed(**changes), result.inputs.only if regions is None else regions
    )


def rewound(result: Result, **earlier: Any) -> Result:
    """As of an earlier day, or to an earlier `end`. The test is causal, so the same figures need no second run."""
    [whole] = rewound_in_parts(result, math.inf, **earlier)
    return whole


def rewound_in_parts(result: Result, most_cells: float, **earlier: Any) -> Iterator[Result]:
    """The same, a part of the regions at a time where a second run would take too much memory beside the first."""
    settings = result.settings.changed(**earlier)
    inputs = select(result.archive, settings, result.inputs.only)
    is_revised = "as_of" in earlier and any(result.archive.vintages(signal.name) for signal in inputs.signals)
    if not is_revised and inputs.complete_to == result.inputs.complete_to:
        yield Result(settings, result.archive, inputs, result.live.until(inputs.until))
        return
    for part in [inputs] if stages.is_pooled(inputs, settings) else inputs.in_parts(most_cells):
        is_kept = inputs.cells <= most_cells < math.inf
        calibrated = (stages.calibrated_earlier if is_kept else stages.calibrate_afresh)(part, settings)
        yield Result(settings, result.archive, part, realtime.run(calibrated, settings.risk, settings.start))


def _archive(data: Data, settings: Settings) -> Archive:
    if isinstance(data, str):
        return load(data)
    if isinstance(data, PathLike):
        data = read_path(Path(data), ReadOptions(signal=settings.signal))
    if isinstance(data, pd.DataFrame):
        data = read_frame(data, ReadOptions(signal=settings.signal))
    if isinstance(data, Reading):
        return data.archive
    return Archive.of(data) if isinstance(data, Dataset) else data
