"""Time and peak memory of reading the largest files, and of refusing those past the limits.

Run `python benchmarks/files.py [CASE ...]` on Linux or macOS. Each file is made, then read, by a process of its own.
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from data_sources.errors import InputError
from data_sources.files import read_path

RANDOM = np.random.default_rng(0)
DAYS = [str(date(2022, 1, 1) + timedelta(number)) for number in range(1000)]


def long_rows() -> Iterator[str]:
    yield "date,region,count\n"
    for day in DAYS[:500]:
        yield "".join(f"{day},R{region},{count}\n" for region, count in enumerate(RANDOM.poisson(300, 10_000)))


def wide_rows() -> Iterator[str]:
    yield "date," + ",".join(f"R{region}" for region in range(10_000)) + "\n"
    for day in DAYS:
        yield f"{day},{','.join(map(str, RANDOM.poisson(300, 10_000)))}\n"


def case_rows() -> Iterator[str]:
    yield "case_id,onset_date,state,age\n"
    for number in range(5_000_000):
        yield f"{number},{DAYS[number // 5000]},{('TX', 'OH', 'WA')[number % 3]},{number % 90}\n"


def state_rows() -> Iterator[str]:
    """87 counties, 30 diseases and five years."""
    yield "case_id,date,report_date,county,district,disease,age,sex\n"
    first = date(2021, 1, 1)
    for number, (day, delay, county, disease, age) in enumerate(
        RANDOM.integers([1826, 14, 87, 30, 90], size=(500_000, 5)).tolist()
    ):
        dates = f"{first + timedelta(day)},{first + timedelta(min(day + delay, 1825))}"
        yield f"C{number},{dates},County {county},D{county % 8},Virus {disease},{age},{'FM'[number % 2]}\n"


def timestamp_rows() -> Iterator[str]:
    yield "reported_date,state\n"
    for number in range(5_000_000):
        yield f"{DAYS[number // 5000]} 10:{number // 60 % 60:02}:{number % 60:02},{('TX', 'OH', 'WA')[number % 3]}\n"


def distinct_rows() -> Iterator[str]:
    yield "date,region,count\n"
    for number in range(5_000_000):
        yield f"2024-01-01,R{number},1\n"


def text(path: Path, rows: Iterable[str]) -> None:
    with path.open("w") as file:
        file.writelines(rows)


def sheet(path: Path, rows: Iterable[str]) -> None:
    empty = io.BytesIO()
    openpyxl.Workbook().save(empty)
    name = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for part in set(source.namelist()) - {name}:
            target.writestr(part, source.read(part))
        with io.TextIOWrapper(target.open(name, "w")) as file:
            file.write("<worksheet><sheetData>")
            file.writelines(rows)
            file.write("</sheetData></worksheet>")


def sheet_rows() -> Iterator[str]:
    names = ("date", "fips", "cases", "deaths", "tests")
    yield "<row>" + "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in names) + "</row>"
    for number, count in enumerate(RANDOM.poisson(300, 1_000_000)):
        values = (45000 + number // 400, 48001 + number % 400 * 2, count, count // 9, count * 9)
        cells = (
            f'<c r="{column}{number + 2}"><v>{value}</v></c>' for column, value in zip("ABCDE", values, strict=True)
        )
        yield f"<row>{''.join(cells)}</row>"


CASES: dict[str, Callable[[Path], None]] = {
    "long": lambda path: text(path, long_rows()),
    "wide": lambda path: text(path, wide_rows()),
    "line-list": lambda path: text(path, case_rows()),
    "state-list": lambda path: text(path, state_rows()),
    "timestamps": lambda path: text(path, timestamp_rows()),
    "xlsx": lambda path: sheet(path, sheet_rows()),
    "too-many-bytes": lambda path: text(path, ["x" * 2**20] * 200),
    "too-many-rows": lambda path: text(path, ["2024-01-01,1\n" * 10**6] * 8),
    "too-many-cells": lambda path: text(path, [("1," * 999 + "1\n") * 1000] * 60),
    "too-many-regions": lambda path: text(path, distinct_rows()),
    "xlsx-bomb": lambda path: sheet(path, [" " * 2**20] * 1000),
    "xlsx-sparse": lambda path: sheet(path, ['<row><c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>']),
}


def measure(name: str, path: Path) -> None:
    start = time.perf_counter()
    try:
        outcome = f"{len(read_path(path).dataset.regions):,} regions"
    except InputError as error:
        outcome = f"refused: {str(error)[:70]}"
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{name:17}{path.stat().st_size / 2**20:5.0f} MB {seconds:5.1f} s  peak {peak:4.0f} MB  {outcome}")


def main(arguments: list[str]) -> None:
    match arguments:
        case ["--make", name, path]:
            CASES[name](Path(path))
        case ["--read", name, path]:
            measure(name, Path(path))
        case names:
            with tempfile.TemporaryDirectory() as folder:
                for name in names or CASES:
                    for step in ("--make", "--read"):
                        subprocess.run([sys.executable, __file__, step, name, str(Path(folder, "file"))], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
