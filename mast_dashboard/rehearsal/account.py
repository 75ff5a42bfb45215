"""One region's rehearsal in words, a picture, and a document of one printed page."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from data_sources import Signal
from data_sources.regions import POPULATION_CREDIT
from mast_dashboard.caching import cached_property
from mast_dashboard.charts import style
from mast_dashboard.charts.drawings import svg_path
from mast_dashboard.charts.timespan import Span
from mast_dashboard.config import agency
from mast_dashboard.disclosure import Annotations, Catalogue, Report
from mast_dashboard.query.settings import Settings, View
from mast_dashboard.rehearsal.scores import Rehearsal, rehearse
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import level_rule
from mast_dashboard.text.caveats import Caveat, data_caveats, unusual_settings
from mast_dashboard.text.credits import credit, settings_line
from mast_dashboard.text.rows import chosen_state
from mast_dashboard.text.templates import render

LETTERS, HALF_WEEK = "ABCD", pd.Timedelta(days=3.5)
PRINTED_SEASONS = 8
LEFT, RIGHT, TOP, FOOT, ROW = 48, 690, 18, 110, 13
METHOD = (
    "Each week goes by the figures published by its fourth day. A week that is a lower bound lifts no rule. "
    "Shares and peaks go by the final figures. A flip is a start or a lifting. Seasons run from MMWR week {}. "
    "This shows when a rule would have been in force, and not what it would have prevented."
)


@dataclass(frozen=True, eq=False)
class Account:
    rehearsal: Rehearsal

    @classmethod
    def of(cls, data: Catalogue, settings: Settings, view: View, annotations: Annotations) -> "Account":
        """Of the first region chosen; or else of the total, or the largest."""
        places, state = data.dataset.regions, chosen_state(data.dataset, view)
        offered = [name for name in data.by_size(settings) if not state or places[name].state == state]
        regions = view.region or [name for name in offered if places[name].kind == "total"] or offered
        return cls(rehearse(data.report(settings, regions[:1]), view, annotations))

    @property
    def report(self) -> Report:
        return self.rehearsal.report

    @property
    def region(self) -> str:
        return self.report.regions[0]

    @property
    def signal(self) -> Signal:
        """That of the curve. The three diseases together are counts."""
        signals, against = self.report.dataset.signals, self.rehearsal.against or self.report.signal.name
        return signals.get(against) or replace(self.report.signal, unit="count")

    @cached_property
    def by_rule(self) -> list[pd.DataFrame]:
        table = self.rehearsal.table
        return [table[table.rule == text] for text in self.rehearsal.texts]

    @property
    def names(self) -> list[str]:
        return [
            f"{letter}. {words.capitalised(level_rule(rule, self.report, is_named=bool(self.rehearsal.against)))}"
            + (" (adopted)" if rule == self.rehearsal.adopted else "")
            for letter, rule in zip(LETTERS, self.rehearsal.rules, strict=False)
        ]

    @property
    def subject(self) -> str:
        weeks, group = self.rehearsal.weeks(self.region), self.report.dataset.provenance.group
        seasons = words.counted(len(self.by_rule[0]), "season")
        return (
            f"{self.region}{f', {group}' if group else ''}: {seasons}, {words.day(weeks[0])} to {words.day(weeks[-1])}"
        )

    @property
    def headline(self) -> str:
        def spread(values: list[Any], word: Any) -> str:
            return " to ".join(dict.fromkeys(map(word, (min(values), max(values)))))

        weeks = spread([rows.weeks_in_force.sum() for rows in self.by_rule], words.number)
        who, shares = "The rule" if len(self.by_rule) == 1 else "These rules", list(map(_share, self.by_rule))
        held = "" if pd.isna(shares[0]) else f", which held {spread(shares, _percent)} of {self.rehearsal.measure}"
        return (
            f"{who} would have been in force for {weeks} of {words.counted(self.by_rule[0].weeks.sum(), 'week')}{held}"
        )

    @property
    def summary(self) -> tuple[list[str], list[list[str]]]:
        """Its headings, and a row for each rule."""
        return ["Rule", "Weeks in force", "Share held", "On at the peak", "Median lead, weeks", "Flips"], [
            [
                name,
                words.number(rows.weeks_in_force.sum()),
                _percent(_share(rows)),
                f"{rows.on_at_peak.sum()} of {rows.on_at_peak.count()}",
                f"{leads.median():g}" if len(leads := rows.weeks_before_peak[rows.on_at_peak.fillna(False)]) else "–",
                words.number(rows.flips.sum()),
            ]
            for name, rows in zip(self.names, self.by_rule, strict=True)
        ]

    @property
    def seasons(self) -> tuple[list[str], list[list[str]]]:
        """Its headings, and a row for each season, newest first."""
        rows = []
        for own in zip(*(table.itertuples() for table in self.by_rule), strict=True):
            first, kinds = own[0], {one.figures for one in own}
            figures = {"published": "as published", "revised": "as revised"}.get(min(kinds)) if len(kinds) == 1 else ""
            season = _season(first.season) + ("" if first.is_whole else ", in part")
            rows.append([season, figures or "partly revised", words.day(first.peak_date), *map(_cell, own)])
        return ["Season", "Figures", "Peak", *(f"Rule {one}" for one in LETTERS[: len(self.by_rule)])], rows[::-1]

    @property
    def caveats(self) -> list[Caveat]:
        report = self.report
        return unusual_settings(report.settings) + data_caveats(report.dataset, report.settings, [report.signal.name])

    @property
    def method(self) -> list[str]:
        weeks = self.rehearsal.weeks(self.region)
        breaks = [
            f"{one.reason} from {words.day(one.start)} to {words.day(one.end)}."
            for one in self.report.signal.breaks
            if one.start <= weeks[-1].date() and one.end >= weeks[0].date()
        ]
        return [" ".join([*vintage_notes(self.rehearsal), *breaks]), METHOD.format(self.rehearsal.season_week)]

    @property
    def credits(self) -> list[str]:
        report, conditions = self.report, [one for rule in self.rehearsal.rules for one in rule.conditions]
        return [
            credit(report.dataset, report.signal),
            *([f"Alarms: {settings_line(report.settings)}"] if any(one.on is None for one in conditions) else []),
            *([f"Left out: {words.listing(map(str, report.excluded), 4)}."] if report.excluded else []),
            *(
                [f"{POPULATION_CREDIT}."]
                if report.subject.level == "state" and any(one.per_100k for one in conditions)
                else []
            ),
        ]

    @cached_property
    def curve(self) -> pd.Series:
        return self.rehearsal.final[self.region][self.rehearsal.weeks(self.region)]

    @cached_property
    def spells(self) -> list[list[Span]]:
        """For each rule, its runs of weeks in force. A week is drawn around its date, as its figure is."""
        spells = []
        for one in self.rehearsal.decided:
            is_on = one.is_on[self.region][self.curve.index] == 1
            runs = is_on.index[is_on].groupby((~is_on).cumsum()[is_on]).values()
            spells.append([Span(weeks[0] - HALF_WEEK, weeks[-1] + HALF_WEEK) for weeks in runs])
        return spells

    def figure(self) -> go.Figure:
        name = style.text(words.capitalised(self.rehearsal.measure))
        traces: list[Any] = [style.line(self.curve, name, style.INK)]
        for place, spells in enumerate(self.spells):
            ends = [day for spell in spells for day in (*style.days(spell), None)]
            line = {"color": style.SERIES[place], "width": 11}
            heights = [day and place for day in ends]
            traces.append(go.Scatter(x=ends, y=heights, yaxis="y2", mode="lines", line=line, name=LETTERS[place]))
        count = len(self.spells)
        rules = {"tickvals": list(range(count)), "ticktext": list(LETTERS[:count]), "range": [count - 0.5, -0.5]}
        return style.figure(
            traces,
            height=340,
            showlegend=False,
            xaxis={"anchor": "y2"},
            yaxis={"domain": [0.07 * count + 0.04, 1], "rangemode": "tozero"} | style.share_axis(self.signal),
            yaxis2={"domain": [0, 0.07 * count], "zeroline": False, "fixedrange": True, **rules},
        )

    def document(self) -> Markup:
        curve, span = self.curve.clip(lower=0), Span(self.curve.index[0] - HALF_WEEK, self.curve.index[-1] + HALF_WEEK)
        highest, ticks = curve.max() or 1, span.month_ticks(most=7)
        return render(
            "rehearsal.html",
            account=self,
            agency=agency(),
            style=style,
            most=PRINTED_SEASONS,
            box=(LEFT, RIGHT, TOP, FOOT, ROW),
            highest=words.figure(highest, self.signal),
            curve=svg_path(span.positions(curve.index, LEFT, RIGHT), FOOT - (FOOT - TOP) * curve.to_numpy() / highest),
            bars=[
                (letter, [span.positions(one, LEFT, RIGHT) for one in own])
                for letter, own in zip(LETTERS, self.spells, strict=False)
            ],
            ticks=zip(span.positions(ticks, LEFT, RIGHT), ticks.strftime("%b %Y"), strict=True),
            today=date.today(),
        ).lstrip()


def vintage_notes(rehearsal: Rehearsal) -> list[str]:
    """Which seasons are not as they were published. That differs between rules on different signals."""
    counts = ["weeks", "weeks_as_revised", "weeks_without_release"]
    seasons, letters = rehearsal.table.groupby(["rule", "season"])[counts].max(), dict[str, list[str]]()
    for letter, text in zip(LETTERS, rehearsal.texts, strict=False):
        revised = (
            _season(name) if count == weeks else f"{words.counted(count, 'week')} of {_season(name)}"
            for name, weeks, count, _ in seasons.loc[[text]].droplevel(0).itertuples()
            if count
        )
        letters.setdefault(words.listing(revised, 6), []).append(letter)
    lacking = [
        when + (f" (rule {words.listing(whose)})" if len(letters) > 1 else "")
        for when, whose in letters.items()
        if when
    ]
    if rehearsal.table.figures.eq("revised").all():
        return ["No season has the vintages, so all are replayed as revised, which can flatter a rule."]
    kept = seasons.weeks_without_release.groupby("season").max()
    when = words.listing((f"{count} of {_season(name)}" for name, count in kept.items() if count), 6)
    return [
        f"There are no vintages for {'; or for '.join(lacking)}, so those are as revised. The rest are as published."
        if lacking
        else "Every season is replayed as it was published.",
        *([f"In weeks with no release of the region's figures, a rule kept its state: {when}."] if when else []),
    ]


def _season(name: Any) -> str:
    return str(name).replace("-", "–")


def _share(rows: pd.DataFrame) -> float:
    return (rows.share * rows.total).sum() / total if (total := rows.total.sum()) else float("nan")


def _percent(share: float) -> str:
    return words.DASH if pd.isna(share) else f"{share:.0%}"


def _cell(row: Any) -> str:
    if not row.weeks_in_force:
        return "never on"
    lead = row.weeks_before_peak
    if pd.isna(lead):
        timing = "" if pd.isna(row.peak_date) else "off at the peak"
    else:
        timing = f"on {abs(lead)} wk {'before' if lead > 0 else 'after'} the peak" if lead else "on in the peak's week"
    share = "" if pd.isna(row.share) else f", {_percent(row.share)}"
    return "; ".join(filter(None, [f"{row.weeks_in_force} wk{share}", timing, words.counted(row.flips, "flip")]))
