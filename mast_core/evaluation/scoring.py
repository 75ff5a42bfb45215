"""Compare alarms with hindsight. Nothing here knows how the alarms were made."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from mast_core.arrays import Bools, Ints
from mast_core.errors import MastError
from mast_core.evaluation.events import Events, place
from mast_core.evaluation.truth import Hindsight


@dataclass(frozen=True, eq=False)
class Score:
    """One set of alarms, pooled over regions. Nothing in a region's warm-up counts, and 0/0 is NaN."""

    quiet_days: int
    false_alarms: int
    """Onsets that became known on quiet days."""
    realised_risk: float
    """False alarms per quiet day."""
    waves: int
    caught: float
    """The share of waves in which an onset became known, from trough to peak."""
    mean_delay: float
    """Days from a wave's trough to its first onset, or to its peak if it had none."""
    alarms_per_wave: float
    early_ends: int
    """Ends that became known in the midst of growth."""
    left_on: float
    """The share of quiet days spent after an onset that had not yet been ended."""
    onsets: int
    onsets_judged: int
    """Onsets with a settled verdict: the denominator for `onsets_in_waves`."""
    onsets_in_waves: int
    """Onsets inside a wave, leaving out any that fell on a quiet day at its very foot: those are false alarms."""
    median_delay: float
    """Of the waves that were caught."""
    _truth: Hindsight = field(repr=False)
    _kept: Events | None = field(repr=False)

    @property
    def _events(self) -> Events:
        if self._kept is None:
            raise MastError("This score has totals alone: its alarms were not kept.")
        return self._kept

    @property
    def risk_interval(self) -> tuple[float, float]:
        low, high = poisson_interval(self.false_alarms)
        return _ratio(low, self.quiet_days), _ratio(high, self.quiet_days)

    def row(self) -> dict[str, float]:
        """The record's standard columns, rounded for output."""
        return {
            "quiet_days": self.quiet_days,
            "false_alarms": self.false_alarms,
            "realised_risk": float(format(self.realised_risk, ".3g")),
            "waves": self.waves,
            "caught": round(self.caught, 3),
            "mean_delay": round(self.mean_delay, 1),
            "alarms_per_wave": round(self.alarms_per_wave, 2),
            "early_ends": self.early_ends,
            "left_on": round(self.left_on, 3),
        }

    @cached_property
    def onset_table(self) -> pd.DataFrame:
        """Every onset: region, known_on and verdict.

        The verdict is `false`, `in-wave`, `other` (a rise that did not double, or a day just past a peak), or
        `unscored` where hindsight cannot tell. So onsets in the warm-up are listed, though `onsets` omits them.
        """
        truth, events = self._truth, self._events
        masks = events.on_each(truth.quiet, truth.in_wave, truth.judged)
        table = pd.DataFrame(
            {
                "region": truth.regions[events.region],
                "known_on": truth.days[:1].repeat(len(events.day)) + pd.to_timedelta(events.day, unit="D"),
                "verdict": np.select(masks, ["false", "in-wave", "other"], "unscored"),
            }
        )
        return table[events.is_onset].reset_index(drop=True)

    @cached_property
    def wave_table(self) -> pd.DataFrame:
        """Every wave: region, trough, peak, caught, and delay in days, which for a missed wave is its length."""
        truth, waves = self._truth, self._truth.waves
        caught, delay = _catches(truth, self._events)
        return pd.DataFrame(
            {
                "region": truth.regions[waves.region],
                "trough": truth.days[waves.trough],
                "peak": truth.days[waves.peak],
                "caught": caught,
                "delay": delay,
            }
        )

    @cached_property
    def by_region(self) -> pd.DataFrame:
        """Totals indexed by region: quiet_days, false_alarms, waves, waves_caught, total_delay, onsets."""
        truth, events = self._truth, self._events
        caught, delay = _catches(truth, events)

        def total(region: Ints, amounts: np.ndarray | None = None) -> Ints:
            return np.bincount(region, amounts, minlength=len(truth.regions)).astype(int)

        columns = {
            "quiet_days": truth.quiet_days,
            "false_alarms": total(events.region, events.is_onset & events.on(truth.quiet)),
            "waves": total(truth.waves.region),
            "waves_caught": total(truth.waves.region, caught),
            "total_delay": total(truth.waves.region, delay),
            "onsets": total(events.region, _scored_onsets(truth, events)),
        }
        return pd.DataFrame(columns, index=truth.regions.rename("region"))


