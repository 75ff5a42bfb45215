"""Made-up figures in each publisher's format."""

import pandas as pd

STATES = {"Ohio": "39", "Texas": "48", "Vermont": "50"}
HUB_FILE = "cdc-covid/time-series.parquet"
NYT_FILE = "nyt/us-states.csv"


def nyt_csv(days=60, daily=10):
    lines = ["date,state,fips,cases,deaths"]
    for count, day in enumerate(pd.date_range("2020-03-01", periods=days), start=1):
        lines += [f"{day.date()},{state},{fips},{count * daily},{count}" for state, fips in STATES.items()]
    return "\r\n".join(lines).encode()


def hub_rows(vintages=4, code="covid"):
    """Wednesday vintages from 2025-03-05; ED visits start a vintage later. The newest week first reads 80, then 100."""
    rows = []
    for number, vintage in enumerate(pd.date_range("2025-03-05", periods=vintages, freq="7D")):
        for location in [*STATES.values(), "US"]:
            for week in pd.date_range("2025-01-04", vintage, freq="7D"):
                value = 80.0 if (vintage - week).days < 7 else 100.0
                rows.append((week.date(), value, location, vintage.date(), f"wk inc {code} hosp"))
            for week in pd.date_range("2024-12-07", vintage, freq="7D") if number else []:
                rows.append((week.date(), 0.01, location, vintage.date(), f"wk inc {code} prop ed visits"))
    return pd.DataFrame(rows, columns=["target_end_date", "observation", "location", "as_of", "target"])


def with_conflict(rows):
    """A second value for Ohio's first week of admissions, in the newest vintage."""
    newest = rows[(rows.as_of == rows.as_of.max()) & (rows.location == "39") & rows.target.str.endswith("hosp")]
    return pd.concat([rows, newest.head(1).assign(observation=7.0)])


def flu_csv(value, weeks=10):
    days = pd.date_range("2025-01-04", periods=weeks, freq="7D")[::-1]
    rows = [f'{week.date()},"{state}",{value},"{fips}"' for week in days for state, fips in STATES.items()]
    return "\n".join(['"date","location_name","value","location"', *rows]).encode()


def ensemble_file(saturday):
    return f"cdc-covid/{saturday}-CovidHub-ensemble.csv"


def ensemble_csv(saturday):
    """Each quantile is 100 times its level, plus the horizon. Rows that are no forecast of admissions lie between."""
    lines = ["location,value,horizon,reference_date,target,target_end_date,output_type,output_type_id"]
    for horizon in range(-1, 4):
        week = (pd.Timestamp(saturday) + pd.Timedelta(weeks=horizon)).date()
        for level in (0.01, 0.05, 0.25, 0.5, 0.75, 0.95):
            lines.append(f"39,{100 * level + horizon:g},{horizon},{saturday},wk inc covid hosp,{week},quantile,{level}")
            lines.append(f"39,0.01,{horizon},{saturday},wk inc covid prop ed visits,{week},quantile,{level}")
        lines.append(f"39,7,{horizon},{saturday},wk inc covid hosp,{week},sample,ab1")
    return "\n".join([*lines, f"39,9,NA,{saturday},peak inc covid hosp,NA,quantile,0.5"]).encode()


JHU_US = b"""UID,FIPS,Admin2,Province_State,Population,1/22/20,1/23/20,1/24/20
1,48201.0,Harris,Texas,900,1,3,7
2,13145.0,Harris,Georgia,900,0,0,2
3,1001.0,Autauga,Alabama,900,0,5,4
4,90048.0,Unassigned,Texas,0,0,10,10
5,72888.0,Out of PR,Puerto Rico,0,0,1,1
6,,Kansas City,Missouri,900,2,2,2
7,88888.0,,Diamond Princess,0,9,9,9
8,66.0,,Guam,900,0,0,1
"""
JHU_GLOBAL = b"""Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20
Ontario,Canada,0,0,1,2,3
Quebec,Canada,0,0,0,10,30
,Georgia,0,0,0,1,1
,US,0,0,5,5,9
,MS Zaandam,0,0,1,1,1
"""
JHU_POPULATIONS = b"""UID,FIPS,Admin2,Province_State,Country_Region,Population
1,,,,Canada,3000
2,,,Ontario,Canada,1000
3,,,,US,9000
4,48201,Harris,Texas,US,400
5,01001,Autauga,Alabama,US,50
"""
JHU_FILES = {
    "jhu/time_series_covid19_confirmed_US.csv": JHU_US,
    "jhu/time_series_covid19_deaths_US.csv": JHU_US,
    "jhu/time_series_covid19_confirmed_global.csv": JHU_GLOBAL,
    "jhu/UID_ISO_FIPS_LookUp_Table.csv": JHU_POPULATIONS,
}
