"""Where a file comes from: its publisher, or MAST_MIRROR as a base URL or a folder."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from data_sources.fetching.cache import digest
from data_sources.fetching.download import Download, DownloadError, download
from data_sources.source import PublishedFile


@dataclass(frozen=True)
class WebOrigin:
    urls: tuple[str, ...]

    @property
    def id(self) -> str:
        return digest(self.urls[0].encode())[:16]

    def stamp(self) -> str | None:
        """None: only a request can tell whether the file has changed."""
        return None

    def get(self, etag: str | None, progress: bool) -> Download:
        return download(self.urls, etag, progress)


@dataclass(frozen=True)
class FolderOrigin:
    path: Path

    @property
    def id(self) -> str:
        return digest(os.fsencode(self.path))[:16]

    def stamp(self) -> str | None:
        """Changes whenever the file does."""
        try:
            status = self.path.stat()
        except OSError:
            return "absent"
        return f"{status.st_size}-{status.st_mtime_ns}-{status.st_ctime_ns}"

    def get(self, etag: str | None, progress: bool) -> Download:
        try:
            return Download(self.path.read_bytes())
        except OSError as error:
            place = f"{self.path.parent.name}/{self.path.name}"
            raise DownloadError(f"the MAST_MIRROR folder has no readable {place} ({error.strerror})") from error


Origin = WebOrigin | FolderOrigin


def origin_of(source: str, file: PublishedFile) -> Origin:
    """With a mirror set, no publisher is contacted."""
    mirror = os.environ.get("MAST_MIRROR", "").strip()
    if not mirror:
        return WebOrigin(file.urls)
    if mirror.lower().startswith(("http://", "https://")):
        return WebOrigin((f"{mirror.rstrip('/')}/{source}/{file.name}",))
    if mirror.lower().startswith("file://"):
        mirror = url2pathname(urlsplit(mirror).path)
    return FolderOrigin(Path(mirror, source, file.name).expanduser().absolute())
