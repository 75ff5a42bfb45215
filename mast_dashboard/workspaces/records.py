"""What a workspace holds. Each record is stored as JSON, so a new field needs a default, or else a migration."""

import secrets
from datetime import UTC, date, datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, AwareDatetime, Field

from data_sources import Archive, ReadOptions
from data_sources.dataset import FILE
from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.restriction import RestrictedArchive
from mast_dashboard.analysis.result import Result
from mast_dashboard.query.settings import Day, Exclusion, Validated

LONGEST_NAME, LONGEST_REASON = 80, 1000

Verdict = Literal["confirmed", "reporting-artefact", "watching"]


def new_key() -> str:
    return secrets.token_hex(16)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def _line(longest: int) -> AfterValidator:
    def checked(text: str) -> str:
        line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
        if not 0 < len(line) <= longest:
            raise ValueError(f"should have from 1 to {longest:,} characters")
        return line

    return AfterValidator(checked)


Name = Annotated[str, _line(LONGEST_NAME)]
Key = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]


class Subject(NamedTuple):
    """The figures that a note, an exclusion or a level is about. A file's own regions have no `level`."""

    source: str
    level: str
    signal: str
    group: str = ""

    @classmethod
    def of(cls, archive: Archive, signal: str) -> "Subject":
        whole = archive.whole if isinstance(archive, RestrictedArchive) else archive
        about = whole.provenance
        if about.id == FILE:
            return cls(FILE, "" if about.level == whole.base.provenance.level else about.level, signal, about.group)
        kinds = {region.kind for region in whole.regions.values()}
        return cls(about.id, next((kind for kind in ("hsa", "county", "country") if kind in kinds), "state"), signal)

    @classmethod
    def of_result(cls, result: Result) -> "Subject":
        return cls.of(result.archive, result.signal.name)


class SavedExclusion(Validated):
    """It holds for every group. With no signal, it was saved before the first export, and holds for any."""

    subject: Subject
    exclusion: Exclusion


class SavedLevel(Validated):
    subject: Subject
    rule: AgencyLevel

    def holds_for(self, subject: Subject) -> bool:
        """A rate holds at any level of the same data, and a count only where it was set."""
        return self.subject == (subject._replace(level=self.subject.level) if self.rule.per_100k else subject)


class Sharing(Validated):
    """What the reading link shows. `regions` are of `level`, and none means all."""

    regions: tuple[str, ...] = ()
    level: str = ""
    hide_under: int = Field(default=0, ge=0, le=1000)

    @property
    def is_restricted(self) -> bool:
        return bool(self.regions or self.hide_under)


class Workspace(Validated):
    """`view` is its saved settings, as in an address. `options` say how to read its first export."""

    name: Name
    kind: Literal["source", "state", "exports"]
    view: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    options: ReadOptions = ReadOptions()
    exclusions: tuple[SavedExclusion, ...] = ()
    levels: tuple[SavedLevel, ...] = ()
    sharing: Sharing = Sharing()
    channels: tuple[str, ...] = ()
    edit_key: Key = Field(default_factory=new_key, repr=False)
    read_key: Key = Field(default_factory=new_key, repr=False)
    created_at: AwareDatetime = Field(default_factory=now)


class Export(Validated):
    """What is known of an export without unpacking it. `day` is its vintage."""

    id: Key = Field(default_factory=new_key)
    day: date
    title: str
    last_date: date
    digest: str
    cells: int
    added_at: AwareDatetime = Field(default_factory=now)


class Note(Validated):
    """`alarm` is the date that its alarm bore then; without one it is about the region.

    An author who `is_signed_in` was named by the proxy. Any other typed their own name.
    """

    id: Key = Field(default_factory=new_key)
    subject: Subject
    region: str
    alarm: Day | None = None
    verdict: Verdict
    reason: Annotated[str, _line(LONGEST_REASON)]
    author: Name
    is_signed_in: bool = False
    written_at: AwareDatetime = Field(default_factory=now)


Stage = Literal["none", "raised", "growing", "past-peak", "ended"]


class LastSent(Validated):
    """What a channel has been told of one region: its latest alarm, how far that had got, and the agency's level."""

    alarm: date | None = None
    stage: Stage = "none"
    is_at_level: bool = False


class Told(Validated):
    """What a channel has been told of one subject, and the figures that this was last checked against."""

    subject: Subject
    figures: str
    calls: dict[str, LastSent] = Field(default_factory=dict)
    has_stopped: bool = False


class Delivery(Validated):
    """How things stand with one channel. `problem` is that of the last attempt, if it failed."""

    channel: str
    told: tuple[Told, ...] = ()
    sent_at: AwareDatetime | None = None
    sent_title: str = ""
    failures: int = 0
    failed_at: AwareDatetime | None = None
    problem: str = ""
