"""The team's judgement, set beside a result: its notes, each with its alarm, and the agency's own level."""

from dataclasses import dataclass
from datetime import date

from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.changes import alarm_now, event_dates
from mast_dashboard.analysis.result import Result
from mast_dashboard.workspaces.records import Note, SavedLevel, Subject


@dataclass(frozen=True)
class PlacedNote:
    """`alarm` is the date that the note's alarm bears now, if it is still raised."""

    note: Note
    alarm: date | None
    is_current: bool


@dataclass(frozen=True)
class Judgement:
    """`notes` are newest first. Outside a workspace it is empty."""

    notes: tuple[Note, ...] = ()
    levels: tuple[SavedLevel, ...] = ()

    def level_for(self, result: Result) -> AgencyLevel | None:
        own = Subject.of_result(result)
        for saved in self.levels:
            if saved.holds_for(own):
                return saved.rule if saved.rule.in_reported_units(result).notna().any() else None
        return None

    def notes_on(self, result: Result) -> list[PlacedNote]:
        """Of its regions. A replay leaves out the notes that were written later, or on alarms that had not come yet."""
        own, regions = Subject.of_result(result), set(result.inputs.regions)
        notes = (note for note in self.notes if note.subject == own and note.region in regions)
        written = [note for note in notes if note.written_at.astimezone().date() <= (result.settings.as_of or date.max)]
        events = event_dates(result) if written else {}
        placed = (_placed(note, events.get(note.region, [])) for note in written)
        return [one for one in placed if one.alarm or not one.note.alarm or one.note.alarm <= result.last_date]


NO_JUDGEMENT = Judgement()


def _placed(note: Note, events: list[date]) -> PlacedNote:
    """A note is current while its alarm stands. One on a region is, until a later alarm comes."""
    standing = events[-1] if len(events) % 2 else None
    if note.alarm is None:
        return PlacedNote(note, None, not standing or standing <= note.written_at.date())
    alarm = alarm_now(events, note.alarm)
    return PlacedNote(note, alarm, alarm is not None and alarm == standing)
