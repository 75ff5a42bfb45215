"""The status map, as SVG: the same drawing serves the pages and the brief, and each region is a real link."""

from dataclasses import dataclass

import pandas as pd
from markupsafe import Markup

from data_sources.regions import STATES, find_state
from mast_dashboard.analysis.result import Result
from mast_dashboard.figures.shapes import Shape, county_shapes, state_shapes
from mast_dashboard.present.links import Links
from mast_dashboard.present.templates import render

# Too small to hit or to label on the map, north to south: these get a tile as well.
SMALL_STATES = ("VT", "NH", "MA", "RI", "CT", "NJ", "DE", "MD", "DC")
# Where a shape's centre is a poor place for its label.
LABEL_NUDGES = {
    "FL": (14, 2),
    "LA": (-10, -6),
    "MI": (4, 12),
    "HI": (-42, 4),
    "CA": (-6, 4),
    "WV": (-5, 6),
    "ID": (0, 14),
}
TILE_ROW, TILE_COLUMN = 43, 74


@dataclass(frozen=True)
class Place:
    name: str
    standing: str | None
    shape: Shape | None
    code: str = ""
    label: tuple[float, float] | None = None
    tile: tuple[float, float] | None = None


@dataclass(frozen=True)
class Map:
    """`unmapped` are the regions in scope that it has no shape for."""

    svg: Markup
    unmapped: list[str]


def status_map(result: Result, rows: pd.DataFrame, links: Links | None, key: str = "map") -> Map | None:
    """States, or the counties of one state. None for anything else. `key` keeps two maps' ids apart."""
    regions = [result.dataset.regions[name] for name in rows.region]
    standings = dict(zip(rows.region, rows.shown, strict=True))
    states = {region.state for region in regions} - {None}
    if any(region.kind == "state" for region in regions):
        places = _state_places({region.postal: region.name for region in regions if region.postal}, standings)
    elif len(states) == 1 and (state := find_state(str(states.pop()))):
        names = {region.fips: region.name for region in regions}
        shapes = county_shapes(str(state.fips))
        places = [
            Place(names.get(fips, ""), standings.get(names.get(fips)), shape, label=(shape.x, shape.y))
            for fips, shape in shapes.items()
        ]
    else:
        return None
    drawn = {place.name for place in places if place.standing}
    if not drawn:
        return None
    svg = render("parts/map.html", places=places, links=links, key=key)
    return Map(svg, [region.name for region in regions if region.name not in drawn and region.kind != "total"])


def _state_places(names: dict[str, str], standings: dict[str, str]) -> list[Place]:
    shapes, places = state_shapes(), []
    territories = [state.postal for state in STATES if state.fips not in shapes and state.postal in names]
    for state in STATES:
        code, shape = str(state.postal), shapes.get(str(state.fips))
        name = names.get(code, state.name)
        if code in SMALL_STATES:
            places.append(
                Place(name, standings.get(name), shape, code, tile=(958, 168 + TILE_ROW * SMALL_STATES.index(code)))
            )
        elif shape:
            right, down = LABEL_NUDGES.get(code, (0, 0))
            places.append(Place(name, standings.get(name), shape, code, label=(shape.x + right, shape.y + down)))
        elif code in territories:
            tile = (958 - TILE_COLUMN * territories[::-1].index(code), 600)
            places.append(Place(name, standings.get(name), None, code, tile=tile))
    return places
