"""The stages of reading a file, in order."""

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.decode.cells import Grid
from data_sources.files.decode.frames import frame_cells, read_parquet
from data_sources.files.decode.text import read_text
from data_sources.files.decode.workbook import read_workbook
from data_sources.files.errors import AmbiguousFileError, counted, listing, quote
from data_sources.files.layout.date_columns import read_timeline
from data_sources.files.layout.header import Table, find_table
from data_sources.files.layout.keys import find_keys
from data_sources.files.layout.roles import assign_roles
from data_sources.files.layout.rows import data_rows
from data_sources.files.layout.series import choose_signals, plan_series
from data_sources.files.options import ReadOptions
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values.cross_table import CrossTable, check_cross_table, count_cases, gather_values
from data_sources.files.values.groups import sum_of_the_rest
from data_sources.files.values.incomplete_reports import sag_advice, sagging_days
from data_sources.files.values.populations import with_populations
from data_sources.files.values.signals import Shape, build_signal, is_unrounded
from data_sources.regions import Region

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
        with path.open("rb") as file:
            # A pipe has no size.
            content = file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read_file(content, path.name, options)


def read_file(content: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """The content tells the format; the name is only the title."""
    limits.check_size(len(content))
    title = "".join(filter(str.isprintable, PureWindowsPath(name).name))[:200] or "file"
    log = ReadLog(options or ReadOptions(), title)
    try:
        return _finish(*_gather(find_table(_cells(content, log)), log), title, log)
    except AmbiguousFileError as question:
        question.columns = log.columns
        raise


def read_frame(frame: pd.DataFrame, options: ReadOptions | None = None) -> Reading:
    """Reads a frame laid out like any file. Its dates may be its index."""
    log = ReadLog(options or ReadOptions())
    return _finish(*_gather(find_table(frame_cells(frame)), log), "DataFrame", log)


def _cells(content: bytes, log: ReadLog) -> Grid:
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, log)
    if content.startswith(b"PAR1"):
        return read_parquet(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The file is an old .xls workbook, or has a password. Save it as a plain .xlsx or as CSV.")
    if content.startswith(b"\x1f\x8b"):
        raise InputError("The file is compressed. Unpack it first.")
    return read_text(content, log)


def _gather(table: Table, log: ReadLog) -> tuple[CrossTable, Shape, dict[str, Region]]:
    """Everything that needs the rows. They are let go when this returns."""
    log.title += f" {table.title}"
    log.columns = tuple(table.labels())
    timeline = read_timeline(table, log)
    if not timeline.days.any():
        raise InputError(f"The column {quote(table.label(timeline.columns[-1]))} holds no dates with a year.")
    roles = assign_roles(table if timeline.across else table.keep(timeline.days > 0), timeline, log.options)
    wanted = data_rows(table, timeline, roles, log)
    table, timeline = table.keep(wanted), timeline if timeline.across else timeline.keep(wanted)
    keys = find_keys(table, timeline, roles, log)
    plan = plan_series(table, roles, keys, timeline.across, log)
    cross = gather_values(table, timeline, plan, log) if roles.values else count_cases(timeline, plan, log)
    regions = with_populations(plan, table, roles.population)
    used = {*timeline.columns, *plan.values, *(labels.column for labels in keys.columns), roles.population}
    if unused := [table.label(c) for c, name in enumerate(table.names) if name and c not in used]:
        log.say(f"Not used: {listing(unused)}.")
    if keys.measures and len(plan.values) == 1:
        heading = table.label(plan.values[0])
    else:
        headings = {table.label(column) for column in plan.values} if plan.wide and not timeline.across else set()
        shared = frozenset.intersection(*map(vocabulary.of, headings)) if len(headings) > 1 else frozenset()
        heading = " ".join(sorted(shared & vocabulary.QUANTITY))
    undated = replace(timeline, days=timeline.days[:0].copy(), vintages=None)
    shape = Shape(undated, not roles.values, plan.group_headings, table.grid.delimiter is None, heading)
    return cross, shape, regions


def _finish(cross: CrossTable, shape: Shape, regions: dict[str, Region], title: str, log: ReadLog) -> Reading:
    signals = _signals(cross, shape, regions, log)
    first = next(iter(signals.values()))
    names = sorted({name for signal in signals.values() for name in signal.values.columns})
    regions = {name: regions[name] for name in names}
    if not any(region.kind == "total" for region in regions.values()) and first.unit == "count":
        total = sum_of_the_rest(first.values.to_numpy())
        if total is not None and regions[name := first.values.columns[total]].kind in ("other", "county"):
            regions[name] = replace(regions[name], kind="total")
            log.say(f"{quote(name)} is the sum of the other regions, and is shown as their total.")
    log.say(f"{counted(len(regions), 'region')}: {listing(regions)}.")
    if len(signals) > 1:
        log.say(f"The signal is {quote(first.name)} unless another is chosen.")
    if unrounded := [name for name, signal in signals.items() if is_unrounded(signal)]:
        log.warn(
            f"For unrounded rates or proportions, such as {listing(unrounded)}, the false-alarm risk R can be several "
            "times too optimistic. The counts behind them (the numerator) are better."
        )
    dataset = Dataset(signals, regions, Provenance(FILE, title, notes=tuple(log.warnings)))
    # Not among the data's notes: whether it still holds depends on the dates that are tested.
    if days := sagging_days(first):
        log.warn(sag_advice(days))
    return Reading(dataset, tuple(log.summary), tuple(log.warnings), log.columns, log.settled(), days)


def _signals(cross: CrossTable, shape: Shape, regions: dict[str, Region], log: ReadLog) -> dict[str, Signal]:
    """A signal that nobody asked for is left out rather than let it stop the one that is wanted."""
    wanted = log.options.signal
    found = list(dict.fromkeys(series.signal for series in cross.series))
    limits.check(len(found), limits.MAX_SIGNALS, "signals", "Choose some with --signal, or set --layout wide.")
    signals: dict[str, Signal] = {}
    for name, label in choose_signals(found, wanted).items():
        part = cross.signal(label)
        try:
            if not np.any(part.marks >= Mark.NUMBER):
                raise InputError(f"{quote(label)} has no values.")
            signals[name] = build_signal(name, part, shape, regions, log)
        except InputError as error:
            if wanted or not signals:
                raise
            log.say(f"Left out: {error}")
        check_cross_table(sum(signal.values.size for signal in signals.values()), 1)
    return signals
