"""Where does each region stand, and what changed?"""

import math

from mast_dashboard.analysis.request import departures
from mast_dashboard.figures.drawings import sparklines
from mast_dashboard.figures.maps import status_map
from mast_dashboard.present.caveats import unusual_settings
from mast_dashboard.present.columns import status_columns
from mast_dashboard.present.labels import FILTERS
from mast_dashboard.present.summary import Summary
from mast_dashboard.present.tables import chosen_state, sorted_status, status_rows
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Content, Page, Slot
from mast_dashboard.web.visit import Visit

ROWS_A_PAGE = 60


def show(visit: Visit) -> Content:
    result, view, links = visit.result, visit.request.view, visit.links
    summary = Summary(result, view)
    sort = view.sort or "standing"
    table = sorted_status(status_rows(result, view), sort)
    pages = max(math.ceil(len(table) / ROWS_A_PAGE), 1)
    page = min(view.page, pages)
    rows = table.iloc[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]
    states = sorted({place.state for place in result.dataset.regions.values() if place.state})
    offered = {*summary.rows.standing, view.show}
    html = render_blocks(
        "pages/overview.html",
        result=result,
        view=view,
        links=links,
        summary=summary,
        map=status_map(result, summary.rows, links),
        unusual=unusual_settings(result.settings),
        reset=links.here(**dict.fromkeys(departures(result.settings))),
        states=states if len(states) > 1 else [],
        state=chosen_state(result, view),
        filters={"all": "All"} | {standing: label for standing, label in FILTERS.items() if standing in offered},
        columns=status_columns(result.status),
        sort=sort,
        rows=rows,
        sparks=sparklines(result, list(rows.region)),
        page=page,
        pages=pages,
    )
    return Content(summary.headline, html, result=result)


PAGE = Page("", "Overview", (Slot("answer"), Slot("map"), Slot("table")), show)
