"""The calls as they would have been made on each day of publication."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

import pandas as pd

from mast_core.evaluation import CallScore, Revisions, replay, score_calls
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import memoised
from mast_dashboard.disclosure import Report, disclose, status_table
from mast_dashboard.disclosure.report import unmasked
from mast_dashboard.errors import SettingError
from mast_dashboard.track_record.scores import final_counts, scored_regions

WARM_UP_DAYS = 70
# With fewer, next to no call made on the day can be judged yet.
FEWEST_VINTAGES = 20


@dataclass(frozen=True, eq=False)
class Replay:
    """What revisions did to the alarms, and how the weekly calls fared."""

    revisions: Revisions
    calls: CallScore


def replayed_status(report: Report, weeks: int) -> pd.DataFrame:
    """The status rows with `as_of`, oldest first, for the last so many vintages, or weeks where there are none."""
    calls = [_dated_calls(then) for then in islice(_earlier_reports(report), weeks)]
    return _dated_status(calls[::-1] or [(_dated_calls(report)[0], report.calls.iloc[:0])])


def replay_vintages(report: Report) -> Replay | None:
    """Every vintage known by the day of the report, from its `start` to its `end`. None where there are not two."""
    days = _scored_days(report)
    return _replay(reanalyse(unmasked(report), start=None), len(days)) if len(days) > 1 else None


def has_record_on_the_day(report: Report) -> bool:
    return len(_scored_days(report)) >= FEWEST_VINTAGES


def _scored_days(report: Report) -> list[date]:
    """Newest first."""
    start = report.settings.start or date.min
    return [day for day in _days(report)[: len(report.vintages)] if day >= start]


def _replay_key(result: Result, vintages: int) -> Hashable:
    published = tuple((day, signal.fingerprint) for day, signal in result.inputs.published.items())
    return stages.onset_key(result.inputs, result.settings), published, result.settings, vintages


@memoised(16, _replay_key)
def _replay(result: Result, vintages: int) -> Replay:
    regions, events, counts, tables = scored_regions(result), {}, {}, []
    for report in islice(_earlier_reports(disclose(result)), vintages):
        then = unmasked(report)
        day = then.settings.as_of or then.last_date
        events[day] = then.live.events[then.live.events.region.isin(regions)]
        counts[day] = then.inputs.series[0].values[regions]
        tables.append(_dated_calls(report))
    calls = score_calls(final_counts(result), result.signal.step_days, _dated_status(tables))
    return Replay(replay(events, counts, WARM_UP_DAYS), calls)


def _dated_calls(then: Report) -> tuple[date, pd.DataFrame]:
    return then.settings.as_of or then.last_date, then.calls


def _dated_status(dated: list[tuple[date, pd.DataFrame]]) -> pd.DataFrame:
    days = pd.DatetimeIndex([day for day, _ in dated]).repeat([len(calls) for _, calls in dated])
    return status_table(pd.concat([calls for _, calls in dated], ignore_index=True), as_of=days)


def _earlier_reports(report: Report) -> Iterator[Report]:
    """Newest first. A day on which nothing was tested yet is passed over."""
    for day in _days(report):
        with suppress(SettingError):
            yield report.as_of(day)


def _days(report: Report) -> list[date]:
    left_out, end = timedelta(report.settings.incomplete_days), report.settings.end or date.max
    vintages = [day for day in reversed(report.vintages) if report.dates_in(day)[-1].date() - left_out <= end]
    # A lag marks vintages that are only the weeks which this site fetched.
    if vintages and not report.lag:
        return vintages
    # Each day is as much later than its last tested report as is left out.
    newest, first = report.until + left_out, report.signal.values.index[0].date()
    return [newest + report.lag - timedelta(weeks=back) for back in range((newest - first).days // 7 + 1)]
