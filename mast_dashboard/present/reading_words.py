"""The options for reading a file, as the Data page words them."""

from typing import NamedTuple

from data_sources.files.advice import Advice, Message
from data_sources.files.options import NO_COLUMN
from mast_dashboard.analysis import settings


class Control(NamedTuple):
    """`choices` maps each value to its label. With `columns`, the columns of the file are choices too."""

    label: str
    choices: dict[str, str]
    columns: bool = False
    hint: str = ""


CONTROLS = {
    "date_column": Control("Date column", {}, columns=True),
    "region_column": Control("Region column", {NO_COLUMN: "None: the file is one region"}, columns=True),
    "signal": Control("Column or disease to test", {}, columns=True),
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
    "total": Control("Region that is the total", {}, hint=f"Its name, or {NO_COLUMN}"),
    "disease_column": Control("Disease column", {NO_COLUMN: "None: the list is of one disease"}, columns=True),
    "result_column": Control("Result column", {NO_COLUMN: "None: every row is a case"}, columns=True),
    "last_date": Control("Last day covered", {}, hint="YYYY-MM-DD"),
    "proportions": Control(
        "Proportions are in", {"percent": "Per cent (3 is 3%)", "fractions": "Fractions (0.03 is 3%)"}
    ),
}


def for_page(text: str, is_elsewhere: bool = False) -> str:
    """With its advice naming controls. Text that `is_elsewhere` than those for reading a file says where they are."""

    def name_control(advice: Advice) -> str:
        label, choices = (CONTROLS[advice.option] if advice.rereads else _setting(advice.option))[:2]
        values = " or ".join(f"“{choices.get(value, value)}”" for value in advice.choices)
        where = " (under “Correct the reading”, on the Data page)" * (advice.rereads and is_elsewhere)
        return f"“{label}”{values and ' to '}{values}{where}"

    return text.worded(name_control) if isinstance(text, Message) else text


def _setting(name: str) -> Control:
    about = settings.CONTROLS[name]
    return Control(f"Advanced › {about.label}" if about.place == "advanced" else about.label, dict(about.choices))
