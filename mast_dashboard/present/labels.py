"""The names of verdicts, changes and data faults."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Standing(NamedTuple):
    """`glyph` goes wherever the colour does, so that colour never carries the meaning alone."""

    label: str
    glyph: str
    meaning: str


# The standings, and two that a reader is told apart: `shown_as` says when.
STANDINGS = {
    "growing": Standing("Growing", "▲", "An alarm stands, and a further rise is at least as likely as not."),
    "watch": Standing("Watch", "◆", "No alarm yet, but the evidence is over half way to one."),
    "rising": Standing("Rising, no alarm", "↗", "A rise is likely, but the evidence is under half way to an alarm."),
    "levelling-off": Standing("Levelling off", "→", "An alarm stands, but the direction is no longer clear."),
    "past-peak": Standing("Past peak", "↘", "An alarm still stands, but the figures have fallen and a fall is likely."),
    "level": Standing("Level", "●", "No alarm, and no clear direction."),
    "declining": Standing("Declining", "▼", "No alarm; the figures have fallen, and a further fall is likely."),
    "very-low": Standing("Very low", "○", "Activity is low, on too few counts to tell a direction."),
    "cannot-tell": Standing("Cannot tell", "?", "Reports are late, too few or too recent to judge."),
}
SHADING = "Shade gives activity: the palest is very low."
CHOOSE_A_STATE = "For a map, choose a state under “Within”, in the settings."
NO_CHANGE = "No alarm was raised, withdrawn or ended, and every region stands where it did."
DOUBTS = {"stale": "no usable report", "too-short": "too little to compare with", "too-few": "too few cases"}
ACTIVITIES = {"very-low": "Very low", "low": "Low", "moderate": "Moderate", "high": "High", "very-high": "Very high"}
CHANGES = {
    "new": Standing("New alarms", "▲", ""),
    "back-dated": Standing("New alarms, back-dated", "▲", "Revised figures put these in a week already reported on."),
    "reopened": Standing("Alarms reopened", "▲", "These had been called over; revised figures say not."),
    "unsure": Standing("Possible rise, on very few cases or doubtful reports", "?", ""),
    "growing": Standing("Now growing, on an earlier alarm", "▲", ""),
    "withdrawn": Standing("Alarms withdrawn", "✕", "Revised figures no longer raise these."),
    "moved": Standing("Alarms moved to another date", "↔", ""),
    "past-peak": Standing("Newly past their peak", "↘", ""),
    "ended": Standing("Growth ended", "▼", ""),
    "other": Standing("Other changes", "·", ""),
}
SET_ASIDE = ("jump", "negative", "after-silence", "break")
REASONS = {
    "spread": "covers the silent days before it, and was spread over them",
    "silent": "zero read as no report",
    "missing": "missing or excluded: read as a gap",
    "negative": "negative correction: set aside",
    "after-silence": "first report after a long silence: set aside",
    "jump": "unusual jump: set aside, since the report before showed none",
    "drop": "abrupt drop: it cannot end an alarm by itself",
    "break": "at or just after a break in reporting: nothing to compare it with",
}


def shown_as(rows: Any) -> Any:
    """The key in STANDINGS of one status row, or of each row of a table."""
    levelling_off = (rows.standing == "level") & (rows.status == "growing")
    very_low = (rows.status == "too-few") & (rows.activity == "low")
    keys = np.select([levelling_off, very_low], ["levelling-off", "very-low"], rows.standing)
    return pd.Series(keys, rows.index) if keys.ndim else keys.item()
