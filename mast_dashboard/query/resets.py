"""Which settings lapse when another changes. Controls, links, saved views and the site's defaults all go by this."""

from collections.abc import Iterable

# Each says which data are in view.
ORIGINS = ("source", "upload", "workspace", "without")

_RESETS = {
    "source": (
        *("level", "group", "signal", "state", "region", "search", "focus"),
        *("exclude", "incomplete_days", "newest", "start", "end", "mute", "pin", "any_case", "rule", "against"),
    ),
    "level": ("signal", "state", "region", "search", "exclude"),
    "state": ("search",),
    "signal": ("exclude", "rule"),
    "method": ("risk",),
    "history": ("focus",),
}
# These describe a place within one page, and would only confuse the next.
PASSING = ("page", "focus", "search", "show", "sort", "rule", "against", "report")


def reset_by(changed: Iterable[str], is_file: bool = False) -> set[str]:
    """A file has the same signals at every level, and its exclusions hold at each."""
    changed = set(changed)
    names = {name for one in changed for name in _RESETS.get(one, ())}
    return (
        names - {"signal", *(() if "signal" in changed else ["exclude"])}
        if is_file and "source" not in changed
        else names
    )


# The public sources share their states, so the chosen regions can be carried from one to another.
OF_ONE_SOURCE = (*ORIGINS, *sorted(reset_by(["source"]) - {"region"}))
OF_ONE_FILE = (*OF_ONE_SOURCE, *PASSING, "region", "as_of")
