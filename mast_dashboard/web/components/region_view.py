"""What the sections of a region's page are filled from."""

from typing import Any, NamedTuple

from mast_dashboard.charts.timespan import Focus, Span
from mast_dashboard.disclosure import AgencyLevel, RegionDetail, Report, WeeksAhead
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.web.components.chart import Drawing
from mast_dashboard.web.page_context import PageContext


class RegionView(NamedTuple):
    context: PageContext
    detail: RegionDetail
    span: Span
    focus: Focus | None
    ahead: WeeksAhead
    groups: dict[str, Report]
    rule: AgencyLevel | None

    @property
    def report(self) -> Report:
        return self.detail.report

    @property
    def headline(self) -> str:
        return region_headline(self.detail.row, self.report)

    def drawing(self, figure: Any, *head: Any) -> Drawing:
        return Drawing(figure, list(head), self.detail.name, picture_caption(self.report))
