"""Where each region stands: its direction, its nowcast, its activity and its growth, beside the onset test's alarm.

`context_of` reads every region once. `describe` gives all that does not depend on R or δ, and `assess` adds the rest.
"""

from mast_core.situation.context import Context, SecondSignal, context_of
from mast_core.situation.describe import describe
from mast_core.situation.doubts import FEWEST_COUNTS
from mast_core.situation.nowcast import Nowcast, nowcast
from mast_core.situation.standing import assess

__all__ = [
    "FEWEST_COUNTS",
    "Context",
    "Nowcast",
    "SecondSignal",
    "assess",
    "context_of",
    "describe",
    "nowcast",
]
