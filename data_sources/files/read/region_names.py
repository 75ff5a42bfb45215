"""Labels → Regions. A label is a state only where its column as a whole is states."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import listing
from data_sources.files.parse.numbers import is_absent
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import PlaceKind
from data_sources.region_names import with_state
from data_sources.regions import NATION, Region, find_state, spelling_key

ONE_REGION = "All"
_MOST_WARNINGS = 5
_COUNTY_WORD = re.compile(r" (county|parish)$", re.I)
# The postal codes that are countries' codes as well.
_ALSO_COUNTRIES = frozenset(re.findall("..", "ALARAZCACODEGAIDILINKYLAMAMDMEMNMOMSMTNCNEPASCSDTNVA"))
_CODE = re.compile(r"(?:0500000US|USA-)?(\d{1,5})(?:\.0+)?", re.A)


class PlaceLabel(NamedTuple):
    """What a row says about where it is."""

    label: str
    parent: str = ""
    code: str = ""


def real_places(labels: list[str]) -> list[str]:
    return [label for label in labels if not vocabulary.is_total(label) and not vocabulary.is_unknown(label)]


def are_states(labels: list[str], heading: str) -> bool:
    named = vocabulary.of(heading)
    says_states = bool(named & vocabulary.STATE)
    if named & (vocabulary.COUNTY | vocabulary.COUNTRY | vocabulary.LOCAL | vocabulary.GROUP) and not says_states:
        return False
    real = real_places(labels)
    states = [label for label in real if find_state(label)]
    if not states or (len(real) <= 2 and not says_states and {label.upper() for label in real} <= _ALSO_COUNTRIES):
        return False
    codes = sorted(int(match[1]) for label in real if (match := _CODE.fullmatch(label)))
    if len(codes) <= len(real) / 2:
        return len(states) >= (0.5 if says_states else 0.8) * len(real)
    # Districts numbered from 1 are not Alabama and Alaska.
    if says_states or named & vocabulary.FIPS:
        return len(states) >= 0.9 * len(real) and 3 not in codes
    plain = named <= {"region", "location", "geo", "geography", "value", "code", "id"}
    return plain and len(states) == len(real) and (codes[-1] > 10 or any(label[0] == "0" for label in real))


def county_fips(code: str, state: Region | None = None) -> str | None:
    if not (match := _CODE.fullmatch(code)):
        return None
    digits = match[1].zfill(5) if len(match[1]) > 3 or not state else f"{state.fips}{match[1].zfill(3)}"
    return digits if find_state(digits[:2]) and digits[2:] != "000" else None


def name_regions(places: list[PlaceLabel], kind: PlaceKind) -> list[Region]:
    """A Region for each place. Places that are spellings of one another get the same name."""
    if kind == "states":
        return [_state(place.label) for place in places]
    children = Counter(parent for _, parent in {place[:2] for place in places})
    regions = [
        _county(place._replace(code=place.label) if kind == "county-codes" else place, children[place.parent] > 1)
        if kind in ("counties", "county-codes") or _COUNTY_WORD.search(place.label.partition(",")[0])
        else _other(place, kind == "countries")
        for place in places
    ]
    coded = (
        region
        if region.fips or region.kind == "total" or is_placeholder(place.code)
        else replace(region, code=place.code)
        for place, region in zip(places, regions, strict=True)
    )
    return _kept_apart(places, list(coded))


def is_placeholder(label: str) -> bool:
    return is_absent(label) or re.fullmatch(r"0+|all", label, re.I) is not None


def _state(label: str) -> Region:
    return find_state(label) or _other(PlaceLabel(label), False)


def _usable(name: str) -> str:
    """In an address, dots alone are a path; in an exclusion, a star is every region."""
    return f"({name or 'blank'})" if name in ("", "*", ".", "..") else name


def check_names(regions: Iterable[Region], log: ReadLog) -> None:
    spellings = defaultdict(list)
    for region in regions:
        limits.check_name(region.name, "region")
        if key := spelling_key(region.name):
            spellings[key].append(region.name)
    for names in [names for names in spellings.values() if len(names) > 1][:_MOST_WARNINGS]:
        log.warn(
            f"{listing(names)} differ only in punctuation or accents, and are kept apart. If they are one place, "
            "spell it one way: each now has a part of its counts."
        )


def _other(place: PlaceLabel, countries: bool) -> Region:
    name = _usable(", ".join(filter(None, place[:2])))
    if vocabulary.is_total(place.label):
        return Region(name, "total")
    if not countries and find_state(name) is NATION:
        return NATION
    return Region(name, "country" if countries and not vocabulary.is_unknown(place.label) else "other")


def _county(place: PlaceLabel, has_siblings: bool) -> Region:
    label, parent = with_state(place.label) or place.label, place.parent
    before, comma, after = label.rpartition(",")
    if comma and find_state(after):
        label, parent = before.strip(), after.strip()
    state = find_state(parent)
    fips = county_fips(place.code, state)
    state = state or (find_state(fips[:2]) if fips else None)
    parent = state.name if state else parent
    if not label and fips and (has_siblings or not place.parent):
        label = place.code
    if not label and parent:
        return Region(f"{parent} (no county)", state=parent) if has_siblings else state or Region(parent)
    if vocabulary.is_total(label) or vocabulary.is_unknown(label):
        return replace(_other(PlaceLabel(label, parent), False), state=parent or None)
    if fips and label == place.code:
        return Region(fips, "county", fips, state=parent)
    if not parent:
        return Region(_usable(label), "county")
    return Region(f"{_COUNTY_WORD.sub('', label)}, {parent}", "county", fips, state=parent)


def _kept_apart(places: list[PlaceLabel], regions: list[Region]) -> list[Region]:
    """Two places of one name, such as Baltimore and Baltimore County, or two Springfields with different codes."""
    codes, labels = defaultdict(set), defaultdict(set)
    for place, region in zip(places, regions, strict=True):
        if not vocabulary.is_unknown(place.code) and region.kind != "total":
            codes[region.name].add(region.fips or place.code)
        labels[region.name].add(place.label.partition(",")[0])
    apart = []
    for place, region in zip(places, regions, strict=True):
        if len(labels[region.name]) > 1 and region.state and _COUNTY_WORD.search(place.label):
            if len(codes[region.name]) != 1:
                region = replace(region, name=f"{place.label}, {region.state}")
        elif len(codes[region.name]) > 1 and len(labels[region.name]) == 1:
            region = replace(region, name=f"{region.name} ({region.fips or place.code})")
        apart.append(region)
    return apart
