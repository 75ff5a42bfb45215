"""A bounded cache for one process. Keys describe content, so every worker gives the same answer."""

import functools
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import nullcontext
from threading import Lock
from typing import Any, Generic, TypeVar

from mast_dashboard import workload

Value = TypeVar("Value")

# One analysis of every county, and room beside it for the states.
MOST_CELLS = 4_600_000


_every: list["Cache"] = []


class cached_property(functools.cached_property[Value]):
    """Python 3.11's has one lock for all instances, so one visitor's slow answer would hold up everyone's."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        super().__init__(compute)
        self.lock = nullcontext()


class Cache(Generic[Value]):
    """Keeps the latest values, up to a number of entries and of dates-by-regions cells.

    Callers who want the same value share one computation; nobody else waits for it. `step` names it for those who do.
    """

    def __init__(self, entries: int, cells: int = MOST_CELLS, step: str = "") -> None:
        self._most_entries, self._most_cells, self._step = entries, cells, step
        self._entries: OrderedDict[Hashable, tuple[Future[Value], int]] = OrderedDict()
        self._lock = Lock()
        _every.append(self)

    def get(self, key: Hashable, cells: int, compute: Callable[[], Value], cost: float = 0) -> Value:
        """`cost` is that of computing it, for `workload.expect`."""
        with self._lock:
            is_new = key not in self._entries
            if is_new or not self._entries[key][0].done():
                workload.expect(cost)
            future, _ = self._entries.setdefault(key, (Future(), cells))
            self._entries.move_to_end(key)
            self._trim()
        if is_new:
            try:
                workload.report(self._step)
                future.set_result(compute())
            except BaseException as error:
                with self._lock:
                    self._entries.pop(key, None)
                future.set_exception(error)
        elif isinstance(future.exception(), workload.CostlyWork):
            # Only the caller who began it was held to cheap work.
            return self.get(key, cells, compute, cost)
        return future.result()

    def oversized(self) -> list[Hashable]:
        """The keys of entries over the limit: the newest is kept whatever its size."""
        with self._lock:
            return [key for key, (_, cells) in self._entries.items() if cells > self._most_cells]

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self._entries.pop(key, None)

    def _trim(self) -> None:
        while len(self._entries) > self._most_entries:
            self._entries.popitem(last=False)
        while len(self._entries) > 1 and sum(cells for _, cells in self._entries.values()) > self._most_cells:
            # The largest goes first, so that a county run does not push out everyone's states.
            del self._entries[max(list(self._entries)[:-1], key=lambda key: self._entries[key][1])]


def has_oversized() -> bool:
    return any(cache.oversized() for cache in _every)


def drop_oversized() -> None:
    for cache in _every:
        for key in cache.oversized():
            cache.drop(key)
