"""What each report of one signal says about growth, and how surely."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.noise import estimate_noise
from mast_core.realtime.parameters import MONTH, Parameters
from mast_core.realtime.ratios import compare
from mast_core.realtime.reports import Note, read_reports
from mast_core.realtime.series import Series
from mast_core.windows import lagged


@dataclass(frozen=True)
class Evidence:
    """Dates-by-regions arrays. `log_ratio` is NaN where a row adds nothing to the test.

    `span`, `spread` and `quantum` are those of the reports, and `scale` and `first_fall` of the noise.
    """

    log_ratio: Floats
    sd: Floats
    note: Ints
    first_fall: Bools
    span: Ints
    spread: Floats
    quantum: Floats
    scale: np.ndarray

    @property
    def dropped(self) -> Bools:
        return self.note == Note.DROP


def weigh(series: Series, parameters: Parameters) -> Evidence:
    reports, eras = read_reports(series, parameters), series.eras()
    ratios = compare(reports, eras, parameters)
    noise = estimate_noise(ratios, np.maximum(reports.span, 1.0) * series.step_days, series.step_days, parameters)
    just_after_break = eras != lagged(eras.astype(float), MONTH // series.step_days, fill=eras[0])
    note = reports.note
    note[just_after_break[:, None] & (reports.span > 0) & np.isnan(ratios.log_ratio)] = Note.BREAK
    if series.cleaned:
        note[noise.dropped] = Note.DROP
        note[noise.jumped] = Note.JUMP
    log_ratio = np.where((note == Note.JUMP) | np.isnan(noise.sd), np.nan, ratios.log_ratio)
    return Evidence(
        log_ratio,
        noise.sd,
        note,
        noise.first_fall,
        reports.span,
        reports.spread,
        reports.quantum,
        noise.scale.astype(np.float32),
    )
