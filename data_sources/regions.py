"""The US states and territories, and the ways people write a region's name."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from importlib.resources import files
from typing import cast

from data_sources.dataset import Region, RegionKind
from data_sources.errors import InputError

POPULATION_CREDIT = (
    "Populations: US Census Bureau estimates for 2024; counties, countries and the four small territories "
    "from JHU CSSE COVID-19 Data"
)


def _read_states() -> tuple[Region, ...]:
    lines = files("data_sources").joinpath("states.csv").read_text(encoding="utf-8").splitlines()
    return tuple(
        Region(row["name"], cast(RegionKind, row["kind"]), row["fips"], row["postal"], None, int(row["population"]))
        for row in csv.DictReader(lines)
    )


STATES = _read_states()
NATION = Region(
    "United States", "total", "US", "US", population=sum(s.population or 0 for s in STATES if s.kind == "state")
)

_OTHER_SPELLINGS = {
    "US": ("USA", "United States of America"),
    "DC": ("Washington DC", "Dist. of Columbia"),
    "VI": ("US Virgin Islands", "United States Virgin Islands", "Virgin Islands of the US", "USVI"),
    "MP": ("Northern Marianas", "Commonwealth of the Northern Mariana Islands", "CNMI"),
    "NY": ("New York State",),
    "WA": ("Washington State",),
}
_COUNTY_WORD = re.compile(r"\s+(county|parish|(city and )?borough|census area|municipio|municipality)\s*$", re.I)


def _key(text: str) -> str:
    """Text without its case, accents, spacing and punctuation; a code without its leading zeros."""
    if code := re.fullmatch(r"0*([0-9]+)(\.0+)?", text.strip()):
        return code[1]
    letters = unicodedata.normalize("NFKD", text).casefold()
    kept = "".join(letter for letter in letters if letter.isalnum())
    # "-1" and "1.2" are not codes.
    return letters if kept.isdigit() else kept


def _own_spellings(region: Region) -> list[str]:
    return [text for text in (region.name, region.postal, region.fips) if text]


_STATES_BY_KEY = {
    _key(text): state
    for state in (*STATES, NATION)
    for text in (*_own_spellings(state), *_OTHER_SPELLINGS.get(state.postal or "", ()))
}


def find_state(text: str) -> Region | None:
    """The state, territory or nation with this name, postal code or FIPS code."""
    return _STATES_BY_KEY.get(_key(text))


def resolve_regions(wanted: Iterable[str], regions: Mapping[str, Region]) -> list[str]:
    """The full names of the wanted regions, in the order asked, each once."""
    texts = list(wanted)
    index = {} if all(text in regions for text in texts) else _index(regions)
    return list(dict.fromkeys(text if text in regions else _resolve(text, regions, index) for text in texts))


def _index(regions: Mapping[str, Region]) -> dict[str, list[str]]:
    index = defaultdict(list)
    for name, region in regions.items():
        for key in {_key(text) for text in (name, *_own_spellings(region))}:
            index[key].append(name)
    return index


def _resolve(text: str, regions: Mapping[str, Region], index: Mapping[str, list[str]]) -> str:
    for spelling in _readings(text, regions):
        names = index.get(_key(spelling), [])
        if len(names) == 1:
            return names[0]
        if names:
            raise InputError(f"Region {text!r} could be {_either(names)}. Write its name exactly.")
    if (state := find_state(text)) and state.name not in regions:
        counties = [name for name, region in regions.items() if region.state == state.name]
        hint = f" as one region. Name a county, such as {counties[0]!r}" if counties else ""
        raise InputError(f"These data have no figures for {state.name}{hint}.")
    raise InputError(f"Unknown region {text!r}. {_suggestion(text, regions)}")


def _readings(text: str, regions: Mapping[str, Region]) -> list[str]:
    """What the text may stand for, the most literal first."""
    readings = [text]
    state = find_state(text)
    # "GA" is not the country of Georgia.
    if state and state.name in regions and (state is NATION or regions[state.name].kind != "country"):
        readings.append(state.name)
    county, comma, state_text = text.rpartition(",")
    if comma and (state := find_state(state_text)):
        readings += [f"{county}, {state.name}", f"{_COUNTY_WORD.sub('', county)}, {state.name}"]
    return readings


def _suggestion(text: str, regions: Mapping[str, Region]) -> str:
    bare = _key(_COUNTY_WORD.sub("", text))
    nearest = [name for name in regions if _key(name.partition(",")[0]) == bare][:5]
    if not nearest:
        names = {_key(name): name for name in regions}
        nearest = [names[key] for key in get_close_matches(_key(text), names, n=3)]
    if nearest:
        return f"Did you mean {_either(nearest)}?"
    return f"Use a name such as {_either(list(regions)[:3])}."


def _either(names: Iterable[str]) -> str:
    return " or ".join(repr(name) for name in names)
