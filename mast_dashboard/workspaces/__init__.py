"""Saved views that last: their settings, the user's own exports, and the team's notes, in SQLite."""
