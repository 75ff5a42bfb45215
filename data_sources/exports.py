"""Successive exports of one reporting system: how a new one differs from the last, and the archive that they make."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from data_sources.archive import MOST_CELLS, MOST_VINTAGES, Archive, cells_of
from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.files import AmbiguousFileError, Reading, ReadOptions, limits
from data_sources.files.errors import listing, quote
from data_sources.files.layout.line_lists import CASES
from data_sources.part_weeks import part_weeks, without_weeks
from data_sources.regions import Region

Signals = Mapping[str, Signal]

# Late reports only add to a total. Under this share of it, a part of the system is probably missing.
FAR_SMALLER = 0.7
# Over so many times as much, it is probably a running total, or on another scale.
FAR_LARGER = 3
# With fewer cases, chance alone can make a total far smaller.
FEWEST_COMPARED = 20
# Where the last four weeks lead one to expect five cases, there are none by chance under one time in 100.
RECENT_DAYS, FEWEST_MISSED = 28, 5
_NAMING_COLUMNS = ("date_column", "region_column", "signal", "disease_column", "result_column", "sheet", "total")


def read_as_before(read: Callable[[ReadOptions], Reading], before: ReadOptions, given: ReadOptions) -> Reading:
    """With the last export's options under those given. If its columns are gone, they are found anew."""
    # One export may be plain ASCII and the next not, so an encoding that was only detected is detected again.
    own = {"last_date", *["encoding"] * (before.encoding in ("utf-8", "utf-16", "cp1252"))}
    kept, chosen = before.model_dump(exclude_defaults=True, exclude=own), given.model_dump(exclude_defaults=True)
    try:
        return read(ReadOptions(**kept | chosen))
    except InputError as error:
        if not kept.keys() & set(_NAMING_COLUMNS):
            raise
        try:
            return read(ReadOptions(**{name: kept[name] for name in kept if name not in _NAMING_COLUMNS} | chosen))
        except AmbiguousFileError:
            raise
        except InputError:
            raise error from None


def digest(reading: Reading) -> str:
    """The same for the same figures, however the file was named, ordered or saved."""
    found = hashlib.sha256(repr(sorted(reading.dataset.regions.items())).encode())
    for signals in [*list(reading.vintages.values())[:-1], reading.dataset.signals]:
        for signal in signals.values():
            for group, one in sorted({"": signal, **signal.strata}.items()):
                found.update(f"{group}{one.fingerprint}".encode())
                found.update(b"" if one.suppressed is None else one.suppressed.to_numpy(bool).tobytes())
    return found.hexdigest()


def last_date(reading: Reading) -> date:
    return max(signal.values.index[-1] for signal in reading.dataset.signals.values()).date()


def weeks_in_part(last: Reading, new: Reading, day: date) -> list[date]:
    """Those for which the figures of the last export will stand."""
    before, now = last.dataset.signals, _renamed(new.dataset.signals, last.dataset.signals)
    return sorted({week.date() for name in before if name in now for week in part_weeks(before[name], now[name], day)})


def differences(last: Reading, new: Reading, day: date) -> list[str]:
    """What should make a user look twice. An export that cannot be joined to the last at all is refused."""
    before, now = last.dataset.signals, _renamed(new.dataset.signals, last.dataset.signals)
    if not (shared := [name for name in before if name in now]):
        raise InputError(f"It has none of the last export's signals, {listing(before)}, but {listing(now)}.")
    for name in shared:
        _check_joinable(before[name], now[name])
    old, own = before[shared[0]], now[shared[0]]
    found = _added_and_missing("columns", last.columns, new.columns) if last.columns else []
    if list(now) != list(new.dataset.signals):
        found.append(f"Its {listing(new.dataset.signals)} would continue {listing(before)}.")
    elif not found:
        quiet = {name for name, one in before.items() if not _is_expected(one, own).any()}
        found = _added_and_missing("signals", before, now, _with_absent_diseases(now, before, new).keys() & quiet)
    # In a list of cases, a region or a group that had none in these weeks has no row.
    has_zeros = _has_implied_zeros(new)
    expected = _is_expected(old, own) if has_zeros else old.values.notna().any()
    found += _added_and_missing("regions", last.dataset.regions, new.dataset.regions, expected.index[~expected])
    rare = [group for group, one in old.strata.items() if has_zeros and not _is_expected(one, own).any()]
    found += _added_and_missing("groups", old.strata, own.strata, rare)
    if last_date(new) < last_date(last):
        found.append(f"It ends on {last_date(new)}, and the last export ran to {last_date(last)}.")
    in_part = part_weeks(old, own, day)
    return found + _other_size(without_weeks(old, in_part), without_weeks(own, in_part), new)


