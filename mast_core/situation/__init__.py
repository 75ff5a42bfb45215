"""Where each region stands: its direction, its nowcast, its activity and its growth, beside the onset test's alarm.

`context_of` reads every region once. `describe` gives all that is free of R and δ, and `assess` makes each `Call`.
"""

from mast_core.situation.assess import assess, flagged
from mast_core.situation.call import HELD_BACK, Activity, Alarm, Call, Category, Direction, Flag, Obstacle, Usual
from mast_core.situation.context import Context, SecondSignal, context_of
from mast_core.situation.describe import Description, describe
from mast_core.situation.nowcast import Nowcast, nowcast
from mast_core.situation.parameters import DEFAULTS, CallParameters

__all__ = [
    "DEFAULTS",
    "HELD_BACK",
    "Activity",
    "Alarm",
    "Call",
    "CallParameters",
    "Category",
    "Context",
    "Description",
    "Direction",
    "Flag",
    "Nowcast",
    "Obstacle",
    "SecondSignal",
    "Usual",
    "assess",
    "context_of",
    "describe",
    "flagged",
    "nowcast",
]
