"""What a source is: its description, its levels and their files, and what reading one of them gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import pandas as pd

from data_sources.archive import MOST_VINTAGES, History
from data_sources.dataset import Cadence, Dataset, Omission
from data_sources.errors import DataError
from data_sources.regions import Region

GITHUB_RAW = "https://raw.githubusercontent.com"


class FormatError(DataError):
    """A publisher's file is not what it should be. The message goes on from the file's name: "has no rows"."""


@dataclass(frozen=True)
class LevelContents:
    """What one file holds for one level. `populations` is keyed by FIPS code, or by name where there is none."""

    histories: tuple[History, ...] = ()
    regions: Mapping[str, Region] = field(default_factory=dict)
    populations: Mapping[str, int] = field(default_factory=dict)
    gazetteer: Mapping[str, Region] = field(default_factory=dict)
    forecast: pd.DataFrame | None = None


@dataclass(frozen=True)
class Contents:
    """A file's parts by name. `conflicts` names the cells left missing because their rows disagree.

    One that concerns a single signal begins "<signal> for ".
    """

    parts: Mapping[str, LevelContents]
    conflicts: tuple[str, ...] = ()


class SocrataQuery(NamedTuple):
    """`order` must give every row one place, and put first the rows that a new release changes."""

    columns: tuple[str, ...]
    order: str


@dataclass(frozen=True)
class PublishedFile:
    """One download. Its URLs are tried in order; with a `query`, it comes page by page.

    A file with an `optional` feature, such as "past versions", is not waited for, and takes only that with it.
    One that several sources share has a `folder` of its own, in the cache and in a mirror.
    `condense` turns a large download into a smaller form, which `read` takes.
    Of a live source, the last `vintages_kept` downloads that end on different dates are kept as its vintages.
    `archive` gives the publisher's dated copy of the file, by the last date in it.
    A second query on one data set has the name `extract`, in the cache and in a mirror.
    """

    urls: tuple[str, ...]
    read: Callable[[bytes], Contents]
    optional: str = ""
    folder: str = ""
    query: SocrataQuery | None = None
    condense: Callable[[bytes], bytes] | None = None
    vintages_kept: int = MOST_VINTAGES
    archive: Callable[[date], "PublishedFile"] | None = None
    extract: str = ""

    @property
    def name(self) -> str:
        return self.extract or self.published_name

    @property
    def published_name(self) -> str:
        return self.urls[0].rpartition("/")[2]


class Credit(NamedTuple):
    title: str
    credit: str
    licence: str
    url: str


class SameReporters(NamedTuple):
    """Where to find, as a source and a signal, the share of reporters that reported, and each disease's counts."""

    share: tuple[str, str]
    counts: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Level:
    """A source's figures for one kind of region. `signals` has the default first; it is empty if the file names them.

    `part` is its name in the files' readings, and `credit` its publisher's, where they are not the level's and the
    source's. The files of a level that is `on_demand` are not fetched until someone asks for it.
    `reporters` is by signal.
    """

    signals: tuple[str, ...]
    files: tuple[PublishedFile, ...] = ()
    omissions: tuple[Omission, ...] = ()
    part: str = ""
    credit: Credit | None = None
    on_demand: bool = False
    reporters: Mapping[str, SameReporters] = field(default_factory=dict)


class Ensemble(NamedTuple):
    """A hub's weekly forecast of one signal. `file_for` takes the Saturday that a file is named for."""

    signal: str
    credit: str
    file_for: Callable[[date], PublishedFile]


@dataclass(frozen=True)
class Source:
    """A publisher's data set, or a simulated one. `disease` is as it stands within a sentence.

    One with a `feature`, such as "wastewater levels", stands beside other sources' figures, and is never tested.
    """

    id: str
    title: str
    credit: str
    licence: str
    url: str
    cadence: Cadence
    live: bool
    levels: Mapping[str, Level]
    simulate: Callable[[str], Dataset] | None = None
    ensemble: Ensemble | None = None
    disease: str = ""
    feature: str = ""

    @property
    def files(self) -> tuple[PublishedFile, ...]:
        return tuple(dict.fromkeys(file for level in self.levels.values() for file in level.files))
