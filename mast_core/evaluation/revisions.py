"""What became of the calls made on the day, once the publisher had revised its figures."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from mast_core.errors import MastError
from mast_core.evaluation.matching import onsets_by_region, pair

# A region's first testable date and last reported date in one vintage.
Span = tuple[date, date]

_COLUMNS = {
    "region": object,
    "called_on": "datetime64[us]",
    "known_on": "datetime64[us]",
    "backdated": bool,
    "fate": str,
    "revised_known_on": "datetime64[us]",
    "days_late": float,
    "days_after_known": float,
}


@dataclass(frozen=True, eq=False)
class Revisions:
    """The calls of a replay. `table` has a row for each:

    region, called_on, known_on   the first vintage to show the onset, and the date it had there
    backdated          that date had been published before, without an alarm
    fate               `kept`, `moved` or `withdrawn` in the last vintage; `unjudged` if the call was made in
                       that vintage, or that vintage no longer covers its date
    revised_known_on   its date in the last vintage; this and the next two are missing if it is not there
    days_late          from the first vintage that reached `revised_known_on` to `called_on`: what revisions cost.
                       Negative where the first figures gave the alarm sooner than the revised ones would have
    days_after_known   from `revised_known_on` to `called_on`, which adds the wait for publication
    """

    vintages: int
    table: pd.DataFrame

    @property
    def calls(self) -> int:
        """Those that were kept, moved or withdrawn. Recent ones may yet be revised."""
        return self.kept + self.moved + self.withdrawn

    @property
    def kept(self) -> int:
        return int((self.table.fate == "kept").sum())

    @property
    def moved(self) -> int:
        return int((self.table.fate == "moved").sum())

    @property
    def withdrawn(self) -> int:
        return int((self.table.fate == "withdrawn").sum())

    @property
    def backdated(self) -> int:
        """Out of `calls`."""
        return int(self.table.backdated[self.table.fate != "unjudged"].sum())

    @property
    def mean_days_late(self) -> float:
        return float(self.table.days_late.mean())

    @property
    def mean_days_after_known(self) -> float:
        return float(self.table.days_after_known.mean())


@dataclass
class _Onset:
    """One onset, followed from vintage to vintage."""

    called_on: date
    known_on: date
    last_shown_on: date
    last_known_on: date


def replay(
    events: Mapping[date, pd.DataFrame], counts: Mapping[date, pd.DataFrame], warm_up_days: int = 0
) -> Revisions:
    """Follow every onset through the vintages, taking the last as the truth.

    Both mappings are keyed by the day of publication: `events` as computed that day, from `counts` (dates by
    regions), of which only each region's first and last reported dates are used. `warm_up_days` is how long
    after a first report the method is unable to alarm.

    Onsets are matched as in `match_onsets`, and one that vanishes and returns is a single call. An onset is no
    call if it came with a region's first vintage, or with older history that no earlier vintage could test.
    """
    if absent := sorted(events.keys() - counts.keys()):
        raise MastError(f"The vintage of {absent[0]:%Y-%m-%d} has alarms but no counts.")
    followed: dict[Hashable, list[_Onset]] = defaultdict(list)
    spans: dict[Hashable, dict[date, Span]] = defaultdict(dict)
    published = None
    for vintage in sorted(events):
        published = pd.Timestamp(vintage).date()
        for region, days in onsets_by_region(events[vintage]).items():
            _follow(followed[region], days, published)
        for region, span in _spans(counts[vintage], warm_up_days).items():
            spans[region][published] = span
    rows = [
        (region, *_describe(onset, spans[region], published))
        for region, onsets in followed.items()
        for onset in onsets
        if published and _is_call(onset, spans[region])
    ]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return Revisions(len(events), table.sort_values(["called_on", "region"], ignore_index=True))


def _spans(counts: pd.DataFrame, warm_up_days: int) -> dict[Hashable, Span]:
    if counts.empty:
        return {}
    present, days = counts.notna().to_numpy(), pd.DatetimeIndex(counts.index).date
    first, last = days[present.argmax(axis=0)] + timedelta(warm_up_days), days[::-1][present[::-1].argmax(axis=0)]
    return {region: (first[i], last[i]) for i, region in enumerate(counts.columns) if present[:, i].any()}


def _follow(onsets: list[_Onset], days: list[date], vintage: date) -> None:
    pairs = pair([onset.last_known_on for onset in onsets], days)
    for position, day in enumerate(days):
        if position in pairs:
            onset = onsets[pairs[position]]
            onset.last_shown_on, onset.last_known_on = vintage, day
        else:
            onsets.append(_Onset(vintage, day, vintage, day))


def _earlier(onset: _Onset, spans: Mapping[date, Span]) -> list[Span]:
    return [span for vintage, span in spans.items() if vintage < onset.called_on]


def _is_call(onset: _Onset, spans: Mapping[date, Span]) -> bool:
    earlier = _earlier(onset, spans)
    could_test = any(first <= onset.known_on for first, _ in earlier)
    return could_test or (bool(earlier) and all(last < onset.known_on for _, last in earlier))


def _describe(onset: _Onset, spans: Mapping[date, Span], final: date) -> tuple[object, ...]:
    """A row of the table, after its region."""
    backdated = any(onset.known_on <= last for _, last in _earlier(onset, spans))
    call = (onset.called_on, onset.known_on, backdated)
    if onset.last_shown_on != final:
        covered = final in spans and spans[final][0] <= onset.known_on <= spans[final][1]
        return (*call, "withdrawn" if covered else "unjudged", None, math.nan, math.nan)
    revised = onset.last_known_on
    fate = "unjudged" if onset.called_on == final else "kept" if revised == onset.known_on else "moved"
    due = min((vintage for vintage, (_, last) in spans.items() if last >= revised), default=final)
    return (*call, fate, revised, (onset.called_on - due).days, (onset.called_on - revised).days)
