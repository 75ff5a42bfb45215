"""A state's report in words, as its page and its bulletin both give it."""

import math
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pandas as pd

from mast_core.situation import Activity, Category, Flag
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.drawings import Strip
from mast_dashboard.disclosure import NO_ANNOTATIONS, Annotations, Kind, Report
from mast_dashboard.errors import NoAreasError
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.ages import ages_drawing, ages_sentence, rising_ages
from mast_dashboard.state_report.diseases import SHARE, Disease, StateDiseases
from mast_dashboard.state_report.panels import Panel
from mast_dashboard.text import explanation, words
from mast_dashboard.text.caveats import Caveat, further_caveats, shared_caveats
from mast_dashboard.text.columns import chance_of, standing_cell
from mast_dashboard.text.explanation import KeyFigure
from mast_dashboard.text.forecast_words import forecast_sentence
from mast_dashboard.text.headlines import measure, region_headline
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES
from mast_dashboard.text.summary import MOST_NAMED, Summary, change_since
from mast_dashboard.text.why import record_sentence, record_week, why

# How far from even a chance is called likely, and the least change that is called a move.
LIKELY, MOVE = 0.25, 0.05
# Under this, a change in per cent would only alarm.
FEWEST_FOR_A_CHANGE = 10
# Where wastewater is tested for only one type of a virus.
MEASURED_AS = {"Flu": "Flu A"}
ABOUT_AREAS = (
    "Each disease's share of emergency visits, by health service area: a group of counties that share hospitals."
)
ABOUT_FIGURES = (
    "The chance of a rise is that the next two weeks total more than the last two; it does not see a peak coming. "
    "Activity runs from the state's own baseline to its past peaks. The newest week is provisional. "
    "Wastewater plays no part in the call."
)


class Aside(NamedTuple):
    """`gist` is all that a page shows until it is opened."""

    title: str
    gist: str
    text: str
    drawing: Strip | None


@dataclass(frozen=True, eq=False)
class DiseaseSummary:
    disease: Disease
    together: StateDiseases

    @property
    def title(self) -> str:
        return words.capitalised(self.disease.name)

    @property
    def report(self) -> Report | None:
        return self.disease.admissions.report

    @cached_property
    def row(self) -> pd.Series | None:
        return self.report.calls.iloc[0] if self.report else None

    @property
    def category(self) -> Category:
        return Category.CANNOT_TELL if self.row is None else self.row.category

    @property
    def activity(self) -> Activity | None:
        return None if self.row is None else self.row.call.activity

    @property
    def urgency(self) -> tuple[bool, float]:
        """A record comes before all else, and a disease with no figures last."""
        if self.report is None or self.row is None:
            return False, -math.inf
        return record_week(self.report) is not None, self.row.call.urgency

    @property
    def why(self) -> str:
        return f"{record_sentence(self.report)} {why(self.row, self.report)}".strip() if self.report else ""

    @property
    def headline(self) -> str:
        return (
            region_headline(self.row, self.report) if self.report else f"No figures for {self.disease.name} admissions"
        )

    @property
    def dated(self) -> str:
        return "" if self.row is None or pd.isna(self.row.last_report) else f"week to {words.day(self.row.last_report)}"

    @property
    def figures(self) -> list[KeyFigure]:
        admissions = _admissions(self.row, self.report) if self.report and self.dated else []
        return [*admissions, self._visits]

    @property
    def _visits(self) -> KeyFigure:
        label, report = "Share of emergency visits", self.disease.visits.report
        if report is None or pd.isna((row := report.calls.iloc[0]).latest):
            return KeyFigure(label, words.DASH, "no figures")
        near = self.report.last_date if self.report else date.min
        week = f"week to {words.short_day(row.last_report, near)}"
        if row.latest == 0 and self.together.visits_are_silent(row.last_report):
            return KeyFigure(label, words.DASH, f"no report: all three diseases read zero, {week}")
        cell = standing_cell(row, report)
        how = "; ".join(
            filter(None, [cell.note if row.category == Category.CANNOT_TELL else cell.text.lower(), cell.warning])
        )
        return KeyFigure(label, words.figure(row.latest, report.signal), f"{week}; {how}")

    @property
    def warnings(self) -> list[str]:
        if self.report is None:
            return [str(self.disease.admissions.error)]
        error = self.disease.visits.error
        return [*explanation.warnings(self.row), *([str(error)] if error else [])]

    @property
    def asides(self) -> list[Aside]:
        """Who is being admitted, and what wastewater says."""
        ages, water, asides = self.disease.ages, self.disease.wastewater, []
        if ages:
            state = self.together.state.name
            gist = f"By age: {rising_ages(ages, state)}"
            asides.append(Aside(f"{self.title} by age", gist, ages_sentence(ages, state), ages_drawing(ages, state)))
        if self.together.wastewater:
            title = f"{MEASURED_AS.get(self.title, self.title)} in wastewater"
            no_site = Aside(title, "Wastewater: no site", "No site has reported a level.", None)
            asides.append(
                Aside(title, f"Wastewater: {water.gist(self.report)}", water.sentence(self.report), water.drawing())
                if water
                else no_site
            )
        return asides

    @property
    def forecast(self) -> str:
        return forecast_sentence(self.disease.ahead, self.together.state.name) if self.disease.ahead else ""

    @property
    def disagreement(self) -> str:
        """Where the forecast beside the chance of a rise says otherwise."""
        if self.row is None or self.disease.ahead is None or not abs((chance := chance_of(self.row)) - 0.5) >= LIKELY:
            return ""
        row, way = self.row, 1 if chance > 0.5 else -1
        coming, past = self.disease.ahead.unreported(row.region)["median"].iloc[:2], row.latest + row.week_before
        is_against = len(coming) == 2 and way * (coming.sum() - past) < -MOVE * past
        return f"The hub's forecast points the other way, to a {'fall' if way > 0 else 'rise'}." if is_against else ""

    @cached_property
    def areas(self) -> Summary | None:
        report = self.disease.areas.report
        return Summary(report, View(state=self.together.state.name)) if report else None

    @property
    def areas_dated(self) -> str:
        """By the state's own areas, whose reports may have stopped before the nation's."""
        last = self.areas.rows.last_report.max() if self.areas else pd.NaT
        return self.title + ("" if pd.isna(last) else f", week to {words.day(last)}")

    @property
    def changes(self) -> list[tuple[str, str]]:
        """What, and how it changed."""
        reports = (panel.report for panel in (self.disease.admissions, self.disease.visits))
        statewide = [
            (words.capitalised(measure(report)), change_since(report))
            for report in reports
            if report and report.calls.latest.notna().any()
        ]
        return statewide + ([_area_change(self.areas)] if self.areas else [])


