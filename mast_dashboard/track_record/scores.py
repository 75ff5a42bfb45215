"""The method's record on the loaded data, scored against hindsight."""

import weakref
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mast_core.evaluation import Hindsight, Score, hindsight, score
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import memoised
from mast_dashboard.disclosure import Report
from mast_dashboard.disclosure.report import unmasked

# With fewer expected, even no false alarm at all would not show that R holds.
FEWEST_EXPECTED_FALSE_ALARMS = 3


@dataclass(frozen=True, eq=False)
class Record:
    """At one risk. `years` is the length of the scored period."""

    risk: float
    score: Score
    regions: int
    years: float

    @property
    def expected_false_alarms(self) -> float:
        return self.risk * self.score.quiet_days

    @property
    def model_only(self) -> bool:
        return self.expected_false_alarms < FEWEST_EXPECTED_FALSE_ALARMS

    @property
    def overspent(self) -> bool:
        """More false alarms than chance explains."""
        return self.score.risk_interval[0] > self.risk


def scored_regions(result: Result) -> list[str]:
    """Those asked for; else the states, where the data are states; else every region but a total."""
    if result.inputs.only:
        return list(result.inputs.only)
    kinds = {name: result.dataset.regions[name].kind for name in result.inputs.regions}
    states = [name for name, kind in kinds.items() if kind == "state"]
    return states or [name for name, kind in kinds.items() if kind != "total"] or list(kinds)


def as_counts(result: Result, values: np.ndarray) -> pd.DataFrame:
    """A proportion is scored in its own smallest steps, as the method reads it."""
    prepared = result.live.prepared
    values = values if prepared.lead.are_counts else values / prepared.evidence.resolution[-1]
    counts = pd.DataFrame(values, prepared.dates, prepared.regions, copy=False)
    counts, regions = counts.loc[result.signal.values.index[0] : pd.Timestamp(result.last_date)], scored_regions(result)
    return counts if regions == list(counts.columns) else counts[regions]


def final_counts(result: Result) -> pd.DataFrame:
    """The scored regions' figures, which stand for the truth."""
    prepared = result.live.prepared
    values = prepared.lead.values.to_numpy(float) if prepared.lead.are_counts else prepared.evidence.spread
    return as_counts(result, values)


def truth_key(result: Result) -> Hashable:
    return result.inputs.key, result.settings.start


@memoised(16, truth_key, lambda result: result.inputs.cells)
def truth_of(result: Result) -> Hindsight:
    """Nothing before `start` is scored."""
    start = result.settings.start
    return hindsight(final_counts(result), result.signal.step_days, pd.Timestamp(start) if start else None)


@memoised(4, lambda report, **changes: (weakref.ref(report), *changes.items()))
def record_of(report: Report, **changes: Any) -> Record:
    """At its own settings, but for any `changes`."""
    whole = _from_the_start(report, **changes)
    return record_at(whole.settings.risk, truth_of(unmasked(report)), whole.live.events)


def _from_the_start(report: Report, **changes: Any) -> Result:
    """The test runs on all the data, as it does for the rivals, whatever dates are scored."""
    result = unmasked(report)
    return reanalyse(result, start=None, **changes) if result.settings.start or changes else result


def false_alarms(report: Report) -> pd.DataFrame:
    return record_of(report).score.onset_table.query("verdict == 'false'").drop(columns="verdict")


def missed_waves(report: Report) -> pd.DataFrame:
    """`under_alarm` marks a wave that began while an earlier alarm still stood, and so could raise no new one."""
    waves = record_of(report).score.wave_table.query("not caught")[["region", "trough", "peak"]]
    run = _from_the_start(report).live
    rows = run.prepared.dates.searchsorted(waves.trough, side="right") - 1
    return waves.assign(under_alarm=run.waves.growing[rows, run.prepared.regions.get_indexer(waves.region)])


def record_at(risk: float, truth: Hindsight, events: pd.DataFrame) -> Record:
    scored_days = truth.judged.any(axis=1).sum()
    return Record(risk, score(truth, events), len(truth.regions), max(scored_days, 1) / 365.25)
