"""What the evidence on hospitals' reporting does, on the public files. Run `python -m benchmarks.reporting`."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from benchmarks.measuring import own_folders
from data_sources import Archive, Signal, load
from mast_core.situation import Direction, Flag
from mast_dashboard import analyse
from mast_dashboard.analysis.analyse import rewound

FALL, SUMMER, RETURN = (
    pd.date_range(*ends, freq="7D")
    for ends in (("2024-05-04", "2024-06-01"), ("2024-06-08", "2024-10-05"), ("2024-10-12", "2024-12-07"))
)


def variant(source: str, signal: str, has_dates: bool, has_share: bool) -> Archive:
    def changed(one: Signal) -> Signal:
        return replace(one, breaks=one.breaks if has_dates else (), reporters=one.reporters if has_share else None)

    dataset = load(source).as_of()
    return Archive.of(replace(dataset, signals={signal: changed(dataset.signals[signal])}))


def on_the_break(disease: str, has_dates: bool, has_share: bool) -> list[int]:
    """Emergency visits went on being reported, and stand for the truth: their last two weeks over the two before."""
    result = analyse(variant("cdc-nhsn", disease, has_dates, has_share))
    visits = load(f"cdc-{disease}").as_of().signals["ed-visits"].values.drop(columns="United States").rolling(2).sum()
    growth, share = visits / visits.shift(2), load("cdc-nhsn").as_of().signals[disease].reporters.share
    calls = pd.concat(rewound(result, end=week.date()).calls.assign(week=week) for week in FALL.union(SUMMER))
    calls = calls[calls.region.isin(visits.columns)].set_index(["week", "region"])
    calls = calls.assign(growth=growth.stack(), share=share.stack(), direction=[one.direction for one in calls.call])
    fall, is_judged = calls.loc[FALL], np.array([one.is_judged for one in calls.call])
    onsets = result.alarms.query("event == 'onset' and date in @RETURN and region in @visits.columns")
    rises = growth.stack().reindex(pd.MultiIndex.from_frame(onsets[["date", "region"]])).to_numpy()
    return [
        int(((fall.direction == Direction.FALLING) & (fall.growth >= 1)).sum()),
        int((is_judged & (calls.share < 0.25)).loc[SUMMER].sum()),
        int((rises <= 1.1).sum()),
        int((rises > 1.1).sum()),
    ]


def on_the_day(source: str) -> list[str]:
    """The newest weeks that were doubted because the diseases fell at once, and how they were revised."""
    archive = load(source)
    result, final = analyse(archive), archive.as_of().signals["admissions"].values
    days = [day for day in archive.vintages("admissions")[:-4] if day > date(2024, 11, 30)]
    calls = pd.concat(rewound(result, as_of=day).calls for day in days).query("latest > 0")
    revised = final.stack().reindex(pd.MultiIndex.from_frame(calls[["last_report", "region"]])).to_numpy()
    was_short = revised > 1.2 * calls.latest.to_numpy()
    is_doubted = np.array([Flag.COMMON_FALL in one.flags for one in calls.call])
    return [f"{is_doubted.sum()} of {len(calls):,}", *(f"{was_short[k].mean():.0%}" for k in (is_doubted, ~is_doubted))]


def main() -> None:
    print(
        "| disease | dates known | share known | wrongly falling | judged on under 25% | alarms: unfounded | founded |"
    )
    for disease in ("covid", "flu"):
        for has_dates, has_share in ((False, False), (False, True), (True, False), (True, True)):
            print(
                "|", " | ".join(map(str, [disease, has_dates, has_share, *on_the_break(disease, has_dates, has_share)]))
            )
    print("| source | doubted | of those, revised up by a fifth | of the others |")
    for source in ("cdc-covid", "cdc-flu", "cdc-rsv"):
        print("|", " | ".join([source, *on_the_day(source)]))


if __name__ == "__main__":
    with own_folders():
        main()
