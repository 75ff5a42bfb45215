"""The pages, in the order of the menu."""

from mast_dashboard.web.page import WebPage
from mast_dashboard.web.pages import (
    compare,
    data,
    method,
    not_found,
    overview,
    record,
    region,
    rehearsal,
    season,
    side_by_side,
    state,
    states,
    then_and_now,
    watchlist,
    workspace,
)


def pages() -> list[WebPage]:
    """They need the app's addresses, so they are made after it."""
    modules = (
        overview,
        watchlist,
        states,
        then_and_now,
        side_by_side,
        compare,
        record,
        method,
        data,
        workspace,
        region,
        season,
        state,
        rehearsal,
        not_found,
    )
    return [module.page() for module in modules]
