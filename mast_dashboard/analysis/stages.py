"""The methods' stages, each cached apart, so that a new R redoes only the last and a new δ the last two."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from mast_core import published, realtime, situation
from mast_core.arrays import Floats
from mast_core.situation.completeness import to_learn_from
from mast_dashboard import workload
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.caching import Cache
from mast_dashboard.errors import NeedsDailyDataError, SettingError
from mast_dashboard.query.settings import Settings

Prepare = Callable[[Inputs], realtime.Prepared]

# What a context or a description holds, as the caches count it.
CELLS_A_REGION = 100
# The published method solves a Markov chain for each region, which takes as long as so many cells.
CHAIN_CELLS = 6000

_prepared: Cache[realtime.Prepared] = Cache(entries=32, step="Reading the reports")
# These two are small, and a replay wants one of each for every vintage.
_contexts: Cache[situation.Context] = Cache(entries=320)
_described: Cache[situation.Description] = Cache(entries=320)
_calibrated: Cache[realtime.Calibrated] = Cache(entries=32)
_runs: Cache[realtime.Run] = Cache(entries=24)
_curves: Cache[published.PublishedCurves] = Cache(entries=12, step="Setting each region's threshold")


def prepared(inputs: Inputs) -> realtime.Prepared:
    return _prepared.get(inputs.key, inputs.cells, lambda: realtime.prepare(inputs.series), inputs.cells)


def is_pooled(inputs: Inputs, settings: Settings) -> bool:
    """On daily data, pooling gains nothing."""
    return settings.pooling == "on" and inputs.signals[0].cadence == "weekly"


def onset_key(inputs: Inputs, settings: Settings) -> Hashable:
    """All that the onset test's increments depend on."""
    return inputs.key, settings.make_detector(), is_pooled(inputs, settings) and inputs.everyone.parts.tobytes()


def borrowed(inputs: Inputs, settings: Settings, prepare: Prepare = prepared) -> Floats | None:
    """What the regions borrow from all the others, or None without pooling."""
    if not is_pooled(inputs, settings):
        return None
    everyone = prepare(inputs.everyone)
    evidence = realtime.borrowed_evidence(everyone, settings.make_detector(), inputs.everyone.parts)
    return evidence[:, everyone.regions.get_indexer(inputs.regions)]


def calibrate(inputs: Inputs, settings: Settings, prepare: Prepare) -> realtime.Calibrated:
    """Not cached, for the many data sets of a replay and the variants of a backtest."""
    own = prepare(inputs)
    lent = borrowed(inputs, settings, prepare if inputs.tested.only else lambda _: own)
    return realtime.calibrate(own, settings.make_detector(), lent)


def calibrated(inputs: Inputs, settings: Settings) -> realtime.Calibrated:
    def compute() -> realtime.Calibrated:
        prepared(inputs)
        workload.report("Setting the thresholds, and finding the alarms")
        return calibrate(inputs, settings, prepared)

    return _calibrated.get(onset_key(inputs, settings), inputs.cells, compute)


def realtime_run(inputs: Inputs, settings: Settings) -> realtime.Run:
    key = (onset_key(inputs, settings), settings.risk, settings.start)
    return _runs.get(
        key, inputs.cells, lambda: realtime.run(calibrated(inputs, settings), settings.risk, settings.start)
    )


def context(inputs: Inputs) -> situation.Context:
    everyone = inputs.everyone

    def compute() -> situation.Context:
        lead, second = everyone.series[0], everyone.second
        days, are_settled = to_learn_from(list(everyone.published))
        earlier = [everyone.published[day].values for day in days]
        # Revisions are learnt from the whole vintage, whatever is left out of the test.
        whole = replace(lead, values=everyone.signals[0].values, excluded=None)
        nowcast = situation.nowcast(whole, earlier, are_settled) if everyone.may_be_revised else None
        if second is None or second.values.index[0].date() > everyone.until:
            return situation.context_of(lead, everyone.parts, None, nowcast)
        beside = situation.SecondSignal(everyone.series_of(second), second.leads)
        return situation.context_of(lead, everyone.parts, beside, nowcast)

    return _contexts.get(_context_key(everyone), CELLS_A_REGION * len(everyone.regions), compute, everyone.cells / 4)


def described(inputs: Inputs, own: realtime.Prepared) -> situation.Description:
    key = (inputs.tested.only, _context_key(inputs.everyone))
    return _described.get(key, CELLS_A_REGION * len(inputs.regions), lambda: situation.describe(own, context(inputs)))


def _context_key(everyone: Inputs) -> Hashable:
    second = everyone.second and (everyone.second.fingerprint, everyone.second.leads)
    days, are_settled = to_learn_from(list(everyone.published))
    earlier = tuple(everyone.published[day].fingerprint for day in days)
    return everyone.key, everyone.parts.tobytes(), second, earlier, are_settled, everyone.may_be_revised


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

    def compute() -> published.PublishedCurves:
        return published.calibrate_regions(
            inputs.series[0].values, detector, delta_low=settings.delta_low, start=settings.start, end=settings.end
        )

    key = (inputs.key, detector, settings.delta_low, settings.start, settings.end)
    return published.run(_curves.get(key, inputs.cells, compute, CHAIN_CELLS * len(inputs.regions)), settings.risk)
