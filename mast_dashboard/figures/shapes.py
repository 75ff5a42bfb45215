"""Outlines of states and counties as SVG paths, from the Census Bureau's boundaries in us-atlas."""

import json
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from mast_core.arrays import Floats
from mast_dashboard.present.templates import ASSETS

WIDTH, HEIGHT = 975, 610


@dataclass(frozen=True)
class Shape:
    """`x` and `y` are the centre of its largest part."""

    path: str
    x: float
    y: float


@cache
def state_shapes() -> dict[str, Shape]:
    """By FIPS code, in the Albers projection, which has no territories."""
    return {fips: _shape(rings) for fips, rings in _rings("states-albers-10m.json", "states").items()}


@lru_cache(maxsize=8)
def county_shapes(state_fips: str) -> dict[str, Shape]:
    """By FIPS code, north up and scaled to fill the frame."""
    counties = {
        fips: rings for fips, rings in _rings("counties-10m.json", "counties").items() if fips[:2] == state_fips
    }
    if not counties:
        return {}
    every = np.vstack([ring for rings in counties.values() for ring in rings])
    squash = np.array([np.cos(np.radians(every[:, 1].mean())), -1])

    def flat(ring: Floats) -> Floats:
        # The Aleutians cross the date line.
        return np.column_stack([ring[:, 0] % 360, ring[:, 1]]) * squash

    low, high = flat(every).min(axis=0), flat(every).max(axis=0)
    frame = np.array([WIDTH, HEIGHT])
    scale = ((frame - 20) / (high - low)).min()
    offset = frame / 2 - (low + high) / 2 * scale
    return {fips: _shape([flat(ring) * scale + offset for ring in rings]) for fips, rings in counties.items()}


@cache
def _rings(file: str, layer: str) -> dict[str, list[Floats]]:
    topology = json.loads((ASSETS / "maps" / file).read_bytes())
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]

    def rings(geometry: dict[str, Any]) -> list[Floats]:
        polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
        return [
            np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring]) for polygon in polygons for ring in polygon
        ]

    return {geometry["id"]: rings(geometry) for geometry in topology["objects"][layer]["geometries"]}


def _shape(rings: list[Floats]) -> Shape:
    parts = []
    for ring in rings:
        steps = np.diff(ring.round().astype(int), axis=0, prepend=0)
        moves = [f"{x},{y}" for x, y in steps[1:].tolist() if x or y]
        if len(moves) > 2:
            parts.append(f"M{steps[0, 0]},{steps[0, 1]}l{' '.join(moves)}z")
    largest = max(rings, key=lambda ring: abs(_crosses(ring).sum()))
    crosses = _crosses(largest)
    centre = (largest[:-1] + largest[1:]).T @ crosses / (3 * crosses.sum()) if crosses.sum() else largest[0]
    return Shape("".join(parts), *centre.round().tolist())


def _crosses(ring: Floats) -> Floats:
    return ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]
