"""Places that were merged or renamed → one series each."""

import numpy as np

from data_sources.files.advice import Advice
from data_sources.files.errors import listing, quote
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import NO_COLUMN, Rule


def successors(log: ReadLog) -> dict[str, str]:
    """By each former name, the region's present one."""
    names: dict[str, str] = {}
    for rule in map(Rule.parse, log.spec.merged or ()):
        said = (
            f"The figures of {listing(rule.values)} are counted as those of {quote(rule.name)}. If that is wrong, set "
        )
        log.warn(said, Advice("merged", (NO_COLUMN,)), ".")
        names = {old: rule.name if new in rule.values else new for old, new in names.items()}
        names |= dict.fromkeys(rule.values, names.get(rule.name, rule.name))
    return names


def joined(values: np.ndarray, marks: np.ndarray, summable: bool) -> tuple[np.ndarray, np.ndarray]:
    """The sum of parts. None has a share in it before its first report or after its last."""
    reported = marks >= Mark.SUPPRESSED
    exists = np.maximum.accumulate(reported, axis=0) & np.maximum.accumulate(reported[::-1], axis=0)[::-1]
    is_unknown = (exists & (marks == Mark.MISSING)).any(axis=1) | ((reported.sum(axis=1) > 1) & (not summable))
    sums = np.where(is_unknown | np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))
    is_short = (exists & (marks < Mark.NUMBER)).any(axis=1) & (marks == Mark.SUPPRESSED).any(axis=1)
    return sums, np.select([is_unknown, is_short & ~np.isnan(sums)], [Mark.MISSING, Mark.AT_LEAST], marks.max(axis=1))
