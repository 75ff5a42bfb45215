"""An export's figures as they are stored: whole, or for a long line list as their difference from an earlier one's."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from data_sources import Reading
from data_sources.lazy import LazyMapping
from data_sources.packing import UNREADABLE, packed, unpacked
from mast_dashboard.workspaces.database import StoreError
from mast_dashboard.workspaces.records import Export

# A shorter list takes little room as it is.
FEWEST_ENTRIES = 20_000
# Past this share of the whole, a new base saves more room than it takes.
LARGEST_DIFFERENCE = 1 / 6
# So many are written again when their base is taken back, and are lost if it is damaged.
MOST_ON_A_BASE = 30


class DamagedExportError(StoreError):
    def __init__(self, export: Export) -> None:
        super().__init__(
            f"The export of {export.day} is damaged. Take it back, and any other that is then named. "
            "Only then add them again."
        )


def likely_base(export: Export, reading: Reading, held: list[Export]) -> Export | None:
    """A list's own vintages are a week apart, so they match only those of an export of the same weekday."""
    if not reading.cases or reading.cases.size < FEWEST_ENTRIES:
        return None
    days = 7 if len(reading.vintages) > 1 else 1
    base = next((one for one in reversed(held) if not one.base and (export.day - one.day).days % days == 0), None)
    return base if base and sum(one.base == base.id for one in held) < MOST_ON_A_BASE else None


def pack(export: Export, reading: Reading, base: tuple[Export, Reading] | None = None) -> tuple[Export, bytes]:
    """Its record names the base, if that was worth using."""
    export = export.changed(base=None)
    if cases := reading.cases:
        cases = replace(cases.holding(cases.entries()), size=cases.size)
        if base and base[1].cases:
            difference = cases.less(base[1].cases)
            if len(difference.read().keys) < LARGEST_DIFFERENCE * cases.size:
                export, cases = export.changed(base=base[0].id), difference
    np.savez_compressed(content := io.BytesIO(), allow_pickle=False, **packed(replace(reading, cases=cases)))
    return export, content.getvalue()


def unpack(export: Export, content: bytes, base: Reading | None = None) -> Reading:
    """A large list's counts are read only when they are wanted, which for most of a year's exports is never."""

    def array(name: str) -> Any:
        with _as_damage(export):
            return arrays[name]

    with _as_damage(export):
        arrays = np.load(io.BytesIO(content), allow_pickle=False)
        return unpacked(LazyMapping(arrays.files, array), base.cases if base else None)


@contextmanager
def _as_damage(export: Export) -> Iterator[None]:
    try:
        yield
    except UNREADABLE:
        raise DamagedExportError(export) from None