@dataclass(frozen=True, eq=False)
class StateSummary:
    together: StateDiseases
    annotations: Annotations = NO_ANNOTATIONS

    @cached_property
    def diseases(self) -> list[DiseaseSummary]:
        """The most pressing first."""
        every = (DiseaseSummary(disease, self.together) for disease in self.together.diseases)
        return sorted(every, key=lambda one: one.urgency, reverse=True)

    @property
    def names(self) -> str:
        return words.listing(disease.name for disease in self.together.diseases)

    @property
    def last_date(self) -> date:
        return max(report.last_date for report in self._results("admissions") or self._results("visits", "areas"))

    @property
    def subject(self) -> str:
        return f"{self.names}, data to the week ending {words.day(self.last_date)}"

    @property
    def headline(self) -> str:
        def named(one: DiseaseSummary) -> str:
            is_behind = one.report and one.report.last_date < self.last_date
            behind = (
                f" (to {words.short_day(one.report.last_date, self.last_date)})" if one.report and is_behind else ""
            )
            return one.disease.name + behind

        clauses: dict[str, list[str]] = {}
        for one in self.diseases:
            clauses.setdefault(_heading(one), []).append(named(one))
        told = (f"{words.listing(names)} admissions {heading}" for heading, names in clauses.items())
        return f"{self.together.state.name}: {'; '.join(told)}"

    @property
    def combined(self) -> str:
        if (rate := self.together.combined) is None:
            return f"There is no combined rate: it needs one week's admissions for {self.names}."
        moved = f", {change} on the week before" if (change := words.change(rate.admissions, rate.before)) else ""
        behind = " That is the newest week that all three have." if rate.week < self.last_date else ""
        rows = {one.disease.name: one.row for one in self.diseases if one.row is not None}
        if short := [
            name
            for name, row in rows.items()
            if Flag.INCOMPLETE in row.call.flags and row.last_report.date() == rate.week
        ]:
            behind += f" It may be too low: that week's {words.listing(short)} figure looks incomplete."
        return (
            f"{words.number(rate.per_100k)} admissions per 100,000 in the week to {words.day(rate.week)} "
            f"({words.number(rate.admissions)} in all{moved}).{behind}"
        )

    @cached_property
    def caveats(self) -> list[Caveat]:
        """Those of the emergency visits are given only where the admissions do not have them too."""
        of_admissions = shared_caveats(self._results("admissions"), annotations=self.annotations)
        return of_admissions + self._untold("visits", "Emergency visits:")

    def _untold(self, kind: str, subject: str) -> list[Caveat]:
        return further_caveats(self._results(kind), self._results("admissions"), subject, None, self.annotations)

    @property
    def missing(self) -> list[str]:
        """What is not shown, and why."""
        missing, rows = self.together.missing, {one.disease.name: one.row for one in self.diseases if one.dated}
        unknown = [name for name, row in rows.items() if row is not None and pd.isna(row.share_reporting)]
        if unknown and SHARE not in missing:
            which = "" if len(unknown) == len(rows) else f" {words.listing(unknown)}"
            return [*missing.values(), f"The share of hospitals that reported{which} is not known for the latest week."]
        return list(missing.values())

    @property
    def area_caveats(self) -> list[Caveat]:
        return self._untold("areas", "Local areas:")

    @property
    def why_no_areas(self) -> str:
        """Empty if any disease has them."""
        panels = [disease.areas for disease in self.together.diseases]
        if any(panel.report for panel in panels):
            return ""
        error = next((panel.error for panel in panels if panel.error), None)
        return f"The local areas cannot be shown. {error}" if error else str(NoAreasError(self.together.state.name))

    @property
    def credits(self) -> list[str]:
        """Of each publisher's data set, with the day that its figures came out."""
        by_age = (report for one in self.together.diseases for report in one.ages.values())
        datasets = [report.dataset for report in (*self._results("admissions", "visits", "areas"), *by_age)]
        lines = {}
        for dataset in filter(None, [*datasets, self.together.wastewater]):
            source, vintage = dataset.provenance, dataset.vintage
            published = f", as published on {words.day(vintage)}" if vintage else ""
            lines[source.url] = f"{source.credit}{published} ({source.licence})."
        return list(lines.values())

    @property
    def reports(self) -> list[Report]:
        """Those whose calls are given, the admissions first."""
        return list(self._results("admissions", "visits", "areas"))

    def _results(self, *kinds: str) -> dict[Report, str]:
        """Each with its disease's name."""
        panels: list[tuple[Panel, str]] = [
            (getattr(one, kind), one.name) for kind in kinds for one in self.together.diseases
        ]
        return {panel.report: name for panel, name in panels if panel.report}


