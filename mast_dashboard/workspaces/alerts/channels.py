"""Sending through the operator's channels, one recipient at a time. A URL holds secrets, so none is shown or logged."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from mast_dashboard.config import config
from mast_dashboard.text import words
from mast_dashboard.workspaces.alerts import urls
from mast_dashboard.workspaces.alerts.failures import Failure, evidence_from_log, failure_of
from mast_dashboard.workspaces.alerts.message import Alert

# A send takes several answers. This many time-outs bound the whole of it, against a server that trickles.
MOST_WAITS = 4


@dataclass
class Server:
    """What the recipients of one URL share. Once it has failed it is not asked again, which could lock an account."""

    failure: Failure | None = None


@dataclass(frozen=True)
class Recipient:
    """A mail address, a chat's target, or a whole URL. With no `service`, its server's failure says why.

    `id` and `name` hold no secret. A channel's only URL needs no name.
    """

    id: str
    name: str
    server: Server
    service: Any = field(default=None, repr=False)


def recipients_of(channel: str) -> list[Recipient]:
    """At least one."""
    variable = f"MAST_CHANNEL_{channel.upper()}"
    if channel not in config().channel:
        return [Recipient("", "", Server(Failure(f"the operator no longer defines {variable}")))]
    listed = urls.split_urls(config().channel[channel].get_secret_value())
    recipients: dict[str, Recipient] = {}
    for number, url in enumerate(listed, 1):
        place, server = f"URL {number}" if len(listed) > 1 else "", Server()
        try:
            with evidence_from_log():
                services = urls.by_recipient(url)
        except urls.UrlError as error:
            services, server = {"": None}, Server(Failure(f"{_of(place, variable)} {error}"))
        for position, (target, service) in enumerate(services.items(), 1):
            unnamed = _of(f"recipient {position}" if len(services) > 1 else "", place)
            name = target if urls.may_be_named(target, url) else unnamed
            # A mail address stays the same recipient when others are added to its URL.
            where = (getattr(service, "smtp_host", ""), service.port) if "@" in target else urls.without_password(url)
            id = hashlib.sha256(repr((where, target)).encode()).hexdigest()[:16]
            # Two URLs may differ only in a password. An address that is given twice is written to once.
            id += f"-{number}" if id in recipients and "@" not in target else ""
            recipients.setdefault(id, Recipient(id, name, server, service))
    return list(recipients.values())


def fault_of(name: str) -> str:
    """Why some or all of it could not be sent to, or empty."""
    return "; ".join(one.server.failure.cause for one in recipients_of(name) if one.server.failure)


def send(recipient: Recipient, alert: Alert) -> Failure | None:
    if recipient.server.failure:
        return recipient.server.failure
    import apprise

    service, seconds = recipient.service, max(recipient.service.request_timeout)
    body_format = service.resolve_format("text").value
    title, body = alert.written_as(body_format)
    with evidence_from_log() as evidence:
        result = apprise.Apprise([service]).notify(body, title, body_format=body_format, timeout=MOST_WAITS * seconds)
    if result:
        return None
    if result.timeout_count:
        return Failure("a time-out, as the server never finished", may_have_arrived=True)
    failure = failure_of(evidence)
    if failure.is_of_server:
        recipient.server.failure = failure
    return failure


def failure_sentences(failures: Iterable[tuple[Recipient, Failure]]) -> list[str]:
    """One for each cause."""
    names: dict[Failure, list[str]] = {}
    for recipient, failure in failures:
        names.setdefault(failure, []).extend([recipient.name] if recipient.name and recipient.service else [])
    return [
        f"The message {'may not have got through' if failure.may_have_arrived else 'was not sent'}"
        f"{f' to {words.listing(named, 8)}' if named else ''}: {failure.cause}."
        for failure, named in names.items()
    ]


def _of(part: str, whole: str) -> str:
    return " of ".join(filter(None, [part, whole]))
