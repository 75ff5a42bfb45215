"""One file over HTTP: conditional, with time-outs, fallback URLs and a progress bar. All retrying is urllib3's."""

import codecs
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError

from data_sources.errors import DataError

CONNECT_SECONDS = 6.0
SILENCE_SECONDS = 15.0
TOTAL_SECONDS = 600.0
RETRIES, BACKOFF_SECONDS, LONGEST_PAUSE = 2, 0.5, 5.0
LARGEST_FILE = 256 * 2**20
# S3 answers 403 for a file that it lacks.
ABSENT = (403, 404)
# Socrata answers 202 while it prepares a page.
PASSING = (202, 429, *range(500, 600))


@dataclass(frozen=True)
class Download:
    """`content` is None if the file has not changed since the ETag that was sent."""

    content: bytes | None
    etag: str | None = None
    last_modified: str | None = None


@dataclass(frozen=True)
class Service:
    """What a query service needs beyond a file host's: more time, more tries, its headers, and a `body` to post."""

    retries: int
    silence_seconds: float
    longest_pause: float
    headers: Mapping[str, str]
    body: Mapping[str, str] | None = None


class DownloadError(DataError):
    """`retry_after` is the wait in seconds that the origin asked for. `absent` says that it has no such file.

    `status` is that of its last answer, if it gave one.
    """

    def __init__(self, message: str, *, retry_after: float = 0, absent: bool = False, status: int = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        self.absent = absent
        self.status = status


class _Retry(urllib3.Retry):
    """A wait that is too long to sit out ends the tries, and is left to the next refresh."""

    def increment(self, method: Any = None, url: Any = None, response: Any = None, *more: Any, **named: Any) -> Self:
        if response is not None and (self.get_retry_after(response) or 0) > self.backoff_max:
            raise MaxRetryError(named["_pool"], url)
        return super().increment(method, url, response, *more, **named)

    def parse_retry_after(self, retry_after: str) -> float:
        with suppress(InvalidHeader):
            return super().parse_retry_after(retry_after)
        return 0


def is_web_page(content: bytes) -> bool:
    return content[:512].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"<")


def download(urls: Sequence[str], etag: str | None, progress: bool, service: Service | None = None) -> Download:
    """The file from the first URL that gives it."""
    service = service or Service(RETRIES, SILENCE_SECONDS, LONGEST_PAUSE, {})
    errors: dict[str, DownloadError] = {}
    for url in urls:
        try:
            return _get(url, etag, progress, service)
        except DownloadError as error:
            errors[url] = error
    raise DownloadError(
        "; ".join(f"{host_of(url)} {error}" for url, error in errors.items()),
        retry_after=max(error.retry_after for error in errors.values()),
        absent=all(error.absent for error in errors.values()),
        status=errors[urls[-1]].status,
    )


def host_of(url: str) -> str:
    """Messages reach visitors, so a mirror's password and path stay out of them."""
    try:
        return urlsplit(url).netloc.rpartition("@")[2] or "the mirror"
    except ValueError:
        return "the mirror"


def _get(url: str, etag: str | None, progress: bool, service: Service) -> Download:
    retry = _Retry(
        service.retries,
        other=0,
        # A posted query changes nothing, so it too may be repeated.
        allowed_methods=None,
        status_forcelist=PASSING,
        backoff_factor=BACKOFF_SECONDS,
        backoff_max=service.longest_pause,
        raise_on_status=False,
    )
    try:
        return _fetched(url, etag, progress, service, retry)
    except requests.exceptions.SSLError as error:
        raise DownloadError(
            "failed the TLS check; behind a proxy, REQUESTS_CA_BUNDLE must name its certificate"
        ) from error
    except (requests.ConnectionError, requests.Timeout, HTTPError) as error:
        raise DownloadError(_failure(error)) from error
    except (requests.RequestException, ValueError) as error:
        raise DownloadError(f"could not be asked ({type(error).__name__})") from error
    except OSError as error:
        # The one plain OSError that requests raises.
        raise DownloadError(
            "was not asked: REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names no file of certificates"
        ) from error


def _fetched(url: str, etag: str | None, progress: bool, service: Service, retry: urllib3.Retry) -> Download:
    headers = {"User-Agent": "mast-dashboard", **service.headers} | ({"If-None-Match": etag} if etag else {})
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        method, timeout = "POST" if service.body else "GET", (CONNECT_SECONDS, service.silence_seconds)
        with session.request(method, url, headers=headers, json=service.body, stream=True, timeout=timeout) as reply:
            if etag and reply.status_code == 304:
                return Download(None, etag)
            _require_success(reply, retry)
            try:
                content = _body(reply, url.rpartition("/")[2], progress)
                return Download(content, reply.headers.get("ETag"), reply.headers.get("Last-Modified"))
            except HTTPError as error:
                # The adapter's tries end with the headers, so a body that breaks off is counted here.
                retry = (reply.raw.retries or retry).increment(method, url, error=error)
    retry.sleep()
    return _fetched(url, etag, progress, service, retry)


def _failure(error: Exception) -> str:
    cause = error.args[0] if isinstance(error, requests.RequestException) else error
    cause = cause.reason if isinstance(cause, MaxRetryError) else cause
    if type(cause) in (urllib3.exceptions.ConnectTimeoutError, urllib3.exceptions.ReadTimeoutError):
        return "timed out"
    return "could not be reached" if isinstance(error, requests.RequestException) else "broke off the download"


def _require_success(response: requests.Response, retry: urllib3.Retry) -> None:
    status = response.status_code
    if status != 200:
        meanings = {202: "is still preparing its answer", 429: "is limiting requests"}
        problem = f"{meanings[status]} (HTTP {status})" if status in meanings else f"answered HTTP {status}"
        wait = retry.get_retry_after(response.raw) or 0
        raise DownloadError(problem, retry_after=wait, absent=status in ABSENT, status=status)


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