def archive_of(exports: Iterable[tuple[date, Reading]], title: str) -> Archive:
    """From each export with its day, oldest first. A vintage is all that was known then, the newer figure winning."""
    vintages: dict[date, Signals] = {}
    known: dict[str, Signal] = {}
    regions: dict[str, Region] = {}
    sizes: dict[date, int] = {}
    for day, reading in exports:
        newest = max(vintages, default=date.min)
        earlier = [(then, own) for then, own in list(reading.vintages.items())[:-1] if newest < then < day]
        for then, own in [*earlier, (day, reading.dataset.signals)]:
            own = _with_absent_diseases(_renamed(own, known), known, reading)
            in_part = {name: part_weeks(known[name], one, then) if name in known else [] for name, one in own.items()}
            news = {
                name: _joined(known.get(name), without_weeks(one, in_part[name]), reading) for name, one in own.items()
            }
            # A signal that this export lacks stays in view, as old as it is.
            vintages[then] = known = known | news
            sizes[then] = cells_of(known)
            limits.check(sizes[then], 2 * limits.MAX_VALUES, "values, with the earlier exports", "Start a new one.")
            while len(sizes) > 1 and (len(sizes) > MOST_VINTAGES or sum(sizes.values()) > MOST_CELLS):
                del vintages[min(sizes)], sizes[min(sizes)]
        regions |= {
            name: _merged(regions.get(name), one, reading.options) for name, one in reading.dataset.regions.items()
        }
        source = reading.dataset.provenance
    return Archive.of_vintages(vintages, dict(sorted(regions.items())), replace(source, title=title))


