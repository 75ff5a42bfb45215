"""Outlines of states and counties in one flat frame, from the Census Bureau's boundaries in us-atlas."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from mast_core.arrays import Floats
from mast_dashboard.text.templates import ASSETS

WIDTH, HEIGHT = 975, 610
TILE_HALF_SIZE = (34, 19)


# Each is an outer ring, clockwise on the screen, and then its holes.
Polygons = list[list[Floats]]


@dataclass(frozen=True, eq=False)
class Shape:
    polygons: Polygons

    @classmethod
    def tile(cls, x: float, y: float) -> "Shape":
        return cls([[np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * TILE_HALF_SIZE + (x, y)]])

    @cached_property
    def centre(self) -> tuple[float, float]:
        """Of its largest part."""
        largest = max((polygon[0] for polygon in self.polygons), key=lambda ring: abs(_crosses(ring).sum()))
        crosses = _crosses(largest)
        x, y = (largest[:-1] + largest[1:]).T @ crosses / (3 * crosses.sum()) if crosses.sum() else largest[0]
        return round(x), round(y)

    @cached_property
    def path(self) -> str:
        """For SVG."""
        parts = []
        for ring in (ring for polygon in self.polygons for ring in polygon):
            steps = np.diff(ring.round().astype(int), axis=0, prepend=0)
            moves = [f"{x},{y}" for x, y in steps[1:].tolist() if x or y]
            if len(moves) > 2:
                parts.append(f"M{steps[0, 0]},{steps[0, 1]}l{' '.join(moves)}z")
        return "".join(parts)

    @cached_property
    def coordinates(self) -> list[list[list[list[float]]]]:
        """For GeoJSON. A speck that rounding has turned inside out would be drawn as the rest of the globe."""
        rounded = ([as_degrees(ring).round(3) for ring in polygon] for polygon in self.polygons)
        return [[ring.tolist() for ring in polygon] for polygon in rounded if _crosses(polygon[0]).sum() < -1e-5]


def as_degrees(points: Floats) -> Floats:
    """The frame as a small patch of the globe, where an equirectangular map leaves it as it is."""
    return np.asarray(points) * (1, -1) / 100


@cache
def state_shapes() -> dict[str, Shape]:
    """By FIPS code, in the Albers projection, which has no territories."""
    return {fips: Shape(polygons) for fips, polygons in _polygons("states-albers-10m.json", "states").items()}


@lru_cache(maxsize=8)
def county_shapes(state_fips: str) -> dict[str, Shape]:
    """By FIPS code, north up and scaled to fill the frame."""
    counties = _polygons("counties-10m.json", "counties", state_fips)
    if not counties:
        return {}
    every = np.vstack([polygon[0] for polygons in counties.values() for polygon in polygons])
    squash = np.array([np.cos(np.radians(every[:, 1].mean())), -1])

    def flat(ring: Floats) -> Floats:
        # The Aleutians cross the date line.
        return np.column_stack([ring[:, 0] % 360, ring[:, 1]]) * squash

    low, high = flat(every).min(axis=0), flat(every).max(axis=0)
    frame = np.array([WIDTH, HEIGHT])
    scale = ((frame - 20) / (high - low)).min()
    offset = frame / 2 - (low + high) / 2 * scale
    return {
        fips: Shape([[flat(ring) * scale + offset for ring in polygon] for polygon in polygons])
        for fips, polygons in counties.items()
    }


@lru_cache(maxsize=8)
def borders(state_fips: str, groups: tuple[tuple[str, str], ...]) -> Floats:
    """The lines round groups of counties, given as pairs of FIPS code and group: points, with NaN between lines."""
    shapes = county_shapes(state_fips)
    edges = {
        (*start, *end): group
        for fips, group in groups
        for polygon in shapes[fips].polygons
        for ring in polygon
        for start, end in pairwise(ring.tolist())
    }
    points: list[tuple[float, ...]] = []
    for edge, group in edges.items():
        # A neighbour runs along the same edge the other way, and only one of the two draws it.
        if edge[:2] != edge[2:] and edges.get(edge[2:] + edge[:2], "") < group:
            points += [edge[2:]] if points[-1:] == [edge[:2]] else [(np.nan, np.nan), edge[:2], edge[2:]]
    return np.array(points)


@cache
def county_names() -> dict[str, str]:
    """By FIPS code."""
    topology = json.loads((ASSETS / "maps/counties-10m.json").read_bytes())
    return {county["id"]: county["properties"]["name"] for county in topology["objects"]["counties"]["geometries"]}


@cache
def county_neighbours() -> dict[str, frozenset[str]]:
    """By FIPS code, the counties with which it shares a stretch of boundary."""
    topology, by_arc = json.loads((ASSETS / "maps/counties-10m.json").read_bytes()), defaultdict(set)
    for county in topology["objects"]["counties"]["geometries"]:
        polygons = county["arcs"] if county["type"] == "MultiPolygon" else [county["arcs"]]
        for arc in (arc for polygon in polygons for ring in polygon for arc in ring):
            by_arc[max(arc, ~arc)].add(county["id"])
    neighbours: dict[str, frozenset[str]] = defaultdict(frozenset)
    for sharing in by_arc.values():
        for fips in sharing:
            neighbours[fips] |= sharing - {fips}
    return dict(neighbours)


def _polygons(file: str, layer: str, state_fips: str | None = None) -> dict[str, Polygons]:
    """Of one state, if it is given: decoding every county would hold up the first map."""
    topology = json.loads((ASSETS / "maps" / file).read_bytes())
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))

    def arc(number: int) -> Floats:
        return np.cumsum(topology["arcs"][number], axis=0) * scale + origin

    def polygons_of(geometry: dict[str, Any]) -> Polygons:
        polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
        return [
            [np.vstack([arc(i) if i >= 0 else arc(~i)[::-1] for i in ring]) for ring in polygon] for polygon in polygons
        ]

    geometries = topology["objects"][layer]["geometries"]
    return {one["id"]: polygons_of(one) for one in geometries if state_fips in (None, one["id"][:2])}


def _crosses(ring: Floats) -> Floats:
    return ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]
