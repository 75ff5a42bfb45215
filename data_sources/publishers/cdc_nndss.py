"""CDC's weekly tables of notifiable diseases (NNDSS): a signal for each condition, from its total for the year.

A download is condensed to its totals, as an array of labels by weeks by places.
"""

import io
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd
import pyarrow as pa
from epiweeks import Week
from numpy.typing import NDArray

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.packing import unpack_region
from data_sources.publishers import cdc, nndss_labels, tables
from data_sources.publishers.year_to_date import Floats, weekly_counts
from data_sources.regions import NATION, STATES, Region, find_state, spelling_key
from data_sources.source import Contents, FormatError, Level, LevelContents, PublishedFile, SocrataQuery, Source

COLUMNS = dict.fromkeys(["states", "year", "week", "label", "m3", "m3_flag"], tables.TEXT)
DEFAULT_CONDITION = "Measles"
# The flags of an empty total that mean no cases, and a condition that is not reportable. Any other is unavailable.
NO_CASES, NOT_REPORTABLE = ("-",), ("N", "NN")
# In place of a total that is not reportable, or has no row.
UNLISTED = -1.0

# The Census Bureau's estimate for 2024, as for the states.
_CITY = Region("New York City", state="New York", population=8_478_072)
_UPSTATE = Region(
    "New York (excluding New York City)",
    state="New York",
    population=next(one.population or 0 for one in STATES if one.name == _CITY.state) - (_CITY.population or 0),
)
# Sums of other rows, and cases that belong to no place, are left out.
_LEFT_OUT = (
    *("New England", "Middle Atlantic", "East North Central", "West North Central", "South Atlantic"),
    *("East South Central", "West South Central", "Mountain", "Pacific", "US Territories", "Non-US Residents", "Total"),
)
_PLACES: dict[str, Region | None] = dict.fromkeys(map(spelling_key, _LEFT_OUT)) | {
    spelling_key("US Residents"): NATION,
    spelling_key("New York City"): _CITY,
    spelling_key("New York"): _UPSTATE,
    spelling_key("Commonwealth of Northern Mariana Islands"): find_state("MP"),
}


def condense(download: bytes) -> bytes:
    table = tables.read_large_csv(download, COLUMNS)
    labels, label_codes = _texts(table, "label")
    regions, columns = _places(table)
    weeks, rows = _weeks(table)
    kept = columns >= 0
    cells, values = (label_codes[kept], rows[kept], columns[kept]), _totals(table)[kept]
    totals = np.full((len(labels), len(weeks), len(regions)), UNLISTED, np.float32)
    totals[cells] = values
    is_clash = ~np.isclose(totals[cells], values, rtol=0, equal_nan=True)
    clashes = tuple(axis[is_clash] for axis in cells)
    totals[clashes] = np.nan
    order = np.argsort(labels)
    about = {
        "labels": sorted(labels),
        "years": [week.year for week in weeks],
        "first": str(weeks[0].enddate()),
        "regions": list(map(asdict, regions)),
        "conflicts": sorted(
            {
                f"{nndss_labels.parse(labels[label]).condition} for {regions[column].name} on {weeks[row].enddate()}"
                for label, row, column in zip(*clashes, strict=True)
            }
        ),
    }
    described = np.frombuffer(json.dumps(about).encode(), np.uint8)
    np.savez_compressed(packed := io.BytesIO(), totals=totals[order], about=described)
    return packed.getvalue()


def read(content: bytes) -> Contents:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        about, totals = json.loads(arrays["about"].tobytes()), arrays["totals"]
    regions = {region.name: region for region in map(unpack_region, about["regions"])}
    weeks, places = pd.date_range(about["first"], periods=totals.shape[1], freq="7D", unit="us"), pd.Index(regions)
    years = np.split(np.arange(len(weeks)), np.flatnonzero(np.diff(about["years"])) + 1)
    histories = []
    for name, parts in _conditions(about["labels"]).items():
        # Spellings of one label are the same cases, should a week have both.
        by_part = {part: np.fmax.reduce(_unlisted_last(totals[same])) for part, same in parts.items()}
        counts = np.vstack(
            [weekly_counts(_all_cases({part: one[year] for part, one in by_part.items()})) for year in years]
        )
        if len(reported := np.flatnonzero(~np.isnan(counts).all(axis=1))):
            span, measure = slice(reported[0], reported[-1] + 1), nndss_labels.measure(name)
            values = pd.DataFrame(counts[span], weeks[span], places, copy=False)
            label = measure[0].upper() + measure[1:]
            signal = Signal(name, label, values, "weekly", measure=measure, is_condition=True)
            histories.append(History((signal,), lag=cdc.PUBLICATION_LAG))
    if not histories:
        raise FormatError("has no figures")
    return Contents({"state": LevelContents(tuple(histories), regions)}, tuple(about["conflicts"]))


