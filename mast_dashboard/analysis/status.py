"""The status table: the core's verdicts, with what the source knows about each region and its newest report."""

import numpy as np
import pandas as pd

from data_sources import Archive, Signal
from mast_core.realtime import Note
from mast_core.status import CANNOT_TELL, FEWEST_COUNTS
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.completeness import as_usually_revised, usual_completeness
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.settings import Settings

# What the `warning` column can hold.
INCOMPLETE = "looks incomplete"
JUMP = "unusual jump: verify"
CORRECTION = "negative correction"
RETURN = "first report after a long silence"
UNCOMPARED = "not testable yet: check by eye"
REVISION = "usual revision would change this call"
IN_BREAK = "alarm raised during a break in reporting"
_BY_NOTE = {Note.DROP: INCOMPLETE, Note.JUMP: JUMP, Note.NEGATIVE: CORRECTION, Note.AFTER_SILENCE: RETURN}


def status_table(archive: Archive, inputs: Inputs, settings: Settings) -> pd.DataFrame:
    found = stages.assessed(inputs, settings)
    lead, places = inputs.signals[0], [inputs.dataset.regions[name] for name in found.index]
    standing = _standing(found)
    provisional = lead.provisional & (found.last_report == lead.values.index[-1])
    completeness = usual_completeness(archive, inputs)
    if_revised = standing
    if provisional.any() and completeness.notna().any():
        if_revised = _standing(stages.assessed(as_usually_revised(inputs, completeness), settings))
    population = np.array([place.population or np.nan for place in places])
    table = {
        "status": found.status,
        "trend": _or_missing(found.trend),
        "activity": _or_missing(found.activity),
        "since": found.since,
        "last_report": found.last_report,
        "standing": standing,
        "rise_began": found.rise_began,
        "last_end": found.last_end,
        "growth_rate": np.expm1(found.rate),
        "growth_low": np.expm1(found.rate_low),
        "growth_high": np.expm1(found.rate_high),
        "doubling_days": _doubling(found.rate),
        "doubling_low": _doubling(found.rate_high).where(found.rate > 0),
        "doubling_high": _doubling(found.rate_low),
        "statistic": found.statistic,
        "threshold": found.threshold,
        "nearness": found.nearness,
        "latest": found.latest,
        "set_aside": found.set_aside,
        "per_100k": found.latest / population * 100_000 if lead.unit == "count" else np.nan,
        "year_ago": found.year_ago,
        "provisional": provisional,
        "completeness": completeness,
        "if_revised": if_revised.where(if_revised != standing),
        "warning": _warnings(found, lead, if_revised != standing),
        "kind": [place.kind for place in places],
    }
    return pd.DataFrame(table).rename_axis("region").reset_index()


def _warnings(found: pd.DataFrame, lead: Signal, would_change: pd.Series) -> list[str | None]:
    uncompared = (found.status == "too-short") & (found.latest >= FEWEST_COUNTS) & (lead.unit == "count")
    kinds = (
        found.newest_note.map(_BY_NOTE).fillna(pd.Series(np.where(uncompared, UNCOMPARED, ""), found.index)),
        np.where(would_change, REVISION, ""),
        np.where(in_break(found.since, lead), IN_BREAK, ""),
    )
    return ["; ".join(filter(None, own)) or None for own in zip(*kinds, strict=True)]


def in_break(days: pd.Series, signal: Signal) -> pd.Series:
    inside = pd.Series(False, days.index)
    for known in signal.breaks:
        inside |= days.between(pd.Timestamp(known.start), pd.Timestamp(known.end))
    return inside


def _standing(found: pd.DataFrame) -> pd.Series:
    """Status and trend in one word."""
    growing, falling = found.status == "growing", found.trend == "falling"
    cases = {
        "cannot-tell": found.status.isin(CANNOT_TELL),
        "past-peak": growing & falling,
        "growing": growing,
        "watch": found.status == "watch",
        "declining": falling,
        "rising": found.trend == "rising",
    }
    return pd.Series(np.select(list(cases.values()), list(cases), "level"), index=found.index)


def _doubling(rate: pd.Series) -> pd.Series:
    return np.log(2) / rate.where(rate > 1e-9)


def _or_missing(words: pd.Series) -> pd.Series:
    return words.where(words != "")
