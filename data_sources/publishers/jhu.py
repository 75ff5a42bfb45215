"""Johns Hopkins University's running totals by county and by country, 2020 to 2023."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from data_sources.archive import History
from data_sources.dataset import Signal
from data_sources.publishers import tables
from data_sources.regions import NATION, Region, find_state
from data_sources.source import GITHUB_RAW, Contents, FormatError, Level, LevelContents, PublishedFile, Source

FOLDER = f"{GITHUB_RAW}/CSSEGISandData/COVID-19/master/csse_covid_19_data"
SERIES = f"{FOLDER}/csse_covid_19_time_series/time_series_covid19"
NOT_COUNTIES = ("Unassigned", "Out of ")
NOT_COUNTRIES = ("Diamond Princess", "MS Zaandam", "Summer Olympics 2020", "Winter Olympics 2022")
COUNTRY_NAMES = {"US": NATION.name, "Taiwan*": "Taiwan"}


def read_us(content: bytes, signal: str) -> Contents:
    table = tables.read_csv(content, {"FIPS": pa.float64(), "Admin2": pa.string(), "Province_State": pa.string()})
    tables.filled(table, "Province_State")
    rows, totals, conflicts = _totals(table, ["Admin2", "Province_State"], signal)
    # A state's total takes in its rows that belong to no county; cruise ships belong to no state.
    states = [find_state(row["Province_State"]) for row in rows]
    counties = [_county(row, state) for row, state in zip(rows, states, strict=True)]
    return Contents({"state": _part(signal, totals, states), "county": _part(signal, totals, counties)}, conflicts)


def read_global(content: bytes) -> Contents:
    table = tables.read_csv(content, {"Province/State": pa.string(), "Country/Region": pa.string()})
    tables.filled(table, "Country/Region")
    rows, totals, conflicts = _totals(table, ["Province/State", "Country/Region"], "cases")
    names = [_country_name(row["Country/Region"]) for row in rows]
    countries = [None if name in NOT_COUNTRIES else Region(name, "country") for name in names]
    return Contents({"country": _part("cases", totals, countries)}, conflicts)


def read_populations(content: bytes) -> Contents:
    types = {"FIPS": pa.float64(), "Province_State": pa.string(), "Country_Region": pa.string()}
    table = tables.read_csv(content, types | {"Population": pa.float64()})
    rows = [row for row in table.select([*types, "Population"]).to_pylist() if row["Population"]]
    counties = {f"{row['FIPS']:05.0f}": int(row["Population"]) for row in rows if row["FIPS"]}
    countries = {
        _country_name(row["Country_Region"]): int(row["Population"]) for row in rows if not row["Province_State"]
    }
    return Contents({"county": LevelContents(populations=counties), "country": LevelContents(populations=countries)})


def _country_name(text: str) -> str:
    return COUNTRY_NAMES.get(text, text)


def _county(row: dict, state: Region | None) -> Region | None:
    name = row["Admin2"]
    if not (state and name and row["FIPS"]) or name.startswith(NOT_COUNTIES):
        return None
    return Region(f"{name}, {state.name}", "county", f"{row['FIPS']:05.0f}", state=state.name)


def _totals(table: pa.Table, keys: list[str], signal: str) -> tuple[list[dict], pd.DataFrame, tuple[str, ...]]:
    """Each place's description and its row of totals, once; and the cells on which its repeated rows disagree."""
    headers = [name for name in table.column_names if re.fullmatch(r"\d\d?/\d\d?/\d\d", name)]
    if not headers:
        raise FormatError("has no columns headed by a date such as 1/22/20")
    totals = np.array([tables.numbers(table, name) for name in headers]).T
    dates = pd.to_datetime(headers, format="%m/%d/%y")
    rows = table.drop_columns(headers).to_pylist()
    firsts: dict[str, int] = {}
    conflicts = []
    for position, row in enumerate(rows):
        place = ", ".join(row[key] for key in keys if row[key])
        first = firsts.setdefault(place, position)
        if first != position:
            clash = np.abs(totals[first] - totals[position]) > 0
            totals[first, clash] = np.nan
            conflicts += [f"{signal} for {place} on {day.date()}" for day in dates[clash]]
    kept = list(firsts.values())
    return [rows[position] for position in kept], pd.DataFrame(totals[kept], columns=dates), tuple(conflicts)


def _part(signal: str, totals: pd.DataFrame, owners: Sequence[Region | None]) -> LevelContents:
    """The signal for the regions that own the rows of `totals`."""
    regions = {region.name: region for region in owners if region}
    if not regions:
        raise FormatError("names no known places")
    summed = totals.groupby(np.array([region and region.name for region in owners])).sum(skipna=False)
    counts = tables.new_counts(summed.T.sort_index().asfreq("D"))
    return LevelContents((History((Signal(signal, f"COVID-19 {signal}", counts, "daily"),)),), regions)


US_FILES = (
    PublishedFile((f"{SERIES}_confirmed_US.csv",), partial(read_us, signal="cases")),
    PublishedFile((f"{SERIES}_deaths_US.csv",), partial(read_us, signal="deaths")),
)
POPULATIONS = PublishedFile((f"{FOLDER}/UID_ISO_FIPS_LookUp_Table.csv",), read_populations)
JHU = Source(
    id="jhu",
    title="COVID-19 cases and deaths (Johns Hopkins University)",
    credit="JHU CSSE COVID-19 Data, https://github.com/CSSEGISandData/COVID-19",
    licence="CC BY 4.0",
    url="https://github.com/CSSEGISandData/COVID-19",
    cadence="daily",
    live=False,
    levels={
        "state": Level(("cases", "deaths"), US_FILES),
        "county": Level(("cases", "deaths"), (*US_FILES, POPULATIONS)),
        "country": Level(("cases",), (PublishedFile((f"{SERIES}_confirmed_global.csv",), read_global), POPULATIONS)),
    },
)
