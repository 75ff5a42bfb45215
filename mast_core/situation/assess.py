"""The alarm and the description together: each region's call."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime import QualityFlag, Run
from mast_core.realtime.baseline import Baseline
from mast_core.realtime.negative_binomial import usual_range
from mast_core.realtime.waves import threshold_factor
from mast_core.situation.activity import UNKNOWN
from mast_core.situation.call import Activity, Alarm, Call, Direction, Flag, Obstacle, Usual
from mast_core.situation.describe import Description, Indicators
from mast_core.windows import at_rows

FALLING, LEVEL, RISING = range(len(Direction))
# Chances are shown in whole per cent.
POINT = 0.01
_FIGURES = ("last_report", "latest", "week_before", "set_aside", "year_ago", "newest_note", "share_reporting")


def assess(run: Run, description: Description, is_stall_test: bool = False) -> pd.DataFrame:
    """By region: its `call`, its chance of a rise, its growth, its figures and the dates of its wave.

    Where the newest weeks are lower bounds, there is a reading without each of them, and the highest is taken.
    """
    figures, readings, parameters = description.columns, description.readings, description.parameters
    alarm, clear = run.waves.growing[-1], figures.obstacle == ""
    regions = description.figures.index
    last_event = np.full(len(regions), -1)
    np.maximum.at(last_event, regions.get_indexer(run.events.region), np.arange(len(run.events)))

    def of_last_event(name: str, wanted: Bools) -> ExtensionArray:
        return run.events[name].array.take(np.where(wanted, last_event, -1), allow_fill=True)

    since = of_last_event("date", alarm)
    # Reports that are still coming in can raise an alarm, but cannot then show that its rise is over.
    complete_to = np.datetime64(run.prepared.lead.complete_to or date.max)
    is_unanswered = (np.asarray(since) > complete_to) & (np.asarray(since) < figures.last_report) & (not is_stall_test)
    directions, chances = _directions(description, alarm, is_unanswered)
    best = np.argmax(directions + np.nan_to_num(chances), axis=0)[None]
    direction, chance = (at_rows(candidates, best)[0] for candidates in (directions, chances))
    # With no direction to keep, the highest of several chances would only be the luckiest.
    chance = np.where((directions == LEVEL).all(axis=0), chances.mean(axis=0), chance)
    chosen = Indicators(*(np.take_along_axis(candidates, best, axis=0)[0] for candidates in readings))

    shares = at_rows(run.waves.statistic, readings.call_row) / at_rows(run.thresholds, readings.call_row)
    is_current, by_baseline = figures.obstacle != Obstacle.STALE, run.by_baseline[-1]
    # That test has its own way with unfinished weeks.
    shares[:, by_baseline] = (run.waves.statistic[-1] / run.thresholds[-1])[by_baseline]
    nearness = np.where(alarm | ~(clear | (by_baseline & is_current)), np.nan, np.minimum(np.fmax.reduce(shares), 1))
    is_excess, is_small = run.in_excess[-1], (run.in_excess[-1] | run.prepared.baseline.are_few[-1]) & is_current
    usual = np.select([is_small & is_excess, is_small], [Usual.ABOVE, Usual.WITHIN], "")
    is_watched, activity = nearness > parameters.watch_share, readings.activity.max(axis=0)
    is_held = (clear & (direction > directions[0])) | (is_watched & ~(shares[0] > parameters.watch_share))
    factor = np.where(by_baseline, 1, threshold_factor(run.waves.unconfirmed[-1], run.prepared.parameters))
    flags = _report_flags(description, is_held | (activity > readings.activity[0]), run.prepared.lead.are_counts)
    flags[Flag.UNCOMPARED] = flags[Flag.UNCOMPARED] & ~is_small
    flags[Flag.INCOMPLETE] = flags[Flag.INCOMPLETE] & (clear | ~is_small)
    # A leap from a few cases is what that test is for, and it sets none aside.
    flags[Flag.JUMP] = flags[Flag.JUMP] & ~is_excess
    flags |= {Flag.STALL: alarm & is_stall_test & ~is_excess, Flag.THRESHOLD_RAISED: (factor > 1) & ~np.isnan(nearness)}
    alarms = np.select([alarm, is_watched], [Alarm.RAISED, Alarm.WATCH], Alarm.NONE)
    calls = map(
        _call,
        *(candidates.tolist() for candidates in (alarms, direction.astype(int), activity, figures.obstacle, usual)),
    )
    table = {
        "call": flagged(list(calls), flags),
        **{name: getattr(figures, name) for name in _FIGURES},
        "set_aside": np.where(is_excess, 0, figures.set_aside),
        "rises_if_alarmed": clear & (_directions(description, True, False)[0].max(axis=0) == RISING),
        "chance": np.select([clear, figures.obstacle == Obstacle.TOO_SHORT], [chance, chosen.chance], np.nan),
        **{name: np.where(clear, getattr(chosen, name), np.nan) for name in ("rate", "rate_low", "rate_high")},
        "doubles": clear & (direction == RISING) & (chosen.rate_low > 0) & chosen.newest_rose,
        "is_drop": _is_drop(description),
        "since": since,
        "rise_began": of_last_event("rise_began", alarm),
        "last_end": of_last_event("date", ~alarm),
        "statistic": run.waves.statistic[-1],
        "threshold": run.thresholds[-1],
        "threshold_factor": factor,
        "nearness": nearness,
        "test": of_last_event("test", alarm),
        **_usual_week(run.prepared.baseline, is_small),
    }
    return pd.DataFrame(table, regions)


def _usual_week(baseline: Baseline, is_small: Bools) -> dict[str, np.ndarray]:
    expected = np.where(is_small, baseline.expected[-1], np.nan).astype(float)
    low, high = usual_range(expected, baseline.dispersion[-1].astype(float))
    return {
        "expected": expected,
        "usual_low": low,
        "usual_high": high,
        "is_seasonal": baseline.is_seasonal[-1] & is_small,
    }


def _report_flags(description: Description, is_held: Bools, are_counts: bool) -> dict[Flag, Bools]:
    """`is_held` marks the calls that the newest reports would have lowered."""
    figures = description.columns
    note, is_holiday = figures.newest_note, figures.is_holiday
    is_short = figures.is_short & (figures.obstacle != Obstacle.STALE)
    is_doubted = _is_drop(description) | (note == QualityFlag.THIN)
    is_uncompared = (figures.obstacle == Obstacle.TOO_SHORT) & (figures.latest >= description.parameters.fewest_counts)
    return {
        Flag.STILL_REPORTING: is_held & ~is_holiday & ~is_short,
        Flag.HOLIDAY: is_held & is_holiday & ~is_short,
        Flag.INCOMPLETE: np.where(is_short, is_held | is_doubted, is_doubted & ~is_held),
        Flag.LOW_COVERAGE: figures.is_low,
        Flag.COMMON_FALL: figures.fell_together & is_short,
        Flag.JUMP: note == QualityFlag.JUMP,
        Flag.CORRECTION: note == QualityFlag.NEGATIVE,
        Flag.AFTER_SILENCE: note == QualityFlag.AFTER_SILENCE,
        Flag.UNCOMPARED: is_uncompared & (note != QualityFlag.AFTER_SILENCE) & are_counts,
        Flag.EXCLUDED: figures.newest_excluded,
    }


def _is_drop(description: Description) -> Bools:
    figures = description.columns
    is_short = figures.is_short & (figures.latest < figures.week_before) & (figures.obstacle != Obstacle.STALE)
    return description.readings.looks_incomplete[0] | is_short


def flagged(calls: list[Call], flags: Mapping[Flag, Bools]) -> list[Call]:
    """Each call with the flags that mark it."""
    added = np.sum([flag.value * np.asarray(marks) for flag, marks in flags.items()], axis=0).tolist()
    return list(map(_with_flags, calls, added))


@cache
def _with_flags(call: Call, flags: int) -> Call:
    return replace(call, flags=call.flags | Flag(flags))


@cache
def _call(alarm: str, direction: int, activity: int, obstacle: str, usual: str) -> Call:
    level = None if activity == UNKNOWN else list(Activity)[activity]
    against = Usual(usual) if usual else None
    if obstacle:
        return Call(Alarm(alarm), None, level, Obstacle(obstacle), usual=against)
    return Call(Alarm(alarm), list(Direction)[direction], level, usual=against)


def _directions(description: Description, alarm: Bools | bool, is_unanswered: Bools | bool) -> tuple[Ints, Floats]:
    """Each follows the chance of a rise, but never against the figures themselves.

    Where the figures overrule the chance, it is held short of the cut-off, so that the two never disagree.
    """
    readings, parameters = description.readings, description.parameters
    chance, moving, lead = readings.chance, ~readings.scattering.all(axis=0), parameters.confirmed_lead
    rises_from = np.where(readings.rate_low > 0, 0.5 + lead, parameters.rising_chance)
    falls_from = np.where(readings.rate_high < 0, 0.5 - lead, parameters.falling_chance)
    rises_from = np.where(alarm, parameters.rising_chance_in_alarm, rises_from)
    falls_from = np.where(alarm, parameters.falling_chance_in_alarm, falls_from)
    # With an alarm standing and a rise likely, a flat week or two is no levelling off.
    rose = readings.rose.any(axis=0) | (alarm & (chance >= parameters.rising_chance))
    rising, falling = (
        moving & rose & (chance >= rises_from),
        moving & readings.fell.all(axis=0) & (chance <= falls_from),
    )
    # The last reading has complete reports alone.
    rising[-1] |= is_unanswered
    chance = np.where(rising, np.fmax(chance, rises_from), chance)
    chance = 0.5 + description.columns.boldness * (chance - 0.5)
    chance = np.clip(chance, parameters.least_chance, 1 - parameters.least_chance)
    unclear = np.clip(chance, parameters.falling_chance + POINT, parameters.rising_chance - POINT)
    return np.select([rising, falling], [RISING, FALLING], LEVEL), np.where(rising | falling, chance, unclear)