def _is_expected(old: Signal, new: Signal) -> pd.Series:
    """By region, whether the new export's dates would have cases: some of them had, or the weeks before had many."""
    lately = old.values.iloc[-RECENT_DAYS // old.step_days :].mean()
    return (old.values.loc[new.values.index[0] :].sum() > 0) | (lately * len(new.values) >= FEWEST_MISSED)


def _renamed(signals: Signals, known: Signals) -> Signals:
    """A lone signal continues a lone signal, whatever its column is now called."""
    if len(signals) != 1 or len(known) != 1 or signals.keys() == known.keys():
        return signals
    ((name, was),), (now,) = known.items(), signals.values()
    strata = {group: replace(one, name=name, label=was.label) for group, one in now.strata.items()}
    return {name: replace(now, name=name, label=was.label, strata=strata)}


def _check_joinable(old: Signal, new: Signal) -> None:
    if (old.cadence, old.unit) != (new.cadence, new.unit):
        raise InputError(
            f"{quote(new.label)} was read as {new.cadence} {new.unit}s, and the last export as {old.cadence} "
            f"{old.unit}s. They cannot be one series."
        )
    if (new.values.index[0] - old.values.index[0]).days % new.step_days:
        raise InputError(
            f"Its weeks end on a {new.values.index[0]:%A}, and the last export's on a {old.values.index[0]:%A}. "
            "They cannot be one series."
        )


def _added_and_missing(kind: str, was: Iterable[str], now: Iterable[str], optional: Iterable[str] = ()) -> list[str]:
    old, new = dict.fromkeys(was), dict.fromkeys(now)
    added, missing = [one for one in new if one not in old], sorted(old.keys() - new.keys() - set(optional))
    changes = {f"It lacks {kind} that the last export had": missing, f"It has {kind} that the last had not": added}
    return [f"{text}: {listing(names)}." for text, names in changes.items() if names]


def _other_size(old: Signal, new: Signal, reading: Reading) -> list[str]:
    is_count = old.unit == "count"
    size = np.nansum if is_count else _mean
    words, form = ("totals", ",.0f") if is_count else ("averages", ".3g")
    # Its first running total holds all that came before.
    values = new.values.iloc[int(reading.options.values == "cumulative") :]
    if len(dates := old.values.index.intersection(values.index)):
        was, now = size(old.values.loc[dates]), size(values.loc[dates])
        when = f"From {dates[0].date()} to {dates[-1].date()}"
        text, power = f"{when} it {words} {now:{form}}, and the last export {was:{form}}.", 1
    else:
        reports = min(7 // old.step_days, len(old.values), len(values))
        was, now = size(old.values.iloc[len(old.values) - reports :]), size(values.iloc[:reports])
        text = f"Its first week {words} {now:{form}}, and the last export's last week {was:{form}}."
        # Other weeks may truly have had fewer, or more.
        power = 2
    least, smaller = (FEWEST_COMPARED, FAR_SMALLER) if is_count else (0, 1 / FAR_LARGER)
    if was >= least and (now < smaller**power * was or now > FAR_LARGER**power * was > 0):
        return [text]
    return _emptied_week(old.values.loc[dates], values.loc[dates], old.step_days) if is_count else []


def _mean(values: pd.DataFrame) -> float:
    return float(values.mean(axis=None))


def _emptied_week(old: pd.DataFrame, new: pd.DataFrame, step_days: int) -> list[str]:
    """One early row stretches a list of recent cases back, with zeros over the weeks between."""
    old, new = old.align(new, "inner")
    was, now = (one.where(old.notna() & new.notna()).sum(axis=1).rolling(7 // step_days).sum() for one in (old, new))
    if not (is_emptied := (was >= FEWEST_COMPARED) & (now < FAR_SMALLER**2 * was)).any():
        return []
    day = is_emptied.idxmax()
    return [
        f"In the week to {day.date()} it has {now[day]:,.0f}, which would replace the last export's {was[day]:,.0f}. "
        "If it covers that week only in part, export the week whole, or leave it out."
    ]


def _has_implied_zeros(reading: Reading) -> bool:
    return reading.options.implies_zeros(reading.options.layout == "line-list")


def _with_absent_diseases(signals: Signals, known: Signals, reading: Reading) -> Signals:
    """In a list that names each case's disease, one that had no case has no row."""
    if reading.options.layout != "line-list" or not _has_implied_zeros(reading) or CASES not in signals:
        return signals
    absent = [name for name in known if name not in signals and len(signals) > 1 and not reading.options.signal]
    zeros = {name: replace(_blank(signals[CASES], 0), name=name, label=known[name].label) for name in absent}
    return {**signals, **zeros}


def _merged(known: Region | None, new: Region, options: ReadOptions) -> Region:
    """A short export may not show that a region is the others' total, or give its population."""
    if known is None:
        return new
    kind = "total" if known.kind == "total" and options.total is None else new.kind
    return replace(new, kind=kind, population=new.population or known.population)


def _joined(old: Signal | None, new: Signal, reading: Reading) -> Signal:
    """The new figures, and the old ones wherever the new export has none."""
    if old is None:
        return new
    _check_joinable(old, new)
    values, was = new.values, old.values
    if reading.options.values == "cumulative" and values.index[0] > was.index[0]:
        # Its first running total holds all that came before.
        values = values.mask(np.broadcast_to((values.index == values.index[0])[:, None], values.shape))
    first, last = min(was.index[0], values.index[0]), max(was.index[-1], values.index[-1])
    dates = pd.date_range(first, last, freq=f"{new.step_days}D", name="date", unit="us")
    columns = values.columns if values.columns.equals(was.columns) else values.columns.union(was.columns)
    fill = 0 if _has_implied_zeros(reading) else np.nan

    def spread(frame: pd.DataFrame | None, absent: float) -> np.ndarray:
        cells = np.full((len(dates), len(columns)), np.nan)
        if frame is not None:
            rows = slice(start := (frame.index[0] - first).days // new.step_days, start + len(frame))
            cells[rows] = absent
            cells[rows, columns.get_indexer(frame.columns)] = frame.to_numpy(float)
        return cells

    figures, hidden = spread(values, fill), spread(new.suppressed, 0) == 1
    is_old = np.isnan(figures) & ~hidden
    hidden |= is_old & (spread(old.suppressed, 0) == 1)
    strata = {
        group: _joined(old.strata.get(group), new.strata.get(group) or _blank(new, fill), reading)
        for group in {**old.strata, **new.strata}
    }
    return replace(
        new,
        values=pd.DataFrame(np.where(is_old, spread(was, fill), figures), dates, columns, copy=False),
        suppressed=pd.DataFrame(hidden, dates, columns) if hidden.any() else None,
        strata=strata,
    )


def _blank(signal: Signal, fill: float) -> Signal:
    """For a group that an export does not have."""
    values = pd.DataFrame(float(fill), signal.values.index, signal.values.columns)
    return replace(signal, values=values, suppressed=None, strata={})
