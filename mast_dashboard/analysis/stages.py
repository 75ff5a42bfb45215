"""The methods' stages, each cached apart, so that a new R redoes only the last and a new δ the last two."""

import pandas as pd

from mast_core import published, realtime
from mast_core.status import assess, describe
from mast_dashboard.analysis.cache import Cache
from mast_dashboard.analysis.errors import NeedsDailyDataError, SettingError
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.settings import Settings

_prepared: Cache[realtime.Prepared] = Cache(entries=32)
_described: Cache[pd.DataFrame] = Cache(entries=32)
_calibrated: Cache[realtime.Calibrated] = Cache(entries=32)
_runs: Cache[realtime.Run] = Cache(entries=24)
_curves: Cache[published.PublishedCurves] = Cache(entries=12)


def prepared(inputs: Inputs) -> realtime.Prepared:
    return _prepared.get(inputs.key, inputs.cells, lambda: realtime.prepare(inputs.series))


def calibrated(inputs: Inputs, settings: Settings) -> realtime.Calibrated:
    detector = settings.make_detector()
    return _calibrated.get((inputs.key, detector), inputs.cells, lambda: realtime.calibrate(prepared(inputs), detector))


def realtime_run(inputs: Inputs, settings: Settings) -> realtime.Run:
    key = (inputs.key, settings.make_detector(), settings.risk, settings.start)
    return _runs.get(
        key, inputs.cells, lambda: realtime.run(calibrated(inputs, settings), settings.risk, settings.start)
    )


def assessed(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    run = realtime_run(inputs, settings)
    return assess(run, _described.get(inputs.key, 0, lambda: describe(run.prepared)))


def published_run(inputs: Inputs, settings: Settings) -> published.PublishedRun:
    if inputs.signals[0].cadence != "daily":
        raise NeedsDailyDataError(
            "The published method needs daily counts, and these are weekly. Use the realtime method, "
            "or a daily source such as nyt."
        )
    if inputs.signals[0].unit != "count":
        raise SettingError("The published method needs counts. For proportions and rates, use the realtime method.")
    if len(inputs.signals) > 1:
        raise SettingError("The published method tests one signal. For several at once, use the realtime method.")
    detector = settings.make_detector()

    def calibrate() -> published.PublishedCurves:
        return published.calibrate_regions(
            inputs.series[0].values, detector, delta_low=settings.delta_low, start=settings.start, end=settings.end
        )

    key = (inputs.key, detector, settings.delta_low, settings.start, settings.end)
    return published.run(_curves.get(key, inputs.cells, calibrate), settings.risk)
