"""Successive exports of one reporting system: how a new one is read, and how it differs from the last."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from data_sources import lazy
from data_sources.dataset import Signal
from data_sources.errors import InputError
from data_sources.export_archive import check_joinable, has_implied_zeros, renamed, with_absent_diseases, with_mergers
from data_sources.files import AmbiguousFileError, Reading, ReadSpec
from data_sources.files.errors import listing
from data_sources.files.spec import COLUMNS
from data_sources.part_weeks import as_counts, part_weeks, without_weeks
from data_sources.regions import Region, place_key

# Late reports only add to a total. Under this share of it, a part of the system is probably missing.
FAR_SMALLER = 0.7
# Over so many times as much, it is probably a running total, or on another scale.
FAR_LARGER = 3
# With fewer cases, chance alone can make a total far smaller.
FEWEST_COMPARED = 20
# Where the last four weeks lead one to expect five cases, there are none by chance under one time in 100.
RECENT_DAYS, FEWEST_MISSED = 28, 5
# Fields that hold the file's own words. `where` is not among them: a case definition is never dropped unasked.
_NAMING = (*COLUMNS, "signal", "default_signal", "measures", "shares", "places", "sheet", "total", "ignore")


def read_as_before(read: Callable[[ReadSpec], Reading], before: ReadSpec, given: ReadSpec) -> Reading:
    """By the last export's spec, under what is given. If its columns are gone, they are found anew."""
    # One export may be plain ASCII and the next not, so an encoding that can be detected is detected again.
    kept = before.without(["last_date", *(["encoding"] if before.encoding in ("utf-8", "utf-16", "cp1252") else [])])
    try:
        return read(kept.overlaid(given))
    except AmbiguousFileError:
        raise
    except InputError as error:
        try:
            return read(kept.without(_NAMING).overlaid(given))
        except AmbiguousFileError:
            raise
        except InputError:
            raise error from None


def under_known_names(reading: Reading, known: Mapping[str, Region]) -> Reading:
    """A place that has been renamed or respelt keeps its name, which notes and links refer to."""
    regions, names = reading.dataset.regions, dict[str, str]()
    gone = [one for one in known.values() if one.name not in regions]
    by_id, by_key = {one.id: one for one in gone}, {place_key(one.name): one for one in gone}
    for new in (one for one in regions.values() if one.name not in known):
        alike = by_key.get(place_key(new.name) or "?")
        is_other = alike and (alike.fips or alike.code) and (new.fips or new.code)
        if (old := by_id.get(new.id) or (None if is_other else alike)) and old.name not in names.values():
            names[new.name] = old.name
    if not names:
        return reading

    def relabelled(signal: Signal) -> Signal:
        frames = signal.values, signal.suppressed, signal.denominator
        values, hidden, sizes = (None if one is None else one.rename(columns=names) for one in frames)
        strata = lazy.mapped(signal.strata, relabelled)
        return replace(signal, values=values, suppressed=hidden, denominator=sizes, strata=strata)

    regions = {names.get(name, name): replace(one, name=names.get(name, name)) for name, one in regions.items()}
    said = f"{listing(names)}: read as {listing(names.values())} of the earlier exports."
    dataset = replace(reading.dataset, regions=regions, signals=lazy.mapped(reading.dataset.signals, relabelled))
    vintages = {day: lazy.mapped(signals, relabelled) for day, signals in reading.vintages.items()}
    cases = reading.cases and replace(reading.cases, regions=[names.get(name, name) for name in reading.cases.regions])
    return replace(reading, dataset=dataset, vintages=vintages, cases=cases, summary=(*reading.summary, said))


