"""Made-up files in the shapes of CDC's hospital and wastewater sets, and the former's real releases."""

import numpy as np
import pandas as pd

from data_sources.publishers.cdc_nhsn import GROUPS, SHARES, TOTALS

NHSN_FILE, SHARES_FILE = "cdc-nhsn/mpgq-jmmr.csv", "cdc-nhsn/share-reporting.csv"
NWSS_FILE = "cdc-nwss/atcp-73re.csv"
WEEKS = pd.date_range("2024-11-09", periods=40, freq="7D")


def nhsn_rows(ohio=1.0, share=0.9, places=("OH", "TX", "GU", "Region 5")):
    """The groups have 10, 20, ... 60 a week, and 5 are of unknown age. Only Ohio has the factor and the share."""
    tables = []
    for place in places:
        factor, own = (ohio, share) if place == "OH" else (1, 0.9)
        table = {"weekendingdate": WEEKS.strftime("%Y-%m-%dT00:00:00.000"), "jurisdiction": place}
        for name, columns in GROUPS.items():
            table |= {column: np.round(10 * (rank + 1) * factor) for rank, column in enumerate(columns.values())}
            table |= {TOTALS[name]: np.round(215 * factor), SHARES[name]: own}
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


def releases(folder, places=None, first="", last="9"):
    """Each day of release, with the whole set as it then stood."""
    changes = pd.read_parquet(folder / "cdc-nhsn/vintages.parquet")
    changes = changes[changes.jurisdiction.isin(places)] if places else changes
    for day in sorted(changes.as_of[changes.as_of.between(first, last)].unique()):
        known = changes[changes.as_of <= day].sort_values("as_of", kind="stable")
        yield day, known.drop_duplicates(["weekendingdate", "jurisdiction"], keep="last").drop(columns="as_of")


def nwss_rows(levels=(2.0,) * 6, state="Ohio", spread=(0.5, 1, 1e6), last="2025-08-09"):
    """Each site stands at the level times its spread, and serves 400,000. The categories begin at 2, 4, 8 and 16."""
    weeks, categories = pd.date_range(end=last, periods=len(levels), freq="7D"), "Very Low,Low,Moderate,High,Very High"
    return pd.DataFrame(
        {
            "state_territory": state,
            "counties_served": "Franklin, Delaware",
            "site": f"ID:{len(state)}{site}",
            "population_served": 400_000,
            "source": "CDC_Verily, WastewaterSCAN",
            "site_wval": level * factor,
            "site_wval_category": categories.split(",")[np.searchsorted([2, 4, 8, 16], level * factor)],
            "date_included_in_wval": "2023-09-04",
            "week_end": f"{week:%Y-%m-%d}",
            "pathogen_target": target,
            "date_updated": "2026-05-29 11:01",
        }
        for target in ("SARS-CoV-2", "Influenza A virus", "RSV")
        for week, level in zip(weeks, levels, strict=True)
        for site, factor in enumerate(spread)
    )
