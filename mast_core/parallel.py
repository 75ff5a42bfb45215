"""Working on some regions at a time, which bounds the memory, keeps it in the processor's cache and uses two cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import current_thread
from typing import TypeVar

# Not a power of two: the rows of a column would then all compete for the same few lines of the cache.
REGIONS_AT_ONCE = 120
# NumPy lets go of the interpreter's lock only while it computes, so more threads gain little.
THREADS = 2

Item = TypeVar("Item")
Value = TypeVar("Value")


def region_blocks(regions: int) -> list[slice]:
    return [slice(first, first + REGIONS_AT_ONCE) for first in range(0, regions, REGIONS_AT_ONCE)]


def each(compute: Callable[[Item], Value], items: Sequence[Item], in_threads: bool = True) -> list[Value]:
    # Inside another such call, both cores are already at work.
    if not in_threads or len(items) <= THREADS or current_thread().name.startswith(__name__):
        return list(map(compute, items))
    with ThreadPoolExecutor(THREADS, __name__) as pool:
        return list(pool.map(compute, items))


def each_block(compute: Callable[[slice], Value], regions: int) -> list[Value]:
    return each(compute, region_blocks(regions))
