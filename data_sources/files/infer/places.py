"""Which columns say where a row belongs, and what kind of place that is."""

import re

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.infer.county_codes import are_county_codes
from data_sources.files.read.labels import Labels, combine, count_combinations, first_rows
from data_sources.files.read.region_names import are_states, county_fips, is_placeholder
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN, PlaceKind
from data_sources.region_names import with_state

_GEOMETRY = re.compile(r"(multi)?(point|polygon) ?\(|[(\[]?-?\d+\.\d+[ ,;]+-?\d+\.\d+|\{|https?:", re.I)


def is_place(labels: Labels) -> bool:
    if labels.named & vocabulary.PLACE:
        return not labels.named & vocabulary.LEVEL
    if labels.named & (vocabulary.MEASURE | vocabulary.GROUP):
        return False
    return labels.states or (len(labels.texts) > 1 and are_county_codes(labels.texts, labels.heading))


def choose_place(columns: list[Labels], unnamed: list[Labels], line_list: bool) -> Labels | None:
    """`unnamed` are columns that tell rows apart, but whose names do not say how."""
    candidates = [labels for labels in columns if is_place(labels) and not all(map(is_placeholder, labels.texts))]
    varying = [labels for labels in candidates if len(labels.texts) > 1]
    if not varying and not unnamed:
        return _preferred(candidates) if candidates else None
    varying = varying or unnamed
    varying = [labels for labels in varying if not _is_geometry(labels)] or varying
    if len(varying) == 1:
        return varying[0]
    rows = first_rows(combine((labels.codes for labels in varying), len(varying[0].codes)))
    # A label such as "Total" recurs in every district, and a blank beside any code.
    is_total = np.logical_or.reduce(
        [labels.where(lambda text: not text or vocabulary.is_total(text))[rows] for labels in varying]
    )
    rows = rows if is_total.all() else rows[~is_total]

    def splits(labels: Labels) -> int:
        return count_combinations((part.codes[rows] for part in _family(labels, candidates) if part), len(rows))

    finest = [labels for labels in varying if splits(labels) >= 0.98 * len(rows)]
    chosen = _preferred(finest) if finest else None
    counties = [labels for labels in varying if labels.named & vocabulary.COUNTY]
    if line_list and (chosen is None or chosen.named & vocabulary.LOCAL) and len(counties) == 1:
        # A case's ZIP code, school or hospital changes no county's count.
        return counties[0]
    # Hospitals or ZIP codes within counties: either could be meant.
    wider = [labels for labels in varying if labels not in finest and (line_list or not labels.states)]
    if chosen is None or (chosen.named & vocabulary.SITES and wider):
        choices = [*(labels.heading for labels in varying), NO_COLUMN]
        raise AmbiguousFileError("Several columns could be the region.", "region_column", choices)
    return chosen


def propose_places(main: Labels, columns: list[Labels], days: np.ndarray | None, draft: Draft) -> None:
    main, parent, code = _family(main, list(filter(is_place, columns)))
    if not code and not main.states and not _is_code(main):
        code = next((labels for labels in columns if labels is not parent and _is_own_code(labels, main, days)), None)
    draft.amend(region_column=main.heading)
    draft.propose(parent_column=parent and parent.heading, code_column=code and code.heading)
    has_fips = code is not None and _holds_fips(code, main)
    draft.propose(places=kind_of_places(main.texts, main.heading, has_fips, has_parent=parent is not None))


def kind_of_places(labels: list[str], heading: str, has_fips: bool = False, has_parent: bool = False) -> PlaceKind:
    named = vocabulary.of(heading)
    if not has_parent and not has_fips and are_states(labels, heading):
        return "states"
    if are_county_codes(labels, heading):
        return "county-codes"
    if has_fips or named & vocabulary.COUNTY or (_follow_states(labels) and not named & vocabulary.LOCAL):
        return "counties"
    return "countries" if named & vocabulary.COUNTRY and not named & vocabulary.AREA - {"region"} else "other"


def _follow_states(labels: list[str]) -> bool:
    """As in MN_Olmsted. Hospitals may be written so too."""
    return sum(bool(with_state(one)) and not vocabulary.of(one) & vocabulary.SITES for one in labels) > 0.6 * len(
        labels
    )


def _holds_fips(code: Labels, main: Labels) -> bool:
    is_named = main.named & vocabulary.COUNTY and code.named & vocabulary.FIPS
    return are_county_codes(code.texts, code.heading) or bool(is_named and any(map(county_fips, code.texts)))


def _is_own_code(code: Labels, main: Labels, days: np.ndarray | None) -> bool:
    """A district's code is borne by several places at once. A place's own has one name at a time."""
    if code is main or not _is_code(code) or not code.named & (vocabulary.PLACE | {"code", "cd", "ags", "insee"}):
        return False
    if len(code.texts) < 0.5 * len(main.texts) or code.named & vocabulary.LOCAL - main.named:
        return False
    known, when = ~code.where(is_placeholder) & main.where(bool), [] if days is None else [days - days.min()]

    def distinct(*parts: np.ndarray) -> int:
        return count_combinations((part[known] for part in parts), int(known.sum()))

    if not known.any() or distinct(main.codes, code.codes) > 1.1 * distinct(main.codes):
        return False
    if not code.named - vocabulary.CODE - main.named - vocabulary.QUALIFIER:
        return True
    return distinct(*when, code.codes) == distinct(*when, code.codes, main.codes)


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
