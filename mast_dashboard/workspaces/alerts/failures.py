"""Why a send failed, in fixed words: a server's own answer may quote a secret."""

import logging
import re
import smtplib
import socket
import ssl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from traceback import walk_tb
from typing import NamedTuple

_HTTP_HINTS = {
    **dict.fromkeys((401, 403), ": its key or password is wrong, or has expired"),
    **dict.fromkeys((404, 410), ": its URL is wrong, or no longer exists"),
    429: ": too many messages",
}
_SMTP_REFUSALS = {
    smtplib.SMTPAuthenticationError: "refused the user name or password",
    smtplib.SMTPSenderRefused: "refused the sender, or wants a sign-in or TLS first",
    smtplib.SMTPDataError: "refused the message",
}


class Failure(NamedTuple):
    """One that `is_of_server` would meet every other recipient of the same URL too."""

    cause: str
    may_have_arrived: bool = False
    is_of_server: bool = False


@dataclass
class Evidence:
    """Apprise returns only that a send failed. It logs the HTTP status, and logs while it handles the exception."""

    status: int | None = None
    error: BaseException | None = None


_evidence: ContextVar[Evidence] = ContextVar("evidence")


@contextmanager
def evidence_from_log() -> Iterator[Evidence]:
    """From the first use on, no record of Apprise's reaches a handler: they quote URLs and servers' answers."""
    logger = logging.getLogger("apprise")
    logger.addFilter(_note_and_drop)
    logger.setLevel(logging.DEBUG)
    logging.getLogger("urllib3").setLevel(logging.ERROR)
    token = _evidence.set(evidence := Evidence())
    try:
        yield evidence
    finally:
        _evidence.reset(token)


def _note_and_drop(record: logging.LogRecord) -> bool:
    evidence = _evidence.get(Evidence())
    evidence.error = sys.exception() or evidence.error
    if record.levelno == logging.WARNING and (status := re.search(r"error=(\d{3})\b", record.getMessage())):
        evidence.status = int(status[1])
    return False


def failure_of(evidence: Evidence) -> Failure:
    if status := evidence.status:
        # A gateway that gave up waiting cannot say what became of the request.
        return Failure(f"the server answered HTTP {status}{_HTTP_HINTS.get(status, '')}", status == 504)
    match error := evidence.error:
        case smtplib.SMTPRecipientsRefused():
            code, _ = next(iter(error.recipients.values()))
            return Failure(f"the mail server refused the recipient (SMTP {code})")
        case smtplib.SMTPResponseException():
            if re.search(r"5\.7\.30\b|(?i:basic authentication|SmtpClientAuthentication) is disabled", str(error)):
                refusal = "is Microsoft 365, with sign-in by password turned off"
            else:
                refusal = _SMTP_REFUSALS.get(type(error), "refused the connection or TLS")
            is_of_server = not isinstance(error, smtplib.SMTPDataError)
            return Failure(f"the mail server {refusal} (SMTP {error.smtp_code})", is_of_server=is_of_server)
        case smtplib.SMTPNotSupportedError():
            lacking = "TLS" if "STARTTLS" in str(error) else "a sign-in on this connection"
            return Failure(f"the mail server does not offer {lacking}", is_of_server=True)
        case OSError():
            return _of_connection(error)
    return Failure("it failed, and Apprise gave no cause that is known here", may_have_arrived=True)


def _of_connection(error: BaseException) -> Failure:
    chain = [error]
    while chain[-1].__context__:
        chain.append(chain[-1].__context__)
    calls = {
        (frame.f_globals.get("__name__"), frame.f_code.co_name)
        for one in chain
        for frame, _ in walk_tb(one.__traceback__)
    }
    # A mail has left only once SMTP's DATA has begun, and a request once there is a connection.
    is_mail = any(module == "smtplib" for module, _ in calls)
    has_left = ("smtplib", "data") in calls if is_mail else all(function != "connect" for _, function in calls)
    causes = {
        ssl.SSLCertVerificationError: "the server's TLS certificate is not trusted, has expired or is another host's",
        TimeoutError: "a time-out, as the server did not answer",
        ssl.SSLError: "TLS failed: the port may not be one for TLS",
        socket.gaierror: "no connection, as the server's name was not found",
    }
    cause = next((words for kind, words in causes.items() if any(isinstance(one, kind) for one in chain)), None)
    is_of_server = not (has_left or ("smtplib", "rcpt") in calls)
    return Failure(cause or ("no connection" if is_of_server else "the connection was lost"), has_left, is_of_server)
