"""What to offer someone who asked for a signal that is not there."""

from collections.abc import Collection
from difflib import get_close_matches

MOST_LISTED = 20


def signal_choices(wanted: str, offered: Collection[str]) -> str:
    """All of them, or of a long list those that are nearest."""
    if len(offered) <= MOST_LISTED:
        return f"Choose from: {', '.join(offered)}."
    by_any_case, text = {name.casefold(): name for name in offered}, wanted[:80].strip().casefold()
    nearest = [key for key in by_any_case if text in key] or get_close_matches(text, by_any_case, 5) or [*by_any_case]
    return f"Choose one of the {len(offered)}, such as: {', '.join(by_any_case[key] for key in nearest[:8])}."
