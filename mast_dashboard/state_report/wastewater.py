"""One disease's wastewater level in one state. It stands beside the call, and plays no part in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_sources import Dataset, Region
from data_sources.publishers.cdc_nwss import CATEGORIES
from mast_core.situation import Activity, Direction
from mast_dashboard.charts import style
from mast_dashboard.charts.drawings import Strip, strip, svg_path
from mast_dashboard.charts.timespan import Span
from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import Settings
from mast_dashboard.text import words

# The least change between fortnights that is called a direction. docs/sources.md says how often it has held.
LEAST_CHANGE = 1.25
# A site's own baseline is 1, and under it there is only noise.
BASELINE = 1.0
# CDC calls a state's coverage limited under this share of its people.
LIMITED_COVERAGE = 0.05
# Two series that end further apart are not compared, and a level that is further behind is no longer this week's.
FURTHEST_APART = pd.Timedelta(weeks=2)
LEFT, RIGHT, TOP, FOOT = 26, 396, 16, 66
_WAYS = {Direction.RISING: " and rising", Direction.FALLING: " and falling", Direction.LEVEL: ", with no clear trend"}


@dataclass(frozen=True, eq=False)
class Wastewater:
    """`weeks` has the level, category, sites and people, to the state's last week with a level.

    `reported_to` is the last week of any state. `is_revised` says that a replay has only later figures.
    """

    state: Region
    weeks: pd.DataFrame
    reported_to: pd.Timestamp
    is_revised: bool

    @classmethod
    def of(cls, dataset: Dataset, disease: str, state: Region, settings: Settings) -> "Wastewater | None":
        """None if the state has no site."""
        names = {"level": disease} | {name: f"{disease} {name}" for name in ("category", "sites", "people")}
        if disease not in dataset.signals or state.name not in dataset.signals[disease].values:
            return None
        weeks = pd.DataFrame({name: dataset.signals[signal].values[state.name] for name, signal in names.items()})
        weeks = weeks[: pd.Timestamp(settings.end or weeks.index[-1])]
        if (last := weeks.level.last_valid_index()) is None:
            return None
        return cls(state, weeks[:last], weeks.index[-1], bool(settings.as_of and not dataset.vintage))

    @property
    def direction(self) -> Direction | None:
        """Of the last two weeks over the two before. None unless it has all four."""
        logs = np.log(self.weeks.level.clip(lower=BASELINE)).rolling(2).mean()
        if pd.isna(change := logs.diff(2).iloc[-1]):
            return None
        is_clear = abs(change) > np.log(LEAST_CHANGE)
        return (Direction.RISING if change > 0 else Direction.FALLING) if is_clear else Direction.LEVEL

    def gist(self, admissions: Report | None) -> str:
        if self.reported_to - self.weeks.index[-1] > FURTHEST_APART:
            return "no recent report"
        verdict = self._agreement(admissions)[0]
        return CATEGORIES[int(self.weeks.category.iloc[-1])].lower() + (f"; {verdict}" if verdict else "")

    def sentence(self, admissions: Report | None) -> str:
        week, last = self.weeks.index[-1], self.weeks.iloc[-1]
        level = CATEGORIES[int(last.category)].lower()
        if self.reported_to - week > FURTHEST_APART:
            return f"No site has reported since the week to {words.day(week)}, when the level was {level}."
        way = _WAYS[self.direction] if self.direction else ""
        people = f" serving about {_people(last.people)} people" if last.people else ""
        is_limited = 0 < last.people < LIMITED_COVERAGE * (self.state.population or 0)
        return (
            f"{level.capitalize()}{way} (to {words.day(week)}{', as since revised' if self.is_revised else ''}), "
            f"at {words.counted(last.sites, 'site')}{people}{', which is limited coverage' if is_limited else ''}. "
            f"{self._agreement(admissions)[1]}"
        )

    def _agreement(self, admissions: Report | None) -> tuple[str, str]:
        """In a word, if they can be compared, and in a sentence."""
        row = admissions.calls.iloc[0] if admissions else None
        if row is None or not abs(row.last_report - self.weeks.index[-1]) <= FURTHEST_APART:
            return "", "There are no admissions of those weeks to compare it with."
        own, theirs = self.direction, row.call.direction
        # At its baseline, wastewater has no further to fall.
        if self.weeks.category.iloc[-1] == 0 and Direction.RISING not in (own, theirs):
            if row.call.activity == Activity.VERY_LOW:
                return "agrees", "That agrees with admissions, which are very low."
            own = theirs if theirs == Direction.FALLING else own
        if not (own and theirs):
            return "", f"It cannot be compared with admissions: {'they have' if own else 'it has'} no direction."
        verdict = (
            "agrees with" if own == theirs else "differs from" if Direction.LEVEL in (own, theirs) else "disagrees with"
        )
        heading = "show no clear trend" if theirs == Direction.LEVEL else f"are {theirs}"
        return verdict.split()[0], f"That {verdict} admissions, which {heading}."

    def drawing(self) -> Strip | None:
        """The last year."""
        span = Span(self.reported_to - pd.Timedelta(weeks=52), self.reported_to)
        level, months = self.weeks.level[span.first :], span.month_ticks(most=7)
        if level.empty:
            return None
        top = style.round_levels(max(level.max(), 5))[-1]
        x, y = span.positions(level.index, LEFT, RIGHT), FOOT - (FOOT - TOP) * level.to_numpy(float) / top
        return strip(
            "parts/wastewater.svg",
            f"Over the last year, at most {words.number(level.max())}, last {words.number(level.iloc[-1])}",
            box=(LEFT, RIGHT, TOP, FOOT),
            highest=top,
            path=svg_path(x, y),
            last=(x[-1], y[-1]),
            ticks=zip(span.positions(months, LEFT, RIGHT), months.strftime("%b"), strict=True),
        )


def _people(count: float) -> str:
    rounded = float(f"{count:.2g}")
    return f"{rounded / 1e6:g} million" if rounded >= 1e6 else words.number(rounded)
