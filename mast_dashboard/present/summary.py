"""The answer in a few sentences: how many regions are growing, which are new, and how high activity is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from data_sources.dataset import FILE
from mast_dashboard.analysis.changes import ANNOUNCED, Changes, changes
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.analysis.status import JUMP, UNCOMPARED
from mast_dashboard.present import words
from mast_dashboard.present.caveats import is_old
from mast_dashboard.present.labels import ACTIVITIES, CHANGES, STANDINGS, Standing, shown_as
from mast_dashboard.present.tables import chosen_state, in_scope

_NOUNS = {
    frozenset({"state"}): ("state", "states"),
    frozenset({"state", "territory"}): ("state or territory", "states and territories"),
    frozenset({"county"}): ("county", "counties"),
    frozenset({"country"}): ("country", "countries"),
}


def _nouns(rows: pd.DataFrame) -> tuple[str, str]:
    one, many = _NOUNS.get(frozenset(rows.kind), ("region", "regions"))
    return one, "states (with DC)" if many == "states" and "District of Columbia" in set(rows.region) else many


def signal_label(result: Result) -> str:
    """It begins with a capital. A column's heading alone would not say whose figures these are."""
    label, source = " with ".join(signal.label for signal in result.inputs.signals), result.dataset.provenance
    return label[:1].upper() + label[1:] + (f" in {source.title}" if source.id == FILE else "")


@dataclass(frozen=True, eq=False)
class Summary:
    result: Result
    view: View

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The regions that are counted: a total is not one of them, unless there is nothing else."""
        table = in_scope(self.result.status, self.result, self.view)
        table = table.assign(shown=shown_as(table))
        parts = table[table.kind != "total"]
        return table if parts.empty else parts

    @cached_property
    def counts(self) -> dict[str, int]:
        return {standing: int((self.rows.shown == standing).sum()) for standing in STANDINGS}

    @cached_property
    def changes(self) -> Changes:
        found = changes(self.result)
        return replace(found, table=in_scope(found.table, self.result, self.view))

    @cached_property
    def newly_growing(self) -> list[str]:
        return sorted(set(self.rows.region).intersection(self.changes.newly_growing))

    @property
    def since(self) -> str:
        """What the changes are counted from."""
        result, found = self.result, self.changes
        is_current = (
            not is_old(result.signal, result.settings) and result.last_date >= result.signal.values.index[-1].date()
        )
        if found.week_apart and is_current:
            return "last week"
        return f"the figures published on {words.day(found.since)}" if found.revised else words.day(found.since)

    @property
    def subject(self) -> str:
        return f"{signal_label(self.result)}, data to {words.period(self.result.last_date, self.result.signal)}"

    @property
    def headline(self) -> str:
        (one, many), growing, total = _nouns(self.rows), self.counts["growing"], len(self.rows)
        where = f" in {state}" if (state := chosen_state(self.result, self.view)) else ""
        if total == 1:
            return f"{self.rows.region.iloc[0]}: {STANDINGS[self.rows.shown.iloc[0]].label.lower()}"
        if self.counts["cannot-tell"] == total:
            return f"Cannot tell for any {one}{where}"
        if (past_peak := self.counts["past-peak"]) > growing:
            return (
                f"{past_peak:,} of {total:,} {many}{where} {'is past its' if past_peak == 1 else 'are past their'} peak"
            )
        if not growing:
            qualifier = " that can be judged" if self.counts["cannot-tell"] else ""
            return f"No {one}{where}{qualifier} is growing"
        return f"{growing:,} of {total:,} {many}{where} {'is' if growing == 1 else 'are'} growing"

    @property
    def news(self) -> str:
        if self.newly_growing:
            return f"Newly growing since {self.since}: {self._listing(self.newly_growing, 12)}."
        return f"None is newly growing since {self.since}." if self.counts["growing"] else ""

    @property
    def pace(self) -> str:
        kinds = {
            "growing": ("is growing", "are growing"),
            "levelling-off": ("is levelling off", "are levelling off"),
            "past-peak": ("is past its peak", "are past their peak"),
            "watch": ("is on watch", "are on watch"),
            "very-low": ("is very low", "are very low"),
        }
        del kinds["past-peak" if self.counts["past-peak"] > self.counts["growing"] else "growing"]
        parts = [f"{count:,} {verb[count > 1]}" for kind, verb in kinds.items() if (count := self.counts[kind])]
        parts = [f"{words.listing(parts)}."] if parts and len(self.rows) > 1 else []
        if unknown := self.counts["cannot-tell"]:
            parts.append(f"For {unknown:,}, the data cannot tell.")
        return " ".join(parts)

    @property
    def whole(self) -> str:
        table = in_scope(self.result.status, self.result, self.view)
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
        parts = [f"{what} in {self._listing(regions, 6)}" for what, regions in found.items() if len(regions)]
        return f"To verify: {'; '.join(parts)}." if parts else ""

    def _listing(self, regions: Iterable[str], most: int) -> str:
        state = chosen_state(self.result, self.view)
        return words.listing((name.removesuffix(f", {state}") for name in regions), most)

    @property
    def activity(self) -> str:
        levels = self.rows.activity_level.value_counts()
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
        return [
            sentence
            for sentence in (self.news, self.activity, f"{self.pace} {self.whole}".strip(), self.to_check)
            if sentence
        ]

    @property
    def change_groups(self) -> list[tuple[str, Standing, pd.DataFrame]]:
        """Each kind of change that occurred, with its rows and their regions' present standing."""
        status = self.result.status.assign(shown=shown_as(self.result.status))
        table = self.changes.table.merge(status[["region", "status", "shown"]], on="region")
        unsure = table.change.isin(ANNOUNCED) & (table.standing_now == "cannot-tell")
        table = table.assign(change=table.change.where(table.change.isin(CHANGES), "other").mask(unsure, "unsure"))
        groups = ((kind, label, table[table.change == kind]) for kind, label in CHANGES.items())
        return [group for group in groups if len(group[2])]


def picture_caption(result: Result) -> str:
    """Two lines for a downloaded chart, which travels without its page."""
    settings, source = result.settings, result.dataset.provenance
    test = (
        "Page's test" if settings.detector == "page" else f"MAST, δ {settings.delta_low:g} to {settings.delta_high:g}"
    )
    last = min(result.last_date, settings.end or result.last_date)
    about = f"{signal_label(result)}, to {words.day(last)}. {test}, {settings.method}, R = {words.risk(settings.risk)}."
    return f"{about}\n{source.credit}"
