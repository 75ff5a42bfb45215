"""The stages of reading a file, in order."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from data_sources.archive import Archive, Vintages, cells_of
from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.decode.cells import Grid
from data_sources.files.decode.frames import frame_cells, read_parquet
from data_sources.files.decode.text import read_text
from data_sources.files.decode.workbook import read_workbook
from data_sources.files.errors import AmbiguousFileError, counted, listing, quote
from data_sources.files.layout.date_columns import dated_cells, read_timeline
from data_sources.files.layout.header import Table, find_table
from data_sources.files.layout.keys import find_keys
from data_sources.files.layout.line_lists import CASES
from data_sources.files.layout.region_names import check_names
from data_sources.files.layout.roles import assign_roles
from data_sources.files.layout.rows import data_rows
from data_sources.files.layout.series import choose_signals, plan_series
from data_sources.files.options import ReadOptions
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values.cross_table import CrossTable, check_cross_table, count_cases, gather_values
from data_sources.files.values.default_signal import check_one_measure, ordered_signals
from data_sources.files.values.incomplete_reports import days_in_doubt, incomplete_days_of
from data_sources.files.values.populations import Populations, read_populations, with_populations
from data_sources.files.values.signals import Shape, build_signal
from data_sources.files.values.totals import with_totals
from data_sources.files.values.vintages import vintages_of
from data_sources.levels import levels_of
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
    """A file's data, and the log of how it was read. `signals` names all that could have been chosen.

    `vintages` are the signals on each day of publication that the file records, ending with those of `dataset`.
    """

    dataset: Dataset
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    columns: tuple[str, ...]
    options: ReadOptions
    suggested_incomplete_days: int
    signals: tuple[str, ...] = ()
    vintages: Vintages = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return sum(map(cells_of, self.vintages.values())) or cells_of(self.dataset.signals)

    @cached_property
    def archive(self) -> Archive:
        if len(self.vintages) < 2:
            return Archive.of(self.dataset)
        return Archive.of_vintages(self.vintages, self.dataset.regions, self.dataset.provenance)


def read_path(path: str | Path, options: ReadOptions | None = None, *, guess: bool = False) -> Reading:
    """With `guess`, the likeliest of several columns that could be the count is read, with a warning."""
    path = Path(path)
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size.
            content = file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read_file(content, path.name, options, guess=guess)


def read_file(content: bytes, name: str, options: ReadOptions | None = None, *, guess: bool = False) -> Reading:
    """The content tells the format; the name is only the title."""
    limits.check_size(len(content))
    title = "".join(filter(str.isprintable, PureWindowsPath(name).name))[:200] or "file"
    log = ReadLog(options or ReadOptions(), guess)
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
        return read_workbook(content, log, dated_cells)
    if content.startswith(b"PAR1"):
        return read_parquet(content, log)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The file is an old .xls workbook, or has a password. Save it as a plain .xlsx or as CSV.")
    if content.startswith(b"\x1f\x8b"):
        raise InputError("The file is compressed. Unpack it first.")
    return read_text(content, log)


def _gather(table: Table, log: ReadLog) -> tuple[CrossTable, Shape, dict[str, Region], Populations]:
    """Everything that needs the rows. They are let go when this returns."""
    log.title = table.title
    log.columns = tuple(table.labels())
    timeline = read_timeline(table, log)
    if not timeline.days.any():
        raise InputError(f"The column {quote(table.label(timeline.columns[-1]))} holds no dates with a year.")
    roles = assign_roles(table if timeline.across else table.keep(timeline.days > 0), timeline, log.options)
    wanted = data_rows(table, timeline, roles, log)
    table, timeline = table.keep(wanted), timeline if timeline.across else timeline.keep(wanted)
    keys = find_keys(table, timeline, roles, log)
    plan = plan_series(table, roles, keys, timeline.across, log)
    cross = (
        gather_values(table, timeline, plan, log) if roles.values else count_cases(timeline, plan, keys.is_case, log)
    )
    check_names(plan.regions.values(), log)
    is_guess = plan.wide and not timeline.across and not table.upper and log.options.layout is None
    if is_guess and not any(region.kind == "state" for region in plan.regions.values()):
        check_one_measure(cross)
    used = {*timeline.columns, *plan.values, *(labels.column for labels in keys.columns), roles.population}
    if cross.publications:
        named = (vocabulary.is_vintage, vocabulary.is_day_of_report)
        used |= {c for c, name in enumerate(table.names) if any(is_such(name) for is_such in named)}
    if unused := [table.label(c) for c, name in enumerate(table.names) if name and c not in used]:
        log.say(f"Not used: {listing(unused)}.")
    if keys.measures and len(plan.values) == 1:
        heading = table.label(plan.values[0])
    else:
        headings = {table.label(column) for column in plan.values} if plan.wide and not timeline.across else set()
        shared = frozenset.intersection(*map(vocabulary.of, headings)) if len(headings) > 1 else frozenset()
        heading = " ".join(sorted(shared & vocabulary.QUANTITY))
    undated = replace(timeline, days=timeline.days[:0].copy(), vintages=None, later=None, reported=None)
    shape = Shape(
        undated,
        not roles.values,
        plan.group_headings,
        table.grid.delimiter is None,
        heading,
        are_columns=not keys.measures,
        region_level=keys.places.columns[0].heading if keys.places else "region",
    )
    return cross, shape, dict(plan.regions), read_populations(plan, table, roles.population)


def _finish(
    cross: CrossTable, shape: Shape, regions: dict[str, Region], populations: Populations, title: str, log: ReadLog
) -> Reading:
    signals = _signals(cross, shape, regions, log)
    first, vintages = next(iter(signals.values())), vintages_of(cross, signals, shape, regions, log)
    # Groups that are tested as regions overlap, and cannot be added up.
    are_apart = log.options.groups == "separate" and bool(shape.group_headings)
    regions = with_populations(
        regions, {} if are_apart else populations, cross.signal(first.label), shape.group_headings
    )
    names = sorted({name for signal in signals.values() for name in signal.values.columns})
    regions = with_totals({name: regions[name] for name in names}, first, log)
    log.say(f"{counted(len(regions), 'region')}: {listing(regions)}.")
    if not are_apart and first.unit == "count" and (levels := levels_of(regions)):
        log.say("They can be added up: set ", Advice("level", tuple(levels), rereads=False), ".")
    if first.strata:
        log.say(f"The groups are {listing(first.strata)}. To test one, set ", Advice("group", rereads=False), ".")
    if len(signals) > 1:
        log.say(f"The signal is {quote(first.name)} unless another is chosen.")
    days = max(incomplete_days_of(first), _incomplete_days_of_list(cross, shape, log))
    level = "" if are_apart else shape.region_level
    incomplete_days = days_in_doubt(log.settled())
    provenance = Provenance(FILE, title, notes=tuple(log.warnings), level=level, incomplete_days=incomplete_days)
    dataset = Dataset(signals, regions, provenance)
    summary, warnings = tuple(log.summary), tuple(log.warnings)
    return Reading(dataset, summary, warnings, log.columns, log.settled(), days, log.signals, vintages)


def _incomplete_days_of_list(cross: CrossTable, shape: Shape, log: ReadLog) -> int:
    """A line list's last days are as incomplete for a rare disease as for all together, where it can be seen."""
    if not shape.line_list or not log.options.signal:
        return 0
    aside = ReadLog(log.options.model_copy(update={"groups": None}))
    everywhere = {name: Region(name) for name in (one.region for one in cross.series)}
    return incomplete_days_of(build_signal(CASES, cross.signal(CASES), shape, everywhere, aside))


