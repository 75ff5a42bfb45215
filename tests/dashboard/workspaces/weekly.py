"""Eight weekly exports of one system. The newest week is 70% complete; North and West grow, and South is level."""

import pandas as pd

from tests.data.files.samples import SAMPLES

DAYS = [str(day.date()) for day in pd.date_range("2026-04-08", periods=8, freq="7D")]


def export(day):
    return SAMPLES / "weekly" / f"export-{day}.csv"


def rewritten(day, change, folder):
    change(pd.read_csv(export(day))).to_csv(path := folder / export(day).name, index=False)
    return path
