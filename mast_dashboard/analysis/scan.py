"""Both tests over every signal, level, region and group of some data at once."""

import weakref
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_sources import Archive, InputError
from data_sources.dataset import FILE
from mast_core import realtime
from mast_core.arrays import Bools, Floats
from mast_core.parallel import each
from mast_core.realtime import Series
from mast_core.realtime.series import side_by_side
from mast_core.situation.attention import attention
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.conditions import watched_signals
from mast_dashboard.analysis.inputs import PART_CELLS, Inputs, applicable, select
from mast_dashboard.caching import memoised
from mast_dashboard.errors import NeedsRealtimeError, SettingError
from mast_dashboard.query.settings import RISK_RANGES, Settings
from mast_dashboard.query.values import Exclusion

KEY = ["signal", "level", "region", "group"]
COLUMNS = [
    *("stands", "since", "rise_began", "test", "strength", "latest", "expected"),
    *("observed", "expected_in_all", "curve", "cases"),
]
# A series with no case for so long is not counted among those that could raise a false alarm.
COUNTED = timedelta(weeks=104)
# With no case for so long, no alarm can stand or be near; and a case is no longer news.
RECENT = timedelta(weeks=8)
WEEK_OR_SO = timedelta(days=6)


class Plan(NamedTuple):
    """What to scan. `excluded` are by signal and level. With `regions`, it is those alone, at the level in view."""

    false_alarms: float | None = None
    muted: tuple[str, ...] = ()
    any_case: tuple[str, ...] = ()
    excluded: tuple[tuple[str, str, tuple[Exclusion, ...]], ...] = ()
    regions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Scan:
    """`series` has a row for each that needs attention: its `KEY`, the columns of `attention`, `is_new` and `cases`.

    `counted` series were tested at `risk`. `cases` is a series' total, where any case is news.
    Unless it `has_figures`, `strength` gives only their order.
    """

    series: pd.DataFrame
    risk: float
    counted: int
    signals: list[str]
    last_date: date
    has_figures: bool = True

    @property
    def false_alarms(self) -> float:
        """That R allows in a quiet week."""
        return 7 * self.risk * self.counted


class _Table(NamedTuple):
    """One signal at one level, for one group. A file's own regions, and everyone, have no name."""

    signal: str
    level: str
    group: str
    series: Series
    borrowed: Floats | None

    def of_regions(self, regions: pd.Index) -> "_Table":
        columns = self.series.values.columns.get_indexer(regions)
        borrowed = None if self.borrowed is None else self.borrowed[:, columns]
        return self._replace(series=self.series.of_regions(regions), borrowed=borrowed)


@memoised(8, lambda archive, settings, plan: (weakref.ref(archive), settings, plan))
def scan(archive: Archive, settings: Settings, plan: Plan) -> Scan:
    if settings.method != "realtime":
        raise NeedsRealtimeError("The watchlist follows the data week by week, which takes the realtime method.")
    signals = [name for name in watched_signals(archive) if name not in plan.muted]
    counted, active, last = 0, [], date.min
    for table in _tables(archive, settings, plan, signals):
        series, until = table.series, table.series.values.index[-1].date()
        counted, last = counted + int(_has_cases(series, until - COUNTED).sum()), max(last, until)
        is_active = _has_cases(series, min(series.complete_to or until, until) - RECENT)
        active += [table.of_regions(series.values.columns[is_active])] if is_active.any() else []
    if last == date.min:
        raise SettingError("There is nothing to scan: every condition is muted, or has no figures by then.")
    if plan.false_alarms:
        settings = settings.changed(risk=_as_a_risk(plan.false_alarms / 7 / max(counted, 1)))
    # A condition that is no longer reported has an old alarm, which is no news.
    current = [table for table in active if table.series.values.index[-1].date() > last - RECENT]
    flagged = _marked(_tested(current, settings, plan), archive, settings, plan, last)
    return Scan(flagged, settings.risk, counted, signals, last)


def _as_a_risk(wanted: float) -> float:
    """Within R's range, and rounded down to two digits, so that a series' own page can be given the same."""
    lowest, highest = RISK_RANGES["realtime"]
    digits, exponent = f"{min(max(wanted, lowest), highest):.6e}".split("e")
    return float(f"{digits[:3]}e{exponent}")


def _tables(
    archive: Archive, settings: Settings, plan: Plan, signals: list[str], wanted: Collection[Hashable] | None = None
) -> Iterator[_Table]:
    base, plain = archive.base, settings.changed(signal=(), exclude=())
    # How late a file's reports come shows in the whole of it, and not in a rare disease's corner.
    whole = select(base, plain) if base.provenance.id == FILE else None
    in_view = archive.provenance.level if archive.provenance.level in base.levels else ""
    for level, group in product([in_view] if plan.regions else ["", *base.levels], ["", *base.groups]):
        for name in (one for one in signals if wanted is None or (one, level, group) in wanted):
            # Rates cannot be added up, and a signal may not have begun.
            with suppress(InputError, SettingError):
                view = base.at(level or None, group or None)
                inputs = _narrowed(
                    whole or select(view, plain.changed(signal=(name,))), view, settings, name, level, plan
                )
                if inputs:
                    yield _Table(name, level, group, inputs.series[0], stages.borrowed(inputs, settings))


