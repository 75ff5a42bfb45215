"""The Dash app, its pages and its JSON routes."""
