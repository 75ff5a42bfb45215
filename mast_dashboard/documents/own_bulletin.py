"""The bulletin on an agency's own data: up to three conditions in one place, for two sheets of paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd
from markupsafe import Markup

from mast_core.situation import Call
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.drawings import region_drawing
from mast_dashboard.config import agency
from mast_dashboard.disclosure import Annotations, RegionDetail, Report, total_of
from mast_dashboard.query.settings import View
from mast_dashboard.text import explanation, words
from mast_dashboard.text.annotation_words import judgements, with_level_on
from mast_dashboard.text.caveats import shared_caveats, unusual_settings
from mast_dashboard.text.cover import Cover
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.text.headlines import measure, region_headline
from mast_dashboard.text.rows import ATTENTION, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.text.templates import render
from mast_dashboard.text.why import why

MOST_CONDITIONS = 3
# The rows that two pages have room for, over all the conditions.
MOST_ROWS = 15
# Than the state's bulletin has, by the number of conditions.
LARGER_TYPE = (1.25, 1.05, 1.05)


@dataclass(frozen=True, eq=False)
class ConditionSummary:
    """`report` has the regions in view."""

    report: Report
    annotations: Annotations

    @cached_property
    def parts(self) -> Summary:
        return Summary(self.report, View())

    @cached_property
    def whole(self) -> Report | None:
        """The one region in view, or the total of them all."""
        report = self.report
        totals = [name for name in report.regions if report.dataset.regions[name].kind == "total"]
        if len(report.regions) == 1 or totals:
            return report.of_regions((totals or report.regions)[:1])
        return None if report.only else total_of(report)

    @cached_property
    def row(self) -> pd.Series | None:
        return self.whole.calls.iloc[0] if self.whole else None

    @property
    def has_parts(self) -> bool:
        return len(self.report.regions) > 1

    @property
    def rows(self) -> pd.DataFrame:
        return sorted_calls(self.parts.rows, ATTENTION)

    @property
    def call(self) -> Call:
        return self.rows.call.iloc[0] if self.row is None else self.row.call

    @property
    def headline(self) -> str:
        return region_headline(self.row, self.whole) if self.whole else self.parts.headline

    @property
    def figures(self) -> list[explanation.KeyFigure]:
        return explanation.key_figures(self.row, self.whole) if self.whole else []

    @property
    def why(self) -> str:
        return why(self.row, self.whole) if self.whole else ""

    @property
    def warnings(self) -> list[str]:
        return explanation.warnings(self.row) if self.whole else []

    @cached_property
    def judged(self) -> list[str]:
        return judgements(self.annotations, self.report)

    @property
    def drawing(self) -> Markup | str:
        whole = self.whole
        return region_drawing(RegionDetail(whole), View(), self.annotations.level_for(whole)) if whole else ""


def own_bulletin(reports: Sequence[Report], left_out: Sequence[str], annotations: Annotations, cover: Cover) -> str:
    """`left_out` are the conditions that there is no room for, the most pressing first."""
    every = (ConditionSummary(report, annotations) for report in reports)
    conditions = sorted(every, key=lambda one: -max(one.call.urgency, one.rows.call.iloc[0].urgency))
    first = conditions[0].report
    caveats = unusual_settings(first.settings)
    caveats += shared_caveats({report: measure(report) for report in reports}, annotations=annotations)
    texts = [text for one in conditions for text in (*one.warnings, *one.judged)]
    last = max(report.last_date for report in reports)
    return render(
        "own_bulletin.html",
        agency=agency(),
        cover=cover,
        subject=f"{first.dataset.provenance.title}, data to {words.period(last, first.signal)}",
        headline=with_level_on(conditions[0].parts.headline, annotations, *reports, regions=first.regions),
        conditions=conditions,
        left_out=left_out,
        most_rows=MOST_ROWS // len(conditions),
        caveats=caveats,
        print_size=LARGER_TYPE[len(conditions) - 1]
        * cover.print_size([*texts, *(one.title + one.text for one in caveats)]),
        settings=settings_lines(first.settings),
        today=date.today(),
    ).lstrip()
