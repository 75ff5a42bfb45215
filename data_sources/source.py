"""What a source is: its description, its files, and what reading one of them gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from data_sources.archive import History
from data_sources.dataset import Cadence, Dataset, Region
from data_sources.errors import DataError
from data_sources.omissions import Omission

GITHUB_RAW = "https://raw.githubusercontent.com"


class FormatError(DataError):
    """A publisher's file is not what it should be. The message goes on from the file's name: "has no rows"."""


@dataclass(frozen=True)
class Part:
    """What one file holds for one level. `populations` is keyed by FIPS code, or by name where there is none."""

    histories: tuple[History, ...] = ()
    regions: Mapping[str, Region] = field(default_factory=dict)
    populations: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """A file's parts by level. `conflicts` names the cells left missing because their rows disagree."""

    parts: Mapping[str, Part]
    conflicts: tuple[str, ...] = ()


@dataclass(frozen=True)
class PublishedFile:
    """One download. Its URLs are tried in order, and `levels` are those that need it.

    A file with an `optional` feature, such as "past versions", is not waited for, and takes only that with it.
    """

    urls: tuple[str, ...]
    read: Callable[[bytes], Reading]
    levels: tuple[str, ...] = ("state",)
    optional: str = ""

    @property
    def name(self) -> str:
        return self.urls[0].rpartition("/")[2]


@dataclass(frozen=True)
class Source:
    """A publisher's data set, or a simulated one. `signals` gives the names at each level, the default first.

    `publication_lag` is the usual wait from a report's date to its release.
    """

    id: str
    title: str
    credit: str
    licence: str
    url: str
    cadence: Cadence
    live: bool
    signals: Mapping[str, tuple[str, ...]]
    files: tuple[PublishedFile, ...] = ()
    simulate: Callable[[str], Dataset] | None = None
    omissions: tuple[Omission, ...] = ()
    publication_lag: timedelta = timedelta(0)

    @property
    def levels(self) -> tuple[str, ...]:
        return tuple(self.signals)
