"""For any other address."""

from typing import NoReturn

from mast_dashboard.errors import SettingError
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import PageContext


def page() -> WebPage:
    return WebPage("not-found", "/not-found", _refuse, Margins, [])


def _refuse(context: PageContext) -> NoReturn:
    raise SettingError(f"There is no page at /{context.path[:80]}.")
