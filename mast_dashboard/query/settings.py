"""The three things that a request says: what to load, what changes the numbers, and what is shown.

These models are the one table of settings: each field is a flag, a name in the URL and, with a `Control`, a control.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from mast_core import Mast, Page, realtime
from mast_core.calibration import MAX_RISK, MIN_RISK
from mast_core.detectors import Detector
from mast_dashboard.query.control import Control
from mast_dashboard.query.values import Day, Exclusions, Holidays, Names, Validated

DEFAULT_SOURCE = "cdc-covid"
DEFAULT_RISKS = {"realtime": 1e-3, "published": 1e-9}
RISK_RANGES = {"realtime": (realtime.LOWEST_RISK, realtime.HIGHEST_RISK), "published": (MIN_RISK, MAX_RISK)}
DELTA_SLIDER = (0.97, 1.05, 0.005)


class Origin(Validated):
    """What to load. It has no path field: a visitor can name only a source, an upload or a workspace."""

    source: Annotated[str | None, Control("Data", "data")] = Field(
        default=None, description=f"A public source, or demo. Default: {DEFAULT_SOURCE}."
    )
    upload: str | None = Field(default=None, description="The id of an uploaded file.")
    level: Annotated[
        str,
        Control(
            "Level",
            "data",
            choices={"state": "States", "county": "Counties", "country": "Countries", "hsa": "Local areas (HSAs)"},
        ),
    ] = Field(
        default="state",
        description="A source's state, county, country or hsa; for a file, a column that groups its regions, or total.",
    )
    group: Annotated[str | None, Control("Age or sex group", "data", hint="Everyone")] = Field(
        default=None, description="One age or sex group of a file or of cdc-nhsn, such as 75+. Default: everyone."
    )
    workspace: str | None = Field(default=None, repr=False, description="The key of a workspace.")
    without: Names = Field(default=(), description="A setting that the workspace has saved, to be left unset.")

    @property
    def given_level(self) -> str | None:
        """Unless a level is asked for, a file keeps its own regions."""
        return self.level if "level" in self.model_fields_set else None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.source and self.upload:
            raise ValueError("Give a source or an upload, not both.")
        if self.workspace and self.upload:
            raise ValueError("Give a workspace or an upload, not both.")
        return self


class Settings(Validated):
    """Everything that changes the numbers."""

    signal: Annotated[Names, Control("Signal", "data")] = Field(
        default=(), description="What to test. Repeat it to test several as one. Default: the first."
    )
    method: Annotated[
        Literal["realtime", "published"],
        Control("Method", choices={"realtime": "Real time", "published": "As published in the paper"}),
    ] = Field(default="realtime", description="realtime uses only the past; published reproduces the paper.")
    detector: Annotated[Literal["mast", "page"], Control("Test", choices={"mast": "MAST", "page": "Page's test"})] = (
        Field(default="mast", description="MAST, or Page's test.")
    )
    alpha: Annotated[
        float,
        Control(
            "Page's α",
            hint="It scales statistic and threshold alike, and moves no alarm.",
            applies=lambda settings, _: (settings.detector, settings.method) == ("page", "published"),
        ),
    ] = Field(default=0.01, gt=0, lt=1, description="Page's test assumes daily ratios of 1 - alpha and 1 + alpha.")
    risk: Annotated[
        float,
        Control(
            "False-alarm risk R",
            "risk",
            hint="Lower gives fewer false alarms; higher gives earlier ones.",
            slider=(-5, -2, 0.25),
        ),
    ] = Field(
        default=DEFAULT_RISKS["realtime"],
        description="False alarms per quiet day. Default: 1e-3, or 1e-9 for published.",
    )
    delta_low: Annotated[
        float,
        Control(
            "Growth to ignore",
            "wave",
            hint="δl is the highest daily ratio that counts as under control.",
            slider=DELTA_SLIDER,
            applies=lambda settings, _: settings.detector == "mast" or settings.method == "published",
        ),
    ] = Field(default=1.0, gt=0, description="The highest daily ratio that is under control. Default: 1.")
    delta_high: Annotated[
        float,
        Control(
            "Growth that is a wave",
            "wave",
            hint=(
                "δu is the lowest that counts as a wave. A small rise can bring alarms forward: flat weeks "
                "then count against growth, so the same risk needs a lower threshold."
            ),
            slider=DELTA_SLIDER,
            applies=lambda settings, _: settings.detector == "mast",
        ),
    ] = Field(default=1.0, gt=0, description="The lowest daily ratio that is a wave. Default: 1.")
    start: Annotated[Day | None, Control("Monitor from", hint="The start")] = Field(
        default=None, description="The first day to monitor."
    )
    end: Annotated[Day | None, Control("Monitor to", hint="The end")] = Field(
        default=None, description="The last day to monitor."
    )
    as_of: Annotated[Day | None, Control("Replay: as it stood on", "view", hint="Latest")] = Field(
        default=None, description="Use only what was known on this day."
    )
    exclude: Annotated[Exclusions, Control("Leave out dates", hint="As Texas:2020-09-21")] = Field(
        default=(), description="Dates to leave out, as Texas:2020-09-21 or Texas:FIRST..LAST."
    )
    incomplete_days: Annotated[int, Control("Incomplete last days", hint="Left out of the test.")] = Field(
        default=0, ge=0, le=3660, description="Leave this many of the last days out of the test."
    )
    pooling: Annotated[
        Literal["off", "on"],
        Control(
            "Borrow from other regions",
            choices={"off": "Off", "on": "On"},
            applies=lambda _, cadence: cadence == "weekly",
        ),
    ] = Field(default="off", description="on lets the onset test borrow from the other regions, on weekly data.")
    newest: Annotated[
        Literal["learnt", "complete", "incomplete"],
        Control(
            "The newest reports are",
            hint="Incomplete reports can raise a call, and never lower one.",
            choices={"learnt": "As the data show", "complete": "Complete", "incomplete": "Still coming in"},
        ),
    ] = Field(default="learnt", description="Your word on whether the newest reports are complete. Default: learnt.")
    holidays: Annotated[Holidays, Control("Holidays", hint="As 12-25, 2026-11-26 or none")] = Field(
        default=(),
        description="A day whose week can lower no call, as 12-25 or 2026-11-26; or none. Default: 12-25 and 01-01.",
    )

    @model_validator(mode="before")
    @classmethod
    def _risk_of_the_method(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("risk") is None:
            return values | {"risk": DEFAULT_RISKS.get(values.get("method", ""), DEFAULT_RISKS["realtime"])}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        lowest, highest = RISK_RANGES[self.method]
        if not lowest <= self.risk <= highest:
            raise ValueError(
                f"risk should be from {lowest:g} to {highest:g} for the {self.method} method, not {self.risk:g}."
            )
        Mast(self.delta_low, self.delta_high)
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) must not be after end ({self.end}).")
        return self

    @property
    def is_stall_test(self) -> bool:
        """Whether level counts are out of control, so that an alarm says only that a decline has stalled."""
        return (self.method, self.detector) == ("realtime", "mast") and self.delta_low < 1

    @property
    def stall_under(self) -> float | None:
        return self.delta_low if self.is_stall_test else None

    def make_detector(self) -> Detector:
        return Page(self.alpha) if self.detector == "page" else Mast(self.delta_low, self.delta_high)


class View(Validated):
    """What is shown. None of it changes a result."""

    region: Annotated[Names, Control("Regions", "view", hint="Add by name or code")] = Field(
        default=(), description="A name, postal code or FIPS code. Repeat it for several. Default: all."
    )
    state: Annotated[str | None, Control("Within", "data", hint="Every state")] = Field(
        default=None, description="At the county or hsa level, show this state's alone."
    )
    show: Annotated[
        Literal["all", "growing", "above-usual", "watch", "rising", "past-peak", "level", "declining", "cannot-tell"],
        Control(
            "Show",
            "page",
            choices={
                "all": "All",
                "growing": "Growing",
                "above-usual": "Above usual",
                "watch": "Watch",
                "rising": "Rising, no alarm",
                "past-peak": "Past peak",
                "level": "Level, or no excess",
                "declining": "Declining",
                "cannot-tell": "Cannot tell",
            },
        ),
    ] = "all"
    search: Annotated[str, Control("Find a region by name", "page")] = Field(default="", max_length=100)
    sort: str | None = Field(default=None, pattern=r"^-?[a-z_0-9]+$")
    page: int = Field(default=1, ge=1)
    thresholds: Annotated[
        Literal["each", "pair"],
        Control("Thresholds", "page", choices={"each": "Each region's", "pair": "Smallest and largest"}),
    ] = "each"
    scale: Annotated[Literal["log", "linear"], Control("Scale", "page", choices={"log": "Log", "linear": "Linear"})] = (
        "log"
    )
    counts: Annotated[
        Literal["reported", "per-100k"],
        Control("Counts", "page", choices={"reported": "As reported", "per-100k": "Per 100,000"}),
    ] = "reported"
    history: Annotated[
        Literal["quarter", "year", "all"],
        Control(
            "Dates",
            "page",
            choices={"quarter": "3 months", "year": "Year", "all": "Whole history"},
        ),
    ] = "year"
    focus: Day | None = None
    season_week: Annotated[int, Control("Seasons begin in week", "page")] = Field(
        default=40, ge=1, le=52, description="The MMWR week in which a season begins. Default: 40."
    )
    # The watchlist
    false_alarms: Annotated[float | None, Control("False alarms a week", "page")] = Field(
        default=None, gt=0, description="How many a week to allow over the whole watchlist, in place of the risk."
    )
    mute: Names = Field(default=(), description="A condition to leave off the watchlist. Repeat it for several.")
    pin: Names = Field(default=(), description="A condition to put at the top of the watchlist.")
    any_case: Names = Field(default=(), description="A condition of which any case is news.")
    report: int | None = Field(default=None, ge=1, description="The number of an issued report. Default: the newest.")
    # The rehearsal
    rule: Names = Field(
        default=(), description="A rule to rehearse, as '3 per 100k or alarm, off after 2'. Repeat it for up to four."
    )
    against: str | None = Field(
        default=None, max_length=200, description="The signal that rules are scored on, or combined."
    )
    # The method page. Its example's growth a day and scatter are in per cent.
    example_growth: Annotated[float, Control("Growth", "page", slider=(0.5, 6, 0.5))] = Field(default=2, ge=0.5, le=6)
    example_noise: Annotated[float, Control("Noise", "page", slider=(0, 50, 5))] = Field(default=15, ge=0, le=50)
    example_draw: int = Field(default=1, ge=1)
    scenario_alpha: Annotated[float, Control("Rate of change, α", "page", slider=(0.015, 0.06, 0.005))] = Field(
        default=0.05, ge=0.015, le=0.06
    )
    scenario_sigma: Annotated[float, Control("Noise in the daily ratio, σ", "page", slider=(0.03, 0.1, 0.01))] = Field(
        default=0.05, ge=0.03, le=0.1
    )
    extrapolation: Annotated[
        Literal["shown", "hidden"],
        Control("The paper's simulation", "page", choices={"shown": "Shown", "hidden": "Hidden (quicker)"}),
    ] = "shown"
    weeks: int = Field(default=104, ge=1, le=1000, description="How many vintages or weeks to replay. Default: 104.")


OF_WATCHLIST = ("false_alarms", "mute", "pin", "any_case")
OF_REHEARSAL = ("rule", "against")
FIELDS = Origin.model_fields | Settings.model_fields | View.model_fields
CONTROLS = {name: one for name, field in FIELDS.items() for one in field.metadata if isinstance(one, Control)}
