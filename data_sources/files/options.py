"""What a user can say about a file. Whatever is left out is worked out from the file."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Layout = Literal["long", "wide", "line-list"]
DateOrder = Literal["day-first", "month-first", "year-first"]
WeekSystem = Literal["mmwr", "iso"]
Values = Literal["new", "cumulative", "seven-day-total", "seven-day-average"]
Decimal = Literal["point", "comma"]

NO_COLUMN = "none"


class ReadOptions(BaseModel):
    """Settles what a file leaves open, and overrules what was worked out from it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    date_column: str | None = Field(default=None, description="The column of dates, or of week numbers.")
    region_column: str | None = Field(
        default=None, description=f"The column of places, or '{NO_COLUMN}' to read the file as one region."
    )
    signal: tuple[str, ...] = Field(default=(), description="The columns of values to read.")
    layout: Layout | None = Field(
        default=None,
        description="long: a row per date and region. wide: a column per region. line-list: a row per case.",
    )
    date_order: DateOrder | None = Field(default=None, description="How to read a date such as 03/04/25.")
    week_system: WeekSystem | None = Field(
        default=None, description="Week numbers are mmwr (Sunday to Saturday) or iso (Monday to Sunday)."
    )
    week_date: Literal["start", "end"] | None = Field(
        default=None, description="Whether a weekly row is dated by the first or the last day of its week."
    )
    values: Values | None = Field(
        default=None, description="Whether values are new counts, running totals, or totals or averages of seven days."
    )
    unit: Literal["count", "proportion", "rate"] | None = Field(
        default=None, description="What the values are. A percentage is a proportion."
    )
    cadence: Literal["daily", "weekly"] | None = Field(
        default=None, description="How often values are reported. weekly adds daily counts up by week."
    )
    decimal: Decimal | None = Field(
        default=None, description="The decimal mark: point for 1,234.5 and comma for 1.234,5."
    )
    groups: Literal["sum", "separate"] | None = Field(
        default=None, description="Add up rows that are split by age, sex or the like, or test each group on its own."
    )
    duplicates: Literal["sum", "first", "last"] | None = Field(
        default=None, description="What to do with different values for one region and date."
    )
    absent: Literal["zero", "gap"] | None = Field(
        default=None, description="What a date without a row means. Default: zero in a line list, otherwise a gap."
    )
    sheet: str | None = Field(default=None, description="The name of the workbook's sheet to read.")
    encoding: str | None = Field(default=None, description="The text encoding, such as utf-8 or cp1252.")
    total: str | None = Field(
        default=None, description=f"The region that is the total of the others, or '{NO_COLUMN}' if there is none."
    )
    disease_column: str | None = Field(
        default=None, description=f"In a line list, the column that names each case's disease, or '{NO_COLUMN}'."
    )
    result_column: str | None = Field(
        default=None,
        description=f"In a line list, the column whose negative results are no cases, or '{NO_COLUMN}' to count all.",
    )
    last_date: date | None = Field(
        default=None, description="The last day that the file covers. A line list has zeros up to it."
    )
    proportions: Literal["percent", "fractions"] | None = Field(
        default=None, description="Whether a proportion written as 0.5 is half a per cent, or a half."
    )

    def implies_zeros(self, is_line_list: bool) -> bool:
        """Whether a date without a row had no cases."""
        return self.absent == "zero" if self.absent else is_line_list
