"""The `mast` command."""

import gc

from mast_dashboard.process import collector_paused

with collector_paused():
    from mast_dashboard.cli.main import main

    # No later collection, nor the one at exit, need walk the modules.
    gc.freeze()

__all__ = ["main"]
