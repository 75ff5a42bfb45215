"""The options for reading a file, as the Data page words them."""

from typing import NamedTuple

from data_sources.files.advice import Advice, Message
from data_sources.files.spec import NO_COLUMN
from mast_dashboard.query import settings


class ReadControl(NamedTuple):
    """`choices` maps each value to its label. With `columns`, the columns of the file are choices too.

    One that `is_rare` has no control of its own, and is set in a spec or by answering a question.
    """

    label: str
    choices: dict[str, str]
    columns: bool = False
    hint: str = ""
    is_rare: bool = False


CONTROLS = {
    "date_column": ReadControl("Date column", {NO_COLUMN: "None: the dates are headings"}, columns=True),
    "region_column": ReadControl("Region column", {NO_COLUMN: "None: the file is one region"}, columns=True),
    "signal": ReadControl("Column or disease to test", {}, columns=True),
    "layout": ReadControl(
        "Layout",
        {
            "long": "A row per date and region",
            "wide": "A column per region",
            "line-list": "A row per case",
            "seasons": "A column per season",
        },
    ),
    "values": ReadControl(
        "Kind of values",
        {
            "new": "New counts",
            "cumulative": "Running totals",
            "seven-day-total": "Seven-day totals",
            "seven-day-average": "Seven-day averages",
        },
    ),
    "unit": ReadControl("Unit", {"count": "Counts", "proportion": "Proportions or percentages", "rate": "Rates"}),
    "cadence": ReadControl("Daily or weekly", {"daily": "Daily", "weekly": "Weekly"}),
    "date_order": ReadControl(
        "Order of day and month",
        {
            "month-first": "Month first (12/31/25)",
            "day-first": "Day first (31/12/25)",
            "year-first": "Year first (25/12/31)",
        },
    ),
    "week_system": ReadControl(
        "Week numbers",
        {
            "mmwr": "MMWR (Sunday to Saturday)",
            "iso": "ISO (Monday to Sunday)",
            "jan1-sunday": "From January 1, then from each Sunday",
            "jan1-monday": "From January 1, then from each Monday",
        },
    ),
    "week_date": ReadControl("Date of a week", {"start": "Its first day", "end": "Its last day"}),
    "decimal": ReadControl("Decimal mark", {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}),
    "groups": ReadControl("Groups, such as ages", {"sum": "Add them up", "separate": "Test each on its own"}),
    "duplicates": ReadControl(
        "Repeated rows or cases", {"sum": "Count them all", "first": "Keep the first", "last": "Keep the last"}
    ),
    "absent": ReadControl("Dates without a row", {"zero": "Zero", "gap": "A gap: not reported"}),
    "sheet": ReadControl("Sheet", {}),
    "encoding": ReadControl(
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
    "total": ReadControl(
        "Region that is the total", {NO_COLUMN: "None: each is a region"}, hint=f"Its name, or {NO_COLUMN}"
    ),
    "disease_column": ReadControl("Disease column", {NO_COLUMN: "None: the list is of one disease"}, columns=True),
    "result_column": ReadControl("Result column", {NO_COLUMN: "None: every row is a case"}, columns=True),
    "last_date": ReadControl("Last day covered", {}, hint="YYYY-MM-DD"),
    "proportions": ReadControl(
        "Proportions are in", {"percent": "Per cent (3 is 3%)", "fractions": "Fractions (0.03 is 3%)"}
    ),
    "where": ReadControl(
        "Rows to count", {}, hint="A rule to a line: case_status=Confirmed,Probable or county!=Unknown"
    ),
    "ignore": ReadControl("Columns to leave out", {}, columns=True),
    "age_bands": ReadControl("Age bands", {}, hint="Each band's first year, as in 0,1,5,18"),
    "level_columns": ReadControl("Columns that are levels", {}, columns=True),
    "group_columns": ReadControl("Columns that are groups", {}, columns=True),
    "merged": ReadControl("Merged regions", {NO_COLUMN: "None: keep them apart"}, hint=f"NEW=OLD,OLD, or {NO_COLUMN}"),
    "shares": ReadControl(
        "Shares", {NO_COLUMN: "None: pair no columns"}, hint=f"SHARE=NUMERATOR,DENOMINATOR, or {NO_COLUMN}"
    ),
    "zero_flags": ReadControl("Flag that means zero", {NO_COLUMN: "None: a blank is a gap"}, is_rare=True),
    "other_results": ReadControl("Those results are", {"positive": "Positive", "no-case": "No cases"}, is_rare=True),
    "subtotals": ReadControl("Subtotal", {NO_COLUMN: "None: it is a region"}, is_rare=True),
    "season_start": ReadControl("First week of a season", {}, is_rare=True),
    "weekday": ReadControl("Day that stands for its week", {}, is_rare=True),
    "spec": ReadControl("A saved spec", {}, hint="Paste its text. The controls above win over it."),
}


def for_page(text: str, is_elsewhere: bool = False) -> str:
    """With its advice naming controls. Text that `is_elsewhere` than those for reading a file says where they are."""

    def name_control(advice: Advice) -> str:
        label, choices = (CONTROLS[advice.option] if advice.rereads else _setting(advice.option))[:2]
        values = " or ".join(f"“{choices.get(value, value)}”" for value in advice.choices)
        where = " (under “Correct the reading”, on the Data page)" if advice.rereads and is_elsewhere else ""
        return f"“{label}”{values and ' to '}{values}{where}"

    return text.worded(name_control) if isinstance(text, Message) else text


def _setting(name: str) -> ReadControl:
    about = settings.CONTROLS[name]
    return ReadControl(f"Advanced › {about.label}" if about.place == "advanced" else about.label, dict(about.choices))
