"""The methods' stages, each cached apart, so that a new R redoes only the last and a new δ the last two."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import date

from mast_core import published, realtime, situation
from mast_core.arrays import Floats
from mast_core.detectors import Detector
from mast_core.situation.completeness import to_learn_from
from mast_dashboard.analysis.inputs import PART_CELLS, Inputs
from mast_dashboard.caching import memoised
from mast_dashboard.errors import NeedsDailyDataError, SettingError
from mast_dashboard.query.settings import Settings

Prepare = Callable[[Inputs], realtime.Prepared]

# What a context or a description holds, as the caches count it.
CELLS_A_REGION = 100


def _cells(inputs: Inputs, *_: object) -> int:
    return inputs.cells


@memoised(32, lambda inputs: inputs.key, _cells)
def prepared(inputs: Inputs) -> realtime.Prepared:
    return realtime.prepare(inputs.series)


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
    reports = prepare(inputs)
    lent = borrowed(inputs, settings, prepare if inputs.only else lambda _: reports)
    return realtime.calibrate(reports, settings.make_detector(), lent)


# It is quick to make again, and no Result holds on to it.
@memoised(32, onset_key, _cells, keeps_larger=False)
def calibrated(inputs: Inputs, settings: Settings) -> realtime.Calibrated:
    return calibrate(inputs, settings, prepared)


def calibrate_afresh(inputs: Inputs, settings: Settings) -> realtime.Calibrated:
    """Past the stages' caches, which a replay's many data sets would empty."""
    return calibrate(inputs, settings, lambda tested: realtime.prepare(tested.series))


# What changed needs last week's data at every new R. They are kept apart, so as not to crowd out this week's.
calibrated_earlier = memoised(16, onset_key, _cells, most_cells=PART_CELLS)(calibrate_afresh)


@memoised(24, lambda inputs, settings: (onset_key(inputs, settings), settings.risk, settings.start), _cells)
def realtime_run(inputs: Inputs, settings: Settings) -> realtime.Run:
    return realtime.run(calibrated(inputs, settings), settings.risk, settings.start)


def _context_key(inputs: Inputs) -> Hashable:
    everyone = inputs.everyone
    second = everyone.second and (everyone.second.fingerprint, everyone.second.leads)
    days, are_settled = to_learn_from(list(everyone.published))
    earlier = tuple(everyone.published[day].fingerprint for day in days)
    return everyone.key, everyone.parts.tobytes(), second, earlier, are_settled, everyone.may_be_revised


# These two are small, and a replay wants one of each for every vintage.
@memoised(320, _context_key, lambda inputs: CELLS_A_REGION * len(inputs.everyone.regions))
def context(inputs: Inputs) -> situation.Context:
    everyone = inputs.everyone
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


@memoised(
    320, lambda inputs, _: (inputs.only, _context_key(inputs)), lambda inputs, _: CELLS_A_REGION * len(inputs.regions)
)
def described(inputs: Inputs, reports: realtime.Prepared) -> situation.Description:
    return situation.describe(reports, context(inputs))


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
    window = settings.start, settings.end
    return published.run(_curves(inputs, settings.make_detector(), settings.delta_low, *window), settings.risk)


@memoised(12, lambda inputs, *settings: (inputs.key, *settings), _cells)
def _curves(
    inputs: Inputs, detector: Detector, delta_low: float, start: date | None, end: date | None
) -> published.PublishedCurves:
    return published.calibrate_regions(inputs.series[0].values, detector, delta_low=delta_low, start=start, end=end)
