"""A workspace's saved settings lie under those of an address, which need hold only what differs."""

from mast_dashboard.query.request import Query
from mast_dashboard.query.settings import Settings

# Exclusions are kept apart, by what they are about. A replay's day is never saved.
SAVED = (
    "source",
    "level",
    "group",
    *(name for name in Settings.model_fields if name not in ("as_of", "exclude")),
    *("region", "state", "counts", "history"),
)
_OF_ONE_SOURCE = ("level", "group", "signal", "incomplete_days", "newest", "start", "end")
_OF_ONE_LEVEL = ("region", "state")


def expanded(query: Query, saved: Query) -> Query:
    """Every setting in force."""
    unset = query.get("without", ())
    under = {name: values for name, values in _still_applying(saved, query).items() if name not in unset}
    return under | {name: values for name, values in query.items() if name != "without"}


def contracted(query: Query, saved: Query) -> Query:
    """The shortest address that `expanded` turns back into this query."""
    if "workspace" not in query:
        return query
    own = {name: values for name, values in query.items() if list(values) != list(saved.get(name, ()))}
    unset = [name for name in ("source", "level", "method") if name in saved and name not in query]
    under = _still_applying(saved, own | {"without": unset})
    own = {name: values for name, values in query.items() if name in own or name not in under}
    unset = [name for name in under if name not in query]
    return own | ({"without": unset} if unset else {})


def _still_applying(saved: Query, query: Query) -> dict:
    def differs(name: str, usual: str) -> bool:
        now = query.get(name) or ([usual] if name in query.get("without", ()) else saved.get(name, [usual]))
        return now[0].casefold() != saved.get(name, [usual])[0].casefold()

    outdated: set[str] = set()
    # A state's workspace has no source of its own, and keeps its state in all three.
    is_state = "state" in saved and saved["state"] == saved.get("region")
    if differs("source", "") and not is_state:
        outdated |= {*_OF_ONE_SOURCE, *_OF_ONE_LEVEL}
    if differs("level", "state"):
        outdated |= {*_OF_ONE_LEVEL, *["signal"] * ("source" in saved)}
    if differs("method", "realtime"):
        outdated.add("risk")
    return {name: values for name, values in saved.items() if name not in outdated}
