"""Trying a publisher's file afresh at each of its addresses, without touching the cache."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from data_sources.fetching import checks
from data_sources.fetching.cache import Extent
from data_sources.fetching.download import DownloadError, host_of
from data_sources.fetching.origin import Origin, WebOrigin, is_remote
from data_sources.fetching.refresh import CachedFile
from data_sources.source import FormatError


class Probe(NamedTuple):
    """`extent` is missing if there is an `error`."""

    place: str
    extent: Extent | None = None
    error: DownloadError | FormatError | None = None


def probe(file: CachedFile) -> Iterator[Probe]:
    """The first address comes first, and then each fallback."""
    if isinstance(origin := file.origin, WebOrigin):
        for url in origin.urls:
            yield _probe(file, replace(origin, urls=(url,)), host_of(url))
    else:
        yield _probe(file, origin, "MAST_MIRROR" if is_remote(origin) else "the MAST_MIRROR folder")


def _probe(file: CachedFile, origin: Origin, place: str) -> Probe:
    try:
        content = origin.get(None, progress=False).content or b""
        if condense := file.file.condense:
            content = checks.checked(condense, content)
        return Probe(place, checks.measure(checks.read_checked(file.file, content)))
    except (DownloadError, FormatError) as error:
        return Probe(place, error=error)
