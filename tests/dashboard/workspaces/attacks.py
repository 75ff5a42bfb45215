"""Two ways to work out a hidden count from a link's outputs, on invented counties with small counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp

MEANS = {"Alder": 40, "Birch": 6, "Cedar": 2.5, "Elm": 15, "Fir": 3, "Gum": 1.5, "Hazel": 60, "Ivy": 4}
DISTRICTS = dict(zip(MEANS, ["North"] * 2 + ["East"] * 2 + ["South"] * 2 + ["West"] * 2, strict=True))
AGES = ("0-17", "18+")
LEVELS = ("county", "district", "total")


def cells(seed, periods, step_days):
    """A row for each date, county and age group."""
    rng, dates = np.random.default_rng(seed), pd.date_range(end="2026-05-16", periods=periods, freq=f"{step_days}D")
    rows = pd.MultiIndex.from_product([dates, MEANS, AGES], names=["date", "county", "age_group"]).to_frame(index=False)
    wave = np.exp(0.5 * np.sin(rows.date.rank(method="dense") * step_days / 30))
    counts = rng.poisson(rows.county.map(MEANS) * wave / len(AGES))
    return rows.assign(district=rows.county.map(DISTRICTS), cases=counts, population=50_000)


@dataclass(frozen=True)
class Figure:
    """What a reader can conclude of the sum of a region's cells, in a group or in all, on the days to `last`."""

    level: str
    region: str
    group: str
    last: pd.Timestamp
    days: int
    low: float
    high: float

    def covers(self, rows):
        in_region = rows[self.level] == self.region if self.level != "total" else True
        in_group = rows.age_group == self.group if self.group else True
        return rows.date.between(self.last - pd.Timedelta(days=self.days - 1), self.last) & in_region & in_group


def solved(rows, figures):
    """By integer programming: of the counties' and groups' counts from 1 to 4, how many have just one solution."""
    sums = np.array([figure.covers(rows) for figure in figures], float)
    known = LinearConstraint(sums, *np.array([(one.low, one.high) for one in figures]).T)
    true = rows.cases.to_numpy()
    assert ((known.lb <= sums @ true) & (sums @ true <= known.ub)).all(), "a figure is untrue"
    counties = pd.get_dummies(rows.groupby(["date", "county"]).ngroup()).to_numpy(float).T
    targets = np.vstack([np.eye(len(rows)), counties])
    targets = targets[np.isin(targets @ true, [1, 2, 3, 4])]
    is_open, recovered = np.zeros(len(targets), bool), 0
    for place, target in enumerate(targets):
        for sign in (-1, 1):
            if not is_open[place]:
                other = milp(
                    sign * target, constraints=known, integrality=np.ones(len(rows)), bounds=Bounds(0, 10_000)
                ).x
                is_open |= targets @ other.round() != targets @ true
        recovered += not is_open[place]
    return recovered, len(targets)


def has_a_twin(rows, place, outputs, least, tries=80):
    """Whether data with another count in that row give the very same lines of output, the calls and all.

    An attacker who reruns the method cannot tell the two apart. The search moves single cases between counties.
    """
    rng, seen, true = np.random.default_rng(place), set(outputs(rows)), rows.cases.to_numpy()
    is_near = (rows.county == rows.county[place]) & ((rows.date - rows.date[place]).abs() <= pd.Timedelta(weeks=4))

    def bands(counts):
        sums = (pd.Series(counts).groupby([rows.date, rows[level]]).sum() for level in ("county", "district"))
        return [(one // least).tolist() for one in sums]

    def moved(counts, row):
        for _ in range(50):
            other, step, after = rng.choice(rows.index[rows.date == rows.date[row]]), rng.choice([-1, 1]), counts.copy()
            after[row] += step
            after[other] -= step
            if other != row and after[place] != true[place] and bands(after) == bands(true):
                return after
        return None

    best, distance = true, np.inf
    for attempt in range(tries):
        if attempt % 10 == 0:
            best, distance = true, np.inf
        if (counts := moved(best, place if best is true else rng.choice(rows.index[is_near]))) is None:
            continue
        if (differing := len(seen ^ set(outputs(rows.assign(cases=counts))))) == 0:
            return True
        if differing <= distance:
            best, distance = counts, differing
    return False
