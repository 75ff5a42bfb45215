"""Copying the kept vintages out of MAST_DATA, and adding such a copy back, while downloads go on."""

from collections.abc import Iterator
from pathlib import Path

from data_sources.fetching.cache import Slot, SlotRecord
from data_sources.fetching.refresh import CachedFile
from data_sources.fetching.vintage_slot import LOCK_SECONDS, VintageSlot
from data_sources.registry import EVERY_SOURCE


def copy_out(folder: Path) -> tuple[int, list[str]]:
    """Into a folder laid out like MAST_DATA. It says how many files' vintages that is, and which are damaged."""
    copied, damage = 0, []
    for slot, name in _slots():
        if not any(slot.kept.folder.glob("*.data")) and not (slot.kept.folder / "record.json").exists():
            continue
        with slot.kept.lock(timeout=LOCK_SECONDS):
            good = slot.kept.record().good
            content = good and slot.kept.content(good)
        if content:
            (folder / name).mkdir(parents=True)
            Slot(folder / name).save(SlotRecord(good=good), content)
            copied += 1
        else:
            damage.append(f"The kept vintages of {name.parent.name}/{name.name} are damaged.")
    return copied, damage


def add_from(folder: Path) -> int:
    """No vintage that is kept now is lost."""
    added = 0
    for slot, name in _slots():
        if (good := Slot(folder / name).record().good) and (content := Slot(folder / name).content(good)):
            slot.add(good, content)
            added += 1
    return added


def _slots() -> Iterator[tuple[VintageSlot, Path]]:
    """Each with its place under MAST_DATA."""
    files = dict.fromkeys(CachedFile.of(source, file) for source in EVERY_SOURCE.values() for file in source.files)
    for slot in (file.slot for file in files):
        if isinstance(slot, VintageSlot):
            yield slot, slot.kept.folder.relative_to(slot.data)
