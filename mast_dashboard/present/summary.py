"""The answer in a few sentences: how many regions are growing, which are new, and how high activity is."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from data_sources.dataset import FILE
from mast_dashboard.analysis.changes import ANNOUNCED, Changes, changes
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.analysis.status import JUMP, UNCOMPARED
from mast_dashboard.present import words
from mast_dashboard.present.labels import CHANGES, STANDINGS, Standing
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
        parts = table[table.kind != "total"]
        return table if parts.empty else parts

    @cached_property
    def counts(self) -> dict[str, int]:
        return {standing: int((self.rows.standing == standing).sum()) for standing in STANDINGS}

    @cached_property
    def changes(self) -> Changes:
        found = changes(self.result)
        return Changes(found.since, found.revised, in_scope(found.table, self.result, self.view))

    @cached_property
    def newly_growing(self) -> list[str]:
        growing = set(self.rows.region[self.rows.standing == "growing"])
        return sorted(growing.intersection(self.changes.announced))

    @property
    def subject(self) -> str:
        return f"{signal_label(self.result)}, data to {words.period(self.result.last_date, self.result.signal)}"

    @property
    def headline(self) -> str:
        (one, many), growing, total = _nouns(self.rows), self.counts["growing"], len(self.rows)
        where = f" in {state}" if (state := chosen_state(self.result, self.view)) else ""
        if total == 1:
            return f"{self.rows.region.iloc[0]}: {STANDINGS[self.rows.standing.iloc[0]].label.lower()}"
        if self.counts["cannot-tell"] == total:
            return f"Cannot tell for any {one}{where}"
        if not growing:
            qualifier = " that can be judged" if self.counts["cannot-tell"] else ""
            return f"No {one}{where}{qualifier} is growing"
        return f"{growing:,} of {total:,} {many}{where} {'is' if growing == 1 else 'are'} growing"

    @property
    def news(self) -> str:
        if self.newly_growing:
            return f"New since last week: {self._listing(self.newly_growing, 12)}."
        return "None is new since last week." if self.counts["growing"] else ""

    @property
    def pace(self) -> str:
        growing, others = self.rows[self.rows.standing == "growing"], "more " * bool(self.counts["growing"])
        rising = int((growing.trend == "rising").sum())
        parts = []
        if past_peak := self.counts["past-peak"]:
            parts.append(f"{past_peak:,} {others}{'is past its' if past_peak == 1 else 'are past their'} peak.")
        if watch := self.counts["watch"]:
            parts.append(f"{watch:,} {others}{'is' if watch == 1 else 'are'} on watch.")
        if unknown := self.counts["cannot-tell"]:
            parts.append(f"For {unknown:,}, the data cannot tell.")
        if len(growing) > max(rising, 1):
            parts.append(f"Of those growing, {rising or 'none'} rose clearly in the last few weeks.")
        return " ".join(parts)

    @property
    def whole(self) -> str:
        table = in_scope(self.result.status, self.result, self.view)
        totals = table[(table.kind == "total") & ~table.region.isin(self.rows.region)].head(1)
        return "".join(
            f"{row.region}, as a whole: {STANDINGS[row.standing].label.lower()}." for row in totals.itertuples()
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
        known = self.rows.dropna(subset="activity")
        if known.empty:
            return "How high activity is cannot be said without a year of past reports."
        high = known.region[known.activity.isin(["high", "very-high"])]
        low, moderate = (int((known.activity == level).sum()) for level in ("low", "moderate"))
        parts = []
        if low:
            parts.append("low in all" if low == len(self.rows) > 1 else f"low in {low:,}")
        if moderate:
            parts.append(f"moderate in {moderate:,}")
        if len(high):
            part = f"high or very high in {words.listing(high) if len(high) <= 2 else f'{len(high):,}'}"
            parts.insert(0 if len(high) > low else len(parts), part)
        return f"Against each one's own past, activity is {', '.join(parts)}."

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
        table = self.changes.table.merge(self.result.status[["region", "standing", "status"]], on="region")
        unsure = table.change.isin(ANNOUNCED) & (table.standing == "cannot-tell")
        table = table.assign(change=table.change.mask(unsure, "unsure"))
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
