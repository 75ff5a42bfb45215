"""A file's reading as arrays for `numpy.savez`, and back. They hold counts by date and region, never a file's rows."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from data_sources.case_counts import CaseCounts, Entries
from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.files import Reading, ReadSpec
from data_sources.files.advice import Advice, Message
from data_sources.files.read.incomplete_reports import days_in_doubt
from data_sources.regions import Parent, Region

Arrays = Mapping[str, Any]

# What a damaged file can raise, as NumPy reads it.
UNREADABLE = (OSError, ValueError, LookupError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def packed(reading: Reading) -> dict[str, Any]:
    """Of a line list that has a base, only the difference."""
    source, arrays = reading.dataset.provenance, dict[str, Any]()
    about: dict[str, Any] = {
        "title": source.title,
        "summary": list(map(_packed_text, reading.summary)),
        "warnings": list(map(_packed_text, reading.warnings)),
        "notes": list(map(_packed_text, source.notes)),
        "suggested_incomplete_days": reading.suggested_incomplete_days,
        "regions": [asdict(region) for region in reading.dataset.regions.values()],
        "level": source.level,
        "columns": reading.columns,
        "options": reading.options.stated(),
        "offered": reading.signals,
        "vintages": list(map(str, reading.vintages)),
    }
    if cases := reading.cases:
        keys, counts = cases.read()
        # The steps between keys compress far better than the keys.
        arrays |= {"case_steps": np.diff(keys, prepend=0), "case_counts": counts}
        about["cases"] = {
            one.name: getattr(cases, one.name) for one in fields(cases) if one.name not in ("read", "base")
        }
    else:
        earlier = enumerate(list(reading.vintages.values())[:-1])
        about["earlier"] = [pack_signals(signals, f"v{place}-", arrays) for place, signals in earlier]
        about |= pack_signals(reading.dataset.signals, "", arrays)
    return arrays | {"about": np.frombuffer(json.dumps(about, default=str).encode(), np.uint8)}


def unpacked(arrays: Arrays, base: CaseCounts | None = None) -> Reading:
    """A large line list goes on reading `arrays`. What an upload of format 1 did not store is read as absent."""
    about = json.loads(arrays["about"].tobytes())
    summary, warnings, notes = (tuple(map(_text, about[name])) for name in ("summary", "warnings", "notes"))
    days, cases = about["suggested_incomplete_days"], _cases(about["cases"], arrays, base) if "cases" in about else None
    signals = cases.newest() if cases else unpack_signals(about, "", arrays)
    options, level = ReadSpec.model_validate(about.get("options", {})), about.get("level", "")
    source = Provenance(FILE, about["title"], notes=notes, level=level, incomplete_days=days_in_doubt(options))
    versions = [
        *(unpack_signals(one, f"v{place}-", arrays) for place, one in enumerate(about.get("earlier", ()))),
        signals,
    ]
    return Reading(
        Dataset(signals, {region["name"]: unpack_region(region) for region in about["regions"]}, source),
        summary,
        warnings,
        tuple(about.get("columns", ())),
        options,
        days,
        tuple(about.get("offered", ())),
        cases.vintages(signals)
        if cases
        else dict(zip(map(date.fromisoformat, about.get("vintages", ())), versions, strict=False)),
        cases,
    )


def _cases(about: dict[str, Any], arrays: Arrays, base: CaseCounts | None) -> CaseCounts:
    days: dict[str, Any] = {
        "start": date.fromisoformat(about["start"]),
        "published": list(map(date.fromisoformat, about["published"])),
    }
    if missing := {"case_steps", "case_counts"} - arrays.keys():
        raise KeyError(missing)
    cases = CaseCounts(
        **about | days, read=lambda: Entries(arrays["case_steps"].cumsum(), arrays["case_counts"]), base=base
    )
    # Earlier releases did not store the size.
    return cases if "size" in about else cases.holding(cases.read())


def _packed_text(text: str) -> Any:
    return text.parts if isinstance(text, Message) else text


def _text(stored: Any) -> str:
    if isinstance(stored, str):
        return stored
    return Message(*(one if isinstance(one, str) else Advice(one[0], tuple(one[1]), one[2]) for one in stored))


def pack_signals(signals: Mapping[str, Signal], prefix: str, arrays: dict[str, Any]) -> dict[str, Any]:
    """Adds their figures to `arrays`, and gives their description."""
    for number, signal in enumerate(signals.values()):
        arrays[f"{prefix}dates{number}"] = signal.values.index.to_numpy()
        strata = {f"{number}-{place}": one for place, one in enumerate(signal.strata.values())}
        for key, one in ({f"{number}": signal} | strata).items():
            arrays[f"{prefix}values{key}"] = one.values.to_numpy(float)
            if one.suppressed is not None:
                arrays[f"{prefix}suppressed{key}"] = one.suppressed.to_numpy(bool)
            if one.denominator is not None:
                arrays[f"{prefix}denominator{key}"] = one.denominator.to_numpy(float)
    return {
        "signals": [[s.name, s.label, s.cadence, s.unit, list(s.values.columns)] for s in signals.values()],
        "strata": [{group: list(one.values.columns) for group, one in s.strata.items()} for s in signals.values()],
    }


def unpack_signals(about: dict[str, Any], prefix: str, arrays: Arrays) -> dict[str, Signal]:
    return {entry[0]: _signal(about, prefix, arrays, number) for number, entry in enumerate(about["signals"])}


def _signal(about: dict[str, Any], prefix: str, arrays: Arrays, number: int) -> Signal:
    name, label, cadence, unit, columns = about["signals"][number]
    dates = pd.DatetimeIndex(arrays[f"{prefix}dates{number}"], name="date", freq="infer")

    def stored(key: str, regions: list[str]) -> Signal:
        # A group may begin later than everyone's figures do.
        values, hidden, sizes = (
            pd.DataFrame(cells := arrays[kind], dates[-len(cells) :], regions, copy=False) if kind in arrays else None
            for kind in (f"{prefix}values{key}", f"{prefix}suppressed{key}", f"{prefix}denominator{key}")
        )
        if values is None:
            raise KeyError(key)
        return Signal(name, label, values, cadence, unit, suppressed=hidden, denominator=sizes)

    groups = about["strata"][number] if "strata" in about else {}
    strata = {group: stored(f"{number}-{place}", regions) for place, (group, regions) in enumerate(groups.items())}
    return replace(stored(f"{number}", columns), strata=strata)


def unpack_region(stored: dict[str, Any]) -> Region:
    parents = tuple(Parent(*one) for one in stored.get("parents", ()))
    sizes = tuple((group, size) for group, size in stored.get("group_populations", ()))
    stored = stored | {"parents": parents, "group_populations": sizes}
    return Region(**stored)
