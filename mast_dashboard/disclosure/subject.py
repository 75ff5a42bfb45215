"""Which figures a report is about."""

from typing import NamedTuple

from data_sources import Archive
from data_sources.dataset import FILE


class Subject(NamedTuple):
    """The figures that a note, an exclusion or a level is about. A file's own regions have no `level`."""

    source: str
    level: str
    signal: str
    group: str = ""

    @classmethod
    def of(cls, archive: Archive, signal: str) -> "Subject":
        about = archive.provenance
        if about.id == FILE:
            return cls(FILE, "" if about.level == archive.base.provenance.level else about.level, signal, about.group)
        kinds = {region.kind for region in archive.regions.values()}
        level = next((kind for kind in ("hsa", "county", "country") if kind in kinds), "state")
        return cls(about.id, level, signal, about.group)