def _heading(one: DiseaseSummary) -> str:
    """Its level is given where that is the news."""
    heading = CATEGORIES[one.category].heading.removesuffix(",")
    if one.report and (week := record_week(one.report)) is not None:
        return f"{'are' if week.date() == one.report.last_date else 'have been'} the highest on record, and {heading}"
    is_high = one.activity in (Activity.HIGH, Activity.VERY_HIGH) and one.category != Category.CANNOT_TELL
    return f"{heading}, at a {ACTIVITIES[one.activity].lower()} level" if one.activity and is_high else heading


def _admissions(row: pd.Series, report: Report) -> list[KeyFigure]:
    week, before = (words.short_day(row.last_report - pd.Timedelta(weeks=back), report.last_date) for back in (0, 1))
    chance = words.likelihood(chance_of(row)) or "no direction can be told"
    level = ACTIVITIES.get(row.call.activity)
    moved = words.change(row.latest, row.week_before) if row.week_before >= FEWEST_FOR_A_CHANGE else ""
    reporting = explanation.hospitals_reporting(row)
    interval = f"90%: {words.number(row.nowcast_low)} to {words.number(row.nowcast_high)}"
    return [
        KeyFigure("Chance of a rise", words.percent(chance_of(row)), chance),
        KeyFigure("Activity", level or words.DASH, "" if level else "cannot be said"),
        KeyFigure(f"Admissions, week to {week}", words.number(row.latest), "; ".join(filter(None, [moved, reporting]))),
        KeyFigure("Likely once revised", words.number(row.nowcast), "no nowcast" if pd.isna(row.nowcast) else interval),
        KeyFigure("The week before", words.number(row.week_before), f"to {before}"),
        KeyFigure("Per 100,000", words.number(row.per_100k), f"week to {week}"),
        explanation.alarm_figure(row, report),
    ]


def _area_change(areas: Summary) -> tuple[str, str]:
    if areas.counts[Category.CANNOT_TELL] == len(areas.rows):
        return "Local areas", "none of which can be judged."
    peaked = areas.changes.regions(Kind.PAST_PEAK)
    kinds = {"newly growing": areas.newly_growing, "newly past the peak": peaked}
    news = [f"{kind} in {areas.listing(names, MOST_NAMED)}" for kind, names in kinds.items() if names]
    return "Local areas", f"since {areas.since}: {', and '.join(news) or 'none is newly growing or past its peak'}."
