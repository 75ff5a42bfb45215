"""What short windows of real daily counts, and of their rolling seven-day totals, are read as.

Run `python benchmarks/rolling.py`. It reads The New York Times' states, from the cache or the mirror.
"""

from collections import Counter

import numpy as np
import pandas as pd

from data_sources import AmbiguousFileError, load, read_frame

WINDOWS, DAYS = 900, 45


def taken_for(values: pd.Series) -> str:
    try:
        return str(read_frame(values.rename("value").to_frame()).options.values)
    except AmbiguousFileError:
        return "a question"


def main() -> None:
    signals, random = list(load("nyt").as_of(None).signals.values()), np.random.default_rng(0)
    daily, rolling = Counter[str](), Counter[str]()
    while daily.total() < WINDOWS:
        table = signals[random.integers(len(signals))].values
        counts = table.iloc[:, random.integers(table.shape[1])].dropna()
        window = counts.iloc[(start := random.integers(len(counts) - DAYS - 6)) : start + DAYS + 6]
        if window.iloc[6:].any():
            daily[taken_for(window.iloc[6:])] += 1
            rolling[taken_for(window.rolling(7).sum().dropna())] += 1
    print(f"daily counts: {dict(daily)}\nrolling totals: {dict(rolling)}")


if __name__ == "__main__":
    main()
