"""The calls as they would have been made on each day of publication."""

from mast_core import realtime
from mast_core.evaluation import Revisions, replay
from mast_dashboard.analysis.cache import Cache
from mast_dashboard.analysis.inputs import select
from mast_dashboard.analysis.record import scored_regions
from mast_dashboard.analysis.result import Result

WARM_UP_DAYS = 70

_replays: Cache[Revisions] = Cache(entries=16)


def replay_vintages(result: Result) -> Revisions | None:
    """Every vintage known by the day of the result. None where there are not two."""
    vintages = result.inputs.vintages_known(result.archive)
    if len(vintages) < 2:
        return None
    settings, regions = result.settings.changed(start=None, end=None), scored_regions(result)
    detector = settings.make_detector()

    def compute() -> Revisions:
        events, counts = {}, {}
        for day in vintages:
            # Past the stages' caches, which this many data sets would empty.
            series = select(result.archive, settings.changed(as_of=day), regions).series
            events[day] = realtime.run(realtime.calibrate(realtime.prepare(series), detector), settings.risk).events
            counts[day] = series[0].values
        return replay(events, counts, WARM_UP_DAYS)

    return _replays.get((result.inputs.key, vintages, settings), 0, compute)
