"""A scan's series joined into entries, one for each outbreak, in order of rank."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any, Literal

import pandas as pd

from data_sources.levels import TOTAL
from data_sources.regions import Region
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.county_names import with_county_codes
from mast_dashboard.charts.shapes import county_neighbours
from mast_dashboard.disclosure import Catalogue, Scan
from mast_dashboard.text import words

Standing = Literal["new", "continuing", "near"]
# A level, and a region of it.
Place = tuple[str, str]


_strength = attrgetter("strength")


@dataclass(frozen=True, eq=False)
class Entry:
    """`members` are rows of a scan: the alarms in the order that they came, and then those that are near."""

    members: list[Any]

    @cached_property
    def alarms(self) -> list[Any]:
        return [one for one in self.members if one.stands]

    @cached_property
    def local(self) -> list[Any]:
        """Those of the finest level that has any, and alarms if there are some."""
        rows = self.alarms or self.members
        finest = min(one.depth for one in rows)
        return [one for one in rows if one.depth == finest]

    @cached_property
    def lead(self) -> Any:
        """The series to open."""
        return max(self.local, key=_strength)

    @property
    def signal(self) -> str:
        return self.lead.signal

    @property
    def strength(self) -> float:
        return max(map(_strength, self.alarms or self.members))

    @property
    def since(self) -> date | None:
        return self.alarms[0].since.date() if self.alarms else None

    @property
    def standing(self) -> Standing:
        if not self.alarms:
            return "near"
        is_new = all(one.is_new for one in self.alarms) or any(one.is_new and one.cases > 0 for one in self.alarms)
        return "new" if is_new else "continuing"

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(one.region for one in self.local))

    @property
    def places(self) -> list[str]:
        """The same, by their short names."""
        return list(dict.fromkeys(one.place for one in self.local))

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(one.group for one in self.alarms or self.members if one.group))


@dataclass(frozen=True, eq=False)
class Watchlist:
    scan: Scan
    entries: list[Entry]
    pinned: list[str]
    muted: list[str]
    any_case: list[str]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (
                *(entry.signal, lead.region, lead.group or None, entry.standing, entry.since, lead.latest),
                *(
                    lead.expected,
                    rank,
                    entry.strength if self.scan.has_figures else None,
                    lead.level or None,
                    lead.test,
                ),
                *("; ".join(entry.regions), "; ".join(entry.groups) or None),
            )
            for rank, entry in enumerate(self.entries, 1)
            for lead in [entry.lead]
        ]
        columns = ["signal", "region", "group", "standing", "since", "latest", "expected", "rank", "strength"]
        table = pd.DataFrame(rows, columns=[*columns, "level", "test", "regions", "groups"])
        kinds = {"since": "datetime64[us]"} | dict.fromkeys(("latest", "expected", "strength"), "float")
        return table.astype(kinds).round({"expected": 6, "strength": 1})


def ranked(scan: Scan, data: Catalogue, first: Sequence[str], within: Sequence[str] = ()) -> list[Entry]:
    """Alarms lead, and among them the conditions that come `first`. `within` keeps the entries in those regions."""
    levels = ["", *data.levels[1:]]
    places = {level: data.places(level) for level in scan.series.level.unique()}
    is_total = [places[one.level][one.region].kind == "total" for one in scan.series.itertuples()]
    depth = scan.series.level.map({level: place for place, level in enumerate(levels)}).fillna(0)
    series = scan.series.assign(
        depth=depth.mask(pd.Series(is_total, depth.index, bool), len(levels)),
        is_total=is_total,
        is_wide=scan.series.level.isin([TOTAL, "state"]) | pd.Series(is_total, depth.index, bool),
    )
    # In one state's file, its name after every county's is only noise.
    state, *others = {one.state for one in data.dataset.regions.values() if one.kind != "total"} or {None}
    series["place"] = [words.within_state(name, state) if state and not others else name for name in series.region]
    neighbours = _neighbours(data.places("")) if "" in places else {}
    entries = [
        Entry(sorted(members, key=_in_order))
        for _, rows in series.groupby("signal", sort=False)
        for members in _outbreaks(list(rows.itertuples()), places, neighbours)
    ]
    touching = (one for one in entries if not within or any(row.region in within for row in one.alarms or one.members))
    return sorted(
        touching, key=lambda one: (not one.alarms, one.signal not in first, -one.strength, one.since or date.max)
    )


def _in_order(row: Any) -> tuple[Any, ...]:
    return not row.stands, row.since if row.stands else pd.Timestamp.max, row.depth, -row.strength, row.region


def _neighbours(regions: Mapping[str, Region]) -> dict[str, list[str]]:
    """Of counties. States are too large for a shared border to mean a shared outbreak."""
    if any(one.kind == "state" for one in regions.values()):
        return {}
    codes = {one.name: one.fips for one in with_county_codes(list(regions.values())) if one.fips and len(one.fips) == 5}
    names = {fips: name for name, fips in codes.items()}
    return {
        name: [names[one] for one in county_neighbours().get(fips, ()) if one in names] for name, fips in codes.items()
    }


def _outbreaks(
    rows: list[Any], places: Mapping[str, Mapping[str, Region]], neighbours: Mapping[str, list[str]]
) -> list[list[Any]]:
    """Of one condition. Alarms join those of the same place, of its neighbours and of its district.

    A state's or a file's total, or a series that is only near, joins the strongest entry that it touches, and never
    makes one of two.
    """
    by_place: dict[Place, list[Any]] = defaultdict(list)
    for row in rows:
        by_place[row.level, row.region].append(row)
    wide = {place for place, [row, *_] in by_place.items() if row.is_wide}
    touches: dict[Place, set[Place]] = defaultdict(set)
    for place in by_place:
        level, name = place
        others = [(one, places[level][name].parent(one) or "") for one in places]
        others += [
            *((level, one) for one in neighbours.get(name, ()) if not level),
            *(one for one in wide if by_place[one][0].is_total),
        ]
        for other in (one for one in others if one in by_place and one != place):
            touches[place].add(other)
            touches[other].add(place)

    def weight(place: Place) -> tuple[bool, bool, float]:
        return any(row.stands for row in by_place[place]), place not in wide, max(map(_strength, by_place[place]))

    entry_of: dict[Place, Place] = {}
    for place in sorted(by_place, key=weight, reverse=True):
        is_alarmed, is_local, _ = weight(place)
        if place in entry_of:
            continue
        # Entries are made strongest first.
        if not (is_alarmed and is_local) and (joined := [one for one in entry_of if one in touches[place] - wide]):
            entry_of[place] = max((entry_of[one] for one in joined), key=weight)
            continue
        waiting, entry_of[place] = [place] if is_alarmed and is_local else [], place
        while waiting:
            for other in touches[waiting.pop()] - entry_of.keys():
                if weight(other)[:2] == (True, True):
                    entry_of[other] = place
                    waiting.append(other)
    members: dict[Place, list[Any]] = defaultdict(list)
    for place, entry in entry_of.items():
        members[entry] += by_place[place]
    return list(members.values())
