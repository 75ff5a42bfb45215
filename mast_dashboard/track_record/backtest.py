"""The record over a range of risks, beside the rivals' at equal realised risk."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.baselines import RIVALS, best_sweep, sweep
from mast_core.evaluation import DelayDifference, OperatingPoint, Score, at_risk, delay_difference
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import PART_CELLS, Inputs
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import memoised
from mast_dashboard.disclosure import Report
from mast_dashboard.disclosure.report import unmasked
from mast_dashboard.query.settings import Settings
from mast_dashboard.track_record.scores import Record, as_counts, record_at, truth_of

Signals = Sequence[realtime.Series]

RISKS = (1e-2, 7e-3, 5e-3, 4e-3, 3e-3, 2e-3, 1.5e-3, 1e-3, 7e-4, 5e-4, 3e-4, 2e-4, 1e-4, 3e-5, 1e-5)


@dataclass(frozen=True, eq=False)
class Contender:
    """A method's scores over its settings: risks for MAST, cut-offs for a rival."""

    id: str
    name: str
    description: str
    settings: tuple[float, ...]
    scores: tuple[Score, ...]
    rearm_days: int | None = None
    at_usual_cutoff: tuple[float, Score] | None = None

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


def backtest(report: Report) -> Backtest:
    result = unmasked(report)
    inputs, settings, truth = result.inputs, result.settings, truth_of(result)
    name = "MAST" if settings.detector == "mast" else "Page's test"

    def contender(id: str, name: str, description: str, scored: Sequence[Record]) -> Contender:
        return Contender(id, name, description, tuple(r.risk for r in scored), tuple(r.score for r in scored))

    records = _records(result, None)
    if settings.risk not in RISKS:
        [chosen] = realtime.alarms_by_risk(stages.calibrated(inputs, settings), [settings.risk])
        records = tuple(sorted((*records, record_at(settings.risk, truth, chosen)), key=lambda record: -record.risk))
    raw = _records(result, _at_face_value)
    contenders = [
        contender("realtime", name, "This dashboard's method, at the present settings.", records),
        contender("no-cleaning", f"{name} without cleaning", "Every figure taken at face value.", raw),
    ]
    gain = None
    if len(inputs.series) > 1:
        alone = _records(result, _first_alone)
        contenders.append(contender("first-signal", f"{name}, first signal alone", result.signal.label, alone))
        gain = delay_difference(contenders[0].scores, contenders[-1].scores, settings.risk)
    daily_only = tuple(rival.name for rival in RIVALS if rival.daily_only and result.signal.step_days > 1)
    return Backtest(settings.risk, records, (*contenders, *_rival_contenders(result)), daily_only, gain)


def _at_face_value(signals: Signals) -> Signals:
    return [replace(series, cleaned=False, breaks=()) for series in signals]


def _first_alone(signals: Signals) -> Signals:
    return signals[:1]


@memoised(
    12,
    lambda result, vary: (stages.onset_key(result.inputs, result.settings), vary),
    lambda result, _: result.inputs.cells // 4,
)
def _records(result: Result, vary: Callable[[Signals], Signals] | None) -> tuple[Record, ...]:
    """At each of RISKS."""
    if vary is None:
        alarms = realtime.alarms_by_risk(stages.calibrated(result.inputs, result.settings), RISKS)
    else:
        alarms = _alarms_of_variant(result.inputs, result.settings, vary)
    return tuple(record_at(risk, truth_of(result), events) for risk, events in zip(RISKS, alarms, strict=True))


def _alarms_of_variant(inputs: Inputs, settings: Settings, vary: Callable[[Signals], Signals]) -> list[pd.DataFrame]:
    """By risk. A part of the regions at a time, or it would take as much memory again as the result."""
    names, parts = pd.Index(inputs.regions), []
    for part in inputs.in_parts(PART_CELLS):
        calibrated = stages.calibrate(part, settings, lambda one: realtime.prepare(vary(one.series)))
        alarms = realtime.alarms_by_risk(calibrated, RISKS)
        parts.append([one.assign(region=one.region.cat.set_categories(names)) for one in alarms])
        del calibrated
    return list(map(pd.concat, zip(*parts, strict=True)))


@memoised(4, lambda result: result.inputs.key, lambda result: result.inputs.cells)
def _sweeps(result: Result) -> list[tuple[Any, Any]]:
    """Each rival that can read these data, with its scores over its settings."""
    prepared, step_days = result.live.prepared, result.signal.step_days
    cleaned = as_counts(result, _without_break_echoes(prepared))
    reported = pd.DataFrame(prepared.evidence.span > 0, prepared.dates, prepared.regions).reindex_like(cleaned)
    able = (rival for rival in RIVALS if step_days == 1 or not rival.daily_only)
    return [(rival, sweep(rival, cleaned, step_days, truth_of(result), reported)) for rival in able]


def _rival_contenders(result: Result) -> list[Contender]:
    contenders = []
    for rival, sweeps in _sweeps(result):
        best = best_sweep(sweeps, result.settings.risk)
        cutoff, score = rival.usual_cutoff, best.at_usual_cutoff
        usual = (cutoff, score) if score and cutoff is not None else None
        contenders.append(
            Contender(rival.id, rival.name, rival.description, best.cutoffs, best.scores, best.rearm_days, usual)
        )
    return contenders


def _without_break_echoes(prepared: realtime.Prepared) -> np.ndarray:
    """The rivals get the method's cleaning, and its protection from a known break: no baseline just before it."""
    cleaned, eras = prepared.cleaned(), prepared.lead.reporting_periods()
    for row in np.flatnonzero(np.diff(eras)) + 1:
        cleaned[max(row - 28 // prepared.lead.step_days, 0) : row] = np.nan
    return cleaned


def backtest_rows(contest: Backtest) -> pd.DataFrame:
    """`risk` is the one asked of MAST; a rival has a `cutoff` and a rule for re-arming instead."""
    rows = []
    for contender in contest.contenders:
        is_rival = contender.rearm_days is not None
        settings = [*zip(contender.settings, contender.scores, strict=True), *filter(None, [contender.at_usual_cutoff])]
        for place, (setting, score) in enumerate(settings):
            low, high = score.risk_interval
            rows.append(
                {"method": contender.id, "risk": None if is_rival else setting, "cutoff": setting if is_rival else None}
                | {"rearm_days": contender.rearm_days, "stock": place == len(contender.scores)}
                | score.row()
                | {"realised_low": float(f"{low:.3g}"), "realised_high": float(f"{high:.3g}")}
            )
    return pd.DataFrame(rows).astype({"rearm_days": "Int64"})


def comparison_rows(contest: Backtest) -> pd.DataFrame:
    """Each method at a realised risk equal to R, soonest first."""
    rows = [
        (one.id, one.name, one.description, contest.risk, point.delay, point.caught)
        for one in contest.contenders
        for point in [one.at(contest.risk)]
    ]
    table = pd.DataFrame(rows, columns=["method", "name", "description", "realised_risk", "mean_delay", "caught"])
    return table.sort_values("mean_delay", kind="stable")
