"""Every MAST_* variable: the site's own, beside those of `DataConfig`."""

import base64
import re
from datetime import timedelta
from ipaddress import ip_address, ip_network
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import NoDecode

from data_sources.config import DataConfig
from data_sources.regions import NATION, Region, find_state
from mast_dashboard.errors import SettingError

LOGO_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
LARGEST_LOGO = 2**20
LONGEST_UPLOAD_HOURS = 24 * 366 * 10
DEFAULT_PORT = 8050
# Seconds to wait for a download, which then goes on in the background.
DOWNLOAD_TIMEOUT = 45


class Config(DataConfig):
    """docs/hosting.md says what each means. `channel` holds every MAST_CHANNEL_<NAME>, by its name in lower case."""

    error = SettingError

    defaults: str = ""
    home_state: str = ""
    agency_name: str = Field(default="", max_length=120)
    agency_logo: str = ""
    prefix: str = ""
    public_url: str = ""
    allowed_hosts: str = ""
    uploads: bool = True
    upload_hours: float = Field(default=24, gt=0)
    upload_quota_mb: float = Field(default=1024, gt=0)
    workspaces: bool = True
    most_workspaces: int = Field(default=1000, ge=1)
    workspace_quota_mb: float = Field(default=2048, gt=0)
    user_workspaces: int = Field(default=20, ge=1)
    user_quota_mb: float = Field(default=256, gt=0)
    require_sign_in: Literal["storing", "editing", "links", "site"] = "storing"
    session_hours: float = Field(default=12, gt=0, le=24 * 366)
    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: SecretStr = SecretStr("")
    oidc_groups: str = ""
    oidc_domains: str = ""
    user_header: str = ""
    trusted_proxies: str = "127.0.0.0/8,::1"
    channel: Annotated[dict[str, SecretStr], NoDecode] = Field(default_factory=dict)
    notify_seconds: int = Field(default=300, ge=0)
    send_seconds: float = Field(default=30, gt=0)

    @field_validator("prefix")
    @classmethod
    def _a_path(cls, text: str) -> str:
        """With a slash at each end."""
        path = text.strip("/ ")
        if path and not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in path.split("/")):
            raise ValueError("should be a path such as /mast/")
        return path and f"/{path}/"

    @field_validator("public_url")
    @classmethod
    def _an_address(cls, text: str) -> str:
        """With a slash at its end."""
        if text and not re.fullmatch(r"https?://[^\s/?#@]+[^\s?#]*", text):
            raise ValueError("should be an address such as https://example.org/mast/")
        return text and f"{text.rstrip('/')}/"

    @field_validator("home_state")
    @classmethod
    def _a_state(cls, text: str) -> str:
        if text and find_state(text) in (None, NATION):
            raise ValueError("should be a state's name or postal code")
        return text

    @field_validator("user_header")
    @classmethod
    def _a_header(cls, text: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9-]*", text):
            raise ValueError("should be a header's name, such as X-Remote-User")
        return text

    @field_validator("oidc_issuer")
    @classmethod
    def _a_provider(cls, text: str) -> str:
        address = urlsplit(text)
        if text and not (address.scheme == "https" or (address.scheme == "http" and is_loopback(address.hostname))):
            raise ValueError("should be the provider's https address, such as https://agency.okta.com")
        return text.removesuffix("/.well-known/openid-configuration")

    @field_validator("trusted_proxies")
    @classmethod
    def _networks(cls, text: str) -> str:
        try:
            list(map(ip_network, items(text)))
        except ValueError:
            raise ValueError("should be addresses or networks, such as 10.0.0.7,172.17.0.0/16") from None
        return text

    @field_validator("channel", mode="before")
    @classmethod
    def _named(cls, channels: Any) -> dict[str, str]:
        """A bare MAST_CHANNEL is passed over, since an error would quote its secret."""
        return (
            {name: url for name, url in sorted(channels.items()) if url.strip()} if isinstance(channels, dict) else {}
        )

    @field_validator("allowed_hosts")
    @classmethod
    def _host_names(cls, text: str) -> str:
        # Flask cannot match an IPv6 address.
        if not all(re.fullmatch(r"[\w.-]+", name) for name in text.replace(",", " ").split()):
            raise ValueError("should be host names, with no port, such as mast.example.org,.health.example.org")
        return text

    @property
    def upload_lifetime(self) -> timedelta:
        return timedelta(hours=min(self.upload_hours, LONGEST_UPLOAD_HOURS))

    @property
    def is_shared(self) -> bool:
        """Whether the variables speak of other visitors than this machine's own."""
        others = self.public_url or self.allowed_hosts or self.user_header or self.oidc_issuer
        return bool(others) or self.require_sign_in != "storing"

    @property
    def oidc_metadata_url(self) -> str:
        return f"{self.oidc_issuer.rstrip('/')}/.well-known/openid-configuration"

    @property
    def has_local_accounts(self) -> bool:
        return not (self.oidc_issuer or self.user_header)

    def is_proxy(self, address: str | None) -> bool:
        """A Unix socket's client has no address."""
        return not address or any(ip_address(address) in ip_network(one) for one in items(self.trusted_proxies))

    @property
    def trusted_hosts(self) -> list[str] | None:
        """None allows any. The machine's own names stay, for health checks."""
        names = self.allowed_hosts.lower().replace(",", " ").split()
        local = ["localhost", "127.0.0.1", *filter(None, [urlsplit(self.public_url).hostname])]
        return [*names, *local] if names else None

    def site(self, address: str = f"127.0.0.1:{DEFAULT_PORT}") -> str:
        """Where a printed link leads. It is never taken from a request, whose host anyone can forge."""
        return self.public_url or f"http://{address}{self.prefix or '/'}"


def items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def is_loopback(host: str | None) -> bool:
    try:
        return ip_address(host or "").is_loopback
    except ValueError:
        return f".{host}".lower().endswith(".localhost")


def config() -> Config:
    return Config.current()


def check_provider() -> None:
    """With no group or domain, anyone with an account there would be let in: guests, students or the public."""
    site = config()
    needed = {
        "MAST_OIDC_ISSUER": site.oidc_issuer,
        "MAST_OIDC_CLIENT_ID": site.oidc_client_id,
        "MAST_OIDC_CLIENT_SECRET": site.oidc_client_secret.get_secret_value(),
        "MAST_OIDC_GROUPS or MAST_OIDC_DOMAINS": items(f"{site.oidc_groups},{site.oidc_domains}"),
    }
    if any(needed.values()) and (lacking := [name for name, value in needed.items() if not value]):
        raise SettingError(f"Signing in with a provider also needs {', and '.join(lacking)}.")


class Agency(NamedTuple):
    """`logo` is a data: address. Either may be empty."""

    name: str
    logo: str


def agency() -> Agency:
    path = config().agency_logo
    return Agency(config().agency_name, path and _logo(Path(path).expanduser()))


def _logo(path: Path) -> str:
    try:
        if path.suffix.lower() not in LOGO_TYPES or not 0 < path.stat().st_size <= LARGEST_LOGO:
            raise SettingError(f"MAST_AGENCY_LOGO should be a PNG, JPEG or SVG file of at most 1 MB, not {path.name}.")
        return f"data:{LOGO_TYPES[path.suffix.lower()]};base64,{base64.b64encode(path.read_bytes()).decode()}"
    except OSError as error:
        raise SettingError(f"MAST_AGENCY_LOGO names {path.name}, which cannot be read: {error.strerror}.") from None


def home_state() -> Region | None:
    return find_state(config().home_state)
