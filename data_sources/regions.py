"""A region, and the US states and territories by any of their spellings."""

import csv
import re
import unicodedata
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Literal, NamedTuple, cast

RegionKind = Literal["state", "territory", "county", "country", "total", "other", "hsa"]


class Parent(NamedTuple):
    """The region that holds another, at a level such as "hsa"."""

    level: str
    name: str


@dataclass(frozen=True)
class Region:
    """A place. DC has the kind "state"; a national sum has the kind "total" and is never counted among regions.

    `code` is the publisher's own, for a place with no FIPS code. `parents` lie between it and its `state`.
    """

    name: str
    kind: RegionKind = "other"
    fips: str | None = None
    postal: str | None = None
    state: str | None = None
    population: int | None = None
    code: str | None = None
    parents: tuple[Parent, ...] = ()
    group_populations: tuple[tuple[str, int], ...] = ()

    @property
    def id(self) -> str:
        """The same in any data that hold this place, and through a change of name if it has a code."""
        return self.fips or f"{self.kind}:{self.code or self.name}"

    def parent(self, level: str) -> str | None:
        return dict(self.parents).get(level) or (self.state if level == "state" else None)


POPULATION_CREDIT = (
    "Populations: US Census Bureau estimates for 2024, by age from its American Community Survey; "
    "counties, countries and the four small territories from JHU CSSE COVID-19 Data"
)


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(files("data_sources").joinpath(name).read_text(encoding="utf-8").splitlines()))


def _read_states() -> tuple[Region, ...]:
    return tuple(
        Region(row["name"], cast(RegionKind, row["kind"]), row["fips"], row["postal"], None, int(row["population"]))
        for row in _rows("states.csv")
    )


STATES = _read_states()
NATION = Region(
    "United States", "total", "US", "US", population=sum(s.population or 0 for s in STATES if s.kind == "state")
)

# The American Community Survey's 1-year estimates for 2024, table S0101. It leaves out the four small territories.
_AGES = {row.pop("postal"): row for row in _rows("state_ages.csv")}


def with_ages(region: Region) -> Region:
    """With the population of each of its age groups, where that is known."""
    parts = [one for one in STATES if one.kind == "state"] if region is NATION else [region]
    rows = [_AGES[one.postal] for one in parts if one.postal in _AGES]
    sizes = tuple((age, sum(int(row[age]) for row in rows)) for age in rows[0]) if rows else ()
    return replace(region, group_populations=sizes)


_OTHER_SPELLINGS = {
    "US": ("USA", "United States of America"),
    "DC": ("Washington DC", "Dist. of Columbia"),
    "VI": ("US Virgin Islands", "United States Virgin Islands", "Virgin Islands of the US", "USVI"),
    "MP": ("Northern Marianas", "Commonwealth of the Northern Mariana Islands", "CNMI"),
    "NY": ("New York State",),
    "WA": ("Washington State",),
}


def spelling_key(text: str) -> str:
    """Text without its case, accents, spacing and punctuation; a code without its leading zeros."""
    if code := re.fullmatch(r"0*([0-9]+)(\.0+)?", text.strip()):
        return code[1]
    letters = re.sub(r"\bsaint(e?)\b", r"st\1", unicodedata.normalize("NFKD", text).casefold())
    kept = "".join(letter for letter in letters if letter.isalnum())
    # "-1" and "1.2" are not codes.
    return letters if kept.isdigit() else kept


def place_key(name: str) -> str:
    """The same for 'St. Louis County, Minnesota' and 'Saint Louis, Minnesota'."""
    return spelling_key(re.sub(r"(?i)(?<=\w) (county|parish|co\.?)(?=,|$)", "", name))


def own_spellings(region: Region) -> list[str]:
    return [text for text in (region.name, region.postal, region.fips, region.code and region.id) if text]


_STATES_BY_KEY = {
    spelling_key(text): state
    for state in (*STATES, NATION)
    for text in (*own_spellings(state), *_OTHER_SPELLINGS.get(state.postal or "", ()))
}
_STATE_NAME = re.compile(rf"\b(?:{'|'.join(state.name for state in STATES)})\b")


def find_state(text: str) -> Region | None:
    """The state, territory or nation with this name, postal code or FIPS code."""
    return _STATES_BY_KEY.get(spelling_key(text))


def naming_only(state: str, text: str) -> str:
    """The text, with no other state's name in it."""
    return _STATE_NAME.sub(lambda name: state if name[0] == state else "another state", text)
