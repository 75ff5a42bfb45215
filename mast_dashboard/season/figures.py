"""One region's peaks and totals, season by season, and what its missing weeks leave in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from mast_core.arrays import Bools, Floats
from mast_dashboard.caching import cached_property
from mast_dashboard.season.calendar import Calendar, Span

# A peak is the highest of so many weeks on either side, whatever season they are in.
PEAK_REACH = 4
# A gap of up to so many weeks is judged by its two neighbours alone.
SHORT_GAP = 2
# Missing weeks are quiet if they could hold no more than this share of their season's total...
QUIET_SHARE = 0.1
# ...and they cannot change a comparison if so many times as much would not.
MARGIN = 3
FEWEST_SAME_WEEKS = 4
RANKED = ("peak", "so-far")


@dataclass(frozen=True, eq=False)
class History:
    """One region's weeks on a `calendar`. `span` has the rows that the data reach.

    `may_reach` is the newest week's nowcast, or infinite while the region is growing.
    `values` that are `hidden` are bands, or withheld.
    """

    calendar: Calendar
    values: Floats
    is_whole: Bools
    is_open: Bools
    is_backlog: Bools
    in_break: Bools
    span: slice
    may_reach: float
    has_total: bool
    hidden: bool

    def seasons(self) -> Iterator[dict[str, Any]]:
        """A row for each that has a figure. `top` is the row of its peak, or of the week that is still rising."""
        earlier: list[dict[str, Any]] = []
        before = None
        for season in self.calendar.seasons:
            values = self.values[season.rows]
            if not self.hidden and np.isnan(values).all():
                before = None
                continue
            row = {"season": season.name, "first_day": season.first_day, "last_day": season.last_day}
            row |= {"status": self._status(season), **self._peak(season)}
            if not self.hidden:
                row["weeks"] = self._is_sound[season.rows].sum()
            if self.has_total and not self.hidden:
                row |= {"total": np.nansum(values)} | (self._against(season, before) if before else {})
            yield row | self._ranks(row, earlier)
            earlier, before = [*earlier, row], season

    @cached_property
    def _is_sound(self) -> Bools:
        return self.is_whole & ~self.is_open & ~self.in_break

    @cached_property
    def _reported(self) -> slice:
        """From the first figure to the last."""
        rows = np.flatnonzero(~np.isnan(self.values))
        return slice(rows[0], rows[-1] + 1) if len(rows) and not self.hidden else self.span

    @cached_property
    def _is_missing(self) -> Bools:
        """Weeks that are skipped every year, as by a source that pauses each summer, are no part of a season."""
        numbers, is_blank = self.calendar.numbers, np.isnan(self.values)
        passed, given = (np.bincount(some, minlength=54) for some in (numbers[self._reported], numbers[~is_blank]))
        return ~self._is_sound & ~((passed >= 2) & (given == 0) & (not self.hidden))[numbers]

    @cached_property
    def _could_hold(self) -> Floats:
        """By row, what a missing week could have held: as much as the weeks beside its gap, or as in any season."""
        sound, rows = np.flatnonzero(self._is_sound), np.arange(len(self.values))
        places = self.calendar.places.clip(max=51)
        usual = np.full(52, np.nan)
        np.fmax.at(usual, places[sound], self.values[sound])
        after = sound.searchsorted(rows)
        edges, figures = np.r_[-np.inf, sound, np.inf], np.r_[np.nan, self.values[sound], np.nan]
        beside = np.fmax(np.fmax(figures[after], figures[after + 1]), self.values)
        is_short = edges[after + 1] - edges[after] <= SHORT_GAP + 1
        most = np.where(is_short, beside, np.maximum(beside, usual[places]))
        return np.where(self._is_missing, np.where(np.isnan(most), np.inf, most), 0)

    @cached_property
    def _is_to_come(self) -> Bools:
        return self.is_open | (np.arange(len(self.values)) >= self.span.stop)

    def _status(self, season: Span) -> str:
        rows = np.arange(len(self.values))[season.rows]
        is_missing, is_to_come, in_break = self._is_missing[rows], self._is_to_come[rows], self.in_break[rows]
        is_early = rows < self._reported.start
        # A daily series may begin within a week.
        is_early |= (rows == self._reported.start) & ~self.is_whole[rows] & (not self.hidden)
        marks = {
            "unfinished": (is_missing & is_to_come).any(),
            "break": (is_missing & in_break & ~is_to_come).any(),
            "partial": (is_missing & is_early).any(),
            "gaps": (is_missing & ~(is_to_come | in_break | is_early)).any() and not self.hidden,
            "hidden": self.hidden,
        }
        return " ".join(mark for mark, holds in marks.items() if holds) or "complete"

    @cached_property
    def _crests(self) -> Floats:
        """The figures that no week nearby exceeds, and zero elsewhere."""
        values = np.nan_to_num(self.values)
        return np.where(values >= maximum_filter1d(values, 2 * PEAK_REACH + 1), values, 0)

    def _peak(self, season: Span) -> dict[str, Any]:
        crests = self._crests[season.rows]
        if (peak := crests.max()) <= 0:
            return {"peak_status": "hidden" if self.hidden else "none"}
        tops = season.rows.start + np.flatnonzero(crests == peak)
        top, is_to_come = tops[0], self._is_to_come[season.rows]
        # Only a later week that is complete, and will stay lower, shows that the rise is over.
        later = slice(tops[-1] + 1, self.span.stop)
        has_fallen = (~self.is_open[later] & (self.hidden | ~np.isnan(self.values[later]))).any()
        is_current = tops[-1] + PEAK_REACH >= self.span.stop - 1
        if is_current and (not has_fallen or self.may_reach >= peak):
            return {"peak_status": "rising", "top": tops[-1]}
        could_hold = self._could_hold[season.rows]
        if self.hidden:
            # A hidden week is no higher than one that is shown.
            rows = np.arange(len(self.values))[season.rows]
            could_hold = np.where((rows < self.span.start) | self.in_break[rows], could_hold, 0)
        if self.is_backlog[top]:
            status = "backlog"
        elif (could_hold[~is_to_come] >= peak).any() or top == self._reported.start:
            status = "uncertain"
        else:
            status = "so-far" if is_to_come.any() and (MARGIN * could_hold[is_to_come] >= peak).any() else "peak"
        is_edge = np.nanmax(self.values[season.rows]) > peak
        return {
            "peak_status": status,
            "top": top,
            "peak": peak,
            # Which of two weeks in one band is the higher is not told.
            "peak_date": None if self.hidden and len(tops) > 1 else self.calendar.dates[top],
            "warning": "a higher week belongs to a wave that peaked in another season" if is_edge else "",
        }

    def _against(self, season: Span, before: Span) -> dict[str, Any]:
        now, then = (np.arange(one.rows.start, one.rows.start + 52) for one in (season, before))
        is_same = self._is_sound[now] & self._is_sound[then]
        sums = [self.values[rows[is_same]].sum() for rows in (now, then)]
        if is_same.sum() < FEWEST_SAME_WEEKS or sums[1] <= 0:
            return {}
        change = sums[0] / sums[1] - 1
        smaller, larger = (season, before) if change < 0 else (before, season)
        size = ("smaller" if change < 0 else "larger") if self._is_surely_under(smaller, larger) else None
        return {"same_weeks": is_same.sum(), "change": round(change, 3), "size": size}

    def _is_surely_under(self, smaller: Span, larger: Span) -> bool:
        known = self.values[smaller.rows][self._is_sound[smaller.rows]].sum()
        missing = self._could_hold[smaller.rows].sum()
        return missing <= QUIET_SHARE * known and known + MARGIN * missing < np.nansum(self.values[larger.rows])

    def _ranks(self, row: dict[str, Any], earlier: list[dict[str, Any]]) -> dict[str, int]:
        ranks: dict[str, int] = {}
        if row["status"] == "complete" and self.has_total:
            totals = [one["total"] for one in earlier if one["status"] == "complete"]
            ranks |= {"rank": 1 + sum(total > row["total"] for total in totals), "rank_of": 1 + len(totals)}
        if row["peak_status"] in RANKED:
            # A doubtful peak still counts against a lower one.
            peak = row["peak"]
            peaks = [one["peak"] for one in earlier if one["peak_status"] in RANKED or one.get("peak", 0) >= peak]
            if not (self.hidden and peak in peaks):
                ranks |= {"peak_rank": 1 + sum(other > peak for other in peaks), "peak_rank_of": 1 + len(peaks)}
        return ranks
