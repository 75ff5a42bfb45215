"""What every visitor needs, worked out when the data arrive and not on the first request."""

from contextlib import suppress

from data_sources.publishers.cdc_nhsn import CDC_NHSN
from data_sources.regions import STATES
from data_sources.registry import cached_version, find_source, load
from mast_dashboard.caching import memoised
from mast_dashboard.config import home_state
from mast_dashboard.disclosure import Report
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import LIVE_IDS, parse
from mast_dashboard.query.settings import DEFAULT_SOURCE
from mast_dashboard.state_report.panels import ages_of, panels_of
from mast_dashboard.web import work_queue
from mast_dashboard.workspaces.scope import Scope


def warm() -> None:
    """For the overview, then a state's page. It takes only what is cached, so it fetches no level that nobody wants."""
    origin = parse({}).origin
    # Every county would take a worker's memory, and waits its turn.
    if (
        work_queue.is_idle()
        and origin.level == "state"
        and (version := cached_version(origin.source or DEFAULT_SOURCE))
    ):
        _overview(version)
    for source, level in [*((id, level) for level in ("state", "hsa") for id in LIVE_IDS), (CDC_NHSN.id, "state")]:
        # Costly work needs the cores and the memory.
        if work_queue.is_idle() and (version := cached_version(source, level)):
            _of_a_state(source, level, version)


@memoised(1)
def _overview(_version: tuple[str, ...]) -> None:
    with suppress(*USER_ERRORS):
        _called(Scope({}, timeout=0).report())


@memoised(16)
def _of_a_state(source: str, level: str, _version: tuple[str, ...]) -> None:
    """Any state with figures will do: most of the work is on all the regions, which inform each one's call."""
    asked = parse({})
    with suppress(*USER_ERRORS):
        covered = {place.state or name for name, place in load(source, level, timeout=0).as_of().regions.items()}
        state = next((one.name for one in (home_state(), *STATES) if one and one.name in covered), "")
        if source in LIVE_IDS:
            for panel in panels_of(find_source(source), level, asked, 0, state):
                if panel.report:
                    _called(panel.report)
        else:
            for disease in find_source(source).levels[level].signals:
                for report in ages_of(disease, asked, 0, state).values():
                    _ = report.calls


def _called(report: Report) -> None:
    _ = report.calls, report.changes
