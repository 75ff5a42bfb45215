"""The record: alarms scored against hindsight, methods compared at equal risk, and calls replayed over vintages."""

from mast_core.evaluation.calls import CallScore, score_calls
from mast_core.evaluation.revisions import Revisions, replay
from mast_core.evaluation.scoring import Score, score
from mast_core.evaluation.tradeoff import DelayDifference, OperatingPoint, at_risk, delay_difference
from mast_core.evaluation.truth import Hindsight, hindsight

__all__ = [
    "CallScore",
    "DelayDifference",
    "Hindsight",
    "OperatingPoint",
    "Revisions",
    "Score",
    "at_risk",
    "delay_difference",
    "hindsight",
    "replay",
    "score",
    "score_calls",
]
