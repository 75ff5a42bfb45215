"""Telling costly work from cheap before it starts, and saying how far it has got. A server queues the costly kind."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Dates by regions: about half a second of the onset test, and 50 MB.
COSTLY_CELLS = 400_000

_is_cheap_only = ContextVar("is_cheap_only", default=False)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class CostlyWork(BaseException):
    """It is no error, so that no handler of errors stops it on its way to the queue."""


@contextmanager
def cheap_work_only() -> Iterator[None]:
    token = _is_cheap_only.set(True)
    try:
        yield
    finally:
        _is_cheap_only.reset(token)


def expect(cells: float) -> None:
    """Call it before work that takes as long as the onset test does on so many cells."""
    if cells > COSTLY_CELLS and _is_cheap_only.get():
        raise CostlyWork


def listen(listener: Callable[[str], None]) -> None:
    """To this thread's steps."""
    _listener.set(listener)


def report(step: str) -> None:
    if step and (listener := _listener.get()):
        listener(step)
