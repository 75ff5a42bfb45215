"""Score onset alarms against what hindsight says happened.

    mast detect --source nyt --signal cases --format csv > alarms.csv
    python referees/referee.py nyt-cases alarms.csv

The alarms file needs the columns region, event ("onset" or "end") and known_on.
The referee reads the publisher's file itself, so no cleaning in the product moves the truth.
Those files are in the data folder of MAST_SHARED, by default ../shared beside the checkout.

level        log(10 + median of three neighbouring weekly totals), smoothed 1-2-1, placed mid-week
wave         a rise of the level from a trough to a peak of at least 2x; a turn is a move of 1.3x
quiet day    from 14 days before it to 7 after, the level was never 10% above its own 21-day low
false alarm  an onset known on a quiet day
caught       a wave with an onset known between its trough and its peak
delay        days from the trough to that onset; a missed wave counts its whole length
early end    an end known while the level rises 10% a week, from 14 days before it to 14 after
left on      the share of quiet days on which the last event known was an onset
"""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(os.environ.get("MAST_SHARED", Path(__file__).resolve().parents[2] / "shared")).resolve() / "data"
WARM_UP = pd.Timedelta(weeks=12)
TURN, WAVE, QUIET = np.log(1.3), np.log(2.0), np.log(1.1)


def state_names() -> pd.Series:
    """The 50 states and DC, by two-digit FIPS code."""
    rows = pd.read_csv(DATA / "nyt/us-states.csv", usecols=["state", "fips"], dtype=str)
    return rows[rows.fips <= "56"].drop_duplicates().set_index("fips").state


def by_state(rows: pd.DataFrame, date: str, place: str, value: str) -> pd.DataFrame:
    rows = rows.assign(when=pd.to_datetime(rows[date]), state=rows[place].map(state_names()))
    return rows.dropna(subset="state").pivot(index="when", columns="state", values=value)


def nyt(signal: str) -> pd.DataFrame:
    rows = pd.read_csv(DATA / "nyt/us-states.csv", dtype={"fips": str})
    return by_state(rows, "date", "fips", signal).fillna(0).diff().fillna(0)


def hub(folder: str, target: str) -> pd.DataFrame:
    rows = pd.read_parquet(DATA / folder / "time-series.parquet")
    rows = rows[rows.target == target]
    return by_state(rows[rows.as_of == rows.as_of.max()], "target_end_date", "location", "observation")


def flu() -> pd.DataFrame:
    rows = pd.read_csv(DATA / "cdc-flu/target-hospital-admissions.csv", dtype={"location": str})
    return by_state(rows, "date", "location", "value")


DATA_SETS: dict[str, Callable[[], pd.DataFrame]] = {
    "nyt-cases": lambda: nyt("cases"),
    "cdc-covid-admissions": lambda: hub("cdc-covid", "wk inc covid hosp"),
    "cdc-flu-admissions": flu,
}


def level(counts: pd.Series) -> pd.Series:
    """The hindsight level of daily or weekly new counts, by day."""
    daily = counts.index.to_series().diff().median() < pd.Timedelta(days=7)
    weekly = counts.resample("W-SAT").sum(min_count=1).iloc[1:-1] if daily else counts
    log = np.log(weekly.clip(lower=0).rolling(3, center=True).median() + 10)
    smooth = (log.shift(1) + 2 * log + log.shift(-1)) / 4
    smooth.index -= pd.Timedelta(days=3)
    return smooth.asfreq("D").interpolate(limit_area="inside").dropna()


def waves(level: pd.Series) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """Trough and peak of every finished wave."""
    finished, values, low, high, rising = [], level.to_numpy(), 0, 0, False
    for day, value in enumerate(values):
        if rising and value > values[high]:
            high = day
        elif rising and values[high] - value >= TURN:
            if low > 0 and values[high] - values[low] >= WAVE:
                finished.append((level.index[low], level.index[high]))
            low, rising = day, False
        elif not rising and value <= values[low]:
            low = day
        elif not rising and value - values[low] >= TURN:
            high, rising = day, True
    return finished


def quiet_days(level: pd.Series) -> pd.DatetimeIndex:
    rise = level - level.rolling(22).min()
    return level.index[rise.shift(-7).rolling(22).max() < QUIET]


def growth_days(level: pd.Series) -> pd.DatetimeIndex:
    return level.index[level.diff(7).shift(-14).rolling(22).min() >= QUIET]


def score(counts: pd.DataFrame, events: pd.DataFrame) -> dict[str, float]:
    """Pool every region's record, from 12 weeks after its first positive count."""
    events = events.assign(known_on=pd.to_datetime(events.known_on)).sort_values("known_on", kind="stable")
    quiet = false = left_on = raised = caught = early = 0
    delays = []
    for region, series in counts.items():
        start = series[series > 0].index[0] + WARM_UP
        truth = level(series)
        in_region = events[events.region == region]
        known = pd.DatetimeIndex(in_region.known_on[(in_region.event == "onset") & (in_region.known_on >= start)])
        days = quiet_days(truth)
        days = days[days >= start]
        quiet += len(days)
        last_event = np.array(["end", *in_region.event])[in_region.known_on.searchsorted(days, side="right")]
        left_on += int((last_event == "onset").sum())
        false += int(known.isin(days).sum())
        raised += len(known)
        ends = in_region.known_on[(in_region.event == "end") & (in_region.known_on >= start)]
        early += int(ends.isin(growth_days(truth)).sum())
        for trough, peak in waves(truth):
            if trough >= start:
                hits = known[(known >= trough) & (known <= peak)]
                caught += len(hits) > 0
                delays.append(((hits[0] if len(hits) else peak) - trough).days)
    return {
        "quiet_days": quiet,
        "false_alarms": false,
        "realised_risk": float(f"{false / quiet:.3g}"),
        "waves": len(delays),
        "caught": round(caught / len(delays), 3),
        "mean_delay": round(float(np.mean(delays)), 1),
        "alarms_per_wave": round(raised / len(delays), 2),
        "early_ends": early,
        "left_on": round(left_on / quiet, 3),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data_set", choices=DATA_SETS)
    parser.add_argument("alarms", type=Path)
    args = parser.parse_args()
    print(json.dumps(score(DATA_SETS[args.data_set](), pd.read_csv(args.alarms))))
