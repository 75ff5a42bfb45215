"""A table of counts, long or wide → its signals."""

from dataclasses import dataclass, replace

import numpy as np

from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.column_vocabulary import disease_named, phrase
from data_sources.files.errors import listing
from data_sources.files.read.cross_table import CrossTable, check_cross_table, gather_values
from data_sources.files.read.mergers import successors
from data_sources.files.read.populations import Populations, read_populations, with_populations
from data_sources.files.read.region_names import check_names
from data_sources.files.read.result import Reading, reading_of
from data_sources.files.read.rows import say_unused
from data_sources.files.read.series import choose_signals, plan_series
from data_sources.files.read.shares import shares_in, signal_of
from data_sources.files.read.signals import SeriesLayout
from data_sources.files.read.timeline import Timeline, days_in
from data_sources.files.read.vintages import vintages_of
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table


@dataclass(frozen=True)
class Gathered:
    """All that is still needed of the rows. `stamp` is the one day of publication that they all bear, or 0."""

    cross: CrossTable
    shape: SeriesLayout
    populations: Populations
    level: str
    stamp: int


def gather(table: Table, timeline: Timeline, log: ReadLog) -> Gathered:
    if log.spec.age_bands:
        raise InputError("Age bands are for a line list's exact ages, and this file holds counts.")
    plan = plan_series(table, timeline, log)
    versions = None if timeline.across else days_in(table, log.spec.version_column, log.spec)
    stamp = 0
    if versions is not None and np.ptp(versions[versions > 0] if versions.any() else versions) == 0:
        stamp, versions = int(versions.max()), None
    cross = gather_values(table, timeline, plan, versions, log)
    check_names(plan.regions.values(), log)
    say_unused(table, timeline, plan.values, log)
    shape = SeriesLayout(dict(plan.regions), timeline.numbered_weeks, plan.group_headings)
    return Gathered(cross, shape, read_populations(plan, table, log.spec), plan.level, stamp)


def signal_names(cross: CrossTable, log: ReadLog) -> list[str]:
    """The default first."""
    names = list(dict.fromkeys([*cross.signals, *shares_in(cross, log.spec)]))
    advice = ("Choose some with ", Advice("signal"), ", or set ", Advice("layout", ("wide",)), ".")
    limits.check(len(names), limits.MAX_SIGNALS, "signals", *advice)
    return sorted(names, key=lambda name: name != log.spec.default_signal)


def default_part(gathered: Gathered, log: ReadLog) -> CrossTable:
    """Of a share, its numerator."""
    label, *_ = choose_signals(signal_names(gathered.cross, log), log.spec.signal).values()
    return gathered.cross.signal(shares_in(gathered.cross, log.spec).get(label, [label])[0])


def with_successors(shape: SeriesLayout, log: ReadLog) -> SeriesLayout:
    """With a region for each merged place, even one that this export knows only by a former name."""
    heirs = {new: replace(shape.regions[old], name=new) for old, new in successors(log).items() if old in shape.regions}
    return replace(shape, regions=shape.regions | heirs | shape.regions)


def finish(gathered: Gathered, columns: list[str], title: str, log: ReadLog) -> Reading:
    cross, shape = gathered.cross, with_successors(gathered.shape, log)
    offered = signal_names(cross, log)
    signals = _signals(cross, shape, offered, log)
    vintages = vintages_of(cross, signals, shape, gathered.stamp, log)
    # Groups that are tested as regions overlap, and cannot be added up.
    are_apart = log.spec.groups == "separate" and bool(shape.group_headings)
    first = default_part(gathered, log)
    regions = with_populations(shape.regions, {} if are_apart else gathered.populations, first, shape.group_headings)
    names = sorted({name for signal in signals.values() for name in signal.values.columns})
    level = "" if are_apart else gathered.level
    reading = reading_of(signals, {name: regions[name] for name in names}, level, columns, title, log)
    return replace(reading, signals=tuple(offered) if log.spec.signal_columns else (), vintages=vintages)


def _signals(cross: CrossTable, shape: SeriesLayout, offered: list[str], log: ReadLog) -> dict[str, Signal]:
    """A signal that nobody asked for is left out rather than let it stop the one that is wanted."""
    signals: dict[str, Signal] = {}
    unknown, shares = [], shares_in(cross, log.spec)
    for name, label in choose_signals(offered, log.spec.signal).items():
        parts, is_optional = shares.get(label, ()), bool(signals) and not log.spec.signal
        if is_optional and not any(log.spec.measure(one).values for one in (label, *parts[:1])):
            unknown.append(label)
            continue
        try:
            limits.check_name(label, "signal")
            signals[name] = signal_of(name, label, cross, parts, shape, log)
        except InputError as error:
            if not is_optional:
                raise
            log.say("Left out: ", error.args[0])
        check_cross_table(sum(signal.values.size for signal in signals.values()), 1)
    if unknown:
        # A watchlist or a bulletin that lacks a disease must not pass for the whole.
        lost, read = ({disease_named(phrase(name)) for name in names} for names in (unknown, signals))
        tell = log.warn if lost - read - {""} else log.say
        tell(f"Not read, as it is open what they hold: {listing(unknown)}. Choose one with ", Advice("signal"), ".")
    return signals
