"""How to read a file: which column is what, and how its dates and values are written."""

import csv
import json
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from data_sources.files import column_vocabulary as vocabulary

Layout = Literal["long", "wide", "line-list", "seasons"]
DateOrder = Literal["day-first", "month-first", "year-first"]
WeekSystem = Literal["mmwr", "iso", "jan1-sunday", "jan1-monday"]
Values = Literal["new", "cumulative", "seven-day-total", "seven-day-average"]
Decimal = Literal["point", "comma"]
PlaceKind = Literal["states", "counties", "county-codes", "countries", "other"]
Weekday = Literal["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"]

NO_COLUMN = "none"


class Rule(NamedTuple):
    """NAME=A,B, or NAME!=A,B if it does not `keep`. A value with a comma is quoted, as in CSV.

    >>> Rule.parse('county!="Harris, TX", Dallas')
    Rule(name='county', values=('Harris, TX', 'Dallas'), keep=False)
    """

    name: str
    values: tuple[str, ...]
    keep: bool = True

    @classmethod
    def parse(cls, text: str) -> "Rule":
        name, equals, values = " ".join(text.split()).partition("=")
        if not equals or not name.rstrip("! "):
            raise ValueError(f"write it as NAME=A,B, not {text[:60]!r}")
        cells = next(csv.reader([values], skipinitialspace=True)) or [""]
        return cls(name.removesuffix("!").strip(), tuple(cell.strip() for cell in cells), not name.endswith("!"))

    def __str__(self) -> str:
        cells = ('"' + one.replace('"', '""') + '"' if {",", '"'} & set(one) else one for one in self.values)
        return f"{self.name}{'=' if self.keep else '!='}{','.join(cells)}"


def _several(given: Any) -> Any:
    given = [given] if isinstance(given, str) else given
    return [name for name in given if name != NO_COLUMN] if isinstance(given, list | tuple) else given


