"""Bounded caches for one process. Keys describe content, so every worker gives the same answer."""

import functools
import gc
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from threading import Condition
from typing import Any, ParamSpec, TypeVar

from cachetools import LRUCache, cached, keys

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# Dates by regions: one analysis of every county, and room beside it for the states.
MOST_CELLS = 4_600_000

_clearers: list[Callable[[], None]] = []


class cached_property(functools.cached_property[Value]):
    """Python 3.11's has one lock for all instances, so one visitor's slow answer would hold up everyone's."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        super().__init__(compute)
        self.lock = nullcontext()


def memoised(
    entries: int,
    key: Callable[..., Hashable] = keys.hashkey,
    cells: Callable[..., int] = lambda *_, **__: 0,
    most_cells: int = MOST_CELLS,
    keeps_larger: bool = True,
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """Keeps a function's latest values, up to so many entries and cells. A larger one is kept alone, if at all.

    `key` and `cells` take the function's arguments. Callers who want the same value share one computation.
    """

    def decorate(compute: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        @cached(LRUCache(most_cells, getsizeof=lambda entry: entry[1]), key, condition=Condition())
        def with_size(*args: Arguments.args, **kwargs: Arguments.kwargs) -> tuple[Value, int]:
            size = max(cells(*args, **kwargs), most_cells // entries)
            return compute(*args, **kwargs), min(size, most_cells) if keeps_larger else size

        _clearers.append(with_size.cache_clear)
        return functools.wraps(compute)(lambda *args, **kwargs: with_size(*args, **kwargs)[0])

    return decorate


def clear_caches() -> None:
    for clear in _clearers:
        clear()
    # An archive refers to itself, so it would stay until the collector next ran.
    gc.collect()
