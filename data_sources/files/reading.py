"""The stages of reading a file, in order."""

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.files import limits, words
from data_sources.files.account import Account
from data_sources.files.cells import Grid
from data_sources.files.errors import AmbiguousFileError, counted, listing, quote
from data_sources.files.frames import frame_cells, read_parquet
from data_sources.files.groups import sum_of_the_rest
from data_sources.files.header import Table, find_table
from data_sources.files.keys import find_keys
from data_sources.files.numbers import Mark
from data_sources.files.options import ReadOptions
from data_sources.files.panel import Panel, check_panel, count_cases, gather_values
from data_sources.files.populations import with_populations
from data_sources.files.roles import assign_roles
from data_sources.files.rows import data_rows
from data_sources.files.series import choose_signals, plan_series
from data_sources.files.signals import Shape, build_signal, is_unrounded
from data_sources.files.tail import sag_advice, sagging_days
from data_sources.files.text import read_text
from data_sources.files.timeline import read_timeline
from data_sources.files.workbook import read_workbook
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
    account = Account(options or ReadOptions(), title)
    try:
        return _finish(*_gather(find_table(_cells(content, account)), account), title, account)
    except AmbiguousFileError as question:
        question.columns = account.columns
        raise


def read_frame(frame: pd.DataFrame, options: ReadOptions | None = None) -> Reading:
    """Reads a frame laid out like any file. Its dates may be its index."""
    account = Account(options or ReadOptions())
    return _finish(*_gather(find_table(frame_cells(frame)), account), "DataFrame", account)


def _cells(content: bytes, account: Account) -> Grid:
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, account)
    if content.startswith(b"PAR1"):
        return read_parquet(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The file is an old .xls workbook, or has a password. Save it as a plain .xlsx or as CSV.")
    if content.startswith(b"\x1f\x8b"):
        raise InputError("The file is compressed. Unpack it first.")
    return read_text(content, account)


def _gather(table: Table, account: Account) -> tuple[Panel, Shape, dict[str, Region]]:
    """Everything that needs the rows. They are let go when this returns."""
    account.title += f" {table.title}"
    account.columns = tuple(table.labels())
    timeline = read_timeline(table, account)
    if not timeline.days.any():
        raise InputError(f"The column {quote(table.label(timeline.columns[-1]))} holds no dates with a year.")
    roles = assign_roles(table if timeline.across else table.keep(timeline.days > 0), timeline, account.options)
    wanted = data_rows(table, timeline, roles, account)
    table, timeline = table.keep(wanted), timeline if timeline.across else timeline.keep(wanted)
    keys = find_keys(table, timeline, roles, account)
    plan = plan_series(table, roles, keys, timeline.across, account)
    panel = gather_values(table, timeline, plan, account) if roles.values else count_cases(timeline, plan, account)
    regions = with_populations(plan, table, roles.population)
    used = {*timeline.columns, *plan.values, *(labels.column for labels in keys.columns), roles.population}
    if unused := [table.label(c) for c, name in enumerate(table.names) if name and c not in used]:
        account.say(f"Not used: {listing(unused)}.")
    if keys.measures and len(plan.values) == 1:
        heading = table.label(plan.values[0])
    else:
        headings = {table.label(column) for column in plan.values} if plan.wide and not timeline.across else set()
        shared = frozenset.intersection(*map(words.of, headings)) if len(headings) > 1 else frozenset()
        heading = " ".join(sorted(shared & words.QUANTITY))
    undated = replace(timeline, days=timeline.days[:0].copy(), vintages=None)
    shape = Shape(undated, not roles.values, plan.group_headings, table.grid.delimiter is None, heading)
    return panel, shape, regions


def _finish(panel: Panel, shape: Shape, regions: dict[str, Region], title: str, account: Account) -> Reading:
    signals = _signals(panel, shape, regions, account)
    first = next(iter(signals.values()))
    names = sorted({name for signal in signals.values() for name in signal.values.columns})
    regions = {name: regions[name] for name in names}
    if not any(region.kind == "total" for region in regions.values()) and first.unit == "count":
        total = sum_of_the_rest(first.values.to_numpy())
        if total is not None and regions[name := first.values.columns[total]].kind in ("other", "county"):
            regions[name] = replace(regions[name], kind="total")
            account.say(f"{quote(name)} is the sum of the other regions, and is shown as their total.")
    account.say(f"{counted(len(regions), 'region')}: {listing(regions)}.")
    if len(signals) > 1:
        account.say(f"The signal is {quote(first.name)} unless another is chosen.")
    if unrounded := [name for name, signal in signals.items() if is_unrounded(signal)]:
        account.warn(
            f"For unrounded rates or proportions, such as {listing(unrounded)}, the false-alarm risk R can be several "
            "times too optimistic. The counts behind them (the numerator) are better."
        )
    dataset = Dataset(signals, regions, Provenance(FILE, title, notes=tuple(account.warnings)))
    # Not among the data's notes: whether it still holds depends on the dates that are tested.
    if days := sagging_days(first):
        account.warn(sag_advice(days))
    return Reading(dataset, tuple(account.summary), tuple(account.warnings), account.columns, account.settled(), days)


def _signals(panel: Panel, shape: Shape, regions: dict[str, Region], account: Account) -> dict[str, Signal]:
    """A signal that nobody asked for is left out rather than let it stop the one that is wanted."""
    wanted = account.options.signal
    found = list(dict.fromkeys(series.signal for series in panel.series))
    limits.check(len(found), limits.MAX_SIGNALS, "signals", "Choose some with --signal, or set --layout wide.")
    signals: dict[str, Signal] = {}
    for name, label in choose_signals(found, wanted).items():
        part = panel.signal(label)
        try:
            if not np.any(part.marks >= Mark.NUMBER):
                raise InputError(f"{quote(label)} has no values.")
            signals[name] = build_signal(name, part, shape, regions, account)
        except InputError as error:
            if wanted or not signals:
                raise
            account.say(f"Left out: {error}")
        check_panel(sum(signal.values.size for signal in signals.values()), 1)
    return signals
