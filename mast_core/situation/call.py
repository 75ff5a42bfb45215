"""What is said of one region: its alarm, its direction, its activity, and what qualifies them."""

import enum
from dataclasses import dataclass
from enum import StrEnum, auto


class Alarm(StrEnum):
    NONE = "not-growing"
    WATCH = "watch"
    RAISED = "growing"


class Direction(StrEnum):
    """From the lowest up."""

    FALLING = "falling"
    LEVEL = "level"
    RISING = "rising"


class Activity(StrEnum):
    """From the lowest up."""

    VERY_LOW = "very-low"
    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very-high"


class Obstacle(StrEnum):
    """Why a region has no direction."""

    STALE = "stale"
    TOO_SHORT = "too-short"
    TOO_FEW = "too-few"


class Usual(StrEnum):
    """Small counts, against their baseline."""

    WITHIN = "within"
    ABOVE = "above"


class Category(StrEnum):
    """The most pressing first."""

    GROWING = "growing"
    ABOVE_USUAL = "above-usual"
    WATCH = "watch"
    RISING = "rising"
    LEVELLING_OFF = "levelling-off"
    STALLED = "stalled"
    PAST_PEAK = "past-peak"
    LEVEL = "level"
    DECLINING = "declining"
    USUAL = "usual"
    VERY_LOW = "very-low"
    CANNOT_TELL = "cannot-tell"


class Flag(enum.Flag):
    """Data-quality flags, in the order in which they are told."""

    SUPPRESSED = auto()
    PARTLY_SUPPRESSED = auto()
    STILL_REPORTING = auto()
    """The call is that of earlier weeks, since the newest are lower bounds and would give a lower one."""
    HOLIDAY = auto()
    """The same, for a holiday's week."""
    POSSIBLE_BACKLOG = auto()
    INCOMPLETE = auto()
    """The newest report is a drop that nothing corroborates, or that one of the next two explains."""
    LOW_COVERAGE = auto()
    """Fewer hospitals reported than usually do."""
    COMMON_FALL = auto()
    """The other diseases that the same hospitals report fell suddenly too."""
    JUMP = auto()
    CORRECTION = auto()
    AFTER_SILENCE = auto()
    UNCOMPARED = auto()
    EXCLUDED = auto()
    IN_BREAK = auto()
    STALL = auto()
    """The alarm's δl is under 1, so it says that a decline has stalled, and not that growth has begun."""
    THRESHOLD_RAISED = auto()
    HIDDEN = auto()
    ROUNDED = auto()


_CATEGORY_URGENCY = dict(zip(Category, (4.5, 5, 2.5, 1.5, 2.25, 1, 1, 0, -0.5, -2, -2, -0.25), strict=True))
_ACTIVITY_URGENCY = dict(zip(Activity, (0, 1, 2, 4, 6), strict=True))
NO_FLAGS = Flag(0)
# With any of these, the call does not rest on the latest week.
HELD_BACK = Flag.STILL_REPORTING | Flag.HOLIDAY | Flag.INCOMPLETE


@dataclass(frozen=True)
class Call:
    """It has a direction or else an obstacle. An alarm may stand beside either. Small counts are `usual`, or not.

    >>> Call(Alarm.RAISED, Direction.FALLING, Activity.HIGH).category
    <Category.PAST_PEAK: 'past-peak'>
    """

    alarm: Alarm
    direction: Direction | None
    activity: Activity | None = None
    obstacle: Obstacle | None = None
    flags: Flag = NO_FLAGS
    usual: Usual | None = None

    @property
    def is_judged(self) -> bool:
        """Whether its alarm, or the lack of one, can be relied on. A ratio's alarm on few counts cannot."""
        by_baseline = self.usual == Usual.ABOVE or (self.usual == Usual.WITHIN and self.alarm != Alarm.RAISED)
        return by_baseline or not self.obstacle

    @property
    def urgency(self) -> float:
        """How much it needs attention, from its category and its activity. It orders lists, and is never shown.

        >>> high = Call(Alarm.RAISED, Direction.LEVEL, Activity.VERY_HIGH)
        >>> high.urgency > Call(Alarm.RAISED, Direction.RISING, Activity.MODERATE).urgency
        True
        """
        category = self.category
        activity = Activity.MODERATE if category == Category.ABOVE_USUAL else self.activity or Activity.LOW
        return _CATEGORY_URGENCY[category] + _ACTIVITY_URGENCY[activity]

    @property
    def category(self) -> Category:
        if self.usual == Usual.ABOVE and self.direction in (None, Direction.LEVEL):
            return Category.ABOVE_USUAL
        if self.direction is None:
            if self.usual and self.alarm == Alarm.WATCH:
                return Category.WATCH
            is_low = self.obstacle == Obstacle.TOO_FEW and self.activity == Activity.VERY_LOW
            return Category.VERY_LOW if is_low else Category.USUAL if self.usual else Category.CANNOT_TELL
        is_stall = Flag.STALL in self.flags
        match self.alarm, self.direction:
            case Alarm.RAISED, Direction.RISING:
                return Category.GROWING
            case Alarm.RAISED, Direction.LEVEL:
                return Category.STALLED if is_stall else Category.LEVELLING_OFF
            case Alarm.RAISED, Direction.FALLING if not is_stall:
                return Category.PAST_PEAK
            case _, Direction.FALLING:
                return Category.DECLINING
            case Alarm.WATCH, _:
                return Category.WATCH
            case _, Direction.RISING:
                return Category.RISING
        return Category.LEVEL
