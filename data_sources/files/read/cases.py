"""A line list → its counts by date, region, disease, group and day of report."""

from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np

from data_sources.archive import MOST_CELLS, MOST_VINTAGES
from data_sources.case_counts import CASES, CaseCounts, Entries
from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.decode.cells import release_memory
from data_sources.files.errors import counted, listing, quote
from data_sources.files.parse.dates import show
from data_sources.files.read import cadence
from data_sources.files.read.ages import age_bands
from data_sources.files.read.groups import label_order
from data_sources.files.read.incomplete_reports import incomplete_days_of
from data_sources.files.read.labels import Labels, labels_in
from data_sources.files.read.places import Places, read_places, split_by
from data_sources.files.read.populations import with_last_populations
from data_sources.files.read.region_names import ONE_REGION, check_names
from data_sources.files.read.result import Reading, reading_of
from data_sources.files.read.results import cases_of
from data_sources.files.read.rows import last_day, say_unused
from data_sources.files.read.series import choose_signals
from data_sources.files.read.timeline import Timeline, days_in
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table
from data_sources.regions import Region

_MOST_GROUPS, _ROWS_AT_ONCE = 500, 500_000


def read_cases(table: Table, timeline: Timeline, columns: list[str], title: str, log: ReadLog) -> Reading:
    spec = log.spec
    is_case, diseases, positives = cases_of(table, log)
    places = read_places(table, timeline, log) or Places(
        np.zeros(len(is_case), np.int32), [Region(ONE_REGION)], "region"
    )
    groups = [*filter(None, [age_bands(table, log)]), *map(_in_order, labels_in(table, spec.group_columns, spec))]
    if spec.groups == "separate" and groups:
        log.say("Each group is tested on its own, as if it were a region.")
        places, groups = replace(split_by(places, groups, as_levels=False), level=""), []
    else:
        places = with_last_populations(places, table, spec)
    check_names(places.regions, log)
    regions = {one.name: one for one in sorted(places.regions, key=lambda one: one.name)}
    ranks = {name: rank for rank, name in enumerate(regions)}
    table.parsed.clear()
    release_memory()
    ends, cells = _periods(timeline, log)
    limits.check(len(ends) * len(regions), limits.MAX_VALUES, "combinations of date and region")
    is_case &= (cells >= 0) & (cells < len(ends))
    cells *= len(regions)
    cells += np.array([ranks[one.name] for one in places.regions], np.int32)[places.codes]
    published, lengths, added = _vintages(table, timeline, ends, len(regions), log)

    kinds = {name: rows & is_case for name, rows in positives.items()} or _by_disease(diseases, is_case)
    offered = [*kinds, CASES] if len(kinds) == 1 and not positives else [CASES, *kinds]
    signals = choose_signals(offered, spec.signal)
    if len(kinds) > 1 and not spec.signal:
        cause = f"{quote(CASES)} counts together {listing(kinds)}. Set "
        log.warn(cause, Advice("signal", rereads=False), " to test one of them.")
    start, rhythm = date.fromordinal(ends[0]), spec.cadence or "daily"
    counts = CaseCounts(
        signals, _group_names(groups), list(regions), start, rhythm, lengths, published, spec.absent == "gap"
    )
    counts = _tallied(counts, [kinds.get(label, is_case) for label in signals.values()], groups, added, cells)

    log.say(f"The file is a line list: each of {counted(int(is_case.sum()), 'row')} is one case.")
    log.say(f"They were counted {rhythm}, from {show(ends[0])} to {show(ends[-1])}.")
    say_unused(table, timeline, [], log)
    newest = counts.newest()
    reading = reading_of(newest, regions, places.level, columns, title, log)
    # The last days are as incomplete for a rare disease as for all together, where it can be seen.
    together = replace(counts, signals={CASES: CASES}, groups=[], lengths=lengths[-1:])
    sag = (
        incomplete_days_of(_tallied(together, [is_case], [], 0, cells).newest()[CASES])
        if CASES not in list(signals)[:1]
        else 0
    )
    return replace(
        reading,
        suggested_incomplete_days=max(reading.suggested_incomplete_days, sag),
        signals=tuple(offered) if kinds else (),
        vintages=counts.vintages(newest),
        cases=counts,
    )


def _by_disease(diseases: Labels | None, is_case: np.ndarray) -> dict[str, np.ndarray]:
    """Each one's rows."""
    if diseases is None:
        return {}
    rows = np.flatnonzero(is_case).astype(np.int32)
    rows = rows[np.argsort(diseases.codes[rows], kind="stable")]
    parts = np.split(rows, np.searchsorted(diseases.codes[rows], np.arange(1, len(diseases.texts))))
    names = (f"{text} only" if text == CASES else text or "(blank)" for text in diseases.texts)
    rows_by_disease = {name: disease_rows for name, disease_rows in zip(names, parts, strict=True) if len(disease_rows)}
    for name in rows_by_disease:
        limits.check_name(name, "signal")
    return dict(sorted(rows_by_disease.items()))


