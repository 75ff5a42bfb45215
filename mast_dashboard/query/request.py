"""The one parser of flags, URLs and API queries, and the operator's defaults under them."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_origin
from urllib.parse import parse_qs

from data_sources.registry import SOURCES
from mast_dashboard.config import config
from mast_dashboard.errors import SettingError
from mast_dashboard.query.resets import reset_by
from mast_dashboard.query.settings import CONTROLS, FIELDS, Origin, Settings, View
from mast_dashboard.query.values import Exclusion

Query = Mapping[str, Sequence[str]]

NAMES = tuple(FIELDS)
REPEATABLE = frozenset(name for name, about in FIELDS.items() if get_origin(about.annotation) is tuple)
MOST_REGIONS, MOST_REPEATS = 1000, 200
SITE_SETTINGS = ("source", "level", "signal", "detector", "alpha", "risk", "delta_low", "delta_high", "pooling")


@dataclass(frozen=True)
class Request:
    """`saved_exclusions` are a workspace's, by source, level and signal."""

    origin: Origin
    settings: Settings
    view: View
    saved_exclusions: Mapping[tuple[str, str, str], tuple[Exclusion, ...]] = field(default_factory=dict)


def parse(query: Query, own_file: bool = False) -> Request:
    """Blank values count as not given. `own_file` says that the data come from elsewhere than the query."""
    given = _values(query)
    return _request(_applicable(site_defaults(), given, own_file) | given)


def site_defaults() -> dict[str, Any]:
    """From MAST_DEFAULTS, written like a URL's query: source=cdc-flu&risk=3e-4."""
    text = config().defaults
    try:
        defaults = _values(parse_qs(text.lstrip("?"), strict_parsing=True))
        if others := sorted(defaults.keys() - SITE_SETTINGS):
            raise SettingError(f"{others[0]} cannot have a site default. These can: {', '.join(SITE_SETTINGS)}.")
        if (level := _request(defaults).origin.level) not in (levels := CONTROLS["level"].choices):
            raise SettingError(f"level should be one of {', '.join(levels)}, not {level!r}.")
    except ValueError as error:
        raise SettingError(f"MAST_DEFAULTS is wrong: {error}") from None
    return defaults


def departures(settings: Settings) -> dict[str, tuple[Any, Any]]:
    """The settings that make other calls than the site's own would, each with its value and the site's."""
    return differences(settings, parse({}).settings)


def differences(one: Settings, other: Settings) -> dict[str, tuple[Any, Any]]:
    # The rest are said in other ways, or move no alarm.
    names = [name for name in Settings.model_fields if name not in ("signal", "as_of", "exclude", "alpha")]
    pairs = {name: (getattr(one, name), getattr(other, name)) for name in names}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def mistyped(name: str) -> str | None:
    """The setting that an unknown name probably means. Mail clients and trackers add names that mean none."""
    nearest = [] if name in NAMES or name.startswith("utm_") else difflib.get_close_matches(name.lower(), NAMES, 1, 0.7)
    return nearest[0] if nearest else None


def _values(query: Query) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, texts in query.items():
        if name not in NAMES:
            nearest = difflib.get_close_matches(name, NAMES, n=1)
            hint = f" Did you mean {nearest[0]}?" if nearest else ""
            raise SettingError(f"There is no setting called {name[:80]!r}.{hint}")
        distinct = tuple(dict.fromkeys(text for text in texts if text.strip()))
        if name in REPEATABLE and len(distinct) > (most := MOST_REGIONS if name == "region" else MOST_REPEATS):
            raise SettingError(f"{name} is given {len(distinct):,} times, and at most {most:,} are taken.")
        if len(distinct) > 1 and name not in REPEATABLE:
            raise SettingError(f"{name} is given more than once, with different values.")
        if distinct:
            values[name] = distinct if name in REPEATABLE else distinct[0].strip()
    return values


def _applicable(defaults: dict[str, Any], given: dict[str, Any], own_file: bool) -> dict[str, Any]:
    """A site's signal and level belong to its source, and its risk to the realtime method."""
    changed = {
        "source": own_file or "upload" in given or given.get("source") not in (None, defaults.get("source")),
        "method": given.get("method", "realtime") != "realtime",
    }
    dropped = reset_by(name for name in changed if changed[name])
    return {name: value for name, value in defaults.items() if name not in dropped and not changed.get(name)}


def _request(values: dict[str, Any]) -> Request:
    def fields_of(model: type[Origin | Settings | View]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name in model.model_fields}

    return Request(Origin(**fields_of(Origin)), Settings(**fields_of(Settings)), View(**fields_of(View)))


# CDC's three diseases.
LIVE = tuple(source for source in SOURCES.values() if source.live and source.disease)
LIVE_IDS = tuple(source.id for source in LIVE)
