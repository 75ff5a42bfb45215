"""What one reader may see."""

from dataclasses import dataclass

from data_sources import InputError
from mast_dashboard.query.settings import Settings


@dataclass(frozen=True)
class Policy:
    """No `regions` means all; they are of `level`. Counts under `hide_under` are hidden.

    The link's own table is that of `signal` and `group`, and `settings` are the ones that its workspace has saved.
    """

    regions: tuple[str, ...] = ()
    level: str = ""
    hide_under: int = 0
    signal: str = ""
    group: str = ""
    settings: Settings | None = None

    @property
    def is_restricted(self) -> bool:
        return bool(self.regions or self.hide_under)

    def shows(self, region: str) -> bool:
        return not self.regions or region in self.regions


EVERYTHING = Policy()


class RestrictedError(InputError):
    """The link does not show what was asked for."""
