"""Score each week's calls, as they were shown on the day, against hindsight.

    mast replay --source cdc-flu --weeks 200 --format csv > calls.csv
    python referees/referee_calls.py cdc-flu calls.csv

The calls file has a row per day and region, with the columns as_of, region, last_report, since, standing,
latest, chance_of_rise, nowcast, nowcast_low and nowcast_high. Only rows of the day's newest week are scored.

slope                 growth per week of referee.py's level, from a week before the last report to a week after
growing_but_falling   the share of `growing` calls whose slope was under -5%
past_peak_but_rising  the share of `past-peak` calls whose slope was over +5%
rises_shown           the share of weeks with a slope over +10% that were called `growing`
brier                 mean squared error of chance_of_rise. A rise: the next two weeks total more than the last
                      two, in final figures. Ties, and last fortnights under 20, are left out. No chance counts as 0.5
brier_beside          ours and the hub ensemble's, on the weeks that it has
worst_calibration     the largest gap between mean chance and share of rises, over bands that hold 100 calls
nowcast_error         mean absolute log error against the final figure, over that of the figure as reported. Finals
                      under 20, the first 8 vintages and the last 4 weeks are left out. No nowcast counts as reported
nowcast_covers        the share of those finals inside the 90% interval; nowcast_width is its median high / low
on_the_day            referee.py's score, with an onset in the week that an alarm first showed
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import referee

WEEK = pd.Timedelta(weeks=1)
BANDS = [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1]
SOURCES: dict[str, Callable[[], pd.DataFrame]] = {
    "cdc-covid": lambda: referee.hub("cdc-covid", "wk inc covid hosp"),
    "cdc-flu": referee.flu,
    "cdc-rsv": lambda: referee.hub("cdc-rsv", "wk inc rsv hosp"),
    "respinow": lambda: newest(referee.DATA / "respinow/flu-vintages.csv.gz"),
}


def newest(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, parse_dates=["date"]).sort_values("as_of").drop_duplicates(["date", "region"], keep="last")
    return rows.pivot(index="date", columns="region", values="count")


def with_hindsight(final: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """`final` is weekly counts, dates by regions."""
    calls = calls.assign(as_of=pd.to_datetime(calls.as_of), last_report=pd.to_datetime(calls.last_report))
    calls = calls[calls.region.isin(final.columns)]
    calls = calls[calls.last_report == calls.groupby("as_of").last_report.transform("max")]
    calls = calls.sort_values("as_of").drop_duplicates(["last_report", "region"])
    final = final.asfreq("7D")
    level = pd.DataFrame({region: referee.level(counts) for region, counts in final.items()}).reindex(final.index)
    truth = {
        "final": final,
        "slope": (level.shift(-1) - level.shift(1)) / 2,
        "before": final + final.shift(1),
        "after": final.shift(-1) + final.shift(-2),
    }
    truth = pd.DataFrame({name: frame.stack() for name, frame in truth.items()})
    return calls.join(truth, on=["last_report", "region"])


def standings(calls: pd.DataFrame) -> dict[str, float]:
    calls = calls.dropna(subset="slope")
    return {
        "growing_but_falling": (calls.slope[calls.standing == "growing"] < -0.05).mean(),
        "past_peak_but_rising": (calls.slope[calls.standing == "past-peak"] > 0.05).mean(),
        "rises_shown": (calls.standing[calls.slope > 0.1] == "growing").mean(),
    }


def chances(calls: pd.DataFrame, ensemble: pd.Series | None) -> dict[str, Any]:
    calls = calls[(calls.before >= 20) & calls.after.notna() & (calls.after != calls.before)]
    chance, rose = calls.chance_of_rise.fillna(0.5), calls.after > calls.before
    bands = (chance - rose).groupby(pd.cut(chance, BANDS, include_lowest=True), observed=True).agg(["mean", "size"])
    scores = {
        "brier": ((chance - rose) ** 2).mean(),
        "worst_calibration": bands["mean"][bands["size"] >= 100].abs().max(),
    }
    if ensemble is not None:
        theirs = calls.join(ensemble.rename("theirs"), on=["last_report", "region"]).theirs
        scores["brier_beside"] = [round(((p - rose)[theirs.notna()] ** 2).mean(), 3) for p in (chance, theirs)]
    return scores


def nowcasts(calls: pd.DataFrame, last_week: pd.Timestamp) -> dict[str, float]:
    learnt = calls.as_of.rank(method="dense") > 8
    calls = calls[learnt & (calls.final >= 20) & (calls.last_report <= last_week - 4 * WEEK)].dropna(subset="latest")
    ours, reported = (
        np.log((x + 1) / (calls.final + 1)).abs().mean() for x in (calls.nowcast.fillna(calls.latest), calls.latest)
    )
    return {
        "nowcast_error": ours / reported if reported else np.nan,
        "nowcast_covers": calls.final.between(calls.nowcast_low, calls.nowcast_high).mean(),
        "nowcast_width": (calls.nowcast_high / calls.nowcast_low).median(),
    }


def on_the_day(final: pd.DataFrame, calls: pd.DataFrame) -> dict[str, float]:
    """Needs a call for nearly every week of `final`."""
    calls = calls.assign(on=calls.since.notna())
    turned = calls[calls.on != calls.groupby("region").on.shift(fill_value=False)]
    events = turned.assign(event=np.where(turned.on, "onset", "end"), known_on=turned.last_report)
    score = referee.score(final, events)
    return {name: score[name] for name in ("quiet_days", "false_alarms", "caught", "mean_delay")}


def score(final: pd.DataFrame, calls: pd.DataFrame, source: str | None = None) -> dict[str, Any]:
    calls, ensemble = with_hindsight(final, calls), None
    if source and source.startswith("cdc-"):
        rows = pd.read_csv(referee.DATA.parent / "reference/ensemble-chances.csv", parse_dates=["last_report"])
        ensemble = rows[rows.source == source].set_index(["last_report", "region"]).chance_of_rise
    scores = standings(calls) | chances(calls, ensemble) | nowcasts(calls, final.index[-1])
    if source in ("cdc-covid", "cdc-rsv"):  # flu's vintages skip the summers
        scores["on_the_day"] = on_the_day(final, calls)
    return {name: value if isinstance(value, list | dict) else round(float(value), 3) for name, value in scores.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("source", choices=SOURCES)
    parser.add_argument("calls", type=Path)
    args = parser.parse_args()
    print(json.dumps(score(SOURCES[args.source](), pd.read_csv(args.calls), args.source), default=float))
