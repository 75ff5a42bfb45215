"""Each week's calls, as they were shown on the day, against hindsight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core.evaluation.scoring import Score, score
from mast_core.evaluation.truth import hindsight

# Growth per week of the hindsight level, beyond which a region was truly moving, and beyond which clearly rising.
MOVING, CLEAR_RISE = 0.05, 0.1
# Between smaller fortnights, a rise is the toss of a coin.
SMALLEST_FORTNIGHT = 20
BANDS = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
WEEK = pd.Timedelta(weeks=1)


@dataclass(frozen=True, eq=False)
class CallScore:
    """A share is NaN where there was no such call.

    alarms                 with each onset in the week that it first showed
    quiet_days             those of the weeks that had a call, which alone could raise a false alarm
    weeks, weeks_missed    those with a call, and those between them for which nothing was published
    growing_but_falling    the share of `growing_calls` whose level was falling by over 5% a week
    past_peak_but_rising   the same for calls of past peak, and a level rising by over 5%
    rises_shown            the share of weeks rising by over 10% that were called growing
    reliability            a row per band of the chance of a rise: calls, mean_chance and share_rose
    """

    alarms: Score
    quiet_days: int
    weeks: int
    weeks_missed: int
    growing_calls: int
    growing_but_falling: float
    past_peak_but_rising: float
    rises_shown: float
    brier: float
    reliability: pd.DataFrame


def score_calls(final: pd.DataFrame, step_days: int, calls: pd.DataFrame) -> CallScore:
    """`calls` has as_of, region, last_report, since, standing and chance_of_rise. `final` is dates by regions.

    A region's week is scored once, as first shown, and only if it was that day's newest.
    """
    calls = calls[calls.region.isin(final.columns)]
    calls = calls[calls.last_report == calls.groupby("as_of").last_report.transform("max")]
    calls = calls.sort_values("as_of", kind="stable").drop_duplicates(["last_report", "region"])
    called = pd.DatetimeIndex(calls.last_report.unique()).sort_values()
    truth = hindsight(final, step_days, called[0] if len(called) else None)

    fortnights, level = final.rolling(14 // step_days).sum(), truth.levels
    outcomes = {
        "slope": (level.shift(-7) - level.shift(7)) / 2,
        "before": fortnights,
        "after": fortnights.shift(-14 // step_days),
    }
    columns = final.columns.get_indexer(calls.region)
    slope, before, after = (
        frame.reindex(calls.last_report).to_numpy()[np.arange(len(calls)), columns] for frame in outcomes.values()
    )
    judged = calls.assign(slope=slope).dropna(subset="slope")
    growing, past_peak = (judged.slope[judged.standing == standing] for standing in ("growing", "past-peak"))
    chances = calls.assign(rose=after > before)[(before >= SMALLEST_FORTNIGHT) & (np.abs(after - before) > 0)]
    chances = chances.dropna(subset="chance_of_rise")
    covered = called.searchsorted(truth.days + WEEK) > called.searchsorted(truth.days)
    return CallScore(
        alarms=score(truth, _alarms_as_shown(calls)),
        quiet_days=int(truth.quiet[covered].sum()),
        weeks=len(called),
        weeks_missed=max((called[-1] - called[0]) // WEEK + 1 - len(called), 0) if len(called) else 0,
        growing_calls=len(growing),
        growing_but_falling=(growing < -MOVING).mean(),
        past_peak_but_rising=(past_peak > MOVING).mean(),
        rises_shown=(judged.standing[judged.slope > CLEAR_RISE] == "growing").mean(),
        brier=((chances.chance_of_rise - chances.rose) ** 2).mean(),
        reliability=_reliability(chances),
    )


def _alarms_as_shown(calls: pd.DataFrame) -> pd.DataFrame:
    calls = calls.assign(standing_alarm=calls.since.notna())
    turned = calls[calls.standing_alarm != calls.groupby("region").standing_alarm.shift(fill_value=False)]
    return turned.assign(event=np.where(turned.standing_alarm, "onset", "end"), known_on=turned.last_report)


def _reliability(chances: pd.DataFrame) -> pd.DataFrame:
    bands = chances.groupby(pd.cut(chances.chance_of_rise, BANDS, include_lowest=True), observed=True)
    table = bands.agg(calls=("rose", "size"), mean_chance=("chance_of_rise", "mean"), share_rose=("rose", "mean"))
    return table.reset_index(drop=True)
