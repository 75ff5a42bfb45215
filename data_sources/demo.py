"""Simulated epidemics with known onsets and the reporting faults of real data. Always the same figures."""

from collections.abc import Iterator
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_sources.dataset import Dataset, Provenance, Signal
from data_sources.regions import STATES, Region
from data_sources.source import Level, Source

Array = NDArray[np.float64]

SEED = 1905
DAYS = 1100
LAST_DATE = date(2026, 6, 30)
DATES = pd.date_range(end=LAST_DATE, periods=DAYS, unit="us")
PLACES = tuple(region for region in STATES if region.kind == "state" or region.postal == "PR")
COUNTIES = 3200

WAVE_DAYS = (110, 305, 500, 695, 890)
TROUGH_CASES_PER_PERSON = 2e-5
DEATHS_PER_CASE = 0.012
DEATH_LAG = 14
DISPERSION = 80
WEEKDAY_EFFECT = np.array([0.85, 1.1, 1.15, 1.15, 1.1, 0.9, 0.75])

ENDINGS = {place.name: ("growing", "declining", "level")[index % 3] for index, place in enumerate(PLACES)}
SILENT_STATE = "Nevada"
SILENT_DAYS = 24
WEEKLY_STATES = ("Iowa", "Kentucky", "Oregon", "South Carolina")
WEEKLY_FROM = DATES[-300].date()


@cache
def _turning_points(state: str) -> tuple[list[int], list[float], list[int]]:
    """The days on which the state's curve turns, its log level on each, and those of them that start a wave."""
    random = np.random.default_rng([SEED, *state.encode()])
    onsets = [day + int(random.integers(-20, 21)) for day in WAVE_DAYS]
    points = [(0, 1.2)]
    for onset in onsets:
        trough, length = random.normal(0, 0.15), int(random.integers(50, 71))
        points += [(onset, trough), (onset + length, trough + length * random.uniform(0.032, 0.048))]
    if ENDINGS[state] == "growing":
        length = int(random.integers(24, 46))
        onsets.append(DAYS - 1 - length)
        points += [(onsets[-1], 0.0), (DAYS - 1, length * random.uniform(0.032, 0.048))]
    elif ENDINGS[state] == "level":
        points += [(DAYS - 60, 0.4), (DAYS - 1, 0.4)]
    else:
        points.append((DAYS - 1, -0.4))
    return [day for day, _ in points], [level for _, level in points], onsets


def true_onsets() -> dict[str, tuple[date, ...]]:
    """The days on which each state's expected cases turn from decline to growth. Its counties share them."""
    return {place.name: tuple(DATES[day].date() for day in _turning_points(place.name)[2]) for place in PLACES}


def _counties(random: np.random.Generator) -> list[Region]:
    weights = np.sqrt([place.population or 0 for place in PLACES])
    counties = []
    for place, count in zip(PLACES, np.rint(COUNTIES * weights / weights.sum()).astype(int), strict=True):
        sizes = random.lognormal(0, 1.2, count)
        for index, share in enumerate(sizes / sizes.sum()):
            name, fips = f"Simulated {index + 1}, {place.name}", f"{place.fips}{2 * index + 1:03}"
            population = int(np.ceil(share * (place.population or 0)))
            counties.append(Region(name, "county", fips, state=place.name, population=population))
    return counties


def _expected_cases(regions: list[Region], lag: int) -> Iterator[Array]:
    days = np.arange(DAYS) - lag
    weekdays = WEEKDAY_EFFECT[DATES.day_of_week]
    curves = {name: np.exp(np.interp(days, *_turning_points(name)[:2])) * weekdays for name in ENDINGS}
    for region in regions:
        yield curves[region.state or region.name] * (region.population or 0) * TROUGH_CASES_PER_PERSON


def _add_faults(counts: Array, state: str) -> None:
    """Spoil the reports (regions by days) of one state, on the same days for every signal and level."""
    random = np.random.default_rng([SEED, 1, *state.encode()])
    dump, correction, *silences = 60 + 30 * random.choice((DAYS - 120) // 30, size=5, replace=False)
    counts[:, dump] += counts[:, dump - 12 : dump].sum(axis=1)
    counts[:, correction] -= counts[:, correction - 5 : correction].sum(axis=1)
    for start in silences:
        _hold_back(counts, start, start + random.integers(1, 5))
    if state in WEEKLY_STATES:
        for report in range(DAYS - 3, DATES.get_loc(pd.Timestamp(WEEKLY_FROM)) + 5, -7):
            _hold_back(counts, report - 6, report)
        counts[:, DAYS - 2 :] = 0
    if state == SILENT_STATE:
        counts[:, -SILENT_DAYS:] = np.nan


def _hold_back(counts: Array, start: int, report: int) -> None:
    counts[:, report] += counts[:, start:report].sum(axis=1)
    counts[:, start:report] = 0


def _signal(name: str, counts: Array, regions: list[Region]) -> Signal:
    states = np.array([region.state or region.name for region in regions])
    for state in ENDINGS:
        in_state = np.flatnonzero(states == state)
        _add_faults(counts[in_state[0] : in_state[-1] + 1], state)
    values = pd.DataFrame(counts.T, DATES, [region.name for region in regions], copy=False)
    return Signal(name, f"Simulated {name}", values, "daily")


def simulate(level: str = "state") -> Dataset:
    """Daily cases and deaths for the states, or for made-up counties."""
    random = np.random.default_rng(SEED)
    regions = _counties(random) if level == "county" else list(PLACES)
    # In place, row by row: counties would otherwise take twice the memory that they end with.
    cases = random.gamma(DISPERSION, 1 / DISPERSION, (len(regions), DAYS))
    deaths = np.full(cases.shape, DEATHS_PER_CASE)
    for counts, lag in ((cases, 0), (deaths, DEATH_LAG)):
        for row, expected in zip(counts, _expected_cases(regions, lag), strict=True):
            row[:] = random.poisson(expected * row)
    return Dataset(
        {"cases": _signal("cases", cases, regions), "deaths": _signal("deaths", deaths, regions)},
        {region.name: region for region in regions},
        Provenance(DEMO.id, DEMO.title, DEMO.credit, DEMO.licence, simulated=True),
    )


DEMO = Source(
    id="demo",
    title="Simulated cases and deaths",
    credit="Simulated by this program: not real figures",
    licence="Free to use",
    url="",
    cadence="daily",
    live=False,
    levels=dict.fromkeys(("state", "county"), Level(("cases", "deaths"))),
    simulate=simulate,
)