def _narrowed(inputs: Inputs, view: Archive, settings: Settings, name: str, level: str, plan: Plan) -> Inputs | None:
    dataset = view.as_of(settings.as_of)
    if not (signal := dataset.signals.get(name)) or signal.values.index[0].date() > inputs.until:
        return None
    if not (only := tuple(one for one in plan.regions if one in signal.values)) and plan.regions:
        return None
    excluded = applicable((one for *about, every in plan.excluded if about == [name, level] for one in every), dataset)
    return replace(inputs, dataset=dataset, signals=(signal,), only=only, excluded=tuple(excluded))


def _has_cases(series: Series, since: date) -> Bools:
    return (series.values.to_numpy()[series.values.index > pd.Timestamp(since)] > 0).any(axis=0)


def _tested(tables: list[_Table], settings: Settings, plan: Plan) -> pd.DataFrame:
    """Tables with the same dates are tested side by side, which is far quicker than one by one."""
    batches: dict[Hashable, list[_Table]] = defaultdict(list)
    cells: dict[Hashable, int] = defaultdict(int)
    for table in tables:
        series = table.series
        kind = (series.step_days, series.are_counts, series.are_proportions, series.breaks, series.holidays)
        alike = (*series.values.index[[0, -1]], *kind, series.complete_to)
        cells[alike] += series.values.size
        batches[alike, cells[alike] // PART_CELLS].append(table)
    frames = each(lambda batch: _of_batch(batch, settings, plan), list(batches.values()))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=[*KEY, *COLUMNS])


def _of_batch(batch: list[_Table], settings: Settings, plan: Plan) -> pd.DataFrame:
    names = [(one.signal, one.level, region, one.group) for one in batch for region in one.series.values]
    keys, wide = pd.DataFrame(names, columns=KEY), side_by_side([one.series for one in batch])
    borrowed = None if batch[0].borrowed is None else np.hstack([np.asarray(one.borrowed) for one in batch])
    calibrated = realtime.calibrate(realtime.prepare([wide]), settings.make_detector(), borrowed)
    is_own = keys.signal.isin(plan.any_case) & ((keys.level == "") | bool(plan.regions)) & (keys.group == "")
    is_news = is_own.to_numpy() & _has_cases(wide, wide.values.index[-1].date() - RECENT) & wide.are_counts
    rows = attention(realtime.run(calibrated, settings.risk, settings.start), is_news)
    return keys.join(_with_any_case(rows, wide, is_news[rows.index]), how="inner")


def _with_any_case(rows: pd.DataFrame, wide: Series, is_news: Bools) -> pd.DataFrame:
    """With no alarm, such a series stands from its first recent case."""
    values, is_case = wide.values[rows.index].clip(lower=0), is_news & ~rows.stands
    recent = values[values.index > values.index[-1] - RECENT]
    since = rows.since.mask(is_case, recent.index[(recent > 0).to_numpy().argmax(axis=0)])
    return rows.assign(
        stands=rows.stands | is_case,
        since=since,
        rise_began=rows.rise_began.mask(is_case, since - pd.Timedelta(days=wide.step_days - 1)),
        test=rows.test.mask(is_case, "any-case"),
        observed=rows.observed.mask(is_case, recent.sum()),
        expected_in_all=rows.expected_in_all.mask(is_case),
        cases=values.sum().where(is_news, 0),
    )


def _marked(flagged: pd.DataFrame, archive: Archive, settings: Settings, plan: Plan, last: date) -> pd.DataFrame:
    """An alarm is new if the release of a week before did not show it; or, with no such release, these figures then."""
    base, alarmed = archive.base, flagged[flagged.stands.astype(bool)]
    days = [day for day in base.vintages(next(iter(base.histories))) if day <= (settings.as_of or date.max)]
    earlier = [day for day in days if day <= days[-1] - WEEK_OR_SO]
    regions, tables = alarmed.groupby(["signal", "level", "group"]).region.agg(list).to_dict(), []
    # Nothing may have been tested then.
    with suppress(SettingError, InputError):
        then = settings.changed(**{"as_of": earlier[-1]} if earlier else {"end": last - timedelta(weeks=1)})
        for table in _tables(archive, then, plan, list(alarmed.signal.unique()), regions):
            if len(columns := table.series.values.columns.intersection(regions[table[:3]])):
                tables.append(table.of_regions(columns))
    before = _tested(tables, settings, plan)
    before = flagged[KEY].merge(before[before.stands.astype(bool)], "left", on=KEY)
    is_new = before.stands.isna() | (flagged.cases > before.cases.fillna(0))
    return flagged.assign(is_new=flagged.stands & is_new)
