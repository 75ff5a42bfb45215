"""The status map: each region's colour gives its direction, and its shade its activity."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from data_sources.dataset import FILE
from data_sources.regions import NATION, STATES, find_state
from mast_core.arrays import Floats
from mast_core.situation import Category
from mast_dashboard.charts import style
from mast_dashboard.charts.county_names import with_county_codes
from mast_dashboard.charts.outlines import Outline, outlines
from mast_dashboard.charts.shapes import as_degrees, borders
from mast_dashboard.disclosure import Report, warning
from mast_dashboard.text import words
from mast_dashboard.text.columns import chance_of, latest_change, latest_figure
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES, CHOOSE_A_STATE

# More than any state has.
MOST_COUNTIES = 300
FRAME = ((-20, 0), (1000, 625))
NO_DATA = "#f8f9fa"
# How much of its colour each level of activity gets, and one that is unknown.
SHADES, UNKNOWN_SHADE = dict(zip(ACTIVITIES, (0.2, 0.38, 0.58, 0.8, 1), strict=True)), 0.7


@dataclass(frozen=True, eq=False)
class Place:
    """`row` has its call; None where there are no data.

    An area is drawn as a place for each `county`, and one of them `is_labelled`.
    """

    fips: str
    name: str
    outline: Outline
    row: Any
    county: str = ""
    is_labelled: bool = True

    @property
    def label(self) -> str:
        return CATEGORIES[self.row.category].label if self.row else "no figures"

    @property
    def is_pale(self) -> bool:
        return not self.row or not (
            self.row.call.direction or self.row.category in (Category.ABOVE_USUAL, Category.WATCH)
        )

    @property
    def colour(self) -> str:
        if self.is_pale or not self.row.call.direction:
            return CATEGORIES[self.row.category].colour if self.row else NO_DATA
        return shaded(CATEGORIES[self.row.category].colour, SHADES.get(self.row.call.activity, UNKNOWN_SHADE))

    @property
    def ink(self) -> str:
        is_dark = np.dot(list(bytes.fromhex(self.colour[1:])), (0.3, 0.59, 0.11)) < 135
        return "white" if is_dark and self.outline.code != "HI" else style.INK

    @property
    def short_label(self) -> str:
        """A tile is known only by its code."""
        return (
            self.outline.code
            if self.outline.is_tile
            else CATEGORIES[self.row.category].glyph
            if self.row and self.is_labelled
            else ""
        )

    @property
    def lines(self) -> list[str]:
        glyph = CATEGORIES[self.row.category].glyph if self.row else (words.DASH if self.county else "")
        parts = list(filter(None, (self.outline.code, glyph if self.is_labelled else "")))
        return [" ".join(parts)] if self.outline.is_tile else parts


@dataclass(frozen=True, eq=False)
class Map:
    """`area` is the FIPS code of the nation, or of the state whose counties it shows. `unmapped` have no shape.

    `borders` run round the areas that the counties make up.
    """

    area: str
    places: list[Place]
    unmapped: list[str]
    borders: Floats | None = None

    @property
    def frame(self) -> Floats:
        """The left and top, then the right and foot."""
        if self.borders is None:
            return np.array(FRAME)
        return np.array([np.nanmin(self.borders, axis=0) - 6, np.nanmax(self.borders, axis=0) + 6]).round()

    @property
    def key(self) -> dict[str, str]:
        """Each label with its count, and its colour."""
        rows = {place.name: place.row for place in self.places if place.row or place.county}
        shown = [row and row.category for row in rows.values()]
        entries = {
            f"{about.glyph} {about.label} ({shown.count(key)})": about.colour
            for key, about in CATEGORIES.items()
            if key in shown
        }
        return entries | ({f"{words.DASH} No figures ({shown.count(None)})": NO_DATA} if None in shown else {})

    @property
    def is_shaded(self) -> bool:
        return any(place.row and place.row.call.activity for place in self.places)


def shaded(colour: str, share: float) -> str:
    return "#" + bytes(round(255 - share * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def status_map(report: Report, rows: pd.DataFrame) -> Map | None:
    """States, or the counties or areas of one state. None for anything else."""
    regions = [report.dataset.regions[name] for name in rows.region]
    if report.dataset.provenance.id == FILE and len(regions) <= MOST_COUNTIES:
        regions = with_county_codes(regions)
    states = {region.state for region in regions} - {None}
    whole = find_state(str(states.pop())) if len(states) == 1 else None
    if not (area := NATION if any(region.kind == "state" for region in regions) else whole):
        return None
    if whole and regions[0].kind == "hsa":
        return _area_map(str(whole.fips), report, rows)
    by_fips = {region.fips: row for region, row in zip(regions, rows.itertuples(), strict=True)}
    if area is NATION and report.dataset.provenance.id != FILE:
        # A state that reports in parts shows the most pressing one. Left blank, it would pass for calm.
        for row in sorted(rows.itertuples(), key=lambda row: list(Category).index(row.category)):
            if state := find_state(report.dataset.regions[row.region].state or ""):
                by_fips.setdefault(state.fips, row)
    absent = {state.fips: state.name for state in STATES if state.kind == "state"}
    places = [
        Place(fips, by_fips[fips].region if fips in by_fips else absent.get(fips, ""), outline, by_fips.get(fips))
        for fips, outline in outlines(str(area.fips)).items()
        if fips in by_fips or fips in absent or area is not NATION
    ]
    drawn = {place.name for place in places if place.row}
    unmapped = [region.name for region in regions if region.name not in drawn and region.kind != "total"]
    return Map(str(area.fips), places, unmapped) if drawn else None


def why_no_map(report: Report, rows: pd.DataFrame) -> str:
    """For a view that has none."""
    regions = [report.dataset.regions[name] for name in rows.region]
    states = {region.state for region in regions} - {None}
    if len(states) > 1:
        return CHOOSE_A_STATE
    if report.dataset.provenance.id != FILE or len(regions) < 2:
        return ""
    if not any(region.kind == "county" for region in regions):
        return "There is no map: only US states, and the counties of one state, can be drawn."
    if states:
        return f"There is no map: none of these names is that of a county in {states.pop()}."
    return (
        "There is no map: the file does not say which state its counties are in. Add a column of states or FIPS codes."
    )


def _area_map(state_fips: str, report: Report, rows: pd.DataFrame) -> Map | None:
    shapes, by_name = outlines(state_fips), {row.region: row for row in rows.itertuples()}
    counties = {
        area: drawn
        for area, members in report.dataset.members.items()
        if (drawn := [county for county in members if county.id in shapes])
    }
    places = []
    for area, members in counties.items():
        centres = np.array([shapes[county.id].anchor for county in members])
        middle = members[np.hypot(*(centres - centres.mean(axis=0)).T).argmin()]
        places += [Place(one.id, area, shapes[one.id], by_name.get(area), one.name, one is middle) for one in members]
    if not places:
        return None
    lines = borders(state_fips, tuple((place.fips, place.name) for place in places))
    return Map(state_fips, places, [name for name in by_name if name not in counties], lines)


def map_figure(
    drawn: Map, report: Report, root: str, link: Callable[[str], str], is_small: bool = False, key_height: int = 0
) -> dict[str, Any]:
    """Each region carries the `link` to its page, for a click. A small map has room for one label in each."""
    places = drawn.places
    colours = list(dict.fromkeys([NO_DATA, "#ffffff", *(place.colour for place in places)]))
    areas = {
        "type": "choropleth",
        "name": "Regions",
        "geojson": f"{root}shapes/{drawn.area}.json",
        "locations": [place.fips for place in places],
        "z": [colours.index(place.colour) for place in places],
        "zmin": 0,
        "zmax": len(colours) - 1,
        "colorscale": [[place / (len(colours) - 1), colour] for place, colour in enumerate(colours)],
        "showscale": False,
        "marker": {"line": {"color": "#9aa6b2" if drawn.borders is None else "rgba(170,180,190,0.45)", "width": 0.6}},
        "text": [_hover(place, report) for place in places],
        "customdata": [link(place.name) if place.row else "" for place in places],
        "hovertemplate": "%{text}<extra></extra>",
    }
    longitudes, latitudes = as_degrees(np.array([place.outline.anchor for place in places])).T.tolist()
    labels = {
        "type": "scattergeo",
        "lon": longitudes,
        "lat": latitudes,
        "mode": "text",
        "text": [place.short_label if is_small else "<br>".join(place.lines) for place in places],
        "textfont": {"color": [place.ink for place in places], "size": 11, "weight": 600},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    across, up = np.sort(as_degrees(drawn.frame), axis=0).T.tolist()
    geo = {
        "visible": False,
        "projection": {"type": "equirectangular"},
        "lonaxis": {"range": across},
        "lataxis": {"range": up},
    }
    legend = {"itemclick": False, "itemdoubleclick": False, "y": 0, "yref": "paper", "yanchor": "top"}
    margin = {"l": 0, "r": 0, "t": 0, "b": key_height}
    return style.plain_figure(
        [areas, *_borders(drawn), labels, *_legend(drawn)], geo=geo, dragmode=False, legend=legend, margin=margin
    )


def _hover(place: Place, report: Report) -> str:
    lines = [f"<b>{style.text(place.name)}: {place.label}</b>" if place.name else place.label]
    if place.county:
        lines.append(f"County: {style.text(place.county)}")
    if row := place.row:
        moved = latest_change(row, report)
        lines.append(f"Latest week: {latest_figure(row, report)}" + (f", {moved}" if moved else ""))
        if row.call.activity:
            lines.append(f"Activity: {ACTIVITIES[row.call.activity].lower()}")
        if sure := words.likelihood(chance_of(row)):
            lines.append(f"Chance of a rise: {row.chance_of_rise:.0%}, {sure}")
        if row.call.flags:
            lines.append(f"⚠ {warning(row.call.flags)}")
    return "<br>".join(lines)


def _borders(drawn: Map) -> list[style.Trace]:
    if drawn.borders is None:
        return []
    longitudes, latitudes = as_degrees(drawn.borders).T.astype(np.float32)
    line = {"color": "#39444f", "width": 1}
    return [
        {
            "type": "scattergeo",
            "lon": longitudes,
            "lat": latitudes,
            "mode": "lines",
            "line": line,
            "hoverinfo": "skip",
            "showlegend": False,
        }
    ]


def _legend(drawn: Map) -> list[style.Trace]:
    """In the figure, so that its picture has one too."""
    swatch = {"symbol": "square", "size": 14, "line": {"color": "#9aa6b2", "width": 0.6}}
    return [
        {
            "type": "scattergeo",
            "lon": [None],
            "lat": [None],
            "mode": "markers",
            "name": name,
            "marker": swatch | {"color": colour},
            "showlegend": True,
        }
        for name, colour in drawn.key.items()
    ]