def _rules(texts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(str(Rule.parse(text)) for text in texts)


def _pairs(rules: tuple[str, ...]) -> tuple[str, ...]:
    for rule in map(Rule.parse, rules):
        names = {vocabulary.spelling(name) for name in (rule.name, *rule.values)}
        if not rule.keep or len(rule.values) != 2 or len(names - {""}) != 3:
            raise ValueError(f"write it as SHARE=NUMERATOR,DENOMINATOR, with three names, not {str(rule)[:60]!r}")
    return rules


def _first_years(years: tuple[int, ...]) -> tuple[int, ...]:
    if not years or list(years) != sorted(set(years)) or years[0] < 0 or years[-1] > 120:
        raise ValueError("give each band's first year, rising, as in 0,1,5,18")
    return years


Names = Annotated[tuple[str, ...], BeforeValidator(_several)]
Rules = Annotated[Names, AfterValidator(_rules)]
AgeBands = Annotated[
    tuple[int, ...],
    BeforeValidator(lambda given: given.split(",") if isinstance(given, str) else given),
    AfterValidator(_first_years),
]


def _about(description: str) -> Any:
    return Field(default=None, description=description)


class Measure(BaseModel):
    """What one signal's figures are."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    values: Values | None = None
    unit: Literal["count", "proportion", "rate"] | None = None
    cadence: Literal["daily", "weekly"] | None = None
    proportions: Literal["percent", "fractions"] | None = None
    weekday: Weekday | None = None


class ReadSpec(BaseModel):
    """A field that is None is open: `infer` works it out from the file, or asks. `read` never does."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    date_column: str | None = _about(f"The column of dates or week numbers, or '{NO_COLUMN}' if dates are headings.")
    region_column: str | None = _about(f"The column of places, or '{NO_COLUMN}' to read the file as one region.")
    signal: Names = Field(default=(), description="The columns of values to read.")
    layout: Layout | None = _about(
        "long: a row per date and region. wide: a column per region. line-list: a row per case. "
        "seasons: a column per season."
    )
    date_order: DateOrder | None = _about("How to read a date such as 03/04/25.")
    week_system: WeekSystem | None = _about(
        "Week numbers are mmwr (Sunday to Saturday), iso (Monday to Sunday), or begin anew on January 1."
    )
    week_date: Literal["start", "end"] | None = _about(
        "Whether a weekly row is dated by the first or the last day of its week."
    )
    values: Values | None = _about(
        "Whether values are new counts, running totals, or totals or averages of seven days."
    )
    unit: Literal["count", "proportion", "rate"] | None = _about("What the values are. A percentage is a proportion.")
    cadence: Literal["daily", "weekly"] | None = _about(
        "How often values are reported. weekly adds daily counts up by week."
    )
    decimal: Decimal | None = _about("The decimal mark: point for 1,234.5 and comma for 1.234,5.")
    groups: Literal["sum", "separate"] | None = _about(
        "Add up rows that are split by age, sex or the like, or test each group on its own."
    )
    duplicates: Literal["sum", "first", "last"] | None = _about(
        "What to do with different values for one region and date, or with rows that share a case's id."
    )
    absent: Literal["zero", "gap"] | None = _about(
        "What a date without a row means. Default: zero in a line list, otherwise a gap."
    )
    sheet: str | None = _about("The name of the workbook's sheet to read.")
    encoding: str | None = _about("The text encoding, such as utf-8 or cp1252.")
    total: str | None = _about(f"The region that is the total of the others, or '{NO_COLUMN}' if there is none.")
    disease_column: str | None = _about(f"In a line list, the column of each case's disease, or '{NO_COLUMN}'.")
    result_column: str | None = _about(
        f"In a line list, the column whose negative results are no cases, or '{NO_COLUMN}' to count all."
    )
    last_date: date | None = _about("The last day that the file covers. A line list has zeros up to it.")
    proportions: Literal["percent", "fractions"] | None = _about(
        "Whether a proportion written as 0.5 is half a per cent, or a half."
    )
    where: Rules = Field(default=(), description="Keep rows with COLUMN=A,B, or drop them with COLUMN!=A,B.")
    ignore: Names = Field(default=(), description="A column to leave out.")
    age_bands: AgeBands | None = _about("In a line list, each age band's first year, as in 0,1,5,18.")
    level_columns: Names | None = _about("A column that the regions add up by, such as a district.")
    group_columns: Names | None = _about("A column whose labels are groups, such as age or vaccination.")
    merged: Rules | None = _about("A region and those that it took the place of, as NEW=OLD,OLD.")
    shares: Annotated[Rules, AfterValidator(_pairs)] | None = _about(
        f"A share and the two signals that make it, as SHARE=NUMERATOR,DENOMINATOR; or '{NO_COLUMN}'."
    )
    subtotals: Names | None = _about("A region that is the sum of some others.")
    zero_flags: Names | None = _about("A flag that says that the blank beside it is zero.")
    other_results: Literal["positive", "no-case"] | None = _about("A result that is not known as positive or negative.")
    year_column: str | None = _about("The years or seasons, where the dates are in parts.")
    month_column: str | None = _about("The months, where the dates are in parts.")
    season_start: int | None = Field(default=None, ge=1, le=53, description="The week that begins a season.")
    other_dates: Names | None = _about("In a line list, the next best dates for a case that has none, in order.")
    version_column: str | None = _about("The day on which each version of a figure was published.")
    report_column: str | None = _about("The day on which each case, or each addition to a count, was reported.")
    places: PlaceKind | None = _about("What the regions are.")
    parent_column: str | None = _about("The state or country that tells places of one name apart.")
    code_column: str | None = _about("The places' codes.")
    value_columns: Names | None = _about("In a long layout, the columns of values.")
    signal_columns: Names | None = _about("The columns whose labels name the signals.")
    default_signal: str | None = _about("The signal that is tested unless another is chosen.")
    flag_columns: Names | None = _about("The columns that say what a blank among the values means.")
    population_column: str | None = _about("The regions' populations.")
    id_column: str | None = _about("In a line list, each case's id.")
    status_columns: Names | None = _about("The columns that mark a row as deleted, void, duplicate or no case.")
    pathogen_columns: Names | None = _about("In a line list, the columns of results whose positives are a signal each.")
    age_columns: Names | None = _about("In a line list, the exact ages. The first that is filled counts.")
    age_unit_column: str | None = _about("Whether an age is in years, months, weeks or days.")
    weekday: Weekday | None = _about("The day from which seven-day values that are given daily are taken.")
    measures: dict[str, Measure] = Field(default={}, description="By signal, what differs among the signals.")

    def implies_zeros(self, is_line_list: bool) -> bool:
        """Whether a date without a row had no cases."""
        return self.absent == "zero" if self.absent else is_line_list

    def measure(self, signal: str) -> Measure:
        shared = self.model_dump(include=set(Measure.model_fields), exclude_none=True)
        return self.measures.get(signal, Measure()).model_copy(update=shared)

    def stated(self) -> dict[str, Any]:
        """The fields that are not open, as JSON has them."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def to_json(self) -> str:
        """A field to a line."""
        lines = (f'  "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in self.stated().items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def without(self, names: Iterable[str]) -> Self:
        return self.model_validate(self.model_dump(exclude=set(names)))

    def overlaid(self, given: "ReadSpec") -> Self:
        """With what is `given` in place of its own. Fields that followed from a changed one are open again."""
        saved, new = self.stated(), given.stated()
        changed = [name for name in new if name in saved and new[name] != saved[name]]
        kept = self.without(one for name in changed for one in _FOLLOWERS.get(name, ())).stated()
        for name in ("where", "merged"):
            if new.get(name):
                named = [Rule.parse(rule).name for rule in new[name]]
                others = [rule for rule in kept.get(name, ()) if not vocabulary.among(Rule.parse(rule).name, named)]
                new[name] = [*others, *new[name]]
        if ignored := new.get("ignore"):
            kept = _without_columns(kept, ignored)
            new["ignore"] = list(dict.fromkeys([*kept.get("ignore", ()), *ignored]))
        return self.model_validate(kept | new)


# The name that programs know it by.
ReadOptions = ReadSpec

# The fields that take several values, each given on its own.
LISTS = ("signal", "where", "ignore", "merged", "shares", "subtotals", "zero_flags", "other_dates")
LISTS += tuple(name for name in ReadSpec.model_fields if name.endswith("_columns"))  # type: ignore[assignment]
COLUMNS = ("other_dates", *(name for name in ReadSpec.model_fields if name.endswith(("_column", "_columns"))))

_OF_SIGNALS = ("value_columns", "default_signal", "measures", *Measure.model_fields)
_OF_PLACES = (
    "places",
    "parent_column",
    "code_column",
    "level_columns",
    "group_columns",
    "merged",
    "subtotals",
    "total",
)
_OF_DATES = ("year_column", "month_column", "other_dates", "version_column", "report_column", "week_date", "cadence")
_FOLLOWERS = {
    "signal": _OF_SIGNALS,
    "values": ("cadence", "weekday"),
    "region_column": _OF_PLACES,
    "date_column": _OF_DATES,
    "groups": ("subtotals", "total"),
    "shares": ("default_signal",),
    "layout": ("region_column", "signal_columns", "shares", *_OF_SIGNALS, *_OF_PLACES),
}


def _without_columns(fields: dict[str, Any], headings: list[str]) -> dict[str, Any]:
    kept = dict(fields)
    for name in fields.keys() & {*COLUMNS, "default_signal"}:
        if name in LISTS:
            kept[name] = [one for one in fields[name] if not vocabulary.among(one, headings)]
        elif vocabulary.among(fields[name], headings):
            del kept[name]
    return kept
