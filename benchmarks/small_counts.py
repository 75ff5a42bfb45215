"""The record on small counts. Run `python -m benchmarks.small_counts`, or name some parts: measles, level, rivals.

The rivals need R's `surveillance`, which Debian has as r-cran-surveillance. Arrays are dates by series.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week
from numpy.random import Generator, default_rng
from scipy.stats import nbinom

from benchmarks.measuring import MIRROR, own_folders, seconds
from mast_core import Mast, realtime
from mast_core.arrays import Bools, Floats, Ints
from mast_core.windows import trailing_sum
from mast_dashboard import Settings, analyse

RISK = 1e-3
RISKS = (RISK, 1e-4)
MEANS, DISPERSIONS = (0.05, 0.2, 0.5, 1, 2, 4), (1, 2, 4)
YEAR, WEEKS, WARM_UP = 52, 260, 12
# Series in each cell, by days between reports.
SERIES = {7: 200, 1: 100}

# An outbreak's share of its cases in each week.
CURVE = np.array([1, 2, 4, 6, 5, 3, 2, 1]) / 24
SIZES = (6, 15, 40)
# The mean and whether it has a season. The variance is twice the mean. The first sets the cut-offs for measles.
BASELINES = [(mean, is_seasonal) for is_seasonal in (False, True) for mean in (0.1, 1, 4)]
HISTORIES, LEVEL_ENDINGS, OUTBREAK_ENDINGS = 30, 40, 7
# Farrington's method needs a year, and the three weeks before.
FARRINGTON_FROM = YEAR + 3
# Cases needed in four weeks. The package's own rule is 5.
FEWEST_CASES = (5, 4, 3, 2, 0)
EARS = (("C1", 7), ("C2", 7), ("C2", 52))
# After a run of zeros the SD is nil, and no cut-off would keep one case from an alarm.
LEAST_SDS = (0.5, 1)


def weekly_means(random: Generator, mean: float, shape: tuple[int, int], step_days: int, is_seasonal: bool) -> Floats:
    """A season peaks at 7.4 times its trough, in each series at its own time of year."""
    years = np.arange(shape[0])[:, None] * step_days / 365.25 + random.random(shape[1])
    season = np.exp(is_seasonal * np.cos(2 * np.pi * years))
    return mean * season / season.mean()


def draw(random: Generator, means: Floats, dispersion: float) -> Ints:
    """Counts whose variance is `dispersion` times their mean."""
    if dispersion == 1:
        return random.poisson(means)
    return random.negative_binomial(means / (dispersion - 1), 1 / dispersion)


def level_counts(
    random: Generator, mean: float, dispersion: float, series: int, step_days: int = 7, is_seasonal: bool = False
) -> Ints:
    """Five years, of `mean` a week."""
    means = weekly_means(random, mean, (WEEKS * 7 // step_days, series), step_days, is_seasonal)
    return draw(random, means * step_days / 7, dispersion)


def after_wave(random: Generator, mean: float, dispersion: float, series: int) -> Ints:
    """A level year, a wave of 30 weeks that peaks at 200 a week, and 80 level weeks."""
    wave = np.pad(200 * np.exp(-(np.linspace(-4, 4, 30) ** 2) / 2), (YEAR, 80))
    return draw(random, np.tile(mean + wave[:, None], series), dispersion)


def with_outbreaks(random: Generator, mean: float, is_seasonal: bool) -> tuple[Ints, Ints]:
    """Counts, and the cases added to each series' last eight weeks. Series i shares its past with i + HISTORIES."""
    sizes = np.repeat([0] * LEVEL_ENDINGS + [*SIZES] * OUTBREAK_ENDINGS, HISTORIES)
    means = weekly_means(random, mean, (WEEKS + 4 + len(CURVE), HISTORIES), 7, is_seasonal)
    endings = len(sizes) // HISTORIES
    past = np.tile(draw(random, means[: -len(CURVE)], 2), endings)
    ending = draw(random, np.tile(means[-len(CURVE) :], endings), 2) + random.multinomial(sizes, CURVE).T
    return np.vstack([past, ending]), sizes


