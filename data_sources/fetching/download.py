"""One file over HTTP: conditional, with time-outs, retries, fallback URLs and a progress bar."""

import codecs
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

import requests
import urllib3
from tqdm import tqdm

from data_sources.errors import DataError

CONNECT_SECONDS = 6.0
SILENCE_SECONDS = 15.0
TOTAL_SECONDS = 600.0
PAUSES = (0.0, 0.5, 1.5)
LONGEST_PAUSE = 5.0
LARGEST_FILE = 256 * 2**20
# S3 answers 403 for a file that it lacks.
ABSENT = (403, 404)


@dataclass(frozen=True)
class Download:
    """`content` is None if the file has not changed since the ETag that was sent."""

    content: bytes | None
    etag: str | None = None
    last_modified: str | None = None


@dataclass(frozen=True)
class Service:
    """What a query service needs beyond a file host's: more time, more tries, also after a hang, and its headers."""

    pauses: Sequence[float]
    silence_seconds: float
    longest_pause: float
    headers: Mapping[str, str]


class DownloadError(DataError):
    """`passing` faults are worth another try at once. `throttled_for` is set on HTTP 429, to 0 if no wait is named.

    `absent` says that the origin has no such file.
    """

    def __init__(
        self, message: str, *, passing: bool = False, throttled_for: float | None = None, absent: bool = False
    ) -> None:
        super().__init__(message)
        self.passing = passing
        self.throttled_for = throttled_for
        self.absent = absent


def is_web_page(content: bytes) -> bool:
    return content[:512].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"<")


def download(urls: Sequence[str], etag: str | None, progress: bool, service: Service | None = None) -> Download:
    """The file from the first URL that gives it. Every URL has its turn before any is tried again."""
    errors: dict[str, DownloadError] = {}
    hopeful = list(urls)
    for pause in service.pauses if service else PAUSES:
        time.sleep(max([pause, *(errors[url].throttled_for or 0 for url in hopeful if url in errors)]))
        for url in hopeful:
            try:
                return _get(url, etag, progress, service)
            except DownloadError as error:
                errors[url] = error
        if not (hopeful := [url for url in hopeful if errors[url].passing]):
            break
    waits = [error.throttled_for for error in errors.values() if error.throttled_for is not None]
    message = "; ".join(f"{_host(url)} {error}" for url, error in errors.items())
    absent = all(error.absent for error in errors.values())
    raise DownloadError(message, throttled_for=max(waits, default=None), absent=absent)


def _host(url: str) -> str:
    """Messages reach visitors, so a mirror's password and path stay out of them."""
    try:
        return urlsplit(url).netloc.rpartition("@")[2] or "the mirror"
    except ValueError:
        return "the mirror"


def _get(url: str, etag: str | None, progress: bool, service: Service | None) -> Download:
    habits = service or Service(PAUSES, SILENCE_SECONDS, LONGEST_PAUSE, {})
    headers = {"User-Agent": "mast-dashboard", **habits.headers} | ({"If-None-Match": etag} if etag else {})
    try:
        with requests.get(
            url, headers=headers, stream=True, timeout=(CONNECT_SECONDS, habits.silence_seconds)
        ) as reply:
            if etag and reply.status_code == 304:
                return Download(None, etag)
            _require_success(reply, habits.longest_pause)
            content = _body(reply, url.rpartition("/")[2], progress)
            return Download(content, reply.headers.get("ETag"), reply.headers.get("Last-Modified"))
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise DownloadError("timed out", passing=service is not None) from error
    except requests.exceptions.SSLError as error:
        raise DownloadError("failed the TLS check; behind a proxy, set REQUESTS_CA_BUNDLE") from error
    except requests.ConnectionError as error:
        raise DownloadError("could not be reached", passing=True) from error
    except (requests.RequestException, ValueError) as error:
        raise DownloadError(f"could not be asked ({type(error).__name__})") from error
    except urllib3.exceptions.HTTPError as error:
        raise DownloadError("broke off the download", passing=True) from error


def _require_success(response: requests.Response, longest_pause: float) -> None:
    status = response.status_code
    if status == 429:
        try:
            wait = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
        except urllib3.exceptions.InvalidHeader:
            wait = 0
        raise DownloadError("is limiting requests (HTTP 429)", passing=wait <= longest_pause, throttled_for=wait)
    if status == 202:
        raise DownloadError("is still preparing its answer (HTTP 202)", passing=True)
    if status != 200:
        raise DownloadError(f"answered HTTP {status}", passing=status >= 500, absent=status in ABSENT)


def _body(response: requests.Response, name: str, progress: bool) -> bytes:
    # Content-Length is the compressed size, so the bar counts bytes on the wire. urllib3 checks that all arrive.
    deadline = time.monotonic() + TOTAL_SECONDS
    body = bytearray()
    total = response.raw.length_remaining
    with tqdm(desc=name, total=total, unit="B", unit_scale=True, disable=not progress) as bar:
        while chunk := response.raw.read1(2**16, decode_content=True):
            body += chunk
            bar.update((response.raw.tell() or len(body)) - bar.n)
            if len(body) > LARGEST_FILE:
                raise DownloadError(f"sent more than {LARGEST_FILE // 2**20} MB")
            if time.monotonic() > deadline:
                raise DownloadError(f"did not finish within {TOTAL_SECONDS:.0f} seconds")
    content = bytes(body)
    # A filter that blocks one host with a page of its own may let the fallback through.
    if is_web_page(content):
        raise DownloadError("sent an HTML page, not data")
    return content
