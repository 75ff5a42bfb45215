"""The alarm and the direction together: each region's status, trend and standing."""

import numpy as np
import pandas as pd

from mast_core.realtime import Run
from mast_core.realtime.waves import threshold_factor
from mast_core.situation.doubts import CANNOT_TELL
from mast_core.windows import at_rows

WATCH_SHARE = 0.5
# The chance of a rise from which the trend is rising, and up to which it is falling. A standing alarm is evidence of
# growth too, so it lowers both.
RISING, FALLING = 0.75, 0.25
RISING_WITH_ALARM, FALLING_WITH_ALARM = 0.5, 0.15
# With no alarm, this lead over an even chance is enough where the growth rate's interval is clear of zero.
CONFIRMED_LEAD = 0.05


def assess(run: Run, described: pd.DataFrame) -> pd.DataFrame:
    """`described`, with all that depends on the alarm. `since` and `rise_began` date a wave that has not ended."""
    alarm, clear = run.waves.growing[-1], (described.doubt == "").to_numpy()
    call_rows = described.call_row.to_numpy()[None]
    share = at_rows(run.waves.statistic, call_rows)[0] / at_rows(run.thresholds, call_rows)[0]
    nearness = np.where(alarm | ~clear, np.nan, np.minimum(share, 1))
    status = np.select([~clear, alarm, nearness > WATCH_SHARE], [described.doubt, "growing", "watch"], "not-growing")
    trend = _trend(described, alarm, clear)
    last_events = run.events.drop_duplicates("region", keep="last").set_index("region").reindex(described.index)
    return described.assign(
        status=status,
        trend=trend,
        standing=_standing(status, trend),
        standing_if_alarmed=_standing(np.where(clear, "growing", status), _trend(described, True, clear)),
        doubles=(trend == "rising") & (described.rate_low > 0) & described.newest_rose,
        since=last_events.date.where(alarm),
        rise_began=last_events.rise_began.where(alarm),
        last_end=last_events.date.where(~alarm),
        statistic=run.waves.statistic[-1],
        threshold=run.thresholds[-1],
        threshold_factor=threshold_factor(run.waves.unconfirmed[-1], run.prepared.parameters),
        nearness=nearness,
    )


def _trend(described: pd.DataFrame, alarm: np.ndarray | bool, clear: np.ndarray) -> np.ndarray:
    """It follows the chance of a rise, but never against the figures themselves."""
    chance, moving = described.chance, ~described.scattering
    rises_from = np.select([alarm, described.rate_low > 0], [RISING_WITH_ALARM, 0.5 + CONFIRMED_LEAD], RISING)
    falls_from = np.select([alarm, described.rate_high < 0], [FALLING_WITH_ALARM, 0.5 - CONFIRMED_LEAD], FALLING)
    # With an alarm standing and a rise likely, a flat week or two is no levelling off.
    rose = described.rose | (alarm & (chance >= RISING))
    rising, falling = moving & rose & (chance >= rises_from), moving & described.fell & (chance <= falls_from)
    return np.select([~clear, rising, falling], ["", "rising", "falling"], "level")


def _standing(status: np.ndarray, trend: np.ndarray) -> np.ndarray:
    alarm, rising, falling = status == "growing", trend == "rising", trend == "falling"
    cases = {
        "cannot-tell": np.isin(status, CANNOT_TELL),
        "growing": alarm & rising,
        "past-peak": alarm & falling,
        "declining": falling,
        "watch": status == "watch",
        "rising": rising,
    }
    return np.select(list(cases.values()), list(cases), "level")
