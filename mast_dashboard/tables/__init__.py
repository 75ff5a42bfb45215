"""The one registry of tables, from which the routes, the commands, their reference and the API's schema are made."""
