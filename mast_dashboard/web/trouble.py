"""A page that cannot be shown says why, and offers a way on."""

from typing import NamedTuple

from data_sources import SourceUnavailableError
from mast_dashboard.analysis.errors import NeedsDailyDataError, NeedsRealtimeError
from mast_dashboard.present.links import Links


class Trouble(NamedTuple):
    title: str
    message: str
    ways: dict[str, str]


def trouble_with(error: Exception, links: Links) -> Trouble:
    realtime = {"Use the real-time method": links.here(method=None, risk=None)}
    if isinstance(error, NeedsDailyDataError):
        return Trouble(
            "The paper's method needs daily counts", str(error), {"Open the paper's view": links.paper} | realtime
        )
    if isinstance(error, NeedsRealtimeError):
        ways = realtime | {"See the published alarms": links.to("compare")}
        return Trouble("This page needs the real-time method", str(error), ways)
    if isinstance(error, SourceUnavailableError):
        ways = {"See the sources": links.to("data"), "Look at simulated data": links.other_data("", source="demo")}
        return Trouble("These data cannot be had just now", str(error), ways)
    # The setting at fault is usually named, and the rest of the view is worth keeping.
    named = [name for name in links.query if name.replace("_", " ") in str(error).lower().replace("_", " ")]
    ways = {f"Try without {' and '.join(named)}": links.here(**dict.fromkeys(named))} if named else {}
    if "as_of" in named:
        ways["Choose older data"] = links.to("data", as_of=None)
    if links.path.startswith("region"):
        ways["Back to the overview"] = links.to("")
    return Trouble("This view cannot be shown", str(error), ways | {"Start afresh": links.root})
