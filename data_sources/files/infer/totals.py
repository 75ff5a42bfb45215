"""Regions that are totals or subtotals of others."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from data_sources.dataset import Signal
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.read.counts import Gathered, default_part, with_successors
from data_sources.files.read.signals import build_signal
from data_sources.files.read.sums import LARGEST_SUPPRESSED, sum_of_the_rest
from data_sources.files.read_log import Draft, ReadLog
from data_sources.files.spec import NO_COLUMN
from data_sources.regions import Region, find_state

_MOST_REGIONS, _MOST_FITTED, _MOST_DATES = 600, 150, 200
# A total may hold up to this share more than its regions, for the cases of no known place.
_MOST_UNPLACED = 0.5


def propose_totals(gathered: Gathered, draft: Draft) -> None:
    cross, aside = default_part(gathered, draft), ReadLog(draft.spec)
    if draft.spec.total == NO_COLUMN or draft.spec.measure(cross.series[0].signal).unit != "count":
        return
    shape = with_successors(gathered.shape, aside)
    signal, regions = build_signal("", cross, shape, aside), shape.regions
    # In the file's order, where a subtotal's parts stand together.
    parts = [name for name in regions if name in signal.values and regions[name].kind != "total"]
    subtotals = _of_families(parts, regions, signal)
    parts = [name for name in parts if name not in subtotals and name != draft.spec.total]
    if len(parts) <= _MOST_REGIONS:
        named = [name for name in regions if name in signal.values and regions[name].kind == "total"]
        subtotals += _of_some(parts, named, regions, signal, draft)
    if draft.spec.subtotals != ():
        draft.extend("subtotals", subtotals)
        parts = [name for name in parts if name not in subtotals]
    if draft.spec.total is None:
        draft.propose(total=_sum_of(parts, regions, signal) or _with_unplaced(parts, regions, signal))


def _arrays(names: list[str], signal: Signal) -> tuple[np.ndarray, np.ndarray]:
    values = signal.values.tail(_MOST_DATES)[names].to_numpy()
    return values, np.zeros(values.shape, bool) if signal.suppressed is None else signal.suppressed.tail(_MOST_DATES)[
        names
    ].to_numpy()


def _sum_of(names: list[str], regions: dict[str, Region], signal: Signal) -> str | None:
    total_at = sum_of_the_rest(*_arrays(names, signal))
    return None if total_at is None or regions[names[total_at]].kind == "state" else names[total_at]


def _of_families(parts: list[str], regions: dict[str, Region], signal: Signal) -> list[str]:
    """Of the regions that share a parent."""
    families = defaultdict(list)
    for name in parts:
        for parent in regions[name].parents:
            families[parent].append(name)
    totals = (_sum_of(family, regions, signal) for family in families.values() if len(family) < len(parts))
    return sorted(set(filter(None, totals)))


def _of_some(parts: list[str], named: list[str], regions: dict[str, Region], signal: Signal, draft: Draft) -> list[str]:
    """Those that are the sum of some of the others, but not of all. The smallest first, so that none is a part."""
    names = [*parts, *named]
    values, hidden = _arrays(names, signal)
    # A subtotal may be published before its parts.
    missing = (np.isnan(values) & ~hidden).sum(axis=1)
    values, hidden = (array[missing <= np.median(missing)] for array in (values, hidden))
    figures, member_counts = np.nan_to_num(values), dict[int, int]()
    is_part = np.arange(len(names)) < len(parts)
    for at in np.argsort(figures.sum(axis=0), kind="stable").tolist():
        known = ~np.isnan(values[:, at]) & ~hidden[:, at]
        could_be = np.flatnonzero(
            is_part & (figures[known] <= figures[known, at, None]).all(axis=0) & (np.arange(len(names)) != at)
        )
        if regions[names[at]].kind == "state" or len(could_be) < 2 or known.sum() < 5:
            continue
        candidate, others, withheld = figures[known, at], figures[known][:, could_be], hidden[known][:, could_be]
        for members, ways in _subsets(candidate, others + 2.5 * withheld, others.sum(axis=0)):
            if _adds_up(candidate, others[:, members], withheld[:, members].sum(axis=1), ways):
                member_counts[at], is_part[at] = len(members), False
                break
            is_open = draft.spec.subtotals != () and names[at] not in (draft.spec.subtotals or ()) and is_part[at]
            is_of_some = len(members) > 1 and 2 * candidate.sum() < figures[known][:, is_part].sum()
            if (
                is_open
                and is_of_some
                and len(candidate) >= 15
                and _follows(candidate, others[:, members].sum(axis=1), 0.1)
            ):
                listed = listing(names[one] for one in could_be[members])
                cause = f"{quote(names[at])} is always a little over the sum of {listed}."
                raise AmbiguousFileError(cause, "subtotals", (names[at], NO_COLUMN))
    return [names[at] for at, members in member_counts.items() if members < is_part.sum()]


def _subsets(candidate: np.ndarray, others: np.ndarray, sums: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """Likely parts, each with the log of the number of such sets: those that stand together, and the best fit."""
    ends = np.append(0, sums.cumsum())
    for start, stop in enumerate(np.searchsorted(ends, ends + candidate.sum()).tolist()):
        if stop < len(ends) and ends[stop] - ends[start] == candidate.sum():
            yield np.arange(start, stop), 2 * np.log(len(sums))
    if len(sums) <= _MOST_FITTED:
        # Few files come this far, and the module takes 20 MB.
        from scipy.optimize import nnls

        members = np.flatnonzero(nnls(others, candidate, maxiter=50 * len(sums))[0] > 0.5)
        yield members, len(members) * np.log(len(sums))


def _adds_up(candidate: np.ndarray, parts: np.ndarray, hidden: np.ndarray, ways: float) -> bool:
    """Too closely to be chance, among so many `ways` to choose the parts."""
    excess, slack = candidate - parts.sum(axis=1), LARGEST_SUPPRESSED * hidden
    agrees, telling = (excess >= 0) & (excess <= slack), (parts > 0).sum(axis=1) >= 2
    if telling.sum() < 5 or agrees[candidate > 0].mean() < 0.9:
        return False
    # Made-up regions that are multiples of one curve add up too.
    varies = np.ptp(parts[telling].max(axis=1) / candidate[telling]) > 0.002
    evidence = np.log(np.sqrt(1 + 4 * np.pi * candidate) / (1 + slack))[agrees & telling].clip(0).sum()
    return bool(varies and evidence > 12 + ways)


def _with_unplaced(parts: list[str], regions: dict[str, Region], signal: Signal) -> str | None:
    """A total that includes cases of no county is a little over the others' sum, and shares all of its noise."""
    if len(parts) < 3:
        return None
    values, _ = _arrays(parts, signal)
    at = int(np.nansum(values, axis=0).argmax())
    reported = values[~np.isnan(values[:, at]), at]
    rest = np.nansum(values[~np.isnan(values[:, at])], axis=1) - reported
    if regions[parts[at]].kind == "state" or len(reported) < 4:
        return None
    is_named = regions[parts[at]].kind == "county" and find_state(parts[at].partition(",")[0])
    if is_named and (reported >= rest).all() and reported.sum() < 1.2 * rest.sum():
        return parts[at]
    if not _follows(reported, rest, 0.3):
        return None
    if len(reported) < 15:
        cause = f"{quote(parts[at])} is always a little over the other regions' sum, as their total would be."
        raise AmbiguousFileError(cause, "total", (parts[at], NO_COLUMN))
    return parts[at]


def _follows(candidate: np.ndarray, rest: np.ndarray, most_apart: float) -> bool:
    """Whether `candidate` is a little over `rest`, and shares its noise."""
    if (
        rest.sum() < 20
        or np.mean(candidate >= rest) < 0.95
        or (ratio := candidate.sum() / rest.sum()) > 1 + _MOST_UNPLACED
    ):
        return False
    # As shares of what they would be in counts that are independent.
    apart = np.mean(np.diff(candidate - ratio * rest) ** 2 / (2 * (candidate + ratio**2 * rest)[1:].clip(1)))
    noise = np.median(np.diff(rest, 2) ** 2 / (6 * rest[1:-1].clip(1))) / 0.455
    return bool(apart <= most_apart and noise >= 0.2)
