"""From what a user typed to the region that it stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from data_sources.errors import InputError
from data_sources.regions import NATION, Region, find_state, own_spellings, spelling_key

Places = Mapping[str, Region]
Index = Mapping[str, list[str]]

_STATE_FIRST = re.compile(r"([A-Z]{2})(?:_| - )(.+)")
_COUNTY_WORD = re.compile(r"\s+(county|parish|(city and )?borough|census area|municipio|municipality)\s*$", re.I)


def resolve_regions(wanted: Iterable[str], regions: Places, gazetteer: Places | None = None) -> list[str]:
    """The full names of the wanted regions, in the order asked, each once.

    A county of the `gazetteer` stands for the region that holds it.
    """
    texts = list(wanted)
    if all(text in regions for text in texts):
        return list(dict.fromkeys(texts))
    places = {**(gazetteer or {}), **regions}
    index = _index(places)
    for name, place in (gazetteer or {}).items():
        if place.kind == "county" and not find_state(bare := name.rpartition(",")[0]):
            index[spelling_key(bare)].append(name)
    matches = (places[text] if text in places else places[_resolve(text, places, regions, index)] for text in texts)
    return list(dict.fromkeys(_with_figures(place, regions) for place in matches))


def with_state(label: str) -> str:
    """'MN_Olmsted' → 'Olmsted, MN'; or nothing, if it is not written so."""
    return f"{match[2]}, {match[1]}" if (match := _STATE_FIRST.fullmatch(label)) and find_state(match[1]) else ""


def _index(places: Places) -> defaultdict[str, list[str]]:
    index = defaultdict(list)
    for name, place in places.items():
        for key in {spelling_key(text) for text in (name, *own_spellings(place))}:
            index[key].append(name)
    return index


def _with_figures(place: Region, regions: Places) -> str:
    parents = [parent.name for parent in place.parents]
    if reported := next((name for name in (place.name, *parents) if name in regions), None):
        return reported
    area = f", or for its area ({parents[0]})" if parents else ""
    raise InputError(f"No figures are published for {place.name}{area}.")


def _resolve(text: str, places: Places, regions: Places, index: Index) -> str:
    for spelling in _readings(text, places):
        names = index.get(spelling_key(spelling), [])
        if len(names) == 1:
            return names[0]
        if names:
            raise InputError(f"Region {text!r} could be {_either(names[:8])}. Write its name exactly.")
    if (state := find_state(text)) and state.name not in places:
        if (
            0
            < len(
                parts := [
                    name for name, place in regions.items() if place.state == state.name and place.kind == "other"
                ]
            )
            <= 3
        ):
            raise InputError(f"These data have {state.name} in parts. Choose {_either(parts)}.")
        reported = (
            name
            for name, place in places.items()
            if place.state == state.name and not regions.keys().isdisjoint([name, *dict(place.parents).values()])
        )
        hint = f" as one region. Name a county, such as {county!r}" if (county := next(reported, None)) else ""
        raise InputError(f"These data have no figures for {state.name}{hint}.")
    raise InputError(f"Unknown region {text!r}. {_suggestion(text, places, regions)}")


def _readings(text: str, places: Places) -> list[str]:
    """What the text may stand for, the most literal first."""
    readings = [text]
    state = find_state(text)
    # "GA" is not the country of Georgia.
    if state and state.name in places and (state is NATION or places[state.name].kind != "country"):
        readings.append(state.name)
    county, comma, state_text = (with_state(text) or text).rpartition(",")
    if comma and (state := find_state(state_text)):
        readings += [f"{county}, {state.name}", f"{_COUNTY_WORD.sub('', county)}, {state.name}"]
    elif any(place.parents for place in places.values()):
        readings.append(_COUNTY_WORD.sub("", text))
    return readings


def _suggestion(text: str, places: Places, regions: Places) -> str:
    bare = spelling_key(_COUNTY_WORD.sub("", text))
    nearest = [name for name in places if spelling_key(name.partition(",")[0]) == bare][:5]
    if not nearest:
        names = {spelling_key(name): name for name in places}
        nearest = [names[key] for key in get_close_matches(spelling_key(text), names, n=3)]
    if nearest:
        return f"Did you mean {_either(nearest)}?"
    return f"Use a name such as {_either(list(regions)[:3])}."


def _either(names: Iterable[str]) -> str:
    return " or ".join(repr(name) for name in names)
