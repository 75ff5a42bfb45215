"""Where a file comes from: its publisher, or MAST_MIRROR as a base URL or a folder.

A mirror may hold a file gzipped, with `.gz` added to its name.
"""

import gzip
import io
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from data_sources.config import DataConfig
from data_sources.fetching.cache import digest
from data_sources.fetching.download import LARGEST_FILE, Download, DownloadError, download
from data_sources.fetching.socrata import DEFAULT_ROWS, Pages, from_publisher
from data_sources.source import FormatError, PublishedFile, SocrataQuery

NO_FILE = "absent"


@dataclass(frozen=True)
class WebOrigin:
    urls: tuple[str, ...]
    query: SocrataQuery | None = None

    @property
    def id(self) -> str:
        return digest(self.urls[0].encode())[:16]

    def stamp(self) -> str | None:
        """None: only a request can tell whether the file has changed."""
        return None

    def get(self, etag: str | None, progress: bool) -> Download:
        if self.query is None:
            return download(self.urls, etag, progress)
        token = DataConfig.current().socrata_token.get_secret_value()
        return from_publisher(self.urls[0], self.query, token, etag, progress)


class WebMirror(WebOrigin):
    def get(self, etag: str | None, progress: bool) -> Download:
        try:
            return self._paged(self.query, etag, progress) if self.query else download(self.urls, etag, progress)
        except DownloadError as error:
            if not error.absent:
                raise
        return _unpacked(download([f"{url}.gz" for url in self.urls], etag, progress))

    def _paged(self, query: SocrataQuery, etag: str | None, progress: bool) -> Download:
        """A mirror may pass queries on, or be a plain file host, which gives every row when asked for one."""
        pages = Pages(self.urls[0], query, {})
        got = pages.request(offset=0, limit=1, etag=etag)
        rows = len((got.content or b"").splitlines()) - 1
        if rows == DEFAULT_ROWS:
            raise DownloadError(f"the mirror sent {rows:,} rows, as Socrata does when a proxy drops the query")
        return got if got.content is None or rows > 1 else pages.get(etag, progress)


@dataclass(frozen=True)
class FolderOrigin:
    path: Path
    largest: int | None = None

    @property
    def id(self) -> str:
        return digest(os.fsencode(self.path))[:16]

    def stamp(self) -> str | None:
        """Changes whenever the file does."""
        try:
            status = self._held().stat()
        except OSError:
            return NO_FILE
        return f"{status.st_size}-{status.st_mtime_ns}-{status.st_ctime_ns}"

    def get(self, etag: str | None, progress: bool) -> Download:
        held = self._held()
        try:
            got = Download(held.read_bytes())
        except OSError as error:
            place = f"{self.path.parent.name}/{self.path.name}"
            problem = f"the MAST_MIRROR folder has no readable {place} ({error.strerror})"
            raise DownloadError(problem, absent=isinstance(error, FileNotFoundError)) from error
        return got if held == self.path else _unpacked(got, self.largest)

    def _held(self) -> Path:
        return self.path if os.path.lexists(self.path) else self.path.with_name(f"{self.path.name}.gz")


def _unpacked(got: Download, largest: int | None = None) -> Download:
    largest = largest or LARGEST_FILE
    if got.content is None:
        return got
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(got.content)).read(largest + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"is cut short or malformed as a .gz file ({error})") from error
    if len(content) > largest:
        raise FormatError(f"unpacks to more than {largest // 2**20} MB")
    return Download(content, got.etag)


@dataclass(frozen=True)
class ExtractOrigin:
    """A mirror's copy of a data set; or, if that is absent or lacks some `columns`, its extract of them."""

    whole: WebOrigin | FolderOrigin
    extract: WebOrigin | FolderOrigin
    columns: tuple[str, ...]

    @property
    def id(self) -> str:
        return self.extract.id

    def stamp(self) -> str | None:
        stamps = [one.stamp() for one in (self.whole, self.extract)]
        return stamps[0] if stamps[0] == stamps[1] else repr(stamps)

    def get(self, etag: str | None, progress: bool) -> Download:
        with suppress(DownloadError, FormatError):
            got = self.whole.get(etag, progress)
            if got.content is None or all(name.encode() in got.content.partition(b"\n")[0] for name in self.columns):
                return got
        return self.extract.get(etag, progress)


Origin = WebOrigin | FolderOrigin | ExtractOrigin


def is_remote(origin: Origin) -> bool:
    return origin.stamp() is None


def origin_of(folder: str, file: PublishedFile) -> Origin:
    """With a mirror set, no publisher is contacted."""
    mirror = DataConfig.current().mirror
    if not mirror:
        return WebOrigin(file.urls, file.query)
    whole = _in_mirror(mirror, folder, file.published_name, file.query)
    if file.extract and file.query:
        return ExtractOrigin(whole, _in_mirror(mirror, folder, file.extract, file.query), file.query.columns)
    return whole


def _in_mirror(mirror: str, folder: str, name: str, query: SocrataQuery | None) -> WebOrigin | FolderOrigin:
    if mirror.lower().startswith(("http://", "https://")):
        return WebMirror((f"{mirror.rstrip('/')}/{folder}/{name}",), query)
    if mirror.lower().startswith("file://"):
        parts = urlsplit(mirror)
        # On Windows, a host names a shared folder.
        host = "" if parts.netloc.lower() in ("", "localhost") else f"//{parts.netloc}"
        mirror = host + url2pathname(parts.path)
    # A saved Socrata set may have every column, where a download has only those asked for.
    largest = 2 * LARGEST_FILE if query else None
    return FolderOrigin(Path(mirror, folder, name).expanduser().absolute(), largest)