def score(truth: Hindsight, events: pd.DataFrame) -> Score:
    """Score a frame of region, event (`onset` or `end`) and known_on. Regions that `truth` lacks are ignored."""
    return score_placed(truth, place(truth, events))


def score_placed(truth: Hindsight, events: Events, keeps_alarms: bool = True) -> Score:
    """Score alarms that are already on the grid. Only a score that keeps them has tables."""
    raised, ends = (events.only(np.flatnonzero(is_kind)) for is_kind in (events.is_onset, ~events.is_onset))
    false, in_wave, judged = raised.on_each(truth.quiet, truth.in_wave, truth.judged)
    caught, delay = _delays(truth, raised.only(np.flatnonzero(in_wave)))
    quiet_days, waves = int(truth.quiet_days.sum()), len(delay)
    onsets = int(_scored_onsets(truth, raised).sum())
    return Score(
        quiet_days=quiet_days,
        false_alarms=int(false.sum()),
        realised_risk=_ratio(false.sum(), quiet_days),
        waves=waves,
        caught=_ratio(caught.sum(), waves),
        mean_delay=_ratio(delay.sum(), waves),
        alarms_per_wave=_ratio(onsets, waves),
        early_ends=int(ends.on(truth.growth).sum()),
        left_on=_ratio(_quiet_days_left_on(truth, events), quiet_days),
        onsets=onsets,
        onsets_judged=int(judged.sum()),
        onsets_in_waves=int((~false & in_wave).sum()),
        median_delay=float(np.median(delay[caught])) if caught.any() else math.nan,
        _truth=truth,
        _kept=events if keeps_alarms else None,
    )


def poisson_interval(count: int) -> tuple[float, float]:
    """Garwood's exact 95% interval for a mean. It takes the events to be independent."""
    return gammaincinv(count, 0.025) if count else 0.0, gammaincinv(count + 1, 0.975)


def _ratio(part: float, whole: int) -> float:
    return float(part) / whole if whole else math.nan


def _scored_onsets(truth: Hindsight, events: Events) -> Bools:
    return events.is_onset & (events.day >= truth.start[events.region])


def _catches(truth: Hindsight, events: Events) -> tuple[Bools, Ints]:
    """For each wave, whether it was caught, and its delay."""
    return _delays(truth, events.only(np.flatnonzero(events.is_onset & events.on(truth.in_wave))))


def _delays(truth: Hindsight, hits: Events) -> tuple[Bools, Ints]:
    waves, span = truth.waves, len(truth.days)
    # Regions are laid end to end on one time line, closed by an onset later than any wave.
    onsets = np.append(hits.region.astype(int) * span + hits.day, len(truth.regions) * span)
    troughs = waves.region * span + waves.trough
    wait = onsets[onsets.searchsorted(troughs)] - troughs
    length = waves.peak - waves.trough
    return wait <= length, np.minimum(wait, length)


def _quiet_days_left_on(truth: Hindsight, events: Events) -> int:
    span = len(truth.days)
    onsets = np.flatnonzero(events.is_onset)
    region, days = np.append(events.region, -1), np.append(events.day, span).clip(0, span)
    onset_regions, until = region[onsets], np.where(region[onsets + 1] == region[onsets], days[onsets + 1], span)
    before, starts = truth.quiet_before.T, onset_regions * (span + 1)
    return int((before.take(starts + until) - before.take(starts + days[onsets])).sum())
