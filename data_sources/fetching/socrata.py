"""A Socrata data set, page by page: the whole of one release, or else an error."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, urlencode

from tqdm import tqdm

from data_sources.fetching.cache import digest
from data_sources.fetching.download import LARGEST_FILE, TOTAL_SECONDS, Download, DownloadError, Service, download
from data_sources.source import SocrataQuery

PAGE_ROWS, DEFAULT_ROWS = 50_000, 1000
# It takes up to 16 s to begin an answer. A 202 or a 429 is worth waiting out, or the pages so far would be lost.
SILENCE_SECONDS, LONGEST_PAUSE = 30.0, 30.0
RETRIES, STARTS = 5, 3


class CsvPage(NamedTuple):
    header: bytes
    rows: list[bytes]
    last_modified: str | None


@dataclass(frozen=True)
class Pages:
    url: str
    query: SocrataQuery
    headers: Mapping[str, str]

    def get(self, etag: str | None, progress: bool) -> Download:
        """Its ETag is our own, made of the release's date and its first page."""
        deadline = time.monotonic() + TOTAL_SECONDS
        for _ in range(STARTS):
            first = self._page(0)
            tag = first.last_modified and digest(b"".join([first.last_modified.encode(), *first.rows]))
            if tag and tag == etag:
                return Download(None, etag)
            rows = self._rows(first, deadline, progress)
            # A release that keeps its rows in place, and gives no date, still changes the first page.
            if rows is not None and self._page(0) == first:
                return Download(b"\n".join([first.header, *rows, b""]), tag)
        raise DownloadError(f"the data set changed between its pages, {STARTS} times running")

    def request(self, offset: int, limit: int, etag: str | None = None) -> Download:
        asked = {
            "$select": ",".join(self.query.columns),
            "$order": self.query.order,
            "$limit": limit,
            "$offset": offset,
        }
        service = Service(RETRIES, SILENCE_SECONDS, LONGEST_PAUSE, self.headers)
        return download([f"{self.url}?{urlencode(asked, safe='$,', quote_via=quote)}"], etag, False, service)

    def _page(self, offset: int) -> CsvPage:
        got = self.request(offset, PAGE_ROWS)
        header, *rows = (got.content or b"").splitlines() or [b""]
        return CsvPage(header, rows, got.last_modified)

    def _rows(self, first: CsvPage, deadline: float, progress: bool) -> list[bytes] | None:
        """None if the set changed on the way.

        Each page starts on the last row of the one before, so that a shift or a cut shows. A short page is not taken
        for the end: only one with nothing new is.
        """
        rows, size = list(first.rows), sum(map(len, first.rows))
        with tqdm(desc=self.url.rpartition("/")[2], initial=len(rows), unit=" rows", disable=not progress) as bar:
            while rows:
                page = self._page(len(rows) - 1)
                if (page.header, page.rows[:1], page.last_modified) != (first.header, rows[-1:], first.last_modified):
                    return None
                if len(page.rows) == 1:
                    break
                rows += page.rows[1:]
                size += sum(map(len, page.rows))
                bar.update(len(page.rows) - 1)
                if size > LARGEST_FILE or time.monotonic() > deadline:
                    limits = f"{LARGEST_FILE // 2**20} MB and {TOTAL_SECONDS:.0f} seconds"
                    raise DownloadError(f"the data set's pages did not end within {limits}")
        return rows
