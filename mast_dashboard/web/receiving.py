"""The client's connection: a file arriving over it, which stays in memory and holds up nobody, and its closing."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock, Timer

from flask import abort, request
from werkzeug.exceptions import ClientDisconnected

from data_sources.files import MAX_BYTES

# In each worker: the files on their way, and the bytes that they have brought so far.
MOST_SENDERS, MOST_HELD_BYTES = 12, 3 * MAX_BYTES
# A sender is given up if one chunk takes so long, or once it is this far behind the slowest rate.
CHUNK_SECONDS, SLOWEST_BYTES_A_SECOND = 30, 10_000
CHUNK_BYTES = 2**16
BUSY = "The server is busy with other files. Try again in a minute."

_lock = Lock()
_held: dict[object, int] = {}


@contextmanager
def received() -> Iterator[bytes]:
    _check_size(request.content_length or 0)
    # A body of unstated length is cut off at this limit without an error, so one byte more is let in.
    request.max_content_length = MAX_BYTES + 1
    with _lock:
        if len(_held) >= MOST_SENDERS:
            abort(503, BUSY)
        _held[sender := object()] = 0
    try:
        yield b"".join(_chunks(sender))
    finally:
        with _lock:
            del _held[sender]


def _chunks(sender: object) -> Iterator[bytes]:
    start, size = time.monotonic(), 0
    try:
        while chunk := _next_chunk():
            _check_size(size := size + len(chunk))
            with _lock:
                _held[sender] = size
                if sum(_held.values()) > MOST_HELD_BYTES:
                    abort(503, BUSY)
            if time.monotonic() - start > CHUNK_SECONDS + size / SLOWEST_BYTES_A_SECOND:
                abort(408, "The file is arriving too slowly. Send it again over a better connection.")
            yield chunk
        # Gunicorn ends the body without a word when the connection closes.
        is_whole = size >= (request.content_length or 0)
    except (ClientDisconnected, OSError):
        is_whole = False
    if not is_whole:
        abort(400, "The file stopped arriving before its end. Send it again.")


def _next_chunk() -> bytes:
    """Gunicorn would wait for ever on a sender that has gone quiet, or that drips."""
    if (connection := request.environ.get("gunicorn.socket")) is None:
        return request.stream.read(CHUNK_BYTES)

    def give_up() -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RD)

    (timer := Timer(CHUNK_SECONDS, give_up)).start()
    try:
        return request.stream.read(CHUNK_BYTES)
    finally:
        timer.cancel()


def has_hung_up() -> bool:
    """Whether this request's client has stopped waiting."""
    if (connection := request.environ.get("gunicorn.socket")) is None:
        return request.environ.get("waitress.client_disconnected", bool)()
    try:
        return not connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except (OSError, ValueError) as error:
        return isinstance(error, ConnectionError)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        abort(413, f"The file is over the limit of {MAX_BYTES // 2**20} MB. Split it, or leave out what is not needed.")
