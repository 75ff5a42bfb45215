"""What an agency's level goes by: a signal's weeks, or those of the three diseases together."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data_sources import Archive, InputError, load
from data_sources.dataset import FILE
from data_sources.files.column_vocabulary import is_denominator
from data_sources.signal_names import signal_choices
from mast_core import realtime
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.caching import memoised
from mast_dashboard.config import DOWNLOAD_TIMEOUT
from mast_dashboard.errors import NeedsRealtimeError, SettingError
from mast_dashboard.query.request import LIVE_IDS
from mast_dashboard.query.settings import Settings

COMBINED = "combined"
_DISEASES = (r"covid|sars.?cov", r"(?<![a-z])(flu|influenza)(?![a-z]|.like)", r"(?<![a-z])rsv|syncytial")


class Part(NamedTuple):
    archive: Archive
    signal: str


class Weeks(NamedTuple):
    """By week and region: the figures, or 1 while an alarm stands; and which of them are lower bounds."""

    values: pd.DataFrame
    is_lower_bound: pd.DataFrame


def parts_of(archive: Archive, name: str) -> list[Part]:
    """The signal of that name, in any case; or for `COMBINED`, the counts of COVID-19, flu and RSV."""
    names = {one.casefold(): one for one in archive.histories}
    if name in archive.histories or name.casefold() in names:
        return [Part(archive, name if name in archive.histories else names[name.casefold()])]
    if name.casefold() != COMBINED:
        raise SettingError(f"There is no signal {name[:80]!r} in these data. {signal_choices(name, archive.histories)}")
    if not (signals := three_diseases(archive)):
        raise InputError(
            "A combined figure needs one count each of COVID-19, flu and RSV. "
            f"The signals of these data are {', '.join(list(archive.histories)[:12])}."
            + (" To read several columns of a file, name each as a signal." if archive.provenance.id == FILE else "")
        )
    return [
        Part(archive if source == archive.provenance.id else load(source, timeout=DOWNLOAD_TIMEOUT), signal)
        for source, signal in signals
    ]


def three_diseases(archive: Archive) -> list[tuple[str, str]]:
    """The source and signal of each, or nothing: a part must not pass for the whole."""
    source, histories = archive.provenance.id, archive.histories
    if source in LIVE_IDS:
        return [(one, "admissions") for one in LIVE_IDS if "admissions" in histories]
    named = ([name for name in histories if re.search(disease, name, re.IGNORECASE)] for disease in _DISEASES)
    counts = [
        [one for one in names if histories[one].newest.unit == "count" and not is_denominator(one)] for names in named
    ]
    is_whole = all(len(names) == 1 for names in counts) and len({names[0] for names in counts}) == len(counts)
    return [(source, names[0]) for names in counts if is_whole]


def _key(inputs: Inputs, settings: Settings, of_alarm: bool, _is_replay: bool) -> Hashable:
    return (stages.onset_key(inputs, settings), settings.changed(as_of=None)) if of_alarm else inputs.key


@memoised(2000, _key, lambda inputs, *_: inputs.cells)
def weeks_of(inputs: Inputs, settings: Settings, of_alarm: bool, is_replay: bool) -> Weeks:
    """Daily reports go by MMWR weeks. A replay goes past the stages' caches, which its many data sets would empty."""
    if of_alarm and settings.method != "realtime":
        raise NeedsRealtimeError("A standing alarm needs the realtime method.")
    prepared = realtime.prepare(inputs.series) if is_replay else stages.prepared(inputs)
    signal, values, coverage = inputs.signals[0], prepared.lead.values, prepared.evidence.coverage
    is_bound = prepared.lower_bounds() | coverage.is_unusable | (prepared.lead.aligned(signal.suppressed) == 1)
    if signal.cadence == "weekly":
        values = values.mask(prepared.evidence.note == realtime.QualityFlag.SILENT)
    weeks = Weeks(values, pd.DataFrame(is_bound, values.index, values.columns))
    weeks = weeks if signal.cadence == "weekly" else _by_week(weeks, signal.unit == "count", prepared.lead.denominator)
    if not of_alarm:
        return weeks
    if is_replay:
        calibrated = stages.calibrate(
            inputs, settings, lambda one: prepared if one is inputs else realtime.prepare(one.series)
        )
        run = realtime.run(calibrated, settings.risk, settings.start)
    else:
        run = stages.realtime_run(inputs, settings)
    stands = pd.DataFrame(run.waves.growing, values.index, values.columns, dtype=float)
    return weeks._replace(values=stands.reindex(weeks.values.index, method="ffill").where(weeks.values.notna()))


def _by_week(days: Weeks, are_counts: bool, denominator: pd.DataFrame | None) -> Weeks:
    weeks, is_bound = days.values.resample("W-SAT"), days.is_lower_bound.resample("W-SAT").last()
    reports = weeks.count()
    # Many systems never report at weekends.
    is_whole = reports >= reports.where(reports > 0).median()
    if not are_counts:
        means = pooled_means(days.values, denominator, lambda frame: frame.resample("W-SAT"))
        return Weeks(means.where(is_whole), is_bound)
    # A week that is over but lacks reports can reach the level, and cannot be known to lie below it.
    is_over = (reports.index <= days.values.index[-1])[:, None]
    return Weeks(weeks.sum(min_count=1).where(is_whole | is_over), is_bound | ~is_whole)


def pooled_means(
    days: pd.DataFrame, denominator: pd.DataFrame | None, weeks: Callable[[pd.DataFrame], Any]
) -> pd.DataFrame:
    """Over the groups or windows that `weeks` makes. A share's days weigh by their denominators, where it has them."""
    means = weeks(days).mean()
    if denominator is None:
        return means
    sizes = denominator.reindex_like(days).where(days.notna())
    return (weeks(days * sizes).sum() / weeks(sizes).sum()).fillna(means)


def added_up(parts: Sequence[Weeks], dates: pd.DatetimeIndex, regions: list[str]) -> Weeks:
    """A week that one part lacks has no figure."""
    if len(parts) == 1 and parts[0].values.index.equals(dates) and list(parts[0].values) == regions:
        return parts[0]

    def cells(frames: Sequence[pd.DataFrame]) -> np.ndarray:
        return np.sum([frame.reindex(dates, columns=regions).to_numpy(float) for frame in frames], axis=0)

    values, bounds = map(cells, zip(*parts, strict=True))
    return Weeks(pd.DataFrame(values, dates, regions), pd.DataFrame(bounds > 0, dates, regions))
