"""Whose figures these are, and how they were tested: under a page, and on a picture that travels without one."""

from data_sources import Dataset, Signal
from data_sources.dataset import FILE
from mast_dashboard.analysis.forecast import WeeksAhead
from mast_dashboard.analysis.result import Result
from mast_dashboard.query.settings import Settings
from mast_dashboard.text import words
from mast_dashboard.text.caveats import exclusion
from mast_dashboard.text.headlines import signal_label


def credit(dataset: Dataset, signal: Signal) -> str:
    source, dates = dataset.provenance, f"{signal.cadence.capitalize()}, to {words.day(signal.values.index[-1])}"
    if dataset.vintage:
        dates += f", as published on {words.day(dataset.vintage)}"
    if source.fetched_at:
        dates += f"; fetched {words.day(source.fetched_at)}, {source.fetched_at:%H:%M %Z}"
    parts = (
        f"From {source.title}" if source.id == FILE else source.title,
        source.credit,
        source.licence and f"Licence: {source.licence}",
        dates,
    )
    return " ".join([*(f"{part.rstrip('.')}." for part in parts if part), source.url]).strip()


def settings_line(settings: Settings) -> str:
    test = "Page's test"
    if settings.detector == "mast":
        test = f"MAST, δ {settings.delta_low:g} to {settings.delta_high:g}"
    return f"{test}, {settings.method}{', pooled' * (settings.pooling == 'on')}, R = {words.risk(settings.risk)}."


def picture_caption(result: Result, ahead: WeeksAhead | None = None) -> list[str]:
    settings, dataset = result.settings, result.dataset
    last = min(result.last_date, settings.end or result.last_date)
    published = f", as published on {words.day(dataset.vintage)}" if dataset.vintage else ""
    left_out = [exclusion(one) for one in result.inputs.excluded]
    if settings.incomplete_days:
        left_out.append(f"the last {words.counted(settings.incomplete_days, 'day')}")
    window = f"Monitored from {words.day(settings.start)}. " if settings.start else ""
    return [
        f"{signal_label(result)}, to {words.day(last)}{published}. {settings_line(settings)}",
        window
        + (f"Excluded: {words.listing(left_out, 3)}. " if left_out else "")
        + (f"Forecast: {ahead.forecast.credit}." if ahead and ahead.forecast else ""),
        dataset.provenance.credit,
    ]
