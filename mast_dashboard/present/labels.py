"""The names of verdicts, changes and data faults."""

from typing import NamedTuple


class Standing(NamedTuple):
    """`glyph` goes wherever the colour does, so that colour never carries the meaning alone."""

    label: str
    glyph: str
    meaning: str


STANDINGS = {
    "growing": Standing("Growing", "▲", "An alarm was raised, and the wave has not ended or turned down."),
    "watch": Standing("Watch", "◆", "No alarm yet, but the evidence is over half way to one."),
    "rising": Standing("Rising, no alarm", "↗", "The last weeks rose, but the evidence is under half way to an alarm."),
    "past-peak": Standing("Past peak", "↘", "The wave's alarm still stands, but the last weeks fell."),
    "level": Standing("Level", "●", "No alarm, and no clear trend."),
    "declining": Standing("Declining", "▼", "No alarm, and the last weeks fell."),
    "cannot-tell": Standing("Cannot tell", "?", "Reports are late, too few or too recent to judge."),
}
DOUBTS = {"stale": "no usable report", "too-short": "too little to compare with", "too-few": "counts too low"}
TRENDS = {"rising": "rising", "level": "no clear trend", "falling": "falling"}
ACTIVITIES = {"low": "Low", "moderate": "Moderate", "high": "High", "very-high": "Very high"}
CHANGES = {
    "new": Standing("New alarms", "▲", ""),
    "back-dated": Standing("New alarms, back-dated", "▲", "Revised figures put these in a week already reported on."),
    "reopened": Standing("Alarms reopened", "▲", "These had been called over; revised figures say not."),
    "unsure": Standing("New alarms, where the data cannot tell", "?", ""),
    "withdrawn": Standing("Alarms withdrawn", "✕", "Revised figures no longer raise these."),
    "moved": Standing("Alarms moved to another date", "↔", ""),
    "past-peak": Standing("Newly past their peak", "↘", ""),
    "ended": Standing("Growth ended", "▼", ""),
}
REASONS = {
    "spread": "covers the silent days before it, and was spread over them",
    "silent": "zero read as no report",
    "missing": "missing or excluded: read as a gap",
    "negative": "negative correction: set aside",
    "after-silence": "first report after a long silence: set aside",
    "jump": "unusual jump: set aside, since the report before showed none",
    "drop": "abrupt drop: not allowed to end growth or turn the trend",
    "break": "at or just after a break in reporting: nothing to compare it with",
}
