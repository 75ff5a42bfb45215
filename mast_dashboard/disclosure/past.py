"""A report's whole past: its calendar weeks, and each alarm from its rise to its end."""

import hashlib
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_sources.dataset import FILE
from mast_core.realtime import QualityFlag
from mast_dashboard.analysis.alarm_dates import first_calls
from mast_dashboard.disclosure.report import Report


class CalendarWeeks(NamedTuple):
    """Weeks by regions: totals of counts and means of anything else, as reported, less exclusions.

    A week that `is_whole` lacks no report. One that `is_open` has not ended, or its reports are still coming in.
    One that `is_backlog` holds an unusual jump, or a report for more than a week.
    """

    values: pd.DataFrame
    is_whole: pd.DataFrame
    is_open: pd.DataFrame
    is_backlog: pd.DataFrame


def calendar_weeks(report: Report) -> CalendarWeeks:
    """Daily reports go by MMWR weeks. Where counts are hidden, all four rest on the figures as they are shown."""
    prepared, signal, mask = report._result.live.prepared, report.signal, report._mask
    lead, evidence, rows = prepared.lead, prepared.evidence, prepared.lead_rows
    days, length = lead.values.iloc[:rows], 7 // lead.step_days

    def by_week(cells: np.ndarray | pd.DataFrame) -> pd.DataFrame:
        frame = pd.DataFrame(np.asarray(cells, float)[:rows], days.index, days.columns)
        return frame if length == 1 else frame.resample("W-SAT").sum(min_count=1)

    is_covered = ~np.isnan(evidence.spread[:rows]) & lead.are_counts
    values, reports = by_week(days), by_week(days.notna() | is_covered)
    if not lead.are_counts and length > 1:
        sizes = np.where(days.notna(), lead.sizes()[:rows], np.nan)
        values = (by_week(days * sizes) / by_week(sizes)).fillna(values / reports)
    is_lacking = np.zeros(days.shape, bool)
    for marks in (lead.excluded, report._result.signal.suppressed):
        is_lacking |= lead.aligned(marks)[:rows] == 1
    # Many systems never report at weekends.
    is_whole = (reports >= reports.where(reports > 0).median()) & (by_week(is_lacking) == 0) & values.notna()
    # Zeros that the test reads as silence, and that no later report made up for, are a gap.
    is_whole &= by_week((evidence.note[:rows] == QualityFlag.SILENT) & ~is_covered) < length
    is_open = by_week(lead.incomplete_rows()) > 0
    is_open.loc[is_open.index > days.index[-1]] = True
    notes, is_lump = report.notes.query("reason == 'jump' or days > 7"), np.zeros(lead.values.shape, bool)
    is_lump[prepared.dates.get_indexer(notes.date), days.columns.get_indexer(notes.region)] = True
    is_backlog = by_week(is_lump) > 0
    if mask and (hidden := report.regions if report.band else list(report.withheld)):
        shown = mask.reports(days.rolling(length, min_periods=(length + 1) // 2).sum(), length).reindex(values.index)
        values[hidden], is_whole[hidden] = shown[hidden], shown[hidden].notna()
    begun = values.index >= signal.values.index[0]
    return CalendarWeeks(*(frame[begun] for frame in (values, is_whole, is_open, is_backlog)))


def past_alarms(report: Report) -> pd.DataFrame:
    """A row per onset: region, rise_began, onset, end (missing while it stands) and warning."""
    events = report._result.live.events.assign(warning=report.alarms.warning.fillna(""))
    events = events.assign(onset=events.date, end=events.groupby("region").date.shift(-1))
    return events.loc[events.event == "onset", ["region", "rise_began", "onset", "end", "warning"]]


def days_first_called(report: Report, onsets: Collection[tuple[str, date]]) -> dict[tuple[str, date], date]:
    """By region and onset, wherever the vintages show it."""
    return first_calls(report._result, onsets)


def figure_digests(report: Report) -> tuple[str, dict[str, str]]:
    """Of all the data set's figures that bear on it; and by region, of those tested. They must not be shown."""
    result = report._result
    names = result.dataset.signals if result.archive.provenance.id != FILE else [one.name for one in report.signals]
    whole = "".join(result.dataset.signals[name].fingerprint for name in names) + str(report.vintages)
    values = result.signal.until(report.last_date).values.filter(report.regions)
    return _digest(whole.encode()), {name: _digest(values[name].to_numpy(float).tobytes()) for name in values}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
