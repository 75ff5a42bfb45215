"""`gunicorn app:server` reads this file by itself, and so runs as `mast serve` does. Its flags override it."""

from mast_dashboard.web.serve import GUNICORN_OPTIONS

globals().update(GUNICORN_OPTIONS)
