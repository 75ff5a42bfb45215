"""A bounded cache for one process. Keys describe content, so every worker gives the same answer."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from threading import Lock
from typing import Generic, TypeVar

Value = TypeVar("Value")

# One analysis of every county, and room beside it for the states.
MOST_CELLS = 4_600_000


class Cache(Generic[Value]):
    """Keeps the latest values, up to a number of entries and of dates-by-regions cells.

    Callers who want the same value share one computation; nobody else waits for it.
    """

    def __init__(self, entries: int, cells: int = MOST_CELLS) -> None:
        self._most_entries, self._most_cells = entries, cells
        self._entries: OrderedDict[Hashable, tuple[Future[Value], int]] = OrderedDict()
        self._lock = Lock()

    def get(self, key: Hashable, cells: int, compute: Callable[[], Value]) -> Value:
        with self._lock:
            is_new = key not in self._entries
            future, _ = self._entries.setdefault(key, (Future(), cells))
            self._entries.move_to_end(key)
            self._trim()
        if is_new:
            try:
                future.set_result(compute())
            except BaseException as error:
                future.set_exception(error)
                with self._lock:
                    self._entries.pop(key, None)
        return future.result()

    def _trim(self) -> None:
        while len(self._entries) > self._most_entries:
            self._entries.popitem(last=False)
        while len(self._entries) > 1 and sum(cells for _, cells in self._entries.values()) > self._most_cells:
            # The largest goes first, so that a county run does not push out everyone's states.
            del self._entries[max(list(self._entries)[:-1], key=lambda key: self._entries[key][1])]
