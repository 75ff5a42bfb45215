"""The team's judgement, set beside a result: its notes, each with its alarm, and the agency's own level."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from mast_core.evaluation.matching import MAX_MOVE_DAYS
from mast_dashboard.analysis.agency_level import AgencyLevel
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
        """Of its regions. A replay leaves out the notes on alarms that had not come yet."""
        own, regions = Subject.of_result(result), set(result.inputs.regions)
        notes = (note for note in self.notes if note.subject == own and note.region in regions)
        placed = (_placed(note, result) for note in notes)
        return [one for one in placed if one.alarm or not one.note.alarm or one.note.alarm <= result.last_date]


NO_JUDGEMENT = Judgement()


def alarm_now(events: pd.DataFrame, was: date) -> date | None:
    """Among one region's events, the onset that revisions have made of one: the nearest, or that of its wave."""
    onsets = [day.date() for day in events.date[events.event == "onset"]]
    if near := [day for day in onsets if abs((day - was).days) <= MAX_MOVE_DAYS]:
        return min(near, key=lambda day: abs(day - was))
    before = events[events.date <= pd.Timestamp(was)]
    return before.date.iloc[-1].date() if len(before) and before.event.iloc[-1] == "onset" else None


def _placed(note: Note, result: Result) -> PlacedNote:
    """A note is current while its alarm stands. One on a region is, until a later alarm comes."""
    events = result.live.events[result.live.events.region == note.region]
    standing = events.date.iloc[-1].date() if len(events) and events.event.iloc[-1] == "onset" else None
    if note.alarm is None:
        return PlacedNote(note, None, not standing or standing <= note.written_at.date())
    alarm = alarm_now(events, note.alarm)
    return PlacedNote(note, alarm, alarm is not None and alarm == standing)
