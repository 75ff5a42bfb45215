"""A live file's good copy as bytes: its last download, and the vintages of earlier ones that it no longer holds.

A download alone is a bundle too.
"""

import hashlib
import io
import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from data_sources import packing
from data_sources.regions import Region
from data_sources.source import FormatError
from data_sources.vintages import Vintage

SIGNATURE = b"MAST vintages 1\n"


class Key(NamedTuple):
    part: str
    signal: str


@dataclass(frozen=True)
class Bundle:
    """`past` has figures alone, oldest first, with regions' ids for columns. `places` describes those, by part.

    `stand_ins` has, for each signal that was refused in this download, the last download in which it was sound.
    """

    download: bytes
    stand_ins: Mapping[str, bytes] = field(default_factory=dict)
    past: Mapping[Key, list[Vintage]] = field(default_factory=dict)
    places: Mapping[str, Collection[Region]] = field(default_factory=dict)


def packed(bundle: Bundle) -> bytes:
    if not (bundle.past or bundle.stand_ins):
        return bundle.download
    names = {content: hashlib.sha256(content).hexdigest() for content in (bundle.download, *bundle.stand_ins.values())}
    arrays: dict[str, Any] = {name: np.frombuffer(content, np.uint8) for content, name in names.items()}
    past = [(key.part, one) for key, vintages in sorted(bundle.past.items()) for one in vintages]
    about = {
        "download": names[bundle.download],
        "stand_ins": {signal: names[content] for signal, content in bundle.stand_ins.items()},
        "past": [
            {"part": part, "day": one.day, "follows": one.follows}
            | packing.pack_signals({one.signal.name: one.signal}, f"v{number}-", arrays)
            for number, (part, one) in enumerate(past)
        ],
        "places": {part: list(map(asdict, places)) for part, places in bundle.places.items()},
    }
    arrays["about"] = np.frombuffer(json.dumps(about, default=str).encode(), np.uint8)
    np.savez_compressed(content := io.BytesIO(), **arrays)
    return SIGNATURE + content.getvalue()


def unpacked(content: bytes) -> Bundle:
    if not content.startswith(SIGNATURE):
        return Bundle(content)
    try:
        with np.load(io.BytesIO(content.removeprefix(SIGNATURE)), allow_pickle=False) as arrays:
            about, past = json.loads(arrays["about"].tobytes()), defaultdict(list)
            for number, entry in enumerate(about["past"]):
                [signal] = packing.unpack_signals(entry, f"v{number}-", arrays).values()
                follows = entry["follows"] and date.fromisoformat(entry["follows"])
                past[Key(entry["part"], signal.name)].append(Vintage(date.fromisoformat(entry["day"]), signal, follows))
            return Bundle(
                arrays[about["download"]].tobytes(),
                {signal: arrays[name].tobytes() for signal, name in about["stand_ins"].items()},
                dict(past),
                {part: list(map(packing.unpack_region, places)) for part, places in about["places"].items()},
            )
    except packing.UNREADABLE as error:
        raise FormatError("is cut short or malformed") from error
