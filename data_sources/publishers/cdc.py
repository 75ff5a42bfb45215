"""What the CDC's data sets share: their diseases, signals and known faults, and where the hubs' files are."""

from collections.abc import Iterable
from datetime import date, timedelta

import pandas as pd

from data_sources.dataset import Break, Omission, Signal
from data_sources.source import GITHUB_RAW, FormatError, SameReporters

DISEASES = {"covid": "COVID-19", "flu": "Influenza", "rsv": "RSV"}
HOSPITALS = "cdc-hospitals"
SHORT_NAMES = {"Influenza": "flu"}
SIGNALS = ("admissions", "ed-visits")
# From a week's Saturday to the Wednesday on which its figures come out.
PUBLICATION_LAG = timedelta(days=4)
VOLUNTARY_REPORTING = Break(date(2024, 5, 1), date(2024, 10, 31), "Hospital reporting was voluntary")
VOLUNTARY_RSV = Omission(
    "admissions", VOLUNTARY_REPORTING.end, "Until then hospitals did not have to report RSV, and few did"
)
MISSOURI_VISITS = Omission("ed-visits", date(2025, 3, 1), "They stayed far under its neighbours'", "Missouri")
# COVID-19's zeros are seen to be sudden, but those of flu and RSV would pass for a quiet summer.
IOWA_VISITS = Omission("ed-visits", date(2026, 8, 8), "Its feed had stopped, and read zero", "Iowa", date(2026, 5, 16))


def credit(hub: str) -> str:
    return f"US Centers for Disease Control and Prevention, through the {hub}"


def hospitals(code: str, counts: Iterable[tuple[str, str]] = ()) -> SameReporters:
    """For one disease's admissions. Those of all three are by default the hubs'."""
    return SameReporters((HOSPITALS, code), tuple(counts) or tuple((f"cdc-{one}", "admissions") for one in DISEASES))


def urls(repository: str, bucket: str, name: str) -> tuple[str, str]:
    """The file on GitHub, then its copy on S3 for when GitHub throttles."""
    return (
        f"{GITHUB_RAW}/{repository}/main/target-data/{name}",
        f"https://{bucket}.s3.amazonaws.com/target-data/{name}",
    )


def signal(name: str, disease: str, values: pd.DataFrame) -> Signal:
    short = SHORT_NAMES.get(disease, disease)
    if name == "admissions":
        label = f"{disease} hospital admissions"
        return Signal(
            name,
            label,
            values,
            "weekly",
            breaks=(VOLUNTARY_REPORTING,),
            provisional=True,
            measure=f"{short} admissions",
            dips_on_holidays=False,
        )
    if (values.to_numpy() > 1).any():
        raise FormatError("gives shares of emergency visits above 1, where proportions are expected")
    return Signal(
        name,
        f"{disease} share of emergency visits",
        values,
        "weekly",
        "proportion",
        provisional=True,
        leads=True,
        measure=f"{short} emergency visits",
        dips_on_holidays=False,
    )
