"""The paper's three scenarios, for MAST and Page's test: computed, and by the paper's extrapolation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from mast_core import Mast, Page
from mast_core.calibration.extrapolation import Extrapolation
from mast_core.calibration.operating import OperatingCurve
from mast_core.detectors import Detector
from mast_core.scenarios import SCENARIOS, extrapolated_curve, operating_curve
from mast_dashboard.caching import memoised

Value = TypeVar("Value")
ByScenario = dict[int, dict[str, Value]]

# Only α/σ matters, so every pair is computed at this σ, and pairs in the same ratio share a report.
SIGMA = 0.05


@dataclass(frozen=True, eq=False)
class Experiment:
    """One scenario, by detector's name. `extrapolations` is empty if they were not asked for."""

    scenario: int
    curves: dict[str, OperatingCurve]
    extrapolations: dict[str, Extrapolation]

    @property
    def winner(self) -> Literal["MAST", "Page"] | None:
        """The detector that is sooner at every risk that both can be set to, if either is."""
        mast, page = self.curves["MAST"], self.curves["Page"]
        _, in_mast, in_page = np.intersect1d(mast.risk, page.risk, return_indices=True)
        lead = page.delay[in_page] - mast.delay[in_mast]
        return "MAST" if (lead > 0).all() else "Page" if (lead < 0).all() else None

    def delay(self, detector: str, risk: float) -> float:
        curve = self.curves[detector]
        return float(np.interp(-np.log(risk), -np.log(curve.risk), curve.delay))


def experiments(alpha: float, sigma: float, extrapolated: bool = True) -> list[Experiment]:
    ratio = round(alpha / sigma, 9)
    curves = _each(operating_curve, ratio)
    lines = _each(extrapolated_curve, ratio) if extrapolated else {}
    return [Experiment(scenario, curves[scenario], lines.get(scenario, {})) for scenario in SCENARIOS]


def extrapolation_errors(trials: list[Experiment]) -> pd.DataFrame:
    """A row per scenario and detector: what the straight lines promise, and what their threshold really gives."""
    return pd.DataFrame(
        {
            "scenario": experiment.scenario,
            "detector": name,
            "risk": line.risk,
            "true_risk": line.true_risk,
            "threshold": line.threshold,
            "exact_threshold": line.exact_threshold,
            "delay": line.delay,
            "true_delay": line.true_delay,
        }
        for experiment in trials
        for name, line in experiment.extrapolations.items()
    )


# Room for every position of the two sliders. An entry is a few kilobytes.
@memoised(256)
def _each(compute: Callable[[int, Detector, float, float], Value], ratio: float) -> ByScenario[Value]:
    alpha = ratio * SIGMA
    detectors: dict[str, Detector] = {"MAST": Mast(), "Page": Page(alpha)}
    return {
        scenario: {name: compute(scenario, detector, alpha, SIGMA) for name, detector in detectors.items()}
        for scenario in SCENARIOS
    }
