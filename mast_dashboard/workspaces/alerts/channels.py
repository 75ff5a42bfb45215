"""Sending through the operator's channels. Their addresses hold secrets, so none is ever shown or logged."""

import logging
from typing import Any

from mast_dashboard.config import config
from mast_dashboard.workspaces.alerts.message import Alert


def fault_of(name: str) -> str:
    """Why nothing could be sent to it, or empty."""
    if name not in config().channel:
        return f"the operator no longer defines MAST_CHANNEL_{name.upper()}"
    return "" if _service(name) else f"MAST_CHANNEL_{name.upper()} is not an address that Apprise understands"


def send(name: str, message: Alert) -> str:
    """Why it failed, or empty."""
    if fault := fault_of(name):
        return fault
    seconds = config().send_seconds
    report = _service(name).notify(message.body, message.title, body_format="text", timeout=seconds)
    if report.status.name == "TIMEOUT":
        return f"it did not answer within {seconds:g} seconds"
    return "" if report else "it refused the message, or could not be reached"


def _service(name: str) -> Any:
    # Imported here: it is slow to load, and few commands send anything.
    import apprise

    # Its log quotes addresses and servers' answers, and so does that of the HTTP library under it.
    logging.getLogger(apprise.LOGGER_NAME).disabled = True
    logging.getLogger("urllib3").setLevel(logging.ERROR)
    asset = apprise.AppriseAsset(
        app_id="MAST", app_desc="MAST wave onset", app_url="", image_url_mask="", image_url_logo=""
    )
    service = apprise.Apprise(asset=asset)
    service.add(config().channel[name].get_secret_value().strip())
    return service
