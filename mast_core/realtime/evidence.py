"""What each report of one signal says about growth, and how surely."""

from dataclasses import dataclass, fields

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.noise import estimate_noise
from mast_core.realtime.ratios import compare
from mast_core.realtime.reports import Note, read_reports
from mast_core.realtime.series import Series
from mast_core.windows import lagged

# Working on this many regions at a time bounds the memory, and keeps it in the processor's cache.
REGIONS_AT_ONCE = 128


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
    scale: Floats

    @property
    def dropped(self) -> Bools:
        return self.note == Note.DROP


def region_blocks(regions: int) -> list[tuple[slice, slice]]:
    return [np.s_[:, first : first + REGIONS_AT_ONCE] for first in range(0, regions, REGIONS_AT_ONCE)]


def weigh(series: Series) -> Evidence:
    values, eras = series.values.to_numpy(float), series.eras()
    excluded = np.broadcast_to(False, values.shape)
    if series.excluded is not None:
        excluded = series.excluded.reindex(series.values.index, fill_value=False).to_numpy(bool)
    blocks = [
        _weigh_block(np.ascontiguousarray(values[block]), excluded[block], series, eras)
        for block in region_blocks(values.shape[1])
    ]
    return Evidence(*(_side_by_side([getattr(block, field.name) for block in blocks]) for field in fields(Evidence)))


def _side_by_side(blocks: list[np.ndarray]) -> np.ndarray:
    """A constant that takes no memory, as the quantum of counts does, stays one."""
    if any(blocks[0].strides):
        return np.hstack(blocks)
    return np.broadcast_to(blocks[0][0, 0], (len(blocks[0]), sum(block.shape[1] for block in blocks)))


def _weigh_block(values: Floats, excluded: Bools, series: Series, eras: Ints) -> Evidence:
    reports = read_reports(np.where(np.isinf(values), np.nan, values), excluded, series)
    ratios = compare(reports, eras)
    noise = estimate_noise(ratios, np.maximum(reports.span, 1.0) * series.step_days, series.step_days)
    just_after_break = eras != lagged(eras.astype(float), 28 // series.step_days, fill=eras[0])
    note = reports.note
    note[just_after_break[:, None] & (reports.span > 0) & np.isnan(ratios.log_ratio)] = Note.BREAK
    if series.cleaned:
        note[noise.dropped] = Note.DROP
        note[noise.jumped] = Note.JUMP
    log_ratio = np.where((note == Note.JUMP) | np.isnan(noise.sd), np.nan, ratios.log_ratio)
    return Evidence(
        log_ratio, noise.sd, note, noise.first_fall, reports.span, reports.spread, reports.quantum, noise.scale
    )
