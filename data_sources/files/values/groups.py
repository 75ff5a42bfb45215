"""Series split by age, sex or the like → one for each region, with no total counted twice."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.layout.region_names import ONE_REGION
from data_sources.files.layout.series import SeriesKey
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values.cross_table import CrossTable
from data_sources.regions import Region


def _unsummable(cause: str) -> AmbiguousFileError:
    return AmbiguousFileError(cause, "groups", ("separate",))


def separate(cross: CrossTable, regions: dict[str, Region]) -> CrossTable:
    """Makes each group a region of its own, and adds it to `regions`."""
    series = []
    for one in cross.series:
        group = ", ".join(label or "(blank)" for label in one.groups)
        name = group if one.region == ONE_REGION else f"{one.region}: {group}"
        is_total = regions[one.region].kind == "total" or all(map(vocabulary.is_total, one.groups))
        regions.setdefault(name, Region(name, "total" if is_total else "other"))
        series.append(SeriesKey(one.signal, name))
    limits.check(len(series), limits.MAX_REGIONS, "regions and groups")
    return replace(cross, series=series)


def add_up(cross: CrossTable, headings: tuple[str, ...], summable: bool, log: ReadLog) -> CrossTable:
    totals = [_total_labels(cross, axis, summable) for axis in range(len(headings))]
    # For each region, the ways to cover it once: its total, or its ages, or its sexes, or each age within each sex.
    covers: dict[str, dict[tuple[object, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, one in enumerate(cross.series):
        way = tuple(
            label if label in total or vocabulary.is_breakdown(label) else None
            for label, total in zip(one.groups, totals, strict=True)
        )
        covers[one.region][way].append(column)
    values = np.full((len(cross.days), len(covers)), np.nan)
    marks = np.zeros(values.shape, np.int8)
    for target, ways in enumerate(covers.values()):
        usable = sorted(ways.values(), key=lambda columns: (not _is_whole(cross, columns, totals), len(columns)))
        for columns in _summable(cross, usable, totals, headings, summable):
            unknown = np.isnan(values[:, target])
            values[unknown, target] = _sum(cross, columns)[unknown]
            marks[:, target] = np.maximum(marks[:, target], cross.marks[:, columns].max(axis=1))
    hidden = int((np.isnan(values) & (marks >= Mark.NUMBER)).sum())
    if hidden > 0.02 * values.size:
        log.warn(f"{hidden:,} sums are gaps because a group's value is suppressed or missing. Add rows of totals.")
    log.say(
        f"Rows split by {listing(headings)} were added up"
        + (", using the file's own totals where it has them." if any(totals) else ".")
    )
    return CrossTable(cross.days, [SeriesKey(cross.series[0].signal, region) for region in covers], values, marks)


def sum_of_the_rest(values: np.ndarray) -> int | None:
    """The column, if any, that is the sum of two or more others."""
    if values.shape[1] < 3:
        return None
    largest = int(np.nansum(values, axis=0).argmax())
    own = values[:, largest]
    rest = np.nansum(values, axis=1) - own
    telling = (own > 0) & ((values > 0).sum(axis=1) >= 3)
    agree = np.abs(own - rest)[telling] <= 0.005 * own[telling]
    return largest if len(agree) >= 5 and agree.mean() >= 0.9 and len(set(own[telling])) >= 3 else None


def _total_labels(cross: CrossTable, axis: int, summable: bool) -> set[str]:
    numbers = {label: at for at, label in enumerate(dict.fromkeys(one.groups[axis] for one in cross.series))}
    totals = set(filter(vocabulary.is_total, numbers))
    if not totals and summable:
        sums = np.zeros((len(cross.days), len(numbers)))
        for column, one in enumerate(cross.series):
            sums[:, numbers[one.groups[axis]]] += np.nan_to_num(cross.values[:, column])
        found = sum_of_the_rest(sums)
        # An age band or a sex may hold half of the cases, but it is never their total.
        if found is not None and not _is_part(label := list(numbers)[found]):
            totals.add(label)
    return totals


def _is_part(label: str) -> bool:
    span = _ages(label)
    return (span is not None and (span[0] > 0 or span[1] < 99)) or label.lower() in {"f", "m", "female", "male"}


def _is_whole(cross: CrossTable, columns: list[int], totals: list[set[str]]) -> bool:
    return all(label in total for label, total in zip(cross.series[columns[0]].groups, totals, strict=True))


def _summable(
    cross: CrossTable, ways: list[list[int]], totals: list[set[str]], headings: tuple[str, ...], summable: bool
) -> list[list[int]]:
    """A lone group beside a total is a part of it, and cannot stand in for it."""
    if not summable:
        if len(ways[0]) > 1:
            raise _unsummable(
                f"{quote(cross.series[0].signal)} is a rate or a proportion split by {listing(headings)}, with no "
                "total, and those cannot be added up."
            )
        return ways[:1]
    overlaps = [_overlap(cross, columns, headings) for columns in ways]
    fit = [columns for columns, overlap in zip(ways, overlaps, strict=True) if not overlap]
    if not fit:
        raise _unsummable(f"The ages {listing(overlaps[0])} overlap, so adding them up would count cases twice.")
    return [columns for columns in fit if len(columns) > 1 or _is_whole(cross, columns, totals)] or fit[:1]


def _overlap(cross: CrossTable, columns: list[int], headings: tuple[str, ...]) -> tuple[str, ...]:
    for axis, heading in enumerate(headings):
        if not vocabulary.of(heading) & vocabulary.PLACE:
            labels = {cross.series[column].groups[axis] for column in columns}
            spans = sorted((span, label) for label in labels if (span := _ages(label)))
            for (earlier, first), (later, second) in pairwise(spans):
                if later[0] < earlier[1] and _reported_together(cross, columns, axis, (first, second)):
                    return first, second
    return ()


def _reported_together(cross: CrossTable, columns: list[int], axis: int, labels: tuple[str, str]) -> bool:
    """Bands that replaced one another do not overlap."""
    first, second = (
        (cross.marks[:, [c for c in columns if cross.series[c].groups[axis] == label]] >= Mark.NUMBER).any(axis=1)
        for label in labels
    )
    return bool((first & second).any())


def _ages(label: str) -> tuple[int, int] | None:
    if re.search(r"(?i)\bmo|month|day|week", label):
        return None
    if match := re.search(r"(\d{1,3}) ?(?:-|–|to) ?<?(\d{1,3})", label):
        return int(match[1]), int(match[2])
    if match := re.search(r"(?i)(\d{1,3}) ?(?:\+|(?:years )?(?:and|or) o)|[>≥]=? ?(\d{1,3})", label):
        return int(match[1] or match[2]), 200
    return (0, int(match[1])) if (match := re.search(r"(?i)(?:<|under) ?(\d{1,3})", label)) else None


def _sum(cross: CrossTable, columns: list[int]) -> np.ndarray:
    """A group without a row had no cases, unless it is too large for that."""
    values, listed = cross.values[:, columns], cross.marks[:, columns] > Mark.EMPTY
    any_listed = listed.any(axis=1)
    large = (values >= 10).sum(axis=0) > 0.9 * any_listed.sum()
    sums = np.where(np.isnan(values) & ~listed & ~large, 0, values).sum(axis=1)
    return np.where(any_listed | ~np.isnan(values).all(axis=1), sums, np.nan)
