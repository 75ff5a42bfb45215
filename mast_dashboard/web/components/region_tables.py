"""The tables on a region's page."""

from typing import Any

import pandas as pd
from dash import dcc, html

from mast_dashboard.text import words
from mast_dashboard.text.columns import status_cells
from mast_dashboard.text.labels import REASONS
from mast_dashboard.web.components.region_view import RegionView
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import badge, card_head, csv_button, fold


def group_calls(shown: RegionView) -> list[Any]:
    groups, links = shown.groups, shown.context.links
    columns = {
        "chance_of_rise": "Chance of a rise",
        "latest": "Latest week",
        "per_100k": "Per 100,000",
        "since": "Alarm, on figures to",
    }
    rows = []
    for label, report in groups.items():
        cells = status_cells(report.calls.iloc[0], report)
        call, category = cells["standing"], report.calls.call.iloc[0].category
        standing = [
            badge(category, activity=call.activity),
            html.Small(call.note),
            html.Small(call.warning, className="flag"),
        ]
        figures = ([cells[name].text, html.Small(cells[name].note)] for name in columns)
        rows.append([dcc.Link(label, href=links.here(group=label)), standing, *figures])
    note = fold("False alarms", html.P("Each group is tested on its own, so each has the risk of a region."))
    return [table("The groups' calls", ["Group", "Status", *columns.values()], rows), note]


def past_alarms(shown: RegionView) -> list[Any]:
    detail, links = shown.detail, shown.context.links
    rows = (
        [
            [
                dcc.Link(words.day(wave.onset), href=links.here(focus=wave.onset.date())),
                html.Small(wave.warning and f"⚠ {wave.warning}", className="flag"),
            ],
            words.day(wave.rise_began),
            "not yet" if pd.isna(wave.end) else words.day(wave.end),
        ]
        for wave in detail.waves().iloc[::-1].itertuples()
    )
    head = card_head("Past alarms", csv_button(links.csv("alarms", region=detail.name), "past alarms"))
    return [head, table("Past alarms", ["Raised on figures to", "Rise began about", "Ended on figures to"], rows)]


def by_risk(shown: RegionView) -> list[Any]:
    detail, links = shown.detail, shown.context.links
    risks = detail.by_risk()
    rows = (
        [
            [
                dcc.Link(words.risk(one.risk), href=links.here(risk=words.risk(one.risk)), scrollToTop=False),
                html.Small(words.risk_meaning(one.risk)),
            ],
            "none" if pd.isna(one.latest_onset) else words.day(one.latest_onset),
            "yes" if one.open else "no",
        ]
        for one in risks.itertuples()
    )
    chosen = list(risks.risk).index(detail.report.settings.risk)
    return [
        card_head("How the alarm moves with R", csv_button(links.csv("by-risk", region=detail.name), "alarms by risk")),
        table("Alarms by risk", ["False-alarm risk R", "Latest alarm", "Still standing"], rows, chosen),
        fold(
            "Why a later date?",
            html.P("A higher risk may have called an earlier rise, ended it, and called this one anew."),
        ),
    ]


def doubtful_reports(shown: RegionView) -> list[Any]:
    """Newest first, with a run of days that share a reason as one row."""
    detail, span, links = shown.detail, shown.span, shown.context.links
    noted = detail.report.notes.join(detail.series().reported, on="date")
    noted = noted[noted.date.between(*span)]
    follows = (noted.date.diff().dt.days == detail.report.signal.step_days) & (noted.reason == noted.reason.shift())
    runs = noted.groupby((~(follows & noted.reason.isin(["silent", "missing"]))).cumsum()).agg(
        first=("date", "min"), last=("date", "max"), reason=("reason", "first"), reported=("reported", "first")
    )
    rows = (
        [
            words.span(run.first, run.last),
            words.figure(run.reported, detail.report.signal),
            words.capitalised(REASONS[run.reason]),
        ]
        for run in runs.iloc[::-1].itertuples()
    )
    head = card_head(
        "Reports not taken at face value", csv_button(links.csv("notes", region=detail.name), "these reports")
    )
    return [head, table("Doubtful reports", ["Date", "Reported", "Why"], rows)]
