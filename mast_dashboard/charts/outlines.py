"""Where each state or county is drawn on a map, and where its label goes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from data_sources.regions import NATION, STATES
from mast_dashboard.charts.shapes import Shape, county_shapes, state_shapes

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


@dataclass(frozen=True, eq=False)
class Outline:
    """Where a region is drawn. `code` is a state's postal code."""

    shapes: tuple[Shape, ...]
    anchor: tuple[float, float]
    code: str = ""
    is_tile: bool = False


@lru_cache(maxsize=16)
def outlines(area: str) -> dict[str, Outline]:
    """By FIPS code. Albers has no territories, so they are tiles."""
    if area != NATION.fips:
        return {fips: Outline((shape,), shape.centre) for fips, shape in county_shapes(area).items()}
    shapes, by_fips = state_shapes(), {}
    territories = sorted(
        (state for state in STATES if state.fips not in shapes), key=lambda one: -(one.population or 0)
    )
    for state in STATES:
        fips, code = str(state.fips), str(state.postal)
        if state in territories:
            spot = 958 - TILE_COLUMN * territories.index(state), 600
            by_fips[fips] = Outline((Shape.tile(*spot),), spot, code, is_tile=True)
        elif code in SMALL_STATES:
            spot = 958, 168 + TILE_ROW * SMALL_STATES.index(code)
            by_fips[fips] = Outline((shapes[fips], Shape.tile(*spot)), spot, code, is_tile=True)
        else:
            (x, y), (right, down) = shapes[fips].centre, LABEL_NUDGES.get(code, (0, 0))
            by_fips[fips] = Outline((shapes[fips],), (x + right, y + down), code)
    return by_fips


def geojson(area: str) -> dict[str, Any]:
    def feature(fips: str, outline: Outline) -> dict[str, Any]:
        polygons = [polygon for shape in outline.shapes for polygon in shape.coordinates]
        return {"type": "Feature", "id": fips, "geometry": {"type": "MultiPolygon", "coordinates": polygons}}

    return {"type": "FeatureCollection", "features": [feature(*pair) for pair in outlines(area).items()]}
