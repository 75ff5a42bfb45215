"""The answer in a few sentences: how many regions are growing, which are new, and how high activity is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from mast_dashboard.analysis.cache import cached_property
from mast_dashboard.analysis.changes import ANNOUNCED, Changes, changes
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.analysis.status import JUMP, UNCOMPARED
from mast_dashboard.present import words
from mast_dashboard.present.caveats import is_old, is_pause
from mast_dashboard.present.explanation import ASSUMED_COMPLETE, TURNED, is_assumed_complete
from mast_dashboard.present.headlines import overall_headline, signal_label
from mast_dashboard.present.labels import ACTIVITIES, CHANGES, DOUBTS, STANDINGS, Standing, shown_as
from mast_dashboard.present.tables import chosen_state, in_scope

MOST_NAMED = 4
# The headline counts those that are growing.
_COUNTED = {
    "levelling-off": ("is levelling off", "are levelling off"),
    "past-peak": ("is past its peak", "are past their peak"),
    "declining": ("is declining", "are declining"),
    "watch": ("is on watch", "are on watch"),
    "rising": ("is rising with no alarm yet", "are rising with no alarm yet"),
}


class ChangeGroup(NamedTuple):
    """One kind of change, with each region and what happened to it."""

    about: Standing
    regions: list[tuple[str, str]]


def _in_words(shown: str | None) -> str:
    if shown not in STANDINGS or shown == "cannot-tell":
        return "not testable"
    return "on watch" if shown == "watch" else STANDINGS[shown].label.lower()


@dataclass(frozen=True, eq=False)
class Summary:
    """Of every region in scope, or with `chosen_only` of the view's regions, if it names any."""

    result: Result
    view: View
    chosen_only: bool = False

    @cached_property
    def chosen(self) -> list[str]:
        return self.result.dataset.find(self.view.region) if self.chosen_only else []

    def _in_scope(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table.region.isin(self.chosen)] if self.chosen else in_scope(table, self.result, self.view)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The regions that are counted: a total is not one of them, unless there is nothing else."""
        table = self._in_scope(self.result.status)
        table = table.assign(shown=shown_as(table))
        parts = table[table.kind != "total"]
        return table if parts.empty else parts

    @property
    def regions(self) -> list[str]:
        """Totals too."""
        return list(self._in_scope(self.result.status).region)

    @cached_property
    def counts(self) -> dict[str, int]:
        return {standing: int((self.rows.shown == standing).sum()) for standing in STANDINGS}

    @cached_property
    def changes(self) -> Changes:
        found = changes(self.result)
        return replace(found, table=self._in_scope(found.table))

    @cached_property
    def newly_growing(self) -> list[str]:
        return sorted(set(self.rows.region).intersection(self.changes.newly_growing))

    @property
    def since(self) -> str:
        """What the changes are counted from."""
        result, found = self.result, self.changes
        is_whole = result.last_date >= result.signal.values.index[-1].date()
        is_current = (
            is_whole and not is_old(result.signal, result.settings) and not is_pause(result.dataset, result.settings)
        )
        if found.week_apart and is_current:
            return "last week"
        return f"the figures published on {words.day(found.since)}" if found.revised else words.day(found.since)

    @property
    def subject(self) -> str:
        return f"{signal_label(self.result)}, data to {words.period(self.result.last_date, self.result.signal)}"

    @cached_property
    def headline(self) -> str:
        if self.chosen and len(self.rows) > 1:
            return f"{words.listing(self.chosen, 5)}: {overall_headline(self.rows, self.result, None)}"
        return overall_headline(self.rows, self.result, chosen_state(self.result.dataset, self.view))

    @property
    def growing(self) -> str:
        """By name, the highest first; empty unless some are and some are not."""
        rows = self.rows[self.rows.standing == "growing"].sort_values("latest", ascending=False)
        return f"Growing: {self.listing(rows.region, MOST_NAMED)}." if 0 < len(rows) < len(self.rows) else ""

    @property
    def news(self) -> str:
        if self.newly_growing:
            return f"Newly growing since {self.since}: {self.listing(self.newly_growing, 12)}."
        judged = self.rows.region[self.rows.standing != "cannot-tell"]
        if alarmed := sorted(set(judged).intersection(self.changes.announced)):
            return f"New alarms since {self.since}: {self.listing(alarmed, 12)}."
        return f"None is newly growing since {self.since}." if self.counts["growing"] and len(self.rows) > 1 else ""

    @property
    def pace(self) -> str:
        if len(self.rows) == 1:
            return ""
        parts = [f"{count:,} {verb[count > 1]}" for kind, verb in _COUNTED.items() if (count := self.counts[kind])]
        qualifier = " that can be judged" * bool(self.counts["cannot-tell"])
        parts = [f"None{qualifier} is growing."] * (not self.counts["growing"]) + [f"{words.listing(parts)}."] * bool(
            parts
        )
        if unknown := self.counts["cannot-tell"]:
            parts.append(f"For {unknown:,}, the data cannot tell.")
        return " ".join(parts)

    @property
    def whole(self) -> str:
        table = self._in_scope(self.result.status)
        totals = table[(table.kind == "total") & ~table.region.isin(self.rows.region)].head(1)
        return "".join(
            f"{row.region}, as a whole: {STANDINGS[shown_as(row)].label.lower()}." for row in totals.itertuples()
        )

    @property
    def to_check(self) -> str:
        """Figures that may be the first sign of a wave, though the test could not use them."""
        warnings = self.rows.warning.fillna("")
        reasons = {
            JUMP: "an unusual jump",
            UNCOMPARED: "counts that cannot be tested yet",
        }
        found = {what: self.rows.region[warnings.str.contains(text, regex=False)] for text, what in reasons.items()}
        parts = [f"{what} in {self.listing(regions, 6)}" for what, regions in found.items() if len(regions)]
        return f"To verify: {'; '.join(parts)}." if parts else ""

    def listing(self, regions: Iterable[str], most: int) -> str:
        state = chosen_state(self.result.dataset, self.view)
        return words.listing((words.within_state(name, state) if state else name for name in regions), most)

    @property
    def activity(self) -> str:
        levels = self.rows.activity_level.value_counts()
        if len(levels) == len(self.rows) == 1:
            return f"Against its own past, activity is {ACTIVITIES[levels.index[0]].lower()}."
        if levels.empty:
            return "How high activity is cannot be said without a year of past reports."
        parts = [
            f"{label.lower()} in {'all' if count == len(self.rows) > 1 else f'{count:,}'}"
            for level, label in reversed(ACTIVITIES.items())
            if (count := levels.get(level))
        ]
        return f"Against each one's own past, activity is {words.listing(parts)}."

    @property
    def if_incomplete(self) -> str:
        """A file with no past vintages gives no way to tell."""
        is_turned = self.rows.shown.isin(TURNED).any()
        return ASSUMED_COMPLETE if is_turned and is_assumed_complete(self.result) else ""

    @property
    def sentences(self) -> list[str]:
        return [
            sentence
            for sentence in (
                f"{self.pace} {self.whole}".strip(),
                self.news,
                self.activity,
                self.to_check,
                self.if_incomplete,
            )
            if sentence
        ]

    @property
    def compared_with(self) -> str:
        return f"Since {'the figures published on ' * self.changes.revised}{words.day(self.changes.since)}."

    @property
    def change_groups(self) -> list[ChangeGroup]:
        status = self.result.status.assign(shown=shown_as(self.result.status))
        table = self.changes.table.merge(status[["region", "status", "shown"]], on="region")
        table = table.assign(shown_was=table.region.map(shown_as(self.changes.status_was.set_index("region"))))
        unsure = table.change.isin(ANNOUNCED) & (table.standing_now == "cannot-tell")
        table = table.assign(change=table.change.where(table.change.isin(CHANGES), "other").mask(unsure, "unsure"))
        lines: dict[str, list[tuple[str, str]]] = {kind: [] for kind in CHANGES}
        for row in table.itertuples():
            lines[row.change].append((row.region, self._what_happened(row)))
        return [ChangeGroup(CHANGES[kind], regions) for kind, regions in lines.items() if regions]

    def _what_happened(self, row: Any) -> str:
        was, day = (words.short_day(one, self.result.last_date) for one in (row.was, row.date))
        now = DOUBTS[row.status] if row.shown == "cannot-tell" else f"now {_in_words(row.shown)}"
        if row.change in ("past-peak", "growing", "other"):
            return f"{now}; " * (row.change == "other") + f"was {_in_words(row.shown_was)}"
        dates = {"withdrawn": f"was {was}", "moved": f"{was} → {day}"}.get(row.change, day)
        if row.shown == "growing":
            return dates + "; growing on another alarm" * (row.change == "withdrawn")
        return f"{dates}; {now}"
