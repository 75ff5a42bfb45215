"""What the overview's sections are filled from."""

import math
from dataclasses import dataclass

import pandas as pd

from data_sources.levels import TOTAL
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.maps import Map, status_map
from mast_dashboard.disclosure import Report, total_of
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.query.settings import View
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import ATTENTION, call_rows, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.page_context import PageContext

ROWS_A_PAGE = 60


@dataclass(frozen=True, eq=False)
class Overview:
    context: PageContext

    @property
    def report(self) -> Report:
        return self.context.report

    @cached_property
    def summary(self) -> Summary:
        return Summary(self.report, _within_one_state(self.context.view, self.report))

    @cached_property
    def total(self) -> Report | None:
        return None if self.context.view.state else total_of(self.report)

    @cached_property
    def map(self) -> Map | None:
        return status_map(self.report, self.summary.rows)

    @property
    def leads_to_states(self) -> bool:
        return self.report.dataset.provenance.id in LIVE_IDS and not self.report.dataset.gazetteer

    @cached_property
    def sorted_rows(self) -> pd.DataFrame:
        return sorted_calls(call_rows(self.report, self.context.view), self.context.view.sort or ATTENTION)

    @property
    def pages(self) -> int:
        return max(math.ceil(len(self.sorted_rows) / ROWS_A_PAGE), 1)

    @property
    def page(self) -> int:
        return min(self.context.view.page, self.pages)


def _within_one_state(view: View, report: Report) -> View:
    """Counties or areas that are chosen in one state bring that state's map, headline and changes."""
    states = {report.dataset.regions[name].state for name in view.region}
    return view.model_copy(update={"state": states.pop()}) if len(states) == 1 and not view.state else view


def total_link(total: Report, links: Links) -> str:
    excluded = [str(one) for one in total.excluded]
    return links.region(total.regions[0], level=TOTAL, region=None, exclude=excluded)
