"""Which columns say where a row belongs, and the Region of each row."""

import re
from dataclasses import dataclass, field

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError, listing
from data_sources.files.layout.labels import Labels, combine, count_combinations, first_rows
from data_sources.files.layout.region_names import Place, are_county_codes, name_regions
from data_sources.files.options import NO_COLUMN
from data_sources.files.read_log import ReadLog
from data_sources.regions import Region

_GEOMETRY = re.compile(r"(multi)?(point|polygon) ?\(|[(\[]?-?\d+\.\d+[ ,;]+-?\d+\.\d+|\{|https?:", re.I)


@dataclass(frozen=True)
class Places:
    """`codes` index `regions`, whose names are distinct. `levels` are the columns that group them."""

    codes: np.ndarray
    regions: list[Region]
    columns: list[Labels]
    levels: list[Labels] = field(default_factory=list)


def is_place(labels: Labels) -> bool:
    if labels.named & vocabulary.PLACE:
        return not labels.named & vocabulary.LEVEL
    return labels.states and not labels.named & (vocabulary.MEASURE | vocabulary.GROUP)


def choose_place(columns: list[Labels], unnamed: list[Labels], line_list: bool) -> Labels | None:
    """`unnamed` are columns that tell rows apart, but whose names do not say how."""
    candidates = list(filter(is_place, columns))
    varying = [labels for labels in candidates if len(labels.texts) > 1]
    if not varying and not unnamed:
        return _preferred(candidates) if candidates else None
    varying = varying or unnamed
    varying = [labels for labels in varying if not _is_geometry(labels)] or varying
    rows = first_rows(combine((labels.codes for labels in varying), len(varying[0].codes)))

    def splits(labels: Labels) -> int:
        return count_combinations((part.codes[rows] for part in _family(labels, candidates) if part), len(rows))

    finest = [labels for labels in varying if splits(labels) >= 0.98 * len(rows)]
    if not finest:
        raise _several(varying)
    chosen = _preferred(finest)
    # Hospitals or ZIP codes within counties: either could be meant.
    wider = [labels for labels in varying if labels not in finest and (line_list or not labels.states)]
    if chosen.named & vocabulary.LOCAL and wider:
        raise _several(varying)
    return chosen


def read_places(main: Labels, columns: list[Labels], log: ReadLog) -> Places:
    family = _family(main, list(filter(is_place, columns)))
    used = [labels for labels in family if labels]
    codes = combine((labels.codes for labels in used), len(main.codes))
    rows = first_rows(codes)
    limits.check(
        len(rows), 2 * limits.MAX_REGIONS, "different places", "Set ", Advice("region_column"), ", or split the file."
    )
    texts = [labels.at(rows) if labels else [""] * len(rows) for labels in family]
    regions = name_regions([Place(*place) for place in zip(*texts, strict=True)], main.heading)
    by_name = {region.name: region for region in sorted(regions, key=lambda region: region.fips is not None)}
    numbers = {name: number for number, name in enumerate(by_name)}
    log.settle("region_column", main.heading)
    log.say(f"Regions come from {listing(labels.heading for labels in used)}.")
    if "(blank)" in by_name:
        log.warn("Some rows name no region. They are kept apart, as '(blank)'.")
    recoded = np.array([numbers[region.name] for region in regions], np.int32)
    return Places(recoded[codes], list(by_name.values()), used)


def _several(columns: list[Labels]) -> AmbiguousFileError:
    choices = [*(labels.heading for labels in columns), NO_COLUMN]
    return AmbiguousFileError("Several columns could be the region.", "region_column", choices)


def _is_geometry(labels: Labels) -> bool:
    return labels.share(_GEOMETRY.match) > 0.5 * labels.share(bool)


def _is_code(labels: Labels) -> bool:
    return sum(text[-1:].isdigit() and " " not in text for text in labels.texts) > len(labels.texts) / 2


def _preferred(columns: list[Labels]) -> Labels:
    """The smallest place that is recognised, names before codes and abbreviations, and of translations the first."""

    def rank(labels: Labels) -> tuple[bool, ...]:
        return not (labels.named & vocabulary.COUNTY and not _is_code(labels)), not labels.states, _is_code(labels)

    best = min(map(rank, columns))
    lengths = {labels: sum(map(len, labels.texts)) / len(labels.texts) for labels in columns if rank(labels) == best}
    return next(labels for labels, length in lengths.items() if length >= 2 / 3 * max(lengths.values()))


def _family(main: Labels, candidates: list[Labels]) -> tuple[Labels, Labels | None, Labels | None]:
    """A column of names, with those of its state or country and of its codes. County names repeat across states."""
    if main.states:
        return main, None, None
    others = [labels for labels in candidates if labels is not main]
    if are_county_codes(main.texts, main.heading):
        names = next((labels for labels in others if labels.named & vocabulary.COUNTY and not _is_code(labels)), None)
        if names:
            return names, _parent(names, others), main
    parent = _parent(main, others)
    codes = [
        labels for labels in others if _is_code(labels) and not labels.states and not labels.named & vocabulary.LOCAL
    ]
    is_county = bool(main.named & vocabulary.COUNTY)
    fips = [
        labels
        for labels in codes
        if (are_county_codes(labels.texts, labels.heading) or (is_county and labels.named & vocabulary.FIPS))
        and (is_county or not main.named & vocabulary.LOCAL)
        and _nearly_determines(labels, main)
    ]
    return main, parent, fips[0] if fips and not _is_code(main) else None


def _parent(main: Labels, others: list[Labels]) -> Labels | None:
    states = [labels for labels in others if labels.states or (labels.named & {"state"} and not _is_code(labels))]
    countries = [labels for labels in others if "country" in labels.named and not _is_code(labels)]
    parent = next(iter(sorted(states, key=lambda labels: not labels.states) + countries), None)
    if parent is None or "country" in main.named:
        return None
    if main.named & vocabulary.COUNTY or any(
        are_county_codes(labels.texts, labels.heading) for labels in (main, *others)
    ):
        return parent if parent in states else None
    # A few names recur, as Springfield does. Where most do, the two columns cross and neither lies within the other.
    repeats = 1 < count_combinations([main.codes, parent.codes], len(main.codes)) / len(main.texts) <= 1.5
    within = main.named & vocabulary.LOCAL or (parent in countries and main.named & {"province", "state"})
    return parent if within and (repeats or (parent in countries and "" in main.texts)) else None


def _nearly_determines(code: Labels, name: Labels) -> bool:
    known = np.array([not vocabulary.is_unknown(text) for text in code.texts])[code.codes]
    pairs = count_combinations([code.codes[known], name.codes[known]], int(known.sum())) if known.any() else 0
    return pairs <= 1.1 * len(code.texts)
