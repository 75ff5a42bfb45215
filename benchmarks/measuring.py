"""The unit of time, and what every benchmark reports."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from tests.conftest import SHARED
from tests.servers import running

MIRROR = SHARED / "data"


class Row(NamedTuple):
    """`met` is None for a figure that has no target, or could not be measured."""

    case: str
    measured: str
    target: str = ""
    met: bool | None = None


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def unit_seconds() -> float:
    """One simulation of 10^8 steps: what the paper's way costs to check a single threshold at 1e-4."""

    def simulate() -> None:
        random, statistic = np.random.default_rng(0), np.zeros(20_000)
        for _ in range(5_000):
            score = random.normal(-1, 1, len(statistic))
            statistic = np.maximum(statistic + score * np.abs(score) / 2, 0)
            statistic[statistic > 3.97] = 0

    return median(seconds(simulate) for _ in range(3))


def timed_row(case: str, elapsed: float, unit: float, most_units: float) -> Row:
    return Row(case, f"{elapsed:.3f} s, {elapsed / unit:.2f} units", f"≤ {most_units:g}", elapsed <= most_units * unit)


def mast_seconds(*arguments: str) -> float:
    command = [sys.executable, "-m", "mast_dashboard", *arguments]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


@contextmanager
def own_folders() -> Iterator[Path]:
    """The mirror's older files must not replace those in the user's cache."""
    with (
        TemporaryDirectory() as folder,
        patch.dict(os.environ, MAST_MIRROR=str(MIRROR), MAST_CACHE=folder, MAST_DATA=folder),
    ):
        yield Path(folder)


@contextmanager
def server(mirror: Path = MIRROR) -> Iterator[str]:
    """`mast serve` with its default workers and an empty cache."""
    with TemporaryDirectory() as cache, running(MAST_MIRROR=mirror, MAST_CACHE=cache, MAST_DATA=cache) as url:
        yield url


def server_processes(parent: int | None = None) -> list[int]:
    """This process's children and theirs."""
    children = []
    for task in Path(f"/proc/{parent or os.getpid()}/task").glob("*/children"):
        # A thread may end as it is read.
        with suppress(OSError):
            children += map(int, task.read_text().split())
    return [member for child in children for member in (child, *server_processes(child))]


def server_megabytes() -> float:
    """Resident memory."""
    pages = sum(int(Path(f"/proc/{member}/statm").read_text().split()[1]) for member in server_processes())
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def peak_megabytes(process: int | str = "self") -> float:
    """From /proc, since getrusage would report the parent's peak if that was higher."""
    return int(Path(f"/proc/{process}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
