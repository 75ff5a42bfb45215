"""Cells and a spec → a Reading. Nothing here guesses: what the spec leaves open, and matters, is an error."""

from data_sources.files.read import cases, counts, filters, rows
from data_sources.files.read.result import Reading
from data_sources.files.read.seasons import stacked
from data_sources.files.read.timeline import read_timeline
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table


def read(cells: Table, spec: ReadSpec, title: str = "file") -> Reading:
    log = ReadLog(spec)
    table = stacked(cells, spec)
    is_kept = filters.kept_rows(table, log)
    table = table.without(spec.ignore)
    table, timeline = rows.data_rows(table, read_timeline(table, log), is_kept, log)
    if spec.layout == "line-list":
        return cases.read_cases(table, timeline, cells.labels, title, log)
    return counts.finish(counts.gather(table, timeline, log), cells.labels, title, log)
