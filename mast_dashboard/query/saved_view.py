"""A workspace's saved settings lie under those of an address, which need hold only what differs."""

from mast_dashboard.query.request import Query
from mast_dashboard.query.resets import reset_by
from mast_dashboard.query.settings import OF_WATCHLIST, Settings

# Exclusions are kept apart, by what they are about. A replay's day and an end are never saved:
# a workspace follows the newest data.
SAVED = (
    "source",
    "level",
    "group",
    *(name for name in Settings.model_fields if name not in ("as_of", "end", "exclude")),
    *("region", "state", "counts", "history", "season_week", *OF_WATCHLIST),
)


def expanded(query: Query, saved: Query) -> Query:
    """Every setting in force."""
    unset = query.get("without", ())
    under = {name: values for name, values in _still_applying(saved, query).items() if name not in unset}
    return under | {name: values for name, values in query.items() if name != "without"}


def contracted(query: Query, saved: Query) -> Query:
    """The shortest address that `expanded` turns back into this query."""
    if "workspace" not in query:
        return query
    differing = {name: values for name, values in query.items() if list(values) != list(saved.get(name, ()))}
    unset = [name for name in ("source", "level", "method") if name in saved and name not in query]
    under = _still_applying(saved, differing | {"without": unset})
    differing = {name: values for name, values in query.items() if name in differing or name not in under}
    unset = [name for name in under if name not in query]
    return differing | ({"without": unset} if unset else {})


def _still_applying(saved: Query, query: Query) -> dict:
    def differs(name: str, usual: str) -> bool:
        now = query.get(name) or ([usual] if name in query.get("without", ()) else saved.get(name, [usual]))
        return now[0].casefold() != saved.get(name, [usual])[0].casefold()

    # A state's workspace has no source of its own, and keeps its state in all three.
    is_state = "state" in saved and saved["state"] == saved.get("region")
    usual = {"level": "state", "method": "realtime"} | ({} if is_state else {"source": ""})
    outdated = reset_by((name for name in usual if differs(name, usual[name])), is_file="source" not in saved)
    return {name: values for name, values in saved.items() if name not in outdated}
