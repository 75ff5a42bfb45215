"""Whose figures these are, and how they were tested: under a page, and on a picture that travels without one."""

from data_sources import Dataset, Signal
from data_sources.dataset import FILE
from mast_dashboard.disclosure import Report, WeeksAhead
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
    method = f"{settings.method}, pooled" if settings.pooling == "on" else settings.method
    return f"{test}, {method}, R = {words.risk(settings.risk)}."


def picture_caption(report: Report, ahead: WeeksAhead | None = None, says_start: bool = True) -> list[str]:
    settings, dataset = report.settings, report.dataset
    last = min(report.last_date, settings.end or report.last_date)
    published = f", as published on {words.day(dataset.vintage)}" if dataset.vintage else ""
    left_out = [exclusion(one) for one in report.excluded]
    if settings.incomplete_days:
        left_out.append(f"the last {words.counted(settings.incomplete_days, 'day')}")
    window = f"Monitored from {words.day(settings.start)}. " if settings.start and says_start else ""
    return [
        f"{signal_label(report)}, to {words.day(last)}{published}. {settings_line(settings)}",
        window
        + (f"Counts under {report.band:,} are hidden, and the others rounded down. " if report.band else "")
        + (f"Excluded: {words.listing(left_out, 3)}. " if left_out else "")
        + (f"Forecast: {ahead.forecast.credit}." if ahead and ahead.forecast else ""),
        dataset.provenance.credit,
    ]


def settings_lines(settings: Settings) -> list[str]:
    lines = [f"{words.false_alarms(settings.risk, stall_under=settings.stall_under)}."]
    if settings.detector == "page":
        lines.append("Page's test, in real time.")
    else:
        lines.append(
            f"MAST, in real time. {words.ignored_growth(settings.delta_low)}. {words.wave_growth(settings.delta_high)}."
        )
    if settings.pooling == "on":
        lines.append("With pooling: on weekly data, each region borrows evidence from the others.")
    window = [f"{word} {words.day(day)}" for word, day in (("from", settings.start), ("to", settings.end)) if day]
    return lines + ([f"Monitored {' '.join(window)}."] if window else [])
