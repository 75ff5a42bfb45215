"""Regions that are one place under two spellings, or that took the place of others."""

import re
from collections import defaultdict

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.counts import Gathered, default_part
from data_sources.files.read.mergers import successors
from data_sources.files.read_log import Draft, ReadLog
from data_sources.files.spec import NO_COLUMN, Rule
from data_sources.regions import Region, place_key

# Levels are compared over so many reports on each side of a change.
_REPORTS = 3
# The independent cities of the US that share their name with a county.
_ALSO_CITIES = frozenset({"baltimore", "stlouis", "fairfax", "franklin", "richmond", "roanoke"})


def propose_spellings(regions: list[Region], sizes: np.ndarray, reported: np.ndarray | None, draft: Draft) -> None:
    """'Ramsey County' is 'Ramsey', unless they have different codes or are `reported` on the same date."""
    alike, merged = defaultdict(list), successors(ReadLog(draft.spec))
    for at in np.argsort(-sizes, kind="stable").tolist():
        if regions[at].name not in merged:
            alike[place_key(regions[at].name)].append(at)
    for key, namesakes in alike.items():
        codes = {regions[at].fips or regions[at].code for at in namesakes} - {None}
        if (
            key
            and len(namesakes) > 1
            and len(codes) < 2
            and (reported is None or reported[:, namesakes].sum(axis=1).max() == 1)
        ):
            heir, *former = (regions[at] for at in namesakes)
            if reported is None and not codes and place_key(heir.name.partition(",")[0]) in _ALSO_CITIES:
                _ask(
                    heir,
                    former,
                    f"{listing(regions[at].name for at in namesakes)} may be one county, or a county and a city.",
                    draft,
                )
            else:
                _merge(heir, former, draft)


def propose_mergers(gathered: Gathered, draft: Draft) -> None:
    cross = default_part(gathered, draft)
    names = {name: at for at, name in enumerate(dict.fromkeys(one.region for one in cross.series))}
    regions, is_there = [gathered.shape.regions[name] for name in names], cross.marks >= Mark.SUPPRESSED
    if is_there.all():
        return
    reported, values = np.zeros((len(names), len(cross.days)), bool), np.zeros((len(names), len(cross.days)))
    for column, one in enumerate(cross.series):
        reported[names[one.region]] |= is_there[:, column]
        values[names[one.region]] += np.nan_to_num(cross.values[:, column])
    propose_spellings(regions, reported.sum(axis=1), reported.T, draft)
    merged = successors(ReadLog(draft.spec))
    first, after = reported.argmax(axis=1), reported.shape[1] - reported[:, ::-1].argmax(axis=1)
    # Where quiet weeks have no row, a region's rows begin and end by chance.
    is_open = [one.kind in ("county", "other") and one.name not in {*merged, *merged.values()} for one in regions]
    is_open &= reported.sum(axis=1) >= 0.9 * (after - first)
    is_count = draft.spec.measure(cross.series[0].signal).unit == "count"
    # Hospitals and other sites come and go without merging.
    are_areas = not vocabulary.of(gathered.level) & vocabulary.SITES
    ending = defaultdict(list)
    for at in np.flatnonzero(is_open & (after < reported.shape[1]) & (after - first >= _REPORTS)).tolist():
        ending[after[at], regions[at].state, regions[at].parents].append(at)
    for (row, *family), ended in ending.items():
        kin = [at for at in np.flatnonzero(is_open).tolist() if [regions[at].state, regions[at].parents] == family]
        before, since = (
            values[:, max(row - _REPORTS, 0) : row].mean(axis=1),
            values[:, row : row + _REPORTS].mean(axis=1),
        )
        gone, begun, former = before[ended].sum(), [at for at in kin if first[at] == row], [regions[at] for at in ended]
        ending_said = f"As the reports of {listing(one.name for one in former)} end,"
        if len(begun) == 1 and (is_count or len(ended) == 1) and gone / 2 - 2 <= since[begun[0]] <= 2 * gone + 2:
            if are_areas and len(ended) > 1 and abs(since[begun[0]] - gone) < 0.15 * gone + 2 * np.sqrt(gone) < gone:
                _merge(regions[begun[0]], former, draft)
            else:
                _ask(
                    regions[begun[0]],
                    former,
                    f"{ending_said} {quote(regions[begun[0]].name)} begins: it may have taken their place.",
                    draft,
                )
        elif not begun and is_count and len(values[0, row:]) > 1:
            steps = values[:, row] - before
            is_step = (
                (abs(since - before - gone) < gone / 3)
                & (abs(steps - gone) < gone / 2)
                & (gone > 3 * np.sqrt(since.clip(1)))
            )
            if len(heirs := [at for at in kin if is_step[at] and first[at] < row < after[at]]) == 1:
                _ask(
                    regions[heirs[0]],
                    former,
                    f"{ending_said} {quote(regions[heirs[0]].name)} rises by as much: it may have absorbed them.",
                    draft,
                )


def _rule(heir: Region, former: list[Region]) -> str:
    return str(Rule(heir.name, tuple(one.name for one in former)))


def _merge(heir: Region, former: list[Region], draft: Draft) -> None:
    if not re.search("=|!$", heir.name):
        draft.extend("merged", [_rule(heir, former)])


def _ask(heir: Region, former: list[Region], cause: str, draft: Draft) -> None:
    if draft.spec.merged != () and not re.search("=|!$", heir.name):
        raise AmbiguousFileError(cause, "merged", (_rule(heir, former), NO_COLUMN))