def runs_of(counts: Ints, step_days: int = 7, risks: Sequence[float] = RISKS) -> list[realtime.Run]:
    dates = pd.date_range("2020-01-04" if step_days == 7 else "2019-12-29", periods=len(counts), freq=f"{step_days}D")
    prepared = realtime.prepare([realtime.Series(pd.DataFrame(counts.astype(float), dates), step_days)])
    calibrated = realtime.calibrate(prepared, Mast())
    return [realtime.run(calibrated, risk) for risk in risks]


def onsets(stands: Bools) -> Bools:
    """A run of dates in alarm counts once."""
    return np.diff(stands, axis=0, prepend=False) & stands


def realised_risk(run: realtime.Run, first_week: int, last_week: int = WEEKS, test: str | None = None) -> float:
    """Onsets, of one test or both, per day on which one could have come."""
    step_days, stands = run.prepared.lead.step_days, run.waves.growing
    rows = slice(first_week * 7 // step_days, last_week * 7 // step_days)
    events = run.events[(run.events.event == "onset") & run.events.date.isin(run.prepared.dates[rows])]
    armed = (~stands | onsets(stands))[rows].sum() * step_days
    return float((len(events) if test is None else (events.test == test).sum()) / armed)


class Outbreak(NamedTuple):
    """Its column, and the rows of its first and third cases."""

    place: int
    first: int
    third: int


class MeaslesScore(NamedTuple):
    """An alarm is `idle` if its week and the next seven have under 3 cases. R allows `allowed` in all such weeks."""

    outbreaks: int
    by_third_case: int
    within_12_weeks: int
    alarms: int
    idle: int
    allowed: int


@dataclass(frozen=True)
class Measles:
    """`counts` and `stands` are the product's. `truth` is read apart from it, so that no cleaning moves an outbreak."""

    counts: Ints
    stands: Bools
    truth: Floats


def published_measles() -> pd.DataFrame:
    """By week and upper-case place, the rise in CDC's total for the year."""
    rows = pd.read_csv(MIRROR / "cdc-nndss" / "x9gk-5huc.csv.gz", low_memory=False).dropna(subset="location1")
    rows = rows.assign(place=rows.location1.str.upper(), total=rows.m3.mask(rows.m3.isna() & (rows.m3_flag == "-"), 0))
    totals = rows.groupby(["year", "week", "place"]).total.sum(min_count=1).unstack()
    cases = totals - totals.groupby("year").shift(fill_value=0)
    return cases.set_axis(pd.DatetimeIndex([Week(*week).enddate() for week in cases.index])).clip(lower=0)


@cache
def measles() -> Measles:
    result = analyse("cdc-nndss", Settings(signal="Measles", risk=RISK))
    prepared = result.live.prepared
    is_place = np.array([result.dataset.regions[name].kind != "total" for name in prepared.regions])
    names = prepared.regions[is_place].str.upper().str.removesuffix(" (EXCLUDING NEW YORK CITY)")
    truth = published_measles().reindex(index=prepared.dates, columns=names).fillna(0).to_numpy()
    counts = prepared.lead.values.fillna(0).clip(lower=0).round().to_numpy(int)
    return Measles(counts[:, is_place], result.live.waves.growing[:, is_place], truth)


def outbreaks(cases: Floats) -> Iterator[Outbreak]:
    """A week with a case that begins 10 in eight weeks, after under 3 in the eight before and no other such week."""
    for place, own in enumerate(cases.T):
        last = -len(own)
        for week in range(8, len(own)):
            if own[week] > 0 and own[week : week + 8].sum() >= 10 and own[week - 8 : week].sum() < 3:
                if week - last > 8:
                    yield Outbreak(place, week, week + int(np.argmax(own[week:].cumsum() >= 3)))
                last = week


def score_measles(cases: Floats, stands: Bools, first_week: int = 8) -> MeaslesScore:
    """An alarm counts from two weeks before an outbreak's first case. One that stood already does not."""
    began, found = onsets(stands), [one for one in outbreaks(cases) if one.first >= first_week]
    is_quiet = (trailing_sum(cases[::-1], 8)[::-1] < 3)[first_week:]
    return MeaslesScore(
        len(found),
        sum(bool(began[first - 2 : third + 1, place].any()) for place, first, third in found),
        sum(bool(began[first - 2 : first + 12, place].any()) for place, first, _ in found),
        int(began[first_week:].sum()),
        int((began[first_week:] & is_quiet).sum()),
        round(is_quiet.sum() * 7 * RISK),
    )


def _from_r(counts: Ints, wanted: Bools, *arguments: str) -> Floats:
    """Two arrays like `counts`, which are NaN but where `wanted`."""
    columns, rows = np.nonzero(wanted.T)
    with TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "counts.txt"), counts.T, "%d")
        np.savetxt(Path(folder, "cells.txt"), np.column_stack([rows, columns]), "%d")
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), folder, *arguments]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    found = np.full((2, *counts.shape), np.nan)
    found[:, rows, columns] = np.loadtxt(printed.splitlines()).T
    return found


