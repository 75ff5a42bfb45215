"""A Socrata data set, page by page: the whole of one release, or else an error."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import quote, urlencode, urljoin

from tqdm import tqdm

from data_sources.fetching.cache import digest
from data_sources.fetching.download import (
    LARGEST_FILE,
    TOTAL_SECONDS,
    Download,
    DownloadError,
    Service,
    download,
    host_of,
)
from data_sources.source import SocrataQuery

PAGE_ROWS, DEFAULT_ROWS = 50_000, 1000
# It takes up to 16 s to begin an answer. A 202 or a 429 is worth waiting out, or the pages so far would be lost.
SILENCE_SECONDS, LONGEST_PAUSE = 30.0, 30.0
RETRIES, STARTS = 5, 3
# The statuses by which it turns a caller away, and those by which one version of its API may while the other works.
DENIED = (401, 403)
REFUSED = (*DENIED, 400, 404, 405, 410)


class TokenError(DownloadError):
    """MAST_SOCRATA_TOKEN is the cause, by its value or by its absence."""


class CsvPage(NamedTuple):
    header: bytes
    rows: list[bytes]
    last_modified: str | None


@dataclass(frozen=True)
class Pages:
    """`url` is the set's `/resource` address, or a mirror's. With `is_soda3`, that host's SODA3 endpoint is asked."""

    url: str
    query: SocrataQuery
    headers: Mapping[str, str]
    is_soda3: bool = False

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
        service = Service(RETRIES, SILENCE_SECONDS, LONGEST_PAUSE, self.headers)
        columns, order = ",".join(self.query.columns), self.query.order
        if self.is_soda3:
            # Its numbered pages cannot overlap, so the query does the paging.
            body = {"query": f"SELECT {columns} ORDER BY {order} LIMIT {limit} OFFSET {offset}"}
            url = urljoin(self.url, f"/api/v3/views/{PurePosixPath(self.url).stem}/query.csv")
            return download([url], etag, False, replace(service, body=body))
        asked = {"$select": columns, "$order": order, "$limit": limit, "$offset": offset}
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


def from_publisher(url: str, query: SocrataQuery, token: str, etag: str | None, progress: bool) -> Download:
    """SODA3 wants a token, and `/resource` is to be retired. The likelier is asked first, and then the other."""
    if not (token.isascii() and token.isprintable()):
        raise TokenError("MAST_SOCRATA_TOKEN holds characters that no app token has")
    headers = {"X-App-Token": token} if token else {}
    refusals = []
    for is_soda3 in (bool(token), not token):
        try:
            return Pages(url, query, headers, is_soda3).get(etag, progress)
        except DownloadError as error:
            if error.status not in REFUSED:
                raise
            refusals.append(error)
    if status := next((error.status for error in refusals if error.status in DENIED), None):
        if token:
            raise TokenError(f"{host_of(url)} refused the app token in MAST_SOCRATA_TOKEN (HTTP {status})")
        raise TokenError(f"{host_of(url)} refused a request with no app token (HTTP {status}); set MAST_SOCRATA_TOKEN")
    raise refusals[0]
