"""A test message, to see that a channel works."""

import time

from filelock import FileLock

from data_sources import DataError, InputError
from mast_dashboard.config import config
from mast_dashboard.text import words
from mast_dashboard.workspaces import database
from mast_dashboard.workspaces.alerts import channels
from mast_dashboard.workspaces.alerts.message import Alert

PAUSE_SECONDS = 60
_TITLE = "MAST: test message"
_TEXT = (
    "This is a test of a channel for MAST's alerts. It is no alarm, says nothing of any disease, and needs no action."
)


def send_test(channel: str) -> str:
    """Says how many took it, or raises for any that did not."""
    recipients, alert = channels.recipients_of(channel), Alert(_TITLE, _TEXT, config().public_url)
    failures = [(one, failure) for one in recipients if (failure := channels.send(one, alert))]
    count = f"{len(recipients) - len(failures)} of {words.counted(len(recipients), 'recipient')}"
    said = " ".join([f"The test of {channel} was accepted for {count}.", *channels.failure_sentences(failures)])
    if failures:
        raise DataError(said)
    return said


def claim_test(channel: str) -> None:
    """Raises if a page asked for one a moment ago. The time is a file's, so that it holds across workers."""
    stamp = config().data / f"test-{channel}.stamp"
    try:
        with FileLock(config().data / "test.lock", mode=0o600):
            if stamp.exists() and abs(time.time() - stamp.stat().st_mtime) < PAUSE_SECONDS:
                raise InputError(f"No test was sent to {channel}: it had one less than a minute ago.")
            stamp.touch(mode=0o600)
    except OSError as error:
        raise database.StoreError(f"The MAST_DATA folder cannot be written: {error.strerror}.") from error
