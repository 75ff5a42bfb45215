"""This package's error, and the exit and HTTP status of every error that a user can meet."""

from typing import NamedTuple

from data_sources import DataError, InputError
from mast_core import MastError


class SettingError(ValueError):
    """A setting that is unknown, out of range, or at odds with another."""


class NeedsDailyDataError(SettingError):
    """The published method was asked for on weekly data."""


class NeedsRealtimeError(SettingError):
    """Something that only the realtime method gives was asked of the published one."""


class NoAreasError(SettingError):
    """A state's local areas were asked for, and the publisher gives none."""

    def __init__(self, state: str) -> None:
        super().__init__(f"CDC publishes no figures for the local areas of {state}.")
        self.state = state


class SignInError(SettingError):
    """Only a signed-in user may do that."""


USER_ERRORS = (SettingError, MastError, DataError)


class Statuses(NamedTuple):
    exit: int
    http: int


def statuses(error: Exception) -> Statuses:
    """Bad input, or else data that cannot be had."""
    if isinstance(error, SignInError):
        return Statuses(2, 401)
    return Statuses(2, 400) if isinstance(error, SettingError | MastError | InputError) else Statuses(1, 503)
