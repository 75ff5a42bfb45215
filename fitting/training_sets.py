"""The series that the chance of a rise is fitted on. None holds a disease in a year for which its calls are scored."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from data_sources import load
from data_sources.regions import NATION, find_state
from mast_core.realtime import Series

# The vintages that are scored begin after these days.
FLU_UNTIL, COVID_UNTIL = date(2023, 9, 16), date(2024, 4, 27)
# The mean and the negative binomial size of each simulated set.
LEVEL_COUNTS = ((30, 10**6), (300, 10**6), (100, 10), (500, 50))
LEVEL_WEEKS, LEVEL_REGIONS = 130, 50


class TrainingSet(NamedTuple):
    """`weight` multiplies the one that its size gives it."""

    name: str
    lead: Series
    second: Series | None = None
    second_leads: bool = False
    weight: float = 1

    @property
    def parts(self) -> np.ndarray:
        return self.lead.values.columns != NATION.name


def training_sets(folder: Path) -> Iterator[TrainingSet]:
    """`folder` is a mirror that also holds `ilinet/` and `history/`. A set of weight 0 serves the second stage only."""
    cases, deaths = (_source("nyt", name) for name in ("cases", "deaths"))
    yield TrainingSet("ILINet", ilinet(folder).until(FLU_UNTIL))
    yield TrainingSet("NYT cases", cases, deaths)
    yield TrainingSet("NYT deaths", deaths, cases)
    yield TrainingSet("JHU countries", _source("jhu", "cases", "country"))
    for name, admissions, visits, until in (
        ("COVID-19", _covid_history(folder), _source("cdc-covid", "ed-visits"), COVID_UNTIL),
        ("flu", _source("cdc-flu", "admissions"), _source("cdc-flu", "ed-visits"), FLU_UNTIL),
    ):
        yield TrainingSet(f"{name} admissions", admissions.until(until), visits.until(until), second_leads=True)
        yield TrainingSet(f"{name} ED visits", visits.until(until), admissions.until(until), weight=0)
    random = np.random.default_rng(0)
    for mean, size in LEVEL_COUNTS:
        counts = random.negative_binomial(size, size / (size + mean), (LEVEL_WEEKS, LEVEL_REGIONS)).astype(float)
        weeks = pd.date_range("2001-01-06", periods=LEVEL_WEEKS, freq="7D")
        yield TrainingSet(f"level, mean {mean}", Series(pd.DataFrame(counts, weeks), 7), weight=1 / len(LEVEL_COUNTS))


def _source(source: str, name: str, level: str = "state") -> Series:
    signal = load(source, level).as_of(None).signals[name]
    return Series(signal.values, signal.step_days, signal.unit == "count")


def ilinet(folder: Path) -> Series:
    rows = pd.read_csv(folder / "ilinet/ILINet.csv.gz", skiprows=1, na_values="X")
    rows = rows[rows["TOTAL PATIENTS"] > 0]
    weeks = pd.to_datetime([Week(year, week).enddate() for year, week in zip(rows.YEAR, rows.WEEK, strict=True)])
    return Series(rows.assign(week=weeks).pivot(index="week", columns="REGION", values="ILITOTAL").asfreq("7D"), 7)


def _covid_history(folder: Path) -> Series:
    path = max((folder / "history").glob("*_covid_target_data.csv"))
    rows = pd.read_csv(path, dtype={"location": str}, parse_dates=["week_ending_date"])
    rows = rows[rows.target == "wk inc covid hosp"]
    counts = rows.pivot(index="week_ending_date", columns="location", values="value").asfreq("7D")
    return Series(counts.rename(columns=lambda code: state.name if (state := find_state(code)) else code), 7)
