"""The same file under the same settings, at a wider level or for one age or sex group."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import pandas as pd

from data_sources import Archive, Region
from data_sources.levels import TOTAL
from mast_core.situation import Call
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.inputs import applicable
from mast_dashboard.disclosure.report import Report
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Exclusion

MOST_GROUPS = 12


def wider_levels(report: Report) -> list[str]:
    levels, level = [] if report.policy.regions else report._result.archive.levels, report.dataset.provenance.level
    return levels[levels.index(level) + 1 :] if level in levels else levels


def at_level(report: Report, level: str) -> Report | None:
    """None where the figures cannot be added up. A date excluded for a region is excluded for its parent."""
    with suppress(*USER_ERRORS):
        archive = report._result.archive.at(level, report.dataset.provenance.group)
        excluded = for_parents(report.excluded, report.dataset.regions, archive)
        return Report(analyse(archive, _same_signals(report).changed(exclude=excluded)), report.policy)
    return None


def for_parents(exclusions: Iterable[Exclusion], places: Mapping[str, Region], wider: Archive) -> list[Exclusion]:
    """Exclusions of `places`, as those of the regions that hold them."""
    level, names = wider.provenance.level, list(wider.regions)
    parents = {
        one: EVERY_REGION if one.region == EVERY_REGION else _parent(places[one.region], level, names)
        for one in exclusions
    }
    return [one._replace(region=parent) for one, parent in parents.items() if parent]


def carried(exclusions: Iterable[Exclusion], archive: Archive) -> list[Exclusion]:
    """Those of a file's other levels, as exclusions of the regions here that share their figures. The rest stay."""
    base, level = archive.base, archive.provenance.level
    levels, here = [base.provenance.level, *base.levels], []

    def is_in(exclusion: Exclusion, data: Archive) -> list[Exclusion]:
        return applicable([exclusion], data.as_of(None))

    for one in exclusions:
        others = () if not base.levels or is_in(one, archive) else map(base.at, levels)
        other, named = next(((data, own) for data in others if (own := is_in(one, data))), (None, []))
        if other is None:
            here.append(one)
        elif levels.index(wider := other.provenance.level) < levels.index(level):
            here += for_parents(named, other.regions, archive)
        elif wider == TOTAL:
            here.append(one._replace(region=EVERY_REGION))
        else:
            parts = (name for name, place in archive.regions.items() if place.parent(wider) == named[0].region)
            here += [one._replace(region=name) for name in parts]
    return list(dict.fromkeys(here))


def _parent(region: Region, level: str, names: list[str]) -> str | None:
    return names[0] if level == TOTAL else region.parent(level)


def total_of(report: Report) -> Report | None:
    """Of a file that has no total of its own."""
    has_own = any(region.kind == "total" for region in report.dataset.regions.values())
    return (
        None
        if has_own or TOTAL not in wider_levels(report) or len(report.dataset.regions) < 2
        else at_level(report, TOTAL)
    )


def parents_calls(report: Report, regions: list[str]) -> pd.DataFrame:
    """By region, the nearest one above it that can be judged: its `region`, its `call` and its `level`."""
    nearest: dict[str, tuple[str, Call, str]] = {}
    places = report.dataset.regions
    for level in wider_levels(report):
        left = [name for name in regions if name not in nearest and places[name].kind != "total"]
        if left and (wider := at_level(report, level)):
            calls = {row.region: row.call for row in wider.calls.itertuples() if row.call.direction}
            parents = {name: _parent(places[name], level, list(wider.dataset.regions)) for name in left}
            nearest |= {
                name: (parent, calls[parent], level) for name, parent in parents.items() if parent and parent in calls
            }
    return pd.DataFrame(list(nearest.values()), list(nearest), ["region", "call", "level"])


def groups_of(report: Report, region: str) -> dict[str, Report]:
    """By label, a report on this region alone."""
    reports, archive = {}, report._result.archive
    for group in archive.groups[:MOST_GROUPS]:
        with suppress(*USER_ERRORS):
            of_group = analyse(archive.at(archive.provenance.level, group), _same_signals(report), [region])
            if region in of_group.signal.values:
                reports[group] = Report(of_group, report.policy)
    return reports


def _same_signals(report: Report) -> Settings:
    return report._result.settings.changed(signal=tuple(one.name for one in report.signals))
