"""The pages, in the order of the menu. Each registers itself with Dash Pages, and its callbacks with the app."""

from mast_dashboard.web.pages import (
    compare,
    data,
    method,
    not_found_404,
    overview,
    record,
    region,
    side_by_side,
    state,
    states,
    workspace,
)

PAGES = (overview, states, side_by_side, compare, record, method, data, workspace, region, state, not_found_404)
