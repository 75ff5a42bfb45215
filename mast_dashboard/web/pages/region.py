"""Why this call?"""

import pandas as pd

from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.analysis.region import RegionDetail
from mast_dashboard.figures.amounts import has_rates
from mast_dashboard.figures.region import region_figure, seasons_figure
from mast_dashboard.figures.timespan import Span, shown_span
from mast_dashboard.present import explanation
from mast_dashboard.present.summary import Summary
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Chart, Content, Page, Slot
from mast_dashboard.web.visit import Visit


def show(visit: Visit) -> Content:
    if not visit.region:
        raise SettingError("The address should name a region, as in /region/Texas.")
    result, view = analyse(visit.archive, visit.settings, [visit.region]), visit.request.view
    detail = RegionDetail(result.inputs.regions[0], result)
    row, span = detail.row, shown_span(result, view)
    html = render_blocks(
        "pages/region.html",
        result=result,
        view=view,
        links=visit.links,
        row=row,
        subject=Summary(result, view).subject,
        headline=explanation.headline(row),
        reasons=explanation.reasons(row, result),
        outlook=explanation.outlook(detail),
        provisional=explanation.provisional(row, result),
        warnings=explanation.warnings(row),
        compared=list(dict.fromkeys([detail.name, *view.region])),
        has_rates=has_rates(result, [detail.name]),
        waves=detail.waves().iloc[::-1],
        by_risk=detail.by_risk(),
        notes=_note_runs(detail, span),
    )
    figures = {"evidence": region_figure(detail, view, span), "seasons": seasons_figure(detail, view)}
    return Content(explanation.headline(row), html, figures, result)


def _note_runs(detail: RegionDetail, span: Span) -> pd.DataFrame:
    """Newest first, with a run of days that share a reason as one row."""
    notes = detail.result.notes.join(detail.series().reported, on="date")
    notes = notes[notes.date.between(*span)]
    follows = (notes.date.diff().dt.days == detail.result.signal.step_days) & (notes.reason == notes.reason.shift())
    runs = notes.groupby((~(follows & notes.reason.isin(["silent", "missing"]))).cumsum())
    table = runs.agg(
        first=("date", "min"), last=("date", "max"), reason=("reason", "first"), reported=("reported", "first")
    )
    return table.iloc[::-1]


PAGE = Page("region", None, (Slot("answer"), Chart("evidence"), Chart("seasons"), Slot("tables")), show)
