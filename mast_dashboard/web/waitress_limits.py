"""Waitress takes in each whole body before the app sees it, so the bound on their sum has to be in its parser."""

from threading import Lock
from weakref import WeakSet

from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from mast_dashboard.web import receiving

# No smaller body is turned away, so that the pages answer while files are arriving.
SMALL_BYTES = 2**18

_lock = Lock()
_large: WeakSet[HTTPRequestParser] = WeakSet()


class _Busy(Error):
    code, reason = 503, "Service Unavailable"


class BoundedParser(HTTPRequestParser):
    error: Error | None

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.body_bytes_received > SMALL_BYTES and not self.error:
            with _lock:
                _large.add(self)
                if sum(one.body_bytes_received for one in _large) > receiving.MOST_HELD_BYTES:
                    _large.discard(self)
                    self.error, self.completed = _Busy(receiving.BUSY), True
        return consumed

    def close(self) -> None:
        with _lock:
            _large.discard(self)
        super().close()