def _signals(cross: CrossTable, shape: Shape, regions: dict[str, Region], log: ReadLog) -> dict[str, Signal]:
    """A signal that nobody asked for is left out rather than let it stop the one that is wanted."""
    wanted = log.options.signal
    found = list(dict.fromkeys(series.signal for series in cross.series))
    limits.check(
        len(found),
        limits.MAX_SIGNALS,
        "signals",
        "Choose some with ",
        Advice("signal"),
        ", or set ",
        Advice("layout", ("wide",)),
        ".",
    )
    if len(found) > 1 and not wanted and not shape.line_list:
        found = ordered_signals(cross, shape.are_columns, log)
    if not shape.are_columns:
        log.signals = log.signals or tuple(found)
    signals: dict[str, Signal] = {}
    for name, label in choose_signals(found, wanted, log.signals).items():
        part = cross.signal(label)
        try:
            limits.check_name(label, "signal")
            if not np.any(part.marks >= Mark.NUMBER):
                raise InputError(f"{quote(label)} has no values.")
            signals[name] = build_signal(name, part, shape, regions, log)
        except InputError as error:
            if wanted or not signals:
                raise
            log.say("Left out: ", error.args[0])
        check_cross_table(sum(signal.values.size for signal in signals.values()), 1)
    return signals
