"""Waves reach many regions together, so each may borrow evidence from the others."""

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.detectors import Detector
from mast_core.realtime.increments import standardise
from mast_core.realtime.prepared import Prepared


def borrowed_evidence(prepared: Prepared, detector: Detector, parts: Bools) -> Floats:
    """By date and region, what to add to z. `parts` marks the regions that are no total of others."""
    parameters = prepared.parameters
    score, _ = standardise(prepared.steps.log_ratio, prepared.steps.sd, detector)
    has_score = parts & ~np.isnan(score)
    lent = np.where(has_score, np.clip(score, -parameters.pooled_z, parameters.pooled_z), 0)
    mean = (lent.sum(axis=1, keepdims=True) - lent) / np.maximum(has_score.sum(axis=1, keepdims=True) - has_score, 1)
    return np.clip(parameters.pooled_share * mean, -parameters.largest_borrowed, parameters.largest_borrowed)
