"""What a workspace holds. Each record is stored as JSON, so a new field needs a default, or else a migration."""

from datetime import date
from typing import Literal, Self

from pydantic import AliasChoices, AwareDatetime, Field, model_validator

from data_sources import ReadOptions
from mast_dashboard.disclosure import SavedExclusion, Subject
from mast_dashboard.disclosure.annotations import Key, Name, Reason, SavedLevel, new_key, now
from mast_dashboard.query.values import Validated

# On a user's own data, a new link hides counts from 1 to 4.
HIDE_UNDER = 5
READERS, TEAM = "Readers", "Team"


class Link(Validated):
    """A reading link, and what it shows. `regions` are of `level`, and none means all.

    The one that `is_team` goes in the team's own alerts, feed and briefs.
    """

    name: Name
    key: Key = Field(default_factory=new_key, repr=False)
    regions: tuple[str, ...] = ()
    level: str = ""
    hide_under: int = Field(default=0, ge=0, le=1000)
    is_team: bool = False

    @property
    def is_restricted(self) -> bool:
        return bool(self.regions or self.hide_under)

    @property
    def policy(self) -> tuple[frozenset[str], str, int]:
        return frozenset(self.regions), self.level, self.hide_under


def new_link(name: str, kind: str, is_team: bool = False) -> Link:
    return Link(name=name, hide_under=HIDE_UNDER if kind == "exports" else 0, is_team=is_team)


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


class Workspace(Validated):
    """`view` is its saved settings, as in an address. `options` say how to read its first export.

    One that expires is an upload.
    """

    name: Name
    kind: Literal["source", "state", "exports"]
    view: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    options: ReadOptions = ReadOptions()
    exclusions: tuple[SavedExclusion, ...] = ()
    levels: tuple[SavedLevel, ...] = ()
    links: tuple[Link, ...] = Field(
        default_factory=lambda given: (new_link(READERS, given["kind"]), new_link(TEAM, given["kind"], is_team=True))
    )
    channels: tuple[str, ...] = ()
    edit_key: Key = Field(default_factory=new_key, repr=False)
    created_at: AwareDatetime = Field(default_factory=now)
    expires_at: AwareDatetime | None = None
    # The digests of exports that a folder must not add again.
    taken_back: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _links_can_be_told_apart(self) -> Self:
        if len({folded(link.name) for link in self.links}) < len(self.links):
            raise ValueError("Two links have the same name.")
        if not self.expires_at and sum(link.is_team for link in self.links) != 1:
            raise ValueError("A workspace has one link for its team.")
        return self

    @property
    def team_link(self) -> Link:
        return next(link for link in self.links if link.is_team)

    def link(self, name: str) -> Link | None:
        wanted = folded(Link(name=name).name)
        return next((link for link in self.links if folded(link.name) == wanted), None)


class EarlierSettings(Validated):
    """What a workspace had saved until it was first changed on `day`. With no `view`, that was not recorded."""

    day: date
    view: dict[str, tuple[str, ...]] | None = None
    exclusions: tuple[SavedExclusion, ...] = ()
    levels: tuple[SavedLevel, ...] = ()


class Export(Validated):
    """What is known of an export without unpacking it. `day` is its vintage.

    With a `base`, its figures are stored as their difference from that export's.
    """

    id: Key = Field(default_factory=new_key)
    day: date
    title: str
    last_date: date
    digest: str
    cells: int
    base: Key | None = None
    added_at: AwareDatetime = Field(default_factory=now)


class Copy(Validated):
    """An issued report as one policy shows it, at the lasting link `key`. `links` had that policy when it was issued.

    The full copy `needs_key`, that of the workspace, unless a reading link showed as much.
    """

    key: Key = Field(default_factory=new_key, repr=False)
    links: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    level: str = ""
    hide_under: int = 0
    needs_key: bool = False
    headline: str

    def is_for(self, link: Link | None) -> bool:
        """With no link, it is an editor who asks."""
        return (frozenset(self.regions), self.level, self.hide_under) == (link or Link(name=TEAM)).policy


class Issued(Validated):
    """A report that was issued. They are numbered from 1, and a correction names the one that it `corrects`.

    A state's brief has its disease's `source`.
    """

    number: int
    kind: Literal["brief", "bulletin"]
    source: str = ""
    message: tuple[str, ...] = ()
    author: Reason
    corrects: int | None = None
    issued_at: AwareDatetime = Field(default_factory=now)
    withdrawn_at: AwareDatetime | None = None

    def corrected_by(self, reports: list["Issued"]) -> list[int]:
        """The numbers of its corrections that have not been withdrawn."""
        return [one.number for one in reports if one.corrects == self.number and not one.withdrawn_at]


Stage = Literal["none", "raised", "growing", "past-peak", "ended"]


class LastSent(Validated):
    """What a channel has been told of one region: its latest alarm, how far that had got, and the agency's level.

    Where any case is news, `cases` is how many there have been.
    """

    alarm: date | None = None
    stage: Stage = "none"
    is_at_level: bool = False
    cases: float = 0


class SubjectSent(Validated):
    """What a channel has been told of one subject, and what this was last checked against.

    `figures` is a hash, and `choices` has one for each part of the workspace that can move a call.
    `missing` are the saved regions that the data lacked.
    """

    subject: Subject
    figures: str
    choices: dict[str, str] = Field(default_factory=dict)
    calls: dict[str, LastSent] = Field(default_factory=dict)
    has_stopped: bool = False
    missing: tuple[str, ...] = ()


class RecipientSent(Validated):
    """`unconfirmed` counts the sends since `last_sent` that had no answer. `given_up` says so of the last message."""

    last_sent: tuple[SubjectSent, ...] = ()
    unconfirmed: int = 0
    given_up: str = ""


class Delivery(Validated):
    """How things stand with one channel. `problem` is that of the last attempt, if it failed.

    `last_sent` is what every recipient has had. While they differ, `recipients` holds each one's own, by its id.
    """

    channel: str
    last_sent: tuple[SubjectSent, ...] = Field(default=(), validation_alias=AliasChoices("last_sent", "told"))
    recipients: dict[str, RecipientSent] = Field(default_factory=dict)
    sent_at: AwareDatetime | None = None
    sent_title: str = ""
    failures: int = 0
    failed_at: AwareDatetime | None = None
    problem: str = ""
