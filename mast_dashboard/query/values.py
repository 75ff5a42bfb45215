"""The kinds of value that settings take, and the one wording of a refusal."""

import re
from datetime import date
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PlainSerializer, ValidationError

from mast_dashboard.errors import SettingError

EVERY_REGION, NO_HOLIDAYS = "*", "none"


def parse_day(value: Any) -> date:
    """An ISO date, or one with slashes that reads only one way. Pydantic itself would read 0 as a timestamp."""
    if isinstance(value, str) and (parts := re.fullmatch(r"(\d\d?)/(\d\d?)/(\d{4})", value.strip())):
        month, number = sorted(map(int, parts.groups()[:2]))
        value = f"{parts[3]}-{month:02}-{number:02}"
        if 0 < month < number <= 12:
            raise ValueError(f"could be either of two days: write {value} or {parts[3]}-{number:02}-{month:02}")
    try:
        day = date(value.year, value.month, value.day) if isinstance(value, date) else date.fromisoformat(value.strip())
    except (AttributeError, ValueError):
        raise ValueError("should be a date, written as 2025-01-31") from None
    if not 1800 <= day.year <= 2200:
        raise ValueError("should be a date between 1800 and 2200")
    return day


class Exclusion(NamedTuple):
    """Dates of one region that the analyst knows to be wrong."""

    region: str
    first: date
    last: date

    def __str__(self) -> str:
        return f"{self.region}:{self.first}" + (f"..{self.last}" if self.last != self.first else "")


def _exclusion(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not (parts := re.fullmatch(r"(.+):\s*([\d-]+)\s*(?:\.\.\s*([\d-]+)\s*)?", value)):
        raise ValueError("should be written as Texas:2020-09-21 or Texas:2020-09-21..2020-09-25")
    first, last = parse_day(parts[2]), parse_day(parts[3] or parts[2])
    if first > last:
        raise ValueError("should give the earlier date first")
    return Exclusion(parts[1].strip(), first, last)


def _several(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


def _holiday(text: str) -> str:
    if (text := text.strip()).casefold() in ("", NO_HOLIDAYS):
        return NO_HOLIDAYS
    try:
        # A leap year has every day.
        parse_day(text if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else f"2000-{text}")
    except ValueError:
        raise ValueError("should be written as 12-25 for every year, as 2026-11-26, or as none") from None
    return text


Day = Annotated[date, BeforeValidator(parse_day)]
Names = Annotated[tuple[str, ...], BeforeValidator(_several)]
Holidays = Annotated[tuple[Annotated[str, AfterValidator(_holiday)], ...], BeforeValidator(_several)]
Exclusions = Annotated[
    tuple[Annotated[Exclusion, BeforeValidator(_exclusion), PlainSerializer(str)], ...], BeforeValidator(_several)
]


def explain(error: ValidationError) -> str:
    """The first fault, as one sentence that names the setting."""
    fault = error.errors()[0]
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not fault["loc"]:
        return message
    if fault["type"] == "extra_forbidden":
        return f"There is no setting called {fault['loc'][0]}."
    if fault["type"].endswith("_parsing"):
        message = message.partition(",")[0]
    return f"{fault['loc'][0]} {message}, not {str(fault['input'])[:80]!r}."


class Validated(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise SettingError(explain(error)) from None

    def changed(self, **values: Any) -> Self:
        return type(self)(**dict(self) | values)
