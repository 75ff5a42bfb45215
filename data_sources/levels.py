"""A file's regions added up to a level, such as its districts or its total, for everyone or for one group."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from data_sources.dataset import Signal
from data_sources.regions import Region, find_state

TOTAL = "total"
# A sum is a gap where the parts with no report usually make up more than this share of it.
MOST_MISSING = 0.1

Regions = Mapping[str, Region]
# The regions that make up each region of a level.
Members = dict[str, list[Region]]


def levels_of(regions: Regions) -> list[str]:
    """Those above the regions, the finest first."""
    parts = [region for region in regions.values() if region.kind != "total"]
    names = dict.fromkeys(
        level for region in parts for level in (*dict(region.parents), *(["state"] if region.state else []))
    )
    sizes = {level: len({region.parent(level) for region in parts}) for level in names if level.casefold() != TOTAL}
    return [*sorted(sizes, key=lambda level: -sizes[level]), TOTAL] if len(parts) > 1 else []


def parent_at(region: Region, level: str) -> str:
    return region.parent(level) or f"(no {level})"


def members_at(regions: Regions, level: str) -> Members:
    """The file's own total serves where it has just one: it includes what is suppressed."""
    parts = [region for region in regions.values() if region.kind != "total"]
    if level == TOTAL:
        totals = [region for region in regions.values() if region.kind == "total"]
        return {totals[0].name: totals} if len(totals) == 1 and not _is_subtotal(totals[0], parts) else {"Total": parts}
    members = defaultdict(list)
    for region in parts:
        members[parent_at(region, level)].append(region)
    return dict(sorted(members.items()))


def _is_subtotal(total: Region, parts: list[Region]) -> bool:
    return any(
        part.parent(level) != total.parent(level)
        for level in ("state", *dict(total.parents))
        if total.parent(level)
        for part in parts
    )


def regions_at(members: Members, level: str) -> dict[str, Region]:
    """A sum has a population only if each of its parts has. Its parents are those that they all share."""
    are_states = level != TOTAL and all(
        find_state(name) and not name.isdecimal() for name in members if not name.startswith("(")
    )
    regions = {}
    for name, parts in members.items():
        known = [part.population for part in parts if part.population or not _is_unplaced(part)]
        shared = set.intersection(*(set(part.parents) for part in parts))
        states = {part.state for part in parts}
        if are_states and (state := find_state(name)):
            region = replace(state, name=name)
        else:
            region = Region(
                name, "total" if level == TOTAL else "other", state=states.pop() if len(states) == 1 else None
            )
        regions[name] = replace(
            region,
            population=sum(filter(None, known)) if known and all(known) else None,
            parents=tuple(parent for parent in parts[0].parents if parent in shared and parent.level != level),
        )
    return regions


def _is_unplaced(region: Region) -> bool:
    """Cases of unknown residence have no population of their own."""
    return region.name.casefold().startswith(("unknown", "unassigned", "(blank)"))


def added_up(signal: Signal, members: Members) -> Signal | None:
    """None for a rate, or a proportion with no denominator, unless each region of the level is the file's own."""
    if signal.unit != "count" and signal.denominator is None and any(len(parts) > 1 for parts in members.values()):
        return None
    places = {name: place for place, name in enumerate(signal.values.columns)}
    cells = signal.values.to_numpy(float)
    withheld = np.zeros(cells.shape, bool) if signal.suppressed is None else signal.suppressed.to_numpy(bool)
    sizes = None if signal.denominator is None else signal.denominator.to_numpy(float)

    def whole(columns: list[int]) -> tuple[np.ndarray, ...]:
        parts = cells[:, columns], withheld[: len(cells), columns]
        return _sum(*parts) if sizes is None else _pooled(*parts, sizes[:, columns])

    by_region = {
        name: whole(columns)
        for name, parts in members.items()
        if (columns := [places[part.name] for part in parts if part.name in places])
    }
    if not by_region:
        return None
    sums, hidden, *totals = (np.column_stack(figures) for figures in zip(*by_region.values(), strict=True))
    # A few regions that report early give no sum yet.
    reported = np.flatnonzero((~np.isnan(sums) | hidden).any(axis=1))
    if not len(reported):
        return None
    rows, names = slice(reported[-1] + 1), pd.Index(list(by_region))
    values, suppressed, *pooled = (
        pd.DataFrame(figures[rows], signal.values.index[rows], names) for figures in (sums, hidden, *totals)
    )
    suppressed = suppressed if hidden.any() else None
    return replace(signal, values=values, suppressed=suppressed, strata={}, denominator=next(iter(pooled), None))


def _pooled(shares: np.ndarray, withheld: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, ...]:
    """The shares of the whole, which of them are suppressed or only lower bounds, and their denominators."""
    if shares.shape[1] == 1:
        return shares[:, 0], withheld[:, 0], sizes[:, 0]
    sizes = np.where(~np.isnan(shares) | withheld | (sizes == 0), sizes, np.nan)
    totals, _ = _sum(sizes, withheld & np.isnan(sizes))
    cases, is_withheld = np.nansum((shares * sizes).round(6), axis=1), withheld.sum(axis=1) > 0
    is_known = (totals > 0) & ~(is_withheld & (cases == 0))
    return cases / np.where(is_known, totals, np.nan), is_withheld, totals


def _sum(parts: np.ndarray, withheld: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums, and which of them are suppressed or only lower bounds."""
    known = ~np.isnan(parts)
    figures = np.where(known, parts, 0)
    usual = np.maximum(figures.sum(axis=0) / np.maximum(known.sum(axis=0), 1), 0)
    missing, sums = ~known & ~withheld & ~_replaced(figures, known | withheld), figures.sum(axis=1)
    is_gap = (missing @ usual > MOST_MISSING * usual.sum()) | missing.all(axis=1)
    is_withheld = withheld.any(axis=1) & ~is_gap
    sums[is_gap | (is_withheld & (sums == 0))] = np.nan
    return sums, is_withheld | (missing.any(axis=1) & ~is_gap & (sums > 0))


def _replaced(figures: np.ndarray, reported: np.ndarray) -> np.ndarray:
    """When boundaries change, new places begin as the old ones end, with about as many cases. Neither are missing."""
    first, after = reported.argmax(axis=0), len(reported) - reported[::-1].argmax(axis=0)
    replaced = np.zeros(reported.shape, bool)
    for row in np.intersect1d(first, after).tolist():
        old, new = after == row, first == row
        was, now = (
            figures[max(row - 3, 0) : row, old].mean(axis=0).sum(),
            figures[row : row + 3, new].mean(axis=0).sum(),
        )
        if was / 2 - 2 <= now <= 2 * was + 2:
            replaced[row:, old] = replaced[:row, new] = True
    return replaced


def count_lower_bounds(signal: Signal) -> int:
    return 0 if signal.suppressed is None else int((signal.suppressed & signal.values.notna()).sum(axis=None))


def lower_bounds(count: int) -> str:
    sums = "1 sum leaves" if count == 1 else f"{count:,} sums leave"
    return f"{sums} out suppressed or missing cells, so the true figures are at least those shown."


def of_group(regions: Regions, group: str) -> dict[str, Region]:
    return {name: replace(one, population=dict(one.group_populations).get(group)) for name, one in regions.items()}
