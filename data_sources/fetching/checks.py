"""Whether a download may become the good copy."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pyarrow as pa

from data_sources.fetching.cache import Extent
from data_sources.fetching.download import is_web_page
from data_sources.source import Contents, FormatError, PublishedFile

Read = TypeVar("Read")

# Publishers withdraw the odd figure; a larger loss is taken for a broken file.
SMALLEST_SHARE = 0.98
HOW_TO_ACCEPT = "if that is right, `mast fetch --force` accepts it"
ALL_VINTAGES = " over all vintages"


def read_checked(file: PublishedFile, content: bytes) -> Contents:
    return checked(file.read, content)


def checked(read: Callable[[bytes], Read], content: bytes) -> Read:
    """What `read` makes of a file, or a FormatError that says what is wrong with it."""
    if not content:
        raise FormatError("is empty")
    if is_web_page(content):
        raise FormatError("is an HTML page, not data")
    try:
        return read(content)
    except (pa.ArrowException, ValueError, KeyError, OSError) as error:
        detail = "".join(letter for letter in str(error)[:160] if letter.isprintable())
        raise FormatError(f"is cut short or malformed ({detail})") from error
    finally:
        # Arrow would keep its working memory, which dwarfs the result, in every worker.
        pa.default_memory_pool().release_unused()


def measure(contents: Contents) -> Extent:
    sizes, last_dates, ends = {}, {}, {}
    for level, part in contents.parts.items():
        if part.populations:
            sizes[f"{level} populations"] = len(part.populations)
        for history in part.histories:
            name = history.newest.name
            figures = [int(np.isfinite(version.values.to_numpy()).sum()) for version in history.versions]
            sizes[f"{level} figures for {name}"] = figures[-1]
            if part.gazetteer:
                # A whole state is too small a share of the figures to be missed among them.
                reported = history.newest.values.dropna(axis=1, how="all")
                sizes["states with figures"] = len({part.regions[region].state for region in reported})
            last_dates[name] = history.newest.values.index[-1].date()
            ends[name] = tuple(version.values.index[-1].date() for version in history.versions)
            if history.vintages:
                sizes[f"figures for {name}{ALL_VINTAGES}"] = sum(figures)
    return Extent(sizes=sizes, last_dates=last_dates, conflicts=contents.conflicts, vintage_ends=ends)


def is_about(label: str, signal: str) -> bool:
    """Whether a conflict or a size, as an extent labels it, concerns this signal alone."""
    return label.startswith(f"{signal} for ") or label.removesuffix(ALL_VINTAGES).endswith(f" for {signal}")


def faults_by_signal(new: Extent, good: Extent) -> dict[str, str]:
    """What is wrong with each signal that would be refused if it had a file of its own."""
    faults = {}
    for signal in good.last_dates:
        try:
            require_sound(_of_signal(new, signal), _of_signal(good, signal))
        except FormatError as error:
            faults[signal] = str(error)
    return faults


def _of_signal(extent: Extent, signal: str) -> Extent:
    return Extent(
        sizes={label: size for label, size in extent.sizes.items() if is_about(label, signal)},
        last_dates={name: last for name, last in extent.last_dates.items() if name == signal},
        conflicts=tuple(label for label in extent.conflicts if is_about(label, signal)),
    )


def require_sound(new: Extent, good: Extent) -> None:
    _require_no_loss(new, good)
    _require_no_new_conflicts(new, good)


def _require_no_loss(new: Extent, good: Extent) -> None:
    for what, size in good.sizes.items():
        if (new_size := new.sizes.get(what, 0)) < SMALLEST_SHARE * size:
            raise FormatError(f"has shrunk from {size:,} {what} to {new_size:,}; {HOW_TO_ACCEPT}")
    for signal, last in good.last_dates.items():
        if (ends := new.last_dates.get(signal, last)) < last:
            raise FormatError(f"has shrunk: its {signal} end on {ends}, not {last}; {HOW_TO_ACCEPT}")


def require_whole_rows(new: bytes, good: bytes) -> None:
    """A CSV file cut inside its last number still parses. Not every publisher ends the last line."""
    last = new[new.rfind(b"\n") + 1 :]
    if not last or last.endswith(b"\r") or last in (rows := good.splitlines()):
        return
    if good.endswith(b"\n") or any(row.startswith(last) for row in rows):
        raise FormatError(f"is cut short: it ends in the middle of a row; {HOW_TO_ACCEPT}")


def _require_no_new_conflicts(new: Extent, good: Extent) -> None:
    """Conflicts that the good copy has too are no reason to go without newer figures."""
    if fresh := tuple(sorted(set(new.conflicts) - set(good.conflicts))):
        raise FormatError(f"has {describe_conflicts(fresh)}; `mast fetch --force` accepts it with those left missing")


def describe_conflicts(conflicts: tuple[str, ...]) -> str:
    more = f", and {len(conflicts) - 1:,} more" if len(conflicts) > 1 else ""
    return f"conflicting rows ({conflicts[0]}{more})"
