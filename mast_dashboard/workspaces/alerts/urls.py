"""A channel's Apprise URLs, read strictly: Apprise itself cuts or drops what it cannot read, and says nothing."""

import re
from typing import Any
from urllib.parse import unquote

from mast_dashboard.config import config

_UNKNOWN = "is not an address that Apprise understands"
_ENCODE = "Write : @ / ? # & ; as %3A %40 %2F %3F %23 %26 %3B in a user name or password"
_MAIL = ("mailto", "mailtos", "azure", "o365")


class UrlError(ValueError):
    """Its text never quotes the URL."""


def split_urls(text: str) -> list[str]:
    return re.split(r"[\s,;]+(?=\w+://)", text.strip(" \t\r\n,;"))


def by_recipient(url: str) -> dict[str, Any]:
    """A service for each of the URL's recipients, by address or target; or one for the whole URL, under ""."""
    # Imported here: it is slow to load, and few commands send anything.
    from apprise.plugins import url_to_dict

    _check_shape(url)
    whole = _service(fields := url_to_dict(url))
    if fields["schema"] in _MAIL and (addresses := _addresses(fields)):
        # Apprise would send a copy to each cc and bcc with every `to`.
        alone = fields | {"cc": None, "bcc": None}
        # With no `to`, it writes to the sender.
        own = {} if fields["targets"] else {"": _service(alone)}
        return own | {address: _service(alone | {"targets": [entry]}) for address, entry in addresses.items()}
    if isinstance(targets := fields.get("targets"), list) and 1 < len(targets) == len(whole):
        return {target: _service(fields | {"targets": [target]}) for target in targets}
    return {"": whole}


def may_be_named(target: str, url: str) -> bool:
    """Only a mail address among the options. Before them, it could be the tail of a password that holds a slash."""
    return "@" in target and target in unquote(url.partition("?")[2]).lower()


def without_password(url: str) -> str:
    return re.sub(r"(?<=://)[^/?]*@|(?<=[?&])pass(word)?=[^&]*", "", url)


def _service(fields: dict[str, Any] | None) -> Any:
    import apprise

    asset = apprise.AppriseAsset(
        app_id="MAST", app_desc="MAST wave onset", app_url="", image_url_mask="", image_url_logo="", service_timeout=0
    )
    # Apprise's own limits are 4 seconds, and 15 for mail. A URL's `cto` and `rto` still win.
    limits = dict.fromkeys(("cto", "rto"), config().send_seconds)
    # An `optional` service's failure would pass for a success.
    if not fields or (service := apprise.Apprise.instantiate(limits | fields | {"optional": False}, asset)) is None:
        raise UrlError(_UNKNOWN)
    return service


def _check_shape(url: str) -> None:
    head, _, options = url.partition("?")
    scheme, _, rest = head.partition("://")
    if not (scheme.isalnum() and rest):
        raise UrlError(_UNKNOWN)
    if "://" in rest or re.search(r"\s", rest) or re.search(r"\n|[\s,;]\w[\w.:;-]*/|\s\w+:[^@]*$", url):
        raise UrlError("has a space, or runs into another URL that lacks its scheme://. Write a space as %20")
    credentials, _, host = rest.partition("/")[0].rpartition("@")
    has_bad_port = scheme.lower() in _MAIL and not re.fullmatch(r"(\[.*\]|[^:#]*)(:\d+)?", host)
    if credentials.count(":") > 1 or re.search("[@#]", credentials) or has_bad_port:
        raise UrlError(f"has a password, user name or port that would be cut short. {_ENCODE}")
    if any(option and "=" not in option for option in re.split("[&;]", options)):
        raise UrlError(f"has an option that would be cut short. Put commas between recipients. {_ENCODE}")


def _addresses(fields: dict[str, Any]) -> dict[str, str]:
    """Each as it was written, perhaps with a name."""
    from apprise.utils.parse import is_email, parse_emails

    addresses = {}
    for written in [*fields["targets"], *filter(None, map(fields.get, ("cc", "bcc")))]:
        unread = written
        for entry in parse_emails(written):
            if address := is_email(entry):
                addresses[address["full_email"].lower()] = entry
                unread = unread.replace(entry, "", 1)
        if re.search(r"\w", unread):
            raise UrlError("has a recipient that is not a mail address")
    return addresses