def rival_scores(counts: Ints, first_week: int, histories: int) -> dict[str, Floats]:
    """By rival, how far each week from `first_week` on stands out: an alarm is a score over a cut-off.

    Farrington's fit leaves out the last 26 weeks, so one fit serves all series that share a history before them.
    """
    weeks, endings, scored = np.arange(len(counts))[:, None], counts.shape[1] // histories, counts[first_week:]
    is_tested = (counts > 0) & (weeks >= max(first_week, FARRINGTON_FROM))
    wanted, is_tested = is_tested.reshape(len(counts), endings, histories).any(axis=1), is_tested[first_week:]
    fits = _from_r(counts[:, :histories], wanted, "farrington")[:, first_week:]
    mean, dispersion = np.tile(fits, endings)[:, is_tested]
    # On a past of zeros the fit fails, and the package raises nothing. Here it expects next to none.
    mean, dispersion = np.fmax(mean, 1e-9), np.fmax(dispersion, 1 + 1e-6)
    surprise = np.full(scored.shape, -np.inf)
    surprise[is_tested] = -nbinom.logsf(scored[is_tested] - 1, mean / (dispersion - 1), 1 / dispersion)
    month = trailing_sum(counts.astype(float), 4)[first_week:]
    scores = {
        f"Farrington, {f'{fewest} cases' if fewest else 'no rule'}": np.where(month >= fewest, surprise, -np.inf)
        for fewest in FEWEST_CASES
    }
    for method, baseline in EARS:
        start = max(first_week - baseline - 2, 0)
        is_tested = (counts > 0) & (weeks >= max(first_week, baseline + 2 * (method == "C2")))
        mean, sd = _from_r(counts[start:], is_tested[start:], method, str(baseline))[:, first_week - start :]
        for least in LEAST_SDS:
            score = ((scored - mean) / np.maximum(sd, least)).round(9)
            scores[f"EARS {method}, {baseline} weeks, least SD {least}"] = np.where(np.isnan(score), -np.inf, score)
    return scores


def matching_cutoff(scores: Floats, alarms: int) -> float:
    """That which comes nearest to so many onsets after the first row, and the lowest of equals. It is never under 0."""
    cutoffs = np.unique(np.append(scores[np.isfinite(scores) & (scores > 0)], 0))
    # Far lower, runs merge and the onsets fall again.
    cutoffs = cutoffs[-10 * alarms :]
    return float(cutoffs[np.argmin([abs(onsets(scores > cutoff)[1:].sum() - alarms) for cutoff in cutoffs])])


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _head(title: str, *names: object) -> None:
    print(f"\n{title}\n")
    _row(*names)
    print("|---" * len(names) + "|")


def _multiples(runs: Iterable[realtime.Run], first_week: int, last_week: int, test: str | None = None) -> str:
    pairs = zip(runs, RISKS, strict=True)
    return " / ".join(f"{realised_risk(run, first_week, last_week, test) / risk:.2f}" for run, risk in pairs)


def print_measles() -> None:
    found = measles()
    _head("Measles", "outbreaks found in", *MeaslesScore._fields)
    _row("CDC's totals", *score_measles(found.truth, found.stands))
    _row("the source's counts", *score_measles(found.counts.astype(float), found.stands))


