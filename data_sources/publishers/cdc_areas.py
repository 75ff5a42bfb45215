"""CDC's shares of emergency visits by health service area (HSA): one Socrata data set for all three diseases.

A download is condensed to arrays. Copies that earlier releases stored hold several vintages in that form.
"""

import io
import json
from collections import Counter
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.dataset import Omission
from data_sources.publishers import cdc, tables
from data_sources.regions import Parent, Region, find_state
from data_sources.source import Contents, Credit, FormatError, Level, LevelContents, PublishedFile, SocrataQuery
from data_sources.vintages import Vintage, history_of

DISEASES = {"COVID-19": "covid", "Influenza": "influenza", "RSV": "rsv"}
SHARES = [f"percent_visits_{name}" for name in DISEASES.values()]
TRENDS = [f"ed_trends_{name}" for name in DISEASES.values()]
COLUMNS = (
    {"week_end": pa.timestamp("ms"), "fips": pa.float64()}
    | dict.fromkeys(["geography", "county", "hsa", "hsa_nci_id", *TRENDS], tables.TEXT)
    | dict.fromkeys(SHARES, pa.float64())
)
# The `county` of a state's own row, and the trends that mark a zero as no data.
WHOLE, NO_DATA = "All", ("Data Unavailable", "No Data")
MISSOURI_VISITS = Omission(
    "ed-visits", date(2025, 3, 1), "Most of its areas read zero even at the height of a season", "Missouri"
)


def condense(download: bytes) -> bytes:
    """The download as one vintage."""
    table = tables.read_csv(download, COLUMNS).select(list(COLUMNS))
    local = table.filter((pc.field("county") != WHOLE) & pc.field("hsa_nci_id").is_valid())
    if not local.num_rows:
        raise FormatError("has no rows for counties")
    shares, conflicts = _shares(local, _silent_weeks(table))
    counties = _counties(local)
    if unnamed := set(shares[0].columns) - {row[3] for row in counties}:
        raise FormatError(f"gives no name, or no county, for the area {min(unnamed)}")
    vintage = {"last": str(shares[0].index[-1].date()), "codes": list(shares[0].columns)}
    return _packed({"vintages": [vintage], "counties": counties, "conflicts": conflicts}, [np.array(shares)])


def read(content: bytes) -> Contents:
    about, arrays = _unpacked(content)
    areas, counties = _places(about["counties"])
    codes = {code for vintage in about["vintages"] for code in vintage["codes"]} & areas.keys()
    reported = {code: areas[code] for code in sorted(codes, key=lambda code: areas[code].name)}
    regions = {area.name: area for area in reported.values()}
    gazetteer = {place.name: place for place in (*counties, *areas.values()) if place.name not in regions}
    parts = {}
    for place, disease in enumerate(DISEASES):
        vintages = []
        for vintage, shares in zip(about["vintages"], arrays, strict=True):
            weeks = pd.date_range(end=vintage["last"], periods=shares.shape[1], freq="7D", unit="us")
            values = pd.DataFrame(shares[place], weeks, vintage["codes"]).reindex(columns=list(reported))
            signal = cdc.signal("ed-visits", disease, values.set_axis(list(regions), axis=1))
            vintages.append(Vintage(weeks[-1].date() + cdc.PUBLICATION_LAG, signal))
        parts[disease] = LevelContents((history_of(vintages, cdc.PUBLICATION_LAG),), regions, gazetteer=gazetteer)
    return Contents(parts, tuple(about["conflicts"]))


def _packed(about: dict[str, Any], arrays: list[np.ndarray]) -> bytes:
    np.savez_compressed(packed := io.BytesIO(), *arrays, about=np.frombuffer(json.dumps(about).encode(), np.uint8))
    return packed.getvalue()


def _unpacked(content: bytes) -> tuple[dict[str, Any], Any]:
    """The description, and for each vintage an array of diseases by weeks by areas."""
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        about = json.loads(arrays["about"].tobytes())
        return about, [arrays[f"arr_{place}"] for place in range(len(about["vintages"]))]


