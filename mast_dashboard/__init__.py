"""The dashboard, the command and the Python API."""