def print_level() -> None:
    random = default_rng(0)
    _head("Realised risk over R, at 1e-3 / 1e-4, by weekly mean", "counts", "variance over mean", *MEANS)
    for is_seasonal, (step_days, series), dispersion in product((False, True), SERIES.items(), DISPERSIONS):
        # A season is known only once it has been seen.
        spans = {
            "season, excess alarms": (YEAR + 4, WEEKS, "excess"),
            "the same, first year": (WARM_UP, YEAR + 4, "excess"),
        }
        spans = spans if is_seasonal else {"level": (WARM_UP, WEEKS, None)}
        cells = []
        for mean in MEANS:
            runs = runs_of(level_counts(random, mean, dispersion, series, step_days, is_seasonal), step_days)
            cells.append([_multiples(runs, *span) for span in spans.values()])
        for name, own in zip(spans, zip(*cells, strict=True), strict=True):
            _row(f"{name}, {'weekly' if step_days == 7 else 'daily'}", dispersion, *own)
    _head("The same in the 80 weeks after a large wave", "variance over mean", *MEANS[3:])
    for dispersion in DISPERSIONS:
        waves = (after_wave(random, mean, dispersion, 2 * SERIES[7]) for mean in MEANS[3:])
        _row(dispersion, *(_multiples(runs_of(counts), len(counts) - 80, len(counts)) for counts in waves))


def print_rivals() -> None:
    if not shutil.which("Rscript"):
        print("The rivals are not measured: there is no Rscript.")
        return
    random, rows, cutoffs = default_rng(1), slice(-len(CURVE) - 1, None), {}
    title = "Simulated outbreaks: caught by week 4, the peak; caught by week 8; and the mean week of those"
    _head(title, "baseline", "method", "realised risk over R", *(f"{size} cases" for size in SIZES))
    simulated = [with_outbreaks(random, *baseline) for baseline in BASELINES]
    # R is slow to start, so it gets every baseline at once.
    together = np.stack([counts for counts, _ in simulated], axis=-1).reshape(len(simulated[0][0]), -1)
    rivals = rival_scores(together, len(together) + rows.start, HISTORIES * len(BASELINES))
    for place, (baseline, (counts, sizes)) in enumerate(zip(BASELINES, simulated, strict=True)):
        stands = {"MAST": runs_of(counts, risks=[RISK])[0].waves.growing[rows]}
        alarms = int(onsets(stands["MAST"])[1:, sizes == 0].sum())
        for name, every in rivals.items():
            own_scores = every[:, place :: len(BASELINES)]
            cutoffs[baseline, name] = matching_cutoff(own_scores[:, sizes == 0], alarms)
            stands[name] = own_scores > cutoffs[baseline, name]
        caught = {name: onsets(own)[1:, sizes > 0].any(axis=0).mean() for name, own in stands.items()}
        # Of each rival, the variant that catches most here.
        for method in ("MAST", "Farrington", "EARS"):
            name = max((name for name in stands if name.startswith(method)), key=caught.__getitem__)
            began = onsets(stands[name])[1:]
            week = np.where(began.any(axis=0), began.argmax(axis=0) + 1, np.nan)
            weeks = (week[sizes == size] for size in SIZES)
            cells = (f"{np.mean(one <= 4):.0%}; {np.mean(one > 0):.0%}; {np.nanmean(one):.1f}" for one in weeks)
            label = f"{baseline[0]}{', season' * baseline[1]}"
            _row(label, name, f"{began[:, sizes == 0].mean() / 7 / RISK:.2f}", *cells)

    found = measles()
    scores = rival_scores(found.counts, 0, found.counts.shape[1])
    stands = {"MAST": found.stands} | {name: own > cutoffs[BASELINES[0], name] for name, own in scores.items()}
    for title, first_week in (("Measles", 8), ("Measles, once every rival has its history", FARRINGTON_FROM + 2)):
        _head(title, "method", *MeaslesScore._fields)
        for name, own in stands.items():
            _row(name, *score_measles(found.truth, own, first_week))


PARTS = {"measles": print_measles, "level": print_level, "rivals": print_rivals}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {', '.join(sorted(unknown))}. The parts are {', '.join(PARTS)}.")
    with own_folders():
        for part in sys.argv[1:] or PARTS:
            print(f"\n{part}: {seconds(PARTS[part]):.0f} s")
