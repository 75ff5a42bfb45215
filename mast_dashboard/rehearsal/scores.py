"""How each candidate rule would have done, season by season."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from data_sources import InputError
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import COMBINED, AgencyLevel, Annotations, Condition, Report
from mast_dashboard.disclosure.past_decisions import Decisions, decisions, final_weeks
from mast_dashboard.errors import SettingError
from mast_dashboard.query.settings import View
from mast_dashboard.season.calendar import Span, calendar_of
from mast_dashboard.text.annotation_words import measure_name
from mast_dashboard.text.rule_text import parse_rule, rule_text, signal_named

MOST_RULES = 4
# With no rule to rehearse, these shares of the highest week are a start.
STARTING_SHARES = (0.1, 0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """`final` has, by week and region, the figures of `against`. The rule that is `adopted` is the workspace's."""

    report: Report
    rules: list[AgencyLevel]
    adopted: AgencyLevel | None
    are_suggested: bool
    against: str
    final: pd.DataFrame
    decided: list[Decisions]
    season_week: int

    @cached_property
    def texts(self) -> list[str]:
        return [rule_text(rule, self.report) for rule in self.rules]

    @property
    def measure(self) -> str:
        return measure_name(self.against, self.report)

    @property
    def are_counts(self) -> bool:
        return _is_count(self.report, self.against)

    def weeks(self, region: str) -> pd.DatetimeIndex:
        """Every rule is scored on the same weeks: from the first in which all can be judged, to the last figure."""
        has_figure = self.final[region].notna()
        is_judged = np.all([one.is_on[region].notna() for one in self.decided], axis=0)
        return self.final.index[is_judged & has_figure.cummax() & has_figure[::-1].cummax()[::-1]]

    @cached_property
    def table(self) -> pd.DataFrame:
        seasons = calendar_of(self.final.index, self.season_week).seasons
        rows = [row for region in self.report.regions for row in self._rows(region, seasons)]
        if not rows:
            raise InputError(
                "There is no week in which every rule can be judged: a signal has no figures here, "
                "or a rate has no population."
            )
        dates = dict.fromkeys(("first_on", "peak_date"), "datetime64[s]")
        return pd.DataFrame(rows).astype({"weeks_before_peak": "Int64", "on_at_peak": "boolean", **dates})

    def _rows(self, region: str, seasons: list[Span]) -> Iterator[dict[str, Any]]:
        scored = self.weeks(region)
        for text, decided in zip(self.texts, self.decided, strict=True):
            is_on = decided.is_on[region][scored] == 1
            flips = is_on.astype(int).diff().abs() == 1
            for season in seasons:
                if (weeks := scored[(scored >= season.first_day) & (scored <= season.last_day)]).empty:
                    continue
                figures, on, revised = self.final[region][weeks].clip(lower=0), is_on[weeks], decided.is_revised[weeks]
                peak = figures.idxmax() if figures.max() > 0 else None
                total = figures.sum() if self.are_counts else np.nan
                yield {
                    "region": region,
                    "rule": text,
                    "season": season.name,
                    "weeks": len(weeks),
                    "weeks_in_force": int(on.sum()),
                    "share": figures[on].sum() / total if total > 0 else np.nan,
                    "weeks_before_peak": peak and _lead(is_on[: weeks[-1]], peak),
                    "flips": int(flips[weeks].sum()),
                    "first_on": on.idxmax() if on.any() else None,
                    "peak_date": peak,
                    "on_at_peak": peak and bool(on[peak]),
                    "measure": self.measure,
                    "total": total,
                    "is_whole": bool(figures.count() == season.rows.stop - season.rows.start),
                    "figures": "revised" if revised.all() else "mixed" if revised.any() else "published",
                    "weeks_as_revised": int(revised.sum()),
                    "weeks_without_release": int(decided.lacks_release[region][weeks].sum()),
                }


def rehearse(report: Report, view: View, annotations: Annotations) -> Rehearsal:
    """With no rule in the view, it is the workspace's own, or else some round levels."""
    if len(view.rule) > MOST_RULES:
        raise SettingError(f"rule is given {len(view.rule)} times, and at most {MOST_RULES} are rehearsed at once.")
    adopted = annotations.saved_for(report)
    rules = list(dict.fromkeys(parse_rule(text, report) for text in view.rule)) or list(filter(None, [adopted]))
    are_suggested, rules = not rules, rules or _round_levels(report)
    against = signal_named(report, view.against) if view.against else _usual_measure(report, rules)
    final = final_weeks(report, Condition(on=1, signal=against).bound(report, annotations.excluded))
    bound = [rule.mapped(lambda one: one.bound(report, annotations.excluded)) for rule in rules]
    decided = decisions(report, bound, final.index)
    return Rehearsal(report, rules, adopted, are_suggested, against, final, decided, view.season_week)


def _lead(is_on: pd.Series, peak: pd.Timestamp) -> int | None:
    """Of the spell that held the peak. Where it was off then, minus the weeks until it came on, if it did."""
    if is_on[peak]:
        return int(is_on[:peak][::-1].cummin().sum()) - 1
    return -int(is_on[peak:].argmax()) if is_on[peak:].any() else None


def _is_count(report: Report, signal: str) -> bool:
    found = report.dataset.signals.get(signal or report.signal.name)
    return found is None or found.unit == "count"


def _usual_measure(report: Report, rules: list[AgencyLevel]) -> str:
    """Shares cannot be added up, so a rule on CDC's visits is scored on its admissions."""
    if any(one.signal == COMBINED for rule in rules for one in rule.conditions):
        return COMBINED
    return "admissions" if not _is_count(report, "") and "admissions" in report.dataset.signals else ""


def _round_levels(report: Report) -> list[AgencyLevel]:
    highest, places = final_weeks(report, Condition(on=1)).max(), report.dataset.regions
    rates = 100_000 * highest / pd.Series({name: places[name].population for name in report.regions}, dtype=float)
    is_rate = bool(_is_count(report, "") and rates.notna().any())
    peak = (rates if is_rate else highest).median()
    levels = dict.fromkeys(float(f"{share * peak:.1g}") if peak > 0 else 1 for share in STARTING_SHARES)
    return [AgencyLevel(on=level, per_100k=is_rate) for level in levels]