def digest(reading: Reading) -> str:
    """The same for the same figures, however the file was named, ordered or saved."""
    checksum = hashlib.sha256(repr(sorted(reading.dataset.regions.items())).encode())
    earlier = [] if reading.cases else list(reading.vintages.values())[:-1]
    checksum.update(repr(reading.cases.published).encode() if reading.cases and len(reading.vintages) > 1 else b"")
    for signals in [*earlier, reading.dataset.signals]:
        for signal in signals.values():
            for group, one in sorted({"": signal, **signal.strata}.items()):
                checksum.update(f"{group}{one.fingerprint}".encode())
                checksum.update(b"" if one.suppressed is None else one.suppressed.to_numpy(bool).tobytes())
    return checksum.hexdigest()


def is_too_quiet(last: Reading, days: int) -> bool:
    """Whether the last weeks of a line list make it unlikely that so many more days had no case."""
    signal = next(iter(last.dataset.signals.values()))
    return bool(
        np.nansum(signal.values.iloc[-RECENT_DAYS // signal.step_days :]) / RECENT_DAYS * days >= FEWEST_COMPARED
    )


def last_date(reading: Reading) -> date:
    return max(signal.values.index[-1] for signal in reading.dataset.signals.values()).date()


def weeks_in_part(last: Reading, new: Reading, day: date) -> list[date]:
    """Those for which the figures of the last export will stand."""
    before, now = last.dataset.signals, renamed(new.dataset.signals, last.dataset.signals)
    return sorted({week.date() for name in before if name in now for week in part_weeks(before[name], now[name], day)})


def differences(last: Reading, new: Reading, day: date) -> list[str]:
    """What should make a user look twice. An export that cannot be joined to the last at all is refused."""
    before, now = last.dataset.signals, renamed(new.dataset.signals, last.dataset.signals)
    if not (shared := [name for name in before if name in now]):
        raise InputError(f"It has none of the last export's signals, {listing(before)}, but {listing(now)}.")
    for name in shared:
        check_joinable(before[name], now[name])
    old, current = before[shared[0]], now[shared[0]]
    old = replace(with_mergers(old, current.values.columns, new.options), suppressed=None)
    regions = [name for name in last.dataset.regions if name not in before[shared[0]].values] + list(old.values)
    warnings = _added_and_missing("columns", last.columns, new.columns) if last.columns else []
    if list(now) != list(new.dataset.signals):
        warnings.append(f"Its {listing(new.dataset.signals)} would continue {listing(before)}.")
    elif not warnings:
        quiet = {name for name, one in before.items() if not _is_expected(one, current).any()}
        # A list of one disease has the same figures under its name, and as all cases.
        added = [name for name in now if name in before or len(now) != 2 or not new.cases]
        # A share is new only if its counts are.
        added = [name for name in added if name in before or now[name].denominator is None]
        warnings = _added_and_missing("signals", before, added, with_absent_diseases(now, before, new).keys() & quiet)
    # In a list of cases, a region or a group that had none in these weeks has no row.
    has_zeros = has_implied_zeros(new)
    expected = _is_expected(old, current) if has_zeros else old.values.notna().any()
    warnings += _added_and_missing("regions", regions, new.dataset.regions, expected.index[~expected])
    rare = [group for group, one in old.strata.items() if has_zeros and not _is_expected(one, current).any()]
    warnings += _added_and_missing("groups", old.strata, current.strata, rare)
    if last_date(new) < last_date(last):
        warnings.append(f"It ends on {last_date(new)}, and the last export ran to {last_date(last)}.")
    in_part = part_weeks(old, current, day)
    old, current = without_weeks(old, in_part), without_weeks(current, in_part)
    # A share hardly moves when a part of the system is missing. Its denominator does.
    return warnings + (_other_size(old, current, new) or _other_size(*as_counts(old, current), new))


def _is_expected(old: Signal, new: Signal) -> pd.Series:
    """By region, whether the new export's dates would have cases: some of them had, or the weeks before had many."""
    lately = old.values.iloc[-RECENT_DAYS // old.step_days :].mean()
    return (old.values.loc[new.values.index[0] :].sum() > 0) | (lately * len(new.values) >= FEWEST_MISSED)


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
    values = new.values.iloc[int(reading.options.measure(new.label).values == "cumulative") :]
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