def _texts(table: pa.Table, name: str) -> tuple[list[str], NDArray[np.int32]]:
    """A column's different texts, and each row's position among them."""
    column = tables.filled(table, name).combine_chunks()
    return column.dictionary.to_pylist(), column.indices.to_numpy()


def _places(table: pa.Table) -> tuple[list[Region], NDArray[np.int32]]:
    """Each row's position among the regions is -1 if it is left out. An unknown place is kept."""
    texts, codes = _texts(table, "states")
    unknown = {spelling_key(text): Region(text) for text in sorted(texts)}
    named = [_PLACES.get(key := spelling_key(text), find_state(text) or unknown[key]) for text in texts]
    regions = sorted(set(filter(None, named)), key=lambda region: region.name)
    return regions, np.array([regions.index(one) if one else -1 for one in named], np.int32)[codes]


def _weeks(table: pa.Table) -> tuple[list[Week], NDArray[np.int32]]:
    """Every MMWR week from the start of the first year to the last row's, and each row's position among them."""
    (years, year_codes), (numbers, number_codes) = _texts(table, "year"), _texts(table, "week")
    codes, pairs = pd.factorize(year_codes * len(numbers) + number_codes)
    listed = [Week(int(float(years[one // len(numbers)])), int(float(numbers[one % len(numbers)]))) for one in pairs]
    first = Week(min(listed).year, 1)
    days = np.array([(week.enddate() - first.enddate()).days for week in listed], np.int32)
    if np.timedelta64(days.max(), "D") > tables.LONGEST_SPAN:
        raise FormatError(f"has an impossible span of years, {first.year} to {max(listed).year}")
    return [first + later for later in range(days.max() // 7 + 1)], (days // 7)[codes]


def _totals(table: pa.Table) -> NDArray[np.float32]:
    written, flags = (table[name].to_pandas() for name in ("m3", "m3_flag"))
    numbers = np.array([float(text.replace(",", "")) for text in written.cat.categories], np.float32)
    if not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise FormatError("has values in 'm3' that are no counts")
    values, is_empty = np.append(numbers, np.float32("nan"))[written.cat.codes], written.isna()
    values[is_empty & flags.isin(NO_CASES)] = 0
    values[is_empty & flags.isin(NOT_REPORTABLE)] = UNLISTED
    return values


def _conditions(labels: list[str]) -> dict[str, dict[str, list[int]]]:
    """By condition, the default first, and by part: the positions of its labels."""
    names: dict[str, str] = {}
    positions: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, label in enumerate(map(nndss_labels.parse, labels)):
        positions[names.setdefault(label.key, label.condition)][label.part].append(position)
    return {
        name: positions[name] for name in sorted(positions, key=lambda one: (one != DEFAULT_CONDITION, one.lower()))
    }


def _unlisted_last(spellings: NDArray[np.float32]) -> Floats:
    """A spelling that is out of use must not hide that the one in use is unavailable."""
    return np.where((spellings == UNLISTED) & np.isnan(spellings).any(axis=0), np.nan, spellings).astype(float)


def _all_cases(by_part: Mapping[str, Floats]) -> Floats:
    """A year's totals for a condition. Its own total, and the sum of each way of dividing it, count the same cases."""
    divisions = defaultdict(list)
    for part, totals in by_part.items():
        divisions[nndss_labels.PARTS.get(part)].append(totals)
    sums = []
    for parts in map(np.array, divisions.values()):
        is_unlisted = parts == UNLISTED
        # Without a part that has had cases, the sum would fall.
        is_unknown = is_unlisted.all(axis=0) | (is_unlisted & np.logical_or.accumulate(parts > 0, axis=1)).any(axis=0)
        sums.append(np.where(is_unknown, np.nan, np.maximum(parts, 0).sum(axis=0)))
    return np.fmax.reduce(sums)


FILE = PublishedFile(
    ("https://data.cdc.gov/resource/x9gk-5huc.csv",),
    read,
    query=SocrataQuery(tuple(COLUMNS), "sort_order DESC,label,states"),
    condense=condense,
    # A week's rows stay as first published, so the release before is enough, to say what changed.
    vintages_kept=2,
)
CDC_NNDSS = Source(
    "cdc-nndss",
    "Notifiable diseases (CDC)",
    "US Centers for Disease Control and Prevention, National Notifiable Diseases Surveillance System",
    "Public domain",
    "https://data.cdc.gov/d/x9gk-5huc",
    "weekly",
    live=True,
    levels={"state": Level((), (FILE,), on_demand=True)},
)
