"""The options for reading a file, as the Data page words them."""

import re
from typing import NamedTuple

from data_sources.files.options import NO_COLUMN


class Control(NamedTuple):
    """`choices` maps each value to its label. With `columns`, the columns of the file are choices too."""

    label: str
    choices: dict[str, str]
    columns: bool = False


CONTROLS = {
    "date_column": Control("Date column", {}, columns=True),
    "region_column": Control("Region column", {NO_COLUMN: "None: the file is one region"}, columns=True),
    "signal": Control("Column to test", {}, columns=True),
    "layout": Control(
        "Layout",
        {"long": "A row per date and region", "wide": "A column per region", "line-list": "A row per case"},
    ),
    "values": Control(
        "Kind of values",
        {
            "new": "New counts",
            "cumulative": "Running totals",
            "seven-day-total": "Seven-day totals",
            "seven-day-average": "Seven-day averages",
        },
    ),
    "unit": Control("Unit", {"count": "Counts", "proportion": "Proportions or percentages", "rate": "Rates"}),
    "cadence": Control("Daily or weekly", {"daily": "Daily", "weekly": "Weekly"}),
    "date_order": Control(
        "Order of day and month",
        {
            "month-first": "Month first (12/31/25)",
            "day-first": "Day first (31/12/25)",
            "year-first": "Year first (25/12/31)",
        },
    ),
    "week_system": Control("Week numbers", {"mmwr": "MMWR (Sunday to Saturday)", "iso": "ISO (Monday to Sunday)"}),
    "week_date": Control("Date of a week", {"start": "Its first day", "end": "Its last day"}),
    "decimal": Control("Decimal mark", {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}),
    "groups": Control("Groups, such as ages", {"sum": "Add them up", "separate": "Test each on its own"}),
    "duplicates": Control(
        "Two values for one date", {"sum": "Add them up", "first": "Keep the first", "last": "Keep the last"}
    ),
    "absent": Control("Dates without a row", {"zero": "Zero", "gap": "A gap: not reported"}),
    "sheet": Control("Sheet", {}),
    "encoding": Control(
        "Text encoding",
        {
            "utf-8": "UTF-8",
            "utf-16": "UTF-16",
            "cp1252": "Western European (Windows)",
            "cp1250": "Central European (Windows)",
            "cp1251": "Cyrillic (Windows)",
            "mac-roman": "Western European (old Mac)",
            "cp932": "Japanese (Shift JIS)",
            "gb18030": "Chinese (GB 18030)",
        },
    ),
}
_ADVICE = re.compile(r"\b([Ss]et|with|see) --([a-z-]+)(?: (?:to )?([a-z-]+)(?: or ([a-z-]+))?)?")
_INCOMPLETE = re.compile(r"\bset --incomplete-days (\d+)")


def without_flags(message: str) -> str:
    """The reader's advice names the command's flags; a visitor has controls."""
    return _ADVICE.sub(_name_control, _INCOMPLETE.sub(r"set “Incomplete last days” to \1", message))


def _name_control(advice: re.Match[str]) -> str:
    verb, flag, *values = advice.groups()
    control = CONTROLS.get(flag.replace("-", "_"))
    if control is None:
        return advice[0]
    named = f"{verb} “{control.label}”"
    if values[0] not in control.choices:
        return named + advice.string[advice.end(2) : advice.end()]
    return f"{named} to " + " or ".join(f"“{control.choices.get(value, value)}”" for value in values if value)
