"""The one vocabulary of calls, changes and data faults."""

from typing import NamedTuple

from mast_core.situation import Activity, Category, Flag, Obstacle
from mast_dashboard.disclosure import Kind


class Wording(NamedTuple):
    """`glyph` goes wherever the colour does, so that colour never carries the meaning alone.

    `state` follows "is" or "was", and `heading` follows a measure, as in "Admissions are rising".
    """

    label: str
    glyph: str
    colour: str
    state: str
    heading: str
    meaning: str


class Group(NamedTuple):
    """A kind of change. `brief` names it in a message's title."""

    label: str
    glyph: str
    brief: str = ""
    meaning: str = ""


# assets/content.css has the same colours, for the badges.
CATEGORIES = {
    Category.GROWING: Wording(
        *("Growing", "▲", "#b4361b", "growing", "are rising"),
        "An alarm stands, and a further rise is at least as likely as not.",
    ),
    Category.ABOVE_USUAL: Wording(
        *("Above usual", "!", "#a1195b", "above usual", "are above their usual level"),
        "An alarm stands: the counts are small, but more than chance explains.",
    ),
    Category.WATCH: Wording(
        *("Watch", "◆", "#e0a010", "on watch", "are on watch"),
        "No alarm yet, but the evidence is over half way to one.",
    ),
    Category.RISING: Wording(
        *("Rising, no alarm", "↗", "#f0cf7a", "rising with no alarm yet", "are rising, with no alarm yet,"),
        "A rise is more likely than not, but the evidence is under half way to an alarm.",
    ),
    Category.LEVELLING_OFF: Wording(
        *("Levelling off", "→", "#8a5a14", "levelling off", "may be levelling off"),
        "An alarm stands, but the direction is no longer clear.",
    ),
    Category.STALLED: Wording(
        *("Decline stalled", "=", "#5f7d6e", "stalled", "show a decline that has stalled"),
        "Only where the growth to ignore is below none: an alarm says that the figures no longer fall that fast.",
    ),
    Category.PAST_PEAK: Wording(
        *("Past peak", "↘", "#6a51a3", "past the peak", "look past their peak"),
        "An alarm still stands, but the figures have fallen and a fall is likely.",
    ),
    Category.LEVEL: Wording(
        *("Level", "●", "#8795a3", "level", "show no clear trend"), "No alarm, and no clear direction."
    ),
    Category.DECLINING: Wording(
        *("Declining", "▼", "#2b76b0", "declining", "are falling"),
        "The figures have fallen, and a further fall is more likely than not.",
    ),
    Category.USUAL: Wording(
        *("No excess", "◦", "#d5dde5", "showing no excess", "show no excess"),
        "Too few counts to tell a direction, and no more than their past explains.",
    ),
    Category.VERY_LOW: Wording(
        *("Very low", "○", "#eef1f5", "very low", "are very low"),
        "Activity is low, on too few counts to tell a direction.",
    ),
    Category.CANNOT_TELL: Wording(
        *("Cannot tell", "?", "#ffffff", "not testable", "cannot be judged"),
        "Reports are late, too few or too recent to judge.",
    ),
}
SHADING = "Shade gives activity: the palest is very low."
CHOOSE_A_STATE = "For a map, choose a state under “Within”, in the settings."
NO_CHANGE = "No alarm was raised, withdrawn or ended, and every region stands where it did."
OBSTACLES = {
    Obstacle.STALE: "no usable report",
    Obstacle.TOO_SHORT: "too little to compare with",
    Obstacle.TOO_FEW: "too few cases",
}
ACTIVITIES = {level: level.replace("-", " ").capitalize() for level in Activity}
# In full, for a region's own page. A table has the short form, which is the API's.
FLAGS = {
    Flag.PARTLY_SUPPRESSED: "The latest week leaves out suppressed or missing cells, so it is a lower bound.",
    Flag.STILL_REPORTING: "This call rests on the weeks before the newest reports, which may be unfinished.",
    Flag.HOLIDAY: "This call rests on the weeks before the holiday.",
    Flag.POSSIBLE_BACKLOG: "The alarm came just after an abrupt jump. It may be a backlog of late reports: verify it.",
    Flag.INCOMPLETE: "The newest report looks incomplete. The call does not rest on it.",
    Flag.LOW_COVERAGE: "Only {share:.0%} of hospitals reported, which is fewer than usual.",
    Flag.COMMON_FALL: "The other diseases fell at once too, as they do when hospitals have not reported.",
    Flag.JUMP: "The newest report is an unusual jump: verify it. It can raise no alarm, unless the next is high too.",
    Flag.CORRECTION: "The newest report is a negative correction, and is set aside.",
    Flag.AFTER_SILENCE: "The newest report ends a long silence, and is set aside.",
    Flag.UNCOMPARED: "There are too few earlier counts to test these against. Check them by eye.",
    Flag.EXCLUDED: "The newest report was excluded by the analyst, so the call is that of the report before.",
    Flag.IN_BREAK: "The alarm was raised during a break in reporting, and may only show more places reporting.",
    Flag.THRESHOLD_RAISED: "The threshold is {factor:g} times its usual height, as the last alarms came to little.",
}
UNSURE = Group("Possible rise, on very few cases or doubtful reports", "?")
CHANGES = {
    Kind.NEW: Group("New alarms", "▲", "new alarm"),
    Kind.BACK_DATED: Group(
        "New alarms, back-dated", "▲", "new alarm", "Revised figures put these in a week already reported on."
    ),
    Kind.REOPENED: Group(
        "Alarms reopened", "▲", "alarm reopened", "These had been called over; revised figures say not."
    ),
    Kind.GROWING: Group("Now growing, on an earlier alarm", "▲", "now growing"),
    Kind.WITHDRAWN: Group("Alarms withdrawn", "✕", "alarm withdrawn", "The figures no longer raise these."),
    Kind.MOVED: Group("Alarms moved to another date", "↔"),
    Kind.PAST_PEAK: Group("Newly past their peak", "↘", "peak passed"),
    Kind.ENDED: Group("Alarms ended", "▼", "alarm ended"),
    Kind.OTHER: Group("Other changes", "·"),
}
STALLS = {
    kind: Group(
        "Declines that have slowed or stalled", "=", "decline stalled", "These alarms do not say that growth has begun."
    )
    for kind in (Kind.NEW, Kind.BACK_DATED)
}
SET_ASIDE = ("jump", "negative", "after-silence", "break", "thin")
REASONS = {
    "spread": "covers the silent days before it, and was spread over them",
    "silent": "zero read as no report",
    "missing": "missing or excluded: read as a gap",
    "negative": "negative correction: set aside",
    "thin": "a share of far fewer visits or tests than usual: set aside",
    "after-silence": "first report after a long silence: set aside",
    "jump": "unusual jump: set aside, since the report before showed none",
    "drop": "abrupt drop: it cannot end an alarm by itself",
    "coverage": "a change in how many hospitals reported can explain its change, so it raises no alarm",
    "break": "at or just after a break in reporting: nothing to compare it with",
}


def change_group(kind: Kind, is_stall_test: bool) -> Group:
    return (CHANGES | STALLS if is_stall_test else CHANGES)[kind]


def glyph_class(category: Category, activity: Activity | None = None) -> str:
    """A call at a low level is drawn quietly. An excess is news at any level."""
    is_quiet = activity in (Activity.VERY_LOW, Activity.LOW) and category != Category.ABOVE_USUAL
    return f"glyph {category}{' quiet' if is_quiet else ''}"
