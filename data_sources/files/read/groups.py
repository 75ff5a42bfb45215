"""Series split by age, sex or the like → each region and each of its groups, with no total counted twice."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.region_names import ONE_REGION
from data_sources.files.read.series import SeriesKey
from data_sources.files.read.sums import sum_of_the_rest
from data_sources.regions import Region

# For each axis of the groups, the labels that stand for all the others.
Totals = list[set[str]]

MOST_STRATA = 25
# By Mark: of several ways to a sum, an exact one beats a lower bound, and that beats none.
_WORTH = np.array([0, 1, 2, 4, 4, 3])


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


def total_labels(cross: CrossTable, summable: bool) -> Totals:
    return [_total_labels(cross, axis, summable) for axis in range(len(cross.series[0].groups))]


def add_up(cross: CrossTable, headings: tuple[str, ...], totals: Totals, summable: bool) -> CrossTable:
    """Each region's whole, with no `groups`, and then each of its strata, with that one label."""
    listed: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(cross.days), bool))
    for one, marks in zip(cross.series, cross.marks.T, strict=True):
        listed[one.region] |= marks > Mark.EMPTY
    parts = [_wholes(cross, headings, totals, summable, listed, ())]
    for name, (axis, label) in _strata(cross, headings, totals).items():
        stratum = cross.columns([column for column, one in enumerate(cross.series) if one.groups[axis] == label])
        # A rate for one age may itself be split by sex, with no total.
        with suppress(AmbiguousFileError):
            parts.append(
                _wholes(stratum, headings, [*totals[:axis], {label}, *totals[axis + 1 :]], summable, listed, (name,))
            )
    values, marks = (np.hstack([getattr(part, name) for part in parts]) for name in ("values", "marks"))
    return CrossTable(cross.days, [one for part in parts for one in part.series], values, marks)


def label_order(label: str) -> tuple[object, ...]:
    return _ages(label) or (999, 999), vocabulary.is_unknown(label), label


def _strata(cross: CrossTable, headings: tuple[str, ...], totals: Totals) -> dict[str, tuple[int, str]]:
    """By name, the axis and label of each. A label that two axes share takes its heading too."""
    axis_labels = []
    for axis, heading in enumerate(headings):
        labels = list(dict.fromkeys(one.groups[axis] for one in cross.series))
        is_place = vocabulary.of(heading) & vocabulary.PLACE
        if not is_place and len(labels) <= MOST_STRATA and sum(map(vocabulary.is_breakdown, labels)) < 2:
            in_order = sorted(labels, key=label_order)
            axis_labels += [
                (axis, label)
                for label in in_order
                if label not in totals[axis] and len(label) <= limits.MAX_NAME_LENGTH
            ]
    regions = len({one.region for one in cross.series})
    if (len(axis_labels) + 1) * regions * len(cross.days) > limits.MAX_VALUES:
        return {}
    uses = Counter(label for _, label in axis_labels)
    return {
        label if label and uses[label] == 1 else f"{headings[axis]}: {label or '(blank)'}": (axis, label)
        for axis, label in axis_labels
    }


def _wholes(
    cross: CrossTable,
    headings: tuple[str, ...],
    totals: Totals,
    summable: bool,
    listed: dict[str, np.ndarray],
    stratum: tuple[str, ...],
) -> CrossTable:
    """`listed` marks the days on which each region has any row."""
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
    for target, (region, ways) in enumerate(covers.items()):
        usable = sorted(ways.values(), key=lambda columns: (not _is_whole(cross, columns, totals), len(columns)))
        for columns in _summable(cross, usable, totals, headings, summable):
            # A group without a row had no cases only where the file has others that day, and no other way to say so.
            others = listed[region] if stratum and summable and len(ways) == 1 else None
            sums, sum_marks = _sum(cross, columns, others)
            better = _WORTH[sum_marks] > _WORTH[marks[:, target]]
            if _contradicts(sums, values[:, target]):
                continue
            values[better, target], marks[better, target] = sums[better], sum_marks[better]
    return CrossTable(
        cross.days, [SeriesKey(cross.series[0].signal, region, stratum) for region in covers], values, marks
    )


def _contradicts(sums: np.ndarray, totals: np.ndarray) -> bool:
    """Incidences by age, in whole numbers, pass for counts until their sum is set beside their total."""
    both = (sums > 0) & (totals > 0)
    return bool(both.any() and np.median(sums[both] / totals[both]) > 1.5)


def _total_labels(cross: CrossTable, axis: int, summable: bool) -> set[str]:
    numbers = {label: at for at, label in enumerate(dict.fromkeys(one.groups[axis] for one in cross.series))}
    totals = {label for label in numbers if vocabulary.is_total(label) or _spans_all_ages(label)}
    if not totals and summable:
        sums = np.zeros((len(cross.days), len(numbers)))
        for column, one in enumerate(cross.series):
            sums[:, numbers[one.groups[axis]]] += np.nan_to_num(cross.values[:, column])
        total_at = sum_of_the_rest(sums)
        # An age band or a sex may hold half of the cases, but it is never their total.
        if total_at is not None and not _is_part(label := list(numbers)[total_at]):
            totals.add(label)
    return totals


def _spans_all_ages(label: str) -> bool:
    return (span := _ages(label)) is not None and span[0] == 0 and span[1] >= 99


def _is_part(label: str) -> bool:
    return (_ages(label) is not None and not _spans_all_ages(label)) or label.lower() in {"f", "m", "female", "male"}


def _is_whole(cross: CrossTable, columns: list[int], totals: Totals) -> bool:
    return all(label in total for label, total in zip(cross.series[columns[0]].groups, totals, strict=True))


def _summable(
    cross: CrossTable, ways: list[list[int]], totals: Totals, headings: tuple[str, ...], summable: bool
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


def _sum(cross: CrossTable, columns: list[int], others: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """With its marks. A group without a row had no cases, unless it is too large for that."""
    values, marks = cross.values[:, columns], cross.marks[:, columns]
    listed, hidden = marks > Mark.EMPTY, marks == Mark.SUPPRESSED
    any_listed = listed.any(axis=1) if others is None else others
    large = (values >= 10).sum(axis=0) > 0.9 * listed.any(axis=1).sum()
    sums = np.where(hidden | (np.isnan(values) & ~listed & ~large), 0, values).sum(axis=1)
    sums[~any_listed & np.isnan(values).all(axis=1)] = np.nan
    is_bound = (hidden | (marks == Mark.AT_LEAST)).any(axis=1)
    sums[is_bound & (sums == 0)] = np.nan
    cases = [~np.isnan(sums) & is_bound, ~np.isnan(sums), is_bound, any_listed]
    return sums, np.select(cases, [Mark.AT_LEAST, Mark.NUMBER, Mark.SUPPRESSED, Mark.MISSING], Mark.EMPTY)
