"""What a reading link may not show: other regions, and small counts.

The calls are made on the whole data, so that a reader and an editor are told the same. Only what is shown is cut.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from data_sources import Archive, InputError, Provenance, Region, Signal
from data_sources.dataset import FILE
from mast_dashboard.query.settings import Exclusion

FILE_WARNINGS = "The file was read with warnings, which the workspace's editors can see."


@dataclass(frozen=True)
class Restriction:
    """No `regions` means all. `excluded` are the dates left out for the others, which still inform each call."""

    regions: tuple[str, ...] = ()
    hide_under: int = 0
    excluded: tuple[Exclusion, ...] = ()

    def least_shown(self, signal: Signal) -> float:
        """A rate or a share would give its count away, so none is shown."""
        if not self.hide_under:
            return -math.inf
        return self.hide_under if signal.unit == "count" else math.inf


class RestrictedArchive(Archive):
    """It holds only what may be shown, so that nothing drawn from it can leak. `whole` is for the test alone."""

    def __init__(self, whole: Archive, restriction: Restriction, base: "RestrictedArchive | None" = None) -> None:
        self.whole, self.restriction = whole, restriction
        shown = set(restriction.regions or whole.regions)
        regions = {name: region for name, region in whole.regions.items() if name in shown}
        histories = {name: one.mapped(self._shown) for name, one in whole.histories.items()}
        histories = {name: one for name, one in histories.items() if len(one.newest.values.columns)}
        if not histories:
            raise InputError("The regions that this link shows are no longer in the data. Ask for a new link.")
        gazetteer = {
            name: place
            for name, place in whole.as_of(None).gazetteer.items()
            if not restriction.regions or shown & {parent.name for parent in place.parents}
        }
        provenance = _shown_provenance(whole.provenance, whole.regions, regions)
        super().__init__(histories, regions, provenance, whole.as_of(None).vintage, gazetteer)
        self.base = self._root = base or self

    @property
    def levels(self) -> list[str]:
        """A sum would take in the regions that are hidden."""
        return [] if self.restriction.regions else self.whole.levels

    @property
    def groups(self) -> list[str]:
        return self.whole.groups

    def at(self, level: str | None = None, group: str | None = None) -> Archive:
        root = self._root
        own = root.provenance.level
        view = root.whole.at(level or own or None, group)
        if self.restriction.regions and view.provenance.level != own:
            raise InputError(f"This link shows chosen regions at the level {own}, and no other level.")
        return root if view is root.whole else _view(view, self.restriction, root)

    def _shown(self, signal: Signal) -> Signal:
        values, hidden = signal.values, signal.suppressed
        if self.restriction.regions:
            names = values.columns[values.columns.isin(self.restriction.regions)]
            values, hidden = values[names], None if hidden is None else hidden[names]
        if self.restriction.hide_under:
            values = values.where(values.to_numpy() >= self.restriction.least_shown(signal))
        states = {None, *(self.whole.regions[name].state or name for name in values.columns)}
        omissions = tuple(one for one in signal.omissions if one.state in states)
        return replace(signal, values=values, suppressed=hidden, strata={}, omissions=omissions)


@lru_cache(maxsize=4)
def restricted(whole: Archive, restriction: Restriction) -> RestrictedArchive:
    return RestrictedArchive(whole, restriction)


_view = lru_cache(maxsize=16)(RestrictedArchive)


def _shown_provenance(source: Provenance, every: Mapping[str, Region], shown: Mapping[str, Region]) -> Provenance:
    """A warning about a file may quote any of its cells."""
    if source.id == FILE:
        return replace(source, notes=(FILE_WARNINGS,) * bool(source.notes))
    own = {place.state for place in shown.values()}
    hidden = {text for name, place in every.items() if name not in shown for text in (name, place.state)} - own - {None}
    return replace(source, notes=tuple(note for note in source.notes if not any(str(one) in note for one in hidden)))
