"""A table as JSON, as CSV that a spreadsheet cannot run, and as aligned text."""

import json
import math
import re
from typing import Any
from urllib.parse import quote

import pandas as pd

# A spreadsheet may split on a semicolon or a tab too, and begin a cell there.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=\s*[=+\-@])|^(?=[\t\r])")


def to_json(table: pd.DataFrame) -> str:
    columns = {name: [_plain(value) for value in column.tolist()] for name, column in _iso_dates(table).items()}
    return json.dumps([dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)])


def to_csv(table: pd.DataFrame) -> str:
    return _iso_dates(table).apply(_inert).to_csv(index=False, lineterminator="\n")


def csv_link(table: pd.DataFrame) -> str:
    """An address that holds a small table itself, for one that has no route."""
    return f"data:text/csv;charset=utf-8,{quote(to_csv(table))}"


def to_text(table: pd.DataFrame) -> str:
    rows = [
        list(table.columns),
        *([_text(value) for value in row] for row in _iso_dates(table).itertuples(index=False)),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey, or that XML forbids."""
    return "".join(character if character.isprintable() else " " for character in text)


def _iso_dates(table: pd.DataFrame) -> pd.DataFrame:
    dates = table.select_dtypes("datetime")
    return table.assign(**{name: column.dt.strftime("%Y-%m-%d") for name, column in dates.items()})


def _plain(value: Any) -> Any:
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value


def _joined(value: Any) -> Any:
    return " ".join(value) if isinstance(value, list) else value


def _inert(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.map(_joined).map(lambda cell: _FORMULA_START.sub(r"\g<0>'", cell) if isinstance(cell, str) else cell)


def _text(value: Any) -> str:
    value = _joined(_plain(value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
    return "" if value is None else printable(str(value))
