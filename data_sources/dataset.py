"""What was reported, as known on one day. Every source and file ends up as a Dataset."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.region_names import resolve_regions
from data_sources.regions import Region

Cadence = Literal["daily", "weekly"]
Unit = Literal["count", "proportion", "rate"]
# The provenance id of a user's own data.
FILE = "file"


@dataclass(frozen=True)
class Break:
    """Days, both included, whose reports cannot be compared with those around them."""

    start: date
    end: date
    reason: str


@dataclass(frozen=True)
class Omission:
    """Reports from `since` to `until`, of a state and its parts or of all, are left out of every vintage."""

    signal: str
    until: date
    reason: str
    state: str | None = None
    since: date = date.min

    def note(self, signal: "Signal") -> str:
        """As it could be told on the signal's last date: empty before the fault began, and with no end before that."""
        last = signal.values.index[-1].date()
        if last < self.since:
            return ""
        start = "" if self.since == date.min else f"from {self.since} "
        end = f"{'to' if start else 'up to'} {self.until}" if self.until <= last else "on" if start else "so far"
        whose = f"{self.state}'s figures" if self.state else "figures"
        return f"{signal.label} ({signal.name}): {whose} {start}{end} are left out. {self.reason}."


@dataclass(frozen=True, eq=False)
class Reporters:
    """What else is known of those who report a signal, by week and region, as of the same release.

    `share` is that of them who reported. `counts` are their figures for each of several diseases, this one among them.
    """

    share: pd.DataFrame | None
    counts: tuple[pd.DataFrame, ...]
    fingerprint: str


@dataclass(frozen=True, eq=False)
class Signal:
    """One measure for many regions.

    `values` has a row for every day, or every seventh day, and a float column per region. Counts are new,
    never cumulative, and keep their negative corrections. NaN is missing; zero is a reported zero. A week is
    dated by its last day. `provisional` says that the publisher routinely revises the newest report.
    `leads` says that it is a prompter view of the same illness than its source's other signal.
    `measure` is its short, plural name, for headlines.
    `suppressed` marks the figures that are withheld, or that are sums without a withheld part and so lower bounds.
    `strata` holds the same measure for each age or sex group, by its label.
    `dips_on_holidays` is false of figures that are known to be reported in full through them.
    `omissions` are the faulty figures that have been taken out.
    `is_condition` says that it is one of several diseases that its data list.
    `denominator` holds, for a proportion, the counts that it is a share of, where they are known.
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
    suppressed: pd.DataFrame | None = None
    strata: Mapping[str, "Signal"] = field(default_factory=dict)
    dips_on_holidays: bool = True
    reporters: Reporters | None = None
    omissions: tuple[Omission, ...] = ()
    is_condition: bool = False
    denominator: pd.DataFrame | None = None

    @property
    def step_days(self) -> int:
        return 7 if self.cadence == "weekly" else 1

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, for caches."""
        described = (self.name, self.cadence, self.unit, self.breaks, self.values.columns.tolist())
        digest = hashlib.sha256(repr(described).encode())
        digest.update(self.reporters.fingerprint.encode() if self.reporters else b"")
        digest.update(self.values.index.to_numpy("datetime64[D]").tobytes())
        for frame in (self.values, self.denominator):
            digest.update(b"" if frame is None else np.ascontiguousarray(frame.to_numpy(float).T).data)
        return digest.hexdigest()

    def until(self, day: date) -> "Signal":
        end = pd.Timestamp(day)
        return replace(
            self,
            values=self.values.loc[:end],
            suppressed=None if self.suppressed is None else self.suppressed.loc[:end],
            strata=lazy.mapped(self.strata, lambda one: one.until(day)),
            denominator=None if self.denominator is None else self.denominator.loc[:end],
        )


@dataclass(frozen=True)
class Provenance:
    """Where data came from. `notes` are warnings to show beside any result, such as a failed refresh.

    For a file, `level` says what its regions are, if they can be added up; `group` is the stratum in view; and
    `incomplete_days` how many of its last days may be short for its layout alone.
    """

    id: str
    title: str
    credit: str = ""
    licence: str = ""
    url: str = ""
    simulated: bool = False
    ended: bool = False
    fetched_at: datetime | None = None
    notes: tuple[str, ...] = ()
    level: str = ""
    group: str = ""
    incomplete_days: int = 0


@dataclass(frozen=True, eq=False)
class Dataset:
    """Signals by name, the default first, and a Region for every column of any of them.

    `vintage` is the day these figures were published, where the publisher keeps its past versions.
    `gazetteer` has the places with no figures of their own: the regions' counties, and regions that are not reported.
    """

    signals: Mapping[str, Signal]
    regions: Mapping[str, Region]
    provenance: Provenance
    vintage: date | None = None
    gazetteer: Mapping[str, Region] = field(default_factory=dict)

    @cached_property
    def members(self) -> Mapping[str, list[Region]]:
        """By the name of a region, the places of the gazetteer that make it up."""
        by_parent: dict[str, list[Region]] = {}
        for place in self.gazetteer.values():
            for parent in place.parents:
                by_parent.setdefault(parent.name, []).append(place)
        return by_parent

    def find(self, wanted: Iterable[str]) -> list[str]:
        """The full names of the regions that these names or codes stand for, in the order asked, each once."""
        return resolve_regions(wanted, self.regions, self.gazetteer)

    def until(self, day: date) -> "Dataset":
        """The same figures without the reports dated after `day`."""
        return replace(self, signals=lazy.mapped(self.signals, lambda signal: signal.until(day)))
