"""Each vintage of a signal joined with what its reporters' other figures were in the same release."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from data_sources import lazy
from data_sources.archive import Archive, History
from data_sources.dataset import Reporters, Signal
from data_sources.source import SameReporters


def with_reporters(archive: Archive, declared: Mapping[str, SameReporters], beside: Mapping[str, Archive]) -> Archive:
    """`beside` has, by id, those of the other sources that could be had. The same archives give the same answer."""
    return _joined(archive, tuple(declared.items()), tuple(beside.items())) if declared else archive


# The three hubs and the admissions by age, and as many again from before a refresh.
@lru_cache(8)
def _joined(
    archive: Archive, declared: tuple[tuple[str, SameReporters], ...], beside: tuple[tuple[str, Archive], ...]
) -> Archive:
    archives = dict(beside) | {archive.provenance.id: archive}

    def releases(source: str, signal: str) -> list[Callable[[pd.Timestamp], Signal]]:
        history = archives[source].histories.get(signal) if source in archives else None
        return [_by_last_week(history)] if history else []

    def joined(history: History, same: SameReporters) -> History:
        shares, counts = releases(*same.share), [one for place in same.counts for one in releases(*place)]

        def with_own(signal: Signal) -> Signal:
            share, diseases = ([one(signal.values.index[-1]) for one in kind] for kind in (shares, counts))
            reporters = Reporters(
                share[0].values if share else None,
                tuple(one.values for one in diseases),
                "".join(one.fingerprint for one in (*share, *diseases)),
            )
            strata = lazy.mapped(signal.strata, lambda one: replace(one, reporters=reporters))
            return replace(signal, reporters=reporters, strata=strata)

        return history.mapped(with_own)

    histories = archive.histories
    return archive.with_histories({name: joined(histories[name], same) for name, same in declared if name in histories})


def _by_last_week(history: History) -> Callable[[pd.Timestamp], Signal]:
    """The last version that ends by a week. Before the first there is only that one, as revised."""
    ends = [signal.values.index[-1] for signal in history.versions]
    return lambda week: history.versions[max(bisect_right(ends, week) - 1, 0)]
