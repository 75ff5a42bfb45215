"""The same file under the same settings, at a wider level or for one age or sex group."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import pandas as pd

from data_sources import Archive, Region
from data_sources.levels import TOTAL
from mast_core.situation import Call
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.result import Result
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import EVERY_REGION, Exclusion

MOST_GROUPS = 12


def wider_levels(result: Result) -> list[str]:
    levels, own = result.archive.levels, result.dataset.provenance.level
    return levels[levels.index(own) + 1 :] if own in levels else levels


def at_level(result: Result, level: str) -> Result | None:
    """None where the figures cannot be added up. A date excluded for a region is excluded for its parent."""
    with suppress(*USER_ERRORS):
        archive = result.archive.at(level, result.dataset.provenance.group)
        excluded = for_parents(result.inputs.excluded, result.dataset.regions, archive)
        return analyse(
            archive, result.settings.changed(signal=tuple(one.name for one in result.inputs.signals), exclude=excluded)
        )
    return None


def for_parents(exclusions: Iterable[Exclusion], places: Mapping[str, Region], wider: Archive) -> list[Exclusion]:
    """Exclusions of `places`, as those of the regions that hold them."""
    level, names = wider.provenance.level, list(wider.regions)
    parents = {
        one: EVERY_REGION if one.region == EVERY_REGION else _parent(places[one.region], level, names)
        for one in exclusions
    }
    return [one._replace(region=parent) for one, parent in parents.items() if parent]


def _parent(region: Region, level: str, names: list[str]) -> str | None:
    return names[0] if level == TOTAL else region.parent(level)


def total_of(result: Result) -> Result | None:
    """Of a file that has no total of its own."""
    has_own = any(region.kind == "total" for region in result.dataset.regions.values())
    return (
        None
        if has_own or TOTAL not in wider_levels(result) or len(result.dataset.regions) < 2
        else at_level(result, TOTAL)
    )


def parents_calls(result: Result, regions: list[str]) -> pd.DataFrame:
    """By region, the nearest one above it that can be judged: its `region`, its `call` and its `level`."""
    found: dict[str, tuple[str, Call, str]] = {}
    places = result.dataset.regions
    for level in wider_levels(result):
        left = [name for name in regions if name not in found and places[name].kind != "total"]
        if left and (wider := at_level(result, level)):
            calls = {row.region: row.call for row in wider.calls.itertuples() if row.call.direction}
            parents = {name: _parent(places[name], level, list(wider.dataset.regions)) for name in left}
            found |= {
                name: (parent, calls[parent], level) for name, parent in parents.items() if parent and parent in calls
            }
    return pd.DataFrame(list(found.values()), list(found), ["region", "call", "level"])


def groups_of(result: Result, region: str) -> dict[str, Result]:
    """By label, a result for this region alone."""
    found = {}
    settings = result.settings.changed(signal=tuple(one.name for one in result.inputs.signals))
    for group in result.archive.groups[:MOST_GROUPS]:
        with suppress(*USER_ERRORS):
            own = analyse(result.archive.at(_view_level(result), group), settings, [region])
            if region in own.signal.values:
                found[group] = own
    return found


def _view_level(result: Result) -> str | None:
    level = result.dataset.provenance.level
    return None if level == result.archive.base.provenance.level else level
