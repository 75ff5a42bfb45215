"""The one way that a file is written."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO


def write_atomically(path: Path, content: bytes, mode: int = 0o666) -> None:
    with replacing(path, mode) as file:
        file.write(content)


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """The old file stays until the new one is whole and on the disk. The umask applies to `mode`."""
    with TemporaryDirectory(prefix=".partial-", dir=path.parent) as folder:
        (draft := Path(folder, "draft")).touch(mode)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        once_closed(lambda: draft.replace(path))


def once_closed(change: Callable[[], object]) -> None:
    """Windows refuses to replace or delete a file while a reader has it open."""
    for _ in range(20):
        with suppress(PermissionError):
            change()
            return
        time.sleep(0.05)
    change()
