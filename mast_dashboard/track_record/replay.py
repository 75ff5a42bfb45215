"""The calls as they would have been made on each day of publication."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

import pandas as pd

from mast_core.evaluation import CallScore, Revisions, replay, score_calls
from mast_dashboard import workload
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.analyse import reanalyse, rewound
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import Cache
from mast_dashboard.errors import SettingError
from mast_dashboard.track_record.scores import final_counts, scored_regions

WARM_UP_DAYS = 70
# However few the regions, a day's status takes as long as the onset test does on so many cells.
DAY_CELLS = 40_000


@dataclass(frozen=True, eq=False)
class Replay:
    """What revisions did to the alarms, and how the weekly calls fared."""

    revisions: Revisions
    calls: CallScore


_replays: Cache[Replay] = Cache(entries=16)


def replayed_status(result: Result, weeks: int) -> pd.DataFrame:
    """The status rows with `as_of`, oldest first, for the last so many vintages, or weeks where there are none."""
    workload.expect(_cost(result, min(weeks, len(_days(result)))))
    tables = [_dated_status(then) for then in islice(_earlier_results(result), weeks)]
    return pd.concat(tables[::-1] or [_dated_status(result).iloc[:0]], ignore_index=True)


def replay_vintages(result: Result) -> Replay | None:
    """Every vintage known by the day of the result. None where there are not two."""
    if len(result.inputs.published) < 2:
        return None
    whole = reanalyse(result, start=None, end=None)

    def compute() -> Replay:
        regions, events, counts, tables = scored_regions(whole), {}, {}, []
        for then in islice(_earlier_results(whole), len(whole.inputs.published)):
            day = then.settings.as_of or then.last_date
            events[day] = then.live.events[then.live.events.region.isin(regions)]
            counts[day] = then.inputs.series[0].values[regions]
            tables.append(_dated_status(then))
        calls = score_calls(final_counts(whole), whole.signal.step_days, pd.concat(tables))
        return Replay(replay(events, counts, WARM_UP_DAYS), calls)

    published = tuple((day, signal.fingerprint) for day, signal in whole.inputs.tested.published.items())
    return _replays.get(
        (stages.onset_key(whole.inputs, whole.settings), published, whole.settings),
        0,
        compute,
        _cost(whole, len(published)),
    )


def _cost(result: Result, days: int) -> float:
    return days * (DAY_CELLS + result.inputs.everyone.cells / 4)


def _dated_status(then: Result) -> pd.DataFrame:
    return then.status.assign(as_of=pd.Timestamp(then.settings.as_of or then.last_date))


def _earlier_results(result: Result) -> Iterator[Result]:
    """Newest first. A day on which nothing was tested yet is passed over."""
    for day in _days(result):
        workload.report(f"Replaying {day}")
        with suppress(SettingError):
            yield rewound(result, as_of=day)


def _days(result: Result) -> list[date]:
    left_out = timedelta(result.settings.incomplete_days)
    ends = {day: signal.values.index[-1].date() - left_out for day, signal in result.inputs.published.items()}
    vintages = [day for day in reversed(ends) if ends[day] <= (result.settings.end or date.max)]
    # A lag marks vintages that are only the weeks which this site fetched.
    if not (lag := result.archive.lag(result.signal.name)) and vintages:
        return vintages
    # Each day is as much later than its last tested report as is left out.
    newest, dates = result.inputs.until + left_out, result.signal.values.index
    return [newest + lag - timedelta(weeks=back) for back in range((newest - dates[0].date()).days // 7 + 1)]
