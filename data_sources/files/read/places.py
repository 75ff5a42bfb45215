"""The Region of each row."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import listing, quote
from data_sources.files.read.labels import Labels, combine, first_rows, labels_in
from data_sources.files.read.mergers import successors
from data_sources.files.read.region_names import ONE_REGION, PlaceLabel, is_placeholder, name_regions
from data_sources.files.read.timeline import Timeline
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table
from data_sources.regions import Parent, Region, place_key, spelling_key

# A column groups the regions if this share of the rows bear their region's usual label.
NESTED = 0.8
# Cases that are reported late may bear a new name, with a date from before the change.
_LATE_DAYS = 21


@dataclass(frozen=True)
class Places:
    """`codes` index `regions`, whose names are distinct. `level` is what the file calls them."""

    codes: np.ndarray
    regions: list[Region]
    level: str

    def renamed(self, regions: list[Region]) -> "Places":
        """With these in place of its own, in order. Those of one name become one."""
        by_name = {one.name: one for one in sorted(regions, key=lambda one: bool(one.fips or one.code))}
        numbers = {name: number for number, name in enumerate(by_name)}
        codes = np.array([numbers[one.name] for one in regions], np.int32)[self.codes]
        return replace(self, codes=codes, regions=list(by_name.values()))


def named_places(table: Table, timeline: Timeline, log: ReadLog) -> Places | None:
    """Before any merger, and without their parents."""
    spec = log.spec
    if not (labelled := labels_in(table, spec.region_column, spec)):
        return None
    family = [
        labelled[0],
        *(next(iter(labels_in(table, name, spec)), None) for name in (spec.parent_column, spec.code_column)),
    ]
    codes = combine((labels.codes for labels in family if labels), len(table.rows))
    rows = first_rows(codes)
    limits.check(
        len(rows), 2 * limits.MAX_REGIONS, "different places", "Set ", Advice("region_column"), ", or split the file."
    )
    texts = (labels.at(rows) if labels else [""] * len(rows) for labels in family)
    places = [PlaceLabel(*place) for place in zip(*texts, strict=True)]
    if len(places) == 1 and not any(places[0][1:]) and is_placeholder(places[0].label):
        return None
    if family[2]:
        places = _one_name_each(places, codes, timeline, log)
    log.say(f"Regions come from {listing(labels.heading for labels in family if labels)}.")
    return Places(codes, [], labelled[0].heading).renamed(name_regions(places, spec.places or "other"))


def read_places(table: Table, timeline: Timeline, log: ReadLog) -> Places | None:
    is_list = log.spec.layout == "line-list"
    if not (places := table.once("places", lambda: named_places(table, timeline, log))):
        return None
    if any(one.name == "(blank)" for one in places.regions):
        log.warn("Some rows name no region. They are kept apart, as '(blank)'.")
    if is_list and (names := successors(log)):
        known = {one.name: one for one in places.regions}
        moved = ((one, names.get(one.name, one.name)) for one in places.regions)
        places = places.renamed([known.get(name) or replace(one, name=name) for one, name in moved])
    crossing = []
    for labels in labels_in(table, log.spec.level_columns, log.spec):
        parents, share = usual_labels(places, labels, is_list)
        if share >= NESTED:
            each = zip(places.regions, parents, strict=True)
            regions = [
                replace(one, parents=(*one.parents, Parent(labels.heading, parent_name))) if parent_name else one
                for one, parent_name in each
            ]
            places = replace(places, regions=regions)
        elif is_list:
            crossing.append(labels)
        else:
            cause = f"{quote(labels.heading)} is no level: one region has rows under several of its labels. Name it in "
            raise InputError(Message(cause, Advice("group_columns"), " or ", Advice("region_column"), "."))
    return split_by(places, crossing, as_levels=True) if crossing else places


def usual_labels(places: Places, labels: Labels, counts_blanks: bool) -> tuple[list[str], float]:
    """Each region's commonest label, or an empty text; and the share of the rows that bear their region's."""
    is_part = np.array([region.kind != "total" for region in places.regions])[places.codes]
    told = is_part & labels.where(bool)
    pairs, sizes = np.unique(
        places.codes[told].astype(np.int64) * len(labels.texts) + labels.codes[told], return_counts=True
    )
    order = np.argsort(sizes, kind="stable")
    usual = {
        int(pair) // len(labels.texts): (int(pair) % len(labels.texts), size)
        for pair, size in zip(pairs[order], sizes[order], strict=True)
    }
    share = sum(size for _, size in usual.values()) / max(int((is_part if counts_blanks else told).sum()), 1)
    return [labels.texts[usual[code][0]] if code in usual else "" for code in range(len(places.regions))], share


def split_by(places: Places, columns: list[Labels], as_levels: bool) -> Places:
    """A region for each place and each of these columns' labels, such as 'Texas: 65+'."""
    codes = combine([places.codes, *(labels.codes for labels in columns)], len(places.codes))
    rows, regions = first_rows(codes), []
    limits.check(len(rows), limits.MAX_REGIONS, "regions and groups")
    for code, *texts in zip(places.codes[rows], *(labels.at(rows) for labels in columns), strict=True):
        place, part = places.regions[code], ", ".join(text or "(blank)" for text in texts)
        above = (Parent(labels.heading, text) for labels, text in zip(columns, texts, strict=True) if text)
        parents = (Parent(places.level, place.name), *place.parents, *above) if as_levels else ()
        regions.append(Region(part if place.name == ONE_REGION else f"{place.name}: {part}", parents=parents))
    return Places(codes, regions, " and ".join([places.level, *(labels.heading for labels in columns)]))


def _one_name_each(places: list[PlaceLabel], codes: np.ndarray, timeline: Timeline, log: ReadLog) -> list[PlaceLabel]:
    """A place is its code, whatever it has been called. Names that are in use at one time are different places."""
    days, is_list = np.zeros(len(codes), np.int32) if timeline.across else timeline.days, log.spec.layout == "line-list"
    first, last = np.full(len(places), days.max()), np.zeros(len(places), days.dtype)
    np.minimum.at(first, codes, days)
    np.maximum.at(last, codes, days)
    # Of a place's names, a table's latest is its own, and a list's commonest.
    standing, slack = (np.bincount(codes), _LATE_DAYS) if is_list else (last, 0)
    known = defaultdict(set)
    for place in (one for one in places if not is_placeholder(one.code)):
        known[place[:2]].add(place.code)
    named = [
        one._replace(code=min(known[one[:2]])) if is_placeholder(one.code) and len(known[one[:2]]) == 1 else one
        for one in places
    ]
    sharing = defaultdict(list)
    for at, place in enumerate(named):
        is_real = not place.label or not (vocabulary.is_unknown(place.label) or vocabulary.is_total(place.label))
        if is_real and not is_placeholder(place.code):
            sharing[spelling_key(place.code), place.parent].append(at)
    for same_code in sharing.values():
        best = named[max(reversed(same_code), key=lambda at: (bool(named[at].label), standing[at]))]
        pairs = (
            (a, b)
            for a, b in combinations([at for at in same_code if named[at].label], 2)
            if place_key(named[a].label) != place_key(named[b].label)
        )
        if any(min(last[a], last[b]) - max(first[a], first[b]) >= slack for a, b in pairs):
            continue
        if others := sorted({named[at].label for at in same_code} - {best.label, ""}):
            log.say(f"{listing(others)} and {quote(best.label)} are one place, with the code {quote(best.code)}.")
        for at in same_code:
            named[at] = best
    return named