def _in_order(labels: Labels) -> Labels:
    texts = sorted(labels.texts, key=label_order)
    limits.check(len(texts), _MOST_GROUPS, f"groups in {quote(labels.heading)}", "Choose another column.")
    codes = np.array([texts.index(text) for text in labels.texts], labels.codes.dtype)[labels.codes]
    return replace(labels, codes=codes, texts=texts)


def _group_names(groups: list[Labels]) -> list[str]:
    """A label that two columns share takes its heading too."""
    uses = Counter(text for labels in groups for text in labels.texts)
    for text in uses:
        limits.check_name(text, "group")
    each = ((labels.heading, text) for labels in groups for text in labels.texts)
    return [text if text and uses[text] == 1 else f"{heading}: {text or '(blank)'}" for heading, text in each]


def _periods(timeline: Timeline, log: ReadLog) -> tuple[np.ndarray, np.ndarray]:
    """The last day of each period, and each row's period, which may lie outside them."""
    spec, days, (first, last) = log.spec, timeline.days, timeline.span
    latest, name = last_day(spec)
    if spec.last_date and spec.implies_zeros(True):
        last = max(last, latest)
    if spec.cadence != "weekly":
        return np.arange(first, last + 1), days - first
    if timeline.numbered_weeks or len(np.unique(cadence.weekday(days))) == 1:
        shift = 0 if timeline.numbered_weeks else cadence.days_to_week_end(log)
        first += (int(days.max()) - first) % 7 + shift
        days, last = days + shift, last + shift
    else:
        first += 6 + (cadence.last_weekday(spec) - first - 6) % 7
        log.say("Cases were added up by week, leaving out the part weeks at either end.")
    if last > latest:
        log.warn(f"Set aside as ending after {name}: the last week.")
    if not len(ends := np.arange(first, min(last, latest) + 1, 7)):
        raise InputError("The file does not cover one whole week.")
    return ends, (days - first + 6) // 7


def _vintages(
    table: Table, timeline: Timeline, ends: np.ndarray, regions: int, log: ReadLog
) -> tuple[list[date], list[int], np.ndarray | int]:
    """Their days, a week apart; how many periods each has; and the one that added each row."""
    today, reported = date.today().toordinal(), days_in(table, log.spec.report_column, log.spec)
    if reported is None or len(known := np.unique(reported[(reported > 0) & (reported <= today)])) < 2:
        stamps = days_in(table, log.spec.version_column, log.spec)
        is_stamped = stamps is not None and 0 < stamps.max() == stamps[stamps > 0].min()
        return [date.fromordinal(stamps.max())] if stamps is not None and is_stamped else [], [len(ends)], 0
    days = np.arange(known[-1], known[0] - 1, -7)[: min(MOST_VINTAGES, MOST_CELLS // (len(ends) * regions))][::-1]
    # A list has zeros up to its end, which then lay as far behind the day of publication as it does now.
    lengths = np.append(np.searchsorted(ends, days[:-1] - (days[-1] - timeline.span[1]), side="right"), len(ends))
    days, lengths = days[lengths > 0], lengths[lengths > 0]
    log.say(f"Its days of report give {counted(len(days), 'vintage')}, the last of {show(days[-1])}.")
    added = np.searchsorted(days[:-1], np.where(reported > 0, reported, timeline.days)).astype(np.int16)
    return list(map(date.fromordinal, days.tolist())), lengths.tolist(), added


def _tallied(
    counts: CaseCounts, signals: list[np.ndarray], groups: list[Labels], added: np.ndarray | int, cells: np.ndarray
) -> CaseCounts:
    """`signals` has each one's rows."""
    parts = []
    for signal, selection in enumerate(signals):
        rows = np.flatnonzero(selection).astype(np.int32) if selection.dtype == bool else selection
        for some in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
            vintage, first = added[some] if isinstance(added, np.ndarray) else added, 0
            for labels in (None, *groups):
                group = labels.codes[some].astype(np.int32) + first if labels else 0
                parts.append(np.unique(counts.key(signal, group, vintage) + cells[some], return_counts=True))
                first += len(labels.texts) if labels else 1
    keys, numbers = map(np.concatenate, zip(*parts, strict=True))
    # A key may recur, since a table adds up all of its own.
    order = np.argsort(keys, kind="stable")
    return counts.holding(Entries(keys[order], numbers[order].astype(np.int32)))
