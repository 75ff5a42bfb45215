"""Counties that a file names but gives no code for, found among the map's shapes."""

import re
from dataclasses import replace
from functools import lru_cache

from data_sources.regions import NATION, Region, find_state, spelling_key
from mast_dashboard.charts.shapes import county_names

_COUNTY_WORD = re.compile(r"\s+(county|co\.?|parish|(city and )?borough|census area|municipio|municipality)$", re.I)
# Independent cities have the codes from this one up.
_FIRST_CITY = "510"
# Towns share names with counties, so regions that are not called counties must nearly all be found.
SHARE_FOUND = 0.9


def with_county_codes(regions: list[Region]) -> list[Region]:
    coded = [region if region.fips or region.kind == "total" else _as_county(region) for region in regions]
    unnamed = [new for old, new in zip(regions, coded, strict=True) if old.kind == "other" and not old.state]
    if sum(bool(region.fips) for region in unnamed) < SHARE_FOUND * len(unnamed):
        coded = [old if old.kind == "other" else new for old, new in zip(regions, coded, strict=True)]
    codes = [region.fips for region in coded]
    # Two spellings of one county cannot both have its shape.
    return [new if new is old or codes.count(new.fips) == 1 else old for old, new in zip(regions, coded, strict=True)]


def _as_county(region: Region) -> Region:
    name, comma, ending = region.name.rpartition(",")
    named = [region.state or "", ending if comma else "", *(parent.name for parent in region.parents)]
    state = next((state for text in named if not text.strip().isdecimal() and (state := find_state(text))), NATION)
    county = name if comma and find_state(ending) is state else region.name
    fips = _codes(str(state.fips)).get(spelling_key(_COUNTY_WORD.sub("", county)))
    return replace(region, fips=fips, state=state.name) if fips else region


@lru_cache(maxsize=8)
def _codes(state_fips: str) -> dict[str, str]:
    """Where a county and a city share a name, it is the county's."""
    names = sorted((fips, name) for fips, name in county_names().items() if fips[:2] == state_fips)[::-1]
    cities = {spelling_key(f"{name} city"): fips for fips, name in names if fips[2:] >= _FIRST_CITY}
    return cities | {spelling_key(name): fips for fips, name in names}


def counties_called(text: str) -> list[tuple[str, Region]]:
    """Each with its state. The text may name that too, after a comma."""
    name, _, ending = text.partition(",")
    wanted, within = spelling_key(_COUNTY_WORD.sub("", name.strip())), find_state(ending)
    named = (
        (county, find_state(fips[:2])) for fips, county in county_names().items() if spelling_key(county) == wanted
    )
    return sorted(
        {(county, state) for county, state in named if state and within in (None, state)}, key=lambda one: one[1].name
    )