def _silent_weeks(table: pa.Table) -> pd.MultiIndex:
    """No state has a week without one visit for any of the three: its feed had stopped."""
    states = table.filter(pc.field("county") == WHOLE).to_pandas()
    return pd.MultiIndex.from_frame(states.loc[(states[SHARES] == 0).all(axis=1), ["geography", "week_end"]])


def _shares(local: pa.Table, silent: pd.MultiIndex) -> tuple[list[pd.DataFrame], list[str]]:
    """For each disease, proportions by week and code, for the areas that have any; and the cells in conflict."""
    rows = local.select(["geography", "week_end", "hsa_nci_id", *TRENDS]).to_pandas()
    is_silent = pd.MultiIndex.from_frame(rows[["geography", "week_end"]]).isin(silent)
    no_data = is_silent | rows[TRENDS].isin(NO_DATA).any(axis=1).to_numpy()
    columns, codes = pd.factorize(rows.hsa_nci_id)
    weeks, frames, conflicts = tables.days(local, "week_end"), [], []
    for name in SHARES:
        percent = tables.numbers(local, name)
        if ((percent < 0) | (percent > 100)).any():
            raise FormatError(f"has values in {name!r} that are no percentages")
        values = np.where(no_data & (percent == 0), np.nan, (percent / 100).round(8))
        frame, clashes = tables.grid(weeks, columns.astype(np.int32), values, pd.Index(list(codes)), step=7)
        frames.append(frame)
        conflicts += [f"{name} for area {cell}" for cell in clashes]
    joined = pd.concat(frames, axis=1, keys=SHARES, sort=True).asfreq("7D")
    reported = sorted(set(joined.dropna(axis=1, how="all").columns.get_level_values(1)))
    return [joined[name][reported] for name in SHARES], conflicts


def _counties(local: pa.Table) -> list[list[Any]]:
    """Each county's FIPS code, name and state, and its area's code and name, as of its newest row."""
    names = ["fips", "county", "geography", "hsa_nci_id", "hsa"]
    rows = local.select(["week_end", *names]).drop_null().to_pandas()
    newest = rows.sort_values("week_end", kind="stable").drop_duplicates(["fips", "hsa_nci_id"], keep="last")
    return newest.sort_values(["week_end", "fips"])[names].astype(object).to_numpy().tolist()


def _places(rows: list[list[Any]]) -> tuple[dict[str, Region], list[Region]]:
    """The areas by code, and their counties."""
    states = {text: state.name if (state := find_state(text)) else text for text in {row[2] for row in rows}}
    named = {code: (name, states[state]) for _, _, state, code, name in rows}
    uses = Counter(name for name, _ in named.values())
    areas = {
        code: Region(name if uses[name] == 1 else f"{name} ({code})", "hsa", state=state, code=code)
        for code, (name, state) in named.items()
    }
    counties = [
        Region(
            f"{county}, {states[state]}",
            "county",
            f"{fips:05.0f}",
            state=states[state],
            parents=(Parent("hsa", areas[code].name),),
        )
        for fips, county, state, code, _ in rows
    ]
    return areas, counties


FILE = PublishedFile(
    ("https://data.cdc.gov/resource/rdmq-nq56.csv",),
    read,
    folder="cdc-nssp",
    query=SocrataQuery(tuple(COLUMNS), "week_end DESC,geography,county,fips"),
    condense=condense,
    vintages_kept=13,
)


def level(disease: str) -> Level:
    credit = Credit(
        f"{disease} emergency visits by health service area (CDC)",
        "US Centers for Disease Control and Prevention, National Syndromic Surveillance Program",
        "Public domain",
        "https://data.cdc.gov/d/rdmq-nq56",
    )
    return Level(("ed-visits",), (FILE,), (MISSOURI_VISITS,), disease, credit, on_demand=True)
