"""A page that cannot be shown says why, and offers a way on."""

from typing import NamedTuple

import dash_mantine_components as dmc
from dash import html

from data_sources import SourceUnavailableError
from mast_dashboard.disclosure import RestrictedError
from mast_dashboard.errors import NeedsDailyDataError, NeedsRealtimeError, NoAreasError, SignInError
from mast_dashboard.text.links import Links
from mast_dashboard.web.components.text import actions, link_button
from mast_dashboard.web.sign_in.gate import sign_in_address
from mast_dashboard.workspaces.exports import NoExportsError
from mast_dashboard.workspaces.staff import NotAColleagueError
from mast_dashboard.workspaces.store import GoneError


class ErrorPage(NamedTuple):
    title: str
    message: str
    ways: dict[str, str]
    leaves_the_app: bool = False

    def card(self) -> html.Section:
        ways = [
            link_button(label, href, primary=place == 0, refresh=self.leaves_the_app)
            for place, (label, href) in enumerate(self.ways.items())
        ]
        return html.Section(
            [html.H1(self.title), dmc.Text(self.message), actions(*ways)], className="card error", role="alert"
        )


def error_page(error: Exception, links: Links) -> ErrorPage:
    if isinstance(error, SignInError):
        return ErrorPage(
            "This needs a sign-in", str(error), {"Sign in": sign_in_address(links.root, links.here())}, True
        )
    if isinstance(error, NotAColleagueError):
        return ErrorPage("This workspace is not yours", str(error), {"Your workspaces": f"{links.root}workspace"})
    realtime = {"Use the real-time method": links.here(method=None, risk=None, delta_low=None, delta_high=None)}
    if isinstance(error, NeedsDailyDataError):
        return ErrorPage(
            "The paper's method needs daily counts", str(error), {"Open the paper's view": links.paper} | realtime
        )
    if isinstance(error, NeedsRealtimeError):
        ways = realtime | {"See the published alarms": links.to("compare")}
        return ErrorPage("This page needs the real-time method", str(error), ways)
    if isinstance(error, NoAreasError):
        ways = {f"See {error.state} as a whole": links.state(error.state, level=None, state=None, region=None)}
        return ErrorPage("No local figures", str(error), ways | {"See the other states' areas": links.here(state=None)})
    saved_view = Links(links.root, {"workspace": links.query.get("workspace", ())})
    if isinstance(error, NoExportsError):
        return ErrorPage("No data yet", str(error), {"Open the workspace": saved_view.to("workspace")})
    if isinstance(error, RestrictedError):
        return ErrorPage("This link does not show that", str(error), {"Back to what it shows": saved_view.to("")})
    if isinstance(error, GoneError):
        ways = {"Look at the public data": links.root}
        return ErrorPage("This link no longer works", f"{error} Ask whoever gave it to you for a new one.", ways)
    if isinstance(error, SourceUnavailableError):
        ways = {"See the sources": links.to("data"), "Look at simulated data": links.other_data("", source="demo")}
        return ErrorPage("These data cannot be had just now", str(error), ways)
    # The setting at fault is usually named, and the rest of the view is worth keeping.
    named = [name for name in links.query if name.replace("_", " ") in str(error).lower().replace("_", " ")]
    named = [name for name in named if name not in ("workspace", "without")]
    ways = {f"Try without {' and '.join(named)}": links.here(**dict.fromkeys(named))} if named else {}
    if "as_of" in named:
        ways["Choose older data"] = links.to("data", as_of=None)
    if links.path.startswith("region"):
        ways["Back to the overview"] = links.to("")
    if links.saved:
        ways |= {"Back to the saved view": saved_view.to(""), "Open the workspace": saved_view.to("workspace")}
    return ErrorPage("This view cannot be shown", str(error), ways | {"Start afresh": links.root})
