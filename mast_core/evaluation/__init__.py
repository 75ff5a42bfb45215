"""The record: alarms scored against hindsight, methods compared at equal risk, and calls replayed over vintages."""

from mast_core.evaluation.scoring import Score, score
from mast_core.evaluation.truth import Hindsight, hindsight

__all__ = ["Hindsight", "Score", "hindsight", "score"]
