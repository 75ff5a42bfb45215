"""Fitting the process to this work: small matrices in many threads, and large arrays that come and go."""

import ctypes
import gc
import platform
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

# The options of glibc's mallopt.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


@contextmanager
def collector_paused() -> Iterator[None]:
    """Imports make a great many objects, and next to no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def tune_process() -> None:
    # Several BLAS threads a request would only fight over the cores.
    threadpool_limits(1)
    if platform.libc_ver()[0] == "glibc":
        # Left alone, it keeps freed arrays of up to 32 MB in a heap for each thread: a third of a county run's memory.
        for option, value in {_ARENA_MAX: 1, _MMAP_THRESHOLD: 12 * 2**20, _TRIM_THRESHOLD: 64 * 2**20}.items():
            ctypes.CDLL(None).mallopt(option, value)
