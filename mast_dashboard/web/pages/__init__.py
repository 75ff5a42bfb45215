"""The pages, in the order of the menu."""

from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.web.page import Content, Page
from mast_dashboard.web.pages import compare, data, method, overview, record, region, side_by_side
from mast_dashboard.web.visit import Visit


def _not_found(visit: Visit) -> Content:
    raise SettingError(f"There is no page at /{visit.path[:80]}.")


NOT_FOUND = Page("not-found", None, (), _not_found)
ALL_PAGES = (
    overview.PAGE,
    side_by_side.PAGE,
    compare.PAGE,
    record.PAGE,
    method.PAGE,
    data.PAGE,
    region.PAGE,
    NOT_FOUND,
)


def page_at(path: str) -> Page:
    wanted = region.PAGE.path if path.startswith(f"{region.PAGE.path}/") else path
    return next((page for page in ALL_PAGES if page.path == wanted), NOT_FOUND)
