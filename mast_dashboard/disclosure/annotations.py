"""What a team sets beside a report: its notes, its exclusions' reasons, and the agency's own level."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, AwareDatetime, Field

from mast_dashboard.analysis.changes import alarm_now
from mast_dashboard.disclosure.agency_level import AgencyLevel, Excluded
from mast_dashboard.disclosure.relatives import for_parents
from mast_dashboard.disclosure.report import Report
from mast_dashboard.disclosure.subject import Subject
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Day, Exclusion, Validated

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
Reason = Annotated[str, _line(LONGEST_REASON)]
Key = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]


class SavedLevel(Validated):
    """`in_words` is the rule as it read when it was saved, for the workspace's history."""

    subject: Subject
    rule: AgencyLevel
    in_words: str = ""

    def holds_for(self, subject: Subject) -> bool:
        """A rate holds at any level of the same data, and a count only where it was set."""
        are_rates = all(one.per_100k for one in self.rule.conditions if one.on)
        return self.subject == (subject._replace(level=self.subject.level) if are_rates else subject)


class SavedExclusion(Validated):
    """It holds for every group. With no signal, it was saved before the first export, and holds for any.

    One from an earlier release has no author and no time.
    """

    subject: Subject
    exclusion: Exclusion
    reason: Reason | None = None
    author: Reason | None = None
    made_at: AwareDatetime | None = None

    @property
    def identity(self) -> tuple[Subject, Exclusion]:
        return self.subject, self.exclusion


class OfTheDay(NamedTuple):
    """What a workspace had saved on a replay's day, as it bears on one report. With no `settings`, it is not known.

    `other_data` names those of its level, group and signal that were others.
    """

    settings: Settings | None = None
    levels: tuple[SavedLevel, ...] = ()
    excluded: Excluded = lambda *_: ()
    other_data: tuple[str, ...] = ()


class Note(Validated):
    """`alarm` is the date that its alarm bore then; without one it is about the region.

    An author who `is_signed_in` was named by their account. Any other typed their own name.
    """

    id: Key = Field(default_factory=new_key)
    subject: Subject
    region: str
    alarm: Day | None = None
    verdict: Verdict
    reason: Reason
    author: Name
    is_signed_in: bool = False
    written_at: AwareDatetime = Field(default_factory=now)


@dataclass(frozen=True)
class PlacedNote:
    """`alarm` is the date that the note's alarm bears now, if it is still raised."""

    note: Note
    alarm: date | None
    is_current: bool


@dataclass(frozen=True)
class Annotations:
    """`notes` are newest first. Outside a workspace it is empty."""

    notes: tuple[Note, ...] = ()
    levels: tuple[SavedLevel, ...] = ()
    excluded: Excluded = lambda *_: ()
    exclusions: tuple[SavedExclusion, ...] = ()
    of_the_day: OfTheDay | None = None

    def saved_as(self, exclusion: Exclusion, report: Report) -> SavedExclusion | None:
        """The record behind one of a report's exclusions. That of a sum is its part's."""
        source, level, signal, _ = report.subject
        same = [
            one
            for one in self.exclusions
            if one.subject.source == source and one.subject.signal in ("", signal)
            if one.exclusion[1:] == exclusion[1:]
        ]
        own = (one for one in same if one.exclusion == exclusion and one.subject.level == level)
        # A narrowed link is told nothing of the parts.
        of_part = (one for one in same if not report.policy.regions and exclusion in _in_sums(one, report))
        return next(own, None) or next(of_part, None)

    def excluded_on_the_day(self, report: Report) -> list[Exclusion]:
        """Of the regions that its reader may see."""
        then = self.of_the_day.excluded(report._result.archive, (report.signal.name,)) if self.of_the_day else ()
        return [one for one in then if one.region == EVERY_REGION or report.policy.shows(one.region)]

    def saved_for(self, report: Report) -> AgencyLevel | None:
        return next((one.rule for one in self.levels if one.holds_for(report.subject)), None)

    def level_for(self, report: Report) -> AgencyLevel | None:
        """None too where no region can be judged, unless that is for want of other figures, which must be said."""
        if (rule := self.saved_for(report)) is None:
            return None
        with suppress(*USER_ERRORS):
            rule = rule.mapped(lambda one: one.bound(report, self.excluded))
        return rule if not rule.is_plain or len(rule.judged(report).met.columns) else None

    def notes_on(self, report: Report) -> list[PlacedNote]:
        """Of its regions. A replay leaves out the notes that were written later, or on alarms that had not come yet."""
        subject, regions = report.subject, set(report.regions)
        notes = (note for note in self.notes if note.subject == subject and note.region in regions)
        written = [note for note in notes if note.written_at.astimezone().date() <= (report.settings.as_of or date.max)]
        events = report.alarm_dates if written else {}
        placed = (_placed(note, events.get(note.region, [])) for note in written)
        return [one for one in placed if one.alarm or not one.note.alarm or one.note.alarm <= report.last_date]


NO_ANNOTATIONS = Annotations()


def _in_sums(saved: SavedExclusion, report: Report) -> list[Exclusion]:
    archive = report._result.archive
    if saved.subject.level == report.subject.level or not archive.base.levels:
        return []
    with suppress(*USER_ERRORS, KeyError):
        return for_parents([saved.exclusion], archive.at(saved.subject.level or None).regions, archive)
    return []


def _placed(note: Note, events: list[date]) -> PlacedNote:
    """A note is current while its alarm stands. One on a region is, until a later alarm comes."""
    standing = events[-1] if len(events) % 2 else None
    if note.alarm is None:
        return PlacedNote(note, None, not standing or standing <= note.written_at.date())
    alarm = alarm_now(events, note.alarm)
    return PlacedNote(note, alarm, alarm is not None and alarm == standing)
