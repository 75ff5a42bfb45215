"""What was reported, as known on one day. Every source and file ends up as a Dataset."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

Cadence = Literal["daily", "weekly"]
Unit = Literal["count", "proportion", "rate"]
# The provenance id of a user's own data.
FILE = "file"
RegionKind = Literal["state", "territory", "county", "country", "total", "other"]


@dataclass(frozen=True)
class Region:
    """A place. DC has the kind "state"; a national sum has the kind "total" and is never counted among regions."""

    name: str
    kind: RegionKind = "other"
    fips: str | None = None
    postal: str | None = None
    state: str | None = None
    population: int | None = None


@dataclass(frozen=True)
class Break:
    """Days, both included, whose reports cannot be compared with those around them."""

    start: date
    end: date
    reason: str


@dataclass(frozen=True, eq=False)
class Signal:
    """One measure for many regions.

    `values` has a row for every day, or every seventh day, and a float column per region. Counts are new,
    never cumulative, and keep their negative corrections. NaN is missing; zero is a reported zero. A week is
    dated by its last day. `provisional` says that the publisher routinely revises the newest report.
    `leads` says that it is a prompter view of the same illness than its source's other signal.
    `measure` is its short, plural name, for headlines.
    """

    name: str
    label: str
    values: pd.DataFrame
    cadence: Cadence
    unit: Unit = "count"
    breaks: tuple[Break, ...] = ()
    provisional: bool = False
    leads: bool = False
    measure: str = ""

    @property
    def step_days(self) -> int:
        return 7 if self.cadence == "weekly" else 1

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, for caches."""
        described = (self.name, self.cadence, self.unit, self.breaks, list(self.values.columns))
        digest = hashlib.sha256(repr(described).encode())
        digest.update(self.values.index.to_numpy("datetime64[D]").tobytes())
        digest.update(np.ascontiguousarray(self.values.to_numpy(float)).tobytes())
        return digest.hexdigest()

    def until(self, day: date) -> "Signal":
        return replace(self, values=self.values.loc[: pd.Timestamp(day)])


@dataclass(frozen=True)
class Provenance:
    """Where data came from. `notes` are warnings to show beside any result, such as a failed refresh."""

    id: str
    title: str
    credit: str = ""
    licence: str = ""
    url: str = ""
    simulated: bool = False
    ended: bool = False
    fetched_at: datetime | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Signals by name, the default first, and a Region for every column of any of them.

    `vintage` is the day these figures were published, where the publisher keeps its past versions.
    """

    signals: Mapping[str, Signal]
    regions: Mapping[str, Region]
    provenance: Provenance
    vintage: date | None = None

    def until(self, day: date) -> "Dataset":
        """The same figures without the reports dated after `day`."""
        return replace(self, signals={name: signal.until(day) for name, signal in self.signals.items()})
