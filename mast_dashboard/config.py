"""What an operator says of their own site: its agency, and its home state."""

import base64
import os
from pathlib import Path
from typing import NamedTuple

from data_sources.regions import NATION, Region, find_state
from mast_dashboard.analysis.errors import SettingError

LOGO_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
LARGEST_LOGO = 2**20
LONGEST_NAME = 120


class Agency(NamedTuple):
    """`logo` is a data: address. Either may be empty."""

    name: str
    logo: str


def agency() -> Agency:
    name, path = (os.environ.get(one, "").strip() for one in ("MAST_AGENCY_NAME", "MAST_AGENCY_LOGO"))
    if len(name) > LONGEST_NAME:
        raise SettingError(f"MAST_AGENCY_NAME should be at most {LONGEST_NAME} characters long, not {len(name)}.")
    return Agency(name, path and _logo(Path(path).expanduser()))


def _logo(path: Path) -> str:
    try:
        if path.suffix.lower() not in LOGO_TYPES or not 0 < path.stat().st_size <= LARGEST_LOGO:
            raise SettingError(f"MAST_AGENCY_LOGO should be a PNG, JPEG or SVG file of at most 1 MB, not {path.name}.")
        return f"data:{LOGO_TYPES[path.suffix.lower()]};base64,{base64.b64encode(path.read_bytes()).decode()}"
    except OSError as error:
        raise SettingError(f"MAST_AGENCY_LOGO names {path.name}, which cannot be read: {error.strerror}.") from None


def home_state() -> Region | None:
    text = os.environ.get("MAST_HOME_STATE", "").strip()
    if text and find_state(text) in (None, NATION):
        raise SettingError(f"MAST_HOME_STATE should be a state's name or postal code, not {text!r}.")
    return find_state(text)
