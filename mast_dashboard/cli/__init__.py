"""The `mast` command."""

from mast_dashboard.cli.main import main

__all__ = ["main"]
