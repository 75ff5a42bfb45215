"""The cache folder."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """MAST_CACHE, or the user's own cache folder. It may not exist yet."""
    chosen = os.environ.get("MAST_CACHE")
    return Path(chosen).expanduser() if chosen else user_cache_path("mast-dashboard", appauthor=False)
