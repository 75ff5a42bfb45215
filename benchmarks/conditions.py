"""A state's line list of many conditions, with three outbreaks planted in its last weeks."""

from datetime import date

import numpy as np
import pandas as pd

from mast_dashboard.charts.shapes import county_names

CONDITIONS = [
    "Salmonellosis",
    "Campylobacteriosis",
    "Giardiasis",
    "Lyme disease",
    "Pertussis",
    "Cryptosporidiosis",
    "Shigellosis",
    "STEC",
    "Varicella",
    "Legionellosis",
    "Anaplasmosis",
    "Tuberculosis",
    "Hepatitis A",
    "Hepatitis B",
    "Yersiniosis",
    "Cyclosporiasis",
    "Malaria",
    "Babesiosis",
    "Vibriosis",
    "Blastomycosis",
    "Listeriosis",
    "Mumps",
    "Dengue",
    "Typhoid fever",
    "Q fever",
    "Tularemia",
    "Brucellosis",
    "Tetanus",
    "Measles",
    "Botulism",
]
AGES = ("0-4", "5-17", "18-64", "65+")
# Each with its counties in the order that it reaches them, its age group, and its cases in each of the last weeks.
PLANTED = {
    "Shigellosis": (("Olmsted", "Dodge"), "0-4", (3, 6, 9, 12)),
    "Hepatitis A": (("Stearns",), "18-64", (0, 2, 4, 6)),
    "Measles": (("Hennepin",), "5-17", (0, 0, 3, 7)),
}


def line_list(last: date, weeks: int = 156, counties: int = 87, conditions: int = 30, seed: int = 0) -> pd.DataFrame:
    """Conditions run from 30 cases a week in the state to a few a year. Every third has a season."""
    rng, planted = np.random.default_rng(seed), [name for names, *_ in PLANTED.values() for name in names]
    every = sorted(name for fips, name in county_names().items() if fips.startswith("27"))
    places = [*planted, *(name for name in every if name not in planted)][:counties]
    sizes = rng.lognormal(0, 1.1, len(places))
    names = list(dict.fromkeys([*PLANTED, *CONDITIONS]))[:conditions]
    days, frames = pd.date_range(end=last, periods=7 * weeks), []

    def cases(name: str, dates: pd.DatetimeIndex, county: object, age: object) -> pd.DataFrame:
        return pd.DataFrame({"onset_date": dates, "county": county, "age_group": age, "disease": name})

    for name in names:
        place = CONDITIONS.index(name)
        season = np.exp(np.cos(2 * np.pi * (days.day_of_year - 200 - 5 * place) / 365) * (place % 3 == 0))
        dates = days.repeat(rng.poisson(30 * 0.8**place / 7 * season / np.mean(season)))
        ages = rng.choice(AGES, len(dates), p=[0.1, 0.2, 0.5, 0.2])
        frames.append(cases(name, dates, rng.choice(places, len(dates), p=sizes / sizes.sum()), ages))
    for name, (reached, age, by_week) in PLANTED.items():
        for order, county in enumerate(reached):
            weekly = (0,) * order + by_week[: len(by_week) - order]
            back = np.repeat(7 * np.arange(len(weekly))[::-1], weekly) + rng.integers(0, 7, sum(weekly))
            frames.append(cases(name, days[-1 - back], county, age))
    rows = pd.concat(frames).sort_values("onset_date", kind="stable", ignore_index=True)
    districts = {name: f"District {place % 8 + 1}" for place, name in enumerate(every)} | {"Dodge": "District 7"}
    return rows.assign(state="MN", district=rows.county.map(districts)).rename_axis("case_id").reset_index()
