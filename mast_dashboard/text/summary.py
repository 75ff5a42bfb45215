"""The answer in a few sentences: how many regions are growing, which are new, and how high activity is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from mast_core.situation import Category, Flag
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import ANNOUNCED, Changes, Kind, Report, has
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.caveats import is_old, is_pause
from mast_dashboard.text.change_words import alarm_news, what_happened
from mast_dashboard.text.headlines import overall_headline, signal_label
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES, CHANGES, UNSURE, Group, change_group
from mast_dashboard.text.rows import chosen_state, in_scope

MOST_NAMED = 4
# The headline counts those that are growing.
_COUNTED = (
    *(Category.ABOVE_USUAL, Category.LEVELLING_OFF, Category.STALLED, Category.PAST_PEAK),
    *(Category.DECLINING, Category.WATCH, Category.RISING),
)


class ChangeGroup(NamedTuple):
    """One kind of change, with each region and what happened to it."""

    about: Group
    regions: list[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Summary:
    """Of every region in scope, or with `chosen_only` of the view's regions, if it names any."""

    report: Report
    view: View
    chosen_only: bool = False

    @cached_property
    def chosen(self) -> list[str]:
        return self.report.dataset.find(self.view.region) if self.chosen_only else []

    def _in_scope(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table.region.isin(self.chosen)] if self.chosen else in_scope(table, self.report, self.view)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The regions that are counted: a total is not one of them, unless there is nothing else."""
        table = self._in_scope(self.report.calls)
        parts = table[table.kind != "total"]
        return table if parts.empty else parts

    @property
    def regions(self) -> list[str]:
        """Totals too."""
        return list(self._in_scope(self.report.calls).region)

    @cached_property
    def counts(self) -> dict[Category, int]:
        return {category: int((self.rows.category == category).sum()) for category in Category}

    @cached_property
    def changes(self) -> Changes:
        every, regions = self.report.changes, set(self.regions)
        # Very low counts read the same on a page, with a baseline or without.
        told = (one for one in every.changes if one.kind != Kind.OTHER or one.before.category != one.now.category)
        return replace(every, changes=[one for one in told if one.region in regions])

    @cached_property
    def newly_growing(self) -> list[str]:
        return sorted(set(self.rows.region).intersection(self.changes.newly_growing))

    @property
    def since(self) -> str:
        """What the changes are counted from."""
        report, changes = self.report, self.changes
        is_whole = report.last_date >= report.signal.values.index[-1].date()
        is_current = (
            is_whole and not is_old(report.signal, report.settings) and not is_pause(report.dataset, report.settings)
        )
        if changes.week_apart and is_current:
            return "last week"
        return f"the figures published on {words.day(changes.since)}" if changes.revised else words.day(changes.since)

    @property
    def subject(self) -> str:
        return f"{signal_label(self.report)}, data to {words.period(self.report.last_date, self.report.signal)}"

    @cached_property
    def headline(self) -> str:
        if self.chosen and len(self.rows) > 1:
            return f"{words.listing(self.chosen, 5)}: {overall_headline(self.rows, self.report, None)}"
        return overall_headline(self.rows, self.report, chosen_state(self.report.dataset, self.view))

    @property
    def growing(self) -> str:
        """By name, the highest first; empty unless some are and some are not."""
        rows = self.rows[self.rows.category == Category.GROWING].sort_values("latest", ascending=False)
        return f"Growing: {self.listing(rows.region, MOST_NAMED)}." if 0 < len(rows) < len(self.rows) else ""

    @property
    def news(self) -> str:
        if self.newly_growing:
            above = set(self.rows.region[self.rows.category == Category.ABOVE_USUAL]) & set(self.changes.announced)
            also = f" Newly above usual: {self.listing(sorted(above), 12)}." if above else ""
            return f"Newly growing since {self.since}: {self.listing(self.newly_growing, 12)}.{also}"
        judged = (row.region for row in self.rows.itertuples() if row.call.is_judged)
        if alarmed := sorted(set(judged).intersection(self.changes.announced)):
            label = change_group(Kind.NEW, self.report.settings.is_stall_test).label
            return f"{label} since {self.since}: {self.listing(alarmed, 12)}."
        return (
            f"None is newly growing since {self.since}." if self.counts[Category.GROWING] and len(self.rows) > 1 else ""
        )

    @property
    def pace(self) -> str:
        if len(self.rows) == 1:
            return ""
        parts = [
            f"{count:,} {'are' if count > 1 else 'is'} {CATEGORIES[category].state}"
            for category in _COUNTED
            if (count := self.counts[category])
        ]
        parts = [f"{words.listing(parts)}."] if parts else []
        if not self.counts[Category.GROWING]:
            parts.insert(0, f"None{' that can be judged' if self.counts[Category.CANNOT_TELL] else ''} is growing.")
        if unknown := self.counts[Category.CANNOT_TELL]:
            parts.append(f"For {unknown:,}, the data cannot tell.")
        return " ".join(parts)

    @property
    def whole(self) -> str:
        table = self._in_scope(self.report.calls)
        totals = table[(table.kind == "total") & ~table.region.isin(self.rows.region)].head(1)
        return "".join(
            f"{row.region}, as a whole: {CATEGORIES[row.category].label.lower()}." for row in totals.itertuples()
        )

    @property
    def to_check(self) -> str:
        """Figures that may be the first sign of a wave, though the test could not use them."""
        reasons = {Flag.JUMP: "an unusual jump", Flag.UNCOMPARED: "counts that cannot be tested yet"}
        flagged = {what: self.rows.region[has(self.rows, flag)] for flag, what in reasons.items()}
        parts = [f"{what} in {self.listing(regions, 6)}" for what, regions in flagged.items() if len(regions)]
        return f"To verify: {'; '.join(parts)}." if parts else ""

    def listing(self, regions: Iterable[str], most: int) -> str:
        state = chosen_state(self.report.dataset, self.view)
        return words.listing((words.within_state(name, state) if state else name for name in regions), most)

    @property
    def activity(self) -> str:
        levels = pd.Series([call.activity for call in self.rows.call]).value_counts()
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
    def sentences(self) -> list[str]:
        return list(filter(None, (f"{self.pace} {self.whole}".strip(), self.news, self.activity, self.to_check)))

    @property
    def compared_with(self) -> str:
        return f"Since {'the figures published on ' if self.changes.revised else ''}{words.day(self.changes.since)}."

    @property
    def changes_in_brief(self) -> str:
        if len(self.rows) == 1:
            told = (f"{about.label}: {what}." for about, regions in self.change_groups for _, what in regions)
        else:
            told = (
                f"{about.label}: {self.listing((name for name, _ in regions), MOST_NAMED)}."
                for about, regions in self.change_groups
            )
        return " ".join(told) or "No call has changed."

    @property
    def change_groups(self) -> list[ChangeGroup]:
        report, is_stall_test = self.report, self.report.settings.is_stall_test
        calls = dict(zip(report.calls.region, report.calls.call, strict=True))
        groups = [change_group(kind, is_stall_test) for kind in CHANGES]
        lines: dict[Group, list[tuple[str, str]]] = {one: [] for one in [*groups[:3], UNSURE, *groups[3:]]}
        for change in self.changes.changes:
            call = calls.get(change.region)
            is_unsure = change.kind in ANNOUNCED and call and not call.is_judged
            group = UNSURE if is_unsure else change_group(change.kind, is_stall_test)
            lines[group].append((change.region, what_happened(change, call, report.last_date)))
        return [ChangeGroup(group, regions) for group, regions in lines.items() if regions]


def call_news(report: Report) -> list[str]:
    """For a report on one region: what has changed in its alarm, its category and its activity."""
    row, changes = report.calls.iloc[0], Summary(report, View()).changes
    news = list(filter(None, (alarm_news(change, report.last_date) for change in changes.changes)))
    for was in changes.calls_were.values():
        if was.category != row.category:
            news.append(f"from “{CATEGORIES[was.category].label}” to “{CATEGORIES[row.category].label}”")
        levels = [ACTIVITIES[call.activity].lower() if call.activity else "" for call in (was, row.call)]
        if all(levels) and levels[0] != levels[1]:
            news.append("activity from {} to {}".format(*levels))
    return news


def change_since(report: Report) -> str:
    """The same as a clause, with the day compared with."""
    summary, row, news = Summary(report, View()), report.calls.iloc[0], call_news(report) or ["no change in the call"]
    if pd.notna(row.since) and not summary.changes.regions(*ANNOUNCED, Kind.MOVED):
        news.append(f"the alarm of {words.short_day(row.since, report.last_date)} stands")
    return f"since {summary.since}: {'; '.join(news)}."
