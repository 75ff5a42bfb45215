"""What can go wrong in getting data."""


class DataError(Exception):
    """Base of this package's errors. The message is fit to show a user."""


class InputError(DataError, ValueError):
    """The user's file or request is at fault: an unknown region, an unreadable cell."""


class SourceUnavailableError(DataError):
    """A source cannot be had, and no good copy is cached."""
