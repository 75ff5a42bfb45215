"""Refits the chance of a rise from public files."""
