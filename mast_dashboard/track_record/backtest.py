"""The record over a range of risks, beside the rivals' at equal realised risk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.baselines import RIVALS, best_sweep, sweep
from mast_core.evaluation import DelayDifference, Hindsight, OperatingPoint, Score, at_risk, delay_difference
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import Cache
from mast_dashboard.query.settings import Settings
from mast_dashboard.track_record.scores import Record, as_counts, record_at, truth_of

Signals = Sequence[realtime.Series]

RISKS = (1e-2, 7e-3, 5e-3, 4e-3, 3e-3, 2e-3, 1.5e-3, 1e-3, 7e-4, 5e-4, 3e-4, 2e-4, 1e-4, 3e-5, 1e-5)
VARIANT_CELLS = 450_000

_own: Cache[tuple[Record, ...]] = Cache(entries=12, step="Scoring the method at other risks")
_rivals: Cache[dict] = Cache(entries=4, step="Scoring the other rules")


@dataclass(frozen=True, eq=False)
class Contender:
    """A method's scores over its settings: risks for MAST, cut-offs for a rival."""

    id: str
    name: str
    description: str
    settings: tuple[float, ...]
    scores: tuple[Score, ...]
    rearm_days: int | None = None
    stock: tuple[float, Score] | None = None

    def at(self, realised_risk: float) -> OperatingPoint:
        return at_risk(self.scores, realised_risk)


@dataclass(frozen=True, eq=False)
class Backtest:
    """`contenders` starts with the method itself. Each rival is re-armed as serves it best at `risk`.

    `gain` is the change in delay that the further signals bring, where there are any.
    """

    risk: float
    records: tuple[Record, ...]
    contenders: tuple[Contender, ...]
    daily_only: tuple[str, ...]
    gain: DelayDifference | None


def backtest(result: Result) -> Backtest:
    inputs, settings, truth = result.inputs, result.settings, truth_of(result)
    name = "MAST" if settings.detector == "mast" else "Page's test"

    def records(variant: str, vary: Callable[[Signals], Signals] | None) -> tuple[Record, ...]:
        def compute() -> tuple[Record, ...]:
            if vary is None:
                alarms = realtime.alarms_by_risk(stages.calibrated(inputs, settings), RISKS)
            else:
                alarms = _alarms_of_variant(inputs.tested, settings, vary)
            return tuple(record_at(risk, truth, own) for risk, own in zip(RISKS, alarms, strict=True))

        return _own.get((stages.onset_key(inputs, settings), variant), inputs.cells // 4, compute)

    def contender(id: str, name: str, description: str, found: Sequence[Record]) -> Contender:
        return Contender(id, name, description, tuple(r.risk for r in found), tuple(r.score for r in found))

    own = records("as set", None)
    if settings.risk not in RISKS:
        [chosen] = realtime.alarms_by_risk(stages.calibrated(inputs, settings), [settings.risk])
        own = tuple(sorted((*own, record_at(settings.risk, truth, chosen)), key=lambda record: -record.risk))
    raw = records("raw", lambda signals: [replace(series, cleaned=False, breaks=()) for series in signals])
    contenders = [
        contender("realtime", name, "This dashboard's method, at the present settings.", own),
        contender("no-cleaning", f"{name} without cleaning", "Every figure taken at face value.", raw),
    ]
    gain = None
    if len(inputs.series) > 1:
        alone = records("first signal", lambda signals: signals[:1])
        contenders.append(contender("first-signal", f"{name}, first signal alone", result.signal.label, alone))
        gain = delay_difference(contenders[0].scores, contenders[-1].scores, settings.risk)
    daily_only = tuple(rival.name for rival in RIVALS if rival.daily_only and result.signal.step_days > 1)
    return Backtest(settings.risk, own, (*contenders, *_rival_contenders(result, truth)), daily_only, gain)


def _alarms_of_variant(inputs: Inputs, settings: Settings, vary: Callable[[Signals], Signals]) -> list[pd.DataFrame]:
    """By risk. A part of the regions at a time, or it would take as much memory again as the result."""
    regions, parts = inputs.regions, []
    names = pd.Index(regions)
    size = math.ceil(len(regions) / math.ceil(inputs.cells / VARIANT_CELLS))
    for first in range(0, len(regions), size):
        part = replace(inputs, only=tuple(regions[first : first + size])) if size < len(regions) else inputs
        own = stages.calibrate(part, settings, lambda one: realtime.prepare(vary(one.series)))
        alarms = realtime.alarms_by_risk(own, RISKS)
        parts.append([one.assign(region=one.region.cat.set_categories(names)) for one in alarms])
        del own
    return list(map(pd.concat, zip(*parts, strict=True)))


def _rival_contenders(result: Result, truth: Hindsight) -> list[Contender]:
    prepared, step_days = result.live.prepared, result.signal.step_days
    able = [rival for rival in RIVALS if step_days == 1 or not rival.daily_only]

    def compute() -> dict:
        cleaned = as_counts(result, _without_break_echoes(prepared))
        reported = pd.DataFrame(prepared.evidence.span > 0, prepared.dates, prepared.regions).reindex_like(cleaned)
        return {rival.id: sweep(rival, cleaned, step_days, truth, reported) for rival in able}

    sweeps = _rivals.get(result.inputs.key, result.inputs.cells, compute, 3 * result.inputs.cells)
    contenders = []
    for rival in able:
        best = best_sweep(sweeps[rival.id], result.settings.risk)
        stock = (rival.stock_cutoff, best.stock) if best.stock and rival.stock_cutoff is not None else None
        contenders.append(
            Contender(rival.id, rival.name, rival.description, best.cutoffs, best.scores, best.rearm_days, stock)
        )
    return contenders


def _without_break_echoes(prepared: realtime.Prepared) -> np.ndarray:
    """The rivals get the method's cleaning, and its protection from a known break: no baseline just before it."""
    cleaned, eras = prepared.cleaned(), prepared.lead.eras()
    for row in np.flatnonzero(np.diff(eras)) + 1:
        cleaned[max(row - 28 // prepared.lead.step_days, 0) : row] = np.nan
    return cleaned
