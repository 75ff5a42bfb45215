"""What changed in a region, in words."""

from datetime import date

from mast_core.situation import Call, Category
from mast_dashboard.disclosure import ANNOUNCED, Change, Kind
from mast_dashboard.text import words
from mast_dashboard.text.labels import CATEGORIES, OBSTACLES

_ALARM_NEWS = {
    Kind.NEW: "a new alarm, on figures to {day}",
    Kind.BACK_DATED: "a new alarm, which revised figures date to {day}",
    Kind.REOPENED: "the alarm of {day} stands again, on revised figures",
    Kind.WITHDRAWN: "the alarm of {was} is withdrawn, on revised figures",
    Kind.MOVED: "the alarm of {was} is now dated {day}",
    Kind.ENDED: "the last alarm ended on figures to {day}",
}


def what_happened(change: Change, call: Call | None, near: date) -> str:
    """For a list under the name of its kind. A region that is no longer in the data has no call."""
    day, was, alarm = (words.short_day(one, near) for one in (change.day, change.was, change.now.alarm))
    category, before = change.now.category, f"was {CATEGORIES[change.before.category].state}"
    now = f"now {CATEGORIES[category].state}"
    if call and call.obstacle and not call.is_judged and (category == Category.CANNOT_TELL or change.kind in ANNOUNCED):
        now = OBSTACLES[call.obstacle]
    match change.kind:
        case Kind.GROWING | Kind.PAST_PEAK:
            return before
        case Kind.OTHER:
            return f"{now}; {before}"
        case Kind.WITHDRAWN:
            return f"was {was}; {f'that of {alarm} stands' if change.now.stands else now}"
        case Kind.ENDED if category in (Category.RISING, Category.WATCH):
            return f"after a pause to {day}; signs of a new rise since"
    dates = f"{was} → {day}" if change.kind == Kind.MOVED else f"figures to {day}"
    return dates if category in (Category.GROWING, Category.STALLED) else f"{dates}; {now}"


def alarm_news(change: Change, near: date) -> str:
    """As a clause of its own; empty for a change that is not one in the alarm."""
    day, was = (words.short_day(one, near) for one in (change.day, change.was))
    return _ALARM_NEWS.get(change.kind, "").format(day=day, was=was)
